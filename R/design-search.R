#' Choose a few points at which to run a costly model
#'
#' @description
#' A random Latin hypercube spreads each input well, but its points may still form clumps or lie along a diagonal.
#' `design_lhs()` searches for one that fills the unit cube. `design_grow()` adds points to a design whose runs you have
#' already made.
#'
#' ```r
#' first <- design_lhs(20, d = 3)
#' design_grow(first, 20) # the same 20 rows, and 20 more
#' ```
#'
#' @details
#' | `criterion` | What the search improves | Use it to |
#' |---|---|---|
#' | `"maximin"` | The smallest distance between two points | Fit a surface in all the inputs |
#' | `"maxpro"` | The distances in every subset of the inputs | Fit a surface when only a few inputs may matter |
#' | `"centered"` | The centred [discrepancy()] | Estimate a mean |
#' | `"correlation"` | The squared correlations between the columns | Fit a linear model |
#'
#' The search is simulated annealing: it swaps two values within a column, and keeps most of the swaps that help. The
#' amount of work is fixed by the size and by `effort`. So a seed gives the same design on any machine, though a later
#' release may find a better one. A design has at most 5,000 rows and 600 columns.
#'
#' `design_grow()` cuts each axis into as many equal intervals as there will be rows, and puts the new values at the
#' midpoints of the empty ones. If two old rows share an interval, the result cannot be a Latin hypercube. The new
#' values are then spread over the empty intervals, and a message gives an `n` that would work. Doubling a Latin
#' hypercube always works.
#'
#' @section As a sampler:
#' `method = "optimised"`, or `sampler("optimised", criterion, effort)`, turns such a design into a sample of a law.
#' That sample has two biases, and no interval covers them, so it cannot be used with a tolerance.
#'
#' * Its values are midpoints, so it never reaches the tails, like a [descriptive_sample()].
#' * The search moves points towards the corners or away from them. For a product of five bumps, the mean over 49
#'   maximin points is 40% too low.
#'
#' [mc_propagate()] takes one design of all `n` runs, and its summary has the intervals that random points would have.
#' Other estimators take one design for each replicate. [mc_simulate()] takes one for each input of each run, which for
#' an input of one variable is a descriptive sample.
#'
#' @param n Whole number of rows; for `design_grow()`, of rows to add.
#' @param d Whole number of columns.
#' @param criterion String, one of those in the table.
#' @param effort Number, zero or more: how long to search, as a multiple of the default.
#' @param x Numeric matrix or data frame with a row for each point, or a numeric vector for one coordinate. Values lie
#'   in \[0, 1\].
#' @inheritParams points_random
#' @return `design_lhs()` gives a matrix whose columns are each the midpoints `(1:n - 0.5) / n` in some order.
#'   `design_grow()` gives `x` with the new rows below it: a data frame if that is one, and otherwise a matrix.
#' @references Morris and Mitchell (1995). Exploratory designs for computational experiments.
#'
#'   Joseph, Gul and Ba (2015). Maximum projection designs for computer experiments.
#' @family designs
#' @examples
#' first <- design_lhs(20, 2, seed = 1)
#' plot(design_grow(first, 20, seed = 1), pch = rep(c(19, 1), each = 20))
#'
#' draw(list(load = law("norm", 10), span = law("unif", 4, 6)), 5, "optimised", seed = 1)
#' @export
design_lhs <- function(n, d, criterion = "maximin", effort = 1, seed = NULL) {
  sample_points(new_sampler("optimised", criterion, effort), n, d, seed)
}

#' @rdname design_lhs
#' @export
design_grow <- function(x, n, criterion = "maximin", effort = 1, seed = NULL) {
  old <- check_unit_points(x, "x")
  total <- nrow(old) + check_whole(n, "n")
  options <- search_options(criterion, effort)
  check_design_size(total, ncol(old))
  seed <- resolve_seed(seed)
  if (n == 0) return(if (is.data.frame(x)) x else old)
  empty <- lapply(as_columns(old), empty_strata, total)
  if (any(lengths(empty) > n)) tell_not_latin(old, n, lengths(empty))
  new <- points_descriptive(n, ncol(old), seed)
  for (j in seq_along(empty)) new[, j] <- (empty[[j]][ceiling(new[, j] * length(empty[[j]]))] - 0.5) / total
  new <- improve_design(rbind(old, new), options, seed, fixed = nrow(old))[-seq_len(nrow(old)), , drop = FALSE]
  if (!is.data.frame(x)) return(rbind(old, new))
  if (length(x) != ncol(old)) fail("Each column of {.arg x} must be a plain vector.", i = "Use {.code as.matrix(x)}.")
  rbind(x, new_frame(stats::setNames(as_columns(new), names(x))))
}

#' The numbers of the strata that hold no value. Values on an edge count on the side that leaves the fewest empty
#' @param values Numeric vector.
#' @param count A number of strata.
#' @noRd
empty_strata <- function(values, count) {
  ways <- lapply(c(0, 1e-9, -1e-9), function(nudge) {
    which(tabulate(pmin(pmax(floor(values * count + nudge), 0), count - 1) + 1, count) == 0)
  })
  ways[[which.min(lengths(ways))]]
}

#' Say that a grown design cannot be Latin, and how many rows would make it so
#' @param old Numeric matrix.
#' @param n A number of rows to add.
#' @param empty Integer vector, the empty strata of each column.
#' @noRd
tell_not_latin <- function(old, n, empty) {
  columns <- as_columns(old)[order(-empty)]
  would_do <- function(n) is.null(Find(function(values) length(empty_strata(values, nrow(old) + n)) > n, columns))
  enough <- Find(would_do, n + seq_len(min(most_design_rows - nrow(old) - n, 2 * nrow(old))))
  tell(
    "The whole cannot be a Latin hypercube: old rows share a stratum in {sum(empty > n)} of {ncol(old)} column{?s}.",
    i = "The new rows go to empty strata, and at most {max(empty) - n} of a column's {nrow(old) + n} stay empty.",
    i = if (!is.null(enough)) "With {.code n = {enough}} it would be one.",
    class = "quasimc_not_latin"
  )
}
