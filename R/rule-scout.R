# Before a rule works in several dimensions, a few points fit its axes to the integrand: where the mass lies on a wide
# range, and which ends are singular.

#' Scout a space
#'
#' Gives a list of `axes` for boxes, `smooth` ones for a sparse grid and `plain` ones for a sample; the `anchor`, a
#' point with mass, and any several `peaks`; the `count` of points; and, if a tail does not fall or a face is too
#' singular, the point where it is `endless`. `inside` is the anchor, or else any point.
#' @inheritParams space_evaluator
#' @param hints Numeric matrix from `space_hints()`, or `NULL`.
#' @param seed A number.
#' @param most A number, of the points that a search may take at once.
#' @param axes Numeric matrix from `new_axes()`, those to start from.
#' @noRd
scout <- function(integral, space, hints, seed, most, axes) {
  count <- 0
  values_at <- space_evaluator(integral, space)
  # The magnitude of all outputs together.
  height <- function(x) {
    count <<- count + nrow(x)
    rowSums(abs(values_at(x)))
  }
  wide <- which(!space$normal & space$upper - space$lower > 100)
  found <- if (length(wide) > 0) centre_axes(height, axes, wide, hints, seed, most) else list(axes = axes)
  plain <- if (is.null(found$peaks)) found$axes else spanning_axes(found, wide)
  inside <- found$anchor %||% generic_point(plain)
  powers <- end_powers(height, plain, inside, c(14, 19, 24))
  axes <- flatten_ends(plain, powers)
  found$endless <- found$endless %||% divergent_end(height, plain, inside, powers)
  smooth <- axes
  smooth["hermite", ] <- is.infinite(space$lower) & is.infinite(space$upper)
  smooth["scale", smooth["hermite", ] == 1] <- smooth["scale", smooth["hermite", ] == 1] / 3
  list(
    axes = axes, smooth = smooth, plain = plain, anchor = found$anchor, inside = inside, peaks = found$peaks,
    endless = found$endless, count = count
  )
}

#' Give the wide axes the centre and the scale of the mass: a list from `climb_axes()`, with all the `peaks` if
#' there are several
#'
#' A point belongs to another peak if the integrand is lower half-way between it and each peak so far.
#' @param height A function from a matrix of points to the magnitude there.
#' @param axes Numeric matrix from `new_axes()`.
#' @param wide Integer vector of axes.
#' @inheritParams scout
#' @noRd
centre_axes <- function(height, axes, wide, hints, seed, most) {
  axes["centre", wide] <- pmin(pmax(0, axes["lower", wide]), axes["upper", wide])
  axes["scale", wide] <- 3
  seen <- find_mass(height, axes, wide, hints, seed, most)
  if (is.null(seen)) return(list(axes = axes))
  found <- list()
  while (length(found) < 4 && length(seen$value) > 0) {
    peak <- climb_axes(height, axes, wide, seen$x[1, ])
    if (!is.null(peak$endless)) return(peak)
    found <- c(found, list(peak))
    apart <- which(height((seen$x + rep(peak$anchor, each = nrow(seen$x))) / 2) < seen$value / 1e3)
    seen <- list(x = seen$x[apart[apart > 1], , drop = FALSE], value = seen$value[apart[apart > 1]])
  }
  mass <- vapply(found, `[[`, 0, "mass")
  main <- found[[which.max(mass)]]
  others <- Filter(function(peak) {
    peak$mass > max(mass) - 25 && any(abs(peak$anchor - main$anchor)[wide] > main$spreads * 3)
  }, found)
  c(main, list(peaks = if (length(others) > 0) do.call(rbind, lapply(c(list(main), others), `[[`, "anchor"))))
}

#' Axes that span several peaks, and their mirror images, which are the likeliest places of any others
#' @param found A list from `centre_axes()`.
#' @inheritParams centre_axes
#' @noRd
spanning_axes <- function(found, wide) {
  axes <- found$axes
  for (j in wide[axes["scale", wide] > 0]) {
    axes["centre", j] <- min(max(0, axes["lower", j]), axes["upper", j])
    axes["scale", j] <- axes["scale", j] + 3 * max(abs(found$peaks[, j] - axes["centre", j]))
  }
  axes
}

