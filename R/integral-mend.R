# Values that are not finite, where a rule has gone further than a sample would. On a line the rule judges them
# itself, in src/rules/gaps.h.

#' The evaluator for a rule that judges such values: a function of a list from `cpp_rule_points()`
#'
#' A function that fails at the extreme scales that only a search visits is taken as NaN there, and may warn unheard.
#' @inheritParams space_evaluator
#' @noRd
line_evaluator <- function(integral, space) {
  values_at <- space_evaluator(integral, space)
  if (space$d > 1) return(function(points) weigh_points(values_at(points$x), points$weight))
  ends <- c(space$lower, space$upper)
  unit <- max(abs(ends[is.finite(ends)]), min(ends[2] - ends[1], 1))
  function(points) {
    x <- points$x
    sizes <- abs(x)
    if (min(sizes) > 1e-12 * unit && max(sizes) < 1e8 * unit) return(values_at(x))
    usual <- sizes > 1e-12 * unit & sizes < 1e8 * unit
    warned <- FALSE
    values <- tryCatch(error = function(error) NULL, withCallingHandlers(values_at(x), warning = function(warning) {
      warned <<- TRUE
      if (!is_misuse(warning)) tryInvokeRestart("muffleWarning")
    }))
    if (!is.null(values) && !warned) return(values)
    # What the function has to say of the usual points is for the user to hear. One is added, so that there are some.
    start <- if (ends[1] > -Inf) ends[1] else min(ends[2], unit) - unit
    own <- values_at(matrix(c(start + 0.3 * min(unit, diff(ends)), x[usual])))
    values %||% `[<-`(own[rep(NA_integer_, nrow(x)), , drop = FALSE], usual, , own[-1, ])
  }
}

#' Values times weights, where a weight of 0 has the last word
#' @param values Numeric matrix.
#' @param weight Numeric vector.
#' @noRd
weigh_points <- function(values, weight) {
  values <- cpp_weigh(values, NULL, weight)
  if (cpp_first_not_finite(values) > 0) values[weight == 0, ] <- 0
  values
}

#' The evaluator for work that needs finite values: a function of a list from `cpp_place()`
#'
#' An isolated point, or a diagonal, takes the value just beside it. A stretch counts as 0 if the integrand has died
#' away before it, and is otherwise an error.
#' @inheritParams space_evaluator
#' @param axes Numeric matrix from `new_axes()`.
#' @param anchor Numeric vector, a point of the space where the integrand has mass; or `NULL`.
#' @noRd
mended_evaluator <- function(integral, space, axes, anchor) {
  values_at <- space_evaluator(integral, space)
  function(points) {
    values <- weigh_points(values_at(points$x), points$weight)
    if (cpp_first_not_finite(values) == 0) return(values)
    check_by_block()
    bad <- which(!is.finite(rowSums(values)))
    x <- points$x[bad, , drop = FALSE]
    inside <- generic_point(axes)
    beside <- weigh_points(values_at(x + 2^-26 * (rep(inside, each = nrow(x)) - x)), points$weight[bad])
    left <- which(!is.finite(rowSums(beside)))
    if (length(left) > 0) check_stretch(integral, space, x[left, , drop = FALSE], anchor %||% inside, inside)
    `[<-`(values, bad, , finite_or_zero(beside))
  }
}

#' A point of a space near its middle, off every diagonal
#' @inheritParams mended_evaluator
#' @noRd
generic_point <- function(axes) c(cpp_place(axes, t(0.35 + 0.3 * (seq_len(ncol(axes)) * sqrt(0.3)) %% 1))$x)

#' Refuse points whose values are not finite, unless there is no mass beside them on the way to the anchor
#' @inheritParams mended_evaluator
#' @param x Numeric matrix of those points. The nearest few are tried.
#' @param inside Numeric vector from `generic_point()`.
#' @noRd
check_stretch <- function(integral, space, x, anchor, inside) {
  offsets <- x - rep(anchor, each = nrow(x))
  for (i in utils::head(order(rowSums(abs(offsets))), 3)) {
    steps <- 2^-seq(0, max(log2(sum(abs(offsets[i, ]))), 0) + 8, by = 0.25)
    ray <- rep(anchor, each = length(steps)) + outer(steps, offsets[i, ])
    values <- space_evaluator(integral, space)(ray)
    mass <- rowSums(abs(values)) * steps^min(space$d, 4) * exp(-rowSums(ray[, space$normal, drop = FALSE]^2) / 2)
    finite <- mass[is.finite(mass)]
    if (length(finite) > 2 && max(finite[1:2]) <= 1e-10 * max(finite)) next
    if (is_speck(space_evaluator(integral, space), x[i, ], inside)) next
    value <- values[1, !is.finite(values[1, ])][1]
    fail_stretch(integral, value, paste("as at", format_place(integral$domain, space, x[i, ])))
  }
}

#' Is a point within a tiny neighbourhood of an integrable pole, where rounding has made a denominator 0?
#' @param values_at A function from `space_evaluator()`.
#' @param x Numeric vector, the point.
#' @inheritParams check_stretch
#' @noRd
is_speck <- function(values_at, x, inside) {
  d <- length(x)
  moves <- rbind(diag(1e-5 * (inside - x), d), outer(c(1e-3, 1e-5), inside - x))
  heights <- rowSums(abs(values_at(moves + rep(x, each = d + 2))))
  all(is.finite(heights)) && heights[d + 2] < heights[d + 1] * 100^(d - 0.8)
}

#' Refuse such a stretch
#' @inheritParams space_evaluator
#' @param value A number, one of its values.
#' @param place String, where it lies.
#' @noRd
fail_stretch <- function(integral, value, place) {
  subject <- if (is.null(integral$integrand$transform$weight)) "{.arg f}" else "{.arg log_weight} or {.arg f}"
  cure <- if (is_over_region(integral)) "Narrow the bounds" else "Truncate the law"
  fail(
    paste(subject, "is {if (is.na(value)) 'NaN or NA' else 'infinite'} on a whole stretch, {place}."),
    i = if (is.na(value)) paste(cure, "to where it is defined, or give it a value there."),
    i = if (!is.na(value)) "The integral diverges, or a factor overflows: add logarithms.",
    class = "quasimc_not_finite"
  )
}

#' Run code that may call a function past its range, without R's warning of that, and with any other only once
#' @param code An expression.
#' @noRd
without_nan_warnings <- function(code) {
  heard <- NULL
  withCallingHandlers(code, warning = function(warning) {
    text <- conditionMessage(warning)
    if (text %in% c(heard, gettext("NaNs produced", domain = "R"))) tryInvokeRestart("muffleWarning")
    heard <<- c(heard, text)
  })
}
