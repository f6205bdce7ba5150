rules <- c("left", "right", "midpoint", "trapezoid", "simpson")

test_that("Manga's Tables 5.1 to 5.6 come out", {
  panels <- c(1000, 1000, 100)
  for (d in 1:3) {
    value <- function(rule, k = 1) quadrature(integrand("sine", d, k = k), n = panels[d], rule = rule)$estimate
    for (rule in c("left", "right", "trapezoid")) {
      expect_near(value(rule), c(0.9999991775, 0.9999983551, 0.9997532761)[d], 1e-10)
      expect_near(value(rule, k = 2), 0, 1e-14)
    }
    expect_relative(value("simpson") - 1, c(3.4e-14, 6.8e-14, 1.0e-9)[d], 0.03)
  }
})

test_that("errors have their orders, match their estimates, and respect their bounds", {
  skip_on_cran()
  exact <- (exp(2) - 1) * (exp(1) - 1)
  for (i in 1:5) {
    fit <- function(n) quadrature(function(x, y) exp(x + y), 0, 2:1, n = n, rule = rules[i], derivative_bound = exp(3))
    error <- function(n) abs(fit(n)$estimate - exact)
    expect_near(log2(error(32) / error(64)), c(1, 1, 2, 2, 4)[i], 0.03)
    for (n in 30:32) {
      expect_relative(fit(n)$error, error(n), 0.05)
      expect_true(error(n) < fit(n)$bound && fit(n)$bound < 5 * error(n))
    }
  }
})

test_that("the bounds are sharp on the powers that attain them", {
  for (i in 1:5) {
    order <- c(1, 1, 2, 2, 4)[i]
    fit <- quadrature(function(x) x^order, 1, 3, n = 5, rule = rules[i], derivative_bound = factorial(order))
    expect_relative(abs(fit$estimate - (3^(order + 1) - 1) / (order + 1)), fit$bound, 1e-9)
  }
})

test_that("rules are true tensor products, with their own panels on each axis", {
  fit <- quadrature(function(x, y, z) cbind(a = x^3 * y^2 * z, b = 1), n = c(1, 2, 9))
  expect_equal(fit$estimate, c(a = 1 / 24, b = 1), tolerance = 1e-14)
  expect_identical(fit$n_eval, 3 * 5 * 19)
  expect_output(print(fit), "285 evaluations")
})

test_that("sums are compensated", {
  expect_near(quadrature(function(x) 0.1 + 0 * x, n = 3e6, rule = "left")$estimate, 0.1, 3e-17)
})

test_that("integrands and regions are taken as mc_integrate() takes them", {
  expect_near(suppressMessages(quadrature(function(x) x * min(10 - x, 10), 10, 0))$estimate, -500 / 3, 1e-12)
  expect_near(quadrature(function(x) 1 / (1 + x^2), -Inf, Inf)$estimate, pi, 1e-10)
  expect_near(
    quadrature(function(x, y, k) k * (x + y), upper = list(1, function(x) x), k = 2, n = 4)$estimate,
    1, 1e-14
  )
  expect_near(
    quadrature(function(x) 1, 0, c(1, pi, 2 * pi), coordinates = "spherical", n = 10)$estimate,
    4 * pi / 3, 1e-4
  )
  expect_identical(quadrature(exp, 1, 1)$estimate, 0)
  expect_refused(quadrature(function(x) 1 / sqrt(x)), "Inf at the point 0")
  expect_refused(quadrature(function(x) 1, d = 10, n = 1000), "1.03e\\+33.*mc_integrate")
  expect_refused(quadrature(dnorm, 0, Inf, derivative_bound = 1), "finite box")
})

test_that("a node on the boundary that cannot be evaluated points to the midpoint rule", {
  expect_refused(quadrature(function(x) sin(x) / x), "midpoint")
})

test_that("the result answers coef() and as.data.frame()", {
  expect_near(coef(quadrature(exp)), expm1(1), 1e-11)
  expect_named(as.data.frame(quadrature(exp)), c("output", "estimate", "error", "n_eval", "rule"))
})
