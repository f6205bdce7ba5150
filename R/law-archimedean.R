# The Clayton, Gumbel and Frank copulas. All the work is in logarithms, so that no parameter is too
# large.

#' Fit a copula to its number of margins
#' @param copula A `quasimc_copula` with `d` set.
#' @noRd
fit_archimedean <- function(copula) {
  d <- copula$d
  theta <- copula$parameters$theta
  least <- switch(copula$family, clayton = -1 / (d - 1), frank = if (d > 2) 0, gumbel = 1) %||% -Inf
  if (theta < least) {
    fail_argument("theta", paste("at least", signif(least, 4), "for", d, "margins"), theta)
  }
  copula$independent <- abs(theta - (copula$family == "gumbel")) < 1e-100
  frailty <- copula$family == "gumbel" || copula$family == "frank" && d > 2
  copula$extra <- if (frailty && !copula$independent) 2 else 0
  copula
}

#' Draw from a copula
#' @param copula A `quasimc_copula` fitted to its margins.
#' @param u Numeric matrix of points of the cube.
#' @noRd
archimedean_map <- function(copula, u) {
  if (copula$independent) return(u)
  theta <- copula$parameters$theta
  if (copula$family == "clayton") return(clayton_map(theta, u))
  if (copula$extra == 0) return(cbind(u[, 1], frank_second(theta, u[, 1], u[, 2])))
  log_e <- log(-log(u[, -(1:2), drop = FALSE]))
  if (copula$family == "gumbel") {
    return(exp(-exp(log_e / theta - log_stable_power(1 / theta, u[, 1], u[, 2]))))
  }
  frank_generator(theta, log_e - log_series_variate(theta, u[, 1], u[, 2]))
}

#' Clayton's copula by successive conditioning
#'
#' With s the sum of v^-theta over the margins so far, less their number, plus 1, each new margin
#' multiplies s by a power of its uniform.
#' @param theta A number.
#' @param u Numeric matrix.
#' @noRd
clayton_map <- function(theta, u) {
  log_s <- 0
  for (j in seq_len(ncol(u))) {
    growth <- -log(u[, j]) / max(1 / abs(theta) + sign(theta) * (j - 1), 0) * sign(theta)
    log_power <- if (theta > 0) {
      log_add(0, log_s + growth + log_rest(-growth))
    } else {
      log_rest(log_s + log_rest(growth))
    }
    u[, j] <- exp(-log_power / theta)
    log_s <- log_s + growth
  }
  u
}

#' The second margin of Frank's copula, given the first
#' @param theta A number.
#' @param u,w Numeric vectors: the first margin, and a uniform.
#' @noRd
frank_second <- function(theta, u, w) {
  if (abs(theta) < 1) return(-log1p(w * expm1(-theta) / (w + (1 - w) * exp(-theta * u))) / theta)
  rest <- log1p(-w) - theta * u
  (log_add(log(w), rest) - log_add(log(w) - theta, rest)) / theta
}

#' Frank's generator, -log(1 - (1 - exp(-theta)) exp(-t)) / theta
#' @param theta A positive number.
#' @param log_t Numeric matrix.
#' @noRd
frank_generator <- function(theta, log_t) {
  t <- exp(log_t)
  if (theta < 1) return(-log1p(expm1(-theta) * exp(-t)) / theta)
  -log_add(ifelse(log_t < -40, log_t, log_rest(-t)), -theta - t) / theta
}

#' The logarithm of V^alpha, for V positive stable (Kanter 1975)
#' @param alpha A number in (0, 1).
#' @param u,w Numeric vectors of uniforms.
#' @noRd
log_stable_power <- function(alpha, u, w) {
  alpha * log(sinpi(alpha * u)) - log(sinpi(u)) +
    (1 - alpha) * (log(sinpi((1 - alpha) * u)) - log(-log(w)))
}

#' The logarithm of a log-series variate, as a mixture of geometric ones (Kemp 1981)
#' @param theta A positive number.
#' @inheritParams log_stable_power
#' @noRd
log_series_variate <- function(theta, u, w) {
  log_ratio <- log(-log(w)) - ifelse(theta * u > 40, -theta * u, log(-log_rest(-theta * u)))
  ifelse(log_ratio > 40, log_ratio, log1p(floor(exp(log_ratio))))
}

