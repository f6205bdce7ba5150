#' @rdname regions
#' @export
region_ball <- function(center, radius = 1) {
  d <- length(check_center(center))
  radius <- check_positive(radius, "radius")
  new_shape(
    "ball", center = as.double(center), radius = radius, inputs = d, variables = d, names = names(center),
    log_measure = log_sphere_area(d) - log(d) + d * log(radius)
  )
}

# The first coordinate of the cube gives the distance from the centre, and the others the direction. A ball in one
# dimension is an interval, which has no direction to choose.
ball_kind <- function() {
  list(
    label = function(region) format_call("ball", region[c("center", "radius")]),
    finish = function(region, u, mapped) {
      d <- region$variables
      from_center(region, if (d == 1) 2 * u - 1 else u[, 1]^(1 / d) * unit_directions(u[, -1, drop = FALSE]))
    },
    locate = function(region, x) {
      d <- region$variables
      offsets <- to_center(region, x)
      distance <- row_norms(offsets)
      u <- if (d == 1) (offsets + 1) / 2 else cbind(distance^d, locate_directions(offsets))
      u[!distance <= 1 + boundary_slack | !is.finite(distance), ] <- NA
      pmax(pmin(u, 1), 0)
    },
    log_density = uniform_log_density,
    quantile = function(region, p) {
      shape <- (region$variables + 1) / 2
      q <- from_center(region, matrix(2 * stats::qbeta(p, shape, shape) - 1, length(p), region$variables))
      if (region$variables == 1) q[, 1] else q
    },
    cdf = interval_cdf,
    moments = function(region) {
      list(mean = region$center, variance = 0 * region$center + region$radius^2 / (region$variables + 2))
    },
    powers = function(region) c(region$variables, if (region$variables > 1) direction_powers(region$variables)),
    rule = function(region) list(kind = "ball", shape = c(region$radius, region$center))
  )
}
