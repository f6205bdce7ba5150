# How methods forecast the work that they still need, from how their error has fallen so far.

#' Build a candidate, the record that a run keeps of one method
#'
#' * `state` is the method's own, and `count` its evaluations so far.
#' * `step` is its latest estimate, and `history` a list of the earlier ones.
#' * `shortfall` is that step's error divided by the tolerance. `refused` says whether other evidence contradicts it.
#' * `closed` is the reason why the method cannot run (`"finished"`, `"stalled"` or `"max_n"`), or `NULL` if it can.
#' @param state A list, or `NULL` if the method has not begun.
#' @noRd
new_candidate <- function(state = NULL) {
  list(state = state, count = 0, step = NULL, history = list(), shortfall = Inf, refused = FALSE, closed = NULL)
}

#' The further evaluations that would meet the goal, if the error fell as a power of their number
#' @param count A number, the evaluations so far.
#' @param shortfall A number, the error over the tolerance; `Inf` if that is unknown.
#' @param rate A number, the power.
#' @noRd
extrapolated_cost <- function(count, shortfall, rate) {
  if (shortfall == Inf) tuning$blind_cost * count else count * max(shortfall^(1 / rate) - 1, 0)
}

#' The rate of convergence of a candidate over the last tripling of its work, or `NULL` if it is too soon to tell
#' @param candidate A list from `new_candidate()`.
#' @noRd
observed_rate <- function(candidate) {
  step <- candidate$step
  for (before in rev(candidate$history)) {
    if (before$n_eval > step$n_eval / 3) next
    falls <- half_width(before, 0.95) / half_width(step, 0.95)
    return(min(finite_or_zero(log(falls[!is.na(falls)])), Inf) / log(step$n_eval / before$n_eval))
  }
}

#' Forecast the evaluations that an adaptive rule still needs, once it has begun
#'
#' A rule's first errors say little about its rate, and only a rule can reach many digits. So a fast rate is assumed at
#' first.
#' @inheritParams observed_rate
#' @inheritParams allows
#' @param known_after A number, the evaluations from which the observed rate is believed.
#' @param least_rate A number, the slowest rate that is believed.
#' @noRd
rule_forecast <- function(candidate, problem, known_after, least_rate = tuning$rule_rates[1]) {
  # A rule that has met the tolerance has only to check its claim, or is on its way to eight digits.
  if (candidate$shortfall <= 1) return(0)
  known_after <- min(known_after, tuning$unproven_share * problem$goal$max_n)
  observed <- if (candidate$count > known_after && candidate$shortfall < Inf) observed_rate(candidate)
  rate <- min(max(observed %||% tuning$rule_rate, least_rate), tuning$rule_rates[2])
  needed <- max(extrapolated_cost(candidate$count, candidate$shortfall, rate), waiting_cost(candidate$state))
  if (prefers_learnt(problem)) needed * tuning$rule_handicap else needed
}

#' The head start of the first rule in a small box: the evaluations for which no other method runs
#'
#' It is what a sample should need, up to a limit. That is enough for a smooth integrand, and for many singular corners.
#' @inheritParams drive
#' @noRd
head_start <- function(goal) {
  min(guessed_sample_cost(least_points, list(precision = wanted_precision(NULL, goal))), tuning$box_alone)
}

#' Is a rule still within its head start? There is none if an axis is a whole line, where no rule is known to be best
#' @param count A number, the rule's evaluations so far.
#' @inheritParams allows
#' @noRd
has_head_start <- function(count, problem) {
  count < problem$space$group * head_start(problem$goal) && !any(is_whole_line(problem$space))
}

#' Is a learnt proposal likely to finish before any rule?
#' @inheritParams allows
#' @noRd
prefers_learnt <- function(problem) !is.null(problem$learnt) && problem$precision < tuning$precision[["high"]]

#' Forecast the evaluations that a sample still needs, once it has begun. The least is one stage, which doubles it
#' @inheritParams observed_rate
#' @noRd
sample_forecast <- function(candidate) {
  step <- candidate$step
  shortfall <- max(candidate$shortfall, if (any(step$heavy)) tuning$heavy_shortfall)
  rate <- (tuning$sample_rate + (observed_rate(candidate) %||% tuning$sample_rate)) / 2
  rate <- min(max(rate, tuning$sample_rates[1]), tuning$sample_rates[2])
  max(extrapolated_cost(step$n_eval, shortfall, rate), step$n_eval)
}

#' A guess at what a sample will need, before it has begun: two stages, or more for more digits
#' @param first_cost A number, the evaluations of its first stage.
#' @inheritParams allows
#' @noRd
guessed_sample_cost <- function(first_cost, problem) {
  max(2 * first_cost, 4 * min(problem$precision, 1e7)^tuning$sample_rate)
}

#' The `patience` of a sample, as `new_forecasts()` takes it
#' @inheritParams allows
#' @noRd
sample_patience <- function(problem) {
  tuning$patience[[if (problem$precision < tuning$precision[["high"]]) "sample" else "sample_for_many_digits"]]
}

#' The `patience` of a rule, as `new_forecasts()` takes it
#' @inheritParams allows
#' @noRd
rule_patience <- function(problem) if (prefers_learnt(problem)) sample_patience(problem) else tuning$patience[["rule"]]

#' The integral's magnitude divided by the tolerance, from the best step so far or else from the goal alone
#' @param step A list from `new_step()`, or `NULL`.
#' @inheritParams drive
#' @noRd
wanted_precision <- function(step, goal) {
  precision <- if (is.null(step)) 0 else max(finite_or_zero(step$magnitude / tolerance(step, goal)))
  # An estimate that is mostly error says nothing of how much cancels.
  is_known <- precision > 0 &&
    (!is.null(goal$abs_tol) || all(half_width(step, 0.95) < abs(step$estimate), na.rm = TRUE))
  if (is_known) return(precision)
  1 / (goal$rel_tol %||% if (is.null(goal$abs_tol) && !is.null(step)) tuning$default_tolerance else 1e-6)
}