#' The logarithm of each row's sum, from the logarithms of its terms
#' @param x Numeric matrix.
#' @noRd
log_row_sums <- function(x) Reduce(log_add, as_columns(x))

#' The distribution function
#' @param copula A `quasimc_copula` fitted to its margins.
#' @param p Numeric matrix of probabilities.
#' @noRd
archimedean_cdf <- function(copula, p) {
  theta <- copula$parameters$theta
  if (copula$independent) return(exp(rowSums(log(p))))
  switch(copula$family,
    clayton = exp(-clayton_log_sum(theta, p) / theta),
    gumbel = exp(-exp(log_row_sums(theta * log(-log(p))) / theta)),
    frank = if (theta > 0) {
      frank_generator(theta, frank_log_sum(theta, p))
    } else {
      p[, 1] - frank_generator(-theta, frank_log_sum(-theta, cbind(p[, 1], 1 - p[, 2])))
    }
  )
}

#' The logarithm of the sum of a row's inverse generators. Clayton's adds 1 to the sum, and Frank's needs `theta` > 0
#' @param theta A number.
#' @param p Numeric matrix of probabilities.
#' @noRd
clayton_log_sum <- function(theta, p) {
  if (theta < 0) return(log1p(pmax(rowSums(expm1(-theta * log(p))), -1)))
  log_add(0, log_row_sums(log_rest(theta * log(p)) - theta * log(p)))
}

frank_log_sum <- function(theta, p) {
  log_gap <- -theta * p + log_rest(-theta * (1 - p)) - log_rest(-theta)
  log_row_sums(ifelse(log_gap < -40, log_gap, log(-log_rest(pmin(log_gap, 0)))))
}

#' The log density, from the d-th derivative of the generator; `NULL` if there is none
#' @inheritParams archimedean_cdf
#' @noRd
archimedean_log_density <- function(copula, p) {
  theta <- copula$parameters$theta
  d <- copula$d
  if (copula$independent) return(numeric(nrow(p)))
  if (copula$family == "gumbel") return(gumbel_log_density(theta, p))
  if (copula$family == "frank") return(frank_log_density(theta, p))
  if (1 + (d - 1) * theta <= 0) return(NULL)
  log_s <- clayton_log_sum(theta, p)
  value <- sum(log1p(seq_len(d - 1) * theta)) - (1 + theta) * rowSums(log(p)) - (d + 1 / theta) * log_s
  ifelse(log_s > -Inf, value, -Inf)
}

#' The Gumbel and Frank log densities. Each needs a polynomial, whose coefficients follow a recurrence
#' @inheritParams clayton_log_sum
#' @noRd
gumbel_log_density <- function(theta, p) {
  d <- ncol(p)
  series <- 0
  for (n in seq_len(d) - 1) {
    series <- log_add(c(-Inf, series - log(theta)), c(series + log(n - 0:n / theta), -Inf))
  }
  log_t <- log_row_sums(theta * log(-log(p)))
  polynomial <- log_row_sums(outer(log_t / theta, 0:d) + rep(series, each = nrow(p)))
  slopes <- rowSums(log(theta) + (theta - 1) * log(-log(p)) - log(p))
  polynomial - exp(log_t / theta) - d * log_t + slopes
}

frank_log_density <- function(theta, p) {
  if (theta < 0) return(frank_log_density(-theta, cbind(p[, 1], 1 - p[, 2])))
  d <- ncol(p)
  eulerian <- 0
  for (n in seq_len(d - 1)[-1]) {
    eulerian <- log_add(c(eulerian + log(seq_len(n - 1)), -Inf), c(-Inf, eulerian + log((n - 1):1)))
  }
  log_t <- frank_log_sum(theta, p)
  log_z <- log_rest(-theta) - exp(log_t)
  polynomial <- log_row_sums(outer(log_z, seq_len(d - 1)) + rep(eulerian, each = nrow(p)))
  slopes <- rowSums(log(theta) - theta * p - log_rest(-theta * p))
  polynomial + d * theta * frank_generator(theta, log_t) - log(theta) + slopes
}
