# How much more work each entrant of the race should need, by how its error has fallen so far.

#' How many times a step's error is that which the goal allows, for the worst output
#' @param step A list from `new_step()`, or `NULL`.
#' @param goal A list from `new_goal()`.
#' @noRd
shortfall_of <- function(step, goal) {
  if (is.null(step) || any(step$unseen)) return(Inf)
  ratio <- half_width(step, goal$level) / pmax.int(tolerance(step, goal), 1e-15 * step$magnitude, 1e-300)
  if (anyNA(ratio)) Inf else max(ratio)
}

# The evaluations that the rule on the line has before any other entrant is tried.
line_turn <- 2^15

# A sample whose claim was not believed needs many more points to see what another has.
doubted_forecast <- 2^12

#' The further evaluations that an entrant should need
#' @param entrant A list from `new_entrant()`.
#' @param name String, its name.
#' @param state The state of the engine "auto".
#' @noRd
forecast <- function(entrant, name, state) {
  count <- entrant$count
  if (count == 0) return(forecast_entry(entrant, name, state))
  if (name == "lines" || name == "waves") return(count / 2)
  short <- shortfall_of(entrant$step, state$goal)
  if (short == Inf) return(32 * count)
  doubted <- identical(entrant$step$verdict, "converged") ||
    !is.null(state$entrants$learnt$step) && name != "learnt" && is_contradicted(name, state)
  if (doubted) return(doubted_forecast * count)
  if (entrant$engine == "rule") return(forecast_rule(entrant, name, state, short))
  if (any(entrant$step$heavy)) short <- max(short, 16)
  rate <- min(max((0.8 + (seen_rate(entrant) %||% 0.8)) / 2, 0.5), 1.5)
  count * max(short^(1 / rate) - 1, 1)
}

#' The same for a rule. Its first errors tell little of how they will fall, and for many digits it is the only hope
#' @inheritParams forecast
#' @param short A number from `shortfall_of()`.
#' @noRd
forecast_rule <- function(entrant, name, state, short) {
  hasty <- name == "sparse" && digits_wanted(state) < 2e4
  # A sparse grid whose error passes the integrand's size has not begun to converge.
  lost <- name == "sparse" && any(entrant$step$error > entrant$step$magnitude * if (hasty) 1 else 30)
  if (lost) short <- max(short, 1e6)
  seen <- if (entrant$count > (if (hasty) 4 else 32) * entrant$entry) seen_rate(entrant)
  slowest <- if (name == "sparse" && !hasty && short < 1e3) 1.5 else 0.4
  needed <- entrant$count * max(short^(1 / min(max(seen %||% 3, slowest), 6)) - 1, 0.1)
  # Boxes lead on to lines, which finish what they cannot.
  if (name == "boxes" && isTRUE(state$entrants$lines$count == 0) && !is_ready("lines", state)) {
    needed <- min(needed, 4 * state$entrants$lines$entry)
  }
  max(needed, entrant$state$waiting * state$space$group) * if (is_outshone(state)) 8 else 1
}

#' Do the hopes of rules count for less? They do once a map has been learnt, unless many digits are wanted
#' @inheritParams forecast
#' @noRd
is_outshone <- function(state) !is.null(state$entrants$learnt) && digits_wanted(state) < 2e5

#' The power of the evaluations as which an entrant's error has lately fallen, or `NULL` if it is too soon to tell
#' @inheritParams forecast
#' @noRd
seen_rate <- function(entrant) {
  earlier <- Filter(function(step) step$n_eval <= entrant$count / 3, entrant$history)
  if (length(earlier) == 0) return(NULL)
  before <- earlier[[length(earlier)]]
  widths <- half_width(before, 0.95) / half_width(entrant$step, 0.95)
  min(finite_or_zero(log(widths[!is.na(widths)])), Inf) / log(entrant$count / before$n_eval)
}

#' The integrand's size over the tolerance
#' @inheritParams forecast
#' @noRd
digits_wanted <- function(state) {
  goal <- state$goal
  step <- state$entrants[[state$best]]$step
  digits <- if (!is.null(step)) max(finite_or_zero(step$magnitude / tolerance(step, goal))) else 0
  # An estimate that is mostly error says nothing of how much cancels.
  known <- digits > 0 && (!is.null(goal$abs_tol) || all(half_width(step, 0.95) < abs(step$estimate), na.rm = TRUE))
  if (known) return(digits)
  1 / (goal$rel_tol %||% if (is.null(goal$abs_tol) && !is.null(step)) 5e-4 else 1e-6)
}

#' The forecast of an entrant that has not begun. What a sample will need is guessed from the digits wanted
#' @inheritParams forecast
#' @noRd
forecast_entry <- function(entrant, name, state) {
  if (!is_ready(name, state)) return(Inf)
  if (entrant$engine == "rule") return(entrant$entry * switch(name, lines = 4, sparse = 3, 1))
  if (name == "learnt") return(entrant$needed)
  digits <- digits_wanted(state)
  if (name == "learner") return((if (is.null(state$entrants$sample)) 4 else 16) * entrant$entry + digits^1.25)
  # A first sample is cheap beside a sparse grid, and is often all that a few digits need.
  if (name == "sample" && state$space$d > 4 && (digits <= 3e3 || !is.null(state$goal$abs_tol))) return(0)
  max(2 * entrant$entry, 4 * min(digits, 1e7)^0.8)
}

#' Has whatever must come before an entrant had its turn?
#' @inheritParams forecast
#' @noRd
is_ready <- function(name, state) {
  boxes <- state$entrants$boxes
  sample <- state$entrants$sample
  switch(name,
    lines = !is.null(boxes$step) && (boxes$count >= 2^14 * state$space$group || !is.null(boxes$left)),
    cells = boxes$count >= min(8^(state$space$d + 3), 2^19),
    learner = is.null(sample) || !is.null(sample$step) || !is.null(sample$left),
    TRUE
  )
}
