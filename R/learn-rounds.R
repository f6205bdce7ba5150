# Learning in rounds. Each sends fresh scrambled points through one map, scores it by the error that they reach, and
# fits the next. No round enters the estimate: the best map is frozen, and sampled afresh.

# A round has this many replicates.
round_replicates <- 8

#' What a learner is to do
#' @param view A list from `new_view()`.
#' @param seed A number.
#' @param rare Logical: is the integrand an event?
#' @param hints Numeric matrix of points of the normal scale, or `NULL`.
#' @param peaks A list of components that are known already, or `NULL`.
#' @noRd
new_learning_plan <- function(view, seed, rare, hints = NULL, peaks = NULL) {
  list(view = view, space = view$space, seed = seed, rare = rare, hints = hints, peaks = peaks)
}

#' The points of a first round
#' @param d A number.
#' @noRd
first_round <- function(d) min(max(floor_power(128 * d), 1024), 8192)

#' The state of a learner before any evaluation
#'
#' `map` is that of the next round, which has `waiting` points; none once it has finished. `tried` has each round's map
#' and scores, and `rounds` the points of the last few. `level` is the distance from an event that counts as a hit so
#' far.
#' @param plan A list from `new_learning_plan()`.
#' @noRd
new_learning_state <- function(plan) {
  state <- list(
    map = new_learnt(plan$view, rare = plan$rare), count = 0, waiting = first_round(plan$space$d), tried = list(),
    rounds = list(), level = Inf, idle = 0, searched = FALSE
  )
  if (is.null(plan$peaks)) state else with_peaks(plan, state, plan$peaks)
}

#' The points of the next round
#' @inheritParams new_learning_state
#' @param state A list from `new_learning_state()`.
#' @noRd
round_points <- function(plan, state) {
  pilot_points(state$map, plan$space$d, state$waiting, plan$seed, length(state$tried), round_replicates)
}

#' The values that a round needs at some points, as a matrix: the factors, and then their logarithms
#' @inheritParams view_values
#' @noRd
round_values <- function(integral, view, y) {
  found <- view_values(integral, view, y, weight_alone = TRUE)
  zeros <- matrix(0, nrow(y), max(NCOL(found$factor), NCOL(found$log)))
  unname(cbind(zeros + found$factor, zeros + found$log - rep(integral$integrand$shift %||% 0, each = nrow(y))))
}

#' Take in a round, and plan the next or finish
#' @inheritParams round_points
#' @param values Numeric matrix from `round_values()`.
#' @noRd
digest_round <- function(plan, state, values) {
  k <- seq_len(ncol(values) / 2)
  found <- list(factor = values[, k, drop = FALSE], log = values[, -k, drop = FALSE] - state$points$log_density)
  points <- state$points
  state$points <- state$values <- NULL
  state$count <- state$count + nrow(values)
  if (plan$rare) {
    state <- lower_level(state, found$factor)
    distance <- state$distance
    state$distance <- NULL
    logs <- ifelse(distance <= state$level, found$log[, 1], -Inf)
    found <- list(factor = matrix(distance <= 0), log = found$log[, 1, drop = FALSE])
    if (state$level > 0) state$rounds <- list()
  } else {
    state$sizes <- state$sizes %||% output_sizes(found)
    logs <- log_heights(found, state$sizes)
  }
  state$tried <- c(state$tried, list(c(score_round(found, state$sizes %||% 0), list(map = state$map))))
  state$rounds <- c(list(c(points, list(logs = logs))), utils::head(state$rounds, 2))
  if (!any(logs > -Inf)) return(search_wider(state))
  if (!plan$rare && is_escaping(plan$view, points$y, logs)) return(with_pole(state))
  peaked <- effective_count(from_logs(logs)) < length(logs) / 25
  varies <- length(unique(found$factor[logs > -Inf, 1])) > 1 || sum(logs > -Inf) < 3
  if (!plan$rare && !state$searched && varies && (peaked || !is.null(plan$hints))) {
    return(`[[<-`(state, "to_climb", logs + points$log_density))
  }
  plan_round(plan, state)
}

#' The state of a learner that has found a pole, and gives up
#' @inheritParams round_points
#' @noRd
with_pole <- function(state) `[<-`(state, c("singular", "waiting"), list(TRUE, 0))

#' The logarithm of each output's size, where a first round can tell them; otherwise they count alike
#' @param found A list as from `view_values()`, of weights.
#' @noRd
output_sizes <- function(found) {
  if (ncol(found$factor) == 1) return(0)
  sizes <- vapply(seq_len(ncol(found$factor)), function(k) {
    logs <- log_heights(list(factor = found$factor[, k], log = found$log[, k]))
    if (any(logs > -Inf)) c(max(logs) - log(max(from_logs(logs))), effective_count(from_logs(logs))) else c(0, Inf)
  }, c(0, 0))
  if (all(sizes[2, ] > 3)) sizes[1, ] else 0
}

