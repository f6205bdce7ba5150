test_that("pi in six ways has the seven variance constants", {
  constant <- function(f = quarter_circle, ...) {
    fit <- mc_integrate(f, ..., n = 1e6, method = "random", seed = 1)
    expect_covers(fit, pi / 4)
    # Whatever the method, the summary recovers the variance of plain Monte Carlo.
    c(fit$std_error^2 * fit$n_eval, summary(fit)$variance_saved * fit$std_error^2 * fit$n_eval)
  }
  ours <- rbind(
    constant(function(x, y) x^2 + y^2 <= 1), constant(),
    constant(proposal = law_custom(density = function(x) 1.5 - x, lower = 0, upper = 1)),
    constant(strata = stratify(2)), constant(strata = stratify(2, "optimal")),
    constant(control = control_variate(function(x) (1 - x)^2, 1 / 3)), constant(antithetic = TRUE)
  )
  expect_relative(ours[, 1], c(0.168548, 0.049816, 0.009884, 0.020502, 0.014175, 0.017878, 0.013716), 0.015)
  expect_relative(ours[, 2], c(0.168548, rep(0.049816, 6)), 0.015)
})

test_that("antithetic pairs count as two evaluations, and cancel a line", {
  calls <- new.env()
  fit <- mc_expect(counting(identity, calls), law("unif"), n = 128, antithetic = TRUE, vectorised = TRUE)
  expect_identical(c(calls$rows, fit$n_eval), c(128, 128))
  expect_near(c(fit$estimate, fit$std_error), c(0.5, 0), 1e-15)
})

test_that("averaging y out of hit-or-miss gives the variance of the mean of g, without bias", {
  fit <- mc_integrate(function(x, y) x^2 + y^2 <= 1, integrate_out = "y", n = 2^22, method = "random", seed = 1)
  expect_relative(fit$std_error^2 * 2^22 / 32, 0.049816, 0.03)
  even <- mc_integrate(function(x, y) x^2 + y^2 <= 1, integrate_out = 2, n = 2^20, seed = 1)
  expect_covers(even, pi / 4, error_below = sqrt(0.049816 / 2^20))
  expect_refused(mc_integrate(exp, integrate_out = 1), "quadrature")
  expect_refused(mc_integrate(function(x, y) x, integrate_out = 1, strata = stratify(2)), "both")
})

test_that("the reductions combine with each other and with every sampler", {
  pair <- law_joint(x = law("norm"), y = law("exp"))
  reductions <- list(
    antithetic = TRUE, control = control_variate(function(x, y) x^2 + y, 2),
    strata = stratify(list(x = c(0.2, 0.7)), "optimal"),
    proposal = law_joint(y = law("exp", 0.8), x = law("norm", 0.3, 1.2)), integrate_out = "y"
  )
  choices <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), 5)))
  for (i in seq_len(nrow(choices))) {
    for (method in if (i == 32) unbiased else unbiased[i %% 7 + 1]) {
      arguments <- list(function(x, y) cbind(exp(x / 2) * y, x^2), pair, n = 2^17, method = method, seed = i)
      fit <- do.call(mc_expect, c(arguments, reductions[choices[i, ]]))
      expect_covers(fit, c(exp(1 / 8), 1), error_below = 0.05)
      expect_lte(fit$n_eval, 2^17)
      expect_output(print(summary(fit)), "Variance saved")
    }
  }
})
