# What the methods that are compiled rules share.

#' Build a method from a compiled rule
#' @param plan_of A function of a problem that gives a list from `new_rule_plan()`.
#' @inheritParams new_method
#' @param ... Further arguments of `new_method()`.
#' @noRd
new_rule_method <- function(describe, plan_of, ..., engine = "rule", report = rule_step, patience = rule_patience,
                            own_limits = "memory", resume = resume_rule, spread = rule_spread) {
  new_method(
    engine, describe, ...,
    start = function(problem) start_rule(plan_of(problem), problem), propose = propose_for_rule,
    receive = receive_for_rule, report = report, continues = rule_continues, patience = patience,
    own_limits = own_limits, resume = resume, spread = spread
  )
}

#' The plan of a rule in several dimensions
#' @inheritParams new_rule_plan
#' @inheritParams allows
#' @noRd
box_rule_plan <- function(kind, problem, axes = flat_axes(problem), inner = NULL) {
  new_rule_plan(kind, problem$space, problem$seed, problem_hints(problem), axes, problem$anchor, inner)
}

#' The axes as the pilots have fitted them to the mass, or else a first guess
#' @inheritParams allows
#' @noRd
fitted_axes <- function(problem) problem$axes %||% guessed_axes(problem$space)

#' The fitted axes, with any singular ends flattened
#' @inheritParams allows
#' @noRd
flat_axes <- function(problem) problem$flat_axes %||% fitted_axes(problem)
