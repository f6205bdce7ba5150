in_boxes <- function(..., seed = 1) auto_integrate(..., engine = "rule", seed = seed)

distance2 <- function(x, centre) rowSums((x - rep(centre, each = nrow(x)))^2)

test_that("the first box is exact to its rule's degree", {
  for (d in 2:6) {
    degree <- c(19, 11, 11, 7, 7)[d - 1]
    first <- in_boxes(function(x) (degree + 1) * x[, d]^degree + 12 * x[, 1]^3 * x[, 2]^2, d = d, rel_tol = 0.1)$trace
    expect_near(first$estimate[1], 2, 1e-13)
  }
})

test_that("a smooth integrand gets a higher order, and few evaluations", {
  fit <- expect_solved(
    in_boxes(function(x) exp(-rowSums(x^2) / 2), -2, 2, d = 3), (sqrt(2 * pi) * (2 * pnorm(2) - 1))^3
  )
  expect_lt(fit$n_eval, 2e4)
  expect_solved(in_boxes(function(x) exp(rowMeans(x)), d = 7), (7 * expm1(1 / 7))^7)
  # Subdividing rules have claimed a wrong value here, since the first nodes miss the sine.
  expect_solved(
    in_boxes(function(x, y, z) 1 + (x * z * sin(y))^2, c(0, 0, -0.2), c(0.2, 2 * pi, 0.2)),
    0.16 * pi + 2 * pi * 0.2^6 / 9
  )
})

test_that("singular faces, corners and diagonals are handled", {
  expect_lt(expect_solved(in_boxes(function(x, y, z) (x * y * z)^-0.5), 8)$n_eval, 2000)
  expect_solved(in_boxes(function(x, y) dbeta(x, 0.3, 0.6) * dbeta(y, 1.4, 2), rel_tol = 1e-6), 1, 1e-6)
  expect_solved(in_boxes(function(x, y) 1 / (1 - x * y), rel_tol = 1e-7), pi^2 / 6, 1e-7)
  expect_solved(in_boxes(function(x, y) 1 / sqrt(x^2 + y^2), -1, 1, rel_tol = 1e-6), 8 * asinh(1), 1e-6)
  expect_solved(in_boxes(function(x, y) log(abs(x - y)), rel_tol = 1e-6), -1.5, 1e-6)
  # Watson's integral. Its denominator rounds to 0 all round the centre.
  watson <- function(x) 1 / (3 - rowSums(cos(x))) / (2 * pi)^3
  expect_solved(auto_integrate(watson, -pi, pi, d = 3, rel_tol = 1e-3, seed = 1), 0.505462019717, 1e-3)
  expect_solved(in_boxes(function(x, y) (x^2 - y^2) / (x - y)), 1)
})

test_that("jumps along curves are followed line by line, to a tangent at the boundary too", {
  fit <- expect_solved(in_boxes(function(x, y) 4 * (x^2 + y^2 <= 1), rel_tol = 1e-9), pi, 1e-9)
  expect_match(fit$method, "along lines")
  expect_solved(in_boxes(function(x, y) (x - 0.4)^2 + (y - 0.55)^2 < 0.09, rel_tol = 1e-7), 0.09 * pi, 1e-7)
  expect_solved(in_boxes(function(x, y) pmax(x, y, (1 - x) * (1 - y)), rel_tol = 1e-6), 0.7287375324796, 1e-6)
})

test_that("no jump hides beside the face of a box", {
  for (at in c(0.002, 0.499, 0.7505)) {
    expect_solved(in_boxes(function(x, y, z) (x > at) * exp(y + z), rel_tol = 1e-5), (1 - at) * expm1(1)^2, 1e-5)
  }
})

test_that("a narrow peak is kept whole, though faces cut it and a background hides it", {
  centres <- 0.2 + 0.6 * points_random(12, 2, seed = 1)
  for (i in 1:12) {
    peak <- function(x, sd) exp(-distance2(x, centres[i, ]) / (2 * sd^2)) / (2 * pi * sd^2)
    expect_solved(auto_integrate(peak, d = 2, sd = 0.002, rel_tol = 1e-4, seed = i), 1, 1e-4)
    expect_solved(auto_integrate(function(x) 1 + x[, 1] + peak(x, 0.015), d = 2, rel_tol = 1e-2, seed = i), 2.5, 1e-2)
  }
  hidden <- function(x, y) 1 + dnorm(x, 0.2, 1e-4) * dnorm(y, 0.7, 1e-4)
  expect_solved(in_boxes(hidden, look_at = c(y = 0.7, x = 0.2)), 2)
})

test_that("wide ranges are centred on the mass, and a second peak is kept", {
  moment <- function(x) rowSums(x^2) * exp(-rowSums(x^2)) / pi^1.5
  expect_solved(auto_integrate(moment, -100, 100, d = 3, rel_tol = 1e-6, seed = 1), 1.5, 1e-6)
  expect_solved(in_boxes(function(x, y) dnorm(x, 500, 50) * dnorm(y, -200, 30), -Inf, Inf), 1)
  expect_solved(in_boxes(function(x, y) dgamma(x, 0.3) * dgamma(y, 50, 0.01), 0, Inf), 1)
  expect_solved(in_boxes(function(x, y) exp(-x) * dnorm(x) * dexp(y), c(-Inf, 0), Inf), exp(0.5))
  two <- function(x, y) dnorm(x) * dnorm(y) + dnorm(x, 50, 2) * dnorm(y, 50, 2)
  expect_solved(auto_integrate(two, -Inf, Inf, rel_tol = 1e-5, seed = 1), 2, 1e-5)
})

test_that("dependent bounds and other coordinates work", {
  expect_solved(in_boxes(function(x, y) x + y, upper = list(1, function(x) x)), 0.5)
  expect_solved(in_boxes(function(x, y) exp(-y), list(0, function(x) x), Inf), 1)
  expect_solved(in_boxes(function(x, y) exp(y - x), list(0, -Inf), list(1, function(x) x)), 1)
  expect_solved(in_boxes(function(x, y) x + y, list(0, function(x) x), list(1, 0)), -0.5)
  expect_solved(in_boxes(function(x, y) exp(-x^2 - y^2), 0, c(Inf, 2 * pi), coordinates = "polar"), pi)
  expect_solved(in_boxes(function(x) 1, 0, c(1, pi, 2 * pi), coordinates = "spherical"), 4 * pi / 3)
  hidden <- function(x, y) 1 + dnorm(x, 0.7, 1e-4) * dnorm(y, 0.2, 1e-4)
  expect_solved(in_boxes(hidden, upper = list(1, function(x) x), look_at = c(0.7, 0.2)), 1.5, 1e-7)
})

test_that("divergence and missing values are reported in several dimensions", {
  expect_divergent(auto_integrate(function(x, y) 1 / (x^2 + y^2), seed = 1), "near \\(0, 0\\)")
  expect_divergent(in_boxes(function(x, y, z) (x^2 + y^2 + z^2)^-2), "near \\(0, 0, 0\\)")
  expect_divergent(auto_integrate(function(x, y) x * dcauchy(x) * dnorm(y), -Inf, Inf, seed = 1), "tail does not fall")
  expect_refused(in_boxes(function(x, y) sqrt(1 - x^2 - y^2)), "NaN or NA on a whole part of the region, as at")
})
