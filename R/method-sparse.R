# The dimension-adaptive sparse grid: src/rules/sparse.h.

#' Build the sparse grid method
#' @noRd
sparse_method <- function() {
  new_rule_method(
    "adaptive sparse grid", function(problem) box_rule_plan("sparse", problem, hermite_axes(problem)),
    engine = "sparse", applies = sparse_applies, report = sparse_step, forecast = forecast_sparse,
    first_cost = first_sparse_cost, own_limits = c("memory", "rough"), effort = tuning$effort[["sparse"]],
    patience = function(problem) if (wants_few_digits(problem)) sample_patience(problem) else rule_patience(problem),
    spread = function(state) list(nodes = cpp_rule_regions(state))
  )
}

#' Does the sparse grid apply to a problem?
#'
#' It needs one smooth peak. In two or three dimensions it beats product rules only where it uses Gauss-Hermite nodes.
#' @inheritParams allows
#' @noRd
sparse_applies <- function(problem) {
  if (problem$engine != "auto") return(problem$engine == "sparse" && suits_rules(problem))
  has_one_peak <- is.null(problem$peaks) && length(problem$modes) <= 1 && !problem$concentrated
  suits_rules(problem) && problem$kind != "event" && has_one_peak &&
    (problem$space$d > 3 || any(is_whole_line(problem$space)))
}

#' Which axes run from -Inf to Inf?
#' @inheritParams wide_axes
#' @noRd
is_whole_line <- function(space) space$lower == -Inf & space$upper == Inf

#' The problem's axes, with Gauss-Hermite nodes on those that are whole lines
#' @inheritParams allows
#' @noRd
hermite_axes <- function(problem) {
  axes <- flat_axes(problem)
  whole <- is_whole_line(problem$space)
  axes["hermite", ] <- whole
  axes["scale", whole] <- axes["scale", whole] / tuning$axis_scale
  axes
}

#' The sparse grid's step. Its error is marked as provisional, since it may be far off where the grid has no nodes
#' @inheritParams propose_for_rule
#' @noRd
sparse_step <- function(state, problem) {
  step <- rule_step(state)
  if (!is.null(step)) step$provisional <- TRUE
  step
}

#' About how many evaluations the sparse grid needs for a useful estimate. Gauss-Hermite nodes need fewer
#' @inheritParams allows
#' @noRd
first_sparse_cost <- function(problem) {
  space <- problem$space
  space$group * (2 * space$d^2 + if (any(is_whole_line(space))) 100 else 300)
}

#' Does the goal need so few digits that a learnt sample would reach it with ease?
#' @inheritParams allows
#' @noRd
wants_few_digits <- function(problem) problem$precision <= tuning$precision[["moderate"]]

#' Forecast the evaluations that the sparse grid still needs
#'
#' If a sample could reach the goal, the grid's observed rate replaces the optimistic first rate sooner.
#' @inheritParams rule_forecast
#' @noRd
forecast_sparse <- function(candidate, problem) {
  if (problem$space$d == 4 && has_head_start(candidate$count, problem)) return(0)
  first <- first_sparse_cost(problem)
  if (candidate$count == 0) return(3 * first)
  few <- wants_few_digits(problem)
  step <- candidate$step
  if (any(step$error > step$magnitude * tuning$sparse_lost[[if (few) "few_digits" else "many_digits"]])) {
    candidate$shortfall <- max(candidate$shortfall, tuning$sparse_near^2)
  }
  known_after <- first * tuning$rate_known_after[[if (few) "sparse_for_few_digits" else "rule"]]
  converging <- !few && candidate$shortfall < tuning$sparse_near
  rule_forecast(candidate, problem, known_after, if (converging) tuning$sparse_rate else tuning$rule_rates[1])
}
