# Usage warnings for bounds whose author probably meant another region. The call keeps its meaning, and the warning says
# how to write the other one.

#' Warn of vectors of bounds that were probably not meant as the corners of a box
#' @inheritParams check_angles
#' @param f The integrand, if it has one argument and the dimension was not given; otherwise `NULL`.
#' @inheritParams new_region
#' @param may_try Logical: may `f` be called to find out?
#' @noRd
warn_of_bounds <- function(bounds, region, f, args, may_try) {
  if (region$d == 2 && warn_of_ranges(bounds$lower, bounds$upper) || is.null(f)) return(invisible())
  if (region$d == 2 && warn_of_lone_range(bounds$lower, bounds$upper, bound_function(f, args))) return(invisible())
  code <- if (is_compiled(f)) 2 else look_at_code(f)
  # Arithmetic and R's own functions cost nothing to try.
  if (code == 1 || code == 0 && (may_try || is_r_namespace(environment(f)))) {
    warn_of_several_ranges(region$lower, region$upper, bound_function(f, args), all(lengths(bounds) > 1))
  }
}

#' Warn of a function that combines the columns of its argument, when no `d` was given and so it gets only one
#' @param f A function of one argument.
#' @inheritParams new_region
#' @param lower,upper Numbers.
#' @noRd
warn_of_missing_dimension <- function(f, args, lower, upper) {
  if (!any(all.names(body(f)) %in% c("rowSums", "rowMeans", "apply")) || is_compiled(f)) return(invisible())
  x <- point_inside(rep(lower, 6), rep(upper, 6))
  count_values <- function(x) NROW(attempt(with_logic_errors(with_stream(bound_function(f, args)(x), 0))))
  # A function of one variable that builds a matrix of its own, as with outer(), also works on a plain vector.
  if (count_values(x) > 0 || count_values(matrix(x, 3)) != 3) return(invisible())
  caution_usage(
    "{.arg f} is written for several variables, but it gets only one, since {.arg d} is not given.",
    i = "Give the number of variables, as in {.code d = 3}. If it is one, {.code d = 1} ends this warning."
  )
}

#' A point inside a region, also where a bound is infinite, whose coordinates all differ
#' @param lower,upper Numeric vectors, with a bound for each coordinate.
#' @noRd
point_inside <- function(lower, upper) {
  from <- pmin(lower, upper)
  to <- pmax(lower, upper)
  from <- ifelse(is.finite(from), from, pmin(to, 1) - 1)
  from + pmin(to - from, 1) * (0.3 + 0.4 * seq_along(lower) / length(lower))
}

#' Warn of two bounds of a plane region that look like ranges, and not like corners; tells whether it has warned
#' @param lower,upper Numeric vectors, before recycling.
#' @noRd
warn_of_ranges <- function(lower, upper) {
  if (!is_range(lower) || !is_range(upper) || all(lower < upper)) return(FALSE)
  caution_usage(
    "{.arg lower} and {.arg upper} are read as two corners, which leaves an axis empty or reversed.",
    i = sprintf(
      "For two ranges, write {.code lower = %s, upper = %s}.",
      deparse(c(lower[1], upper[1])), deparse(c(lower[2], upper[2]))
    )
  )
  TRUE
}

#' Does a vector look like a range: two increasing numbers?
#' @param x Numeric vector.
#' @noRd
is_range <- function(x) length(x) == 2 && x[1] < x[2]

#' Warn of one bound that looks like a range while the other has its default; tells whether it has warned
#' @inheritParams warn_of_ranges
#' @param f A function of one point.
#' @noRd
warn_of_lone_range <- function(lower, upper, f) {
  ends <- if (identical(upper, 1)) lower else if (identical(lower, 0)) upper
  if (!is_range(ends)) return(FALSE)
  try_middle <- function() attempt(with_logic_errors(with_stream(f(lower / 2 + 0.5), 0)))
  if (!any(upper <= lower) && !(is_range(lower) && length(try_middle()) == 2)) return(FALSE)
  caution_usage(
    "{.code {deparse(ends)}} is read as a corner of a region in two dimensions.",
    i = "For one range, write {.code lower = {deparse(ends[1])}, upper = {deparse(ends[2])}}.",
    i = "If two dimensions are meant, give {.code d = 2}."
  )
  TRUE
}

#' Warn of vectors of bounds for a function of one number, which were probably meant as several integrals
#' @param lower,upper Numeric vectors, with a bound for each coordinate.
#' @inheritParams warn_of_lone_range
#' @param corners Logical: were both given as vectors? If so, `f(x) = x` is taken to be meant as a centre of mass.
#' @noRd
warn_of_several_ranges <- function(lower, upper, f, corners) {
  d <- length(lower)
  x <- point_inside(lower, upper)
  value_at <- function(x) attempt(with_logic_errors(with_stream(as.double(f(x)), 0)))
  together <- value_at(x)
  if (corners && identical(together, x)) return(invisible())
  # A function of matrices may read a bare vector as several points, but then gives fewer values for one row.
  if (length(together) != d || !length(value_at(t(x))) %in% c(0, d)) return(invisible())
  # A parameter may have a value for each integral too.
  tried <- unique(c(1, 2, d))
  apart <- vapply(tried, function(j) {
    alone <- value_at(x[j])
    if (length(alone) %in% c(1, d)) rep_len(alone, d)[j] else NA
  }, 0)
  if (!agree(matrix(together[tried]), matrix(apart))) return(invisible())
  caution_usage(
    "The bounds are read as one box in {d} dimensions, over which {.arg f} has {d} outputs.",
    i = "For {d} separate integrals, use {.code batch_integrate(f, lower, upper)}.",
    i = "If the box is meant, give {.code d = {d}}, which ends this warning."
  )
}

#' Warn of a radius whose two bounds are equal, which was probably meant as a surface
#' @inheritParams check_angles
#' @noRd
warn_of_surface <- function(region) {
  equal <- unlist(Map(identical, region$lower, region$upper))
  if (!equal[1] || any(equal[-1]) || region$lower[[1]] == 0) return(invisible())
  element <- if (region$coordinates == "cylindrical" || region$d == 2) {
    "r"
  } else if (region$d == 3) {
    "r^2 * sin(angle1)"
  } else {
    sprintf("r^%.0f * sin(angle1)^%.0f * sin(angle2)^%.0f * ...", region$d - 1, region$d - 2, region$d - 3)
  }
  caution_usage(
    "Both bounds of the radius are {region$lower[[1]]}, so the region has no volume and the integral is 0.",
    i = paste(
      "For the surface at that radius, leave out {.arg coordinates} and the radius, and integrate over the other",
      "coordinates: compute the Cartesian point in {.arg f}, and multiply its value by", sprintf("`%s`.", element)
    ),
    i = "For all that lies inside the surface, let the radius start at 0."
  )
}
