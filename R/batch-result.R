# The result of a batch, and its one warning.

#' Build a batch from the checked arguments of `batch_integrate()` or `batch_expect()`
#' @param rows A list from `new_batch_rows()`.
#' @param space A list from `new_space()`.
#' @param domain A list from `law_domain()`, or `NULL` for an integral between limits.
#' @param lower,upper Numeric vectors, the ends of each integral's range in that space.
#' @param options A list of the user's other arguments.
#' @noRd
new_batch <- function(rows, space, domain, lower, upper, options) {
  goal <- new_goal(c(options[c("abs_tol", "rel_tol")], list(level = 0.95, max_n = 1, max_time = Inf, parallel = FALSE)))
  if (is.null(goal$abs_tol) && is.null(goal$rel_tol)) {
    goal$rel_tol <- tuning$batch_tolerance[[findInterval(domain$layout$d %||% 1, c(1, 2, 4))]]
  }
  list(
    rows = rows, space = space, domain = domain, lower = pmin.int(lower, upper), upper = pmax.int(lower, upper),
    sign = sign(upper - lower), goal = goal[c("abs_tol", "rel_tol")], log_f = check_flag(options$log_f, "log_f"),
    vectorised = check_vectorised(options$vectorised), details = check_flag(options$details, "details")
  )
}

#' Compute a batch, and give its result
#' @inheritParams new_batch_run
#' @inheritParams new_integrand
#' @inheritParams new_batch_rows
#' @noRd
compute_batch <- function(batch, fun, args, columns) {
  use_runtime()
  layout <- batch$domain$layout %||% new_layout(1)
  read <- columns_read(fun, args, layout, columns)
  is_missing <- has_missing_values(read, batch$rows) | is.na(batch$lower)
  wanted <- which(!is_missing & batch$lower < batch$upper)
  warn_of_unread_columns(batch, read, columns)
  results <- matrix(rep(c(if (batch$log_f) -Inf else 0, 0, 0, 1), each = batch$rows$count), ncol = 4)
  results[is_missing, c(1, 2, 4)] <- NA
  if (length(wanted) == 0) return(batch_result(batch, results))
  found <- with_stream(seed = 0, {
    row <- batch$rows$members[batch$rows$starts[wanted[1]] + 1]
    trial <- batch_trial_points(batch, wanted[1])
    run_batch(batch, new_batch_integrand(fun, args, layout, read, row, trial, batch$vectorised), wanted)
  })
  results[wanted, ] <- found$results
  results[wanted, 1] <- results[wanted, 1] * batch$sign[wanted]
  if (!is.null(found$error)) {
    results[results[, 4] %in% batch_statuses[["referred"]], c(1, 2, 4)] <- NA
    found$error$partial <- batch_result(batch, results)
    stop(found$error)
  }
  warn_of_unsettled(batch, results[, 4])
  batch_result(batch, results)
}

#' The points at which the function of a batch is probed: a block
#' @inheritParams new_batch_run
#' @inheritParams refer_integral
#' @noRd
batch_trial_points <- function(batch, index) {
  domain <- batch$domain %||% new_region(batch$lower[index], batch$upper[index], 1, "cartesian", identity, list(), TRUE)
  as_batch_block(trial_points(domain))
}

#' Warn if the integrals are all the same because the function reads no column, as happens if a name is misspelt
#' @inheritParams compute_batch
#' @param read A list from `columns_read()`.
#' @noRd
warn_of_unread_columns <- function(batch, read, columns) {
  if (length(read) > 0 || length(columns) == 0 || !is.null(batch$rows$labels)) return(invisible())
  if (batch$rows$count < 2 || length(unique(batch$lower)) > 1 || length(unique(batch$upper)) > 1) return(invisible())
  caution_usage(
    "{.arg f} has no argument for the column{?s} {.field {names(columns)}}, so all the integrals are the same.",
    i = "A column goes to the argument that has its name. The first argument is the variable of integration."
  )
}

#' What the user gets: a numeric vector, or a data frame with `details`
#' @inheritParams new_batch_run
#' @param results Numeric matrix with a row for each integral, as from `cpp_batch()`.
#' @noRd
batch_result <- function(batch, results) {
  labels <- batch$rows$labels
  if (!batch$details) return(stats::setNames(results[, 1], labels))
  frame <- new_frame(list(
    estimate = results[, 1], error = results[, 2], n_eval = results[, 3],
    converged = results[, 4] == batch_statuses[["converged"]]
  ))
  if (!is.null(labels)) row.names(frame) <- make.unique(replace(labels, is.na(labels), "NA"))
  frame
}

# What the warning says of the integrals with each status.
unsettled_reasons <- c(
  missed = "the error is above the tolerance",
  unseen = "the integrand was 0 at every point, so a narrow peak may have been missed",
  undefined = "the integrand is not a finite number on part of the range, so the result is NaN",
  diverges = "the integral seems to diverge"
)

#' Give one warning that names the integrals which have not converged. Its field `rows` has them all
#' @inheritParams new_batch_run
#' @param status Numeric vector, the status of each integral.
#' @noRd
warn_of_unsettled <- function(batch, status) {
  unsettled <- which(status != batch_statuses[["converged"]])
  if (length(unsettled) == 0) return(invisible())
  labels <- batch$rows$labels
  kinds <- split(unsettled, names(batch_statuses)[status[unsettled]])
  lines <- vapply(names(kinds), function(kind) {
    own <- kinds[[kind]]
    shown <- utils::head(own, tuning$batch_named)
    names <- c(labels[shown] %||% shown, if (length(own) > length(shown)) paste(length(own) - length(shown), "more"))
    noun <- paste0(if (is.null(labels)) "Row" else "Group", if (length(own) > 1) "s")
    sprintf("%s %s: %s.", noun, cli::ansi_collapse(names, last = " and "), unsettled_reasons[[kind]])
  }, "")
  overflows <- !batch$log_f && any(c("unseen", "undefined") %in% names(kinds))
  caution(
    "{format_count(length(unsettled))} of {format_count(length(status))} integrals did not converge.",
    stats::setNames(sprintf("{lines[[%d]]}", seq_along(lines)), rep("x", length(lines))),
    i = if (overflows) "If {.arg f} underflows or overflows, return its logarithm and set {.code log_f = TRUE}.",
    i = if (!batch$details) "{.code details = TRUE} gives each integral's error, and says whether it has converged.",
    class = "quasimc_not_converged", data = list(rows = unsettled)
  )
}
