# From the samples of a multilevel estimate to its error: the sampling error of the sum of the levels' means, and the
# bias that is left beyond the last level. See Giles (2015), "Multilevel Monte Carlo methods".

# The evidence for these constants is the table {multilevel} of `make coverage`, and [multilevel] of `make bench`.
level_tuning <- list(
  replicates = 16,
  # A level starts with `first_points`, and a tolerance is not believed until the first levels have `least_points`.
  first_points = 64, least_points = c(1024, 512, 256, 128),
  # A level has at least this share of the points of the one below, so that differences that are rare come to light.
  least_share = 1 / 8,
  # With fewer nonzero differences than this, the replicates cannot show a level's error. It then allows for
  # `unseen_count` more of them.
  few = 16, unseen_count = 2,
  # A mean counts as known if it is this many standard errors from 0. It is negligible under this share of the sampling
  # error, or of the values themselves, which is rounding.
  significant = 3, negligible = 1e-3, rounding = 1e-12,
  # A rate is fitted with more weight on the better known means, up to this many standard errors from 0. It is
  # one of `rates`.
  precise = 20, rates = seq(-2, 8, by = 0.02),
  # The rate of the variances is fitted to this many of the last levels. Means or variances with a lower rate than
  # `stalled` do not shrink.
  fitted_levels = 4, stalled = 0.15,
  # The means of common schemes have a rate from `least`, at a barrier, to `usual`. A higher rate counts only if the last means keep
  # their sign, and only up to `steady`, since a mean that is about to change its sign seems to fall very fast.
  rate = c(least = 0.25, usual = 1, steady = 2),
  # The factor of safety on an extrapolated bias that Roache (1998), "Verification and Validation in Computational
  # Science and Engineering", recommends for an observed order.
  safety = 1.25,
  # A level is added while the bias is over this many standard errors. Below that, more points gain more.
  bias_to_add = 1,
  # A stage doubles each level whose gain for the work is at least this share of the best, so that stages are few.
  gain_share = 1 / 3,
  # At the last level allowed, a run gives up if the bias is over `bias_to_stop` standard errors, and over `most_bias`
  # of the tolerance. To make up for that much bias, the sampling would need 20 times the usual work.
  bias_to_stop = 3, most_bias = 0.85,
  # The variances of a sound scheme can grow while its steps are still long, so they are judged from this level on.
  coupled_by = 6
)

#' Summarise the sample of one level
#'
#' Gives a list of `n`, `df`, `cor`, `names`, and these vectors with an element for each output. Of the differences:
#' `mean`, `std_error`, the `own_error` of this stage alone, `variance`,
#' the `largest` distance from the mean, and how many are `nonzero`, up to about 2,000. Of the outputs
#' themselves: `value_mean`, `value_variance`, `magnitude`, `unseen`, `heavy`, `tail_index`, and their `jump`, which is
#' their range if they have taken few values and otherwise 0.
#' @param plan A list from `new_plan()`.
#' @param sample A list from `new_sample_state()`.
#' @param level A whole number.
#' @param before The summary of the level's previous stage, a list; or `NULL`.
#' @noRd
level_summary <- function(plan, sample, level, before) {
  step <- sample_step(plan, list(over_region = FALSE, has_rays = FALSE), sample, NULL)
  pooled <- pooled_moments(plan, sample)
  differences <- seq_len(length(step$estimate) / (1 + (level > 0)))
  values <- differences + (level > 0) * length(differences)
  extremes <- sample$extremes
  last <- nrow(extremes)
  distinct <- 1 + colSums(diff(extremes[, values, drop = FALSE]) > 0)
  n <- step$n_eval
  own_error <- replace(step$std_error, step$unseen, 0)[differences]
  # Stopping at the first small variance would favour lucky samples, so the previous stage's error counts too.
  std_error <- if (is.null(before)) own_error else pmax.int(own_error, before$own_error * before$n / n)
  list(
    n = n, df = step$df, cor = correlations(step)[differences, differences, drop = FALSE],
    names = step$names[differences], mean = step$estimate[differences], std_error = std_error, own_error = own_error,
    variance = pooled$spread[differences]^2,
    largest = pmax.int(pooled$mean - extremes[1, ], extremes[last, ] - pooled$mean)[differences],
    nonzero = colSums(extremes[, differences, drop = FALSE] != 0),
    value_mean = step$estimate[values], value_variance = pooled$spread[values]^2, magnitude = step$magnitude[values],
    unseen = step$unseen[values], heavy = step$heavy[values] & n >= least_points,
    tail_index = (step$tail_index %||% numeric(ncol(extremes)))[values],
    jump = (distinct < level_tuning$few) * (extremes[last, values] - extremes[1, values])
  )
}

