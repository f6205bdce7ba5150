#' Make a law from its density, distribution function or quantile function
#'
#' @description
#' `law_custom()` makes a [law] that R has no family for. Any one of the three functions is enough.
#'
#' ```r
#' falling <- law_custom(density = function(x) 1.5 - x, lower = 0, upper = 1)
#' draw(falling, 5)
#' ```
#'
#' @details
#' The functions may be written for a vector, or for one number at a time. They are called only between `lower` and
#' `upper`.
#'
#' If you give no quantile function, the package builds one numerically, from increasing polynomials. Its error
#' \eqn{|F(Q(u)) - u|} is at most 1e-10, where double precision allows that. A `cdf` may have jumps and flat parts,
#' since the quantile function is the generalised inverse \eqn{Q(u) = \inf\{x : F(x) \ge u\}}{Q(u) = inf{x: F(x) >= u}}.
#' If you give no `density`, then [density()] takes a numerical derivative, which has about six correct digits.
#'
#' To find where a density is positive, the package scans outwards from 0 and from each finite bound. It can miss a
#' second peak whose whole width is under a thousandth of its distance from those points, or which is narrow and lies
#' beyond 1e6. For such a law, give the `cdf`, or use [law_mixture()].
#'
#' @section A function in the place of a law:
#' Wherever a law is wanted, a bare function is read as a quantile function. If it looks like a density, a distribution
#' function or a random generator, such as `pnorm` or `function(x) pgamma(x, 2)`, you get a warning or an error that
#' names what you probably meant. If you do mean its values at a uniform variable, call its argument `u`, as in
#' `function(u) pnorm(u)`.
#'
#' @param quantile,cdf,density Functions of one argument, or `NULL`. The density need not be
#'   normalised.
#' @param lower,upper Numbers, the smallest and the largest possible value.
#' @inherit law return
#' @family laws
#' @examples
#' triangle <- law_custom(density = function(x) 1.5 - x, lower = 0, upper = 1)
#' quantile(triangle, 0.5)
#' mean(triangle) # 5 / 12
#'
#' logistic <- law_custom(cdf = function(x) 1 / (1 + exp(-x)))
#' draw(logistic, 3, seed = 1)
#' @export
law_custom <- function(quantile = NULL, cdf = NULL, density = NULL, lower = -Inf, upper = Inf) {
  bounds <- check_interval(lower, upper)
  if (bounds[1] == bounds[2]) fail("{.arg lower} must be below {.arg upper}, and both are {lower}.")
  use_runtime()
  if (inherits(quantile, "formula")) quantile <- as_function(quantile, "quantile")
  with_spot_checks(function() custom_law(quantile, cdf, density, bounds))
}

#' Build the law from the first of its functions that is given, and add the others
#' @inheritParams law_custom
#' @param bounds Numeric vector of two.
#' @noRd
custom_law <- function(quantile, cdf, density, bounds) {
  law <- if (!is.null(quantile)) {
    check_support(quantile_law(quantile, "quantile"), bounds)
  } else if (!is.null(cdf)) {
    law_from_cdf(scalar_integrand(cdf, trial_values(bounds), "cdf"), bounds)
  } else if (!is.null(density)) {
    return(law_from_density(scalar_integrand(density, trial_values(bounds), "density"), bounds))
  } else {
    fail("Give one of {.arg quantile}, {.arg cdf} and {.arg density}.")
  }
  if (!is.null(quantile) && !is.null(cdf)) law <- attach_cdf(law, cdf)
  if (is.null(density)) law else attach_density(law, density)
}

#' Check `lower` and `upper`
#' @param lower,upper The values given.
#' @noRd
check_interval <- function(lower, upper) {
  bounds <- c(check_number(lower, "lower", FALSE), check_number(upper, "upper", FALSE))
  if (lower > upper) fail("{.arg lower} must not be above {.arg upper}: they are {lower} and {upper}.")
  bounds
}

#' A few values between the bounds, at which to try the user's function
#' @param bounds Numeric vector of two.
#' @noRd
trial_values <- function(bounds) {
  p <- trial_probabilities
  switch(1 + is.infinite(bounds[1]) + 2 * is.infinite(bounds[2]),
    bounds[1] + p * diff(bounds),
    bounds[2] + 4 * log(p),
    bounds[1] - 4 * log(p),
    stats::qlogis(p)
  )
}

#' Record the bounds of a law given by its quantile function
#' @param law A law of kind "quantile".
#' @param bounds Numeric vector of two.
#' @noRd
check_support <- function(law, bounds) {
  x <- range(law_quantile(law, trial_probabilities))
  if (x[1] < bounds[1] || x[2] > bounds[2]) {
    fail(
      "{.arg quantile} gives values from {signif(x[1], 4)} to {signif(x[2], 4)}, beyond the bounds.",
      i = "To cut a law to an interval, use {.fn law_truncated}."
    )
  }
  ends <- attempt(law_quantile(law, c(0, 1))) %||% bounds
  law$support <- c(max(ends[1], bounds[1]), min(ends[2], bounds[2]))
  law
}

#' Add a distribution function or a density to a custom law, after checking that it describes the same law
#' @param law A custom law.
#' @param cdf,density Functions.
#' @noRd
attach_cdf <- function(law, cdf) {
  x <- law_quantile(law, trial_probabilities)
  law$cdf <- scalar_integrand(cdf, x, "cdf")
  if (any(abs(law_cdf(law, x) - invert_quantile(law, x)) > 1e-6)) {
    fail("{.arg cdf} and {.arg quantile} are not those of the same law.")
  }
  law
}

attach_density <- function(law, density) {
  x <- law_quantile(law, c(0.1, 0.3, 0.5, 0.7, 0.9))
  law$density <- scalar_integrand(density, law_quantile(law, trial_probabilities), "density")
  if (!isFALSE(law$discrete)) return(law)
  mass <- integrate_between(function(x) finite_or_zero(evaluate_one(law$density, x, FALSE)), x)
  if (!all(mass > 0) || diff(range(mass)) > 1e-5 * mass[1]) {
    fail("{.arg density} is not that of the law which the other function describes.")
  }
  law$total <- sum(mass) / 0.8
  law
}

#' Values, with 0 for those that are not finite
#' @param x Numeric vector.
#' @noRd
finite_or_zero <- function(x) replace(x, !is.finite(x), 0)

#' The distribution function and the log density of a custom law, or `NULL` if none was given
#' @param law A custom law.
#' @param x Numeric vector.
#' @noRd
custom_cdf <- function(law, x) {
  if (!is.null(law$cdf)) exact_jumps(law, x, function(x) given_cdf(law, x))
}

given_cdf <- function(law, x) {
  p <- as.double(x >= law$support[2])
  inside <- which(x >= law$support[1] & x < law$support[2] & is.finite(x))
  if (length(inside) > 0) p[inside] <- scan_values(law$cdf, x[inside])
  lost <- which(is.na(p))
  p[lost] <- invert_quantile(law, x[lost])
  pmin(pmax(p, 0), 1)
}

custom_log_density <- function(law, x) {
  if (isTRUE(law$discrete)) return(log(law_cdf(law, x) - law_cdf(law, x - 1e-6)))
  if (is.null(law$total)) return(log(slope_of_cdf(law, x)))
  density <- numeric(length(x))
  inside <- which(x >= law$support[1] & x <= law$support[2] & is.finite(x))
  if (length(inside) > 0) density[inside] <- scan_values(law$density, x[inside])
  log(pmax(density, 0, na.rm = TRUE)) - log(law$total)
}
