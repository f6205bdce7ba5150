# How well each round's map has done, when learning stops, and which map is frozen.

#' How a round has done: a list of its effective `size`, the logarithm of its `mass`, the relative `error` of that for
#' random points, the `share` of it that does not cancel, and its `score`
#'
#' The score is a standard error over the mass, times the root of the count. Eight replicates tell little, so theirs is
#' blended with that of random points.
#' @inheritParams output_sizes
#' @inheritParams log_heights
#' @noRd
score_round <- function(found, sizes) {
  logs <- log_heights(found, sizes)
  n <- length(logs)
  if (!any(logs > -Inf)) return(list(size = 0, mass = -Inf, error = Inf, share = 1, score = Inf, n = n))
  weights <- from_logs(logs)
  mass <- max(logs) - log(max(weights))
  values <- finite_or_zero(sign(found$factor) * exp(log(abs(found$factor)) + found$log - rep(sizes, each = n) - mass))
  parts <- rowsum(values, rep(seq_len(round_replicates), each = n / round_replicates))
  even <- sqrt(sum(scale(parts, scale = FALSE)^2) * round_replicates / (round_replicates - 1))
  random <- sqrt(sum(scale(values, scale = FALSE)^2))
  list(
    size = effective_count(weights), mass = mass - log(n), error = sqrt(max(sum(weights^2) - 1 / n, 0)),
    share = sum(abs(colSums(values))), score = even^0.65 * random^0.35 * sqrt(n), n = n
  )
}

#' The place of the best round so far, or `NULL` if none can be trusted
#'
#' A map that has lost a peak scores well, so one is passed over if another has clearly seen more mass.
#' @param tried A list, as in a learner's state.
#' @noRd
best_round <- function(tried) {
  field <- function(name) vapply(tried, `[[`, 0, name)
  trusted <- field("size") >= 30
  if (!any(trusted)) return(NULL)
  least <- max((field("mass") - 4 * field("error"))[trusted])
  whole <- trusted & field("mass") + 4 * field("error") + 1e-3 >= least
  which(whole)[which.min(field("score")[whole])]
}

#' About how many evaluations through a round's map would meet the goal
#' @param round A list from `score_round()`.
#' @param goal A list from `new_goal()`.
#' @param sizes Numeric vector from `output_sizes()`.
#' @noRd
needed_by <- function(round, goal, sizes) {
  relative <- if (is.null(goal$abs_tol)) goal$rel_tol %||% 5e-4 else goal$rel_tol %||% 0
  allowed <- max(relative * max(round$share, 0.01), exp(log(goal$abs_tol %||% 0) - round$mass - max(sizes %||% 0)))
  max(2 * round$n * (2.2 * round$score / sqrt(round$n) / allowed)^(1 / 0.65), 1024)
}

#' Is it time to stop learning?
#' @inheritParams round_points
#' @param needed A number from `needed_by()`.
#' @param settled Logical: is there a map to trust?
#' @noRd
is_learnt <- function(state, needed, settled) {
  rounds <- length(state$tried) - sum(state$reopened)
  spent <- state$count + state$waiting > state$limits$budget * (if (settled) 0.4 else 0.75)
  # More rounds are worth a try while sampling would cost far more than all the learning.
  patience <- if (needed > 64 * state$count) 3 else if (needed > 8 * state$count) 2 else 1
  spent || rounds >= 48 || isTRUE(state$stuck >= 3) ||
    rounds > 1 && (needed < 3 * state$waiting || state$idle >= patience)
}

#' The map to freeze: a list of it, `needed` and whether it `gains` on no map
#' @inheritParams round_points
#' @noRd
learnt_map <- function(plan, state) {
  hits <- vapply(state$tried, `[[`, 0, "size")
  best <- state$tried[[if (is.null(state$singular)) best_round(state$tried) %||% max(which(hits == max(hits))) else 1]]
  first <- state$tried[[1]]
  plain <- length(first$map$components) == 0 && first$size >= 30
  list(
    map = best$map, score = best$score, needed = if (best$size > 0) needed_by(best, state$goal, state$sizes) else Inf,
    gains = is.null(state$singular) && best$size > 0 && (!plain || best$score < first$score / 1.2)
  )
}
