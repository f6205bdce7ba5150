# How an integrand behaves towards the boundary of the cube. A sample cannot tell a power from a
# lognormal tail, or from the flank of a bounded peak; a few points far nearer the boundary can.

# The distances from the boundary at which a ray is evaluated. Further away, a smooth part of the integrand would blur a
# power law; nearer, rounding would.
ray_depths <- 2^-c(17, 22, 27, 32)
ray_stride <- log(ray_depths[1] / ray_depths[2])

#' Evaluate diagnostic points outside the sample, without changing R's generator; parts that fail give `NA`
#' @param evaluator A function from a matrix of points of the cube to a matrix of values.
#' @param u Numeric matrix.
#' @param outputs A number, how many columns the values have.
#' @param part Numeric vector that labels the rows. If the whole fails, each part is tried alone.
#' @noRd
spare_values <- function(evaluator, u, outputs, part) {
  values <- matrix(NA_real_, nrow(u), outputs)
  take <- function(rows) {
    found <- attempt(suppressMessages(with_stream(evaluator(u[rows, , drop = FALSE]), 0)))
    fits <- identical(dim(found), dim(values[rows, , drop = FALSE]))
    if (fits) values[rows, ] <<- found
    fits
  }
  if (!take(seq_len(nrow(u))) && any(part != part[1])) lapply(split(seq_len(nrow(u)), part), take)
  values
}

#' Rays to the boundary, a row for each: -1 or 1 where a coordinate goes to 0 or 1, and 0 where it stays
#'
#' Up to three dimensions they reach every face, edge and corner; beyond, the faces and two corners.
#' @param d A number.
#' @noRd
boundary_rays <- function(d) {
  if (d > 3) return(rbind(-diag(d), diag(d), -1, 1))
  rays <- outer(seq_len(3^d) - 1, 3^(seq_len(d) - 1), `%/%`) %% 3 - 1
  rays[rowSums(rays != 0) > 0, , drop = FALSE]
}

#' The values along each ray: a matrix with a row for each depth of each ray, and a column for each output
#' @inheritParams spare_values
#' @param rays Numeric matrix from `boundary_rays()`.
#' @noRd
follow_rays <- function(evaluator, rays, outputs) {
  ray <- rep(seq_len(nrow(rays)), each = length(ray_depths))
  way <- rays[ray, , drop = FALSE]
  # Unequal, irrational starts keep a ray off the centre and the diagonals.
  start <- 0.3 + 0.4 * (col(way) * (sqrt(5) - 1) / 2) %% 1
  u <- (way > 0) + start * ifelse(way == 0, 1, -way * ray_depths)
  spare_values(evaluator, u, outputs, ray)
}

#' The power with which values grow along each ray, from how much they rise over two strides in a row
#' @param before,after Numeric vectors, those two rises.
#' @noRd
local_power <- function(before, after) log(abs(after / before)) / ray_stride

#' The singularity at the end of each ray, of the form `size * t^-power / power` at a distance `t`
#'
#' Gives a list of vectors: `power`, which is 0 for a logarithm and `NA` for no singularity; `size`;
#' `side`, 1 if the values fall and 2 if they rise; and the `last` value. Differences remove a constant.
#' A normal tail shows a negative power. A lognormal one shows a power that fades along the ray, or a
#' small one that drifts.
#' @param values Numeric vector, one output along all the rays.
#' @noRd
ray_singularities <- function(values) {
  values <- matrix(values, length(ray_depths))
  rises <- values[-1, , drop = FALSE] - values[-4, , drop = FALSE]
  early <- local_power(rises[1, ], rises[2, ])
  power <- local_power(rises[2, ], rises[3, ])
  fade <- early - power
  steady <- ifelse(power > 0.15, fade > -0.1 & fade < 0.05 * power, abs(fade) < 3e-5 & power > -1e-3) &
    abs(colSums(sign(rises))) == 3 & abs(rises[3, ]) > 1e-9 * abs(values[4, ])
  power <- ifelse(steady, pmax.int(power, 1e-9), NA)
  size <- abs(rises[2, ]) * power / expm1(power * ray_stride) * (ray_depths[2] / 2)^power
  list(power = power, size = size, side = 1 + (rises[3, ] > 0), last = values[4, ])
}

#' The largest power `a` with which an output grows as `t^-a` at the far end of any ray
#'
#' It is `Inf` if a ray failed, or if the sample has more extreme values than the rays reach, as it does at a peak.
#' @inheritParams ray_singularities
#' @param sorted Numeric vector, the extremes of the sample's values.
#' @noRd
far_power <- function(values, sorted) {
  values <- matrix(values, length(ray_depths))
  centre <- stats::median(sorted)
  if (!all(is.finite(values)) || max(abs(values[4, ] - centre)) < max(abs(sorted - centre))) return(Inf)
  power <- local_power(values[3, ] - values[2, ], values[4, ] - values[3, ])
  # A ray that stays among the sample's values has only rounding in its differences.
  leaves <- values[4, ] <= sorted[1] | values[4, ] >= sorted[length(sorted)]
  max(power[leaves], 0, na.rm = TRUE)
}
