# Learning a proposal in rounds. Each round draws fresh scrambled points from one map, scores the map by the error that
# they reach, and fits the next. After a round that shows a narrow peak, the learner searches for modes. Its best map
# must then pass the check for missed mass (R/learn-revision.R).

#' Build a learner
#'
#' Its `phase` is `"round"`, `"hints"`, `"modes"`, `"pole"`, `"check"` or `"finished"`. `count` is its evaluations.
#' * The next round has `size` points of the `map`. `tried` has each round's map and scores, and `rounds` the points of
#'   the last few. `log_sizes` weighs the outputs against each other.
#' * `idle` counts the rounds that have gained nothing, since the round at which learning was last `reopened`.
#' * `knots`, `mixture`, `frame` and `wins` are the starting values for `fit_maps()`.
#' * For an event, `level` is the distance that counts as a hit so far, in units of each output's `spreads`. `stalls`
#'   counts the rounds in which it has not moved.
#' * `search` is a search for modes that is under way. `searched`, `too_many_modes` and `singular` say what came of one,
#'   and `modes` has what it found. `varies`, `hits` and `first_value` tell an indicator from a function with slopes.
#' * `check` is a check that is under way. `checks` counts those so far, and `misses` those that found missed mass.
#'   `missed` has components for the latest of that mass, and `unreached` is the share that is still not covered.
#' @param scale A list from `new_normal_scale()`.
#' @param seed A number.
#' @param rare Logical: is the integrand an event?
#' @param hints Numeric matrix of points of the normal scale, or `NULL`.
#' @param modes A list of components that are known already, or `NULL`.
#' @param budget A number, the evaluations for learning and sampling together.
#' @noRd
new_learner <- function(scale, seed, rare, hints, modes, budget) {
  learner <- list(
    scale = scale, seed = seed, rare = rare, hints = hints, phase = "round", count = 0,
    size = min(first_round(scale$space$d), floor_power(max(budget / 4, 1))), map = new_learnt(scale, rare = rare),
    tried = list(), rounds = list(), log_sizes = NULL, idle = 0, reopened = 0, knots = NULL, mixture = NULL,
    frame = NULL, wins = 0, level = Inf, spreads = NULL, stalls = 0, search = NULL, searched = FALSE,
    too_many_modes = FALSE, singular = FALSE, modes = NULL, check = NULL, checks = 0, misses = 0, missed = list(),
    unreached = 0, varies = !is.null(modes), hits = 0, first_value = NULL
  )
  if (!is.null(modes)) learner <- with_modes(learner, modes)
  within_budget(learner, budget)
}

#' The number of points in the first round
#' @param d A number, the dimension.
#' @noRd
first_round <- function(d) min(max(floor_power(128 * d), tuning$first_round[1]), tuning$first_round[2])

#' The most points in any round
#' @inheritParams first_round
#' @noRd
largest_round <- function(d) min(floor_power(2^21 / d), tuning$largest_round)

#' Finish a learner whose next round would be too small to tell anything, or would leave no room for a sample
#' @param learner A list from `new_learner()`.
#' @inheritParams new_learner
#' @noRd
within_budget <- function(learner, budget) {
  most <- tuning$learning_share[["last"]] * budget
  if (learner$phase == "round" && (learner$size < 64 || learner$count + learner$size > most)) {
    learner$phase <- "finished"
  }
  learner
}

#' The request of a learner's phase
#' @inheritParams within_budget
#' @noRd
learner_request <- function(learner) {
  scale <- learner$scale
  switch(learner$phase,
    round = {
      d <- scale$space$d
      points <- pilot_points(learner$map, d, learner$size, learner$seed, length(learner$tried), tuning$round_replicates)
      normal_request(scale, points$y, kept = points)
    },
    check = check_request(learner$check),
    hints = normal_request(scale, learner$hints),
    modes = mode_search_request(learner$search, scale),
    pole = normal_request(scale, pole_points(found_modes(learner$search)$components[[1]]))
  )
}

