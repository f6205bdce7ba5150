test_that("the default is three digits at any scale, and an integral of zero ends soon", {
  expect_relative(mc_integrate(function(x, y) 4e-7 * x * y, seed = 1)$estimate, 1e-7, 5e-4)
  zero <- mc_integrate(integrand("sine", 4, k = 2), seed = 1)
  expect_true(zero$converged && zero$n_eval <= 2^20)
  expect_near(zero$estimate, 0, 2e-3 * 2^4)
  expect_true(mc_integrate(function(x) x - 0.5, antithetic = TRUE)$converged)
})

test_that("the larger of the two tolerances counts", {
  size <- function(...) mc_integrate(function(x) 100 * x, ..., seed = 1)$n_eval
  expect_identical(size(abs_tol = 1e-3, rel_tol = 1e-9), size(abs_tol = 1e-3))
  expect_identical(size(abs_tol = 1e-9, rel_tol = 2e-5), size(abs_tol = 1e-3))
})
