# The region of an integral, as a map from the unit cube with its Jacobian.

#' The rest of the map, after any kernels
#' @param region A list from `new_region()`.
#' @inheritParams map_points
#' @noRd
region_points <- function(region, u, kernels, interior) {
  if (!is.null(kernels)) return(list(x = u, sign = region$volume))
  mapped <- region_map(region, u)
  check_variates(mapped$x, interior)
  mapped
}

#' The lower and upper bound of one coordinate, in a list
#' @inheritParams map_coordinate
#' @noRd
bounds_at <- function(region, j, x) {
  lapply(list(region$lower[[j]], region$upper[[j]]), function(bound) {
    if (is.numeric(bound)) bound else evaluate_one(bound, x[, seq_len(j - 1), drop = FALSE], FALSE)
  })
}

#' Map one column from (0, 1) to its bounds
#'
#' Gives the values and the signed derivative. A half-line is reached by u / (1 - u) and the whole
#' line by the tangent: their tails are heavy enough for any integrand that falls like 1 / x^2.
#' @param region A list from `new_region()`.
#' @param j A number, the coordinate.
#' @param x Numeric matrix, mapped in the columns before `j`.
#' @noRd
map_coordinate <- function(region, j, x) {
  ends <- bounds_at(region, j, x)
  a <- pmin(ends[[1]], ends[[2]])
  b <- pmax(ends[[1]], ends[[2]])
  orientation <- (ends[[2]] > ends[[1]]) - (ends[[2]] < ends[[1]])
  shape <- is.infinite(a) + 2 * is.infinite(b)
  maps <- lapply(unique(shape), function(kind) {
    u <- x[, j]
    # A closed quadrature rule takes the limit at an infinite end from just inside it.
    if (kind %% 2 == 1) u <- pmax(u, region$edge %||% 0)
    if (kind >= 2) u <- pmin(u, 1 - (region$edge %||% 0))
    switch(kind + 1,
      list(x = pmin(a + u * (b - a), b), slope = b - a),
      list(x = b - (1 - u) / u, slope = 1 / u^2),
      list(x = a + u / (1 - u), slope = 1 / (1 - u)^2),
      list(x = -cospi(u) / sinpi(pmin(u, 1 - u)), slope = pi / sinpi(pmin(u, 1 - u))^2)
    )
  })
  mapped <- maps[[1]]
  for (i in seq_along(maps)[-1]) {
    rows <- shape == unique(shape)[i]
    mapped <- Map(function(old, new) ifelse(rows, new, old), mapped, maps[[i]])
  }
  list(x = mapped$x, slope = orientation * mapped$slope)
}

#' Map points of the cube to a region: a list of `x`, `log_weight` and `sign`
#' @param region A list from `new_region()`.
#' @param u Numeric matrix.
#' @noRd
region_map <- function(region, u) {
  log_weight <- numeric(nrow(u))
  sign <- 1
  for (j in seq_len(region$d)) {
    mapped <- map_coordinate(region, j, u)
    u[, j] <- mapped$x
    log_weight <- log_weight + log(abs(mapped$slope))
    sign <- sign * sign(mapped$slope)
  }
  cartesian <- to_cartesian(u, region$coordinates)
  list(x = cartesian$x, log_weight = log_weight + cartesian$log_jacobian, sign = sign)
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
  .mapply(uniform_kernel, list(region$lower, region$upper), NULL)
}

uniform_kernel <- function(a, b) list(kind = "unif", parameters = if (a < b) c(a, b) else c(b, a))

#' Does a pair of equal bounds make the integral zero?
#' @param region A list from `new_region()`.
#' @noRd
is_empty <- function(region) {
  if (region$kind != "region" || !is.null(region$volume)) return(FALSE)
  any(unlist(.mapply(identical, list(region$lower, region$upper), NULL)) &
    vapply(region$lower, is.numeric, NA))
}
