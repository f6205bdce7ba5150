# The runs of Sobol' indices, and their terms. A base point is two points of the cube, A and B, whose coordinates
# alternate. Its runs are those of src/analysis/indices.h. In a block, all the base points' first runs come first.

#' For each run and coordinate, the column of a base point that it takes
#' @param design A list from `new_index_design()`.
#' @noRd
swapped_columns <- function(design) {
  swapped <- rbind(FALSE, TRUE, outer(seq_len(design$count), design$group, `==`))
  if (design$pairs) swapped <- rbind(swapped, !swapped[-(1:2), , drop = FALSE])
  2 * col(swapped) - 1 + swapped
}

#' The runs of some base points, with a column for each coordinate
#' @inheritParams swapped_columns
#' @param u Numeric matrix of base points.
#' @noRd
swapped_runs <- function(design, u) {
  runs <- u[, swapped_columns(design)]
  dim(runs) <- c(nrow(u) * design$runs, length(design$group))
  runs
}

#' The model's inputs at the runs of some base points
#' @inheritParams swapped_runs
#' @param domain A list from `law_domain()`.
#' @param interior Logical, as for `map_points()`.
#' @noRd
sobol_inputs <- function(design, u, domain, interior) {
  kernels <- domain_kernels(domain)
  # A value appears in many runs, so its quantile is computed before it is copied.
  if (!is.null(kernels)) u <- apply_kernels(unname(rep(kernels, each = 2)), u)
  map_points(domain, swapped_runs(design, u), kernels, TRUE, interior)$x
}

#' The `terms` of some base points, and if a run has failed the weight of each base point that each term has `lost`
#'
#' A term counts as 0 where one of its runs has failed. The control's exact part covers those base points too. So the
#' control stands in for the failed runs, and their terms without the control are then subtracted from both columns.
#' @inheritParams swapped_columns
#' @param control A list from `fit_control()`.
#' @param points A list from `proposed_points()`.
#' @param runs A list of their `values` and any `failure`.
#' @noRd
sobol_terms <- function(design, control, points, runs) {
  u <- points$u
  y <- standardised(runs$values, control)
  failed <- !succeeded(runs)
  if (any(failed)) y[failed, ] <- polynomial_values(design, control, swapped_runs(design, u)[failed, , drop = FALSE])
  # The control sees each coordinate twice, once in each of its scales.
  doubled <- design
  doubled$group <- rep(design$group, 2)
  sides <- lapply(list(c(TRUE, FALSE), c(FALSE, TRUE)), function(side) control_scale(design, u[, side, drop = FALSE]))
  terms <- cpp_index_terms(doubled, control$polynomials, do.call(cbind, sides), y, points$weights)
  if (!any(failed)) return(list(terms = terms))
  lost <- lost_terms(design, matrix(failed, nrow(u)))
  plain <- rep_len(rep(c(FALSE, TRUE), each = ncol(lost)), ncol(terms))
  removed <- terms[, plain, drop = FALSE] * c(lost)
  terms[, plain] <- terms[, plain] - removed
  terms[, !plain] <- terms[, !plain] - removed
  list(terms = terms, lost = lost * points$weights)
}

#' Which terms of each base point use a failed run? Gives a logical matrix
#' @inheritParams swapped_columns
#' @param failed Logical matrix of base points by runs.
#' @noRd
lost_terms <- function(design, failed) {
  ends <- failed[, 1] | failed[, 2]
  groups <- failed[, 2 + seq_len(design$count), drop = FALSE] | ends
  if (!design$pairs) return(cbind(ends, groups, groups))
  groups <- groups | failed[, 2 + design$count + seq_len(design$count), drop = FALSE]
  pairs <- utils::combn(design$count, 2)
  cbind(ends, groups, groups, groups[, pairs[1, ], drop = FALSE] | groups[, pairs[2, ], drop = FALSE])
}
