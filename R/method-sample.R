# The plain sample: scrambled Sobol' points with no learnt proposal. It uses the scaling pilot's axes, if there are any.

#' Build the method that takes a plain sample
#' @noRd
sample_method <- function() {
  new_sampling_method(
    "sample", function(state) if (is.null(state$plan$proposal)) "sobol" else "sobol round the mass",
    function(problem) {
      if (!is.null(problem$anchor)) c(list(method = "sample"), problem[c("space", "axes", "anchor")])
    },
    applies = sample_applies, report = plain_sample_step, forecast = forecast_sample, place = place_on_axes,
    findings = function(state, problem) {
      list(sampled = if (any(state$step$heavy, state$step$unseen)) Inf else sum(state$sample$done))
    },
    # Plain points give a bound on the probability of an event that no rule has seen.
    takes_over = function(problem) if (problem$kind == "event") "unseen"
  )
}

#' Does a plain sample apply to a problem?
#'
#' On a wide line it would not reach as far as the rule does. It would also miss the mass of most log integrands.
#' @inheritParams allows
#' @noRd
sample_applies <- function(problem) {
  if (problem$engine != "auto") return(problem$engine == "sample")
  space <- problem$space
  suits_plain_points(problem) &&
    if (space$d == 1) length(wide_axes(space)) == 0 else space$d > 1 && !is_in_logs(problem)
}

#' The step of a plain sample, with its size as `plain_points` and its largest magnitude as `highest`
#' @inheritParams propose_stage
#' @noRd
plain_sample_step <- function(state, problem) {
  step <- state$step
  if (!is.null(step)) step[c("plain_points", "highest")] <- list(step$n_eval, max(abs(state$sample$extremes[, 1])))
  step
}

#' Forecast the evaluations that a plain sample still needs
#'
#' For a few digits in many dimensions it runs first, since it costs less than a sparse grid and is often enough.
#' @inheritParams rule_forecast
#' @noRd
forecast_sample <- function(candidate, problem) {
  if (candidate$count > 0) return(sample_forecast(candidate))
  few_digits <- problem$precision <= tuning$precision[["low"]] || !is.null(problem$goal$abs_tol)
  if (problem$space$d > tuning$most_for_products && few_digits) 0 else guessed_sample_cost(least_points, problem)
}

#' Map points of the unit cube onto some axes; gives a request
#' @param proposal A list of a `space`, its `axes` and any `anchor`.
#' @param u Numeric matrix.
#' @param weight Numeric vector, recycled: a further weight of each point.
#' @noRd
place_on_axes <- function(proposal, u, weight = 1) {
  points <- cpp_place(proposal$axes, u)
  new_request(points$x, proposal$space, weight = points$weight * weight, repair = proposal[c("axes", "anchor")])
}
