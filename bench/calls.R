# What it costs to call a user's function: small calls, and the vectorisation check.

product <- function(x, y) x * y
column_product <- function(x) x[, 1] * x[, 2]

unit <- function() integrate(dnorm, -Inf, Inf)

bench_small <- function() {
  t <- median_times(
    unit = repeated(unit),
    `mc_integrate(), n = 1024, of function(x, y)` = repeated(function() mc_integrate(product, n = 1024)),
    `The same of a matrix` = repeated(function() mc_integrate(column_product, d = 2, n = 1024))
  )
  units <- t[-1] / t[["unit"]]
  do.call(rbind, Map(finding, names(units), sprintf("%.3g", units), 15, units < 15))
}

# The check's share is small beside the noise of one run, so each figure is the median of many pairs.
check_share <- function(f, d) {
  run <- function(vectorised) seconds(function() mc_integrate(f, d = d, n = 2^20, vectorised = vectorised))
  median(vapply(1:80, function(i) if (i %% 2 == 0) run(NA) / run(TRUE) else 1 / (run(TRUE) / run(NA)), 0)) - 1
}

bench_check <- function() {
  shares <- c(
    `x * y` = check_share(product, 2), `exp(x)` = check_share(exp, 1),
    `A Gaussian of a matrix, d = 5` = check_share(function(x) exp(-rowSums(x^2)), 5),
    `The sine in R, d = 10` = check_share(sine, 10)
  )
  do.call(rbind, Map(finding, names(shares), sprintf("%.1f%%", 100 * shares), "3%", shares < 0.03))
}
