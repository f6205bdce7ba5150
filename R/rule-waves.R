# Tails that oscillate. Under a smooth window that is many waves wide, the waves cancel exponentially fast, whatever
# their length (Ooura 2001, "A continuous Euler transformation and its application to the Fourier transform of a slowly
# decaying function"). What does not oscillate leaves a power of the window's width, which is extrapolated.

# The windows of one attempt, each twice as wide as the one before.
window_count <- 7

# 32 in each of 41 octaves.
envelope_points <- 32 * 41

#' The state after one more attempt, with windows eight times as wide
#' @inheritParams rule_evaluator
#' @param state A list from `new_rule_state()`, with `aims` and `limits`.
#' @noRd
wave_state <- function(integral, plan, state) {
  space <- plan$space
  values_at <- line_evaluator(integral, space)
  ends <- c(space$lower, space$upper)
  starts <- rep(min(max(0, ends[1]), ends[2]), 2)
  sides <- which(is.infinite(ends))
  if (state$count == 0) {
    envelopes <- lapply(sides, function(side) wave_envelope(values_at, starts[side], 2 * side - 3))
    state[c("count", "width")] <- list(length(sides) * envelope_points, 64 * max(vapply(envelopes, wave_start, 0)))
    if (is.na(state$width)) return(with_outcome(state, "oscillates"))
  }
  attempt <- windowed_integrals(
    values_at, plan, state, `[<-`(ends, sides, starts[sides] + c(-2, 2)[sides] * state$width)
  )
  state$count <- state$count + attempt$count
  if (!rule_outcomes[attempt$outcome] %in% c("met", "rounding")) return(with_outcome(state, "oscillates"))
  # A row for each window, a column for each output, and a layer for each side of the start.
  parts <- array(attempt$totals[-1], c(window_count, (length(attempt$totals) - 1) / (6 * window_count), 2, 3))
  limits <- apply(parts[, , , 1:2, drop = FALSE], 2:3, function(sums) window_limit(sums[, 1], max(sums[, 2])))
  totals <- c(rowSums(limits[1, , , drop = FALSE], dims = 2), rowSums(limits[2, , , drop = FALSE], dims = 2))
  size <- rowSums(parts[window_count, , , 3, drop = FALSE], dims = 2)
  state[c("totals", "names", "width")] <- list(c(state$count, totals, size), attempt$outputs, 8 * state$width)
  state$waiting <- 4 * attempt$count
  aim <- state$aims[[if (state$count < state$limits$cheap) 1 else length(state$aims)]]
  k <- seq_along(size)
  modulus <- if (aim$paired) row_norms(cbind(totals[k], totals[c(k, k)[k + length(k) / 2]])) else abs(totals[k])
  met <- totals[-k] <= pmax(aim$absolute, aim$relative * modulus)
  if (all(met | totals[-k] <= 1e-11 * size)) return(with_outcome(state, if (all(met)) "met" else "rounding"))
  most <- if (any(totals == Inf)) 2^16 else 2^19
  if (state$width > 2^45 || attempt$count > most) with_outcome(state, "oscillates") else state
}

#' The state of a rule that has ended
#' @inheritParams wave_state
#' @param outcome String, one of `rule_outcomes`.
#' @noRd
with_outcome <- function(state, outcome) `[<-`(state, c("outcome", "waiting"), list(match(outcome, rule_outcomes), 0))

#' The largest magnitude in each of 41 octaves of the distance from a point
#' @param values_at A function from `line_evaluator()`.
#' @param start A number.
#' @param way A number, -1 or 1.
#' @noRd
wave_envelope <- function(values_at, start, way) {
  distances <- 2^((seq_len(envelope_points) - (seq_len(envelope_points) * sqrt(0.3)) %% 1) / 32)
  apply(matrix(rowSums(abs(values_at(list(x = matrix(start + way * distances))))), 32), 2, max)
}

#' The distance past which an envelope falls steadily; `NA` if it does not fall to 0, as that of `sin(x)`
#' @param envelope Numeric vector from `wave_envelope()`.
#' @noRd
wave_start <- function(envelope) {
  if (!isTRUE(all(is.finite(envelope)) && max(envelope[38:41]) <= 0.5 * max(envelope[26:29]))) return(NA_real_)
  # Any octave that stands out from the trend may hold a peak.
  logs <- log2(pmax(envelope, 1e-300))
  trend <- stats::runmed(diff(logs), 9)
  2^max(-1, which(diff(logs) > pmin(trend, 0) + 1.2) + 1)
}

#' The state of a rule on the line for each output under each window, on each side of the start
#' @inheritParams wave_envelope
#' @inheritParams wave_state
#' @param range Numeric vector, the ends of the widest window.
#' @noRd
windowed_integrals <- function(values_at, plan, state, range) {
  start <- min(max(0, range[1]), range[2])
  endless <- is.infinite(c(plan$space$lower, plan$space$upper))
  widths <- state$width / 2^((window_count - 1):0)
  outputs <- NULL
  windowed <- function(points) {
    x <- points$x[, 1] - start
    values <- values_at(points)
    outputs <<- colnames(values)
    windows <- stats::pnorm(8.5 * (1 - outer(abs(x) * endless[1 + (x > 0)], widths, `/`)))
    both <- values[, rep(seq_len(ncol(values)), each = window_count), drop = FALSE] * c(windows)
    unname(cbind(both * (x <= 0), both * (x > 0)))
  }
  plan[c("scheme", "range", "hints")] <- list(
    "line", range, plan$hints[plan$hints >= range[1] & plan$hints <= range[2]]
  )
  aims <- lapply(state$aims, function(aim) new_aim(aim$absolute / 1e3, aim$relative / 1e3, FALSE))
  limits <- list(budget = state$limits$budget - state$count, turn = Inf, searched = 0, seconds = Inf)
  inner <- c(new_rule_state(), list(aims = aims, limits = utils::modifyList(state$limits, limits)))
  c(rule_rounds(plan, inner, windowed), list(outputs = outputs))
}

#' The limit of integrals under widening windows, and its error, by Aitken's extrapolation twice over
#' @param sums Numeric vector.
#' @param noise A number, their own error.
#' @noRd
window_limit <- function(sums, noise) {
  best <- c(sums[length(sums)], Inf)
  for (pass in 1:3) {
    steps <- diff(sums)
    n <- length(steps)
    ratios <- steps[-1] / steps[-n]
    settled <- abs(steps[n]) <= 4 * noise && abs(steps[n - 1]) <= 400 * noise
    shrinks <- isTRUE(abs(ratios[n - 1]) < 0.9)
    error <- if (settled) 5 * noise else if (shrinks) 10 * sum(abs(steps[n - 0:1])) + noise else Inf
    if (error < best[2]) best <- c(sums[n + 1], error)
    if (settled || !isTRUE(ratios[n - 1] > 0 && ratios[n - 1] < 0.9)) break
    sums <- sums[-(1:2)] + steps[-1] * ratios / (1 - ratios)
    noise <- noise * 4 / (1 - ratios[n - 1])^2
    if (!all(is.finite(sums))) break
  }
  best
}
