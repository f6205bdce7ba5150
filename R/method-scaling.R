# The pilot that finds where the mass lies on wide or infinite ranges, and gives each such axis a centre and a scale.
#
# It has three phases. "search" scatters points over many scales until some have mass. "ascent" starts at the best of
# them and centres each axis in turn, until the centre stops moving. "separate" finds the points that belong to another
# peak, because the integrand is much lower half-way to them. The best of those starts a new ascent.

# The most peaks that it follows, and the most sweeps over the axes for each.
most_peaks <- 4
most_sweeps <- 12

#' Build the scaling pilot
#' @noRd
scaling_method <- function() {
  new_method(
    "rule", "look at the scales", pilot = TRUE, searches = TRUE, applies = scaling_applies, start = new_scaling_state,
    propose = propose_scaling, receive = receive_scaling, report = divergence_step, findings = scaling_findings,
    ending = "fitted the axes"
  )
}

#' Does the scaling pilot apply? An integrand in logarithms has had a mode search, and needs scaling only for a rule
#' @inheritParams allows
#' @noRd
scaling_applies <- function(problem) {
  space <- problem$space
  if (is.null(space) || is_on_line(problem) || length(wide_axes(space)) == 0) return(FALSE)
  suits_rules(problem) || space$d <= 100 && !is_in_logs(problem)
}

#' The first state of the scaling pilot
#'
#' `n` is the size of the next search, and `most` its limit. `starts` has the points `x` that have mass, best first,
#' with their `height`. `ascent` is the ascent under way, and `peaks` is a list of the results of earlier ones.
#' @inheritParams allows
#' @noRd
new_scaling_state <- function(problem) {
  most <- min(problem$search, problem$goal$max_n / 4) / problem$space$group
  list(
    phase = "search", axes = fitted_axes(problem), wide = wide_axes(problem$space), most = most,
    n = min(1024, max(floor_power(most / 2), 32)), starts = NULL, ascent = NULL, peaks = list(), divergence = NULL
  )
}

#' Propose the points of the scaling pilot's current phase
#' @param state A list from `new_scaling_state()`.
#' @inheritParams start_rule
#' @noRd
propose_scaling <- function(state, problem) {
  ascent <- state$ascent
  switch(state$phase,
    search = scattered_request(state, problem),
    ascent = {
      j <- state$wide[ascent$place]
      places <- places_along(ascent$x[j], ascent$axes[, j], ascent$sweep == 1)
      x <- matrix(ascent$x, length(places), length(ascent$x), byrow = TRUE)
      x[, j] <- places
      new_request(x, problem$space)
    },
    separate = {
      middles <- (state$starts$x + rep(ascent$x, each = nrow(state$starts$x))) / 2
      new_request(rbind(ascent$x, middles), problem$space)
    }
  )
}

#' Pass the magnitudes of the values to the scaling pilot's current phase
#' @inheritParams propose_scaling
#' @inheritParams receive_ends
#' @noRd
receive_scaling <- function(state, request, values, problem) {
  heights <- rowSums(abs(values))
  state <- switch(state$phase,
    search = receive_scattered(state, request, finite_or_zero(heights)),
    ascent = receive_along(state, request$x[, state$wide[state$ascent$place]], heights),
    separate = receive_separation(state, heights)
  )
  if (state$phase == "diverges") state$divergence <- new_divergence(state$ascent$infinite_end, values)
  state
}

#' The request for points scattered over many scales, together with any hints
#'
#' A quarter of the points have a scale for each axis, a quarter lie on the diagonal, and the rest have one scale.
#' @inheritParams propose_scaling
#' @noRd
scattered_request <- function(state, problem) {
  wide <- state$wide
  d <- ncol(state$axes)
  u <- points_sobol(state$n, d + 2, seed = problem$seed %% 2^40 + state$n)
  x <- cpp_place(state$axes, u[, seq_len(d), drop = FALSE])$x
  kind <- floor(4 * u[, d + 1])
  decades <- if (state$n < 2^15) c(-1, 5) else c(-10, 13)
  scale_of <- function(u) 10^(decades[1] + diff(decades) * u)
  own <- u[, wide, drop = FALSE]
  offsets <- stats::qnorm(own) * scale_of(u[, d + 2])
  offsets[kind == 0, ] <- (sign(own - 0.5) * scale_of(abs(2 * own - 1)))[kind == 0, ]
  offsets[kind == 1, ] <- (sign(own[, 1] - 0.5) * scale_of(u[, d + 2]))[kind == 1]
  x[, wide] <- reflect_into(offsets, state$axes[, wide, drop = FALSE])
  hints <- problem_hints(problem)
  # A point beside a pole would be the highest, but is a poor start. So each point is weighted by the volume around it.
  log_volume <- c(numeric(NROW(hints)), rowSums(pmin(log(abs(offsets)), 0)))
  new_request(rbind(hints, x), problem$space, kept = log_volume)
}

