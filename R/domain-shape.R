# The domain of a region from `region_simplex()` and its like. Its weight is the region's measure, or 1 for a mean.

#' The domain of a region
#' @param region A `quasimc_region`.
#' @param is_mean Logical: is the integral divided by the region's measure?
#' @noRd
shape_domain <- function(region, is_mean = FALSE) {
  new_domain(
    "shape", region$inputs, law_layout(region),
    shape = region, measure = if (is_mean) 1 else region$measure, log_measure = if (is_mean) 0 else region$log_measure
  )
}

#' The domain of the user's bounds, or of a region that stands in their place
#' @inheritParams new_region
#' @noRd
integration_domain <- function(lower, upper, d, coordinates, f, args, vectorised) {
  if (!is_shape(lower)) return(new_region(lower, upper, d, coordinates, f, args, vectorised))
  shape_domain(check_shape(lower, upper, d, coordinates))
}

#' Check a region that stands in the place of the bounds; gives it
#' @param region A `quasimc_region`.
#' @inheritParams new_region
#' @noRd
check_shape <- function(region, upper, d, coordinates) {
  check_format(region, "lower")
  if (!identical(upper, 1) || !identical(coordinates, "cartesian")) {
    fail("A region takes the place of {.arg upper} and {.arg coordinates} too.", i = "Leave them out.")
  }
  if (!is.null(d) && check_whole(d, "d", 1) != region$variables) {
    fail("{.arg d} is {d}, and the region has {region$variables} coordinate{?s}.")
  }
  region
}

# Products with a measure this far from 1 still lie within the range of doubles.
most_log_measure <- 650

#' Refuse a region whose measure is beyond the range of doubles, unless the integral is wanted as a logarithm
#' @param domain A list from `new_domain()`.
#' @noRd
check_measure <- function(domain) {
  if (abs(domain$log_measure %||% 0) > most_log_measure) {
    fail(
      "The region's volume is exp({round(domain$log_measure)}), which is too far from 1 to compute with.",
      i = "Take the mean over it with {.fn auto_expect} or {.fn mc_expect}, or give {.fn auto_integrate} {.arg log_f}."
    )
  }
  domain
}

#' Map points of the cube into a region, uniformly
#' @inheritParams map_points
#' @noRd
shape_points <- function(domain, u, kernels, interior) list(x = law_map(domain$shape, u), sign = domain$measure)

#' The space of a region, a unit cube
#'
#' Where product rules apply, its axes are warped to make the map smooth. In more dimensions the Jacobian of that warp
#' would be too uneven for a sample.
#' @inheritParams check_measure
#' @noRd
shape_space <- function(domain) {
  d <- domain$inputs
  powers <- law_do(domain$shape, "powers")
  new_space(numeric(d), rep(1, d), powers = if (d <= tuning$most_for_products) powers, has_jumps = is.null(powers))
}

#' The space in which a region's own rule proposes points: that of the region's coordinates
#' @inheritParams check_measure
#' @noRd
cartesian_space <- function(domain) {
  d <- domain$layout$d
  new_space(rep(-Inf, d), rep(Inf, d), is_cartesian = TRUE)
}

#' Map points of either space of a region to those that the integrand gets, as `space_points()` does
#' @inheritParams space_points
#' @noRd
shape_space_points <- function(domain, space, x) {
  if (isTRUE(space$is_cartesian)) return(list(x = as_block_of(domain$shape, x)))
  warped <- warp(x, space$powers)
  list(x = law_map(domain$shape, warped$u), log_weight = warped$log_slope + rep(domain$log_measure, nrow(x)), sign = 1)
}

#' Convert points of a region to its space, as `space_hints()` does
#' @inheritParams space_hints
#' @noRd
shape_hints <- function(domain, space, x) {
  u <- law_do(domain$shape, "locate", x)
  outside <- which(is.na(u[, 1]))
  if (length(outside) > 0) fail("{.arg look_at} must lie in the region, and {format_row(x, outside[1])} does not.")
  unwarp(u, space$powers)
}

#' A region as a density for importance sampling: a list of `x` and its `log_density`
#' @inheritParams check_measure
#' @param x Numeric matrix of points.
#' @noRd
shape_density <- function(domain, x) {
  list(x = x, log_density = law_log_density(domain$shape, x) + domain$log_measure)
}
