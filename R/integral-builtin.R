#' Get a test function whose integral is known
#'
#' @description
#' `integrand()` gives a standard test function on the unit cube, in any dimension. Use it to try or to compare methods.
#' The functions are compiled, so they are fast.
#'
#' ```r
#' f <- integrand("sine", d = 3)
#' attr(f, "exact")
#' mc_integrate(f)
#' ```
#'
#' @details
#' Each function is shown with the defaults of its parameters.
#'
#' * `"sine"`: \eqn{\prod (k\pi/2) \sin(k\pi x_j)}{prod(k pi / 2 sin(k pi x))}, with `k = 1`.
#' * `"keister"`: \eqn{\pi^{d/2} \cos(\|z\| / \sqrt 2)}{pi^(d/2) cos(norm(z) / sqrt(2))}, where \eqn{z} holds the normal
#'   quantiles of \eqn{x}.
#' * `"sobol_g"`: \eqn{\prod (|4x_j - 2| + a_j)/(1 + a_j)}{prod((|4 x - 2| + a) / (1 + a))}, with `a = 1:d`.
#' * `"asian"`: the discounted payment of a call option on the geometric mean of a price at `d` dates. It has
#'   `spot = 100`, `strike = 100`, `rate = 0.05`, `volatility = 0.5` and `maturity = 1`. The path is built by
#'   `construction = "walk"`, `"bridge"` or `"pca"`.
#'
#' Genz's six families have the parameters `a` and `u`. Each is one number, or one for each coordinate. By default `u`
#' is \eqn{1/\sqrt 5}{1 / sqrt(5)}, and the values of `a` are equal, with the sum that follows the name.
#' * `"genz_oscillatory"`, 9: \eqn{\cos(2\pi u_1 + \sum a_j x_j)}{cos(2 pi u[1] + sum(a x))}.
#' * `"genz_product_peak"`, 7.25: \eqn{\prod 1/(a_j^{-2} + (x_j - u_j)^2)}{prod(1 / (a^-2 + (x - u)^2))}.
#' * `"genz_corner_peak"`, 1.85: \eqn{(1 + \sum a_j x_j)^{-d-1}}{(1 + sum(a x))^(-d - 1)}.
#' * `"genz_gaussian"`, 7.03: \eqn{\exp(-\sum a_j^2 (x_j - u_j)^2)}{exp(-sum(a^2 (x - u)^2))}.
#' * `"genz_continuous"`, 20.4: \eqn{\exp(-\sum a_j |x_j - u_j|)}{exp(-sum(a |x - u|))}.
#' * `"genz_discontinuous"`, 4.3: \eqn{\exp(\sum a_j x_j)}{exp(sum(a x))} where \eqn{x_1 \le u_1}{x[1] <= u[1]} and
#'   \eqn{x_2 \le u_2}{x[2] <= u[2]}, and 0 elsewhere.
#'
#' @param name String, one of those below.
#' @param d Whole number, the dimension.
#' @param ... The parameters, by name.
#' @return A function of a matrix with a row for each point, or of one point, with the attributes
#'   `d` and `exact`, its integral.
#' @references Genz (1984). Testing multidimensional integration routines.
#'
#'   Keister (1996). Multidimensional quadrature algorithms.
#' @family estimators
#' @examples
#' f <- integrand("keister", d = 5)
#' f
#' mc_integrate(f, seed = 1)
#' @export
integrand <- function(name, d, ...) {
  name <- check_choice(name, "name", names(builtins()))
  d <- check_whole(d, "d", 1, 1e6)
  build <- builtins()[[name]]
  parts <- do.call(build, c(d = d, match_parameters(list(...), names(formals(build))[-1], name)))
  if (!is.finite(parts$exact) || isTRUE(parts$underflows)) {
    fail("The integral of {.val {name}} in {d} dimensions is past the range of R's numbers.")
  }
  each <- function(x, count = d) as.double(rep_len(x %||% 0, count))
  spec <- list(name = name, d = d, a = each(parts$a), u = each(parts$u), c = each(parts$c, 2))
  new_compiled(spec, parts$exact)
}

