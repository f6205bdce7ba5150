ends_of <- function(f, d = 1) ray_singularities(follow_rays(function(u) cbind(f(u)), boundary_rays(d), 1))

test_that("rays find the power, the size and the sign of a singularity under a smooth part", {
  ends <- ends_of(function(x) 3 * x^-0.1 + 20 * x + 2 * log(1 - x))
  expect_near(ends$power, c(0.1, 0), 1e-5)
  expect_relative(ends$size, c(0.3, 2), 0.02)
  expect_identical(ends$side, c(2, 1))
})

test_that("bounded, normal and lognormal ends are no singularity", {
  for (f in list(exp, sqrt, qnorm, function(x) 0 * x, function(x) 1 / (x + 1e-6))) {
    expect_true(all(is.na(ends_of(f)$power)))
  }
  for (sdlog in c(0.2, 0.5, 1, 2, 3)) expect_true(all(is.na(ends_of(function(x) qlnorm(x, 0, sdlog))$power)))
})

test_that("a singular corner shows on its own ray alone", {
  power <- ends_of(function(u) 1 / sqrt(rowSums(u^2)), 2)$power
  expect_equal(power, ifelse(rowSums(boundary_rays(2)) == -2, 1, NA))
})

test_that("a ray on which the function fails leaves the others, and R's generator, as they were", {
  withr::local_seed(1)
  before <- .Random.seed
  ends <- expect_silent(ends_of(function(x) if (any(x > 0.999)) stop("too near") else x^-0.5 + 0 * runif(1)))
  expect_equal(ends$power, c(0.5, NA))
  expect_identical(.Random.seed, before)
})
