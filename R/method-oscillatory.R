# Tails that oscillate. Under a smooth window that is many periods wide, the oscillations cancel exponentially fast,
# whatever their period (Ooura 2001, "A continuous Euler transformation and its application to the Fourier transform of
# a slowly decaying function"). The rest of the tail leaves an error that is a power of the window's width, and
# extrapolation removes it.
#
# The method first looks at the envelope of the tails. Each attempt then integrates under several windows at once, by
# the Gauss-Kronrod rule, and the next attempt has windows eight times as wide.

# The windows of one attempt, each twice as wide as the one before.
window_count <- 7

# The envelope is read at 32 points in each of 41 octaves of the distance.
envelope_octaves <- 41
envelope_points <- 32 * envelope_octaves

#' Build the method for oscillatory tails
#' @noRd
oscillatory_method <- function() {
  new_method(
    "rule", "Gauss-Kronrod rule under smooth windows",
    applies = function(problem) is_on_line(problem) && problem$space$upper - problem$space$lower == Inf,
    start = new_oscillatory_state, propose = propose_oscillatory, receive = receive_oscillatory,
    report = function(state, problem) if (state$totals$outcome != "oscillates") rule_step(state$totals),
    forecast = function(candidate, problem) {
      if (candidate$count > 0) candidate$count / 2 else tuning$oscillatory_cost * problem$space$group
    },
    continues = function(state, count, before) isTRUE(state$rule$count > 0) || state$totals$outcome == "oscillates",
    first_cost = function(problem) tuning$oscillatory_cost, takes_over = function(problem) "oscillates",
    resume = function(state, problem) if (is.finite(state$width)) begin_attempt(state, problem) else state,
    ending = "oscillates", spread = function(state) state$spread
  )
}

#' The first state of the oscillatory method
#'
#' `width` is the widest window's, and `rule` is the state of the attempt under way. `totals` is like the state of a
#' rule, and holds the result of the latest attempt, whose regions are in `spread`.
#' @inheritParams allows
#' @noRd
new_oscillatory_state <- function(problem) {
  space <- problem$space
  list(
    origin = min(max(0, space$lower), space$upper), infinite = is.infinite(c(space$lower, space$upper)),
    width = NA_real_, rule = NULL, totals = new_rule_state(gauss_kronrod_plan(problem)), spread = NULL
  )
}

#' Propose the points of the envelope, or those of the attempt under way
#' @param state A list from `new_oscillatory_state()`.
#' @inheritParams start_rule
#' @noRd
propose_oscillatory <- function(state, problem) {
  if (!is.null(state$rule)) return(propose_for_rule(state$rule))
  if (state$totals$count > 0) return(NULL)
  # Irrational offsets keep the points from falling on the zeros of a periodic function.
  distances <- 2^((seq_len(envelope_points) - (seq_len(envelope_points) * sqrt(0.3)) %% 1) / 32)
  new_request(matrix(state$origin + outer(distances, c(-1, 1)[state$infinite])), problem$space)
}

#' Receive the values of the envelope, or apply the windows to an attempt's values and advance its rule
#' @inheritParams propose_oscillatory
#' @inheritParams receive_ends
#' @noRd
receive_oscillatory <- function(state, request, values, problem) {
  state$totals$count <- state$totals$count + nrow(values)
  state$totals$names <- colnames(values)
  if (is.null(state$rule)) {
    envelopes <- matrix(apply(matrix(rowSums(abs(values)), 32), 2, max), envelope_octaves)
    state$width <- 64 * max(apply(envelopes, 2, steady_distance))
    return(if (is.na(state$width)) end_attempts(state, "oscillates") else begin_attempt(state, problem))
  }
  x <- request$x[, 1] - state$origin
  widths <- state$width / 2^((window_count - 1):0)
  windows <- stats::pnorm(8.5 * (1 - outer(abs(x) * state$infinite[1 + (x > 0)], widths, `/`)))
  windowed <- values[, rep(seq_len(ncol(values)), each = window_count), drop = FALSE] * c(windows)
  sides <- unname(cbind(windowed * (x <= 0), windowed * (x > 0)))
  state$rule <- cpp_advance_rule(state$rule, sides, window_setting(problem))
  if (is.null(state$rule$x)) finish_attempt(state, problem) else state
}

