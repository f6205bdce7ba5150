# How the means and the variances of a multilevel estimate fall from level to level, and the bias that follows. A number
# has the rate r if it falls as 2^(-r * level). See Giles (2015), "Multilevel Monte Carlo methods".

# The evidence for these constants is the table {multilevel} of `make coverage`.
rate_tuning <- list(
  # A mean counts as known if it is this many standard errors from 0. It is negligible under this share of the sampling
  # error, or of the values themselves, which is rounding.
  significant = 3, negligible = 1e-3, rounding = 1e-12,
  # The rate of the means is one of `grid`. Better known means weigh more, up to `precise` standard errors from 0.
  grid = seq(-2, 8, by = 0.02), precise = 20,
  # The rate of the variances is fitted to this many of the last levels.
  fitted_levels = 4,
  # With a lower rate than `stalled`, means or variances do not shrink. The `least` rate of a sound scheme is met at a
  # barrier, and the `usual` one is that of Euler's and Milstein's. A higher rate counts only if the last means keep
  # their sign, and only up to `steady`, since a mean that is about to change its sign seems to fall very fast.
  stalled = 0.15, least = 0.25, usual = 1, steady = 2,
  # Means that fall as the level to the power -p have the slowing 1 / p. Under the least, the factor of safety covers
  # it. The most is met if the bias falls as the root of the step, and each level adds the same number of steps.
  least_slowing = 0.2, most_slowing = 2 / 3,
  # The factor of safety that Roache (1998), "Verification and Validation in Computational Science and Engineering",
  # recommends for an error that is extrapolated at an observed rate.
  safety = 1.25
)

#' The rate of the means: a numeric vector of the `best` fit, a `low` rate a standard error below, and a `high` one two
#' above. They are `NA` if the last three known means do not have one sign, since two errors may then be cancelling
#'
#' The fit is to those three means and all after them. The later ones are too noisy for a logarithm, and yet show that
#' the means have gone on falling. So the fit is to the means themselves, by a search over the rate.
#' @param means,errors Numeric vectors, for the levels from 1 on.
#' @param known Logical vector: is each mean known to differ from 0?
#' @noRd
rate_of_means <- function(means, errors, known) {
  anchors <- utils::tail(which(known), 3)
  if (abs(sum(sign(means[anchors]))) < 3) return(c(low = NA_real_, best = NA_real_, high = NA_real_))
  level <- anchors[1]:length(means)
  sizes <- means[level] * sign(means[anchors[1]])
  scale <- pmax.int(errors[level], abs(sizes) / rate_tuning$precise, rate_tuning$rounding * max(sizes))
  rates <- rate_tuning$grid
  shapes <- 2^outer(level[1] - level, rates) * (max(sizes) / scale)
  explained <- pmax.int(colSums(shapes * sizes / scale), 0)^2 / colSums(shapes^2)
  # The chi-squared of each rate, less that of the best.
  misfit <- max(explained) - explained
  c(low = min(rates[misfit <= 1]), best = rates[which.min(misfit)], high = max(rates[misfit <= 4]))
}

#' The rate at which to extrapolate the means
#' @param fitted A number.
#' @param last Numeric vector, the last three means, with `NA` for any that are not known.
#' @noRd
cautious_rate <- function(fitted, last) {
  ratios <- last[-length(last)] / last[-1]
  most <- rate_tuning$usual
  if (length(ratios) == 2 && isTRUE(all(ratios > 2^most))) most <- min(log2(ratios), rate_tuning$steady)
  max(min(fitted, most), rate_tuning$stalled)
}

#' The sum of all later means over the last mean, if the means clearly fall more and more slowly; otherwise 0
#'
#' That happens if each level adds steps and does not double them. The means then fall as a power of the level, and a
#' fixed rate would understate their sum. Let a mean's `reach` be its size over its drop from the mean before. That is
#' constant at a fixed rate, and for a power it grows by a constant `slowing` with each level, as in Raabe's test. It is
#' measured over the earlier and the later half of the levels, since the noise would hide it between neighbours.
#' @inheritParams rate_of_means
#' @noRd
slowed_sum <- function(means, errors, known) {
  half <- (length(means) - 1) %/% 2
  ends <- length(means) - 2:0 * half
  ratios <- means[ends[1:2]] / means[ends[2:3]]
  if (!isTRUE(all(known[ends], ratios > 1))) return(0)
  reach <- 1 / (ratios^(1 / half) - 1)
  slowing <- diff(reach) / half
  # These are the derivatives of the slowing by the logarithms of the three means, apart from their signs.
  slopes <- reach * (1 + reach) / half^2
  slopes <- c(slopes[1], sum(slopes), slopes[2])
  if (slowing < max(sqrt(sum((slopes * errors[ends] / means[ends])^2)), rate_tuning$least_slowing)) return(0)
  slowing <- min(slowing, rate_tuning$most_slowing)
  next_reach <- reach[2] + slowing * (half + 1) / 2
  next_reach / (1 - slowing)
}

