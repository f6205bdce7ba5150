# The region of an integral, as a map from the unit cube with its Jacobian.

#' Finish the map to a region, after any kernels
#' @param region A list from `new_region()`.
#' @inheritParams map_points
#' @noRd
region_points <- function(region, u, kernels, interior) {
  if (!is.null(kernels)) return(list(x = u, sign = region$volume))
  mapped <- region_map(region, u)
  if (cpp_first_not_finite(mapped$x) > 0) check_variates(mapped$x, interior)
  mapped
}

#' The lower and upper bound of one coordinate, in a list
#' @param region A list from `new_region()`.
#' @param j A number, the coordinate.
#' @param x Numeric matrix, mapped in the columns before `j`.
#' @noRd
bounds_at <- function(region, j, x) {
  lapply(list(region$lower[[j]], region$upper[[j]]), function(bound) {
    if (is.numeric(bound)) as.double(bound) else evaluate_one(bound, x[, seq_len(j - 1), drop = FALSE], FALSE)
  })
}

#' Map points of the cube to the ranges of the first coordinates: a list of `x`, `log_weight` and `sign`
#' @inheritParams bounds_at
#' @param u Numeric matrix with a column for each coordinate up to the last that is mapped.
#' @param columns Integer vector, the columns to map if the others are in their ranges already; or `NULL` for all.
#' @noRd
map_ranges <- function(region, u, columns = NULL) {
  cpp_map_ranges(u, region$lower, region$upper, region$edge, function(j, x) bounds_at(region, j, x), columns)
}

#' Map points of the cube to the ranges of all the coordinates, and on to Cartesian points
#' @inheritParams map_ranges
#' @noRd
region_map <- function(region, u, columns = NULL) {
  mapped <- map_ranges(region, u, columns)
  if (region$coordinates == "cartesian") return(mapped)
  cartesian <- to_cartesian(mapped$x, region$coordinates)
  list(x = cartesian$x, log_weight = mapped$log_weight + cartesian$log_jacobian, sign = mapped$sign)
}

#' Cartesian points, with the logarithm of the Jacobian
#' @param x Numeric matrix in the given coordinates.
#' @param coordinates String.
#' @noRd
to_cartesian <- function(x, coordinates) {
  if (coordinates == "cartesian") return(list(x = x, log_jacobian = 0))
  last <- if (coordinates == "cylindrical") 2 else ncol(x)
  # The Jacobian is the product of the distances from the successive axes.
  radius <- x[, 1]
  log_jacobian <- 0
  for (j in seq_len(last - 1)) {
    log_jacobian <- log_jacobian + log(abs(radius))
    x[, j] <- radius * cos(x[, j + 1])
    radius <- radius * sin(x[, j + 1])
  }
  x[, last] <- radius
  list(x = x, log_jacobian = log_jacobian)
}

#' The compiled map of a finite box, or `NULL` for any other region
#' @param region A list from `new_region()`.
#' @noRd
region_kernels <- function(region) {
  if (is.null(region$volume)) return(NULL)
  kernels <- vector("list", region$d)
  for (j in seq_along(kernels)) kernels[[j]] <- uniform_kernel(region$lower[j], region$upper[j])
  kernels
}

#' The compiled map from (0, 1) to the range between two bounds, given in either order
#' @param a,b Numbers.
#' @noRd
uniform_kernel <- function(a, b) list(kind = "unif", parameters = if (a < b) c(a, b) else c(b, a))

#' Is a domain a Cartesian region whose bounds are numbers?
#' @param domain A list from `new_domain()`.
#' @noRd
is_fixed_region <- function(domain) {
  domain$kind == "region" && domain$coordinates == "cartesian" && is.numeric(domain$lower) && is.numeric(domain$upper)
}

#' Does a pair of equal bounds make the integral zero?
#' @param region A list from `new_region()`.
#' @noRd
is_empty <- function(region) {
  if (region$kind != "region" || !is.null(region$volume)) return(FALSE)
  any(unlist(.mapply(identical, list(region$lower, region$upper), NULL)) &
    vapply(region$lower, is.numeric, NA))
}
