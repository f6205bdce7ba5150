# Running a batch. The loop in src/batch.cpp gives each integral a quick method, and then an adaptive rule if it needs
# one. Any integral that is still unsettled is referred to the automatic estimator.

# The statuses of src/batch/method.h, in their order.
batch_statuses <- c(converged = 1, missed = 2, unseen = 3, undefined = 4, diverges = 5, referred = 6)

#' Build the state of a running batch, an environment
#'
#' `records` and `seen` belong to the vectorisation check, and `warnings` has those of the user's function.
#' @param batch A list from `new_batch()`.
#' @param integrand A list from `new_batch_integrand()`.
#' @noRd
new_batch_run <- function(batch, integrand) {
  if (!is.null(integrand$complex)) {
    fail("{.arg f} must return real numbers.", i = "Integrate its real and imaginary parts in two calls.")
  }
  own <- list(integrand = integrand, records = new.env(), seen = 0, warnings = list(), started = now(), bar = NULL)
  list2env(c(batch, own))
}

#' Compute some integrals of a batch; gives a list of their `results` from `cpp_batch()`, and any `error` in `f`
#' @inheritParams new_batch_run
#' @param wanted Integer vector, the integrals.
#' @noRd
run_batch <- function(batch, integrand, wanted) {
  with_spot_checks(function() {
    run <- new_batch_run(batch, corrected(integrand))
    on.exit(close_progress(run))
    results <- if (run$space$d <= tuning$most_for_batches) {
      cpp_batch(batch_plan(run, wanted), function(...) answer_batch(run, wanted, ...))
    } else {
      cbind(matrix(NA, length(wanted), 2), 0, batch_statuses[["referred"]])
    }
    referred <- which(results[, 4] == batch_statuses[["referred"]])
    error <- tryCatch(quasimc_row_error = identity, for (i in seq_along(referred)) {
      show_progress(run, length(wanted) - length(referred) + i - 1, length(wanted), "integrals")
      spent <- results[referred[i], 3]
      results[referred[i], ] <- refer_integral(run, wanted[referred[i]]) + c(0, 0, spent, 0)
    })
    for (own in run$warnings) warning(own)
    list(results = results, error = error)
  })
}

#' What src/batch.cpp needs to know of a batch, in a list
#' @inheritParams checked_batch_values
#' @inheritParams run_batch
#' @noRd
batch_plan <- function(run, wanted) {
  space <- run$space
  goal <- run$goal
  rows <- run$rows
  probabilities <- atom_probabilities(space)
  ways <- vapply(space$parts, `[[`, "", "way")
  relative <- max(goal$rel_tol, if (run$log_f) goal$abs_tol, 0)
  tolerance <- new_tolerance(if (run$log_f) 0 else goal$abs_tol %||% 0, relative, flank = tuning$flank_share)
  has_cube <- any(ways == "cube") || space$d > 1 && any(ways == "uniform")
  list(
    d = space$d, in_logs = run$log_f, is_normal = space$d > 1 || any(space$normal),
    is_centred = run$log_f || !is.null(rows$labels), absolute = tolerance$absolute, relative = relative,
    reach = if (has_cube) tuning$batch_reach[["cube"]] else if (run$log_f) Inf else tuning$batch_reach[["tails"]],
    usual_reach = tuning$batch_reach[["cube"]], lower = run$lower[wanted], upper = run$upper[wanted],
    atoms = if (run$log_f) log(probabilities) else probabilities, is_edge = edge_atoms(space),
    members = rows$members, starts = rows$starts[wanted], sizes = diff(rows$starts)[wanted], block = tuning$batch_block,
    rule_budget = tuning$batch_rule_budget[["evaluations"]], least_budget = tuning$batch_rule_budget[["points"]],
    setting = list(
      hoped = tolerance, needed = tolerance, cheap = 0, sobol = sobol_spec(),
      search = tuning$batch_search[[if (is.null(rows$labels)) "row" else "group"]]
    )
  )
}