#' Give a learner the answer to its request
#' @inheritParams within_budget
#' @inheritParams receive_for_rule
#' @noRd
teach_learner <- function(learner, request, values, problem) {
  learner$count <- learner$count + request$cost
  found <- if (!is.null(values)) split_logs(values)
  if (!is.null(found) && !learner$varies) learner <- with_variation(learner, found$factor[, 1])
  heights <- if (learner$phase != "round" && !is.null(found)) learner_heights(learner, found)
  if (learner$phase == "check") return(continue_learner_check(learner, request, heights, problem))
  learner <- switch(learner$phase,
    round = digest_round(learner, request$kept, found, problem),
    hints = begin_mode_search(learner, heights, problem$budget),
    modes = continue_learner_search(learner, heights, problem),
    pole = end_mode_search(learner, heights)
  )
  if (learner$phase == "modes" && nrow(learner$search$y) == 0) learner$phase <- "pole"
  learner <- within_budget(learner, learner$count + problem$budget)
  if (learner$phase == "finished") begin_learner_check(learner, problem) else learner
}

#' Note whether the integrand `varies` where it is not 0, and count those `hits`
#' @inheritParams teach_learner
#' @param factors Numeric vector, values of its first output.
#' @noRd
with_variation <- function(learner, factors) {
  factors <- factors[is.finite(factors) & factors != 0]
  if (learner$hits == 0 && length(factors) > 0) learner$first_value <- factors[1]
  learner$hits <- learner$hits + length(factors)
  learner$varies <- any(factors != learner$first_value)
  learner
}

#' The logarithm of the integrand that a learner fits its maps to
#' @inheritParams digest_round
#' @noRd
learner_heights <- function(learner, found) {
  if (!learner$rare) return(log_heights(found, learner$log_sizes))
  ifelse(rowSums(found$factor <= 0, na.rm = TRUE) == ncol(found$factor), found$log[, 1], -Inf)
}

#' Score a round, and decide what comes next
#' @inheritParams teach_learner
#' @param points A list from `pilot_points()`.
#' @param found A list from `split_logs()`.
#' @noRd
digest_round <- function(learner, points, found, problem) {
  found$log <- found$log - points$log_density
  if (learner$rare) {
    learner$spreads <- learner$spreads %||% apply(found$factor, 2, distance_spread)
    distance <- do.call(pmax.int, as_columns(unname(found$factor) / rep(learner$spreads, each = nrow(points$y))))
    distance[is.na(distance)] <- Inf
    # The earlier rounds can be pooled with this one only if they too have counted hits of the event itself.
    if (learner$level > 0) learner$rounds <- list()
    learner <- lower_level(learner, distance)
    logs <- ifelse(distance <= learner$level, found$log[, 1], -Inf)
    found <- list(factor = matrix(distance <= 0), log = found$log[, 1, drop = FALSE])
  } else {
    learner$log_sizes <- learner$log_sizes %||% output_sizes(found)
    logs <- log_heights(found, learner$log_sizes)
  }
  learner$tried <- c(learner$tried, list(c(score_round(found, learner$log_sizes %||% 0), list(map = learner$map))))
  learner$rounds <- with_round(learner$rounds, round_record(learner$map, points, logs + points$log_density))
  if (!any(logs > -Inf)) return(search_wider(learner, problem))
  if (learner$rare) return(plan_round(learner, problem))
  if (is_escaping(learner$scale, points$y, logs)) return(with_pole(learner))
  if (!needs_mode_search(learner, logs)) return(plan_round(learner, problem))
  if (is.null(learner$hints)) return(begin_mode_search(learner, NULL, problem$budget))
  learner$phase <- "hints"
  learner
}

#' Put a round before the earlier ones, of which the latest few are kept
#' @param rounds A list of lists from `round_record()`.
#' @param round Another such list.
#' @noRd
with_round <- function(rounds, round) {
  utils::head(c(list(round), rounds), if (ncol(round$y) > most_correlated) 2 else tuning$pooled_rounds)
}

