# Adaptive methods call the integrand where a plain sample never would: at 1e40, or exactly on a diagonal. This file
# deals with the errors, warnings and missing values that it gives there.

#' Evaluate the integrand on a line, giving `NA` where it fails at the extreme scales that only a search visits
#'
#' Warnings at such points are dropped. The Gauss-Kronrod rule deals with missing values itself, in src/rules/gaps.h.
#' @inheritParams space_values
#' @noRd
lenient_values <- function(integral, space, x) {
  ends <- c(space$lower, space$upper)
  unit <- max(abs(ends[is.finite(ends)]), min(ends[2] - ends[1], 1))
  usual <- abs(x) > tuning$usual_scales[1] * unit & abs(x) < tuning$usual_scales[2] * unit
  if (all(usual)) return(space_values(integral, space, x))
  warned <- FALSE
  note_warning <- function(warning) {
    warned <<- TRUE
    if (!is_misuse(warning)) tryInvokeRestart("muffleWarning")
  }
  values <- tryCatch(
    withCallingHandlers(space_values(integral, space, x), warning = note_warning),
    error = function(error) NULL
  )
  if (!is.null(values) && !warned) return(values)
  # Evaluate the usual points again, so that the user sees their errors and warnings. Add one, in case there are none.
  start <- if (ends[1] > -Inf) ends[1] else min(ends[2], unit) - unit
  own <- space_values(integral, space, matrix(c(start + 0.3 * min(unit, diff(ends)), x[usual])))
  if (!is.null(values)) return(values)
  values <- own[rep(NA_integer_, nrow(x)), , drop = FALSE]
  values[usual, ] <- own[-1, ]
  values
}

#' The weighted values of a request, with any that are not finite repaired
#'
#' An isolated point, or one on a diagonal, takes the value just beside it. A whole region without finite values counts
#' as 0 if the integrand has decayed to nothing before it, and is otherwise an error.
#' @inheritParams request_values
#' @noRd
repaired_values <- function(integral, request) {
  space <- request$space
  values <- weigh_points(space_values(integral, space, request$x), request$weight)
  if (cpp_first_not_finite(values) == 0) return(values)
  check_by_block()
  bad <- which(!is.finite(rowSums(values)))
  x <- request$x[bad, , drop = FALSE]
  inside <- request$repair[["inside"]] %||% generic_point(request$repair$axes)
  moved <- x + 2^-26 * (rep(inside, each = nrow(x)) - x)
  beside <- weigh_points(space_values(integral, space, moved), request$weight[bad])
  left <- which(!is.finite(rowSums(beside)))
  if (length(left) > 0) {
    check_stretch(integral, space, x[left, , drop = FALSE], request$repair$anchor %||% inside, inside)
  }
  values[bad, ] <- finite_or_zero(beside)
  values
}

#' Raise an error for points whose values are not finite, unless they lie where the mass has died away or at a pole
#'
#' The mass is measured along the ray from each point to the anchor.
#' @inheritParams space_values
#' @param x Numeric matrix of those points. The nearest three are tried.
#' @param anchor Numeric vector, a point where the integrand has mass.
#' @param inside Numeric vector from `generic_point()`.
#' @noRd
check_stretch <- function(integral, space, x, anchor, inside) {
  offsets <- x - rep(anchor, each = nrow(x))
  for (i in utils::head(order(rowSums(abs(offsets))), 3)) {
    steps <- 2^-seq(0, max(log2(sum(abs(offsets[i, ]))), 0) + 8, by = 0.25)
    ray <- rep(anchor, each = length(steps)) + outer(steps, offsets[i, ])
    values <- space_values(integral, space, ray)
    mass <- rowSums(abs(values)) * steps^min(space$d, 4) * exp(-rowSums(ray[, space$normal, drop = FALSE]^2) / 2)
    finite <- mass[is.finite(mass)]
    if (length(finite) > 2 && max(finite[1:2]) <= 1e-10 * max(finite)) next
    if (is_beside_pole(integral, space, x[i, ], inside)) next
    value <- values[1, !is.finite(values[1, ])][1]
    fail_stretch(integral, value, paste("as at", format_place(integral$domain, space, x[i, ])))
  }
}

#' Is a point so near an integrable pole that rounding has made a denominator 0?
#' @inheritParams check_stretch
#' @param x Numeric vector, the point.
#' @noRd
is_beside_pole <- function(integral, space, x, inside) {
  d <- length(x)
  moves <- rbind(diag(1e-5 * (inside - x), d), outer(c(1e-3, 1e-5), inside - x))
  heights <- rowSums(abs(space_values(integral, space, moves + rep(x, each = d + 2))))
  all(is.finite(heights)) && heights[d + 2] < heights[d + 1] * 100^(d - 0.8)
}

#' A warning handler that drops R's "NaNs produced", and lets each other warning through only once
#' @noRd
repeated_warning_filter <- function() {
  heard <- NULL
  function(warning) {
    text <- conditionMessage(warning)
    if (text %in% heard || is_nan_warning(warning)) tryInvokeRestart("muffleWarning")
    heard <<- c(heard, text)
  }
}

#' Is a warning R's own, that NaNs were produced?
#' @param warning A condition.
#' @noRd
is_nan_warning <- function(warning) identical(conditionMessage(warning), gettext("NaNs produced", domain = "R"))