#' Answer a request of the loop in C++; gives a list from `evaluate_batch()`
#' @inheritParams batch_plan
#' @param nodes Numeric vector, the coordinates of the points in the batch's space, one axis after another.
#' @param atom Integer vector, the number from 0 of each point's combination of atoms. It is empty if there are none.
#' @param point,row Integer vectors, the point and the row of each evaluation. `point` is empty if each has its own.
#' @param finished A number, the integrals that have ended.
#' @noRd
answer_batch <- function(run, wanted, nodes, atom, point, row, finished) {
  show_progress(run, finished, length(wanted), "integrals")
  x <- nodes
  if (!is.null(run$domain)) {
    space <- run$space
    count <- if (length(point) > 0) point[length(point)] else length(row)
    z <- matrix(nodes, count)
    # In several dimensions every axis of the methods is normal.
    if (space$d > 1) z[, !space$normal] <- hold_inside(stats::pnorm(z[, !space$normal]))
    x <- as_batch_block(law_values(run$domain$law, space, z, if (length(atom) > 0) atom else numeric(count)))
  }
  answer <- evaluate_batch(run, if (length(point) > 0) take_rows(x, point) else x, row)
  if (length(answer$failed) > 0) answer$failed <- match(answer$failed, wanted)
  answer
}

#' A block of points as the function of a batch gets it: one variable is a plain vector
#' @param x A block of points.
#' @noRd
as_batch_block <- function(x) if (is.matrix(x) && ncol(x) == 1) c(x) else x

#' Compute one integral with the automatic estimator; gives its row of results, as `cpp_batch()` would
#' @inheritParams checked_batch_values
#' @param index A whole number, the integral.
#' @noRd
refer_integral <- function(run, index) {
  members <- run$rows$members[seq.int(run$rows$starts[index] + 1, run$rows$starts[index + 1])]
  f <- function(x) group_values(run, as_batch_block(x), members)
  domain <- run$domain %||% new_region(run$lower[index], run$upper[index], 1, "cartesian", f, list(), TRUE)
  options <- c(run$goal, list(
    engine = "auto", level = 0.95, max_n = tuning$batch_referred_budget, max_time = Inf, vectorised = TRUE,
    parallel = FALSE, seed = 1
  ))
  is_warned <- FALSE
  fit <- withCallingHandlers(
    tryCatch(
      estimate_automatically(f, list(), domain, options, if (run$log_f) list(kind = "log"), nested = FALSE),
      quasimc_not_finite = function(error) NULL, quasimc_error = function(error) stop(row_error(error) %||% error)
    ),
    quasimc_warning = function(warning) {
      is_warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  if (is.null(fit)) return(c(NaN, NaN, 0, batch_statuses[["undefined"]]))
  status <- if (fit$converged && !is_warned) "converged" else "missed"
  c(fit$estimate, fit$error, fit$n_eval * length(members), batch_statuses[[status]])
}

#' The error that names a row, if one has caused an error of the automatic estimator; or `NULL`
#' @param error A condition, or `NULL`.
#' @noRd
row_error <- function(error) {
  if (is.null(error) || inherits(error, "quasimc_row_error")) error else row_error(error$parent)
}

#' The integrand of one integral at a block of points: the product of its rows' values, or the sum of their logarithms
#' @inheritParams checked_batch_values
#' @param members Integer vector, its rows.
#' @noRd
group_values <- function(run, x, members) {
  n <- NROW(x)
  total <- if (run$log_f) 0 else 1
  for (own in split(members, seq_along(members) %/% ceiling(tuning$batch_block / n))) {
    points <- take_rows(x, rep.int(seq_len(n), length(own)))
    rows <- rep(own, each = n)
    values <- checked_batch_values(run, points, rows) %||% batch_values(run$integrand, points, rows, "point")
    total <- Reduce(if (run$log_f) `+` else `*`, as_columns(matrix(values, n)), total)
  }
  total
}