#' The bias of one output beyond the last level
#'
#' If the means have the rate r, those of the missing levels add up to the last one over 2^r - 1. The last mean can be
#' small by chance, so the two before it are extrapolated too. Each is first raised by its standard error, and the
#' largest result is taken. With fewer than three levels, or means that do not shrink, the bias is infinite.
#'
#' Gives a list of the `bias`; the part of it that is `certain`, in that more points would not remove it; the `noise`
#' that each level's standard error adds to it; the fitted `rate`; and whether the means have `stalled`.
#' @inheritParams error_of_rare
#' @param variance_rate A number, a low estimate of the rate of the variances; or `NA`.
#' @noRd
level_bias <- function(levels, j, variance_rate) {
  means <- levels$mean[-1, j]
  errors <- levels$std_error[-1, j]
  count <- length(means)
  noise <- numeric(count + 1)
  if (count < 2) return(list(bias = Inf, certain = Inf, noise = noise, rate = NA_real_, stalled = FALSE))
  least <- max(rate_tuning$negligible * levels$std_error[, j], rate_tuning$rounding * levels$magnitude[, j])
  known <- abs(means) > pmax.int(rate_tuning$significant * errors, least)
  last <- max(count - 2, 1):count
  rates <- of_sizes <- rate_of_means(means, errors, known)
  if (anyNA(rates)) {
    of_sizes <- rate_of_means(abs(means), errors, known)
    # The means of a sound scheme fall at least as fast as the spread of its differences.
    low <- min(max(variance_rate / 2, rate_tuning$least, na.rm = TRUE), of_sizes[["low"]], na.rm = TRUE)
    rates <- c(low = low, high = rate_tuning$usual)
  }
  factors <- function(fitted) {
    rate <- cautious_rate(fitted, ifelse(known, means, NA)[last])
    rate_tuning$safety * 2^(rate * (last - count)) / (2^rate - 1)
  }
  factor <- factors(rates[["low"]])
  factor[length(last)] <- max(factor[length(last)], rate_tuning$safety * slowed_sum(means, errors, known))
  extrapolated <- factor * (abs(means) + errors)[last]
  largest <- which.max(extrapolated)
  noise[last[largest] + 1] <- (factor * errors[last])[largest]
  stalled <- all(known[last]) && isTRUE(
    all(of_sizes[c("best", "high")] < c(rate_tuning$stalled, 2 * rate_tuning$least))
  )
  list(
    bias = if (stalled) Inf else extrapolated[largest],
    certain = max(factors(rates[["high"]]) * (known * (abs(means) - errors))[last]),
    noise = noise, rate = of_sizes[["best"]], stalled = stalled
  )
}

#' The rate of the last variances by weighted least squares: a numeric vector of the `best` fit, and a `low` rate two
#' standard errors below. They are `NA` if fewer than two levels count
#' @param spread Numeric vector, the standard deviations of the levels from 1 on.
#' @param weight Numeric vector, the precision of the logarithm of each variance, or 0 to leave it out.
#' @noRd
rate_of_variances <- function(spread, weight) {
  level <- utils::tail(which(weight > 0), rate_tuning$fitted_levels)
  if (length(level) < 2) return(c(best = NA_real_, low = NA_real_))
  weight <- weight[level]
  centred <- level - sum(weight * level) / sum(weight)
  best <- -2 * sum(weight * centred * log2(spread[level])) / sum(weight * centred^2)
  c(best = best, low = best - 2 / (log(2) * sqrt(sum(weight * centred^2))))
}

#' How the variance of one output's differences falls: a list of its `rate`, a `low` one, and whether it has `stalled`
#'
#' A sound scheme for a rough model can have a very low rate at fine levels. So a low rate counts only if the variance
#' has never fallen by half, or if the function draws random numbers. Differences that vary more than the output itself
#' count unless they clearly shrink, since they vary that much when the two levels are independent.
#' @inheritParams error_of_rare
#' @param draws Logical: does the function draw random numbers?
#' @noRd
level_coupling <- function(levels, j, draws) {
  spread <- levels$spread[-1, j]
  least <- max(rate_tuning$negligible * levels$value_spread[, j], rate_tuning$rounding * levels$magnitude[, j])
  known <- spread > least
  # A variance is at least as well known as if it came from this many differences of the largest size.
  count <- levels$n[-1] * (spread / levels$predicted[-1, j])^2
  rates <- rate_of_variances(spread, ifelse(known, pmin.int(count, rate_tuning$precise^2), 0))
  found <- list(rate = rates[["best"]], low = rates[["low"]], stalled = FALSE)
  last <- length(spread)
  if (last < 2 || !known[last] || levels$nonzero[last + 1, j] < level_tuning$few) return(found)
  is_flat <- isTRUE(found$rate < rate_tuning$stalled) && (draws || spread[last] > max(spread) / sqrt(2))
  is_independent <- spread[last] > levels$value_spread[last + 1, j] && !isTRUE(found$low > 2 * rate_tuning$least)
  found$stalled <- is_flat || is_independent
  found
}
