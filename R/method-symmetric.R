# Rules of rising degree over a whole simplex, ball or sphere: src/rules/symmetric.h.

#' Build the method of symmetric rules
#' @noRd
symmetric_method <- function() {
  new_rule_method(
    "symmetric rules of rising degree", shape_rule_plan, applies = symmetric_applies, report = shape_rule_step,
    forecast = function(candidate, problem) 0, first_cost = function(problem) 0, own_limits = c("rough", "rounding"),
    findings = function(state, problem) list(is_symmetric_done = is.null(state$x)), spread = NULL,
    ending = "not smooth enough"
  )
}

#' Do symmetric rules apply to a problem? They cannot look at a given place, nor follow a peak
#' @inheritParams allows
#' @noRd
symmetric_applies <- function(problem) {
  domain <- problem$domain
  if (domain$kind != "shape" || !allows(problem, "rule") || problem$space$has_jumps) return(FALSE)
  has_places <- !is.null(problem$look_at) || length(problem$modes) > 1 || problem$concentrated
  has_symmetric_rules(domain$shape) && !has_places
}

#' Do the dimension and the size of a region suit symmetric rules?
#' @param region A `quasimc_region`.
#' @noRd
has_symmetric_rules <- function(region) {
  region$inputs > 1 && region$inputs <= tuning$most_for_symmetric && abs(region$log_measure) < most_log_measure
}

#' The plan of a region's own rule, whose points are in the region's coordinates
#' @inheritParams allows
#' @noRd
shape_rule_plan <- function(problem) {
  domain <- problem$domain
  own <- law_do(domain$shape, "rule")
  hints <- problem_hints(problem)
  if (!is.null(hints)) hints <- space_points(domain, problem$space, hints)$x
  plan <- new_rule_plan(own$kind, cartesian_space(domain), problem$seed, hints)
  # A value that is not finite is repaired from a point beside it, towards this one.
  inside <- c(law_map(domain$shape, t(generic_point(new_axes(problem$space)))))
  c(plan, list(shape = own$shape, measure = domain$measure, repair = list(inside = inside)))
}

#' The step of a region's own rule, with any place that it names converted to the problem's space
#' @inheritParams sparse_step
#' @noRd
shape_rule_step <- function(state, problem) {
  step <- rule_step(state)
  if (!is.null(step$where)) step$where <- finite_or_zero(law_do(problem$domain$shape, "locate", step$where))
  step
}
