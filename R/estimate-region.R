# The region of an integral, as a map from the unit cube with its Jacobian.

#' Read the bounds and the coordinates
#' @param lower,upper,d,coordinates The user's arguments.
#' @param f The integrand.
#' @param args A list, the values of `...`.
#' @noRd
new_region <- function(lower, upper, d, coordinates, f, args) {
  systems <- c("cartesian", "polar", "cylindrical", "spherical")
  coordinates <- check_choice(coordinates, "coordinates", systems)
  bounds <- list(lower = check_bounds(lower, "lower"), upper = check_bounds(upper, "upper"))
  takes <- free_arguments(f, args)
  given_d <- !is.null(d)
  d <- region_dimension(bounds, d, coordinates, integrand_dimension(f) %||% length(takes))
  region <- c(list(d = d, coordinates = coordinates), lapply(bounds, rep_len, d))
  check_angles(region, bounds)
  check_region_names(names(lower), names(upper), takes, coordinates)
  fixed <- is.numeric(region$lower) && is.numeric(region$upper)
  if (fixed && coordinates == "cartesian") {
    if (region$d == 2) warn_of_ranges(bounds$lower, bounds$upper)
    if (region$d == 2 && !given_d && length(takes) < 2) {
      warn_of_lone_range(bounds$lower, bounds$upper, bound_function(f, args))
    }
    volume <- prod(region$upper - region$lower)
    if (isTRUE(abs(log(abs(volume))) < 300)) region$volume <- volume
  }
  if (fixed) return(region)
  probe_bounds(region, if (length(takes) > 1 && coordinates == "cartesian") takes, args)
}