#' Has a round shown a narrow peak, or has the user pointed at one? A search needs values that lead uphill
#' @inheritParams digest_round
#' @param logs Numeric vector, the logarithms of the round's weights.
#' @noRd
needs_mode_search <- function(learner, logs) {
  if (learner$searched) return(FALSE)
  is_peaked <- effective_count(from_logs(logs)) < length(logs) * tuning$peaked_share
  (is_peaked || !is.null(learner$hints)) && (learner$varies || learner$hits < 3)
}

#' Stop a learner that has found a pole. No map bounds the weights there, and one that missed the pole would score well
#' @inheritParams within_budget
#' @noRd
with_pole <- function(learner) {
  learner[c("singular", "phase")] <- list(TRUE, "finished")
  learner
}

#' The logarithm of each output's size; 0, so that all count alike, if the first round cannot estimate them
#' @inheritParams digest_round
#' @noRd
output_sizes <- function(found) {
  if (ncol(found$factor) == 1) return(0)
  sizes <- vapply(seq_len(ncol(found$factor)), function(k) {
    logs <- log_heights(list(factor = found$factor[, k], log = found$log[, k]))
    if (any(logs > -Inf)) c(max(logs) - log(max(from_logs(logs))), effective_count(from_logs(logs))) else c(0, Inf)
  }, c(0, 0))
  if (all(sizes[2, ] > 3)) sizes[1, ] else 0
}

#' The unit in which one output's distance from an event is measured
#' @param distance Numeric vector.
#' @noRd
distance_spread <- function(distance) {
  spread <- stats::IQR(distance[is.finite(distance)])
  if (isTRUE(spread > 0)) spread else 1
}

#' Move the level towards an event, so that an eighth of the points hit it, or later a thirty-second
#'
#' This is the cross-entropy method of Rubinstein (1997), "Optimization of computer simulation models with rare events".
#' @inheritParams within_budget
#' @inheritParams distance_spread
#' @noRd
lower_level <- function(learner, distance) {
  sorted <- sort(distance)
  n <- length(sorted)
  # Far out in a tail each round gains less, so fewer points are asked to hit.
  level <- sorted[n / if (length(learner$tried) < 6) 8 else 32]
  # Among ties, the level is the last value before them.
  if (level >= min(learner$level, sorted[n / 2])) level <- max(sorted[sorted < level], if (sorted[1] == level) level)
  learner$stalls <- if (learner$level > 0 && level >= 0.99 * learner$level) learner$stalls + 1 else 0
  learner$level <- if (learner$level == 0 || sum(sorted <= 0) > n / 16) 0 else max(level, 0)
  if (sum(sorted <= learner$level) > 0.9 * n && learner$level > 0) learner$stalls <- learner$stalls + 1
  learner
}

#' After a round that has seen nothing, plan one four times as large, with half of its points in the tails and corners
#' @inheritParams teach_learner
#' @noRd
search_wider <- function(learner, problem) {
  learner$size <- 4 * learner$size
  if (length(learner$map$components) == 0) {
    learner$map$defensive <- even_shares(new_learnt(learner$scale, rare = TRUE)$defensive, 1)
  }
  if (learner$size > min(problem$search / 4, (learner$count + problem$budget) / 3)) learner$phase <- "finished"
  learner
}

#' Begin a search for modes from the hints and the points of the last round
#' @inheritParams within_budget
#' @param heights Numeric vector, the logarithms at the hints; or `NULL`.
#' @param budget A number, the evaluations that are left.
#' @noRd
begin_mode_search <- function(learner, heights, budget) {
  round <- learner$rounds[[1]]
  most <- min(budget / 3, tuning$most_for_modes)
  learner$search <- new_mode_search(rbind(learner$hints, round$y), c(heights, round$heights), most)
  learner$phase <- "modes"
  learner
}

#' Advance a learner's mode search. It is given up if the integrand proves to be an indicator, which has no modes
#'
#' With hints it goes on all the same, since it then finds the size of the region that they point at.
#' @inheritParams teach_learner
#' @inheritParams continue_mode_search
#' @noRd
continue_learner_search <- function(learner, heights, problem) {
  if (!is.null(learner$hints) || learner$varies || learner$hits <= 3) {
    return(replace(learner, "search", list(continue_mode_search(learner$search, heights))))
  }
  learner[c("phase", "search")] <- list("round", NULL)
  plan_round(learner, problem)
}

