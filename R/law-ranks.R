# A copula's parameter from a rank correlation.

#' Convert a rank correlation to a copula's parameter: `cor` for a Gaussian or t copula, and otherwise `theta`
#' @param family String.
#' @param rank The value given.
#' @param arg String: "spearman" or "kendall".
#' @param df A number, or `NULL`.
#' @noRd
from_rank_correlation <- function(family, rank, arg, df) {
  if (family %in% c("gaussian", "t")) return(elliptical_correlation(rank, arg, df %||% Inf))
  rank <- check_number(rank, arg)
  least <- if (family == "gumbel") 0 else -1
  if (rank < least || rank >= 1 || rank == -1 && family == "frank") {
    fail_argument(arg, paste("between", least, "and 1 for the", family, "copula"), rank)
  }
  if (rank == 0 || rank == -1) return(rank + (family == "gumbel"))
  if (family == "frank") return(sign(rank) * frank_parameter(abs(rank), arg))
  from_tau <- function(tau) if (family == "gumbel") 1 / (1 - tau) else 2 * tau / (1 - tau)
  if (arg == "kendall") return(from_tau(rank))
  # Kendall's tau lies between these, by Daniels' inequality.
  range <- pmin(pmax((2 * rank + c(-1, 1)) / 3, least), 1 - 1e-12)
  gap <- function(tau) archimedean_spearman(family, from_tau(tau)) - rank
  if (gap(range[1]) >= 0) return(from_tau(range[1]))
  from_tau(stats::uniroot(gap, range, tol = 1e-10)$root)
}

#' The correlations of the underlying normal variables
#' @inheritParams from_rank_correlation
#' @noRd
elliptical_correlation <- function(rank, arg, df) {
  rank <- frame_to_matrix(rank)
  full_correlation(rank, arg = arg)
  cor <- rank
  cor[] <- if (arg == "kendall") sinpi(rank / 2) else if (df == Inf) 2 * sinpi(rank / 6) else student_inverse(df)(rank)
  cor[abs(rank) > 1 - 1e-10] <- sign(rank[abs(rank) > 1 - 1e-10])
  if (is.null(attempt(full_correlation(cor)))) {
    fail(
      "No copula of this family has the rank correlations in {.arg {arg}}.",
      x = "The correlations that they call for are not positive semi-definite.",
      i = "Move them a little towards 0."
    )
  }
  cor
}

#' For the t copula, a function from Spearman's rho to the correlation
#'
#' With independent mixing variances V, rho is 6 / pi times the mean of asin(cor V1 / sqrt((V1 + V2) (V1 + V3))): see
#' McNeil, Frey and Embrechts (2015), "Quantitative risk management".
#' @param df A number.
#' @noRd
student_inverse <- function(df) {
  z <- seq(-5.6, 5.6, by = 0.35)
  logs <- log_gamma_quantile(own_family("gamma", list(shape = df / 2)), stats::pnorm(z))
  weight <- stats::dnorm(z) / sum(stats::dnorm(z))
  # Element i, j is the root of V_i / (V_i + V_j).
  root <- sqrt(stats::plogis(outer(-logs, logs, `+`)))
  second <- rep(seq_along(z), length(z))
  third <- rep(seq_along(z), each = length(z))
  factors <- root[, second] * root[, third]
  weights <- outer(weight, weight[second] * weight[third])
  angles <- seq(0, 0.5, length.out = 49)
  rho <- vapply(sinpi(angles), function(cor) sum(weights * asin(cor * factors)), 0)
  angle_of <- stats::splinefun(rho / rho[49], angles, "hyman")
  function(rank) sign(rank) * sinpi(angle_of(pmin(abs(rank), 1)))
}

#' Frank's parameter, from the formulas in Debye's functions of Genest (1987), "Frank's family of bivariate
#' distributions"
#' @inheritParams from_rank_correlation
#' @noRd
frank_parameter <- function(rank, arg) {
  if (rank < 1e-3) return(rank * if (arg == "kendall") 9 else 6)
  debye <- function(theta, k) {
    k * stats::integrate(function(t) t^k / expm1(t), 0, min(theta, 60), rel.tol = 1e-13)$value / theta^k
  }
  positive_root(function(theta) {
    if (arg == "kendall") return(1 - rank - 4 / theta * (1 - debye(theta, 1)))
    1 - rank - 12 / theta * (debye(theta, 1) - debye(theta, 2))
  })
}

#' Spearman's rho of two margins, as 12 times the integral of the copula, less 3
#' @param family String.
#' @param theta A number.
#' @noRd
archimedean_spearman <- function(family, theta) {
  if (theta == -1) return(-1)
  # A double exponential rule below the diagonal, and above any part where the copula is 0.
  t <- seq(-2.8, 2.8, by = 0.1)
  node <- stats::plogis(pi * sinh(t))
  weight <- 0.1 * pi * cosh(t) * stats::dlogis(pi * sinh(t))
  start <- if (theta < 0) 2^(1 / theta) else 0
  u <- rep(start + (1 - start) * node, each = length(t))
  least <- if (theta < 0) pmin((1 - u^-theta)^(-1 / theta), u) else 0
  tie <- fit_archimedean(list(family = family, parameters = list(theta = theta), d = 2))
  values <- archimedean_cdf(tie, cbind(u, least + (u - least) * node))
  24 * (1 - start) * sum(outer(weight, weight) * (u - least) * values) - 3
}
