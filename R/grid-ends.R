# Checks for the ends of an infinite range, which a grid covers by a change of variables from the unit interval.

#' Refuse a rule that would have an infinite term, and warn if the integral lies beyond the nodes; `TRUE` if it warned
#' @param integral A list from `new_integral()`.
#' @param rule An element of `quadrature_rules`.
#' @param n Numeric vector, the panels on each axis.
#' @noRd
check_infinite_ends <- function(integral, rule, n) {
  warned <- FALSE
  nodes <- rule$offset + (seq_along(rule$weights) - 1) / rule$per
  distance <- 2^-(1:40)
  for (j in which(infinite_axes(integral$domain))) {
    sizes <- lapply(0:1, function(end) size_along(integral, j, abs(end - distance)))
    for (size in sizes[0:1 %in% nodes]) {
      if (any(size[40, ] > 2 * size[20, ] + size[1, ])) {
        fail(
          "{.arg f} falls more slowly than 1/x^2 along coordinate {j}, so this rule has an infinite term.",
          i = "If the integral exists, change the variable, or use {.code rule = \"midpoint\"}."
        )
      }
    }
    mass <- (sizes[[1]] + sizes[[2]]) * distance
    if (any(colSums(mass * sign(0.2 / n[j] - distance)) > 0)) {
      caution(
        "Most of the integral along coordinate {j} seems to lie beyond the last nodes.",
        i = "It may not exist. If it does, rescale the variable or use finite bounds."
      )
      warned <- TRUE
    }
  }
  warned
}

#' Which coordinates have an infinite bound?
#' @param region A list from `new_region()`.
#' @noRd
infinite_axes <- function(region) {
  is_open <- function(bounds) vapply(bounds, function(bound) is.numeric(bound) && is.infinite(bound), NA)
  is_open(region$lower) | is_open(region$upper)
}

#' The size of the integrand in the cube, with a row for each place along a coordinate
#' @inheritParams check_infinite_ends
#' @param j A whole number, the coordinate.
#' @param places Numeric vector in (0, 1).
#' @noRd
size_along <- function(integral, j, places) {
  trial <- probe_points(integral$domain$d)
  sizes <- lapply(places, function(place) {
    u <- trial
    u[, j] <- place
    attempt(with_stream(colSums(abs(weighted_values(integral$integrand, region_map(integral$domain, u)))), 0))
  })
  # A formula may overflow far beyond any node.
  sizes[lengths(sizes) == 0] <- list(0)
  do.call(rbind, sizes)
}
