test_that("an integrable pole on the whole plane is not taken for divergence", {
  f <- function(x, y) (x^2 + y^2)^-0.8 * exp(-x^2 - y^2)
  fit <- expect_silent(auto_integrate(f, -Inf, Inf, rel_tol = 2.2e-4, seed = 8))
  expect_lte(abs(fit$estimate - pi * gamma(0.2)), fit$error)
})

test_that("a tail with slow beats is out of reach, and not divergent", {
  f <- function(x) sin(9 * x) * cos(0.0098 * x) / x
  warning <- expect_warning(fit <- auto_integrate(f, 0, Inf, rel_tol = 3e-6), class = "quasimc_not_converged")
  expect_false(inherits(warning, "quasimc_divergent"))
  expect_lte(abs(fit$estimate - pi / 2), min(fit$error, 0.01))
})

test_that("a far orthant is found, however its function is written", {
  normals <- law("norm", numeric(3))
  expect_equal(auto_probability(function(x) x, normals, lower = 8)$estimate / pnorm(-8)^3, 1)
  fit <- expect_silent(auto_probability(function(x) 2 * x, normals, lower = 16, rel_tol = 0.02, seed = 1))
  expect_equal(fit$estimate / pnorm(-8)^3, 1, tolerance = 0.04)
})

test_that("advice does not ask for what is already done", {
  normals <- law("norm", numeric(6))
  ask <- function(f, ...) auto_probability(f, normals, ..., max_n = 1e5, seed = 1)
  expect_warning(ask(rowSums, upper = 5000), "opposite event")
  expect_warning(ask(function(x) tanh(x[, 1]), lower = 2), "can reach the bounds")
  expect_warning(ask(function(x) x[, 1] > 50, lower = 1), "how near the event is")
  expect_warning(auto_integrate(function(x) 1 / (x * log(x)^2), 0, 0.1), "Change the variable")
})
