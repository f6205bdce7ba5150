test_that("plain Monte Carlo has its exact mean squared error, with an honest standard error", {
  study <- compare_methods("sine", "random", n = 100, d = c(1, 3, 6), repeats = 4000, seed = 1)
  expect_near((study$mse - ((pi^2 / 8)^study$d - 1) / 100) / study$mse_se, 0, 4)
  expect_near(study$mse_se / study$mse, sqrt(2 / 4000), 0.004)
  expect_equal(study$mse, study$bias^2 + study$variance)
})

test_that("Halton's error crosses that of Monte Carlo as published", {
  study <- compare_methods("sine", sampler("halton", scramble = FALSE, skip = 1), n = 1000, d = 1:20)
  ratio <- study$mse / (((pi^2 / 8)^(1:20) - 1) / 1000)
  expect_true(all(ratio[1:17] < 1))
  expect_near(ratio[18:20], c(1.02, 0.59, 2.04), 0.005)
})

test_that("a rule gets the finest grid within n, and its rate", {
  study <- compare_methods(function(x, k) k * exp(rowSums(x)), c("left", "trapezoid", "simpson"),
    n = 1000, d = c(3, 7), exact = function(d) 2 * (exp(1) - 1)^d, k = 2
  )
  expect_identical(study$n_eval, c(1000, 128, 1000, 128, 729, NA))
  rates <- summary(
    compare_methods(exp, c("left", "midpoint", "simpson", "random"), 4^(3:5), exact = exp(1) - 1, seed = 1)
  )
  expect_near(rates$rate, c(-1, -2, -4, -0.5), 0.12)
})

test_that("without an exact value, the variance alone is reported", {
  expect_message(study <- compare_methods(exp, list(mine = "lhs"), 10, seed = 1), "variance alone")
  expect_true(study$method == "mine" && is.na(study$mse) && study$variance > 0)
  expect_refused(compare_methods("sine", "simpsons", 10), "simpson")
  expect_refused(compare_methods(function(x) cbind(x, x), "lhs", 10), "one output")
})
