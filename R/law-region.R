# A region is a shape to integrate over. It is also a law, the uniform one on that shape, so it is a `quasimc_law`
# whose kind has a few more functions.
#
# Its law maps the unit cube onto it and keeps volumes, which suits a sample. Such a map has roots at some faces of the
# cube, which would slow a rule. So rules first apply a warp to each axis that cancels the root.

#' Regions to integrate over or to draw from
#'
#' @description
#' These functions describe a shape. Give it to [auto_integrate()] or [mc_integrate()] in the place of `lower`. Wherever
#' a [law] is wanted, it stands for the uniform law on the shape.
#'
#' ```r
#' auto_integrate(function(x, y) x * y, region_simplex(2)) # a triangle
#' auto_integrate(function(x, y, z) z^2, region_sphere(c(0, 0, 0)))
#' draw(region_ball(c(0, 0)), 3)
#' ```
#'
#' @details
#' | Function | The shape |
#' |---|---|
#' | `region_simplex()` | A line segment, a triangle, a tetrahedron, and so on |
#' | `region_polygon()` | A polygon in the plane, which may be concave, and have holes and several pieces |
#' | `region_ball()` | An interval, a disc, a solid ball, and so on |
#' | `region_sphere()` | The surface of a ball, such as a circle |
#'
#' An integral is with respect to the shape's own length, area or volume. So the integral of 1 over a sphere is its
#' surface area. A simplex with fewer vertices than its dimension plus one is a surface too. For example,
#' `region_simplex(diag(3))` is the triangle of all three shares that add up to 1. For a mean over a shape, use
#' [auto_expect()].
#'
#' If the coordinates have names, `f` can take them by name. `plot()` draws a region, or its first two coordinates.
#'
#' @section Designs:
#' `draw(region, n, "sobol")` covers a region evenly. `draw(region, n, "optimised")` gives points that are as far apart
#' as a search can make them, by their distance in the region itself. Many of those lie on the boundary. That suits an
#' experiment, such as one on the shares of a mixture, but not the estimate of a mean. The distance is the straight one,
#' also on a sphere and across a hole.
#'
#' @section Polygons:
#' A ring is a list of vertices in order round a polygon. It may run in either direction, and may repeat its first
#' vertex at its end. Repeated vertices, and vertices along a straight edge, do no harm. Rings may touch, but edges must
#' not cross.
#'
#' A ring that lies inside another is a hole, and a ring inside a hole is an island. Any other ring is a further piece.
#' So a point is in the polygon if an odd number of rings surround it.
#'
#' An object of the package sf must hold polygons or multipolygons that do not overlap. Longitudes and latitudes are
#' refused, since a degree is no unit of length. Project them first, with `sf::st_transform()`.
#'
#' @section Methods:
#' For a smooth function on a simplex, a ball or a sphere, `auto_integrate()` takes ever higher rules for the whole
#' shape (Grundmann and Möller 1978; Genz 2003). It first checks along random curves that the function is smooth. If it
#' is not, the usual methods take over, in coordinates that make the shape a box. A polygon is cut into trapezoids,
#' which are refined where the error is largest. `f` is only called inside the region.
#'
#' @param vertices Numeric matrix or data frame with a row for each vertex. A whole number `d` stands for the unit
#'   simplex in `d` dimensions, whose vertices are the origin and the `d` unit vectors.
#' @param x,y Numeric vectors, the coordinates of the vertices. If `y` is `NULL`, then `x` is a matrix or a data frame
#'   of two columns, a list of `x` and `y`, a list of such rings, or an object of the package sf.
#' @param center Numeric vector. Its length is the dimension.
#' @param radius Positive number.
#' @return An object of class `quasimc_region`, which is also a `quasimc_law`. Its field `measure` is its length, area
#'   or volume.
#' @references Grundmann and Möller (1978). Invariant integration formulas for the n-simplex by combinatorial methods.
#'
#'   Genz (2003). Fully symmetric interpolatory rules for multiple integrals over hyper-spherical surfaces.
#' @family laws
#' @examples
#' outer <- cbind(x = c(0, 4, 4, 2, 0), y = c(0, 0, 4, 2.5, 4))
#' pond <- cbind(x = c(1, 3, 2), y = c(0.5, 0.5, 1.5))
#' field <- region_polygon(list(outer, pond))
#' field
#' plot(field)
#' auto_integrate(function(x, y) exp(-x - y), field)
#'
#' # Ten blends of three ingredients
#' blends <- diag(3)
#' colnames(blends) <- c("flour", "sugar", "butter")
#' round(draw(region_simplex(blends), 10, "optimised", seed = 1), 2)
#' @name regions
NULL

