# Iterated integration in two dimensions, which follows a jump or a kink along a curve: src/rules/iterated.h.

#' Build the method of iterated integration
#' @noRd
iterated_method <- function() {
  new_rule_method(
    "Gauss-Kronrod rules along lines",
    function(problem) box_rule_plan("iterated", problem, inner = inner_tolerance(problem)),
    applies = function(problem) !is.null(problem$partition) && problem$space$d == 2,
    forecast = forecast_iterated, first_cost = function(problem) tuning$iterated_cost * problem$space$group / 4,
    takes_over = function(problem) "diverges", effort = tuning$effort[["iterated"]],
    # A new tolerance means starting again, since the inner integrals were only as accurate as the old one needed.
    resume = function(state, problem) NULL
  )
}

#' Forecast the evaluations that iterated integration still needs
#'
#' Its error falls abruptly once the outer rule has located every kink, so it is always assumed to be nearly done.
#' @inheritParams rule_forecast
#' @noRd
forecast_iterated <- function(candidate, problem) {
  if (candidate$count > 0) return(candidate$count / 2)
  if (is_partition_ready(problem$partition, problem)) tuning$iterated_cost * problem$space$group else Inf
}

#' The tolerance of each inner integral, from the size of the integral that cubature has found
#' @inheritParams allows
#' @noRd
inner_tolerance <- function(problem) {
  step <- problem$partition$step
  goal <- problem$goal
  allowed <- finite_or_zero(tolerance(step, goal)) * tuning$inner_share
  if (is.null(goal$abs_tol) && is.null(goal$rel_tol)) allowed <- allowed / 1e3
  # Cubature overestimates the integral near a pole, so the tolerance shrinks if its error exceeds the magnitude.
  allowed <- allowed * pmin.int(finite_or_zero(step$magnitude / step$error), 1)
  # A posterior's steps are ratios, which tell nothing of the size of its integrals.
  absolute <- if (is_in_logs(problem)) 0 else allowed
  new_tolerance(absolute, min(finite_or_zero(allowed / step$magnitude)), paired = problem$complex)
}
