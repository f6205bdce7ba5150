# The choice of a method by trial. Each entrant is another engine's job. The next turn, which about doubles an
# entrant's work, goes to the one that should reach the goal first, by how its error has fallen so far. Only counts
# of evaluations decide.

#' An entrant that has not begun
#' @param engine String, "rule", "sample" or "learn".
#' @param entry A number, about the evaluations of its first turn.
#' @param plan The engine's plan, or `NULL` until it begins.
#' @noRd
new_entrant <- function(engine, entry, plan = NULL) {
  list(engine = engine, entry = entry, plan = plan, count = 0, left = NULL, history = list())
}

line_entrants <- list(
  line = new_entrant("rule", 0), waves = new_entrant("rule", 2^12), sample = new_entrant("sample", 1024)
)

# Past so many dimensions, no rule is tried.
most_for_rules <- 40

#' The entrants that suit a space, by name
#' @param engine String, the user's choice.
#' @param space A list from `new_space()`.
#' @param kind String, that of the callee's transform; or `NULL`.
#' @noRd
choose_entrants <- function(engine, space, kind) {
  d <- space$d
  learner <- list(learner = new_entrant("learn", first_round(d)))
  if (engine == "learn") return(learner)
  if (d == 0) return(list(sum = new_entrant("rule", 0)))
  if (d == 1 && engine != "sparse") {
    # Scrambled points would not get as far along an endless line as its rule has.
    width <- space$upper - space$lower
    return(line_entrants[c(TRUE, width == Inf, engine == "auto" && width <= 100)])
  }
  rules <- rule_entrants(engine, space, identical(kind, "event"))
  if (engine != "auto") return(rules)
  cells <- if (!is.null(rules$boxes) && space$group == 1) list(cells = new_entrant("sample", 2048))
  # Logarithms are for integrands that plain points would miss.
  c(rules, if (is.null(kind) || kind == "event") list(sample = new_entrant("sample", 1024)), cells, learner)
}

#' The rules among them, in several dimensions
#' @inheritParams choose_entrants
#' @param jumps Logical: is the integrand known to jump?
#' @noRd
rule_entrants <- function(engine, space, jumps) {
  d <- space$d
  endless <- any(space$lower == -Inf & space$upper == Inf)
  chosen <- switch(engine,
    rule = c(TRUE, d == 2, FALSE),
    sparse = c(FALSE, FALSE, TRUE),
    c(d <= 4 - 2 * jumps, d == 2, !jumps && d <= most_for_rules && (d > 3 || endless))
  )
  entries <- c(
    boxes = if (d <= 4) c(11, 121, 343, 2401)[d] else 2^d + 2 * d^2,
    lines = 2^15, sparse = 2 * d^2 + 300 - 200 * endless
  )
  lapply(entries[chosen] * space$group, new_entrant, engine = "rule")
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
  needed <- entrant$count * max(short^(1 / min(max(seen %||% 3, 0.4), 6)) - 1, 0.1)
  # Boxes lead on to lines, which finish what they cannot.
  if (name == "boxes" && isTRUE(state$entrants$lines$count == 0) && !is_ready("lines", state)) {
    needed <- min(needed, 4 * state$entrants$lines$entry)
  }
  # Its hopes count for less once a map has been learnt.
  max(needed, entrant$state$waiting * state$space$group) * if (is.null(state$entrants$learnt)) 1 else 8
}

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
  left <- state$goal$max_n - state$spent
  if (min(needs) > left) return(nearest_entrant(running, needs, left, state$goal))
  leader <- which.min(needs)
  work <- vapply(running, function(entrant) max(entrant$count, entrant$entry, entrant$state$waiting), 0)
  hopeful <- c("boxes", "lines", "line", if (digits_wanted(state) > 2e4) "sparse")
  patience <- ifelse(names(running) %in% hopeful & is.null(state$entrants$learnt), 4, 16)
  behind <- which(needs < Inf & work * patience <= work[leader] & needs[leader] > 3 * max(work[leader], 2^16))
  names(running)[if (length(behind) > 0) behind[which.min(work[behind])] else leader]
}

