# Laws whose quantile function is a numerical inverse, built by src/laws/inverse.h.

#' Build the law from a distribution function
#' @param integrand A list from `scalar_integrand()`.
#' @param bounds Numeric vector of two.
#' @noRd
law_from_cdf <- function(integrand, bounds) {
  grid <- scan_cdf(integrand, bounds)
  count <- length(grid$x)
  checked <- function(x) {
    check_cdf(evaluate_one(integrand, x)[order(x)], sort(x))[order(order(x))]
  }
  # A first value above zero is an atom at the lower bound.
  x <- c(grid$x[1] - max(abs(grid$x[1]) * 2^-53, 2^-1074), grid$x)
  if (x[1] == x[2]) x[1] <- just_below(x[2])
  u <- c(0, cummax(grid$u[-count]), 1)
  law <- inverse_law(function(x) checked(pmax(x, bounds[1])), x, u, bounds)
  law$cdf <- integrand
  law
}

#' A distribution function on a grid that grows until it holds all the mass
#' @inheritParams law_from_cdf
#' @noRd
scan_cdf <- function(integrand, bounds) {
  all <- anchored_grid(bounds, 2^(-1022:1022))
  centre <- min(max(0, bounds[1]), bounds[2])
  reach <- c(1, 1)
  repeat {
    x <- all[all >= centre - reach[1] & all <= centre + reach[2]]
    u <- scan_values(integrand, x)
    short <- c(x[1] > all[1] && isTRUE(u[1] > 1e-19), max(x) < max(all) && isTRUE(rev(u)[1] < 1))
    if (!any(short)) break
    reach[short] <- pmax(reach[short] * 2, reach[short]^1.25)
  }
  # Overflow at the far ends is harmless, if the function has reached 0 or 1 by then.
  known <- which(!is.na(u))
  if (length(known) == 0) fail_value("cdf", NaN, x[1])
  kept <- known[1]:known[length(known)]
  if (anyNA(u[kept])) fail_value("cdf", NaN, x[kept][is.na(u[kept])][1])
  u <- check_cdf(u[kept], x[kept])
  check_cdf_ends(integrand, x[kept], u, bounds)
  list(x = x[kept], u = u)
}

#' Refuse values that are not those of a distribution function; gives them clamped to \[0, 1\]
#' @param u Numeric vector of values.
#' @param x Numeric vector, increasing, where they were taken.
#' @noRd
check_cdf <- function(u, x) {
  i <- which(u < -1e-10 | u > 1 + 1e-10)[1]
  if (!is.na(i)) {
    fail(
      "{.arg cdf} must lie between 0 and 1, and is {signif(u[i], 7)} at {signif(x[i], 7)}.",
      i = "If the formula holds only on an interval, give {.arg lower} and {.arg upper}."
    )
  }
  i <- which(diff(u) < -1e-10)[1] + 0:1
  if (!anyNA(i)) {
    fail(
      "{.arg cdf} must never decrease.",
      x = "It falls by {signif(-diff(u[i]), 3)} between {signif(x[i], 7)}."
    )
  }
  pmin(pmax(u, 0), 1)
}

#' Refuse a distribution function that does not go from 0 to 1
#' @inheritParams law_from_cdf
#' @inheritParams check_cdf
#' @noRd
check_cdf_ends <- function(integrand, x, u, bounds) {
  before <- if (u[1] > 1e-10 && x[1] == bounds[1]) {
    attempt(scan_values(integrand, x[1] - 1e-6 * max(1, abs(x[1]))))
  }
  if (u[1] > 1e-10 && !isTRUE(before <= 1e-10) || u[length(u)] < 1 - 1e-10) {
    fail(
      "{.arg cdf} must rise from 0 to 1, and goes from {signif(u[1], 7)} to {signif(rev(u)[1], 7)}.",
      i = "To cut a law to an interval, use {.fn law_truncated}."
    )
  }
}

