# Reading the bounds and the coordinates of a region.

#' Check the user's bounds and coordinates, and build the region
#' @param lower,upper,d,coordinates The user's arguments.
#' @param f The integrand.
#' @param args A list, the values of `...`.
#' @param vectorised `TRUE`, `FALSE` or `NA`. Unless it is `NA`, the user's code is not run to look for a mistake.
#' @noRd
new_region <- function(lower, upper, d, coordinates, f, args, vectorised = NA) {
  if (is_plain_box(lower, upper, coordinates)) {
    d <- if (is.null(d)) implied_dimension(lower, upper, f, args, vectorised) else check_whole(d, "d", 1, 1e6)
    return(with_volume(region_of(as.double(lower), as.double(upper), d, coordinates)))
  }
  systems <- c("cartesian", "polar", "cylindrical", "spherical")
  if (!identical(coordinates, "cartesian")) coordinates <- check_choice(coordinates, "coordinates", systems)
  bounds <- list(lower = check_bounds(lower, "lower"), upper = check_bounds(upper, "upper"))
  takes <- free_arguments(f, args)
  given_d <- !is.null(d)
  d <- region_dimension(bounds, d, coordinates, integrand_dimension(f) %||% length(takes))
  region <- region_of(bounds$lower, bounds$upper, d, coordinates)
  if (coordinates != "cartesian") check_angles(region, bounds)
  if (coordinates != "cartesian" || !is.null(names(lower)) || !is.null(names(upper))) {
    check_region_names(names(lower), names(upper), takes, coordinates)
  }
  fixed <- is.numeric(region$lower) && is.numeric(region$upper)
  if (fixed && coordinates == "cartesian") {
    if (length(lower) + length(upper) > 2) {
      warn_of_bounds(bounds, region, if (!given_d && length(takes) < 2) f, args, identical(vectorised, NA))
    }
    region <- with_volume(region)
  }
  if (fixed) return(region)
  probe_bounds(region, if (length(takes) > 1 && coordinates == "cartesian") takes, args)
}

#' The dimension that an integrand's arguments imply, when the bounds are single numbers and `d` is not given
#' @inheritParams new_region
#' @noRd
implied_dimension <- function(lower, upper, f, args, vectorised) {
  d <- max(integrand_dimension(f) %||% length(free_arguments(f, args)), 1)
  if (d == 1 && identical(vectorised, NA)) warn_of_missing_dimension(f, args, lower, upper)
  d
}

#' Is a region Cartesian, with one number for each bound? Most are, and have nothing more to check
#' @inheritParams new_region
#' @noRd
is_plain_box <- function(lower, upper, coordinates) {
  is_number(lower) && is_number(upper) && is_string(coordinates) && coordinates == "cartesian"
}

#' The domain of a region whose bounds have been checked
#' @inheritParams new_region
#' @noRd
region_of <- function(lower, upper, d, coordinates) {
  new_domain(
    "region", d, new_layout(d),
    d = d, coordinates = coordinates, lower = rep_len(lower, d), upper = rep_len(upper, d), edge = 0
  )
}

#' Add its `volume` to a box, unless that is infinite, 0, or so far from 1 that products with it could overflow
#' @param region A list from `new_region()`.
#' @noRd
with_volume <- function(region) {
  volume <- prod(region$upper - region$lower)
  if (!is.nan(volume) && abs(log(abs(volume))) < 300) region$volume <- volume
  region
}

#' Refuse named bounds in inconsistent order, and warn of an argument of `f` that is named like a radius
#' @param lower,upper Character vectors or `NULL`, the names of the bounds.
#' @param takes Character vector, the arguments of `f` that get coordinates.
#' @param coordinates String.
#' @noRd
check_region_names <- function(lower, upper, takes, coordinates) {
  shuffled <- function(a, b) length(a) > 1 && setequal(a, b) && !identical(a, b)
  if (shuffled(lower, upper) || shuffled(lower, takes) || shuffled(upper, takes)) {
    fail(
      "Bounds go by position, and their names are in another order.",
      i = "Put {.arg lower}, {.arg upper} and the arguments of {.arg f} in one order."
    )
  }
  if (coordinates != "cartesian" && isTRUE(takes[1] %in% c("r", "rho", "radius"))) {
    caution(
      "{.arg f} gets Cartesian points, so its argument {.arg {takes[1]}} is not the radius.",
      i = "Write it in x, y and so on. Only the bounds are in {coordinates} coordinates."
    )
  }
}

