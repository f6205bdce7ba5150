# Quantiles and shortfalls from the pooled values of all replicates. A pool is a matrix of records, as
# src/analysis/pool.h describes them: a column of value, replicate and count for each.

whole_line <- c(-Inf, Inf)

#' The pool of some values
#' @param values Numeric vector.
#' @param replicate Numeric vector, that of each value.
#' @param replicates A number.
#' @noRd
pool_of <- function(values, replicate, replicates) {
  cpp_pool_merge(list(rbind(values, replicate, 1)), whole_line, replicates)
}

#' A function from ranks to the values of a pool, which are infinite past its ends or outside its windows
#' @param pool A pool.
#' @param windows Numeric vector, the ends of the windows in which it has kept every value.
#' @noRd
by_rank <- function(pool, windows) {
  values <- c(-Inf, pool[1, ], Inf)
  ends <- c(0, cumsum(pool[3, ]))
  function(rank, side) {
    value <- values[findInterval(rank, ends, left.open = TRUE) + 1]
    value[findInterval(value, windows) %% 2 == 0 & !value %in% windows] <- side * Inf
    value
  }
}

#' The rank of a quantile: the least whose share reaches the probability, as type 1 of [stats::quantile()]
#' @param n A number of values.
#' @param probs Numeric vector.
#' @noRd
quantile_rank <- function(n, probs) pmax(ceiling(n * probs * (1 - 4 * .Machine$double.eps)), 1)

#' Narrow the windows of values to keep, to ten Monte Carlo standard errors on each side of each quantile
#'
#' The quantiles of a larger sample are very unlikely to leave them.
#' @inheritParams by_rank
#' @inheritParams quantile_rank
#' @noRd
narrowed_windows <- function(pool, windows, probs) {
  n <- sum(pool[3, ])
  probs <- sort(probs)
  value_at <- by_rank(pool, windows)
  reach <- 10 * sqrt(n * probs * (1 - probs)) + 50
  old <- 2 * findInterval(value_at(quantile_rank(n, probs), NA), windows[c(TRUE, FALSE)])
  lower <- rev(cummin(rev(pmax(value_at(n * probs - reach, -1), windows[old - 1]))))
  upper <- cummax(pmin(value_at(n * probs + reach, 1), windows[old]))
  apart <- lower[-1] > upper[-length(upper)]
  c(rbind(lower[c(TRUE, apart)], upper[c(apart, TRUE)]))
}

#' Each replicate's total less its share of the grand total, scaled so that the squares sum to that total's variance
#' @param totals,sizes Numeric vectors, with a value for each replicate.
#' @noRd
replicate_residuals <- function(totals, sizes) {
  count <- sum(sizes > 0)
  (totals - sum(totals) * sizes / sum(sizes)) * sqrt(count / max(count - 1, 1))
}

#' The quantiles or shortfalls of one output
#'
#' Gives, for each probability, a list of the `estimate`, its `residuals`, and the `lower` and `upper` ends at each of
#' `end_factors`.
#' @inheritParams narrowed_windows
#' @param sizes Numeric vector, the points of each replicate.
#' @param extremes For shortfalls, a numeric vector from `extremes_of()`; and otherwise `NULL`.
#' @noRd
pooled_estimates <- function(pool, windows, probs, sizes, extremes = NULL) {
  value_at <- by_rank(pool, windows)
  quantiles <- value_at(quantile_rank(sum(sizes), probs), NA)
  if (anyNA(quantiles)) {
    fail(
      "A quantile has moved far from where the first points put it, among values that were not kept.",
      i = "If a variable that {.arg f} reads has changed, start again. Otherwise use scrambled points."
    )
  }
  Map(function(quantile, p, beyond) {
    if (is.null(extremes)) quantile_interval(quantile, p, beyond, sizes, value_at) else
      shortfall_interval(quantile, p, beyond, sizes, extremes)
  }, quantiles, probs, cpp_pool_beyond(pool, quantiles, length(sizes)))
}

#' A quantile's interval: find the interval of its rank, and read the ends off the pool, as in Woodruff (1952),
#' "Confidence intervals for medians and other position measures". This follows ties and skew, and needs no density
#' @inheritParams pooled_estimates
#' @param quantile,p Numbers.
#' @param beyond Numeric matrix from `cpp_pool_beyond()`.
#' @param value_at A function from `by_rank()`.
#' @noRd
quantile_interval <- function(quantile, p, beyond, sizes, value_at) {
  n <- sum(sizes)
  # At an atom, the share of values beyond the quantile differs from the probability, so the variance is rescaled.
  deviation <- function(counts) {
    share <- sum(counts) / n
    variance <- sum(replicate_residuals(counts, sizes)^2) * p * (1 - p) / (share * (1 - share))
    # Even if all replicates give the same count, the quantile may lie anywhere between two values, so 1 is added.
    sqrt(finite_or_zero(variance) + 1)
  }
  list(
    estimate = quantile, residuals = replicate_residuals(beyond[2, ], sizes),
    lower = value_at(round(n * p + 0.5 - end_factors * deviation(beyond[1, ]) - 1e-6), -1),
    upper = pmax(value_at(round(n * p + 0.5 + end_factors * deviation(beyond[2, ])), 1), quantile)
  )
}

