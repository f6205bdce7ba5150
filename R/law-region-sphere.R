#' @rdname regions
#' @export
region_sphere <- function(center, radius = 1) {
  d <- length(check_center(center))
  if (d < 2) fail("A sphere needs two or more dimensions, and {.arg center} has one coordinate.")
  radius <- check_positive(radius, "radius")
  new_shape(
    "sphere", center = as.double(center), radius = radius, inputs = d - 1, variables = d, names = names(center),
    log_measure = log_sphere_area(d) + (d - 1) * log(radius)
  )
}

#' Check the argument `center`
#' @param center The value given.
#' @noRd
check_center <- function(center) {
  check_numbers(center, "center")
  if (sum(dim(center) > 1) > 1) fail_argument("center", "one point", center)
  check_order(length(center), "center")
  center
}

#' The logarithm of the area of the unit sphere
#' @param d A number, the dimension of its space.
#' @noRd
log_sphere_area <- function(d) log(2) + d / 2 * log(pi) - lgamma(d / 2)

sphere_kind <- function() {
  list(
    label = function(region) format_call("sphere", region[c("center", "radius")]),
    finish = function(region, u, mapped) from_center(region, unit_directions(u)),
    locate = function(region, x) {
      offsets <- to_center(region, x)
      u <- locate_directions(offsets)
      u[!abs(row_norms(offsets) - 1) <= sphere_slack | !is.finite(rowSums(x)), ] <- NA
      u
    },
    moments = function(region) {
      list(mean = region$center, variance = 0 * region$center + region$radius^2 / region$variables)
    },
    powers = function(region) direction_powers(region$variables),
    rule = function(region) list(kind = "sphere", shape = c(region$radius, region$center))
  )
}

# A point that is typed with three digits still counts as on a sphere.
sphere_slack <- 2e-3

#' Move points of the unit ball to a ball or a sphere, and back
#' @param region A ball or a sphere.
#' @param x Numeric matrix of points.
#' @noRd
from_center <- function(region, x) region$radius * x + rep(region$center, each = nrow(x))

to_center <- function(region, x) (x - rep(region$center, each = nrow(x))) / region$radius

#' Map points of the cube onto the unit sphere, in one dimension more
#'
#' Each pair of coordinates gets an angle, and a radius that leaves the rest to a smaller sphere. The last three
#' coordinates of an odd number follow Archimedes: the height on a sphere is uniform.
#' @param u Numeric matrix.
#' @noRd
unit_directions <- function(u) {
  d <- ncol(u) + 1
  x <- matrix(0, nrow(u), d)
  rest <- 1
  for (j in seq(1, d - 1, by = 2)) {
    later <- d - j - 1
    own <- rest
    if (later == 1) {
      x[, d] <- rest * (1 - 2 * u[, j])
      own <- 2 * rest * sqrt(u[, j] * (1 - u[, j]))
    } else if (later > 1) {
      own <- rest * sqrt(-expm1(2 / later * log(u[, j])))
      rest <- rest * u[, j]^(1 / later)
    }
    angle <- 2 * u[, min(j + 1, d - 1)]
    x[, j] <- own * cospi(angle)
    x[, j + 1] <- own * sinpi(angle)
  }
  x
}

#' The inverse of `unit_directions()`, for points of any length
#' @param x Numeric matrix.
#' @noRd
locate_directions <- function(x) {
  d <- ncol(x)
  u <- matrix(0, nrow(x), d - 1)
  length_from <- function(j) row_norms(x[, j:d, drop = FALSE])
  for (j in seq(1, d - 1, by = 2)) {
    later <- d - j - 1
    if (later == 1) u[, j] <- (1 - x[, d] / length_from(j)) / 2
    if (later > 1) u[, j] <- (length_from(j + 2) / length_from(j))^later
    u[, min(j + 1, d - 1)] <- (atan2(x[, j + 1], x[, j]) / (2 * pi)) %% 1
  }
  pmin(pmax(finite_or_zero(u), 0), 1)
}

#' The powers of `warp()` that turn the inputs of `unit_directions()` into angles
#' @inheritParams log_sphere_area
#' @noRd
direction_powers <- function(d) {
  later <- d - seq_len(d - 1) - 1
  ifelse(seq_len(d - 1) %% 2 == 0 | later == 0, 1, -pmax(later, 2))
}
