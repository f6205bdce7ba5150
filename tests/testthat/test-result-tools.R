test_that("the delta method gives the variance of a ratio", {
  fit <- mc_expect(function(x) cbind(a = x^2, b = x), law("exp"), n = 1e4, method = "random", seed = 1)
  x <- draw(law("exp"), 1e4, seed = 1)
  ratio <- mean(x^2) / mean(x)
  for (g in list(function(m) m[1] / m[2], function(b, a) a / b, function(m) m["a"] / m["b"])) {
    result <- delta_method(fit, g)
    expect_relative(c(result$estimate, result$std_error), c(ratio, sd(x^2 - ratio * x) / mean(x) / 100), 1e-7)
  }
  expect_named(delta_method(fit, function(a, b) c(var = a - b^2, cv = sqrt(a) / b))$estimate, c("var", "cv"))
})

test_that("it warns where the function is far from linear", {
  near_zero <- mc_expect(identity, law("norm"), n = 1024, antithetic = FALSE, seed = 1)
  expect_warning(delta_method(near_zero, function(m) (m - near_zero$estimate)^2), "far from linear")
  expect_silent(delta_method(near_zero, exp))
})

test_that("sample sizes are the published ones", {
  expect_identical(sample_size(0.5, 0.01, level = 2 * pnorm(1) - 1), 2500)
  sd <- sqrt(gamma(2 * pi - 1) - gamma(pi)^2)
  expect_identical(c(sample_size(sd, 0.02, 0.99, "chebyshev"), sample_size(sd, 0.02, 0.99)), c(7962906, 528331))
  expect_identical(sample_size(1, 0.1, 0.95, "chebyshev"), 2000)
})

test_that("efficiency ranks by the variance of one evaluation", {
  plain <- mc_integrate(exp, n = 1e5, method = "random", seed = 1)
  table <- efficiency(
    plain = plain,
    paired = mc_integrate(exp, n = 4e4, method = "random", antithetic = TRUE, seed = 1)
  )
  expect_identical(table$name, c("paired", "plain"))
  expect_relative(table$variance_per_eval, c(0.007825, 0.242036), 0.04)
  expect_equal(table$variance_time[2], plain$std_error^2 * plain$elapsed)
})
