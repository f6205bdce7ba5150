test_that("the variance with divisor n has the bias -sigma^2 / n", {
  n <- c(4, 16)
  table <- assess_estimator(
    function(x) mean((x - mean(x))^2), law("norm", sd = 2), n, truth = 4, repeats = 8000, seed = 1
  )
  expect_near((table$bias + 4 / n) / table$bias_se, 0, 4)
  expect_relative(table$variance, 32 * (n - 1) / n^2, 0.11)
  expect_refused(assess_estimator(range, qexp, 3, 1), "one number")
})

test_that("Cramer-Rao bounds are the textbook ones", {
  expect_relative(cramer_rao(law("norm", sd = 2), "mean", c(1, 10)), 4 / c(1, 10), 1e-7)
  expect_relative(cramer_rao(law("norm", 1e4, 0.01), "sd", 1), 0.01^2 / 2, 1e-7)
  expect_relative(cramer_rao(law("pois", 3), "lambda", 10), 0.3, 1e-7)
  expect_relative(cramer_rao(law("binom", 1, 0.3), "prob", 10), 0.021, 1e-7)
  expect_relative(cramer_rao(law("exp", 2), "rate", 1), 4, 1e-7)
  expect_relative(cramer_rao(law("gamma", 2.5), "shape", 1), 1 / trigamma(2.5), 1e-7)
  expect_relative(cramer_rao(law("cauchy"), "location", 1), 2, 1e-7)
  expect_refused(cramer_rao(law("unif"), "max", 5), "does not hold")
  expect_refused(cramer_rao(law("binom", 5, 0.3), "size", 5), "does not hold")
})

test_that("a density that is infinite at an end still has a bound", {
  skip_on_cran()
  expect_relative(cramer_rao(law("beta", 2, 0.5), "shape2", 1), 1 / (trigamma(0.5) - trigamma(2.5)), 1e-4)
})