#' Search each axis in turn along its line, until the centre rests
#'
#' Gives a list of `axes`, the `anchor`, the `spreads`, the logarithm of the `mass`, and any `endless`.
#' @inheritParams centre_axes
#' @param x Numeric vector, the point to start from.
#' @noRd
climb_axes <- function(height, axes, wide, x) {
  for (sweep in 1:12) {
    before <- x
    endless <- NULL
    for (j in wide) {
      line <- mass_along(height, x, j, axes[, j], sweep == 1) %||% next
      if (!is.null(line$endless)) endless <- replace(x, j, line$endless)
      axes[c("centre", "scale"), j] <- c(line$centre, 3 * line$spread)
      x[j] <- line$best
    }
    if (sweep > 1 && all(abs(x - before)[wide] < 0.2 * axes["scale", wide])) break
  }
  spreads <- axes["scale", wide] / 3
  # Mass that fills much of a finite range needs no scale.
  axes["scale", axes["scale", ] > (axes["upper", ] - axes["lower", ]) / 4] <- 0
  mass <- log(max(finite_or_zero(height(t(x))), 1e-320)) + sum(log(spreads))
  list(axes = axes, anchor = x, spreads = spreads, mass = mass, endless = endless)
}

#' Points that have mass, the most first: a list of the matrix `x` and their `value`; or `NULL`
#'
#' A quarter of the points have a scale for each axis, a quarter lie on the diagonal, and the rest have one scale.
#' @inheritParams centre_axes
#' @noRd
find_mass <- function(height, axes, wide, hints, seed, most) {
  d <- ncol(axes)
  n <- min(1024, max(floor_power(most / 2), 32))
  repeat {
    u <- points_sobol(n, d + 2, seed = seed %% 2^40 + n)
    x <- cpp_place(axes, u[, seq_len(d), drop = FALSE])$x
    kind <- floor(4 * u[, d + 1])
    decades <- if (n < 2^15) c(-1, 5) else c(-10, 13)
    scale_of <- function(u) 10^(decades[1] + diff(decades) * u)
    own <- u[, wide, drop = FALSE]
    offsets <- stats::qnorm(own) * scale_of(u[, d + 2])
    offsets[kind == 0, ] <- (sign(own - 0.5) * scale_of(abs(2 * own - 1)))[kind == 0, ]
    offsets[kind == 1, ] <- (sign(own[, 1] - 0.5) * scale_of(u[, d + 2]))[kind == 1]
    x[, wide] <- reflect_into(offsets, axes[, wide, drop = FALSE])
    x <- rbind(hints, x)
    value <- finite_or_zero(height(x))
    # A point beside a pole would be the highest, and is of no use.
    mass <- log(value) + c(numeric(NROW(hints)), rowSums(pmin(log(abs(offsets)), 0)))
    best <- utils::head(order(-mass), min(sum(value > 0), 1024))
    if (length(best) > 0) return(list(x = x[best, , drop = FALSE], value = value[best]))
    n <- 8 * n
    if (n > most) return(NULL)
  }
}

#' Points at some offsets from the centres, mirrored or wrapped into the ranges
#' @param offsets Numeric matrix with a column for each axis.
#' @inheritParams centre_axes
#' @noRd
reflect_into <- function(offsets, axes) {
  field <- function(name) rep(axes[name, ], each = nrow(offsets))
  is_inside <- function(x) x > field("lower") & x < field("upper")
  x <- field("centre") + offsets
  x <- ifelse(is_inside(x), x, field("centre") - offsets)
  x <- ifelse(is_inside(x), x, field("lower") + abs(offsets) %% (field("upper") - field("lower")))
  ifelse(is_inside(x) %in% TRUE, x, pmin(field("centre") + 1, field("upper") - 1))
}

