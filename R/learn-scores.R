# How well each round's map has done, when learning stops, and which map is frozen.

#' Score a round of learning
#'
#' Gives a list of its effective `size`, the logarithm of its `mass`, the relative `error` of the mass for random
#' points, the `share` of the mass that does not cancel, its `score`, and its `n` points.
#'
#' The score is the relative standard error times the square root of `n`. The error from a few replicates is noisy, so
#' it is blended with that of random points.
#' @inheritParams output_sizes
#' @inheritParams log_heights
#' @noRd
score_round <- function(found, sizes) {
  logs <- log_heights(found, sizes)
  n <- length(logs)
  if (!any(logs > -Inf)) return(list(size = 0, mass = -Inf, error = Inf, share = 1, score = Inf, n = n))
  weights <- from_logs(logs)
  replicates <- tuning$round_replicates
  mass <- max(logs) - log(max(weights))
  values <- finite_or_zero(sign(found$factor) * exp(log(abs(found$factor)) + found$log - rep(sizes, each = n) - mass))
  parts <- rowsum(values, rep(seq_len(replicates), each = n / replicates))
  even <- sqrt(sum(scale(parts, scale = FALSE)^2) * replicates / (replicates - 1))
  random <- sqrt(sum(scale(values, scale = FALSE)^2))
  list(
    size = effective_count(weights), mass = mass - log(n), error = sqrt(max(sum(weights^2) - 1 / n, 0)),
    share = sum(abs(colSums(values))), score = even^0.65 * random^0.35 * sqrt(n), n = n
  )
}

#' The indices of the rounds that can be trusted
#'
#' A map that has lost a peak scores well, so its round is left out if another has clearly seen more mass.
#' @param tried A list, as in a learner's state.
#' @noRd
trusted_rounds <- function(tried) {
  field <- function(name) vapply(tried, `[[`, 0, name)
  is_large <- field("size") >= tuning$trusted_round
  least <- max((field("mass") - 4 * field("error"))[is_large], -Inf)
  which(is_large & field("mass") + 4 * field("error") + 1e-3 >= least)
}

#' The index of the best round so far, or `NULL` if none can be trusted
#' @inheritParams trusted_rounds
#' @noRd
best_round <- function(tried) {
  trusted <- trusted_rounds(tried)
  if (length(trusted) > 0) trusted[which.min(vapply(tried[trusted], `[[`, 0, "score"))]
}

#' About how many evaluations would meet the goal, with a round's map as the proposal
#' @param round A list from `score_round()`.
#' @param goal A list from `new_goal()`.
#' @param sizes Numeric vector from `output_sizes()`.
#' @noRd
needed_by <- function(round, goal, sizes) {
  relative <- if (is.null(goal$abs_tol)) goal$rel_tol %||% tuning$default_tolerance else goal$rel_tol %||% 0
  absolute <- exp(log(goal$abs_tol %||% 0) - round$mass - max(sizes %||% 0))
  allowed <- max(relative * max(round$share, 0.01), min(absolute, goal$flank))
  max(round$n * (expected_error(round, round$n) / allowed)^(1 / 0.65), 1024)
}

#' The relative error that `n` points through a round's map are expected to reach
#' @inheritParams needed_by
#' @param n A number.
#' @noRd
expected_error <- function(round, n) 2.2 * round$score / sqrt(round$n) * (2 * round$n / n)^0.65

#' Is it time to stop learning?
#' @inheritParams within_budget
#' @param needed A number from `needed_by()`.
#' @param settled Logical: is there a map to trust?
#' @param is_dear Logical: is the integrand called for one point at a time?
#' @noRd
is_learnt <- function(learner, needed, settled, budget, is_dear) {
  rounds <- length(learner$tried) - learner$reopened
  spent <- learner$count + learner$size > budget * tuning$learning_share[[if (settled) "settled" else "unsettled"]]
  # More rounds are worth a try while sampling would cost far more than all the learning.
  patience <- if (needed > 64 * learner$count) 3 else if (needed > 8 * learner$count) 2 else 1
  # The first rounds that reach a rare event have few effective points, and later fits gain from pooling them.
  if (learner$rare) patience <- 2 * patience - 1
  enough <- tuning$enough_learnt[[if (is_dear || learner$rare || learner$searched) "hard" else "easy"]]
  spent || rounds >= tuning$most_rounds || learner$stalls >= 3 ||
    rounds > 1 && (needed < enough * learner$size || learner$idle >= patience)
}

#' The proposal to freeze: a list of its `map`, its `score`, and whether it `gains` over sampling without a learnt map
#' @inheritParams within_budget
#' @noRd
best_proposal <- function(learner) {
  tried <- learner$tried
  if (length(tried) == 0) return(list(map = learner$map, score = Inf, gains = FALSE))
  hits <- vapply(tried, `[[`, 0, "size")
  best <- tried[[if (learner$singular) 1 else best_round(tried) %||% max(which(hits == max(hits)))]]
  first <- tried[[1]]
  plain_serves <- length(first$map$components) == 0 && 1 %in% trusted_rounds(tried)
  gains <- !learner$singular && best$size > 0 && (!plain_serves || best$score < first$score / tuning$least_gain)
  c(best, list(gains = gains))
}