#' The table of built-in integrands. Each entry gives `exact`, and `a`, `u` and `c` for src/estimate/builtin.h
#' @noRd
builtins <- function() {
  list(
    sine = function(d, k = 1) list(a = check_whole(k, "k", 1, 1e6), exact = k %% 2),
    keister = function(d) list(c = pi^(d / 2), exact = pi^(d / 2) * keister_mean(d)),
    sobol_g = function(d, a = seq_len(d)) {
      check_elements(check_numbers(a, "a"), a >= 0, "a", "zero or more")
      list(a = for_each_axis(a, "a", d), u = 1 / (1 + a), exact = 1)
    },
    asian = asian_call,
    genz_oscillatory = genz(9, function(a, u) {
      list(c = 2 * u[1] + 0.5, exact = cos(2 * pi * u[1] + sum(a) / 2) * prod(sin(a / 2) / (a / 2)))
    }),
    genz_product_peak = genz(7.25, function(a, u) positive(a * (atan(a * (1 - u)) + atan(a * u)))),
    genz_corner_peak = genz(1.85, function(a, u) c(positive(corner_peak(a)), c = -length(a) - 1)),
    genz_gaussian = genz(7.03, function(a, u) {
      positive(sqrt(pi) / (2 * a) * (stats::pgamma((a * u)^2, 0.5) + stats::pgamma((a * (1 - u))^2, 0.5)))
    }),
    genz_continuous = genz(20.4, function(a, u) positive(-(expm1(-a * u) + expm1(-a * (1 - u))) / a)),
    genz_discontinuous = genz(4.3, function(a, u) {
      u[-(1:2)] <- 1
      list(u = u, exact = prod(expm1(a * u) / a))
    })
  )
}

#' The entry for one of Genz's families
#' @param difficulty A number, the default sum of `a`.
#' @param solve A function of `a` and `u` that gives a list with `exact`.
#' @noRd
genz <- function(difficulty, solve) {
  function(d, a = difficulty / d, u = 1 / sqrt(5)) {
    check_elements(check_numbers(a, "a"), a > 0 & a < 1e9, "a", "positive and below 1e9")
    check_elements(check_numbers(u, "u"), u >= 0 & u <= 1, "u", "between 0 and 1")
    parts <- list(a = for_each_axis(a, "a", d), u = for_each_axis(u, "u", d))
    utils::modifyList(parts, solve(parts$a, parts$u))
  }
}

#' The `exact` value of an integral that is a product of positive factors, and whether it `underflows`
#' @param factors Numeric vector.
#' @noRd
positive <- function(factors) list(exact = prod(factors), underflows = prod(factors) < 1e-300)

#' The mean of cos(r), where r^2 is a gamma variate of shape d / 2
#'
#' Kummer's series for it cancels badly in high dimensions, and the integral does not.
#' @param d A number.
#' @noRd
keister_mean <- function(d) {
  breaks <- unique(pmax(sqrt(d / 2) + -10:10, 0))
  sum(integrate_between(function(r) 2 * cos(r) * exp(log(r^((d - 1) / d)) * d - r^2 - lgamma(d / 2)), breaks))
}

#' The integral of the corner peak, as a mean over a gamma variate; the usual sum has 2^d terms
#' @param a Numeric vector.
#' @noRd
corner_peak <- function(a) {
  rates <- unique(a)
  counts <- tabulate(match(a, rates))
  log_term <- function(s) {
    logs <- vapply(exp(s), function(t) sum(counts * log(-expm1(-rates * t) / (rates * t))), 0)
    s + stats::dgamma(exp(s), length(a) + 1, log = TRUE) + logs
  }
  breaks <- seq(-60, log(length(a) + 50) + 1, length.out = 200)
  sum(integrate_between(function(s) exp(log_term(s)), breaks))
}

#' The geometric Asian call, whose logarithm is linear in the normal variates
#' @param d,spot,strike,rate,volatility,maturity Numbers.
#' @param construction String.
#' @noRd
asian_call <- function(d, spot = 100, strike = 100, rate = 0.05, volatility = 0.5, maturity = 1,
                       construction = "walk") {
  given <- list(spot = spot, strike = strike, volatility = volatility, maturity = maturity)
  Map(check_positive, given, names(given))
  check_number(rate, "rate")
  times <- maturity * seq_len(d) / d
  a <- volatility * if (identical(construction, "walk")) {
    sqrt(maturity / d) * d:1 / d
  } else {
    rowMeans(law_brownian(times, construction)$factors)
  }
  centre <- log(spot) + (rate - volatility^2 / 2) * mean(times) - rate * maturity
  strike <- strike * exp(-rate * maturity)
  sd <- sqrt(sum(a^2))
  margin <- (centre - log(strike)) / sd
  exact <- exp(centre + sd^2 / 2) * stats::pnorm(margin + sd) - strike * stats::pnorm(margin)
  list(a = a, c = c(centre, strike), exact = exact)
}
