#' Make a law of shares that add up to 1
#'
#' @description
#' The Dirichlet law describes uncertain shares, such as the probabilities of several outcomes that were counted `alpha`
#' times in a study.
#'
#' ```r
#' draw(law_dirichlet(c(well = 85, ill = 12, dead = 3)), 3)
#' ```
#'
#' @details
#' Each share is a gamma variable divided by the sum of them all. Each gamma variable comes from one uniform number by
#' inversion, so well-spread points give well-spread shares. They are computed as logarithms, so a shape as small as
#' 0.001 gives no `NaN`, though a share below 1e-308 becomes 0.
#'
#' `density()` gives the density of all the shares but the last. `quantile()` gives the quantiles of each share by
#' itself.
#'
#' @param alpha Numeric vector of two or more positive shapes. Its names are those of the variables.
#' @inherit law return
#' @family laws
#' @examples
#' moves <- law_dirichlet(c(well = 85, ill = 12, dead = 3))
#' draw(moves, 3, seed = 1)
#' summary(moves)
#' @export
law_dirichlet <- function(alpha) {
  check_elements(check_numbers(alpha, "alpha"), alpha >= 1e-300 & alpha <= 1e15, "alpha", "positive, and at most 1e15")
  if (length(alpha) < 2 || sum(dim(alpha) > 1) > 1) fail_argument("alpha", "a vector of two or more shapes", alpha)
  alpha <- c(drop(alpha))
  names <- if (!is.null(names(alpha))) names_or(alpha, paste0("x", seq_along(alpha)))
  gammas <- lapply(as.double(alpha), function(shape) own_family("gamma", list(shape = shape)))
  check_distinct(
    new_law("dirichlet", gammas = gammas, inputs = length(alpha), variables = length(alpha), names = names)
  )
}

#' The logarithms of a gamma law's quantiles, accurate even where the quantiles underflow
#' @param gamma A gamma law of scale 1.
#' @param p Numeric vector of probabilities.
#' @noRd
log_gamma_quantile <- function(gamma, p) {
  shape <- gamma$parameters$shape
  # Below a logarithm of -40, the distribution function equals its leading power to the last digit.
  logs <- (log(p) + lgamma(shape + 1)) / shape
  large <- which(logs > -40)
  replace(logs, large, log(law_quantile(gamma, p[large])))
}

dirichlet_kind <- function() {
  shapes <- function(law) vapply(law$gammas, function(gamma) gamma$parameters$shape, 0)
  list(
    label = function(law) format_call("dirichlet", list(alpha = shapes(law))),
    finish = function(law, u, mapped) {
      logs <- Map(log_gamma_quantile, law$gammas, as_columns(u))
      variates <- exp(do.call(cbind, logs) - do.call(pmax, logs))
      variates / rowSums(variates)
    },
    prepare = function(law) {
      law$gammas <- prepare_each(law$gammas)
      law
    },
    quantile = function(law, p) {
      alpha <- shapes(law)
      do.call(cbind, lapply(seq_along(alpha), function(j) stats::qbeta(p, alpha[j], sum(alpha[-j]))))
    },
    log_density = function(law, x) {
      alpha <- shapes(law)
      x <- as.matrix(x)
      logs <- log(pmax(x[, alpha != 1, drop = FALSE], 0)) %*% (alpha[alpha != 1] - 1)
      inside <- rowSums(x < 0) == 0 & abs(rowSums(x) - 1) < 1e-8 & !is.nan(logs[, 1])
      ifelse(inside, logs[, 1] + lgamma(sum(alpha)) - sum(lgamma(alpha)), -Inf)
    },
    moments = function(law) {
      alpha <- shapes(law)
      mean <- alpha / sum(alpha)
      list(mean = mean, variance = mean * (1 - mean) / (sum(alpha) + 1))
    }
  )
}
