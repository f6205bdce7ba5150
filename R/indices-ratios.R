# From the means of the columns of src/analysis/indices.h to indices with their errors.

#' The indices of one output: a list of `estimate`, `std_error`, `residuals`, and whether it is `constant` or `heavy`
#'
#' The columns with the control and those without have the same means. A rough model can do better without it, since
#' QMC may integrate the model better than its residual. So the two are blended, with one weight for all the indices.
#'
#' A control's residual lies mostly at a few extreme points, and a sample that misses them underestimates the error.
#' So the error allows for one more such point, for the variance that the control extrapolates into the tails, and for
#' the sets of risks that the base points may not have sampled yet.
#' @param means Numeric matrix of both sets of columns, with a row for each replicate.
#' @param ranges Numeric matrix, their least and greatest values.
#' @param tails Numeric matrix with one column, the extremes of the variance's column without the control.
#' @param sizes Numeric vector, the base points of each replicate.
#' @param design A list from `new_index_design()`.
#' @param guessed Numeric vector, as from `fit_polynomial()`, for each group.
#' @param varied Logical: did the output vary in the pilot? Its variance there is then the unit.
#' @param unseen A list from `unseen_table()`, or `NULL`.
#' @noRd
output_indices <- function(means, ranges, tails, sizes, design, guessed, varied, unseen) {
  own <- seq_len(ncol(means) / 2)
  controlled <- ratios_of(means[, own, drop = FALSE])
  plain <- ratios_of(means[, -own, drop = FALSE])
  gap <- controlled$residuals - plain$residuals
  weight <- min(max(finite_or_zero(sum(controlled$residuals * gap) / sum(gap^2)), 0), 1)
  if (sum(controlled$residuals^2) < 0.1 * sum(plain$residuals^2)) weight <- 0
  found <- ratios_of((1 - weight) * means[, own, drop = FALSE] + weight * means[, -own, drop = FALSE])
  # An input that has never changed the output gets an index of 0, whatever the control says.
  totals <- length(own) + 1 + seq_len(design$count) + if (is_shapley(design)) 0 else design$count
  inert <- colSums(abs(means[, totals, drop = FALSE])) == 0
  inert[unseen$acting] <- FALSE
  unused <- for_each_index(design, inert, any)
  found$estimate[unused] <- found$residuals[unused, ] <- 0
  variance <- mean(means[, c(1, length(own) + 1), drop = FALSE] %*% c(1 - weight, weight))
  # How far one more base point, as extreme as those seen, would move each column.
  reach <- finite_or_zero((ranges[2, ] - ranges[1, ]) / sum(sizes) / abs(variance))
  guessed <- finite_or_zero(guessed / abs(variance)) / 2
  guessed_here <- for_each_index(design, guessed, min)
  outlier <- (1 - weight) * cbind(reach[own[-1]], guessed_here, found$estimate * (reach[1] + sum(guessed)))
  std_error <- row_norms(cbind(found$residuals, outlier)) * (1 + (weight > 0) / length(sizes))
  in_doubt <- finite_or_zero(sum(unseen_risks(unseen, sum(sizes)) * c(1 - weight, weight)) / abs(variance))
  std_error <- row_norms(cbind(std_error * !unused, in_doubt))
  heavy <- sum(reach[c(1, length(own) + 1)] * c(1 - weight, weight)) > 0.1 && cpp_heavy_tails(tails)
  # Far less variance than in the pilot means that a rare event has been seen there, and not since.
  missed <- varied && mean(means[, length(own) + 1]) < 0.25
  constant <- all(inert) && !missed
  heavy <- heavy || missed || variance <= 0 && !constant
  c(found, list(std_error = std_error, constant = constant, heavy = heavy))
}

#' Divide each column's mean by the mean of the first; gives the `estimate`, and `residuals` whose squares sum to its
#' variance by the delta method
#' @param means Numeric matrix, with a row for each replicate.
#' @noRd
ratios_of <- function(means) {
  variance <- mean(means[, 1])
  estimate <- finite_or_zero(colMeans(means[, -1, drop = FALSE]) / variance)
  residuals <- t(means[, -1, drop = FALSE]) - outer(estimate, means[, 1])
  list(estimate = estimate, residuals = finite_or_zero(residuals / variance / sqrt(nrow(means) * (nrow(means) - 1))))
}

#' The means of the terms over only the base points whose runs succeeded, with each replicate's error by the delta
#' method
#' @param means Numeric matrix with a row for each replicate, in which the other base points count as 0.
#' @param kept Numeric matrix, the share of each replicate that succeeded. Its columns are recycled over those of
#'   `means`.
#' @noRd
given_success <- function(means, kept) {
  kept <- kept[, rep_len(seq_len(ncol(kept)), ncol(means)), drop = FALSE]
  each <- function(x) rep(x, each = nrow(means))
  overall <- colMeans(means) / colMeans(kept)
  each(overall) + (means - each(overall) * kept) / each(colMeans(kept))
}
