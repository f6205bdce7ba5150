#' Make a law from its mean and standard deviation, or from two quantiles
#'
#' @description
#' Studies report a mean with its standard error, or an interval, and seldom the parameters of a family. `law_matched()`
#' finds those parameters. If no member of the family fits, you get an error that says why.
#'
#' ```r
#' law_matched("gamma", mean = 1200, sd = 300)
#' ```
#'
#' @details
#' Vectors of means and standard deviations give several independent variables, which take their names. A standard
#' deviation of 0, or two equal quantiles, give a constant.
#'
#' @param family String: `"norm"`, `"lnorm"`, `"gamma"`, `"beta"`, `"weibull"`, `"logis"`, `"unif"` or, for quantiles
#'   alone, `"cauchy"`.
#' @param mean,sd Numeric vectors, or `NULL`: the mean and the standard deviation of the variable itself.
#' @param quantiles,probs Numeric vectors of two values and of the probability below each, or `NULL`.
#' @inherit law return
#' @family laws
#' @examples
#' law_matched("gamma", mean = 1200, sd = 300)
#' risk <- law_matched("lnorm", quantiles = c(0.55, 0.9), probs = c(0.025, 0.975))
#' quantile(risk, c(0.025, 0.5, 0.975))
#' @export
law_matched <- function(family, mean = NULL, sd = NULL, quantiles = NULL, probs = NULL) {
  family <- check_choice(family, "family", c("norm", "lnorm", "gamma", "beta", "weibull", "logis", "unif", "cauchy"))
  given <- lengths(list(mean, sd, quantiles, probs)) > 0
  if (identical(given, c(FALSE, FALSE, TRUE, TRUE))) return(match_quantiles(family, quantiles, probs))
  if (!identical(given, c(TRUE, TRUE, FALSE, FALSE))) {
    fail("Give {.arg mean} and {.arg sd}, or else {.arg quantiles} and {.arg probs}.")
  }
  moments <- list(mean = check_numbers(mean, "mean"), sd = check_numbers(sd, "sd"))
  check_elements(sd, sd >= 0, "sd", "zero or more")
  for_each_margin(moments, function(mean, sd) match_moments(family, mean, sd))
}

positive_families <- c("lnorm", "gamma", "beta", "weibull")

#' Does a number lie in the range of a family, or at an end of it?
#' @param family String.
#' @param x A number.
#' @noRd
is_in_range <- function(family, x) (x >= 0 || !family %in% positive_families) && (x <= 1 || family != "beta")

#' The member of a family that has a given mean and standard deviation
#' @param family String.
#' @param mean,sd Numbers.
#' @noRd
match_moments <- function(family, mean, sd) {
  refuse <- function(why) fail("No {family} law has the mean {mean} and the standard deviation {sd}.", x = why)
  if (family == "cauchy") refuse("That family has no moments: give {.arg quantiles}.")
  if (sd == 0 && is_in_range(family, mean)) return(law_discrete(unname(mean)))
  if (family == "beta" && (mean <= 0 || mean >= 1)) refuse("Its mean lies between 0 and 1.")
  if (family %in% positive_families && mean <= 0) refuse("Its mean is positive.")
  if (family == "beta" && sd^2 >= mean * (1 - mean)) {
    refuse("With this mean, its standard deviation is under {signif(sqrt(mean * (1 - mean)), 4)}.")
  }
  spread <- log1p((sd / mean)^2)
  parameters <- switch(family,
    norm = c(mean = mean, sd = sd),
    logis = c(location = mean, scale = sd * sqrt(3) / pi),
    unif = c(min = mean - sqrt(3) * sd, max = mean + sqrt(3) * sd),
    lnorm = c(meanlog = log(mean) - spread / 2, sdlog = sqrt(spread)),
    gamma = c(shape = (mean / sd)^2, rate = mean / sd / sd),
    beta = c(shape1 = mean, shape2 = 1 - mean) * (mean * (1 - mean) / sd^2 - 1),
    weibull = {
      power <- positive_root(function(power) weibull_spread(power) - spread)
      c(shape = 1 / power, scale = mean / gamma(1 + power))
    }
  )
  if (!all(is.finite(parameters)) || parameters[2] == 0 && family != "unif") refuse(beyond_doubles)
  own_family(family, as.list(parameters))
}

