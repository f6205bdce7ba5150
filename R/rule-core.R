# What the compiled rules share. Their mathematics is in src/rules/. A rule works in rounds: all the regions that must
# be split are evaluated together.

#' Build the plan of a rule
#' @param kind String: `"gauss_kronrod"`, `"cubature"`, `"iterated"`, `"sparse"`, or that of a region's own rule.
#' @param space A list from `new_space()`.
#' @param seed A number, the seed of the check points that test the rule's error estimate.
#' @param hints Numeric matrix of points to look at, or `NULL`.
#' @param axes,anchor A matrix from `new_axes()` and a point where the integrand has mass, or `NULL`. They are used in
#'   several dimensions.
#' @param inner A list from `new_tolerance()`, for the inner integrals of an iterated rule.
#' @noRd
new_rule_plan <- function(kind, space, seed, hints = NULL, axes = NULL, anchor = NULL, inner = NULL) {
  list(
    kind = kind, space = space, seed = seed, range = c(space$lower, space$upper),
    hints = as.double(c(space$poles, if (!is.null(hints)) t(hints))), axes = axes, anchor = anchor, inner = inner
  )
}

#' The state of a rule before it has proposed anything
#'
#' `cpp_advance_rule()` gives the later states. `stored` is the compiled rule, and `count` its points so far. `x` and
#' `weight` belong to the next round, and are `NULL` once the rule has an `outcome`. The other fields go into its step.
#' @param plan A list from `new_rule_plan()`.
#' @noRd
new_rule_state <- function(plan) {
  list(
    plan = plan, stored = NULL, count = 0, outcome = "working", estimate = NULL, error = NULL, magnitude = NULL,
    names = NULL, x = NULL, weight = NULL, where = NULL
  )
}

#' A tolerance, as src/rules/rule.h describes it
#' @param absolute,relative,cancelled,flank Numbers; the first may have one for each output.
#' @param paired,ratios Logical.
#' @noRd
new_tolerance <- function(absolute, relative, cancelled = 0, paired = FALSE, ratios = FALSE, flank = 0) {
  list(absolute = absolute, relative = relative, cancelled = cancelled, paired = paired, ratios = ratios, flank = flank)
}

#' The tolerances and limits that a rule gets before each round
#'
#' A rule works to the `hoped` tolerance for its first `cheap` points, and then to the `needed` one. While it has found
#' no mass, it may take `search` points at once. `sobol` describes its check points.
#' @param problem A list from `new_problem()`.
#' @noRd
rule_setting <- function(problem) {
  goal <- problem$goal
  group <- problem$space$group
  needed <- hoped <- new_tolerance(
    goal$abs_tol %||% 0, goal$rel_tol %||% 0, paired = problem$complex, ratios = problem$kind == "posterior",
    flank = goal$flank %||% 0
  )
  if (is.null(goal$abs_tol) && is.null(goal$rel_tol)) {
    hoped$relative <- tuning$hoped_tolerance
    needed$relative <- tuning$default_tolerance
    needed$cancelled <- tuning$cancelled_tolerance
  }
  list(
    hoped = hoped, needed = needed, cheap = problem$cheap / sqrt(group), search = problem$search / group,
    sobol = sobol_spec()
  )
}

#' The specification of scrambled Sobol' points, which is made once
#' @noRd
sobol_spec <- local({
  spec <- NULL
  function() spec <<- spec %||% sampler_spec(as_sampler("sobol"), 1, 0)
})

#' Start a rule. This and the four functions below are a rule's entries for `new_method()`
#' @inheritParams new_rule_state
#' @inheritParams rule_setting
#' @noRd
start_rule <- function(plan, problem) cpp_advance_rule(new_rule_state(plan), NULL, rule_setting(problem))

#' The request for a rule's next round, or `NULL` if it has finished
#' @param state A list from `new_rule_state()`.
#' @inheritParams rule_setting
#' @noRd
propose_for_rule <- function(state, problem) {
  if (is.null(state$x)) return(NULL)
  plan <- state$plan
  # The Gauss-Kronrod and iterated rules handle missing values themselves.
  repair <- if (plan$kind == "cubature" || plan$kind == "sparse") plan[c("axes", "anchor")] else plan[["repair"]]
  new_request(state$x, plan$space, weight = state$weight, repair = repair)
}

#' Advance a rule with the values that it asked for
#' @inheritParams propose_for_rule
#' @param request,values A list from `new_request()`, and the matrix that answers it.
#' @noRd
receive_for_rule <- function(state, request, values, problem) {
  if (length(state$estimate) > 0 && dim(values)[2] != length(state$estimate)) fail_outputs_changed()
  cpp_advance_rule(state, values, rule_setting(problem))
}

#' Let a rule continue towards the problem's current goal
#' @inheritParams propose_for_rule
#' @noRd
resume_rule <- function(state, problem) cpp_advance_rule(state, NULL, rule_setting(problem))

#' Should a rule go on within its budget slice? A slice about doubles its work
#' @inheritParams propose_for_rule
#' @param count,before Numbers of evaluations: so far, and at the start of the slice.
#' @noRd
rule_continues <- function(state, count, before) !is.null(state$x) && count < 2 * before

#' The evaluations of a rule's next round
#' @inheritParams propose_for_rule
#' @noRd
waiting_cost <- function(state) NROW(state$x) * state$plan$space$group

#' The step of a rule, or `NULL` before it has an estimate
#' @inheritParams propose_for_rule
#' @noRd
rule_step <- function(state, problem = NULL) {
  if (length(state$estimate) == 0) return(NULL)
  space <- state$plan$space
  magnitude <- state$magnitude
  # A magnitude this small has been wiped out by underflow.
  unseen <- magnitude < 1e-295 & (state$outcome == "met" || state$outcome == "rounding")
  new_step(
    state$estimate, state$count * space$group,
    error = state$error + space$leak * magnitude, names = state$names, magnitude = magnitude, unseen = unseen,
    outcome = state$outcome, where = state$where
  )
}

#' A rule's regions in its own coordinates
#'
#' Gives a list of the matrices `lower` and `upper`, and the vectors `n_eval`, `size`, `error` and `height`, which are
#' those of the first output.
#' @inheritParams propose_for_rule
#' @noRd
rule_regions <- function(state) {
  d <- state$plan$space$d
  rows <- matrix(cpp_rule_regions(state), ncol = 2 * d + 4, byrow = TRUE)
  list(
    lower = rows[, seq_len(d), drop = FALSE], upper = rows[, d + seq_len(d), drop = FALSE],
    n_eval = rows[, 2 * d + 1] * state$plan$space$group, size = rows[, 2 * d + 2], error = rows[, 2 * d + 3],
    height = rows[, 2 * d + 4]
  )
}

#' Where a rule's points went, as `spread_of_points()` reads it
#' @inheritParams propose_for_rule
#' @noRd
rule_spread <- function(state) list(regions = rule_regions(state), space = state$plan$space, axes = state$plan$axes)
