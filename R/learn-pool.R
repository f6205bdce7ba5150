# Weighted points: the record of each round of learning, and how several rounds are pooled into one sample.

#' Weights that sum to 1, from their logarithms
#' @param logs Numeric vector.
#' @noRd
from_logs <- function(logs) {
  weights <- exp(logs - max(logs))
  weights / sum(weights)
}

#' The logarithm of a mean, from the logarithms of its terms
#' @inheritParams from_logs
#' @noRd
log_mean <- function(logs) if (max(logs) == -Inf) -Inf else max(logs) + log(mean(exp(logs - max(logs))))

#' The effective sample size of weights that sum to 1
#' @param weights Numeric vector.
#' @noRd
effective_count <- function(weights) 1 / sum(weights^2)

#' Temper weights: raise them to the highest power, up to 1, that leaves an effective sample size of `wanted`
#'
#' A map then moves towards a narrow or distant peak in steps that its points can support.
#' @inheritParams from_logs
#' @param wanted A number.
#' @noRd
tempered <- function(logs, wanted) {
  count <- function(power) effective_count(from_logs(power * logs))
  wanted <- min(wanted, length(logs) / 2)
  if (count(1) >= wanted) return(from_logs(logs))
  range <- c(-30, 0)
  for (step in 1:9) range[1 + (count(2^mean(range)) < wanted)] <- mean(range)
  from_logs(2^range[1] * logs)
}

#' Build a round, the record of some points that were drawn from one map. Only those with mass are kept
#'
#' Once a round has been thinned, each point stands for several. `log_count` is the logarithm of their number.
#' @param map A list from `new_learnt()`.
#' @param points A list from `pilot_points()`.
#' @param heights Numeric vector, the logarithm of the integrand at them.
#' @noRd
round_record <- function(map, points, heights) {
  kept <- which(heights > -Inf)
  list(
    map = map, n = length(heights), y = points$y[kept, , drop = FALSE], log_density = points$log_density[kept],
    heights = heights[kept], log_count = numeric(length(kept))
  )
}

#' Thin each class of a round's points to about `size`, so that it is quick to evaluate them under other maps
#' @param round A list from `round_record()`.
#' @param class Integer vector, a positive number for each point.
#' @param size A number.
#' @noRd
thin_round <- function(round, class, size) {
  chance <- pmin(size / tabulate(class), 1)[class]
  # Every k-th Sobol' point would be a poor sample. Multiples of the golden ratio bear no relation to those points.
  kept <- which((seq_along(class) * (sqrt(5) - 1) / 2) %% 1 < chance)
  round$log_count <- round$log_count - log(chance)
  for (field in c("y", "log_density", "heights", "log_count")) round[[field]] <- take_rows(round[[field]], kept)
  round
}

#' The logarithm of the volume that each point of a round stands for
#' @inheritParams thin_round
#' @noRd
log_volumes <- function(round) round$log_count - round$log_density - log(round$n)

#' Merge some rounds into one record, as if all their points came from the mixture of their maps
#'
#' A point that its own map hardly reached then does not outweigh the rest (Cornuet, Marin, Mira and Robert 2012,
#' "Adaptive multiple importance sampling").
#' @param rounds A list of lists from `round_record()`.
#' @noRd
merge_rounds <- function(rounds) {
  if (length(rounds) == 1) return(rounds[[1]])
  joined <- function(field) bind_blocks(lapply(rounds, `[[`, field))
  y <- joined("y")
  own_density <- joined("log_density")
  source <- rep(seq_along(rounds), lengths(lapply(rounds, `[[`, "heights")))
  counts <- vapply(rounds, `[[`, 0, "n")
  parts <- lapply(seq_along(rounds), function(k) {
    others <- cpp_learnt_density(rounds[[k]]$map, y[source != k, , drop = FALSE])
    replace(own_density, source != k, others) + log(counts[k] / sum(counts))
  })
  log_density <- log_heights(list(factor = 1, log = do.call(cbind, parts)))
  list(
    map = NULL, n = sum(counts), y = y, log_density = log_density, heights = joined("heights"),
    log_count = joined("log_count")
  )
}

#' Pool some rounds into one weighted sample
#'
#' Gives a list of the points `y`, their `heights` and `weights`, the effective `count`, and the `noise` of a mean.
#' @inheritParams merge_rounds
#' @param wanted A number, the least effective size.
#' @noRd
pool_rounds <- function(rounds, wanted) {
  all <- merge_rounds(rounds)
  weights <- tempered(all$heights + log_volumes(all), wanted)
  kept <- which(weights * length(weights) > 1e-4)
  weights <- weights[kept] / sum(weights[kept])
  count <- effective_count(weights)
  # Low-discrepancy points add little noise of their own, so only that of the weights is counted.
  noise <- sqrt(max(1 - count / all$n, 0.05) / count)
  list(y = all$y[kept, , drop = FALSE], heights = all$heights[kept], weights = weights, count = count, noise = noise)
}
