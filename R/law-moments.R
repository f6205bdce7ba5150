# Means and variances. One that is infinite is Inf or -Inf, and one that is undefined is NaN.

#' The `mean` and `variance` of each variable, and `sampled` if they are only estimates
#' @param law A `quasimc_law`.
#' @noRd
law_moments <- function(law) {
  moments <- law_do(law, "moments") %||% integrated_moments(law)
  moments$variance[!is.finite(moments$mean)] <- NaN
  moments
}

#' The moments of one of R's families, or `NULL` if there is no formula here
#' @param law A law of kind "family".
#' @noRd
family_moments <- function(law) {
  formula <- moment_formulas()[[law$family]]
  if (is.null(formula) || !all(names(law$parameters) %in% names(formals(formula)))) return(NULL)
  values <- do.call(formula, law$parameters)
  list(mean = values[1], variance = values[2])
}

#' The table of formulas: functions of R's parameters that give the mean and the variance
#' @noRd
moment_formulas <- function() {
  list(
    unif = function(min = 0, max = 1) c(min / 2 + max / 2, (max - min)^2 / 12),
    norm = function(mean = 0, sd = 1) c(mean, sd^2),
    exp = function(rate = 1) rate^-(1:2),
    lnorm = function(meanlog = 0, sdlog = 1) exp(meanlog + sdlog^2 / 2)^(1:2) * c(1, expm1(sdlog^2)),
    weibull = function(shape, scale = 1) {
      logs <- lgamma(1 + 1:2 / shape)
      (scale * exp(logs[1]))^(1:2) * c(1, expm1(logs[2] - 2 * logs[1]))
    },
    gamma = function(shape, rate = 1, scale = 1 / rate) shape * scale^(1:2),
    chisq = function(df, ncp = 0) c(df + ncp, 2 * df + 4 * ncp),
    beta = function(shape1, shape2) {
      total <- shape1 + shape2
      shape1 / total * c(1, shape2 / total / (total + 1))
    },
    t = function(df, ncp = 0) {
      mean <- if (df == Inf) ncp else if (df > 1) ncp * sqrt(df / 2 / pi) * beta(df / 2 - 0.5, 0.5) else NaN
      c(mean, if (df > 2) (1 + ncp^2) / (1 - 2 / df) - mean^2 else Inf)
    },
    f = function(df1, df2, ncp = 0) {
      centre <- 1 + ncp / df1
      spread <- 2 * (centre^2 / df2 + (1 + 2 * ncp / df1) * (1 - 2 / df2) / df1) / (1 - 2 / df2)^2 / (1 - 4 / df2)
      c(if (df2 > 2) centre / (1 - 2 / df2) else Inf, if (df2 > 4) spread else Inf)
    },
    cauchy = function(location = 0, scale = 1) c(NaN, NaN),
    logis = function(location = 0, scale = 1) c(location, (pi * scale)^2 / 3),
    binom = function(size, prob) size * prob * c(1, 1 - prob),
    pois = function(lambda) c(lambda, lambda),
    geom = function(prob) (1 - prob) / prob^(1:2),
    nbinom = function(size, prob, mu = size * (1 - prob) / prob) c(mu, mu + mu^2 / size),
    hyper = function(m, n, k) k * m / (m + n) * c(1, n / (m + n) * (m + n - k) / max(m + n - 1, 1)),
    signrank = function(n) n * (n + 1) / 4 * c(1, (2 * n + 1) / 6),
    wilcox = function(m, n) m * n / 2 * c(1, (m + n + 1) / 6),
    tukey = tukey_moments
  )
}

#' The moments of the studentised range, from those of the plain range: `qtukey()` has four digits
#' @param nmeans,df,nranges Numbers, as for `ptukey()`.
#' @noRd
tukey_moments <- function(nmeans, df, nranges = 1) {
  beyond <- function(w) stats::ptukey(w, nmeans, Inf, nranges, lower.tail = FALSE)
  moment <- function(k) sum(integrate_between(function(w) k * w^(k - 1) * beyond(w), 0:16, 1e-8))
  # The range is divided by the same root of a chi-squared variate as Student's t is.
  inverse <- moment_formulas()$t(df, ncp = 1)[1]
  mean <- moment(1) * inverse
  c(mean, if (df > 2) moment(2) / (1 - 2 / df) - mean^2 else Inf)
}

