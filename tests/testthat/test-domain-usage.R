test_that("vectors of bounds for a function of one number get a warning, and stay one box", {
  expect_warning(fit <- auto_integrate(dnorm, 0, 1:3), "3 separate integrals.*batch_integrate", class = "quasimc_slip")
  expect_relative(fit$estimate, (pnorm(1:3) - 0.5) * 6 / 1:3, 1e-3)
  several <- list(function(x) dgamma(x, 3), Vectorize(function(x) max(x, 1)), function(x) dnorm(x, 1:2))
  for (f in several) expect_warning(suppressMessages(mc_integrate(f, 0, c(2, 3), n = 64)), "2 separate integrals")
  expect_warning(mc_integrate(dnorm, c(0, 1, 2), Inf, n = 1, seed = 1), "3 separate integrals")
  expect_warning(mc_integrate(dnorm, 0, 1:3, n = 64, vectorised = TRUE), "3 separate integrals")
  expect_warning(quadrature(exp, 0, c(2, 3), n = 8), "2 separate integrals")
})

test_that("a function of several coordinates gets none", {
  sound <- list(
    function(x) exp(rowSums(x)), function(x) cbind(x[, 1], x[, 2]^2), function(x) x[1] * x[2], function(x) x / sum(x),
    function(x) c(x[1], x[2]^2), function(x) colSums(t(x)), function(x, y) cbind(x, y), identity
  )
  for (f in sound) {
    expect_warning(suppressMessages(mc_integrate(f, c(1, 1), c(2, 3), n = 64, seed = 1)), NA, class = "quasimc_slip")
  }
  expect_silent(auto_integrate(dnorm, 0, c(1, 2, 3), d = 3))
})

test_that("a radius with equal bounds gets a warning whose advice gives the surface", {
  over <- function(lower, upper, coordinates) auto_integrate(function(x) 1, lower, upper, coordinates = coordinates)
  expect_warning(fit <- over(c(1, 0, 0), c(1, pi, 2 * pi), "spherical"), "r^2 * sin(angle1)", fixed = TRUE)
  expect_identical(fit$estimate, 0)
  expect_solved(auto_integrate(function(angle1, angle2) sin(angle1), 0, c(pi, 2 * pi)), 4 * pi)
  expect_warning(over(c(2, 0), c(2, 2 * pi), "polar"), class = "quasimc_slip")
  expect_warning(over(c(2, 0, 0), c(2, 2 * pi, 1), "cylindrical"), class = "quasimc_slip")
  expect_silent(over(c(0, 0), c(0, 2 * pi), "polar"))
  expect_silent(over(c(1, 0), c(2, 2 * pi), "polar"))
})

test_that("a function of a matrix warns if the dimension is left out", {
  ball <- function(x) rowSums(x^2) <= 0.25
  expect_warning(mc_integrate(ball, -1, 1, n = 1024, seed = 1), "`d` is not given", class = "quasimc_slip")
  expect_warning(auto_integrate(function(x) exp(-rowSums(x^2)), -Inf, Inf, seed = 1), "`d` is not given")
  expect_warning(quadrature(function(x) apply(x, 1, prod)), "`d` is not given")
  expect_silent(mc_integrate(ball, -1, 1, d = 1, n = 1024, seed = 1))
  expect_silent(fit <- mc_integrate(function(x) rowSums(outer(x, 1:3)), seed = 1))
  expect_covers(fit, 3)
})
