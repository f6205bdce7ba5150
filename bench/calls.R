# What it costs to call a user's function: small calls and steps, and the vectorisation check.

inside <- asNamespace("quasimc")
product <- function(x, y) x * y
column_product <- function(x) x[, 1] * x[, 2]

unit <- function() integrate(dnorm, -Inf, Inf)

# The units that one block of 42 points through an integral takes, beyond the function itself.
step_cost <- function(f, lower, upper) {
  integral <- inside$new_integral(f, list(), inside$new_region(lower, upper, NULL, "cartesian", f, list()))
  values_at <- inside$integral_evaluator(integral)
  u <- points_random(42, integral$domain$inputs)
  x <- u[, 1]
  bare <- if (ncol(u) == 1) function() f(x) else function() f(x, x)
  t <- inside$with_spot_checks(function() {
    median_times(integral = repeated(function() values_at(u)), bare = repeated(bare), unit = repeated(unit))
  })
  (t[["integral"]] - t[["bare"]]) / t[["unit"]]
}

bench_small <- function() {
  steps <- c(
    `A step of 42 points in a box, d = 2` = step_cost(product, 0, 2:3),
    `A step of 42 points on the whole line` = step_cost(dnorm, -Inf, Inf)
  )
  t <- median_times(
    unit = repeated(unit),
    `A whole call, n = 1024, of function(x, y)` = repeated(function() mc_integrate(product, n = 1024)),
    `The same of a matrix` = repeated(function() mc_integrate(column_product, d = 2, n = 1024))
  )
  units <- c(steps, t[-1] / t[["unit"]])
  targets <- c(0.4, 0.4, 15, 15)
  do.call(rbind, Map(finding, names(units), sprintf("%.3g", units), targets, units < targets))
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