#' Moments by direct summation, for a counting family whose quantiles are each found by a slow sum; otherwise `NULL`
#' @param law A law of one numeric variable.
#' @param family The law of kind "family" that it is, or was cut from.
#' @noRd
summed_moments <- function(law, family) {
  if (!has_coarse_tail(family)) return(NULL)
  ends <- suppressWarnings(law_quantile(law, c(1e-13, 1 - 1e-13)))
  if (!isTRUE(diff(ends) < 1e4)) return(NULL)
  k <- ends[1]:ends[2]
  prob <- attempt(exp(law_log_density(law, k)))
  if (!isTRUE(abs(sum(prob) - 1) < 1e-9)) return(NULL)
  discrete_moments(list(values = k, prob = prob / sum(prob)))
}

#' Moments as integrals of the quantile function
#' @param law A law of one numeric variable.
#' @noRd
integrated_moments <- function(law) {
  quartiles <- law_quantile(law, 1:3 / 4)
  median <- quartiles[2]
  # A narrow law far from zero has few digits left once it is centred.
  noise <- 2^-48 * abs(median)
  mean <- median + expectation(law, function(x) x - median, noise)
  if (!is.finite(mean)) return(list(mean = mean, variance = NaN))
  noise <- noise * 10 * (quartiles[3] - quartiles[1])
  list(mean = mean, variance = expectation(law, function(x) (x - mean)^2, noise))
}

#' The expectation of a function
#' @inheritParams tail_integral
#' @noRd
expectation <- function(law, g, noise) {
  tail_integral(law, g, FALSE, noise) + tail_integral(law, g, TRUE, noise)
}

#' The integral of g(Q(u)) over one half of (0, 1)
#'
#' It is summed over intervals that shrink sixteenfold towards the end. The remainder is a geometric series with the
#' ratio of the last two, and a ratio near 1 or above means that the integral is infinite.
#' @param law A law of one numeric variable.
#' @param g A function of a numeric vector.
#' @param upper Logical: the upper half?
#' @param noise A number, the error that the values of `g` are known to have.
#' @noRd
tail_integral <- function(law, g, upper, noise) {
  deep <- has_tails(law)
  tails <- 2^-seq(1, if (deep) 201 else 41, by = 4)
  reached <- abs(suppressWarnings(law_tail_quantile(law, log(tails), upper))) < 1e150
  tails <- tails[seq_len(max(match(FALSE, reached %in% TRUE, length(tails) + 1) - 1, 3))]
  parts <- suppressWarnings(if (deep || !upper) {
    from_tail <- function(v) g(law_tail_quantile(law, log(v), upper))
    rev(integrate_between(from_tail, rev(tails), noise))
  } else {
    integrate_between(function(u) g(law_quantile(law, u)), 1 - tails, noise)
  })
  if (anyNA(parts)) fail("The quantiles of {format(law)} are NaN in its tails, so its moments cannot be computed.")
  last <- parts[length(parts)]
  if (isTRUE(abs(last) <= 1e-15 * sum(abs(parts)))) return(sum(parts))
  ratio <- last / parts[length(parts) - 1]
  if (isTRUE(ratio < 0.99)) return(sum(parts) + last * ratio / (1 - ratio))
  if (isTRUE(last < 0)) -Inf else Inf
}

#' Moments from a fixed sample, for a law with conditional margins
#' @param law A joint law.
#' @noRd
sampled_moments <- function(law) {
  slow <- any(vapply(law$margins, function(margin) isFALSE(margin$vectorised), NA))
  columns <- as_columns(draw_from_law(law, if (slow) 2^12 else 2^18, "sobol", seed = 1))
  if (!all(vapply(columns, function(x) is.numeric(x) || is.logical(x), NA))) fail_lacks(law, "mean")
  moments <- list(mean = vapply(columns, mean, 0), variance = vapply(columns, stats::var, 0))
  own <- margin_columns(law, "variables")
  for (j in which(!vapply(law$margins, is_conditional, NA))) {
    exact <- law_moments(law$margins[[j]])
    moments$mean[own[[j]]] <- exact$mean
    moments$variance[own[[j]]] <- exact$variance
  }
  c(moments, sampled = TRUE)
}
