#' Continue an estimate
#'
#' @description
#' `mc_resume()` takes an estimate to a larger `n` or a smaller tolerance, without repeating an evaluation. It also
#' continues a run that failed or was interrupted.
#'
#' ```r
#' rough <- mc_integrate(exp, n = 1024)
#' mc_resume(rough, abs_tol = 1e-6)
#' ```
#'
#' @details
#' The kind of points, the seed and the number of replicates stay as they were. A sequence, such as the Sobol' sequence,
#' is continued. A set that cannot be extended, such as a Latin hypercube, gets a second, independent one. An automatic
#' estimate goes on choosing its method, and a quadrature rule may stop before `n` if it has reached the last digit.
#'
#' @section After an error or an interrupt:
#' If the integrand fails, a worker dies or you interrupt the run, the error or interrupt holds the work so far in its
#' field `partial`. After an error that you did not catch, use `mc_resume(rlang::last_error()$partial)`. After an
#' interrupt, call `mc_resume()` with no estimate.
#'
#' @section In another R session:
#' You can store an estimate with [saveRDS()], and continue it later. The global variables and packages that the
#' integrand uses must be there too, unchanged. You get a warning if the new points disagree with the old ones, but a
#' small change can pass unnoticed. An automatic estimate that release 0.2.0 stored starts again from its first
#' evaluation.
#'
#' @param estimate An [mc_estimate] from any estimator or from [mc_simulate()], the result of [mc_propagate()],
#'   [mc_sensitivity()], [mc_shapley()] or [mc_screen()], or a condition that carries one.
#' @param n Whole number: the total number of evaluations, including those already made. For a simulation, it is the
#'   number of runs. If you give neither `n` nor a tolerance, the earlier goal is kept.
#' @inheritParams mc_integrate
#' @param ... `level`, `max_n`, `max_time` or `parallel`, as for [mc_integrate()]. The last three
#'   return to their defaults unless given. An analysis that has the argument `on_error` takes it here too, and an
#'   estimate from [mc_multilevel()] takes `max_level`.
#' @return An object of the same class.
#' @family estimators
#' @examples
#' rough <- mc_integrate(function(x) sqrt(rowSums(x)), d = 5, n = 1024, seed = 1)
#' mc_resume(rough, abs_tol = 1e-5)
#' @export
mc_resume <- function(estimate, n = NULL, abs_tol = NULL, rel_tol = NULL, ...) {
  started <- now()
  if (missing(estimate) && !is.null(interrupted$partial)) estimate <- interrupted$partial
  check_given(estimate, "estimate")
  if (inherits(estimate, "condition") && !is.null(estimate$partial)) estimate <- estimate$partial
  given <- estimate
  estimate <- as_estimate(held_estimate(estimate), "estimate")
  estimate$work <- work_of(estimate)
  options <- resume_options(estimate, list(n = n, abs_tol = abs_tol, rel_tol = rel_tol), list(...))
  if (estimate$n_eval == 0) return(estimate)
  work <- estimate$work
  if (is.null(work)) {
    fail("This estimate has no sample of its own.", i = "Resume the one that it was derived from.")
  }
  if (!is.null(work$job$plan$collected)) {
    fail(
      "These runs were made elsewhere, so R cannot add to them.",
      i = "When more results have arrived, call {.fn mc_collect} again. For more runs, make a larger design."
    )
  }
  if (!is.null(options$on_error)) work$job$plan$record <- records_failures(options$on_error)
  if (!is.null(options$max_level)) {
    work$job$plan$max_level <- check_max_level(options$max_level, work$job$integral$domain)
  }
  goal <- new_goal(options)
  resumed <- drive(work$job, goal, work$progress, started)
  tell_of_lost_columns(given, resumed)
  after <- held_estimate(resumed)
  if (after$n_eval == estimate$n_eval && isTRUE(goal$n > max(work$goal[["n"]], estimate$n_eval))) {
    caution("{.arg n} is too small for the next size that suits the sampler, so nothing was added.")
  }
  # After a restart, none of the old points is left.
  drifts <- identical(after$work$progress$corrections, work$progress$corrections) && warn_of_drift(estimate, after)
  if (drifts && !is.data.frame(resumed)) resumed <- as_unconverged(resumed)
  resumed
}

#' Warn if new points moved an estimate further than chance would once in a million; tells whether it has warned
#' @param before,after Objects of class `mc_estimate`.
#' @noRd
warn_of_drift <- function(before, after) {
  old <- last_step(before)
  new <- last_step(after)
  allowed <- half_width(old, 1 - 1e-6) + half_width(new, 1 - 1e-6) + 1e-12 * abs(old$estimate)
  if (!is.null(old[["error"]])) allowed[old$unseen] <- NA
  # A quantile of whole numbers can jump to the next one even when its interval had no width.
  drifts <- any(
    abs(new$estimate - old$estimate) > allowed & (allowed > 1e-11 * abs(old$estimate) | is.null(old$ends)), na.rm = TRUE
  )
  if (drifts) {
    caution(
      "The new points disagree with the old ones, far beyond the error bar.",
      i = "If a variable that {.arg {after$about$subject}} reads has changed, this mixes two integrands: start again."
    )
  }
  drifts
}

#' The options of the new goal
#' @param estimate An `mc_estimate`.
#' @param targets A list of the user's `n`, `abs_tol` and `rel_tol`.
#' @param dots A list, the values of `...`.
#' @noRd
resume_options <- function(estimate, targets, dots) {
  options <- list(
    level = estimate$level, max_n = max(estimate$work$goal$max_n, default_max_n), max_time = Inf, parallel = FALSE
  )
  job <- estimate$work$job
  can_record <- any(job$engine == c("propagate", "indices", "screen")) && !is_shapley(job$plan$design)
  known <- c(names(options), if (can_record) "on_error", if (identical(job$engine, "multilevel")) "max_level")
  for (name in setdiff(names_or(dots), known)) fail_unused(name, c(names(targets), known))
  options[names(dots)] <- dots
  c(options, if (all(vapply(targets, is.null, NA))) estimate$work$goal[names(targets)] else targets)
}
