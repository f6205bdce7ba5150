# How methods forecast the work that they still need, from how their error has fallen so far.

#' A method's part in a run
#'
#' * `state` is the method's own, and `count` its evaluations so far.
#' * `step` is its latest estimate, and `history` a list of the earlier ones.
#' * `shortfall` is the error of that step over the tolerance, and `refused` says whether other evidence contradicts it.
#' * `closed` is the reason why the method rests, or `NULL`.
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

#' The power as which a candidate's error has fallen while its work has tripled, or `NULL` if it is too soon to tell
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

#' The forecast of an adaptive rule that has begun
#'
#' Its first errors say little of how they will fall, and for many digits it is the only hope. So it is given the benefit
#' of the doubt for a while.
#' @inheritParams observed_rate
#' @inheritParams allows
#' @param known_after A number, the evaluations from which the observed rate is believed.
#' @param least_rate A number, the slowest rate that is believed.
#' @noRd
rule_forecast <- function(candidate, problem, known_after, least_rate = tuning$rule_rates[1]) {
  # A rule that has met the tolerance has only to check its claim, or is on its way to eight digits.
  if (candidate$shortfall <= 1) return(0)
  observed <- if (candidate$count > known_after && candidate$shortfall < Inf) observed_rate(candidate)
  rate <- min(max(observed %||% tuning$rule_rate, least_rate), tuning$rule_rates[2])
  needed <- max(extrapolated_cost(candidate$count, candidate$shortfall, rate), waiting_cost(candidate$state))
  if (prefers_learnt(problem)) needed * tuning$rule_handicap else needed
}

#' The evaluations for which the first rule runs alone in a small box: as many as a sample should need, within a limit
#'
#' Its first errors say little. A smooth integrand is finished by then, and so is many a singular corner.
#' @inheritParams drive
#' @noRd
head_start <- function(goal) {
  min(guessed_sample_cost(least_points, list(precision = wanted_precision(NULL, goal))), tuning$box_alone)
}

#' Is a rule within that? Where an axis is a whole line, no one rule is known to be best
#' @param count A number, its evaluations so far.
#' @inheritParams allows
#' @noRd
has_head_start <- function(count, problem) {
  count < problem$space$group * head_start(problem$goal) && !any(is_whole_line(problem$space))
}

#' Is a learnt proposal likely to finish before any rule?
#' @inheritParams allows
#' @noRd
prefers_learnt <- function(problem) !is.null(problem$learnt) && problem$precision < tuning$precision[["high"]]

#' The forecast of a sample that has begun. Its next stage doubles it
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

#' The `patience` of samples and of rules, as `new_forecasts()` takes it
#' @inheritParams allows
#' @noRd
sample_patience <- function(problem) {
  tuning$patience[[if (problem$precision < tuning$precision[["high"]]) "sample" else "sample_for_many_digits"]]
}

rule_patience <- function(problem) if (prefers_learnt(problem)) sample_patience(problem) else tuning$patience[["rule"]]

#' The integral's magnitude over the tolerance, by the best step so far or else by the goal alone
#' @param step A list from `new_step()`, or `NULL`.
#' @inheritParams drive
#' @noRd
wanted_precision <- function(step, goal) {
  precision <- if (is.null(step)) 0 else max(finite_or_zero(step$magnitude / tolerance(step, goal)))
  # An estimate that is mostly error says nothing of how much cancels.
  is_known <- precision > 0 && (!is.null(goal$abs_tol) || all(half_width(step, 0.95) < abs(step$estimate), na.rm = TRUE))
  if (is_known) return(precision)
  1 / (goal$rel_tol %||% if (is.null(goal$abs_tol) && !is.null(step)) tuning$default_tolerance else 1e-6)
}
