# Runs of a model that may fail. Some "runs" are a list of their `values`, a matrix with a row for each, and of the
# `failure` of each: its reason, or `NA` for a good run. A failed run has `NA` for all its outputs. Where a failure
# stops the analysis, `failure` is `NULL`.

#' Check the argument `on_error`; tells whether failures are recorded
#' @param on_error The value given.
#' @noRd
records_failures <- function(on_error) check_choice(on_error, "on_error", c("stop", "record")) == "record"

#' Run a model on a block of inputs; gives the runs
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @param record Logical: record the failures, and go on?
#' @noRd
evaluate_runs <- function(integrand, x, record) {
  if (!record) return(list(values = evaluate(integrand, x)))
  # This lets the model's own error through, which is far quicker than raising one of ours for each failed run.
  integrand$guarded <- TRUE
  try_runs <- function(x) tryCatch(finite_runs(evaluate(integrand, x, NA)), error = failed_run)
  if (NROW(x) == 1) return(try_runs(x))
  together <- if (!is_pointwise(corrected(integrand))) try_runs(x)
  if (length(together$failure) == NROW(x)) return(together)
  bind_runs(lapply(seq_len(NROW(x)), function(i) try_runs(take_rows(x, i))))
}

#' Add the advice on `on_error` to any error of a model
#' @param code An expression.
#' @noRd
offering_to_record <- function(code) {
  withCallingHandlers(code, quasimc_error = function(error) {
    error$footer <- c(i = "To go on past the runs that fail, set `on_error = \"record\"`.")
    rlang::cnd_signal(error)
  })
}

#' One run that ended in an error, whose first line is the reason
#' @param error A condition.
#' @noRd
failed_run <- function(error) {
  reason <- trimws(sub("\n.*", "", cli::ansi_strip(conditionMessage(error)[1])))
  list(values = matrix(NA_real_, 1, 0), failure = if (isTRUE(nzchar(reason))) reason else "An error with no message.")
}

#' Runs from their values. A run has failed if any of its outputs is not finite
#' @param values Numeric or logical matrix.
#' @param failure Character vector, the reasons that are known already.
#' @noRd
finite_runs <- function(values, failure = rep(NA_character_, nrow(values))) {
  bad <- !is.finite(values)
  for (row in which(is.na(failure) & rowSums(bad) > 0)) {
    failure[row] <- paste0("An output is ", values[row, which.max(bad[row, ])], ".")
  }
  values[!is.na(failure), ] <- NA
  list(values = values, failure = failure)
}

#' Join runs. Those with fewer outputs than the others have failed, as when a solver stops early
#' @param parts A list of runs.
#' @noRd
bind_runs <- function(parts) {
  values <- lapply(parts, `[[`, "values")
  widths <- vapply(values, ncol, 0L)
  if (all(vapply(parts, function(part) is.null(part$failure), NA))) {
    if (any(widths != widths[1])) fail_outputs_changed()
    return(list(values = if (length(parts) == 1) values[[1]] else do.call(rbind, values)))
  }
  has_good <- vapply(parts, function(part) any(succeeded(part)), NA)
  widest <- values[[which.max(widths * has_good)]]
  parts <- lapply(parts, fit_runs, widest)
  list(values = do.call(rbind, lapply(parts, `[[`, "values")), failure = unlist(lapply(parts, `[[`, "failure")))
}

#' Give runs the columns of a complete run, and mark those that lack some as failed
#' @param runs A list of `values` and any `failure`.
#' @param complete A matrix with the columns of a complete run.
#' @noRd
fit_runs <- function(runs, complete) {
  failure <- runs$failure %||% rep(NA_character_, nrow(runs$values))
  width <- ncol(runs$values)
  if (width == ncol(complete) && anyNA(failure)) return(list(values = runs$values, failure = failure))
  if (anyNA(failure) && (width > ncol(complete) || is.null(runs$failure))) fail_outputs_changed()
  failure[is.na(failure)] <- "It returned fewer outputs than other runs."
  list(
    values = matrix(NA, length(failure), ncol(complete), dimnames = list(NULL, colnames(complete))), failure = failure
  )
}

#' Which runs have succeeded?
#' @inheritParams fit_runs
#' @noRd
succeeded <- function(runs) if (is.null(runs$failure)) rep(TRUE, nrow(runs$values)) else is.na(runs$failure)

#' Some of the runs
#' @inheritParams fit_runs
#' @param rows An index.
#' @noRd
take_runs <- function(runs, rows) list(values = runs$values[rows, , drop = FALSE], failure = runs$failure[rows])
