# An integral in the coordinates that suit a rule. The cube cannot tell 1e20 from infinity, nor a tail of 1e-30
# from its end, so a rule gets the region's own coordinates, or a law's normal scale.

#' The space of an integral: a plain list
#'
#' It has `d` axes, each with its `lower` and `upper` end and whether it is weighed by the `normal` density.
#' `group` evaluations make one value, and `poles` are the places on a line that are known to be singular.
#' `leak` is the share of the integral that may lie past its reach.
#' @param integral A list from `new_integral()`.
#' @param line Logical: may one input of a law be a line of probabilities, and not a normal axis?
#' @noRd
new_space <- function(integral, line = TRUE) {
  if (integral$domain$kind == "region") region_space(integral$domain) else without_nan_warnings(law_space(integral, line))
}

#' That of a region. An axis with a bound that varies runs over (0, 1) or, towards an infinite bound, over (0, Inf)
#' @param region A list from `new_region()`.
#' @noRd
region_space <- function(region) {
  from <- region$lower
  to <- region$upper
  varies <- logical(region$d)
  if (is.list(from) || is.list(to)) {
    numbers <- function(bounds) vapply(bounds, function(bound) if (is.numeric(bound)) as.double(bound) else NA, 0)
    from <- numbers(from)
    to <- numbers(to)
    varies <- is.na(from + 0) | is.na(to)
    # The direction of the infinite bound, or 0.
    heading <- sign(rowSums(cbind(from, to) * is.infinite(cbind(from, to)), na.rm = TRUE))
    from[varies] <- 0
    to[varies] <- ifelse(heading[varies] == 0, 1, Inf)
  }
  list(
    d = region$d, lower = pmin.int(from, to), upper = pmax.int(from, to), normal = logical(region$d), group = 1,
    leak = 0, sign = prod(sign(to - from)), varies = which(varies), heading = if (any(varies)) heading
  )
}

#' Points of a space as the function gets them, as for `map_points()`
#' @param domain A list from `new_domain()`.
#' @param space A list from `new_space()`.
#' @param x Numeric matrix with a column for each axis.
#' @noRd
space_points <- function(domain, space, x) {
  if (domain$kind != "region") return(list(x = law_values(domain$law, space, x)))
  sign <- space$sign
  log_weight <- 0
  for (j in space$varies) {
    u <- x[, j]
    if (space$heading[j] != 0) {
      u <- pmin.int(u, 2^50)
      log_weight <- log_weight - 2 * log1p(u)
      u <- (if (space$heading[j] > 0) u else 1) / (1 + u)
    }
    ends <- bounds_at(domain, j, x)
    mapped <- cpp_map_ranges(matrix(hold_inside(u)), list(), list(), 0, function(...) ends)
    x[, j] <- mapped$x
    log_weight <- log_weight + mapped$log_weight
    sign <- sign * mapped$sign
  }
  cartesian <- to_cartesian(x, domain$coordinates)
  list(x = cartesian$x, log_weight = rep_len(log_weight + cartesian$log_jacobian, nrow(x)), sign = as.double(sign))
}

#' A function from a matrix of points of a space to the integrand there, which need not be finite
#' @param integral A list from `new_integral()`.
#' @inheritParams space_points
#' @noRd
space_evaluator <- function(integral, space) {
  integrand <- integral$integrand
  domain <- integral$domain
  if (is_fixed_region(domain) && space$sign == 1) return(function(x) evaluate(integrand, x, NA))
  if (space$group > 1 || space$d == 0) return(function(x) sum_over_atoms(integral, space, x)$sum)
  function(x) {
    mapped <- space_points(domain, space, x)
    cpp_weigh(evaluate(integrand, mapped$x, NA), mapped$log_weight, mapped$sign)
  }
}

#' The places of a user's `look_at` in a space: a matrix with a row for each
#' @inheritParams space_points
#' @param x Numeric matrix from `check_look_at()`, or `NULL`.
#' @noRd
space_hints <- function(domain, space, x) {
  if (is.null(x) || space$d == 0) return(NULL)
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

#' The changes of variable from the cube to a space: a matrix with a column for each axis, as src/rules/axis.h reads it
#' @inheritParams space_points
#' @noRd
new_axes <- function(space) {
  rbind(
    lower = space$lower, upper = space$upper, centre = 0, scale = 3 * space$normal, a = 1, b = 1,
    normal = space$normal, hermite = 0
  )
}

#' The evaluator of an integral that is sampled `through` a space
#'
#' That is a list of the `space`, its `axes`, an `anchor` as for `mended_evaluator()`, and any `cells`: boxes of the
#' cube, a row of `lower` and `width` for each, that the first coordinate picks with some `probability`. Or
#' it has a learnt `map`, or is a Gaussian `box`.
#' @inheritParams space_evaluator
#' @noRd
through_evaluator <- function(integral) {
  through <- integral$through
  if (!is.null(through$box)) return(function(u) cpp_gaussian_weights(through$box, u))
  if (!is.null(through$map)) return(learnt_evaluator(integral))
  cells <- through$cells
  values_at <- mended_evaluator(integral, through$space, through$axes, through$anchor)
  function(u) {
    if (is.null(cells)) return(values_at(cpp_place(through$axes, u)))
    starts <- cumsum(cells$probability) - cells$probability
    cell <- findInterval(u[, 1], starts)
    u[, 1] <- (u[, 1] - starts[cell]) / cells$probability[cell]
    u <- cells$lower[cell, , drop = FALSE] + u * cells$width[cell, , drop = FALSE]
    points <- cpp_place(through$axes, hold_inside(u))
    points$weight <- points$weight * cells$weight[cell]
    values_at(points)
  }
}
