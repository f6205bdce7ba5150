# Adaptive cubature over the trapezoids of a polygon: src/rules/polygon.h.

#' Build the method of adaptive cubature over a polygon
#' @noRd
polygon_method <- function() {
  new_rule_method(
    "adaptive rule in trapezoids", shape_rule_plan, report = shape_rule_step, forecast = forecast_polygon,
    applies = function(problem) allows(problem, "rule") && isTRUE(problem$space$has_jumps),
    first_cost = function(problem) first_polygon_cost(problem$domain$shape),
    effort = tuning$effort[["cubature"]], spread = NULL
  )
}

#' About how many evaluations the rule needs for its first round. A thin trapezoid has 3 nodes by up to 15
#' @param polygon A `quasimc_region`.
#' @noRd
first_polygon_cost <- function(polygon) 45 * ncol(polygon$trapezoids)

#' Forecast the evaluations that the rule still needs
#'
#' It runs first, unless a polygon has so many vertices that a sample should reach the goal sooner.
#' @inheritParams new_method
#' @noRd
forecast_polygon <- function(candidate, problem) {
  first <- first_polygon_cost(problem$domain$shape)
  if (candidate$count == 0) return(if (first <= tuning$cheap[["blocks"]]) 0 else first)
  if (has_head_start(candidate$count, problem)) return(0)
  rule_forecast(candidate, problem, max(tuning$box_alone, tuning$rate_known_after[["sparse_for_few_digits"]] * first))
}
