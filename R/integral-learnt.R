# An integral in the normal scale, where maps are learnt, and through such a map. A *view* is a list of the `space`,
# with no margin summed, its `axes`, any `anchor`, and the `scales` that take the normal scale to it.

#' The view of an integral
#' @param integral A list from `new_integral()`.
#' @param scouted A list from `scout()`, or `NULL`.
#' @noRd
new_view <- function(integral, scouted = NULL) {
  domain <- integral$domain
  space <- if (domain$kind == "region") region_space(domain) else space_of_parts(domain$law, NULL, FALSE)
  known <- domain$kind == "region" && !is.null(scouted$anchor)
  axes <- if (known) scouted$plain else new_axes(space)
  wide <- !known & !space$normal & space$upper - space$lower > 100
  axes["centre", wide] <- pmin(pmax(0, space$lower), space$upper)[wide]
  axes["scale", wide] <- 3
  list(space = space, axes = axes, anchor = if (known) scouted$anchor, scales = learning_scales(axes))
}

#' The scales of some axes: a matrix with a column for each, as src/learn/scale.h reads it
#'
#' A range that the mass fills is reached by the normal distribution function. On a wider one the scale is straight,
#' unless the mass lies near an end; it is then the logarithm of the distance from that.
#' @param axes Numeric matrix from `new_axes()`.
#' @noRd
learning_scales <- function(axes) {
  centre <- axes["centre", ]
  spread <- axes["scale", ] / 3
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

#' The integrand at points of the normal scale, as `factor * exp(log)`: a list of those two and the points `x`
#'
#' For an event, `factor` is the distance of each output from its bounds.
#' @inheritParams new_view
#' @param view A list from `new_view()`.
#' @param y Numeric matrix.
#' @param finite Logical: refuse a missing value? `NA` does not.
#' @inheritParams log_values
#' @noRd
view_values <- function(integral, view, y, finite = NA, weight_alone = FALSE) {
  placed <- cpp_unscale(view$scales, y)
  x <- placed$x
  # A point outside the range has no weight, but a function must still be able to take it.
  outside <- which(placed$log_weight == -Inf)
  if (length(outside) > 0) x[outside, ] <- rep(view$anchor %||% generic_point(view$axes), each = length(outside))
  mapped <- space_points(integral$domain, view$space, x)
  integrand <- integral$integrand
  found <- switch(integrand$transform$kind %||% "none",
    none = list(factor = evaluate(integrand, mapped$x, finite), log = 0),
    event = list(factor = event_distances(integrand, mapped$x, finite), log = 0),
    log_values(integrand, mapped$x, finite, weight_alone)
  )
  if (any(mapped$sign != 1)) found$factor <- found$factor * mapped$sign
  list(factor = found$factor, log = found$log + (placed$log_weight + (mapped$log_weight %||% 0)), x = x)
}

#' The evaluator of an integral that is sampled `through` a view and a learnt `map`
#' @inheritParams new_view
#' @noRd
learnt_evaluator <- function(integral) {
  through <- integral$through
  integrand <- integral$integrand
  values_at <- mended_evaluator(integral, through$space, through$axes, through$anchor)
  function(u) {
    points <- cpp_learnt_points(through$map, u)
    if (!is.null(integrand$shift)) {
      found <- view_values(integral, through, points$y, TRUE)
      values <- found$factor * exp(found$log - points$log_density - rep(integrand$shift, each = nrow(u)))
      bad <- cpp_first_not_finite(values)
      if (bad > 0) fail_value("f times its weight", values[bad], take_rows(found$x, (bad - 1) %% nrow(u) + 1))
      return(values)
    }
    placed <- cpp_unscale(through$scales, points$y)
    weight <- exp(placed$log_weight - points$log_density)
    none <- which(weight == 0)
    if (length(none) > 0) placed$x[none, ] <- rep(through$anchor %||% generic_point(through$axes), each = length(none))
    values_at(list(x = placed$x, weight = weight))
  }
}

#' Points of a view's space in another space of the same integral, which may sum some margins or be a line
#' @param x Numeric matrix.
#' @inheritParams view_values
#' @inheritParams space_points
#' @noRd
into_space <- function(x, view, space) {
  if (is.null(space$parts)) return(x)
  kept <- unlist(Map(function(own, other) if (other$way != "atoms") own$axes, view$space$parts, space$parts))
  x <- x[, kept, drop = FALSE]
  if (space$d != 1 || space$normal || !view$space$normal[kept]) return(x)
  if (space$tails) ifelse(x > 0, -1, 1) * pmax(stats::pnorm(-abs(x)), 1e-280) else stats::pnorm(x)
}

#' Points of a view's space in the normal scale
#' @param view A list from `new_view()`.
#' @param x Numeric matrix, or `NULL`.
#' @noRd
to_normal_scale <- function(view, x) {
  for (j in seq_len(NCOL(x) * !is.null(x))) {
    scale <- view$scales[, j]
    own <- switch(scale[["kind"]] + 1,
      x[, j], stats::qnorm((x[, j] - scale[["lower"]]) / (scale[["upper"]] - scale[["lower"]])),
      x[, j], log(x[, j] - scale[["lower"]]), log(scale[["upper"]] - x[, j])
    )
    x[, j] <- if (scale[["kind"]] > 1) (own - scale[["centre"]]) / scale[["spread"]] else own
  }
  if (!is.null(x)) replace(x, is.infinite(x), 8 * sign(x[is.infinite(x)]))
}