#' The shortfall as the quantile plus the mean excess over it, which is right at an atom too (Rockafellar and Uryasev
#' 2002, "Conditional value-at-risk for general loss distributions")
#'
#' A sample that has missed the largest values falls short and varies little, so the upper end is widened by the
#' skewness of those, as in Johnson's (1978) "Modified t tests and confidence intervals for asymmetrical populations".
#' @inheritParams quantile_interval
#' @inheritParams pooled_estimates
#' @noRd
shortfall_interval <- function(quantile, p, beyond, sizes, extremes) {
  n <- sum(sizes)
  share <- n * (1 - p)
  residuals <- replicate_residuals(beyond[3, ], sizes) / share
  excesses <- pmax(extremes - quantile, 0) / (1 - p)
  error <- floored_error(row_norms(t(residuals)), as.matrix(excesses), sizes)$std_error
  top <- utils::tail(excesses, 4 * length(sizes) + 1)
  top <- (top - top[1]) / n
  skewness <- finite_or_zero(sum((top / row_norms(t(top)))^3))
  estimate <- quantile + sum(beyond[3, ]) / share
  list(
    estimate = estimate, residuals = residuals, lower = estimate - end_factors * error,
    upper = estimate + (end_factors + skewness * end_factors^2 / 3) * error + if (share < 2) Inf else 0
  )
}

#' Standard errors of means raised to their floors, as in R/sampling-floor.R: a list of `std_error` and `heavy`
#' @param std_error Numeric vector.
#' @param extremes Numeric matrix from `extremes_of()`.
#' @inheritParams pooled_estimates
#' @noRd
floored_error <- function(std_error, extremes, sizes) {
  n <- sum(sizes)
  found <- cpp_floors(extremes, NULL, n, min(length(sizes), 16), std_error, NULL, c(1, 1) / n, FALSE, TRUE)
  list(std_error = pmax(std_error, found$floor), heavy = found$heavy)
}

#' Combine estimates from `pooled_estimates()` into a step
#' @param estimates A list of lists from `pooled_estimates()`.
#' @inheritParams pooled_estimates
#' @param ... Further arguments of `new_step()`.
#' @noRd
pooled_step <- function(estimates, sizes, ...) {
  field <- function(name) do.call(rbind, lapply(estimates, `[[`, name))
  ends <- list(lower = field("lower"), upper = field("upper"))
  df <- sum(sizes > 0) - 1
  two <- which(end_factors >= 2)[1]
  std_error <- (ends$upper[, two] - ends$lower[, two]) / 4
  cor <- correlations_from(field("residuals"))
  new_step(
    c(field("estimate")), sum(sizes), if (df > 0) std_error else NA * std_error, cor = cor, df = df, ends = ends, ...
  )
}

#' The evaluations that put ten values beyond each quantile, or twenty in each shortfall
#' @inheritParams quantile_rank
#' @param shortfall Logical.
#' @noRd
needed_for <- function(probs, shortfall) {
  ceiling(signif(if (shortfall) 20 / (1 - probs) else 10 / pmin(probs, 1 - probs), 9))
}

#' The note that `n` is too small for some probability, also raised as a warning if `warn`; or `NULL`
#' @param needed Numeric vector from `needed_for()`.
#' @inheritParams quantile_rank
#' @param warn Logical: raise the warning?
#' @noRd
too_few_for <- function(needed, probs, n, warn = FALSE) {
  if (max(needed) <= n) return(NULL)
  farthest <- format(probs[which.max(needed)], digits = 15)
  text <- sprintf("With n = %s there are too few runs for the probability %s.", format_count(n), farthest)
  if (warn) {
    caution(
      text,
      i = "It needs at least {format_count(max(needed))}: try {.code n = 2^{ceiling(log2(max(needed)))}}.",
      class = "quasimc_too_few"
    )
  }
  text
}

#' Probabilities as percentages
#' @inheritParams quantile_rank
#' @noRd
percent_names <- function(probs) paste0(format_each(100 * probs, 12), "%")

#' Check the argument `probs`
#' @param probs The value given.
#' @noRd
check_probs <- function(probs) {
  as.double(check_elements(check_numbers(probs, "probs"), probs > 0 & probs < 1, "probs", "above 0 and below 1"))
}
