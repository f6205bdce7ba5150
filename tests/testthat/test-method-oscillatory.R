to_infinity <- function(f, lower = 0, ...) auto_integrate(f, lower, Inf, ..., seed = 1)

test_that("an oscillating tail is summed", {
  expect_lt(expect_solved(to_infinity(function(x) sin(x) / x), pi / 2)$n_eval, 1e4)
  expect_solved(to_infinity(function(x) sin(1e-4 * x) / x), pi / 2)
  expect_solved(to_infinity(function(x) sin(x) / sqrt(x)), sqrt(pi / 2))
  expect_solved(to_infinity(function(x) sin(x)^2 / x^2, rel_tol = 1e-7), pi / 2, 1e-7)
  expect_solved(to_infinity(function(x) exp(2i * x) / (1 + x^2), -Inf), pi * exp(-2))
  expect_solved(to_infinity(function(x) cbind(sin(x) / x, dnorm(x))), c(pi / 2, 0.5))
  rough <- to_infinity(function(x) sin(x)^4 / x^2, rel_tol = 1e-5)
  expect_solved(mc_resume(rough, rel_tol = 1e-9), pi / 4, 1e-9)
})

test_that("windows give no value to what diverges", {
  expect_divergent(to_infinity(sin), "oscillates")
  expect_divergent(to_infinity(function(x) sin(x)^2 / x, 1), "oscillates")
  # Each side diverges, though their principal value exists.
  expect_divergent(to_infinity(function(x) sin(x) / x + x * dcauchy(x), -Inf), "diverge")
})

test_that("Aitken's extrapolation removes two powers, and refuses a logarithm", {
  widths <- 2^(0:6)
  limit <- window_limit(3 + 1 / widths + 0.01 / widths^2, 1e-15)
  expect_true(abs(limit[1] - 3) <= limit[2] && limit[2] < 1e-3)
  expect_identical(window_limit(log(widths), 1e-15)[2], Inf)
})
