value_of <- function(f, ...) mc_integrate(f, ..., n = 2^12, seed = 1)$estimate

test_that("every way of writing an integrand gives the same value", {
  u <- points_sobol(512, 2, seed = 1)
  forms <- list(
    function(x) x[, 1] * x[, 2]^2, function(x, y) x * y^2, function(x) x[1] * x[2]^2, function(x) prod(x^(1:2)),
    function(x, y) if (x > 0) x * y^2 else 0, function(x) apply(x, 1, function(p) p[1] * p[2]^2),
    function(x) exp(log(x) %*% 1:2), function(x) exp(rowSums(log(x[, c(1, 2, 2)]))), function(x, y, k = 2) x * y^k,
    function(x) t(x) %*% matrix(c(0, 0, x[2], 0), 2) %*% x, function(x) rowSums(x[, 1:2]) * 0 + x[, 1] * x[, 2]^2,
    function(x, y) data.frame(x * y^2)[[1]]
  )
  for (f in forms) {
    expect_equal(unname(mc_integrate(f, d = 2, n = 512, replicates = 1, seed = 1)$estimate), mean(u[, 1] * u[, 2]^2))
  }
})

test_that("a function of one point is found out, even when its length is right", {
  expect_relative(value_of(function(x) x * min(10 - x, 10), 0, 10), 500 / 3, 1e-3)
  expect_relative(value_of(function(x) x * max(x, 0.99)), 0.495, 1e-3)
  expect_relative(value_of(function(x, y) x * sum(y)), 1 / 4, 1e-3)
  expect_relative(value_of(function(x) if (x > 0.5) 1 else 0), 1 / 2, 1e-3)
  expect_identical(value_of(function(x) 1), 1)
  expect_near(value_of(function(x) c(x[1], x[1] * x[2]), d = 2), c(1 / 2, 1 / 4), 1e-3)
  expect_near(value_of(function(x) rep(sum(x), 7), d = 3), rep(1.5, 7), 1e-3)
})

test_that("a function whose rows depend on each other is refused", {
  expect_refused(value_of(function(x) x[, 1] * max(x[, 2]), d = 2), "depends on the other points")
})

test_that("`vectorised` skips the probe, and n is never exceeded", {
  calls <- new.env()
  for (vectorised in c(TRUE, FALSE)) {
    fit <- mc_integrate(counting(exp, calls), n = 1000, vectorised = vectorised)
    expect_identical(calls$rows, fit$n_eval)
    expect_lte(fit$n_eval, 1000)
  }
  expect_refused(value_of(function(x) 1, vectorised = TRUE), "vectorised = FALSE")
})

test_that("a function of one point with several outputs is not mistaken for a recycled vector", {
  for (k in 2:8) expect_near(value_of(function(x) x^(1:k)), 1 / (1:k + 1), 1e-4)
})

test_that("a function that draws once for each call is called for each point", {
  for (p in c(0.5, 0.9, 0.999)) {
    expect_identical(mc_integrate(function(x) x * (runif(1) < p), n = 16)$problem$callee$mode, "row")
  }
  expect_covers(mc_integrate(function(x) x * (runif(1) < 0.95), n = 4096, method = "random", seed = 1), 0.475)
  noisy <- function(x) x[, 1] + x[, 2] + rnorm(nrow(x)) - rnorm(nrow(x))
  expect_covers(mc_integrate(noisy, d = 2, n = 2^14, seed = 1), 1)
  expect_refused(value_of(function(x) x[, 1] * max(x[, 2]) + rnorm(nrow(x)), d = 2), "depends on the other points")
})