#' The anchors of a grid: the bounds, and 0 if it lies between them. A law can have its finest detail there
#' @param bounds Numeric vector of two.
#' @noRd
anchors <- function(bounds) c(bounds[1], if (bounds[1] < 0 && bounds[2] > 0) 0, bounds[2])

#' An increasing grid of the anchors and of points at given distances from them
#' @param bounds Numeric vector of two.
#' @param offsets Numeric vector, positive and increasing.
#' @noRd
anchored_grid <- function(bounds, offsets) {
  ends <- anchors(bounds)
  x <- unlist(Map(function(a, b) {
    near <- offsets[offsets < b / 2 - a / 2]
    c(if (is.finite(a)) c(a, a + near), (a + b) / 2, if (is.finite(b)) c(b - rev(near), b))
  }, ends[-length(ends)], ends[-1]))
  x <- x[is.finite(x)]
  x[c(TRUE, diff(x) > 0)]
}

#' Invert a distribution function
#' @param cdf A function of a numeric vector.
#' @param x,u Numeric vectors: an increasing grid that holds all the mass, and `cdf` on it.
#' @param bounds Numeric vector of two.
#' @noRd
inverse_law <- function(cdf, x, u, bounds) {
  pieces <- cpp_invert(cdf, x, u)
  if (ncol(pieces) == 0) {
    fail(
      "The law is too rough to invert to 1e-10: it needs more than 400,000 pieces.",
      i = "Compute its function to more digits, or give its {.arg quantile}."
    )
  }
  atoms <- which(pieces[3, ] == pieces[4, ])
  # R's counting laws jump 1e-7 before each whole number.
  whole <- round(pieces[3, atoms])
  early <- whole - pieces[3, atoms] > 0 & whole - pieces[3, atoms] < 1.1e-7 + 2^-51 * abs(whole)
  early <- early & abs(whole - pieces[3, atoms]) > 0.9e-7
  pieces[3:4, atoms[early]] <- rep(whole[early], each = 2)
  pieces[3:4, ] <- cummax(pmax(pieces[3:4, ], bounds[1]))
  masses <- pieces[2, atoms] - pieces[1, atoms]
  kernel <- c(list(kind = "inverse", parameters = pieces, ends = bounds), guide_table(pieces[2, ]))
  kernel$ends <- support_ends(kernel, cdf, bounds)
  law <- new_law(
    "inverse",
    kernel = kernel, support = bounds,
    discrete = if (sum(masses) > 1 - 1e-9) TRUE else if (any(masses > 1e-5)) NA else FALSE
  )
  if (isTRUE(law$discrete) && any(pieces[3, atoms] != whole)) law$fractional <- TRUE
  law
}

#' The quantiles of 0 and 1: where the mass ends abruptly, or else the bounds
#' @param kernel A list, the compiled inverse.
#' @inheritParams inverse_law
#' @noRd
support_ends <- function(kernel, cdf, bounds) {
  q <- cpp_quantiles(list(kernel), c(1e-12, 0.001, 0.999, 1 - 1e-12))
  beyond <- q[c(1, 4)] + c(-1, 1) * pmax(abs(q[c(2, 3)] - q[c(1, 4)]), 1e-3 * (q[3] - q[2])) / 20
  inside <- beyond > bounds[1] & beyond < bounds[2]
  abrupt <- inside
  abrupt[inside] <- (if (any(inside)) attempt(cdf(beyond[inside])) %||% NA) %in% c(0, 1)
  edges <- range(kernel$parameters[3:4, ])
  ifelse(abrupt, edges, bounds)
}

inverse_kind <- function() {
  list(
    label = function(law) if (is.null(law$panels)) "custom(cdf)" else "custom(density)",
    kernels = function(law) list(law$kernel),
    quantile = function(law, p) cpp_quantiles(list(law$kernel), p),
    cdf = function(law, x) custom_cdf(law, x) %||% cpp_panel_cdf(law$panels, x),
    log_density = custom_log_density
  )
}