#' Move the level towards an event, as in the cross-entropy method (Rubinstein 1997, "Optimization of computer
#' simulation models with rare events"). The state gains each point's `distance`
#' @inheritParams round_points
#' @param distances Numeric matrix, those of each output.
#' @noRd
lower_level <- function(state, distances) {
  distances[is.na(distances)] <- Inf
  state$spreads <- state$spreads %||% apply(distances, 2, function(own) {
    spread <- stats::IQR(own[is.finite(own)])
    if (isTRUE(spread > 0)) spread else 1
  })
  state$distance <- do.call(pmax.int, as_columns(distances / rep(state$spreads, each = nrow(distances))))
  sorted <- sort(state$distance)
  level <- sorted[length(sorted) / 8]
  # Among ties, the level is the last value before them.
  if (level >= min(state$level, sorted[length(sorted) / 2])) {
    level <- max(sorted[sorted < level], if (sorted[1] == level) level)
  }
  state$stuck <- if (level > 0 && level >= 0.99 * state$level) sum(state$stuck, 1) else 0
  state$level <- if (state$level == 0 || sum(sorted <= 0) > length(sorted) / 16) 0 else max(level, 0)
  if (sum(sorted <= state$level) > 0.9 * length(sorted) && state$level > 0) state$stuck <- sum(state$stuck, 1)
  state
}

#' After a round that has seen nothing, a larger one
#' @inheritParams round_points
#' @noRd
search_wider <- function(state) {
  larger <- 4 * state$waiting
  `[[<-`(state, "waiting", if (larger <= min(state$limits$searched / 4, state$limits$budget / 3)) larger else 0)
}

#' Climb to the peaks from the last round's points, and try them next
#' @inheritParams round_points
#' @param integral A list from `new_integral()`.
#' @noRd
climb_round <- function(integral, plan, state) {
  sizes <- state$sizes + (integral$integrand$shift %||% 0)
  heights <- function(y) log_heights(view_values(integral, plan$view, y, weight_alone = TRUE), sizes)
  y <- rbind(plan$hints, state$rounds[[1]]$y)
  logs <- c(if (!is.null(plan$hints)) heights(plan$hints), state$to_climb)
  found <- find_peaks(heights, y, logs, min((state$limits$budget - state$count) / 3, 2^17))
  state$to_climb <- NULL
  state$count <- state$count + found$count + NROW(plan$hints)
  state$count <- state$count + 3
  state$crowded <- found$crowded
  # No map bounds the weights at a pole, and one that hides it would pass for good.
  if (is_pole(heights, found$components[[1]])) return(with_pole(state))
  state$waiting <- first_round(plan$space$d)
  with_peaks(plan, state, found$components)
}

#' The state with some peaks as its next map
#' @inheritParams round_points
#' @param peaks A list of components.
#' @noRd
with_peaks <- function(plan, state, peaks) {
  state[c("frame", "mixture")] <- straight_frame(plan$view, peaks)
  `[<-`(state, c("searched", "map"), list(TRUE, new_learnt(plan$view, state$mixture, state$frame)))
}

#' Fit the next map, unless learning has done what it can or would cost more than it saves
#' @inheritParams round_points
#' @noRd
plan_round <- function(plan, state) {
  last <- length(state$tried)
  best <- best_round(state$tried)
  before <- best_round(state$tried[-last])
  gains <- identical(best, last) && (is.null(before) || state$tried[[last]]$score < 0.8 * state$tried[[before]]$score)
  settled <- !is.null(best) && !(plan$rare && state$level > 0)
  state$idle <- if (gains || !settled) 0 else state$idle + 1
  needed <- if (settled) needed_by(state$tried[[best]], state$goal, state$sizes) else Inf
  size <- state$tried[[last]]$n
  grows <- if (settled) !gains && needed > 16 * state$count else last %% 6 == 0 || isTRUE(state$stuck > 0)
  state$waiting <- min(size * (1 + grows), floor_power(2^21 / plan$space$d), 2^16)
  if (is_learnt(state, needed, settled)) return(`[[<-`(state, "waiting", 0))
  pool <- pool_rounds(state$rounds, if (plan$rare) size / 64 else min(size / 8, 40 + 6 * plan$space$d))
  explore <- plan$rare || settled && needed > 2 * state$count || state$searched && last > 2 && !settled
  fitted <- fit_maps(plan$view, pool, state, plan$rare, explore)
  state[names(fitted)] <- fitted
  state
}
