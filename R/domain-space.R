# The space of a domain is its own coordinates, in which the adaptive methods work. The unit cube would not do, since it
# cannot tell 1e20 from infinity, nor a tail of probability 1e-30 from its end.

#' Build a space
#' @param lower,upper Numeric vectors, the ends of each axis.
#' @param normal Logical vector: is each axis weighted by the standard normal density?
#' @param sign A number, -1 if the bounds of a region are reversed an odd number of times.
#' @param varies Integer vector, the axes of a region that have a function as a bound.
#' @param heading Numeric vector, for each axis the direction of its infinite bound or 0; or `NULL` if none varies.
#' @param parts A list that says how each margin of a law gets its values, or `NULL` for a region.
#' @param group A number, the evaluations that make one value, since discrete margins are summed.
#' @param tails Logical: is the one axis of a law a tail probability, positive below the median and negative above?
#' @param poles Numeric vector, the places on a line that are known to be singular; or `NULL`.
#' @param leak A number, the share of the integral that may lie beyond the reach of the space.
#' @param powers Numeric vector, the warp of a shape's axes as for `warp()`; or `NULL`.
#' @param has_jumps Logical: is the map to the domain discontinuous, so that no rule in boxes can follow it?
#' @param is_cartesian Logical: are the points those of a shape itself, which need no map?
#' @noRd
new_space <- function(lower, upper, normal = logical(length(lower)), sign = 1, varies = NULL, heading = NULL,
                      parts = NULL, group = 1, tails = FALSE, poles = NULL, leak = 0, powers = NULL, has_jumps = FALSE,
                      is_cartesian = FALSE) {
  list(
    d = length(lower), lower = lower, upper = upper, normal = normal, sign = sign, varies = varies, heading = heading,
    parts = parts, group = group, tails = tails, poles = poles, leak = leak, powers = powers, has_jumps = has_jumps,
    is_cartesian = is_cartesian
  )
}

#' The space of a region or of a law
#' @param domain A list from `new_domain()`.
#' @inheritParams law_space
#' @noRd
space_of <- function(domain, depth = NULL, line = FALSE) {
  switch(domain$kind, region = region_space(domain), shape = shape_space(domain), law_space(domain$law, depth, line))
}

#' The space of a region
#'
#' An axis that has a function as a bound runs over (0, 1), or over (0, Inf) if its other bound is infinite.
#' @param region A list from `new_region()`.
#' @noRd
region_space <- function(region) {
  from <- region$lower
  to <- region$upper
  varies <- heading <- NULL
  if (is.list(from) || is.list(to)) {
    numbers <- function(bounds) vapply(bounds, function(bound) if (is.numeric(bound)) as.double(bound) else NA, 0)
    from <- numbers(from)
    to <- numbers(to)
    varies <- which(is.na(from) | is.na(to))
    heading <- sign(rowSums(cbind(from, to) * is.infinite(cbind(from, to)), na.rm = TRUE))
    from[varies] <- 0
    to[varies] <- ifelse(heading[varies] == 0, 1, Inf)
  }
  if (all(from < to)) return(new_space(from, to, varies = varies, heading = heading))
  new_space(pmin.int(from, to), pmax.int(from, to), sign = prod(sign(to - from)), varies = varies, heading = heading)
}

#' Which axes are so wide that the mass may lie at any scale?
#' @param space A list from `new_space()`.
#' @noRd
wide_axes <- function(space) which(!space$normal & space$upper - space$lower > tuning$wide_range)

#' Map points of a space to those that the integrand gets; gives a list as `map_points()` does
#' @inheritParams space_of
#' @inheritParams wide_axes
#' @param x Numeric matrix with a column for each axis.
#' @noRd
space_points <- function(domain, space, x) {
  if (domain$kind == "shape") return(shape_space_points(domain, space, x))
  if (domain$kind != "region") return(list(x = law_values(domain$law, space, x)))
  log_weight <- 0
  # An axis that runs over (0, Inf) is first brought into (0, 1).
  for (j in space$varies[space$heading[space$varies] != 0]) {
    distance <- pmin.int(x[, j], 2^50)
    log_weight <- log_weight - 2 * log1p(distance)
    x[, j] <- (if (space$heading[j] > 0) distance else 1) / (1 + distance)
  }
  x[, space$varies] <- hold_inside(x[, space$varies])
  mapped <- region_map(domain, x, as.integer(space$varies))
  list(x = mapped$x, log_weight = mapped$log_weight + log_weight, sign = mapped$sign * space$sign)
}

#' Convert the points of the user's `look_at` to a space; gives a matrix with a row for each
#' @inheritParams space_points
#' @param x Numeric matrix from `check_look_at()`, or `NULL`.
#' @noRd
space_hints <- function(domain, space, x) {
  if (is.null(x) || space$d == 0) return(NULL)
  if (domain$kind == "shape") return(shape_hints(domain, space, x))
  if (domain$kind != "region") return(law_hints(domain$law, space, x))
  hints <- x
  for (j in seq_len(space$d)) {
    ends <- bounds_at(domain, j, x)
    outside <- which(x[, j] < do.call(pmin, ends) | x[, j] > do.call(pmax, ends))
    if (length(outside) > 0) fail("{.arg look_at} must lie in the region, and {format_row(x, outside[1])} does not.")
    if (!j %in% space$varies) next
    hints[, j] <- switch(space$heading[j] + 2,
      do.call(pmax, ends) - x[, j],
      finite_or_zero((x[, j] - do.call(pmin, ends)) / abs(ends[[2]] - ends[[1]])),
      x[, j] - do.call(pmin, ends)
    )
  }
  hints
}

#' A point of a space as text, in the coordinates that the user knows
#' @inheritParams space_points
#' @param x Numeric vector, with a value for each axis.
#' @noRd
format_place <- function(domain, space, x) {
  shown <- if (!is_fixed_region(domain)) attempt(space_points(domain, space, matrix(x, 1))$x)
  format_point(lapply(as_columns(take_rows(shown %||% matrix(x, 1), 1)), function(x) {
    if (is.numeric(x)) signif(x, 6) * (abs(x) > 1e-11 || space$d == 1) else x
  }))
}

#' The changes of variable from the cube to a space
#'
#' They are a matrix with a column for each axis, as src/rules/axis.h reads it. A wide axis has no scale yet.
#' @inheritParams space_points
#' @noRd
new_axes <- function(space) {
  rbind(
    lower = space$lower, upper = space$upper, centre = 0, scale = tuning$axis_scale * space$normal, a = 1, b = 1,
    normal = space$normal, hermite = 0
  )
}

#' Axes with a first guess for the wide axes: mass of about unit width, as near to 0 as the range allows
#' @inheritParams space_points
#' @noRd
guessed_axes <- function(space) {
  axes <- new_axes(space)
  wide <- wide_axes(space)
  axes["centre", wide] <- pmin(pmax(0, space$lower), space$upper)[wide]
  axes["scale", wide] <- tuning$axis_scale
  axes
}

#' A point of a space near its middle, and off every diagonal
#' @param axes Numeric matrix from `new_axes()`.
#' @noRd
generic_point <- cpp_generic_point