#' Catch names that show another meaning than the one that position gives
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
  if (!is.list(x) || is.object(x)) return(as.double(check_numbers(x, arg, finite = FALSE)))
  if (length(x) == 0) fail_argument(arg, "at least one bound", x)
  for (j in seq_along(x)) {
    if (j > 1 && inherits(x[[j]], "formula")) x[[j]] <- as_function(x[[j]], sprintf("%s[[%d]]", arg, j))
    if (!is_number(x[[j]]) && (j == 1 || !is.function(x[[j]]))) {
      wanted <- if (j == 1) "a number" else "a number or a function of the earlier coordinates"
      fail_argument(sprintf("%s[[%d]]", arg, j), wanted, x[[j]])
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
  d <- d %||% if (max(lengths(bounds)) > 1) max(lengths(bounds)) else needed %||% max(implied, 1)
  for (arg in names(bounds)[d %% lengths(bounds) != 0]) {
    fail("{.arg {arg}} has {length(bounds[[arg]])} bounds, which cannot be recycled to {d}.")
  }
  if (d != (needed %||% d) || coordinates == "spherical" && d < 2) {
    fail("{.val {coordinates}} coordinates need {needed %||% '2 or more'} dimensions, not {d}.")
  }
  d
}

#' Refuse radii and angles that would count a point twice
#' @param region A list from `new_region()`.
#' @param bounds The bounds before recycling.
#' @noRd
check_angles <- function(region, bounds) {
  if (region$coordinates == "cartesian") return(invisible())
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
  if (length(bounds$upper) == 1) {
    caution(
      "{.arg upper} is one number, so it bounds the angles as well as the radius.",
      i = "For a whole disc, write {.code upper = c(r, 2 * pi)}; for a ball, {.code c(r, pi, 2 * pi)}."
    )
  }
}

#' Turn each bound that is a function into a callee
#' @param region A list from `new_region()`.
#' @param names Character vector, the integrand's names for the coordinates, or `NULL`.
#' @param args A list, the values of `...`. A bound gets those that it names.
#' @noRd
probe_bounds <- function(region, names, args) {
  x <- probe_points(region$d)
  for (j in seq_len(region$d)) {
    earlier <- x[, seq_len(j - 1), drop = FALSE]
    for (side in c("lower", "upper")) {
      bound <- region[[side]][[j]]
      if (!is.function(bound)) next
      label <- sprintf("%s[[%d]]", side, j)
      own <- args[names(args) %in% names(formals_of(bound))]
      region[[side]][[j]] <- bound_callee(bound, own, earlier, names[seq_len(j - 1)], label)
    }
    x[, j] <- map_coordinate(region, j, x)$x
  }
  region
}

#' A bound as a callee. One argument gets all the earlier coordinates, unless it names one
#' @param fun A function.
#' @param earlier Numeric matrix of trial points.
#' @param names Character vector of their names, or `NULL`.
#' @param label String.
#' @param args A list of its further arguments.
#' @noRd
bound_callee <- function(fun, args, earlier, names, label) {
  callee <- new_callee(fun, args, new_layout(ncol(earlier), names), label)
  named <- if (is.null(callee$columns)) match(callee$takes, names %||% "r") else NA
  if (!is.na(named) && (named > 1 || !identical(ncol(try_values(callee, earlier)), 1L))) {
    whole <- named == 1 && identical(ncol(try_values(with_mode(callee, "point"), earlier)), 1L)
    if (!whole) callee$columns <- named
  }
  probe(callee, earlier)
}

#' The lower and upper bound of one coordinate, in a list
#' @inheritParams map_coordinate
#' @noRd
bounds_at <- function(region, j, x) {
  lapply(list(region$lower[[j]], region$upper[[j]]), function(bound) {
    if (is.numeric(bound)) bound else evaluate_one(bound, x[, seq_len(j - 1), drop = FALSE], FALSE)
  })
}

#' Map one column from (0, 1) to its bounds
#'
#' Gives the values and the signed derivative. A half-line is reached by u / (1 - u) and the whole
#' line by the tangent: their tails are heavy enough for any integrand that falls like 1 / x^2.
#' @param region A list from `new_region()`.
#' @param j A number, the coordinate.
#' @param x Numeric matrix, mapped in the columns before `j`.
#' @noRd
map_coordinate <- function(region, j, x) {
  ends <- bounds_at(region, j, x)
  a <- pmin(ends[[1]], ends[[2]])
  b <- pmax(ends[[1]], ends[[2]])
  orientation <- (ends[[2]] > ends[[1]]) - (ends[[2]] < ends[[1]])
  shape <- is.infinite(a) + 2 * is.infinite(b)
  maps <- lapply(unique(shape), function(kind) {
    u <- x[, j]
    # A closed quadrature rule takes the limit at an infinite end from just inside it.
    if (kind %% 2 == 1) u <- pmax(u, region$edge %||% 0)
    if (kind >= 2) u <- pmin(u, 1 - (region$edge %||% 0))
    switch(kind + 1,
      list(x = pmin(a + u * (b - a), b), slope = b - a),
      list(x = b - (1 - u) / u, slope = 1 / u^2),
      list(x = a + u / (1 - u), slope = 1 / (1 - u)^2),
      list(x = -cospi(u) / sinpi(pmin(u, 1 - u)), slope = pi / sinpi(pmin(u, 1 - u))^2)
    )
  })
  mapped <- maps[[1]]
  for (i in seq_along(maps)[-1]) {
    rows <- shape == unique(shape)[i]
    mapped <- Map(function(old, new) ifelse(rows, new, old), mapped, maps[[i]])
  }
  list(x = mapped$x, slope = orientation * mapped$slope)
}

#' Map points of the cube to a region: a list of `x`, `log_weight` and `sign`
#' @param region A list from `new_region()`.
#' @param u Numeric matrix.
#' @noRd
region_map <- function(region, u) {
  log_weight <- numeric(nrow(u))
  sign <- 1
  for (j in seq_len(region$d)) {
    mapped <- map_coordinate(region, j, u)
    u[, j] <- mapped$x
    log_weight <- log_weight + log(abs(mapped$slope))
    sign <- sign * sign(mapped$slope)
  }
  cartesian <- to_cartesian(u, region$coordinates)
  list(x = cartesian$x, log_weight = log_weight + cartesian$log_jacobian, sign = sign)
}

#' Cartesian points, with the logarithm of the Jacobian
#' @param x Numeric matrix in the given coordinates.
#' @param coordinates String.
#' @noRd
to_cartesian <- function(x, coordinates) {
  if (coordinates == "cartesian") return(list(x = x, log_jacobian = 0))
  last <- if (coordinates == "cylindrical") 2 else ncol(x)
  # The Jacobian is the product of the distances from the successive axes.
  radius <- x[, 1]
  log_jacobian <- 0
  for (j in seq_len(last - 1)) {
    log_jacobian <- log_jacobian + log(abs(radius))
    x[, j] <- radius * cos(x[, j + 1])
    radius <- radius * sin(x[, j + 1])
  }
  x[, last] <- radius
  list(x = x, log_jacobian = log_jacobian)
}

#' The compiled map of a finite box, or `NULL` for any other region
#' @param region A list from `new_region()`.
#' @noRd
region_kernels <- function(region) {
  if (is.null(region$volume)) return(NULL)
  .mapply(
    function(a, b) list(kind = "unif", parameters = c(min(a, b), max(a, b))),
    list(region$lower, region$upper), NULL
  )
}

#' Does a pair of equal bounds make the integral zero?
#' @param region A list from `new_region()`.
#' @noRd
is_empty <- function(region) {
  any(unlist(.mapply(identical, list(region$lower, region$upper), NULL)) &
    vapply(region$lower, is.numeric, NA))
}
