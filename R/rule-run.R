# An adaptive rule, whose mathematics is in src/rules/. It goes in rounds: all the regions that must be split go to
# the integrand in one call.

rule_outcomes <- c("working", "met", "rounding", "pole", "diverges", "oscillates", "missing", "crowded", "rough")

rule_methods <- c(
  line = "adaptive Gauss-Kronrod rule", boxes = "adaptive rule in boxes", lines = "Gauss-Kronrod rules along lines",
  sparse = "adaptive sparse grid", sum = "sum over all values", waves = "Gauss-Kronrod rule under smooth windows"
)

#' What a rule is to do
#' @param scheme String, a name of `rule_methods`.
#' @param space A list from `new_space()`.
#' @param seed A number, that of the points which test a claim.
#' @param hints Numeric matrix from `space_hints()`, or `NULL`.
#' @param axes,anchor As from `scout()`, in several dimensions.
#' @param inner A list from `new_aim()`, the aim of each line of a line of lines.
#' @noRd
new_rule_plan <- function(scheme, space, seed, hints = NULL, axes = NULL, anchor = NULL, inner = NULL) {
  list(
    scheme = scheme, space = space, seed = seed, range = c(space$lower, space$upper),
    hints = as.double(c(space$poles, if (!is.null(hints)) t(hints))), axes = axes, anchor = anchor, inner = inner
  )
}

#' The state of a rule before any evaluation
#'
#' `stored` is the compiled rule, `count` its points so far and `waiting` those of its next round. `totals` has that
#' count and then each output's estimate, error and magnitude, and `rounds` the same for some earlier rounds.
#' @noRd
new_rule_state <- function() list(stored = NULL, count = 0, noted = 0, outcome = 1L, waiting = 1)

#' A tolerance, as src/rules/rule.h describes it
#' @param absolute,relative,cancelled Numbers; the first may have one for each output.
#' @param paired,ratios Logical.
#' @noRd
new_aim <- function(absolute, relative, paired, cancelled = 0, ratios = FALSE) {
  list(absolute = as.double(absolute), relative = relative, cancelled = cancelled, paired = paired, ratios = ratios)
}

#' The aims of a goal, in a list. With no tolerance, a rule tries for eight digits before it settles for three
#' @param goal A list from `new_goal()`.
#' @inheritParams new_aim
#' @noRd
rule_aims <- function(goal, paired, ratios) {
  if (!is.null(goal$n)) return(list(new_aim(0, 0, paired)))
  if (is.null(goal$abs_tol) && is.null(goal$rel_tol)) {
    return(list(new_aim(0, 5e-9, paired, 0, ratios), new_aim(0, 5e-4, paired, 1e-5, ratios)))
  }
  list(new_aim(goal$abs_tol %||% 0, goal$rel_tol %||% 0, paired, 0, ratios))
}

#' How many evaluations are cheap: those that go beyond three digits, or search for any mass at once
#'
#' A function that takes one point at a time, or that is called from another's integrand, gets fewer.
#' @param integrand A list from `new_integrand()`.
#' @noRd
cheap_count <- function(integrand) if (is_pointwise(integrand$transform$weight %||% integrand)) 2^13 else 2^16

search_count <- function(integrand) if (is_nested()) 2^10 else 8 * cheap_count(integrand)

#' Take any values, and go through further rounds; gives the state
#' @param plan A list from `new_rule_plan()`.
#' @param state A list from `new_rule_state()`, with the `aims` and `limits` of `cpp_rule_rounds()`.
#' @param evaluator A function from `rule_evaluator()`, or `NULL` for no rounds.
#' @param values Numeric matrix, or `NULL`.
#' @noRd
rule_rounds <- function(plan, state, evaluator = NULL, values = NULL) {
  after <- cpp_rule_rounds(plan, state, values, state$aims, state$limits, evaluator, test_points)
  if (is.null(after)) fail_outputs_changed()
  after$rounds <- c(state$rounds, after$rounds)
  c(after, state[c("aims", "limits")])
}

#' The points that test a claim, a row after another
#' @inheritParams rule_rounds
#' @param n,turn Numbers: how many, and which set of them.
#' @noRd
test_points <- function(plan, n, turn) {
  d <- plan$space$d
  t(segment_points(sampler_spec(sampler("sobol"), d, n), whole_segments(n, 1000 + turn), d, plan$seed))
}