beyond_doubles <- "Its parameters would be too large or too small for R."

#' `log(1 + (sd / mean)^2)` for Weibull's law of shape `1 / power`. A series serves where the logarithms cancel
#' @param power A number.
#' @noRd
weibull_spread <- function(power) {
  if (power > 1e-3) return(lgamma(1 + 2 * power) - 2 * lgamma(1 + power))
  k <- 2:6
  sum(psigamma(1, k - 1) * (2^k - 2) * power^k / factorial(k))
}

#' The positive root of a rising function, or `NA`
#' @param fun A function of one number.
#' @noRd
positive_root <- function(fun) {
  found <- attempt(stats::uniroot(function(x) fun(exp(x)), c(-1, 1), extendInt = "upX", tol = 1e-14, maxiter = 400))
  exp(found$root %||% NA)
}

#' The member of a family that has two given quantiles
#' @inheritParams law_matched
#' @noRd
match_quantiles <- function(family, quantiles, probs) {
  if (length(check_numbers(quantiles, "quantiles")) != 2) fail_argument("quantiles", "two numbers", quantiles)
  if (length(check_numbers(probs, "probs")) != 2) fail_argument("probs", "two numbers", probs)
  check_elements(probs, probs > 0 & probs < 1 | family == "unif" & probs %in% 0:1, "probs", "between 0 and 1")
  q <- as.double(quantiles)[order(probs)]
  p <- sort(as.double(probs))
  refuse <- function(why) fail("No {family} law has the quantiles {q} at the probabilities {p}.", x = why)
  if (p[1] < p[2] && q[1] == q[2] && is_in_range(family, q[1])) return(law_discrete(q[1]))
  if (p[1] == p[2] || q[1] >= q[2]) refuse("The larger quantile must belong to the larger probability.")
  if (family %in% positive_families && q[1] <= 0) refuse("Its values are positive.")
  if (family == "beta" && q[2] >= 1) refuse("Its values are under 1.")
  law <- attempt(own_family(family, as.list(quantile_parameters(family, q, p))))
  if (!isTRUE(all(abs(attempt(law_cdf(law, q)) %||% NA - p) <= 1e-6 * pmin(p, 1 - p) + 1e-12))) refuse(beyond_doubles)
  law
}

#' The parameters of the member of a family whose quantiles at `p` are `q`
#' @param family String.
#' @param q,p Numeric vectors of two rising values.
#' @noRd
quantile_parameters <- function(family, q, p) {
  # The location and the scale that take two standard values to two others.
  line <- function(from, to) c(to[1] - from[1] * diff(to) / diff(from), diff(to) / diff(from))
  switch(family,
    norm = stats::setNames(line(stats::qnorm(p), q), c("mean", "sd")),
    logis = stats::setNames(line(stats::qlogis(p), q), c("location", "scale")),
    cauchy = stats::setNames(line(stats::qcauchy(p), q), c("location", "scale")),
    unif = stats::setNames(cumsum(line(p, q)), c("min", "max")),
    lnorm = stats::setNames(line(stats::qnorm(p), log(q)), c("meanlog", "sdlog")),
    weibull = {
      logs <- line(log(stats::qexp(p)), log(q))
      c(shape = 1 / logs[2], scale = exp(logs[1]))
    },
    gamma = {
      logs <- function(shape) {
        log_gamma_quantile(new_law("family", family = "gamma", parameters = list(shape = shape)), p)
      }
      shape <- positive_root(function(shape) diff(log(q)) - diff(logs(shape)))
      c(shape = shape, rate = exp(logs(shape)[2] - log(q[2])))
    },
    beta = {
      # Among the laws that have the first quantile, those of larger shapes are narrower.
      second <- function(first) positive_root(function(second) stats::pbeta(q[1], first, second) - p[1])
      first <- positive_root(function(first) stats::pbeta(q[2], first, second(first)) - p[2])
      c(shape1 = first, shape2 = second(first))
    }
  )
}