#' Build a region
#'
#' Besides those of a law, its kind has these functions of the region:
#' * `locate(region, x)`: the points of the cube that give the rows of `x`, with `NA` for one outside the region;
#' * `powers(region)`: for each axis, the power that `warp()` takes; or `NULL` if its map has jumps;
#' * `rule(region)`: the `kind` of its own compiled rule, and its `shape` as src/rules.cpp reads it.
#' @inheritParams new_law
#' @param log_measure A number, the logarithm of its length, area or volume.
#' @param measure A number, that itself.
#' @noRd
new_shape <- function(kind, ..., inputs, variables, names, log_measure, measure = exp(log_measure)) {
  if (!is.null(names)) names <- names_or(stats::setNames(seq_len(variables), names), paste0("x", seq_len(variables)))
  region <- new_law(
    kind, ..., measure = measure, log_measure = log_measure, inputs = inputs + 0, variables = variables + 0,
    names = names
  )
  class(region) <- c("quasimc_region", class(region))
  check_distinct(region)
}

#' Is a value a region?
#' @param x Any R value.
#' @noRd
is_shape <- function(x) is.object(x) && inherits(x, "quasimc_region")

#' The log density of the uniform law on a region, or `NULL` if that is a surface
#' @param region A `quasimc_region`.
#' @param x A matrix or data frame of points, or a vector for one coordinate.
#' @noRd
uniform_log_density <- function(region, x) {
  if (region$inputs < region$variables) return(NULL)
  ifelse(is.na(law_do(region, "locate", as.matrix(x) + 0)[, 1]), -Inf, -region$log_measure)
}

#' The distribution function of a region with one coordinate, which is an interval; `NULL` for any other
#' @inheritParams uniform_log_density
#' @noRd
interval_cdf <- function(region, x) {
  if (region$variables > 1) return(NULL)
  ends <- law_do(region, "quantile", 0:1)
  stats::punif(x, ends[1], ends[2])
}

#' Warp the axes of the cube so that a region's map is smooth; gives a list of `u` and the `log_slope` of the warp
#'
#' A positive power k takes t to t^k. A negative one takes it to the sine of t times a right angle, to the power -k.
#' @param t Numeric matrix of points of the cube.
#' @param powers Numeric vector, one for each axis.
#' @noRd
warp <- function(t, powers) {
  log_slope <- 0
  for (j in which(powers != 1)) {
    k <- abs(powers[j])
    base <- if (powers[j] > 0) t[, j] else sinpi(t[, j] / 2)
    log_slope <- log_slope + log(k * base^(k - 1) * if (powers[j] > 0) 1 else pi / 2 * cospi(t[, j] / 2))
    t[, j] <- base^k
  }
  list(u = t, log_slope = log_slope)
}

#' The inverse of `warp()`
#' @param u Numeric matrix of points of the cube.
#' @inheritParams warp
#' @noRd
unwarp <- function(u, powers) {
  for (j in which(powers != 1)) {
    base <- u[, j]^(1 / abs(powers[j]))
    u[, j] <- if (powers[j] > 0) base else asin(base) * 2 / pi
  }
  u
}

# A point counts as inside a region if it is outside by no more than this share of the region's size.
boundary_slack <- 1e-9

#' @export
print.quasimc_region <- function(x, ...) {
  unit <- c("Length", "Area", "Volume")[min(x$inputs, 3)]
  size <- if (is.finite(log(x$measure))) format(x$measure) else paste0("exp(", format(x$log_measure), ")")
  cat("<region> ", format(x), "\n", unit, ": ", size, "\n", sep = "")
  invisible(x)
}

#' A count with its noun
#' @param count A number.
#' @param one,many Strings.
#' @noRd
counted <- function(count, one, many = paste0(one, "s")) paste(format_count(count), if (count == 1) one else many)
