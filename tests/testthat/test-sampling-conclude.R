test_that("random points give the sample's mean and covariance, and the normal interval", {
  x <- points_random(70001, seed = 1)
  values <- unname(cbind(exp(x), x^2))
  fit <- mc_integrate(function(x) cbind(exp(x), x^2), n = 70001, method = "random", level = 0.9, seed = 1)
  expect_equal(unname(coef(fit)), colMeans(values), tolerance = 1e-14)
  expect_equal(unname(vcov(fit)), cov(values) / 70001, tolerance = 1e-12)
  expect_equal(fit$conf_int[, 2], fit$estimate + qnorm(0.95) * fit$std_error)
})

test_that("replicate means 1 to 5 give Student's interval", {
  count <- 0
  fit <- mc_integrate(function(x) count <<- count + 1, n = 5, replicates = 5, vectorised = FALSE)
  expect_near(fit$conf_int, c(1.036757, 4.963243), 5e-7)
})

test_that("a large offset or an extreme scale changes nothing else", {
  for (method in c("random", "sobol")) {
    fit <- function(f) unlist(mc_integrate(f, n = 1e4, method = method, seed = 1)[c("estimate", "std_error")])
    expect_relative(fit(function(x) 1e-200 * x), 1e-200 * fit(identity), 1e-9)
    expect_relative(fit(function(x) 1e200 * x), 1e200 * fit(identity), 1e-9)
  }
  error <- function(f) mc_integrate(f, n = 1e5, method = "random", seed = 1)$std_error
  expect_relative(error(function(x) 1e9 + x), error(identity), 1e-6)
})

test_that("intervals cover at their level", {
  for (method in c("sobol", "random", "lhs")) {
    fit <- function(seed) mc_integrate(function(x, y) exp(x * y), n = 512, method = method, level = 0.8, seed = seed)
    ends <- vapply(1:400, function(seed) fit(seed)$conf_int, c(0, 0)) - 1.3179021514544
    expect_near(mean(ends[1, ] < 0 & 0 < ends[2, ]), 0.8, 3.5 * sqrt(0.16 / 400))
    expect_relative(mean(ends[2, ] - ends[1, ]) / 2, 1.3 * sd(colMeans(ends)), 0.15)
  }
})
