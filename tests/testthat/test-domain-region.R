test_that("bounds may be reversed, infinite, equal or recycled", {
  expect_covers(mc_integrate(identity, 1, 0, seed = 1), -0.5)
  expect_covers(mc_integrate(function(x) exp(-x^2), Inf, 0, seed = 1), -sqrt(pi) / 2)
  expect_covers(mc_integrate(function(x, y) exp(x) / y^2, c(-Inf, 2), c(1, Inf), seed = 1), exp(1) / 2)
  expect_covers(mc_integrate(function(x) x[, 1] * x[, 4], c(0, 3), c(2, 1), d = 4, seed = 1), 32)
  expect_identical(mc_integrate(function(x) stop(), 2, 2, vectorised = TRUE)$conf_int, c(0, 0))
  expect_covers(mc_integrate(function(x) 1e-300 * x[, 1], 0, 100, d = 200, n = 1024, seed = 1), 5e101)
  expect_refused(mc_integrate(sum, c(0, 0), c(1, 1, 1)), "recycled")
  expect_refused(mc_integrate(exp, NA), "`lower`")
})

test_that("a bound may depend on earlier coordinates, and f stays inside", {
  inside <- function(x, y) if (all(0 <= x & x <= y & y <= 1)) x + y else stop("outside")
  expect_covers(mc_integrate(inside, lower = list(0, function(x) x), seed = 1), 1 / 2)
  simplex <- list(
    list(1, function(x) 1 - x, function(x, y) 1 - x - y), list(1, function(x) 1 - x, function(x) 1 - rowSums(x)),
    list(1, function(x) 1 - x, function(x) 1 - sum(x))
  )
  for (upper in simplex) {
    expect_covers(mc_integrate(function(x, y, z) x * y * z, upper = upper, n = 2^13, seed = 1), 1 / 720)
  }
  expect_covers(mc_integrate(function(x, y, z) z, upper = list(1, function(x) x, function(y) y), seed = 1), 1 / 24)
  expect_covers(mc_integrate(function(x, y) exp(-y), list(0, function(x) x), Inf, seed = 1), 1)
  expect_refused(mc_integrate(inside, upper = list(function(x) x, 1)), "upper\\[\\[1\\]\\]")
})

test_that("spherical coordinates give the volumes of balls, and Cartesian points", {
  for (d in 2:6) {
    ball <- mc_integrate(
      function(x) cbind(1, x[, d]^2), 0, c(2, rep(pi, d - 2), 2 * pi), coordinates = "spherical", n = 2^16, seed = 1
    )
    expect_covers(ball, pi^(d / 2) / gamma(d / 2 + 1) * 2^d * c(1, 4 / (d + 2)))
  }
  expect_covers(mc_integrate(function(x, y) x, 0, c(1, pi / 4), coordinates = "polar", seed = 1), sqrt(2) / 6)
  cone <- mc_integrate(
    function(x, y, z) z, 0, list(1, 2 * pi, function(r, angle) 1 - r), coordinates = "cylindrical", seed = 1
  )
  expect_covers(cone, pi / 12)
})

test_that("angles and radii are checked", {
  polar <- function(lower, upper, ...) mc_integrate(function(x) x[, 1]^2, lower, upper, n = 64, ...)
  expect_refused(polar(c(-1, 0), c(1, pi), coordinates = "polar"), "radius")
  expect_refused(polar(0, c(1, 360), coordinates = "polar"), "2 pi")
  expect_refused(polar(0, c(1, 2 * pi, pi), coordinates = "spherical"), "Angle 1")
  expect_refused(polar(0, c(1, 1, 1), coordinates = "polar"), "2 dimensions")
  expect_warning(polar(0, 1, coordinates = "polar"), "angles as well")
  expect_silent(polar(0, c(1, 2 * pi), coordinates = "polar", seed = 1))
})

test_that("names that promise another meaning are caught", {
  expect_refused(mc_integrate(function(x, y) x, c(x = 0, y = 0), c(y = 1, x = 2)), "another order")
  expect_refused(mc_integrate(function(y, x) x, 0, c(x = 2, y = 1)), "another order")
  expect_warning(mc_integrate(function(r, angle) r, 0, c(1, 2 * pi), coordinates = "polar", n = 64), "not the radius")
  expect_silent(mc_integrate(function(x, y) x^2, 0, c(1, 2 * pi), coordinates = "polar", n = 64, seed = 1))
})

test_that("a bound gets the further arguments that it names, and the radius by its name", {
  expect_covers(mc_integrate(function(x, y, a) a, 0, list(1, function(x, a) a * x), a = 3, seed = 1), 4.5)
  cone <- list(1, 2 * pi, function(r) 1 - r)
  expect_covers(mc_integrate(function(x) 1, 0, cone, coordinates = "cylindrical", n = 1024, seed = 1), pi / 3)
})