#' End a mode search. The next map is a mixture at its modes, unless the main one is a pole
#' @inheritParams within_budget
#' @param heights Numeric vector, the logarithms at `pole_points()`.
#' @noRd
end_mode_search <- function(learner, heights) {
  found <- found_modes(learner$search)
  learner[c("search", "too_many_modes")] <- list(NULL, found$incomplete)
  if (is_pole(heights)) return(with_pole(learner))
  learner[c("phase", "size")] <- list("round", first_round(learner$scale$space$d))
  with_modes(learner, found$components)
}

#' A learner whose next map is a mixture at some modes
#' @inheritParams within_budget
#' @inheritParams new_learner
#' @noRd
with_modes <- function(learner, modes) {
  learner[c("frame", "mixture")] <- straight_frame(learner$scale, modes)
  learner[c("searched", "modes", "map")] <- list(TRUE, modes, new_learnt(learner$scale, learner$mixture, learner$frame))
  learner
}

#' Fit the next map, unless learning has done what it can or would cost more than it saves
#' @inheritParams teach_learner
#' @noRd
plan_round <- function(learner, problem) {
  tried <- learner$tried
  last <- length(tried)
  best <- best_round(tried)
  before <- best_round(tried[-last])
  gains <- identical(best, last) && (is.null(before) || tried[[last]]$score < 0.8 * tried[[before]]$score)
  settled <- !is.null(best) && !(learner$rare && learner$level > 0)
  learner$idle <- if (gains || !settled) 0 else learner$idle + 1
  needed <- if (settled) needed_by(tried[[best]], problem$goal, learner$log_sizes) else Inf
  size <- tried[[last]]$n
  d <- learner$scale$space$d
  grows <- if (settled) !gains && needed > 16 * learner$count else last %% 6 == 0 || learner$stalls > 0
  learner$size <- min(size * (1 + grows), largest_round(d))
  if (is_learnt(learner, needed, settled, learner$count + problem$budget, problem$is_dear)) {
    learner$phase <- "finished"
    return(learner)
  }
  explore <- learner$rare || learner$reopened > 0 ||
    if (settled) needed > 2 * learner$count else learner$searched && last > 2
  with_next_map(learner, explore, problem$is_dear || learner$searched || last > 1 && needed > tuning$far_goal)
}

#' Fit a learner's next map to its latest rounds
#' @inheritParams fit_maps
#' @noRd
with_next_map <- function(learner, explore, is_far) {
  size <- learner$rounds[[1]]$n
  is_moving <- learner$rare && learner$level > 0
  pool <- pool_rounds(learner$rounds, if (is_moving) size / 64 else min(size / 8, 40 + 6 * learner$scale$space$d))
  added <- covering(learner$missed, tuning$added_share)
  # The points past a level lie in an ever thinner layer, so a map fitted to them alone would advance ever more slowly.
  if (is_moving) {
    added <- list(new_defensive(rep(1, ncol(pool$y)), tuning$advancing_share, colSums(pool$weights * pool$y)))
  }
  fitted <- fit_maps(learner, pool, added, explore, is_far)
  learner[names(fitted)] <- fitted
  learner
}

#' Restart a finished learner from a given map, with rounds of about a given size
#'
#' The earlier rounds' scores have proved too good, so they are no longer trusted.
#' @inheritParams within_budget
#' @param map A list from `new_learnt()`.
#' @param size A number, about the points of its next round.
#' @noRd
reopen_learner <- function(learner, map, size) {
  size <- min(floor_power(max(size, tuning$first_round[1])), largest_round(learner$scale$space$d))
  learner[c("phase", "idle", "reopened", "map", "size")] <- list("round", -1, length(learner$tried), map, size)
  learner[c("tried", "wins")] <- list(lapply(learner$tried, replace, "size", 0), 0)
  learner
}