#' The distance past which an envelope falls steadily; `NA` if it does not fall to 0, as that of `sin(x)`
#' @param envelope Numeric vector, the largest magnitude in each octave.
#' @noRd
steady_distance <- function(envelope) {
  if (!isTRUE(all(is.finite(envelope)) && max(envelope[38:41]) <= 0.5 * max(envelope[26:29]))) return(NA_real_)
  # Any octave that stands out from the trend may hold a peak.
  logs <- log2(pmax(envelope, 1e-300))
  trend <- stats::runmed(diff(logs), 9)
  2^max(-1, which(diff(logs) > pmin(trend, 0) + 1.2) + 1)
}

#' The setting of the rule under the windows. Its tolerance is 1,000 times tighter, since extrapolation magnifies errors
#' @inheritParams allows
#' @noRd
window_setting <- function(problem) {
  setting <- rule_setting(problem)
  for (name in c("hoped", "needed")) {
    setting[[name]] <- new_tolerance(setting[[name]]$absolute / 1e3, setting[[name]]$relative / 1e3)
  }
  setting$search <- 0
  setting
}

#' Begin an attempt with the state's width, unless one is under way
#' @inheritParams propose_oscillatory
#' @noRd
begin_attempt <- function(state, problem) {
  if (!is.null(state$rule)) return(state)
  plan <- state$totals$plan
  plan$range[state$infinite] <- state$origin + c(-2, 2)[state$infinite] * state$width
  plan$hints <- plan$hints[plan$hints >= plan$range[1] & plan$hints <= plan$range[2]]
  state$rule <- cpp_advance_rule(new_rule_state(plan), NULL, window_setting(problem))
  state$totals$outcome <- "working"
  state
}

#' Extrapolate the integrals of an attempt, and then stop or begin the next attempt
#' @inheritParams propose_oscillatory
#' @noRd
finish_attempt <- function(state, problem) {
  rule <- state$rule
  if (!rule$outcome %in% c("met", "rounding", "memory")) return(end_attempts(state, "oscillates"))
  # Each matrix has a row for each window, and a column for each output below the origin and then above it.
  by_window <- lapply(rule[c("estimate", "error", "magnitude")], matrix, window_count)
  limits <- mapply(window_limit, asplit(by_window$estimate, 2), apply(by_window$error, 2, max))
  both_sides <- function(x) rowSums(matrix(x, ncol = 2))
  totals <- list(
    estimate = both_sides(limits[1, ]), error = both_sides(limits[2, ]),
    magnitude = both_sides(by_window$magnitude[window_count, ])
  )
  state$totals[names(totals)] <- totals
  state[c("width", "spread", "rule")] <- list(8 * state$width, rule_spread(rule), NULL)
  setting <- rule_setting(problem)
  wanted <- if (state$totals$count < setting$cheap) setting$hoped else setting$needed
  step <- rule_step(state$totals)
  modulus <- if (problem$complex) pair_parts(step)$modulus else abs(step$estimate)
  met <- totals$error <= pmax(wanted$absolute, wanted$relative * modulus)
  if (all(met)) return(end_attempts(state, "met"))
  if (all(met | totals$error <= tuning$rounding_share * totals$magnitude)) return(end_attempts(state, "rounding"))
  # An attempt costs eight times the one before, and is given up sooner if there is no sign of a limit.
  has_limit <- all(totals$error < Inf)
  goes_on <- rule$outcome != "memory" && state$width <= 2^45 && rule$count <= if (has_limit) 2^19 else 2^16
  if (goes_on) return(begin_attempt(state, problem))
  end_attempts(state, if (has_limit || rule$outcome == "memory") "memory" else "oscillates")
}

#' End the oscillatory method with an outcome
#' @inheritParams propose_oscillatory
#' @param outcome String.
#' @noRd
end_attempts <- function(state, outcome) {
  state$totals$outcome <- outcome
  state["rule"] <- list(NULL)
  state
}

#' The limit of integrals under widening windows, and its error, by Aitken's extrapolation twice over
#' @param sums Numeric vector, the integral under each window.
#' @param noise A number, the error of those integrals.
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