#' Points at some offsets from the centres, mirrored or wrapped into the ranges
#' @param offsets Numeric matrix with a column for each axis.
#' @inheritParams generic_point
#' @noRd
reflect_into <- function(offsets, axes) {
  field <- function(name) rep(axes[name, ], each = nrow(offsets))
  lower <- field("lower")
  upper <- field("upper")
  centre <- field("centre")
  x <- centre + offsets
  others <- list(centre - offsets, lower + abs(offsets) %% (upper - lower), pmin(centre + 1, upper - 1))
  for (other in others) {
    outside <- which(is.na(x) | x <= lower | x >= upper)
    x[outside] <- other[outside]
  }
  x
}

#' Start from the points of a search that have mass, or search again with eight times as many
#' @inheritParams propose_scaling
#' @param heights Numeric vector, the magnitude of all outputs together at each point.
#' @param request A list from `scattered_request()`.
#' @noRd
receive_scattered <- function(state, request, heights) {
  best <- utils::head(order(-(log(heights) + request$kept)), min(sum(heights > 0), 1024))
  if (length(best) > 0) return(begin_ascent(state, list(x = request$x[best, , drop = FALSE], height = heights[best])))
  state$n <- 8 * state$n
  if (state$n > state$most) state$phase <- "finished"
  state
}

#' Begin an ascent from the best starting point
#'
#' The ascent is at the point `x`. `place` indexes the wide axis that is next in the `sweep`, which began at `before`.
#' @inheritParams propose_scaling
#' @param starts A list of `x` and `height`, as in `new_scaling_state()`.
#' @noRd
begin_ascent <- function(state, starts) {
  x <- starts$x[1, ]
  ascent <- list(x = x, before = x, axes = state$axes, sweep = 1, place = 1, infinite_end = NULL)
  state[c("phase", "starts", "ascent")] <- list("ascent", starts, ascent)
  state
}

#' Places on an axis at distances of many scales from a point
#' @param x A number, the point's coordinate.
#' @param axis Numeric vector, a column of the axes.
#' @param first Logical: is the scale of the axis still unknown?
#' @noRd
places_along <- function(x, axis, first) {
  distances <- axis[["scale"]] * 2^c(seq.int(if (first) -40 else -16, -10, 3), seq.int(-8, 6, 0.5), seq.int(7, 40, 3))
  places <- unique(x + c(-rev(distances), 0, distances))
  places[places > axis[["lower"]] & places < axis[["upper"]] | places == x]
}

#' Centre one axis on the mass along it, and go on to the next
#' @inheritParams receive_scattered
#' @param places Numeric vector from `places_along()`.
#' @noRd
receive_along <- function(state, places, heights) {
  ascent <- state$ascent
  wide <- state$wide
  j <- wide[ascent$place]
  line <- if (length(places) >= 8) mass_along(places, heights, ascent$x[j], ascent$axes[, j])
  if (!is.null(line$infinite_end)) ascent$infinite_end <- replace(ascent$x, j, line$infinite_end)
  if (!is.null(line)) {
    ascent$axes[c("centre", "scale"), j] <- c(line$centre, tuning$axis_scale * line$spread)
    ascent$x[j] <- line$best
  }
  ascent$place <- ascent$place %% length(wide) + 1
  if (ascent$place == 1) {
    rests <- ascent$sweep > 1 && all(abs(ascent$x - ascent$before)[wide] < 0.2 * ascent$axes["scale", wide])
    if (rests || ascent$sweep == most_sweeps) {
      state$phase <- if (is.null(ascent$infinite_end)) "separate" else "diverges"
    } else {
      ascent[c("before", "sweep", "infinite_end")] <- list(ascent$x, ascent$sweep + 1, NULL)
    }
  }
  state$ascent <- ascent
  state
}

