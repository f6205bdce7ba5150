# The acceptance test, which is the same for every method. It has three parts.
#
# 1. Whatever the method was fitted to, be it axes, modes or a learnt map, has passed the check for missed mass
#    (R/learn-check.R). That comes first, so that no work is spent on a fit that fails.
# 2. The step meets the tolerance by its own error, to which any mass that it is known not to reach is added.
# 3. Nothing else that the run has seen contradicts it.

#' Add a verdict to a method's step: `"open"`, `"converged"` or `"stalled"`
#'
#' A step that has an `outcome` is judged by that outcome. Any other is judged by its error, as in `mc_integrate()`.
#' @param step A list from `new_step()`.
#' @param history A list of the method's earlier steps.
#' @param problem A list from `new_problem()`.
#' @noRd
judge_candidate <- function(step, history, problem) {
  goal <- problem$goal
  if (is.null(step$outcome)) {
    goal$max_n <- default_max_n
    verdict <- judge_error(history, step, goal, last = FALSE, problem$is_dear)
    step$verdict <- if (is.null(verdict)) "open" else if (verdict == "converged") verdict else "stalled"
    step <- with_unreached(step, problem)
  } else {
    step <- judge_outcome(step, goal)
  }
  if (step$verdict == "converged" && problem$too_many_modes) step[c("verdict", "outcome")] <- list("stalled", "modes")
  step
}

#' Add to a sample's standard error the mass that its points are known not to reach
#'
#' That is the mass past the last quantiles of a law, and any that the check for missed mass has found and the proposal
#' still fails to cover. If it spoils a tolerance that was met, the step has stalled, unless more points would reach it.
#' @inheritParams judge_candidate
#' @noRd
with_unreached <- function(step, problem) {
  past <- problem$past_quantiles
  # That mass was measured on a few lines. Its share of theirs means little if they hold next to none of the integral.
  leak <- if (!is.null(past)) pmin(past$share * step$magnitude, tuning$leak_off_lines * past$size) else 0
  shares <- step$unreached %||% 0
  missed <- shares[1] * step$magnitude
  if (!isTRUE(any(leak + missed > tuning$negligible_leak * step$magnitude))) return(step)
  step$std_error <- step$std_error + (leak + missed) / 2
  if (step$verdict != "converged" || shortfall_of(step, problem$goal) <= 1) return(step)
  if (!any(leak > missed) && min(shares) < shares[1] / 2) return(replace(step, "verdict", "open"))
  step[c("verdict", "outcome")] <- list("stalled", if (any(leak > missed)) "leak" else "unreached")
  step
}

#' Add a verdict to a step that has an outcome. An integral that cancels to within rounding counts as converged
#' @inheritParams judge_candidate
#' @param goal A list from `new_goal()`.
#' @noRd
judge_outcome <- function(step, goal) {
  if (step$outcome == "working") {
    step$verdict <- "open"
    return(step)
  }
  met <- step$error <= tolerance(step, goal)
  if (step$outcome == "rounding") {
    is_rounding <- step$error <= tuning$rounding_share * step$magnitude & step$magnitude > 0
    step$cancels <- (step$modulus %||% abs(step$estimate)) <= step$error & is_rounding
    met <- met | step$cancels
  }
  succeeds <- isTRUE(all(met)) && step$outcome != "memory" && !any(step$unseen)
  step$verdict <- if (succeeds) "converged" else "stalled"
  step
}

#' Why a step has stalled: `"unseen"`, its own outcome, or `"heavy"` for a sample whose tail is too heavy
#' @inheritParams judge_candidate
#' @noRd
stall_reason <- function(step) {
  if (any(step$unseen) && !identical(step$outcome, "memory")) "unseen" else step$outcome %||% "heavy"
}

#' Must a step be refused, because other evidence from the run contradicts it?
#' @inheritParams judge_candidate
#' @param others A list of the latest steps of the other methods.
#' @noRd
is_refused <- function(step, others, problem) {
  # A sample of a divergent integral has a finite mean and error all the same.
  if (problem$diverges && is.null(step[["error"]])) return(TRUE)
  levels <- tuning$contradiction_levels
  for (other in others) {
    room <- half_width(step, levels[["own"]]) + tolerance(step, problem$goal) +
      half_width(other, levels[["other"]]) * !step$std_error %in% 0
    if (contradicts(other, step, problem, room)) return(TRUE)
  }
  step$verdict == "converged" && has_missed_peak(step, problem)
}

#' Might a step's error be far too small? Such a step counts for less when an unfinished run's answer is chosen
#' @inheritParams is_refused
#' @noRd
is_distrusted <- function(step, others, problem) {
  for (other in others) {
    # Each estimate lies outside the interval of the other.
    room <- pmax(half_width(step, 0.95), half_width(other, 0.95))
    if (contradicts(other, step, problem, room)) return(TRUE)
  }
  !is.null(step$provisional) || any(step$heavy)
}

#' Does one step contradict another?
#'
#' Methods miss mass far more often than they invent it, so of two steps that disagree, the one with more mass is
#' believed. A step whose error is provisional, or whose sample never varied, loses regardless of mass. A
#' provisional error is never used as evidence.
#' @param other A list from `new_step()`, the evidence.
#' @inheritParams judge_candidate
#' @param room Numeric vector, how far apart the two estimates may lie.
#' @noRd
contradicts <- function(other, step, problem, room) {
  if (any(step$unseen & !other$unseen & other$magnitude > 0, na.rm = TRUE)) return(TRUE)
  if (!is.null(other$provisional)) return(FALSE)
  # A posterior's outputs are ratios, except the last, which is the mass.
  last <- length(step$estimate)
  has_more <- other$magnitude > step$magnitude
  if (problem$kind == "posterior") has_more <- other$estimate[last] > step$estimate[last]
  gives_way <- has_more | step$std_error %in% 0 | !is.null(step$provisional)
  isTRUE(any(abs(other$estimate - step$estimate) > room & gives_way))
}

#' Has a plain sample missed a peak? It has if cubature is still resolving one far higher than any sampled value
#' @inheritParams judge_candidate
#' @noRd
has_missed_peak <- function(step, problem) {
  if (is.null(step$highest) || is.null(problem$partition)) return(FALSE)
  # The rule's values and the sample's can be compared only if both use the same axes.
  if (any(problem$space$normal) || !identical(flat_axes(problem), fitted_axes(problem))) return(FALSE)
  regions <- rule_regions(problem$partition$rule)
  higher <- regions$height > tuning$missed_peak_height * step$highest
  excess <- pmax(regions$size - exp(rowSums(log(regions$upper - regions$lower))) * step$magnitude[1], 0)
  sum((regions$error + excess)[higher]) > 2 * tolerance(step, problem$goal)[1]
}
