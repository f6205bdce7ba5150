# From the samples of a multilevel estimate to its error: the sampling error of the sum of the levels' means, and the
# bias that is left beyond the last level.

# The evidence for these constants is the table {multilevel} of `make coverage`, and [multilevel] of `make bench`.
level_tuning <- list(
  replicates = 16,
  # A level starts with `first_points`, and a tolerance is not believed until the first levels have `least_points`.
  # Paths get more, since they are cheap at these levels, and a barrier may change only one in some hundreds.
  first_points = 64, least_points = list(paths = c(2048, 2048, 2048, 1024), other = c(1024, 512, 256, 128)),
  # A level has at least this share of the points of the one below, so that differences that are rare come to light.
  # It also has enough to see the largest differences of that level about `rare_count` times.
  least_share = 1 / 8, rare_count = 3,
  # With fewer nonzero differences than this, the replicates cannot show a level's error. It then allows for
  # `unseen_count` more of them.
  few = 16, unseen_count = 2,
  # A level is added while the bias is over this many standard errors. Below that, more points gain more.
  bias_to_add = 1,
  # A stage doubles each level whose gain for the work is at least this share of the best, so that stages are few.
  gain_share = 1 / 3,
  # At the last level allowed, a run gives up if the bias is over `bias_to_stop` standard errors, and over `most_bias`
  # of the tolerance. To make up for that much bias, the sampling would need 20 times the usual work.
  # From `bias_alone` standard errors on, the whole estimate of the bias counts, and not only its certain part.
  bias_to_stop = 3, most_bias = 0.85, bias_alone = 30,
  # A coarse level is unstable if its values have this many times the spread of the finest level's.
  unstable = 30,
  # The variances of a sound scheme can grow while its steps are still long, so they are judged from this level on.
  coupled_by = 6
)

#' Summarise the sample of one level
#'
#' Gives a list of `n`, `df`, `cor`, `names`, and these vectors with an element for each output. Of the differences:
#' `mean`, `std_error`, the `own_error` of this stage alone, the `spread` or standard deviation, the `largest` distance
#' from the mean, and how many are `nonzero`, up to about 2,000. Of the outputs themselves: `value_spread`, `magnitude`,
#' `unseen`, `heavy`, `tail_index`, and their `jump`, which is their range if they have taken few values and
#' otherwise 0.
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
    spread = pooled$spread[differences],
    largest = pmax.int(pooled$mean - extremes[1, ], extremes[last, ] - pooled$mean)[differences],
    nonzero = colSums(extremes[, differences, drop = FALSE] != 0),
    value_spread = pooled$spread[values], magnitude = step$magnitude[values],
    unseen = step$unseen[values], heavy = step$heavy[values] & n >= least_points,
    tail_index = (step$tail_index %||% numeric(ncol(extremes)))[values],
    jump = (distinct < level_tuning$few) * (extremes[last, values] - extremes[1, values])
  )
}

#' Gather the summaries of the levels: a list of `n`, and of matrices with a row for each level and a column for each
#' output. It adds those of `predicted_largest()`, and raises the errors to those of `error_of_rare()`
#' @param summaries A list of lists from `level_summary()`.
#' @noRd
stack_levels <- function(summaries) {
  fields <- setdiff(names(summaries[[1]]), c("df", "cor", "names", "own_error"))
  levels <- lapply(stats::setNames(nm = fields), function(field) do.call(rbind, lapply(summaries, `[[`, field)))
  levels$n <- c(levels$n)
  levels$predicted <- levels$largest
  for (j in seq_len(ncol(levels$mean))) {
    levels$predicted[, j] <- predicted_largest(levels$largest[, j], levels$spread[, j])
    levels$std_error[, j] <- pmax.int(levels$std_error[, j], error_of_rare(levels, j))
  }
  levels
}

#' The largest distance from the mean that each level has seen, or should have seen to judge by its neighbours
#'
#' Level 0 is judged by all the finer levels. Differences are taken to fall from one level to the next as they have just
#' done, or at first by half.
#' @param largest,spread Numeric vectors, from level 0 on.
#' @noRd
predicted_largest <- function(largest, spread) {
  predicted <- replace(largest, 1, max(largest))
  for (i in seq_along(largest)[-(1:2)]) {
    fall <- if (i > 3) max(largest[i - 1] / largest[i - 2], spread[i - 1] / spread[i - 2]) else NA
    predicted[i] <- max(largest[i], largest[i - 1] * if (is.na(fall)) 1 / 2 else min(fall, 1))
  }
  predicted
}

#' The points that each level needs to see the largest differences of the level below a few times
#'
#' It is never more than that level has, which is where they were seen.
#' @param levels A list from `stack_levels()`.
#' @noRd
points_for_rare <- function(levels) {
  rarity <- apply(finite_or_zero(levels$largest / levels$spread), 1, max)^2
  needed <- pmin.int(2^ceiling(log2(level_tuning$rare_count * rarity)), levels$n)
  c(0, 0, needed[-1])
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
  missed <- (levels$predicted[, j] - largest) * pmax.int(1 / n - 1 / c(max(n), n[-length(n)]), 0)
  any_size <- max(largest[-1], levels$jump[, j], if (any(levels$unseen[, j])) largest[1])
  unseen <- sqrt(level_tuning$unseen_count) * ifelse(largest > 0, largest, any_size) / n
  sparse <- row_norms(cbind(levels$spread[, j] / sqrt(n), unseen))
  pmax.int(missed, (levels$nonzero[, j] < level_tuning$few) * sparse)
}

#' For each output, do the values of a coarse level vary far more than those of the finest?
#' @inheritParams error_of_rare
#' @noRd
starts_unstable <- function(levels) {
  finest <- levels$value_spread[length(levels$n), ]
  finest > 0 & apply(levels$value_spread, 2, max) > level_tuning$unstable * finest
}

#' The step of a multilevel estimate
#'
#' Its `own` has the `levels` and `draws`. It also has `means` and `variances`, which are lists of what `level_bias()`
#' and `level_coupling()` say, with a vector over the outputs for each field.
#' @inheritParams stack_levels
#' @inheritParams level_coupling
#' @param n_eval A number.
#' @noRd
levels_step <- function(summaries, n_eval, draws) {
  levels <- stack_levels(summaries)
  outputs <- seq_len(ncol(levels$mean))
  by_field <- function(found) do.call(Map, c(list(c), found))
  variances <- by_field(lapply(outputs, level_coupling, levels = levels, draws = draws))
  means <- by_field(lapply(outputs, function(j) level_bias(levels, j, variances$low[j])))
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