#' Gather the summaries of the levels: a list of `n`, and of matrices with a row for each level and a column for each
#' output
#' @param summaries A list of lists from `level_summary()`.
#' @noRd
stack_levels <- function(summaries) {
  fields <- setdiff(names(summaries[[1]]), c("df", "cor", "names", "own_error"))
  levels <- lapply(stats::setNames(nm = fields), function(field) do.call(rbind, lapply(summaries, `[[`, field)))
  levels$n <- c(levels$n)
  for (j in seq_len(ncol(levels$mean))) {
    levels$std_error[, j] <- pmax.int(levels$std_error[, j], error_of_rare(levels, j))
  }
  levels
}

#' The least standard error of each level, for large values that are rare, as at a barrier or a strike
#'
#' A sample that has missed them has a mean and a variance that are both too small. Two things show that. A neighbouring
#' level with more points may predict larger values than this one has seen, and the error is then the effect of one of
#' them. Or nearly all the values may be 0, and the error is then that of random points with a few more that are not.
#' Levels that never differ are believed only if the output itself takes many values.
#' @param levels A list from `stack_levels()`.
#' @param j A whole number, the output.
#' @noRd
error_of_rare <- function(levels, j) {
  n <- levels$n
  largest <- levels$largest[, j]
  variances <- levels$variance[, j]
  below <- function(x) c(NA, x[-length(x)])
  # From level 3 on, differences are taken to fall as their spread has just done. Level 0 is judged by the finer levels.
  fall <- pmin.int(sqrt(below(variances / below(variances))), 1)
  predicted <- below(largest) * replace(fall, is.na(fall) | seq_along(n) == 3, 1 / 2)
  predicted <- c(max(largest), 0, predicted[-(1:2)])[seq_along(n)]
  missed <- (predicted - largest) * pmax.int(1 / n - 1 / c(max(n), below(n)[-1]), 0)
  any_size <- max(largest[-1], levels$jump[, j], if (any(levels$unseen[, j])) largest[1])
  sparse <- sqrt(variances / n + level_tuning$unseen_count * (ifelse(largest > 0, largest, any_size) / n)^2)
  pmax.int(missed, (levels$nonzero[, j] < level_tuning$few) * sparse)
}

#' The rate r at which the means of the levels fall, as 2^(-r * level)
#'
#' It is fitted to the last three known means and all after them. Those later ones are too noisy for a logarithm, and
#' yet show that the means have gone on falling. So the fit is to the means themselves, by a search over the rate.
#'
#' Gives a numeric vector of the `best` rate, a `low` one that is a standard error below it, and a `high` one that is two
#' above. Two errors of opposite sign can cancel for a level or two. So without three known means of one sign,
#' the best is `NA`, and the others are the range of common schemes.
#' @param means,errors Numeric vectors, for the levels from 1 on.
#' @param known Logical vector: is each mean known to differ from 0?
#' @noRd
rate_of_means <- function(means, errors, known) {
  anchors <- utils::tail(which(known), 3)
  if (abs(sum(sign(means[anchors]))) < 3) {
    return(c(low = level_tuning$rate[["least"]], best = NA, high = level_tuning$rate[["usual"]]))
  }
  level <- anchors[1]:length(means)
  sizes <- ifelse(known, abs(means), means * sign(means[max(anchors)]))[level]
  scale <- pmax.int(errors[level], abs(sizes) / level_tuning$precise, level_tuning$rounding * max(sizes))
  rates <- level_tuning$rates
  shapes <- 2^outer(level[1] - level, rates) * (max(sizes) / scale)
  explained <- pmax.int(colSums(shapes * sizes / scale), 0)^2 / colSums(shapes^2)
  # The chi-squared of each rate, less that of the best.
  misfit <- max(explained) - explained
  c(low = min(rates[misfit <= 1]), best = rates[which.min(misfit)], high = max(rates[misfit <= 4]))
}

#' The rate at which to extrapolate the means of the levels
#' @param fitted A number, one of the rates from `rate_of_means()`.
#' @param last Numeric vector, the last three means, with `NA` for any that are not known.
#' @noRd
cautious_rate <- function(fitted, last) {
  limits <- level_tuning$rate
  ratios <- last[-length(last)] / last[-1]
  most <- limits[["usual"]]
  if (length(ratios) == 2 && isTRUE(all(ratios > 2^most))) most <- min(log2(ratios), limits[["steady"]])
  max(min(fitted, most), level_tuning$stalled)
}

