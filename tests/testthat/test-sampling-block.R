test_that("an integrand's own random numbers are seeded, fresh in each block, and independent of the points", {
  noisy <- function(x) {
    z <- rnorm(length(x))
    cbind(z, z * qnorm(x), z^2)
  }
  for (method in c("random", "sobol")) {
    fit <- mc_integrate(noisy, n = 2^18, method = method, seed = 1)
    expect_covers(fit, c(0, 0, 1))
    expect_near(fit$std_error[1] * 2^9, 1, 0.6)
    expect_identical(mc_integrate(noisy, n = 2^18, method = method, seed = 1)$estimate, fit$estimate)
  }
  expect_covers(mc_integrate(function(x) (x + rnorm(1))^2, n = 2^14, seed = 1), 4 / 3)
})

test_that("blocks stay small however large n is", {
  largest <- 0
  mc_integrate(d = 8, n = 2^20, function(x) {
    largest <<- max(largest, length(x))
    x[, 1]
  })
  expect_lte(largest, 2^18)
})