#' Summarise the mass along one axis; gives `NULL` if there is none
#'
#' Gives a list of its `centre`, its `spread`, the `best` place, and any `infinite_end` towards which it does not fall.
#' @inheritParams receive_along
#' @inheritParams places_along
#' @noRd
mass_along <- function(places, heights, x, axis) {
  for (end in c(-Inf, Inf)[is.infinite(axis[c("lower", "upper")])]) {
    side <- if (end < 0) rev(which(places < x)) else which(places > x)
    if (fails_to_fall(heights[side] * abs(places[side] - x))) {
      return(list(centre = x, spread = 1, best = x, infinite_end = end))
    }
  }
  heights <- finite_or_zero(heights)
  gaps <- places[-1] - places[-length(places)]
  mass <- heights * (c(gaps, 0) + c(0, gaps))
  if (!isTRUE(sum(mass) > 0 && sum(mass) < Inf)) return(NULL)
  mass <- mass / sum(mass)
  # The median, and the quantiles that lie a standard deviation from it in a Gaussian.
  marks <- places[findInterval(c(0.16, 0.5, 0.84), cumsum(mass)) + 1]
  spread <- max((marks[3] - marks[1]) / 2, abs(marks[2] - x) / 8, 1e-10 * abs(x), 1e-200)
  mean <- sum(mass * places)
  sd <- sqrt(sum(mass * (places - mean)^2))
  # The mean and the standard deviation are more accurate than quantiles, unless a tail is heavy.
  if (!isTRUE(sd < 2 * spread && sd > spread / 4)) return(list(centre = marks[2], spread = spread, best = marks[2]))
  is_high <- heights[which.min(abs(places - mean))] > heights[places == marks[2]] / 2
  list(centre = mean, spread = sd, best = if (is_high) mean else marks[2])
}

#' Does a tail seem to diverge? It does if its mass has not begun to fall by the last point, or by an overflow
#' @param mass Numeric vector, the integrand's magnitude times the distance, in order of distance.
#' @noRd
fails_to_fall <- function(mass) {
  last <- match(FALSE, is.finite(mass), length(mass) + 1) - 1
  if (last < 8 || last < length(mass) && is.na(mass[last + 1])) return(FALSE)
  mass[last] > 1e-3 * max(mass[seq_len(last)]) && mass[last] > 0.99 * mass[last - 2]
}

#' Keep the peak of an ascent, and begin another from any start that a valley separates from it
#' @inheritParams receive_scattered
#' @noRd
receive_separation <- function(state, heights) {
  state$peaks <- c(state$peaks, list(ascent_peak(state, heights[[1]])))
  apart <- setdiff(which(heights[-1] < state$starts$height / 1e3), 1)
  if (length(apart) == 0 || length(state$peaks) == most_peaks) {
    state[c("phase", "starts", "ascent")] <- list("finished", NULL, NULL)
    return(state)
  }
  begin_ascent(state, list(x = state$starts$x[apart, , drop = FALSE], height = state$starts$height[apart]))
}

#' The peak that an ascent has reached: a list of a point `x`, the `axes`, their `spreads` and its `log_mass`
#'
#' An ascent runs into any pole, where the lines show ever smaller scales that hold ever less mass. If far more mass
#' lies at the distance of the starting point, that distance is the scale.
#' @inheritParams propose_scaling
#' @param height A number, the integrand's magnitude at the end of the ascent.
#' @noRd
ascent_peak <- function(state, height) {
  x <- state$ascent$x
  axes <- state$ascent$axes
  spreads <- axes["scale", state$wide] / tuning$axis_scale
  log_mass <- log(max(finite_or_zero(height), 1e-320)) + sum(log(spreads))
  distances <- abs(state$starts$x[1, ] - x)[state$wide]
  log_mass_around <- log(state$starts$height[1]) + sum(log(distances))
  if (log_mass_around > log_mass + log(10)) {
    x <- state$starts$x[1, ]
    spreads <- pmax(distances, exp(mean(log(distances))))
    log_mass <- log_mass_around
    axes["scale", state$wide] <- tuning$axis_scale * spreads
  }
  # Mass that fills much of a finite range needs no scale.
  axes["scale", axes["scale", ] > (axes["upper", ] - axes["lower", ]) / 4] <- 0
  list(x = x, axes = axes, spreads = spreads, log_mass = log_mass)
}

#' The findings of the scaling pilot: the axes and the anchor of the peak with the most mass
#'
#' If other peaks matter too, the axes keep their first centre, and are widened to span all the peaks.
#' @inheritParams propose_scaling
#' @noRd
scaling_findings <- function(state, problem) {
  if (length(state$peaks) == 0) return(list(axes = state$ascent$axes %||% state$axes, anchor = state$ascent$x))
  masses <- vapply(state$peaks, `[[`, 0, "log_mass")
  main <- state$peaks[[which.max(masses)]]
  others <- Filter(function(peak) {
    peak$log_mass > max(masses) - 25 && any(abs(peak$x - main$x)[state$wide] > main$spreads * tuning$axis_scale)
  }, state$peaks)
  axes <- main$axes
  peaks <- if (length(others) > 0) do.call(rbind, lapply(c(list(main), others), `[[`, "x"))
  for (j in if (length(others) > 0) state$wide[axes["scale", state$wide] > 0]) {
    axes["centre", j] <- state$axes["centre", j]
    axes["scale", j] <- axes["scale", j] + tuning$axis_scale * max(abs(peaks[, j] - axes["centre", j]))
  }
  list(axes = axes, anchor = main$x, peaks = peaks)
}