#' The bias of one output beyond the last level
#'
#' If the means fall as 2^(-r * level), those of the missing levels add up to the last one over 2^r - 1. The last mean
#' can be small by chance, so the two before it are extrapolated too. Each is first raised by its standard error, and
#' the largest result is taken. With fewer than three levels, or means that do not shrink, the bias is infinite.
#'
#' Gives a list of the `bias`; the part of it that is `certain`, in that more points would not remove it; the `noise`
#' that each level's standard error adds to it; the fitted `rate`; and whether the means have `stalled`.
#' @inheritParams error_of_rare
#' @noRd
level_bias <- function(levels, j) {
  means <- levels$mean[-1, j]
  errors <- levels$std_error[-1, j]
  count <- length(means)
  noise <- numeric(count + 1)
  if (count < 2) return(list(bias = Inf, certain = Inf, noise = noise, rate = NA_real_, stalled = FALSE))
  least <- max(level_tuning$negligible * levels$std_error[, j], level_tuning$rounding * levels$magnitude[, j])
  known <- abs(means) > pmax.int(level_tuning$significant * errors, least)
  rates <- rate_of_means(means, errors, known)
  last <- max(count - 2, 1):count
  factors <- function(fitted) {
    rate <- cautious_rate(fitted, ifelse(known, means, NA)[last])
    level_tuning$safety * 2^(rate * (last - count)) / (2^rate - 1)
  }
  factor <- factors(rates[["low"]])
  extrapolated <- factor * (abs(means) + errors)[last]
  largest <- which.max(extrapolated)
  noise[last[largest] + 1] <- (factor * errors[last])[largest]
  # Means that keep changing their sign have no fitted rate, and are judged by their sizes.
  overall <- if (is.na(rates[["best"]])) rate_of_means(abs(means), errors, known)[["best"]] else rates[["best"]]
  stalled <- all(known[last]) && isTRUE(overall < level_tuning$stalled)
  list(
    bias = if (stalled) Inf else extrapolated[largest],
    certain = max(factors(rates[["high"]]) * (known * (abs(means) - errors))[last]),
    noise = noise, rate = overall, stalled = stalled
  )
}

#' The rate at which the variances of the last levels fall, by weighted least squares; `NA` if fewer than two count
#' @param variances,weight Numeric vectors, for the levels from 1 on.
#' @noRd
rate_of_variances <- function(variances, weight) {
  level <- utils::tail(which(weight > 0), level_tuning$fitted_levels)
  if (length(level) < 2) return(NA_real_)
  weight <- weight[level]
  centred <- level - sum(weight * level) / sum(weight)
  -sum(weight * centred * log2(variances[level])) / sum(weight * centred^2)
}

#' How the variance of one output's differences falls: a list of the fitted `rate`, and whether it has `stalled`
#'
#' A sound scheme for a rough model can have a very low rate at fine levels. So a low rate counts only if the variance
#' has never fallen by half, or if the function draws random numbers. Differences that vary more than the output itself
#' always count, since they do so when the two levels are independent.
#' @inheritParams error_of_rare
#' @param draws Logical: does the function draw random numbers?
#' @noRd
level_coupling <- function(levels, j, draws) {
  variances <- levels$variance[-1, j]
  spread <- sqrt(levels$value_variance[, j])
  least <- max(level_tuning$negligible * spread, level_tuning$rounding * levels$magnitude[, j])
  known <- levels$nonzero[-1, j] >= level_tuning$few & sqrt(variances) > least
  rate <- rate_of_variances(variances, known * levels$nonzero[-1, j])
  last <- length(variances)
  if (last < 2 || !known[last]) return(list(rate = rate, stalled = FALSE))
  is_flat <- isTRUE(rate < level_tuning$stalled) && (draws || variances[last] > max(variances) / 2)
  list(rate = rate, stalled = is_flat || sqrt(variances[last]) > spread[last + 1])
}

#' The step of a multilevel estimate
#'
#' Its `own` has the `levels` and `draws`. It also has `means` and `variances`, which are lists of what `level_bias()` and
#' `level_coupling()` say, with a vector over the outputs for each field.
#' @inheritParams stack_levels
#' @inheritParams level_coupling
#' @param n_eval A number.
#' @noRd
levels_step <- function(summaries, n_eval, draws) {
  levels <- stack_levels(summaries)
  outputs <- seq_len(ncol(levels$mean))
  by_field <- function(found) do.call(Map, c(list(c), found))
  means <- by_field(lapply(outputs, level_bias, levels = levels))
  variances <- by_field(lapply(outputs, level_coupling, levels = levels, draws = draws))
  std_error <- row_norms(t(levels$std_error))
  shares <- finite_or_zero(t(levels$std_error) / std_error)
  cor <- if (length(outputs) > 1) {
    Reduce(`+`, lapply(seq_along(summaries), function(i) tcrossprod(shares[, i]) * summaries[[i]]$cor))
  }
  unseen <- colSums(!levels$unseen) == 0 & colSums(levels$nonzero[-1, , drop = FALSE]) == 0
  new_step(
    colSums(levels$mean), n_eval, replace(std_error, unseen, NA),
    bias = means$bias, cor = cor, df = min(vapply(summaries, `[[`, 0, "df")),
    names = summaries[[1]]$names, magnitude = colMeans(levels$magnitude), unseen = unseen,
    heavy = colSums(levels$heavy) > 0, tail_index = apply(levels$tail_index * levels$heavy, 2, max),
    own = list(levels = levels, means = means, variances = variances, draws = draws)
  )
}
