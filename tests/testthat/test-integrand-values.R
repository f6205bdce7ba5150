pair <- law_joint(a = law("norm", 1), b = law("exp", 0.5))
over <- function(f, ...) suppressMessages(mc_expect(f, pair, ..., n = 4096, seed = 1))

test_that("a list of outputs is read by its names, on blocks and at points", {
  forms <- list(
    function(a, b) list(cost = a, qaly = b), function(a, b) if (a > -99) list(cost = a, qaly = b),
    function(x) list(cost = x["a"], qaly = x["b"]), function(a, b) data.frame(cost = a, qaly = b)
  )
  for (f in forms) expect_equal(over(f)$estimate, c(cost = 1, qaly = 2), tolerance = 1e-3)
  nested <- over(function(a, b) list(both = cbind(a, b), one = 1 + 0 * a))
  expect_equal(nested$estimate, c(both.a = 1, both.b = 2, one = 1), tolerance = 1e-3)
  expect_refused(over(function(a, b) list(a, "b")), "must return")
  expect_refused(over(function(a, b) if (a > 0) factor("yes") else 1), "must return")
})

test_that("outputs are matched by name from one point to the next", {
  orders <- list(c(qaly = 1, cost = 10), c(cost = 10, qaly = 1))
  prices <- c(low = 10, high = 10)
  forms <- list(
    function(a, b) if (a > 1) c(qaly = 1, cost = 10) else c(cost = 10, qaly = 1), function(a, b) orders[[1 + (a > 1)]],
    function(a, b) if (order(c(a, 1))[1] == 1) c(qaly = 1, cost = 10) else c(cost = 10, qaly = 1),
    function(a, b) if (a > 4) list(qaly = 1, cost = 10) else data.frame(cost = 10, qaly = 1),
    function(a, b) if (isTRUE(a > 4)) cbind(qaly = 1, cost = 10) else cbind(cost = 10 + 0 * a, qaly = 1),
    function(a, b) if (a > 1) c(qaly = 1, cost = 10) else c(cost = prices["low"], qaly = 1)
  )
  for (f in forms) {
    for (vectorised in c(NA, FALSE)) {
      estimate <- over(f, vectorised = vectorised)$estimate
      expect_equal(unname(estimate[order(names(estimate))]), c(10, 1))
    }
  }
  expect_refused(over(function(a, b) if (a > 1) c(qaly = 1, cost = 10) else c(qaly = 1, price = 10)), "same names")
})

test_that("names that come along with sorted or chosen data do not count", {
  extremes <- unname(over(function(a, b) c(min(a, b), max(a, b)))$estimate)
  expect_equal(unname(expect_silent(over(function(x) sort(x)))$estimate), extremes)
  expect_equal(unname(expect_silent(over(function(x) if (x[1] < x[2]) x else rev(x)))$estimate), extremes)
  expect_warning(fit <- over(function(a, b) sort(c(a = a, b = b))), "by position")
  expect_equal(unname(fit$estimate), extremes)
  ranked <- function(a, b) {
    both <- c(a = a, b = b)
    both[order(both)]
  }
  expect_warning(over(ranked), "by position")
  prices <- c(low = 1, high = 3)
  expect_near(expect_silent(over(function(a, b) if (b > 0) c(prices[1 + (a > 1)], b)))$estimate, 2, 0.01)
})

test_that("time differences come in one unit", {
  start <- as.POSIXct("2020-01-01", tz = "UTC")
  for (vectorised in c(NA, TRUE, FALSE)) {
    fit <- over(function(a, b) (start + 3000 * b) - start, vectorised = vectorised)
    expect_covers(fit, 6000)
    expect_output(print(fit), "in secs")
  }
  days <- over(function(a, b) as.difftime(b, units = "days"))
  expect_covers(days, 2)
  expect_identical(days$units, "days")
})

test_that("complex values have an error for each part", {
  inverse <- function(t) exp(1i * t - 2 * t^2) / (2 * pi)
  fit <- expect_silent(mc_integrate(inverse, -Inf, Inf, seed = 1))
  expect_type(fit$estimate, "complex")
  expect_true(fit$converged && Re(fit$std_error) > 0 && Im(fit$std_error) > 0)
  expect_covers(fit, c(dnorm(1, sd = 2), 0))
  expect_identical(as.data.frame(fit)$output, c("Re(f)", "Im(f)"))
  expect_near(mc_resume(fit, rel_tol = 1e-6)$estimate, dnorm(1, sd = 2), 4e-7)
  expect_near(quadrature(inverse, -Inf, Inf)$estimate, dnorm(1, sd = 2), 1e-8)

  late <- mc_integrate(function(x) if (x > 0.99) c(a = 1i, b = 1) else c(a = 0, b = x), n = 2^14, seed = 1)
  expect_named(late$estimate, c("a", "b"))
  expect_covers(late, c(0, 0.99^2 / 2 + 0.01, 0.01, 0), error_below = 2e-4)
  expect_near(delta_method(late, function(a, b) Mod(a) + Re(b))$estimate, 0.02 + 0.99^2 / 2, 1e-3)
  expect_refused(law_custom(density = function(x) 1i * x, lower = 0, upper = 1), "real")
})
