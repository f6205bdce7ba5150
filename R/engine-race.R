# The choice of a method by trial. Each entrant is another engine's job. The next turn, which about doubles an
# entrant's work, goes to the one that should reach the goal first, by how its error has fallen so far. Only counts
# of evaluations decide.

#' An entrant that has not begun
#' @param engine String, "rule" or "sample".
#' @param entry A number, about the evaluations of its first turn.
#' @param plan The engine's plan, or `NULL` until it begins.
#' @noRd
new_entrant <- function(engine, entry, plan = NULL) {
  list(engine = engine, entry = entry, plan = plan, count = 0, left = NULL, history = list())
}

line_entrants <- list(
  line = new_entrant("rule", 0), waves = new_entrant("rule", 2^12), sample = new_entrant("sample", 1024)
)

#' The entrants that suit a space, by name
#' @param engine String, the user's choice.
#' @param space A list from `new_space()`.
#' @noRd
choose_entrants <- function(engine, space) {
  d <- space$d
  group <- space$group
  if (d == 0) return(list(sum = new_entrant("rule", 0)))
  if (d == 1 && engine != "sparse") {
    # Scrambled points would not get as far along an endless line as its rule has.
    width <- space$upper - space$lower
    return(line_entrants[c(TRUE, width == Inf, engine == "auto" && width <= 100)])
  }
  nodes <- if (d <= 4) c(100, 121, 343, 2401)[d] else 2^d + 2 * d^2
  endless <- any(space$lower == -Inf & space$upper == Inf)
  pairs <- 2 * d^2 + if (endless) 100 else 300
  rules <- c(
    if (engine == "rule" || engine == "auto" && d <= 4) list(boxes = new_entrant("rule", nodes * group)),
    if (engine != "sparse" && d == 2) list(lines = new_entrant("rule", 2^15 * group)),
    if (engine == "sparse" || engine == "auto" && (d > 3 || endless)) list(sparse = new_entrant("rule", pairs * group))
  )
  if (engine != "auto") return(rules)
  cells <- if (!is.null(rules$boxes) && group == 1) list(cells = new_entrant("sample", 2048))
  c(rules, list(sample = new_entrant("sample", 1024)), cells)
}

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
  if (identical(entrant$step$verdict, "converged")) return(doubted_forecast * count)
  short <- shortfall_of(entrant$step, state$goal)
  if (short == Inf) return(16 * count)
  sampled <- entrant$engine == "sample"
  earlier <- Filter(function(step) step$n_eval <= count / 3, entrant$history)
  rate <- if (sampled) 0.8 else 3
  # A rule's first errors tell little of how they will fall.
  if (length(earlier) > 0 && (sampled || count > 32 * entrant$entry)) {
    before <- earlier[[length(earlier)]]
    widths <- half_width(before, 0.95) / half_width(entrant$step, 0.95)
    seen <- min(finite_or_zero(log(widths[!is.na(widths)])), Inf) / log(count / before$n_eval)
    rate <- if (sampled) min(max((seen + rate) / 2, 0.5), 1.5) else min(max(seen, 0.4), 6)
  }
  count * max(short^(1 / rate) - 1, if (sampled) 1 else 0.1)
}

#' The same for one that has not begun. What a sample will need is guessed from the digits wanted
#' @inheritParams forecast
#' @noRd
forecast_entry <- function(entrant, name, state) {
  boxes <- state$entrants$boxes
  if (name == "lines" && is.null(boxes$step)) return(Inf)
  if (name == "lines" && boxes$count < 2^14 * state$space$group && is.null(boxes$left)) return(Inf)
  if (entrant$engine == "rule") return(entrant$entry * if (name == "lines") 4 else 1)
  if (name == "cells" && boxes$count < min(8^(state$space$d + 3), 2^19)) return(Inf)
  step <- state$entrants[[state$best]]$step
  digits <- if (is.null(step)) 1 / (state$goal$rel_tol %||% 1e-6) else step$magnitude / tolerance(step, state$goal)
  max(2 * entrant$entry, 4 * min(max(finite_or_zero(digits)), 1e7)^0.8)
}

#' The name of the entrant whose turn it is, or `NULL` if all have left
#'
#' While the leader has far to go, one that has had much less work gets some, since forecasts err.
#' @inheritParams forecast
#' @noRd
next_entrant <- function(state) {
  line <- state$entrants[["line"]]
  if (!is.null(line) && is.null(line$left) && (line$count < line_turn || any(line$step$magnitude == 0))) return("line")
  running <- Filter(function(entrant) is.null(entrant$left), state$entrants)
  if (length(running) < 2) return(names(running))
  needs <- unlist(Map(forecast, running, names(running), list(state)))
  leader <- which.min(needs)
  work <- vapply(running, function(entrant) max(entrant$count, entrant$entry), 0)
  patience <- ifelse(vapply(running, `[[`, "", "engine") == "rule", 4, 16)
  behind <- which(needs < Inf & work * patience <= work[leader] & needs[leader] > 3 * max(work[leader], 2^16))
  names(running)[if (length(behind) > 0) behind[which.min(work[behind])] else leader]
}

#' Does another entrant, which has seen more of the integrand, contradict one's claim of success?
#'
#' A sparse grid that has not finished may be far off, and so is no witness.
#' @inheritParams forecast
#' @noRd
is_contradicted <- function(name, state) {
  own <- state$entrants[[name]]$step
  allowed <- half_width(own, 0.999) + tolerance(own, state$goal)
  for (entrant in state$entrants[!names(state$entrants) %in% c(name, "sparse")]) {
    other <- entrant$step %||% next
    # A sample that has never varied knows no better than any rule.
    room <- allowed + half_width(other, 0.9999) * !(own$std_error %in% 0)
    more <- other$magnitude > own$magnitude | name == "sparse" | own$std_error %in% 0
    if (isTRUE(any(abs(other$estimate - own$estimate) > room & more))) return(TRUE)
  }
  FALSE
}

#' Have the boxes a peak still to resolve that is far higher than any value of the plain sample?
#' @inheritParams forecast
#' @noRd
has_missed_peak <- function(state) {
  boxes <- state$entrants$boxes
  sample <- state$entrants$sample
  # The two have the same values only on the same axes.
  if (is.null(boxes$step) || any(state$space$normal) || !identical(state$scouted$axes, state$scouted$plain)) return(FALSE)
  regions <- rule_regions(boxes$plan, boxes$state)
  higher <- regions$height > 3 * max(abs(sample$state$extremes[, 1]))
  excess <- pmax(regions$size - exp(rowSums(log(regions$upper - regions$lower))) * sample$step$magnitude[1], 0)
  sum((regions$error + excess)[higher]) > 2 * tolerance(sample$step, state$goal)[1]
}

#' Does the way in which a rule has stalled hold for every other entrant too?
#' @inheritParams forecast
#' @noRd
is_final <- function(entrant, name, state) {
  step <- entrant$step
  if (entrant$engine == "sample") return(TRUE)
  if (name == "waves") return(step$outcome != "oscillates")
  if (step$outcome == "oscillates" && !is.null(state$entrants$waves)) return(FALSE)
  if (step$outcome %in% c("crowded", "rough") || name == "sparse" && any(step$unseen)) return(FALSE)
  if (name != "boxes" || !step$outcome %in% c("pole", "diverges")) return(TRUE)
  step$outcome == "diverges" && is.null(state$entrants$lines)
}
