all_rules <- names(quadrature_rules)

# The true error is within three times `error`, which is at most `slack` times the true one.
expect_fair_error <- function(fit, exact, slack = 3) {
  expect_lte(abs(fit$estimate - exact), 3 * fit$error)
  expect_lte(fit$error, slack * abs(fit$estimate - exact))
}

# The error that the nodes alone give.
own_error <- function(f, lower = 0, upper = 1, d = NULL, n = 100, rule = "simpson") {
  region <- replace(new_region(lower, upper, d, "cartesian", f, list()), "edge", 2^-40)
  job <- new_job("grid", new_integral(f, list(), region), new_grid(rule, rep(n, region$d)))
  drive(job, budget_goal(job$plan$nodes))$error
}

expect_unresolved <- function(exact, ..., slack = 3) {
  expect_warning(fit <- quadrature(...), class = "quasimc_unresolved")
  expect_fair_error(fit, exact, slack)
}

test_that("a missed peak, an aliased wave and a slow tail warn, and have a fair error", {
  expect_unresolved(1, function(x) dnorm(x, 116, 3.81), 0, Inf)
  expect_unresolved(10, function(x) x^-1.1, 1, Inf, rule = "midpoint")
  for (rule in all_rules) {
    expect_unresolved(pi, function(x) sin(1000 * x)^2, -pi, pi, rule = rule)
    expect_unresolved(1, function(x) dnorm(x, 0.3172, 2e-5), rule = rule)
  }
})

test_that("so they do in more dimensions", {
  expect_unresolved(1, function(x, y) dnorm(x, 116, 3.81) * dnorm(y), c(0, -Inf), Inf)
  expect_unresolved(2, function(x, y) 1 + dnorm(x, 0.325, 0.003) * dnorm(y, 0.625, 0.003), n = 10)
  expect_unresolved(1, function(x, y, z) 1 + cos(40 * pi * (x + y + z)), n = 10, slack = 5)
})

test_that("singular ends, jumps and kinks have an honest error, and no warning", {
  expect_fair_error(expect_silent(quadrature(function(x) 1 / sqrt(x), rule = "midpoint")), 2)
  expect_fair_error(expect_silent(quadrature(function(x, y) y / sqrt(x), rule = "midpoint")), 1)
  expect_fair_error(expect_silent(quadrature(function(x, y) x^2 + y^2 < 0.7)), 0.7 * pi / 4, slack = 100)
  for (rule in all_rules) {
    for (at in c(0.2137, 0.5003, 0.9991)) {
      fit <- expect_silent(quadrature(function(x) cbind(2 + (x > at), abs(x - at)), rule = rule))
      expect_true(all(abs(fit$estimate - c(3 - at, at^2 - at + 0.5)) <= 3 * fit$error))
      expect_lt(max(fit$error), 0.02)
    }
  }
})

test_that("a smooth integrand keeps the error of its nodes, with no warning", {
  for (rule in all_rules) {
    cases <- list(
      list(exp, n = 10), list(dnorm, -Inf, Inf), list(integrand("sine", 1), n = 1000),
      list(integrand("sine", 2, k = 2)), list(function(x, y, z) exp(x * y - z), n = 12),
      list(function(x) sin(3000 * x)^2, n = 1e5)
    )
    for (case in lapply(cases, c, rule = rule)) {
      expect_identical(expect_silent(do.call(quadrature, case))$error, do.call(own_error, case))
    }
  }
})

test_that("an integrand that is never seen warns, and one that diverges has no finite error", {
  expect_warning(quadrature(function(x) dnorm(x, 1e6), 0, Inf), class = "quasimc_unseen")
  expect_warning(fit <- quadrature(function(x) 1 / x, rule = "midpoint"), "resolve `f`", class = "quasimc_unresolved")
  expect_identical(fit$error, Inf)
  expect_silent(quadrature(function(x) dnorm(x, 1), 0, Inf))
  expect_silent(quadrature(function(x) 1 / (x + 1), rule = "midpoint"))
})

test_that("a function that fails off the nodes gives what its nodes give", {
  at_nodes <- function(x) if (all(abs(x * 20 - round(x * 20)) < 1e-9)) exp(x) else stop("no such entry")
  fit <- expect_silent(quadrature(at_nodes, n = 10, vectorised = TRUE))
  expect_identical(fit$error, own_error(exp, n = 10))
  overflows <- function(x) exp(x) * exp(-2 * x)
  expect_lt(expect_silent(quadrature(overflows, 0, Inf, rule = "midpoint", vectorised = TRUE))$error, 1e-4)
})

test_that("the check is repeatable, leaves R's generator alone, and is a small uncounted share of a large grid", {
  withr::local_seed(1)
  before <- .Random.seed
  calls <- new.env()
  disc <- counting(function(x) rowSums(x^2) < 0.7, calls)
  fit <- quadrature(disc, d = 2, n = 1000, rule = "midpoint", vectorised = TRUE)
  expect_identical(fit$n_eval, 1e6)
  expect_true(calls$rows > 1e6 && calls$rows < 1.2e6)
  expect_identical(quadrature(disc, d = 2, n = 1000, rule = "midpoint", vectorised = TRUE), fit)
  expect_identical(.Random.seed, before)
})
