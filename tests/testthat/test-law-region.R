monomial <- function(powers) function(x) Reduce(`*`, lapply(seq_along(powers), function(j) x[, j]^powers[j]))

# Dirichlet's integral, and Folland (2001), "How to integrate a polynomial over a sphere".
on_simplex <- function(powers) prod(factorial(powers)) / factorial(sum(powers) + length(powers))
on_sphere <- function(powers) 2 * prod(gamma((powers + 1) / 2)) / gamma(sum(powers + 1) / 2)

bell <- function(width, centre) {
  function(x) exp(-rowSums((x - rep(centre, each = nrow(x)))^2) / (2 * width^2)) / (2 * pi * width^2)^(ncol(x) / 2)
}

test_that("monomials over simplices, spheres and balls are right to rounding", {
  withr::local_seed(1)
  for (d in c(2, 3, 5, 10)) {
    powers <- c(2, 1, 3, numeric(7))[1:d]
    expect_solved(auto_integrate(monomial(powers), region_simplex(d), rel_tol = 1e-9), on_simplex(powers), 1e-9)
    powers <- c(2, 4, 2, numeric(7))[1:d]
    expect_solved(auto_integrate(monomial(powers), region_sphere(numeric(d)), rel_tol = 1e-9), on_sphere(powers), 1e-9)
    solid <- on_sphere(powers) / (sum(powers) + d)
    expect_solved(auto_integrate(monomial(powers), region_ball(numeric(d)), rel_tol = 1e-9), solid, 1e-9)
  }
})

test_that("a shape may lie anywhere, and its coordinates may have names", {
  withr::local_seed(1)
  triangle <- region_simplex(data.frame(a = c(1, 4, 1), b = c(2, 2, 6)))
  expect_solved(auto_integrate(function(b, a) cbind(a, b, 1), triangle), 6 * c(2, 10 / 3, 1))
  expect_solved(auto_integrate(function(x, y, z) x + y + z, region_simplex(diag(3))), sqrt(3) / 2)
  expect_solved(auto_integrate(exp, region_simplex(cbind(c(2, -1)))), exp(2) - exp(-1))
  expect_solved(auto_integrate(exp, region_ball(1, 2)), exp(3) - exp(-1))
  expect_solved(auto_integrate(function(v, u) u, region_ball(c(u = 3, v = 5), 2)), 12 * pi)
  expect_solved(auto_integrate(function(x, y, z) exp(x), region_sphere(c(1, 0, 0), 2)), 8 * pi * exp(1) * sinh(2))
  expect_solved(auto_expect(function(x, y, z) z^2, region_sphere(c(0, 0, 0))), 1 / 3)
  tiny <- auto_integrate(function(x) 0 * x[, 1], region_simplex(300), log_f = TRUE, rel_tol = 1e-3)
  expect_near(tiny$estimate, -lfactorial(300), 1e-3)
})

test_that("every engine and sampler serves a shape", {
  f <- function(x) exp(x[, 1])
  cases <- list(
    list(region_simplex(3), exp(1) - 2.5), list(region_ball(c(0, 0, 0)), 4 * pi / exp(1)),
    list(region_sphere(c(0, 0, 0)), 4 * pi * sinh(1)), list(region_polygon(c(0, 1, 1, 0), c(0, 0, 1, 1)), exp(1) - 1)
  )
  for (case in cases) {
    for (engine in c("rule", "sample", "learn")) {
      expect_solved(auto_integrate(f, case[[1]], engine = engine, rel_tol = 1e-3, seed = 1), case[[2]], 1e-3)
    }
    errors <- vapply(c("random", "sobol"), function(method) {
      fit <- mc_integrate(f, case[[1]], n = 2^14, method = method, seed = 1)
      expect_covers(fit, case[[2]])
      fit$std_error
    }, 0)
    # The map keeps the points well spread.
    expect_lt(errors[["sobol"]], errors[["random"]] / 5)
    loose <- auto_integrate(f, case[[1]], rel_tol = 1e-4, seed = 1)
    expect_solved(mc_resume(unserialize(serialize(loose, NULL)), rel_tol = 1e-10), case[[2]], 1e-10)
  }
})

