# Building an `mc_estimate`.

#' The estimate of a run as it stands
#' @param run An environment that holds `problem`, `state`, `goal`, `started` and any `verdict`.
#' @noRd
run_estimate <- function(run) {
  state <- run$state
  state$elapsed <- state$elapsed + now() - run$started
  steps <- state$trace
  if (length(steps) < state$stage && any(state$done > state$start)) {
    steps <- c(steps, list(conclude(run$problem, state)))
  }
  result <- steps[[length(steps)]]
  if (state$stage == 1) steps <- c(early_steps(run$problem, state, result), steps)
  heavy <- is_heavy(state, result) & run$problem$error_bar
  verdict <- run$verdict %||% "cut short"
  doubtful <- any(heavy, result$unseen, run$problem$unreached)
  x <- new_estimate(
    steps, state$names, run$goal$level,
    converged = if (verdict == "done" && !doubtful) NA else verdict == "converged" && !doubtful,
    sampler = run$problem$sampler, seed = run$problem$seed, elapsed = state$elapsed
  )
  x[c("heavy", "problem", "state", "goal")] <- list(heavy, run$problem, state, run$goal)
  x
}

#' For a sample taken in one stage, the estimates from its first few replicates
#' @param problem A list from `new_problem()`.
#' @param state A list from `new_state()`.
#' @param result A list from `conclude()`.
#' @noRd
early_steps <- function(problem, state, result) {
  if (problem$replicates <= 4 || any(state$done < state$target) || !is_plain(problem)) return(NULL)
  means <- by_replicate(problem, state, "mean")
  lapply(ceiling(problem$replicates * c(0.25, 0.5)), function(count) {
    step <- mean_of_rows(means[seq_len(count), , drop = FALSE])
    step$std_error <- pmax.int(step$std_error, result$floor)
    c(step, df = count - 1, n_eval = result$n_eval * count / problem$replicates)
  })
}

#' The integral over a region with equal bounds
#' @param problem A list from `new_problem()`.
#' @param goal A list from `new_goal()`.
#' @noRd
empty_estimate <- function(problem, goal) {
  values <- attempt(with_stream(evaluate(problem$callee, trial_points(problem), FALSE), 0))
  zero <- numeric(ncol(values) %||% 1)
  result <- list(estimate = zero, std_error = zero, cor = diag(length(zero)), df = Inf, n_eval = 0)
  converged <- if (is.null(goal$n)) TRUE else NA
  new_estimate(list(result), colnames(values), goal$level, converged, problem$sampler, problem$seed)
}

#' Names for outputs, from those that the integrand gave
#' @param names Character vector or `NULL`; it may be too long, and have gaps and repeats.
#' @param k A number, how many outputs there are.
#' @noRd
output_names <- function(names, k) {
  names <- (names %||% character(k))[seq_len(k)]
  blank <- is.na(names) | !nzchar(names)
  if (k == 1 && blank) return(NULL)
  make.unique(ifelse(blank, paste0("f", seq_len(k)), names))
}

#' Build an `mc_estimate`
#' @param steps A list of results from `conclude()`, in order; the last is the estimate.
#' @param names Character vector of the outputs' names, or `NULL`.
#' @param level,seed,elapsed Numbers.
#' @param converged Logical.
#' @param sampler A `quasimc_sampler`.
#' @noRd
new_estimate <- function(steps, names, level, converged, sampler, seed, elapsed = 0) {
  result <- steps[[length(steps)]]
  names <- output_names(names, length(result$estimate))
  interval <- interval_matrix(result$estimate, half_width(result, level), names)
  new_object(
    list(
      estimate = `names<-`(result$estimate, names), std_error = `names<-`(result$std_error, names),
      conf_int = if (nrow(interval) == 1) as.vector(interval) else interval,
      level = level, n_eval = result$n_eval, converged = converged, method = format(sampler),
      seed = seed, elapsed = elapsed, trace = trace_frame(steps, names, level),
      sampler = sampler, steps = steps
    ),
    "mc_estimate"
  )
}

#' The last step of an estimate, which holds its degrees of freedom and correlations
#' @param x An `mc_estimate`.
#' @noRd
last_step <- function(x) x$steps[[length(x$steps)]]

#' Intervals, a row for each output
#' @param estimate,width Numeric vectors.
#' @param names Character vector or `NULL`.
#' @noRd
interval_matrix <- function(estimate, width, names) {
  matrix(c(estimate - width, estimate + width), ncol = 2, dimnames = list(names, c("lower", "upper")))
}

#' The steps as a data frame
#' @inheritParams new_estimate
#' @noRd
trace_frame <- function(steps, names, level) {
  field <- function(name) unlist(lapply(steps, `[[`, name))
  estimate <- field("estimate")
  width <- unlist(lapply(steps, half_width, level))
  new_frame(list(
    n_eval = rep(field("n_eval"), each = length(estimate) / length(steps)),
    output = rep_len(names %||% "f", length(estimate)), estimate = estimate,
    std_error = field("std_error"), lower = estimate - width, upper = estimate + width
  ))
}
