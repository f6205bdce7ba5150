# The normal scale of a domain, in which modes are sought and proposals are learnt. Each axis is the whole line there,
# and a law is standard normal.

#' Build a normal scale
#'
#' It is a list of a `space` in which no margin is summed, its `axes`, any `anchor`, and the `changes` of variable that
#' lead from the normal scale to that space.
#' @param domain A list from `new_domain()`.
#' @param axes Numeric matrix from `new_axes()`, fitted to the mass; or `NULL`.
#' @param anchor Numeric vector, a point of the space where the integrand has mass; or `NULL`.
#' @noRd
new_normal_scale <- function(domain, axes = NULL, anchor = NULL) {
  space <- space_of(domain)
  if (is.null(anchor)) axes <- guessed_axes(space)
  list(space = space, axes = axes, anchor = anchor, changes = normal_changes(axes))
}

#' The changes of variable for some axes: a matrix with a column for each, as src/learn/scale.h reads it
#'
#' A bounded range that the mass fills is mapped by the normal distribution function. On a wider range the map is linear
#' or, if the mass lies near an end, logarithmic in the distance from that end.
#' @param axes Numeric matrix from `new_axes()`.
#' @noRd
normal_changes <- function(axes) {
  centre <- axes["centre", ]
  spread <- axes["scale", ] / tuning$axis_scale
  room <- rbind(centre - axes["lower", ], axes["upper", ] - centre)
  near <- pmin(room[1, ], room[2, ])
  logged <- axes["normal", ] == 0 & spread > 0 & near < 12 * spread
  kind <- ifelse(axes["normal", ] == 1, 0, ifelse(spread == 0, 1, ifelse(logged, 3 + (room[2, ] < room[1, ]), 2)))
  near <- pmax(near, spread / 2)
  rbind(
    kind, axes[c("lower", "upper"), , drop = FALSE],
    centre = ifelse(logged, log(near), centre), spread = ifelse(logged, spread / near, spread)
  )
}

#' Map points from the normal scale to its space; gives a list of `x` and `log_weight`
#' @param scale A list from `new_normal_scale()`.
#' @param y Numeric matrix of points.
#' @param log_density Numeric vector, the logarithm of the density that they were drawn from.
#' @noRd
from_normal_scale <- function(scale, y, log_density = 0) {
  placed <- cpp_unscale(scale$changes, y)
  placed$log_weight <- placed$log_weight - log_density
  # A point outside the range has no weight, but the integrand must still be able to take it.
  if (min(placed$log_weight) == -Inf) placed$x <- move_inside(scale, placed$x, placed$log_weight == -Inf)
  placed
}

#' Replace some points by one that the integrand can take
#' @inheritParams from_normal_scale
#' @param x Numeric matrix of points of the space.
#' @param rows Logical vector.
#' @noRd
move_inside <- function(scale, x, rows) {
  x[rows, ] <- rep(scale$anchor %||% generic_point(scale$axes), each = sum(rows))
  x
}

#' Map points from the space to the normal scale
#' @inheritParams move_inside
#' @noRd
to_normal_scale <- function(scale, x) {
  if (is.null(x)) return(NULL)
  for (j in seq_len(ncol(x))) {
    change <- scale$changes[, j]
    own <- switch(change[["kind"]] + 1,
      x[, j], stats::qnorm((x[, j] - change[["lower"]]) / (change[["upper"]] - change[["lower"]])),
      x[, j], log(x[, j] - change[["lower"]]), log(change[["upper"]] - x[, j])
    )
    x[, j] <- if (change[["kind"]] > 1) (own - change[["centre"]]) / change[["spread"]] else own
  }
  replace(x, is.infinite(x), 8 * sign(x[is.infinite(x)]))
}

#' Convert points from the normal scale's space to another space of the same domain
#'
#' The other space may sum some margins, or be a line of probabilities.
#' @inheritParams move_inside
#' @param space A list from `new_space()`.
#' @noRd
into_space <- function(scale, x, space) {
  if (is.null(space$parts)) return(x)
  kept <- unlist(Map(function(own, other) if (other$way != "atoms") own$axes, scale$space$parts, space$parts))
  x <- x[, kept, drop = FALSE]
  if (space$d != 1 || space$normal || !scale$space$normal[kept]) return(x)
  if (space$tails) ifelse(x > 0, -1, 1) * pmax(stats::pnorm(-abs(x)), 1e-280) else stats::pnorm(x)
}