#' A function from a rule's points to its values
#' @param integral A list from `new_integral()`.
#' @inheritParams rule_rounds
#' @noRd
rule_evaluator <- function(integral, plan) {
  check_by_block()
  if (plan$scheme == "line" || plan$scheme == "lines") return(line_evaluator(integral, plan$space))
  mended_evaluator(integral, plan$space, plan$axes, plan$anchor)
}

#' The state of a sum over atoms alone, which has one round
#' @inheritParams rule_evaluator
#' @noRd
summed_state <- function(integral, plan) {
  sums <- sum_over_atoms(integral, plan$space, matrix(0, 1, 0))
  totals <- c(1, sums$sum, 8 * .Machine$double.eps * sums$size, sums$size)
  list(count = 1, outcome = match("rounding", rule_outcomes), waiting = 0, totals = totals, names = colnames(sums$sum))
}

one_by_one <- diag(1)

#' The step of a rule
#' @inheritParams rule_rounds
#' @noRd
rule_step <- function(plan, state) {
  totals <- state$totals
  outcome <- rule_outcomes[state$outcome]
  k <- seq_len(length(totals) %/% 3)
  size <- totals[1 + 2 * length(k) + k]
  unseen <- size < 1e-295 & (outcome == "met" || outcome == "rounding") & (plan$scheme != "sum" || plan$space$leak > 0)
  new_step(
    totals[1 + k], state$count * plan$space$group,
    cor = if (length(k) == 1) one_by_one else diag(length(k)),
    error = totals[1 + length(k) + k] + plan$space$leak * size, names = state$names, magnitude = size, unseen = unseen,
    outcome = outcome, verdict = "open"
  )
}

#' A rule's step with its verdict. An integral that cancels to rounding is as good as it can be
#' @param step A list from `rule_step()`.
#' @param goal A list from `new_goal()`.
#' @noRd
judge_rule <- function(step, goal) {
  if (step$outcome == "working") return(step)
  met <- step$error <= tolerance(step, goal)
  if (step$outcome == "rounding") {
    step$cancels <- (step$modulus %||% abs(step$estimate)) <= step$error & step$error <= 1e-11 * step$magnitude &
      step$magnitude > 0
    met <- met | step$cancels
  }
  step$verdict <- if (all(met) && step$outcome != "crowded" && !any(step$unseen)) "converged" else "stalled"
  step
}

#' A rule's regions in its own coordinates: a list of the matrices `lower` and `upper`, and the vectors `n_eval`,
#' `size`, `error` and `height` of the first output
#' @inheritParams rule_rounds
#' @noRd
rule_regions <- function(plan, state) {
  d <- plan$space$d
  rows <- matrix(cpp_rule_regions(plan, state$stored), ncol = 2 * d + 4, byrow = TRUE)
  list(
    lower = rows[, seq_len(d), drop = FALSE], upper = rows[, d + seq_len(d), drop = FALSE],
    n_eval = rows[, 2 * d + 1] * plan$space$group, size = rows[, 2 * d + 2], error = rows[, 2 * d + 3],
    height = rows[, 2 * d + 4]
  )
}

#' The boxes of a rule as cells to sample, as `through_evaluator()` takes them
#'
#' The points follow the error and the mass that the rule has found, and some the volume, in case it has missed any.
#' @inheritParams rule_rounds
#' @noRd
cells_of_boxes <- function(plan, state) {
  boxes <- rule_regions(plan, state)
  width <- boxes$upper - boxes$lower
  volume <- exp(rowSums(log(width)))
  share <- function(x) finite_or_zero(x / sum(x))
  wanted <- share(share(boxes$error) + share(boxes$size) + volume / 2)
  # A run of Sobol' points is even if its share is a power of two and starts at a multiple of that. So shares are
  # rounded down to those, doubled where there is room, and put in falling order.
  probability <- 2^floor(log2(pmax(wanted, 2^-30) / 1.001))
  repeat {
    fits <- which(probability <= 1 - sum(probability))
    if (length(fits) == 0) break
    fits <- fits[order(probability[fits] / wanted[fits])]
    doubled <- fits[cumsum(probability[fits]) <= 1 - sum(probability)]
    probability[doubled] <- 2 * probability[doubled]
  }
  cells <- order(-probability)
  list(
    lower = boxes$lower[cells, , drop = FALSE], width = width[cells, , drop = FALSE],
    probability = probability[cells], weight = (volume / probability)[cells]
  )
}