#' The mass on one axis through a point: a list of its `centre`, its `spread`, the `best` point, and any end at which
#' it is `endless`; or `NULL`
#' @inheritParams centre_axes
#' @param x Numeric vector, the point.
#' @param j A whole number, the axis.
#' @param axis Numeric vector, its column of `axes`.
#' @param first Logical: is its scale still unknown?
#' @noRd
mass_along <- function(height, x, j, axis, first) {
  distances <- axis[["scale"]] * 2^c(seq(if (first) -40 else -16, -10, 3), seq(-8, 6, 0.5), seq(7, 40, 3))
  at <- unique(x[j] + c(-rev(distances), 0, distances))
  at <- at[at > axis[["lower"]] & at < axis[["upper"]]]
  if (length(at) < 8) return(NULL)
  points <- matrix(x, length(at), length(x), byrow = TRUE)
  points[, j] <- at
  values <- height(points)
  reach <- abs(at - x[j])
  for (end in c(-Inf, Inf)[is.infinite(axis[c("lower", "upper")])]) {
    side <- if (end < 0) rev(which(at < x[j])) else which(at > x[j])
    if (fails_to_fall(values[side] * reach[side])) return(list(centre = x[j], spread = 1, best = x[j], endless = end))
  }
  values <- finite_or_zero(values)
  mass <- values * (c(diff(at), 0) + c(0, diff(at)))
  if (!isTRUE(sum(mass) > 0 && sum(mass) < Inf)) return(NULL)
  mass <- mass / sum(mass)
  quartiles <- at[findInterval(c(0.16, 0.5, 0.84), cumsum(mass)) + 1]
  spread <- max(diff(quartiles[-2]) / 2, abs(quartiles[2] - x[j]) / 8, 1e-10 * abs(x[j]), 1e-200)
  centre <- sum(mass * at)
  sd <- sqrt(sum(mass * (at - centre)^2))
  # Moments are the more exact, unless a tail is heavy.
  light <- isTRUE(sd < 2 * spread && sd > spread / 4)
  best <- if (light && values[which.min(abs(at - centre))] > values[at == quartiles[2]] / 2) centre else quartiles[2]
  list(centre = if (light) centre else quartiles[2], spread = if (light) sd else spread, best = best)
}

#' Does the mass for each scale keep its size to the end of a line, or grow until it overflows?
#' @param mass Numeric vector, in order of distance.
#' @noRd
fails_to_fall <- function(mass) {
  last <- match(FALSE, is.finite(mass), length(mass) + 1) - 1
  if (last < 8 || last < length(mass) && is.na(mass[last + 1])) return(FALSE)
  mass[last] > 1e-3 * max(mass[seq_len(last)]) && mass[last] > 0.99 * mass[last - 2]
}

#' The power of the distance as which the integrand varies at each end, or `NA`: a matrix like the rows of the bounds
#' @inheritParams climb_axes
#' @param bits Numeric vector of three, evenly spaced: how many times the distance is halved.
#' @param ends Integer vector, the places in that matrix to look at.
#' @noRd
end_powers <- function(height, axes, x, bits, ends = which(is.finite(axes[c("lower", "upper"), ]))) {
  powers <- matrix(NA_real_, 2, length(x))
  if (length(ends) == 0) return(powers)
  place <- axes[c("lower", "upper"), ][ends]
  j <- (ends + 1) %/% 2
  points <- matrix(x, 3 * length(ends), length(x), byrow = TRUE)
  points[cbind(seq_len(nrow(points)), rep(j, each = 3))] <- rep(place, each = 3) + outer(2^-bits, x[j] - place)
  values <- matrix(height(points), 3)
  rises <- values[-1, , drop = FALSE] - values[-3, , drop = FALSE]
  power <- -suppressWarnings(log2(rises[2, ] / rises[1, ])) / (bits[2] - bits[1])
  replace(powers, ends, ifelse(abs(rises[2, ]) > 1e-11 * values[3, ], power, NA))
}

#' Give each end that has a small or negative power the exponent that flattens it
#' @inheritParams climb_axes
#' @param powers Numeric matrix from `end_powers()`.
#' @noRd
flatten_ends <- function(axes, powers) {
  singular <- which(powers < 0.9 & powers > -1.5)
  at_zero <- axes[c("lower", "upper"), ] == 0
  # Squaring takes a root away. Beside any end but 0, a higher exponent would run out of digits.
  exponent <- ifelse(abs(abs(powers) - 0.5) < 0.01, 2, ifelse(at_zero, pmin(round(4 / pmax(powers + 1, 0.1)), 12), 3))
  axes[c("a", "b"), ][singular] <- exponent[singular]
  axes
}

#' A point of a face whose power is -1 or less, as close to it as doubles go; or `NULL`
#' @inheritParams climb_axes
#' @inheritParams flatten_ends
#' @noRd
divergent_end <- function(height, axes, x, powers) {
  for (end in which(powers < -0.995)) {
    place <- axes[c("lower", "upper"), ][end]
    j <- (end + 1) %/% 2
    bits <- if (place == 0) c(90, 95, 100) else log2(abs(x[j] / place - 1)) + c(36, 39, 42)
    if (isTRUE(end_powers(height, axes, x, bits, end)[end] < -0.9995)) return(replace(x, j, place))
  }
}