#' Where none should reach the goal, the name of the entrant that should come nearest
#' @param running A list of entrants.
#' @param needs Numeric vector, their forecasts.
#' @param left A number of evaluations.
#' @inheritParams shortfall_of
#' @noRd
nearest_entrant <- function(running, needs, left, goal) {
  counts <- vapply(running, `[[`, 0, "count")
  # One that has not begun has its chance first, if that is cheap.
  fresh <- which(counts == 0 & needs < Inf & 8 * vapply(running, `[[`, 0, "entry") < left & 64 * sum(counts) > left)
  if (length(fresh) > 0) return(names(running)[fresh[1]])
  logs <- log(vapply(running, function(entrant) shortfall_of(entrant$step, goal), 0))
  nearness <- logs * (1 - log1p(left / counts) / log1p(needs / counts))
  names(running)[c(which.min(replace(nearness, !is.finite(nearness), NA)), which.min(needs))[1]]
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
    # A posterior's outputs are ratios, and only its last tells the mass.
    if (!is.null(state$shift) && length(state$shift) < length(allowed)) {
      other$magnitude[] <- own$magnitude + sign(other$estimate - own$estimate)[length(allowed)]
    }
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
  alike <- !any(state$space$normal) && identical(state$scouted$axes, state$scouted$plain)
  if (is.null(boxes$step) || !alike) return(FALSE)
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
  if (entrant$engine == "sample") return(name != "sample" || is.null(state$entrants$learnt))
  if (name == "waves") return(step$outcome != "oscillates")
  if (step$outcome == "oscillates" && !is.null(state$entrants$waves)) return(FALSE)
  if (step$outcome %in% c("crowded", "rough") || any(step$unseen) && !is.null(state$entrants$learner)) return(FALSE)
  if (name != "boxes" || !step$outcome %in% c("pole", "diverges")) return(TRUE)
  step$outcome == "diverges" && is.null(state$entrants$lines)
}

#' The state with the `verdict` on an entrant's latest step that holds for the whole run
#' @inheritParams forecast
#' @param several Logical: has another entrant worked too?
#' @noRd
weigh_verdict <- function(state, name, several) {
  entrant <- state$entrants[[name]]
  state$verdict <- entrant$step$verdict %||% "open"
  if (state$verdict == "converged" && several) {
    if (!is_contradicted(name, state) && !(name == "sample" && has_missed_peak(state))) return(state)
    state$verdict <- "open"
    if (entrant$engine == "rule") state$entrants[[name]]$left <- "contradicted"
  } else if (state$verdict == "stalled") {
    state$entrants[[name]]$left <- "stalled"
    # No sample is to be believed once a rule has seen the integral diverge.
    for (other in if (identical(entrant$step$outcome, "diverges")) names(state$entrants)) {
      if (state$entrants[[other]]$engine != "rule") state$entrants[[other]]$left <- "diverges"
    }
    if (!is_final(entrant, name, state)) state$verdict <- "open"
  }
  state
}

#' The place of the entrant that is nearest the goal, among those that are believed
#' @inheritParams forecast
#' @noRd
best_entrant <- function(state) {
  short <- unlist(Map(function(entrant, name) {
    if (is.null(entrant$step) || name == "waves" && !is.null(entrant$left)) return(NA)
    if (identical(entrant$left, "diverges") || is_contradicted(name, state)) return(Inf)
    # Until its test, a sparse grid's error is only its own word.
    doubt <- if (name == "sparse" || any(entrant$step$heavy)) 8 else 1
    min(shortfall_of(entrant$step, state$goal) * doubt, 1e300)
  }, state$entrants, names(state$entrants)))
  c(which.min(short), 1)[[1]]
}