#' Check one set of bounds; gives a numeric vector, or a list if a bound is a function
#' @param x The value given.
#' @param arg String, the argument's name.
#' @noRd
check_bounds <- function(x, arg) {
  if (is_number(x)) return(as.double(x))
  if (!is.list(x) || is.object(x)) return(as.double(check_numbers(x, arg, finite = FALSE)))
  if (length(x) == 0) fail_argument(arg, "at least one bound", x)
  for (j in seq_along(x)) {
    if (j > 1 && inherits(x[[j]], "formula")) x[[j]] <- as_function(x[[j]], sprintf("%s[[%d]]", arg, j))
    if (!is_number(x[[j]]) && (j == 1 || !is.function(x[[j]]))) {
      wanted <- if (j == 1) "a number" else "a number or a function of the earlier coordinates"
      order <- if (is.function(x[[j]])) "A bound can depend only on earlier variables, so put those first."
      fail_argument(sprintf("%s[[%d]]", arg, j), wanted, x[[j]], i = order)
    }
  }
  if (all(vapply(x, is.numeric, NA))) as.double(unlist(x)) else unname(x)
}

#' The dimension, from `d`, the bounds, the coordinates or the integrand, in that order
#' @param bounds A list of `lower` and `upper`.
#' @param d,coordinates The user's arguments.
#' @param implied A number, the dimension that the integrand implies.
#' @noRd
region_dimension <- function(bounds, d, coordinates, implied) {
  needed <- switch(coordinates, polar = 2, cylindrical = 3)
  if (!is.null(d)) d <- check_whole(d, "d", 1, 1e6)
  counts <- c(lower = length(bounds$lower), upper = length(bounds$upper))
  d <- d %||% if (max(counts) > 1) max(counts) else needed %||% max(implied, 1)
  for (arg in names(counts)[d %% counts != 0]) {
    fail("{.arg {arg}} has {length(bounds[[arg]])} bounds, which cannot be recycled to {d}.")
  }
  if (d != (needed %||% d) || coordinates == "spherical" && d < 2) {
    fail("{.val {coordinates}} coordinates need {needed %||% '2 or more'} dimensions, not {d}.")
  }
  d
}

#' Refuse radii and angles that would count a point twice
#' @param region A list from `new_region()`.
#' @param bounds A list of `lower` and `upper`, before recycling.
#' @noRd
check_angles <- function(region, bounds) {
  last <- if (region$coordinates == "cylindrical") 2 else region$d
  for (j in seq_len(last)) {
    ends <- unlist(Filter(is.numeric, list(region$lower[[j]], region$upper[[j]])))
    if (j == 1 && any(ends < 0)) fail("The radius must not be negative, and a bound is {min(ends)}.")
    if (j > 1 && j < last && any(ends < 0 | ends > pi + 1e-9)) {
      fail("Angle {j - 1} must lie in [0, pi], and is bounded by {ends}.")
    }
    if (j == last && (any(is.infinite(ends)) || any(abs(diff(ends)) > 2 * pi + 1e-9))) {
      fail("The last angle must span at most 2 pi, and is bounded by {ends}.")
    }
  }
  warn_of_surface(region)
  if (length(bounds$upper) == 1) {
    caution(
      "{.arg upper} is one number, so it bounds the angles as well as the radius.",
      i = "For a whole disc, write {.code upper = c(r, 2 * pi)}; for a ball, {.code c(r, pi, 2 * pi)}."
    )
  }
}

#' Turn each bound that is a function into an integrand
#' @param region A list from `new_region()`.
#' @param names Character vector, the integrand's names for the coordinates, or `NULL`.
#' @param args A list, the values of `...`. A bound gets those that it names.
#' @noRd
probe_bounds <- function(region, names, args) {
  u <- probe_points(region$d)
  for (j in which(vapply(region$lower, is.function, NA) | vapply(region$upper, is.function, NA))) {
    earlier <- map_ranges(region, u[, seq_len(j - 1), drop = FALSE])$x
    for (side in c("lower", "upper")) {
      bound <- region[[side]][[j]]
      if (!is.function(bound)) next
      label <- sprintf("%s[[%d]]", side, j)
      own <- args[names(args) %in% names(formals_of(bound))]
      region[[side]][[j]] <- bound_integrand(bound, own, earlier, names[seq_len(j - 1)], label)
    }
  }
  region
}

#' Build the integrand of a bound. A lone argument gets all the earlier coordinates, unless it is named after one
#' @param fun A function.
#' @param earlier Numeric matrix of trial points.
#' @param names Character vector of their names, or `NULL`.
#' @param label String.
#' @param args A list of its further arguments.
#' @noRd
bound_integrand <- function(fun, args, earlier, names, label) {
  integrand <- new_integrand(fun, args, new_layout(ncol(earlier), names), label)
  named <- if (is.null(integrand$columns)) match(integrand$takes, names %||% "r") else NA
  takes_all <- function(mode) identical(ncol(on_trial(with_mode(integrand, mode), try_values, earlier)), 1L)
  if (!is.na(named) && (named > 1 || !takes_all("matrix") && !takes_all("point"))) integrand$columns <- named
  probe(integrand, earlier)
}
