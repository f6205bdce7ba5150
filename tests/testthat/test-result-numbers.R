test_that("code that was written for integrate() reads an estimate", {
  fit <- auto_integrate(dnorm, 0, 1)
  expect_near(c(fit$value, fit[["value"]], as.numeric(fit)), pnorm(1) - 0.5, 1e-12)
  expect_identical(fit[c("abs.error", "message")], list(abs.error = fit$error, message = "OK"))
  short <- suppressWarnings(mc_integrate(exp, abs_tol = 1e-12, max_n = 1024, seed = 1))
  expect_equal(short$abs.error, diff(short$conf_int) / 2)
  expect_match(short$message, "not reached")
  expect_near(c(quadrature(exp)$value, as.numeric(quadrature(exp))), exp(1) - 1, 1e-4)
})

test_that("arithmetic on an estimate is refused, with both ways out", {
  fit <- auto_integrate(dnorm, 0, 1)
  for (use in alist(log(fit), round(fit, 3), 1 - fit, fit / fit, fit > 0, max(fit), log(quadrature(exp)))) {
    expect_refused(eval(use), "\\$estimate.*delta_method")
  }
})

test_that("`se` is the standard error, and is not completed to `seed`", {
  u <- points_random(100, seed = 7)
  expect_equal(mc_integrate(exp, n = 100, method = "random", seed = 7)$se, sd(exp(u)) / 10)
  expect_identical(auto_integrate(exp, seed = 7)$se, NA_real_)
})
