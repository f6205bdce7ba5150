#' Give the columns of a sample a rank correlation
#'
#' @description
#' `impose_correlation()` reorders each column of a sample, so that the columns have the Spearman correlations that you
#' ask for. Every column keeps exactly its values, so a descriptive sample or a Latin hypercube stays one.
#'
#' ```r
#' x <- points_lhs(100, d = 2)
#' cor(impose_correlation(x, 0.6), method = "spearman")
#' ```
#'
#' @details
#' This is the method of Iman and Conover. It makes normal scores that have the wanted correlation, and puts each column
#' of `x` in the order of its scores. It then corrects the correlation of the scores by the remaining difference, up to
#' 60 times.
#'
#' You get an error if no variables can have the target correlations, or if ties in the columns put them out of reach.
#' You get a warning if the result misses by more than 0.02, as it may with few rows.
#'
#' @param x Numeric matrix, or a data frame of numeric, logical or factor columns; factors rank by
#'   their levels. It needs more rows than columns.
#' @param cor The target: a matrix or data frame of Spearman correlations, or one number for every pair. If its rows or
#'   columns have the names of the columns of `x`, they are matched by name. If it names only some columns, the target
#'   for the others is 0. If none of its names fits, it is matched by position. It is an error if only some fit.
#' @inheritParams points_random
#' @return `x` with each column reordered, and without row names. A data.table loses its key and
#'   its indices, and a grouped tibble is grouped afresh.
#' @references Iman and Conover (1982). A distribution-free approach to inducing rank correlation
#'   among input variables.
#' @family simulation
#' @examples
#' x <- draw(law_joint(price = law("lnorm"), demand = law("pois", 20)), 1000, "descriptive", seed = 1)
#' cor(impose_correlation(x, -0.6, seed = 1), method = "spearman")
#' @export
impose_correlation <- function(x, cor, seed = NULL) {
  check_given(x, "x")
  rankable <- function(column) if (is.factor(column) || is.logical(column)) as.integer(column) else column
  values <- check_point_matrix(if (is.data.frame(x)) new_frame(lapply(x, rankable)) else x, "x")
  if (ncol(values) < 2 || nrow(values) <= ncol(values) || ncol(values) != ncol(x)) {
    fail("{.arg x} must have at least two columns, and more rows than columns.")
  }
  target <- full_correlation(cor, ncol(values), "columns", colnames(values))
  sorted <- apply(values, 2, function(column) unit_column(sort(rank(column))))
  check_attainable(target, sorted)
  ranks <- correlated_ranks(target, sorted, resolve_seed(seed))
  for (j in seq_len(ncol(values))) {
    rows <- order(values[, j])[ranks[, j]]
    if (is.data.frame(x)) x[[j]] <- x[[j]][rows] else x[, j] <- x[rows, j]
  }
  rownames(x) <- NULL
  without_stale_rows(x)
}

#' Drop or rebuild the row metadata of a data.table or a grouped tibble, which reordering has made stale
#' @param x A matrix or data frame whose columns have been reordered.
#' @noRd
without_stale_rows <- function(x) {
  if (inherits(x, "data.table")) {
    attr(x, "sorted") <- NULL
    attr(x, "index") <- NULL
    # data.table's copy() restores the spare column slots that `:=` needs.
    if (requireNamespace("data.table", quietly = TRUE)) x <- data.table::copy(x)
  }
  grouped <- c("grouped_df", "rowwise_df")
  if (!inherits(x, grouped)) return(x)
  ungrouped <- structure(x, groups = NULL, class = setdiff(class(x), grouped))
  if (requireNamespace("dplyr", quietly = TRUE)) dplyr::dplyr_reconstruct(ungrouped, x) else ungrouped
}

#' Centre and scale a column, so that inner products are correlations; `NaN` if it is constant
#' @param x Numeric vector.
#' @noRd
unit_column <- function(x) {
  x <- x - mean(x)
  x / sqrt(sum(x^2))
}

#' Refuse a correlation that no order of two columns gives
#' @param target Numeric matrix.
#' @param sorted Numeric matrix, the sorted ranks of each column, scaled by `unit_column()`.
#' @noRd
check_attainable <- function(target, sorted) {
  for (j in which(is.nan(sorted[1, ]))) {
    fail("Column {j} of {.arg x} is constant, so it has no correlation.")
  }
  most <- inner_products(sorted)
  least <- inner_products(sorted, sorted[rev(seq_len(nrow(sorted))), ])
  cell <- which(target > most + 0.02 | target < least - 0.02, arr.ind = TRUE)
  if (nrow(cell) > 0) {
    fail(
      "Columns {sort(cell[1, ])} cannot have a rank correlation of {target[cell][1]}.",
      x = "With their ties, it lies between {signif(least[cell][1], 3)} and {signif(most[cell][1], 3)}."
    )
  }
}

#' The rank that each row takes in each column
#' @inheritParams check_attainable
#' @param seed A number.
#' @noRd
correlated_ranks <- function(target, sorted, seed) {
  scores <- apply(points_lhs(nrow(sorted), ncol(sorted), seed), 2, function(u) unit_column(stats::qnorm(u)))
  root <- function(x, power) map_eigenvalues(x, 1e-10, function(values) values^power)$matrix
  scores <- multiply(scores, root(inner_products(scores), -0.5))
  wanted <- 2 * sinpi(target / 6)
  best <- list(miss = Inf)
  for (round in 1:60) {
    # The last rounds mix the ranks themselves, which reaches targets that no normal law has.
    mixed <- if (round <= 20) {
      multiply(scores, root(wanted, 0.5))
    } else {
      multiply(ranks, multiply(root(reached, -0.5), root(target, 0.5)))
    }
    ranks <- apply(mixed, 2, rank, ties.method = "first")
    ordered <- vapply(seq_len(ncol(ranks)), function(j) sorted[ranks[, j], j], sorted[, 1])
    reached <- inner_products(ordered)
    miss <- max(abs(target - reached))
    if (miss < best$miss) best <- list(ranks = ranks, miss = miss)
    if (miss < 1e-3) break
    wanted <- wanted + target - reached
  }
  if (best$miss > 0.02) {
    caution(
      "The rank correlation misses its target by {signif(best$miss, 2)}.",
      i = "More rows, or fewer ties, bring it closer."
    )
  }
  best$ranks
}