test_that("peaks, singular corners and jumps are right, and a divergent integral is no success", {
  skip_on_cran()
  withr::local_seed(1)
  solved <- function(f, region, exact) expect_solved(auto_integrate(f, region), exact, 1e-3)
  for (corner in 1:3) solved(function(x, y) 1 / sqrt(x^2 + y^2), region_simplex(diag(3)[, -corner]), sqrt(2) * asinh(1))
  solved(function(x, y) 1 / sqrt(x * y), region_simplex(2), pi)
  solved(function(x) rowSums(x)^-2, region_simplex(5), 1 / 72)
  solved(function(x) 1 / rowSums(x^2), region_ball(c(0, 0, 0)), 4 * pi)
  for (d in c(2, 3, 5)) {
    solved(bell(0.01, rep(1 / (d + 1.5), d)), region_simplex(d), 1)
    solved(bell(0.03, rep(0.2, d)), region_ball(numeric(d)), 1)
  }
  solved(function(x) 1 + bell(0.01, c(0.2, 0.5))(x), region_simplex(2), 1.5)
  needle <- function(x) 1 + bell(1e-4, c(0.2, 0.5))(x)
  expect_solved(auto_integrate(needle, region_simplex(2), look_at = c(0.2, 0.5)), 1.5, 1e-3)
  solved(function(x, y, z) exp(1000 * (0.6 * x + 0.8 * z - 1)), region_sphere(c(0, 0, 0)), 2 * pi / 1000)
  solved(function(x, y, z) z > 0.3 * x, region_sphere(c(0, 0, 0)), 2 * pi)
  expect_warning(fit <- auto_integrate(function(x) 1 / rowSums(x^2), region_ball(c(0, 0))), class = "quasimc_warning")
  expect_false(fit$converged)
})

test_that("optimised points are at least as far apart as a greedy search makes them", {
  skip_on_cran()
  notched <- region_polygon(c(0, 2, 2, 1, 0), c(0, 0, 2, 1, 2))
  for (region in list(region_simplex(2), region_simplex(diag(3)), region_sphere(c(0, 0, 0)), notched)) {
    candidates <- draw(region, 20000, seed = 2)
    chosen <- 1
    nearest <- Inf
    for (i in 1:19) {
      nearest <- pmin(colSums((t(candidates) - candidates[chosen[i], ])^2), nearest)
      chosen <- c(chosen, which.max(nearest))
    }
    x <- draw(region, 20, "optimised", seed = 1)
    expect_gte(min(dist(x)), min(dist(candidates[chosen, ])))
    expect_false(anyNA(law_do(region, "locate", x)))
  }
})

test_that("a shape prints its size, and has a density unless it is a surface", {
  expect_output(print(region_simplex(2)), "3 vertices in 2 dimensions.*Area: 0.5")
  expect_output(print(region_sphere(c(0, 0))), "Length: 6.283")
  expect_equal(density(region_ball(c(0, 0), 2), rbind(c(1, 1), c(2, 1))), c(1 / (4 * pi), 0))
  expect_near(rowSums(draw(region_sphere(numeric(7), 2), 50, "sobol", seed = 1)^2), 4, 1e-13)
  expect_near(summary(region_ball(numeric(3)))$sd, sqrt(1 / 5), 1e-12)
})

test_that("a flat simplex and other bad shapes are refused with their cause", {
  expect_refused(region_simplex(rbind(c(0, 0), c(1, 1), c(3, 3))), "flat")
  expect_refused(region_simplex(1e6 + rbind(c(0, 0), c(0.1, 0.3), c(0.2, 0.6))), "flat")
  expect_refused(region_simplex(matrix(1:8, 4)), "at most 3 vertices")
  expect_relative(region_simplex(rbind(0, diag(c(1e-12, 1e9))))$measure, 5e-4, 1e-12)
  expect_refused(region_sphere(0), "two or more")
  expect_refused(region_ball(0, -1), "radius")
  expect_refused(auto_integrate(rowSums, region_simplex(2), 2), "upper")
})
