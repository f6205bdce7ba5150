# Adaptive cubature in boxes: src/rules/cubature.h.

#' Build the method of adaptive cubature
#' @noRd
cubature_method <- function() {
  new_rule_method(
    "adaptive rule in boxes", function(problem) box_rule_plan("cubature", problem),
    applies = cubature_applies, forecast = forecast_cubature, first_cost = first_cubature_cost,
    findings = function(state, problem) if (state$count > 0) list(partition = new_partition(state, problem)),
    own_limits = c("memory", "pole"), effort = tuning$effort[["cubature"]]
  )
}

#' Does cubature apply to a problem?
#'
#' By default it does only in the dimensions of a product rule. `engine = "rule"` allows more, by Genz and Malik's rule.
#' @inheritParams allows
#' @noRd
cubature_applies <- function(problem) {
  allows(problem, "rule") && suits_rules(problem) &&
    (problem$engine == "rule" || problem$space$d <= tuning$most_for_products)
}

#' The evaluations that cubature needs for its first box
#' @inheritParams allows
#' @noRd
first_cubature_cost <- function(problem) {
  d <- problem$space$d
  problem$space$group * if (d <= 2) 11^d else if (d <= tuning$most_for_products) 7^d else 2^d + 2 * d^2
}

#' Forecast the evaluations that cubature still needs
#' @inheritParams rule_forecast
#' @noRd
forecast_cubature <- function(candidate, problem) {
  count <- candidate$count
  if (problem$space$d <= 3 && has_head_start(count, problem)) return(0)
  if (problem$heavy_count >= tuning$heavy_after && count < tuning$pole_work * problem$heavy_count) return(0)
  first <- first_cubature_cost(problem)
  if (count == 0) return(first)
  needed <- rule_forecast(candidate, problem, tuning$rate_known_after[["rule"]] * first)
  # In two dimensions, iterated integration takes over after enough cubature, so its cost caps the forecast.
  leads_on <- problem$space$d == 2 && !is_partition_ready(problem$partition, problem)
  if (leads_on) min(needed, tuning$iterated_cost * problem$space$group) else needed
}

#' The partition that cubature shares with other methods
#'
#' It is a list of the `rule`, which `rule_regions()` reads, the rule's `step`, and whether the rule has `ended`.
#' @inheritParams propose_for_rule
#' @noRd
new_partition <- function(state, problem) {
  rule <- state[c("plan", "stored", "count")]
  list(rule = rule, step = comparable_step(rule_step(state), problem), ended = is.null(state$x))
}

#' Has cubature ended, or run for long enough, so that iterated integration may begin?
#' @param partition A list from `new_partition()`.
#' @inheritParams allows
#' @noRd
is_partition_ready <- function(partition, problem) {
  partition$ended || partition$step$n_eval >= tuning$iterated_after * problem$space$group
}
