#' Compute the Koksma-Hlawka bound on the error of an average
#'
#' @description
#' The error of the mean of `f` over the points `x` is at most the variation of `f` times the star [discrepancy()] of
#' the points. In one dimension, the variation is the total distance that `f` moves up and down.
#'
#' ```r
#' koksma_hlawka(function(x, y) x * y, points_sobol(64, d = 2))
#' ```
#'
#' @details
#' In general, the variation is that of Hardy and Krause. It is the sum of the absolute mixed differences of `f` over
#' the cube, and over each face that meets the corner \eqn{(1, \ldots, 1)}. It is computed on a grid of one to five
#' million nodes, so it is a little too low. Two coarser grids show whether it has settled. If it keeps growing, as it
#' does for a function that jumps along a circle, the result is `Inf`, with a warning.
#'
#' @param f A function on the closed unit cube, written as for [mc_integrate()], with one output.
#' @param x Points as for [discrepancy()], in at most six dimensions.
#' @return A list of `variation`, `discrepancy` and their product, `bound`.
#' @family studies
#' @examples
#' x <- points_halton(100, 2, scramble = FALSE, skip = 1)
#' koksma_hlawka(function(x, y) x * y, x)
#' abs(mean(x[, 1] * x[, 2]) - 1 / 4)
#' @export
koksma_hlawka <- function(f, x) {
  f <- as_function(f, "f")
  x <- check_unit_points(x, "x")
  d <- ncol(x)
  if (d > 6) fail("{.arg x} has {d} columns, and the variation is computed up to the limit of 6.")
  star <- discrepancy(x, "star")
  panels <- c(2^20, 1024, 120, 36, 16, 12)[d]
  integral <- cube_integral(f, list(), d)
  values <- with_spot_checks(function() grid_values(integral, panels))
  variation <- settled_variation(vapply(c(4, 2, 1), grid_variation, 0, values, panels, d))
  list(variation = variation, discrepancy = star, bound = variation * star)
}

#' The values of a function at every node of a grid on the closed cube
#' @param integral A list from `new_integral()`.
#' @param panels A number, the panels on each axis.
#' @noRd
grid_values <- function(integral, panels) {
  axes <- rep(list(grid_axis(panels, quadrature_rules$trapezoid)), integral$domain$inputs)
  total <- (panels + 1)^integral$domain$inputs
  unlist(lapply(seq(0, total - 1, by = 2^15), function(first) {
    check_by_segment(min(2^15, total - first), check_stride(total))
    evaluate_one(integral$integrand, cpp_grid(axes, first, min(2^15, total - first))$u)
  }))
}

#' The variation on every `step`-th node
#'
#' Along each axis, values become differences and the last is kept. The entries are then the mixed
#' differences of all the faces at once, and f at the corner.
#' @param step,panels,d Numbers.
#' @param values Numeric vector from `grid_values()`.
#' @noRd
grid_variation <- function(step, values, panels, d) {
  for (axis in seq_len(d)) {
    values <- matrix(values, panels + 1)[seq(1, panels + 1, step), , drop = FALSE]
    values <- t(values - rbind(values[-1, , drop = FALSE], 0))
  }
  sum(abs(values[-length(values)]))
}

#' The variation from its values on three grids, coarsest first, with a warning if it is still growing
#' @param values Numeric vector.
#' @noRd
settled_variation <- function(values) {
  growth <- diff(values)
  if (growth[2] <= 0.02 * values[3]) return(values[3])
  endless <- growth[2] >= 0.9 * growth[1]
  caution(
    "The variation of {.arg f} is still growing on the finest grid: {signif(values, 4)}.",
    i = if (endless) "It may be infinite, so there is no bound." else "The bound may be too low."
  )
  if (endless) Inf else values[3]
}
