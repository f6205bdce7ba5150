test_that("optimal allocation goes by standard deviation, from a pilot that counts in n", {
  calls <- new.env()
  fit <- mc_integrate(
    counting(quarter_circle, calls), n = 1e6, method = "random", strata = stratify(2, "optimal"),
    vectorised = TRUE, seed = 1
  )
  expect_identical(c(calls$rows, fit$n_eval), c(1e6, 1e6))
  expect_near(summary(fit)$strata$share[1], 0.166, 0.012)
})

test_that("even points share by the root of the deviation, and spend the budget", {
  # The deviations of the two halves are as 1 to 9.
  slopes <- function(x) pmax(x, 9 * x - 4)
  fit <- mc_integrate(slopes, n = 1e5, method = "lhs", strata = stratify(2, "optimal"), seed = 1)
  expect_near(summary(fit)$strata$share, c(0.25, 0.75), 0.02)
  expect_gt(mc_integrate(slopes, n = 4096, strata = stratify(2, "optimal"), seed = 1)$n_eval, 0.9 * 4096)
})

test_that("a corner that the pilot misses keeps enough points", {
  hinge <- function(x, y) pmax(0.6 - x - y, 0)
  square <- law_joint(law("unif"), law("unif"))
  # A tenth of the half-width of plain Monte Carlo.
  width <- 0.196 * sqrt(0.6^4 / 12 - 0.6^6 / 36) / 64
  expect_coverage(0.91, width, 0.6^3 / 6, hinge, square, n = 4096, strata = stratify(2, "optimal"))
})

test_that("strata have their probabilities, their points and their means", {
  fit <- mc_expect(
    function(x, y) x + y, law_joint(x = qunif, y = qunif), n = 4000, method = "random",
    strata = stratify(list(y = 2, x = 0.1)), seed = 1
  )
  table <- summary(fit)$strata
  expect_equal(table$n, c(200, 200, 1800, 1800))
  expect_near(table$mean, c(0.3, 0.8, 0.8, 1.3), 0.045)
  expect_equal(fit$estimate, sum(table$probability * table$mean))
  expect_equal(fit$std_error^2, sum(table$probability^2 * table$sd^2 / (table$n - 1)))
})

test_that("a stratum in the far tail finds a rare event", {
  fit <- mc_expect(function(x) x > 5, law("norm"), strata = stratify(1 - 1e-6, "optimal"), n = 1e4, seed = 1)
  expect_covers(fit, pnorm(-5), error_below = 1e-7)
})

test_that("strata that cannot be sampled are refused", {
  expect_refused(stratify(c(0.5, 0.2)), "increasing")
  expect_refused(stratify(list(200, 200)), "10,000")
  expect_refused(mc_integrate(exp, strata = stratify(list(2, 2))), "at most 1")
  expect_refused(mc_integrate(exp, n = 15, method = "random", strata = stratify(8)), "at least 16")
})
