with_control <- function(control, ..., n = 2e5) mc_integrate(exp, n = n, control = control, seed = 1, ...)
line <- control_variate(function(x) 1 + x, 1.5)

test_that("exp(x) has its published variances and coefficient", {
  variance <- function(fit) fit$std_error^2 * fit$n_eval
  fitted <- with_control(line, method = "random")
  given <- with_control(control_variate(function(x) 1 + x, 1.5, coef = 1), method = "random")
  expect_relative(
    c(variance(with_control(NULL, method = "random")), variance(given), variance(fitted)),
    c(0.242036, 0.043651, 0.003940), 0.015
  )
  expect_near(summary(fitted)$coef, 1.690309, 0.003)
})

test_that("the fit is that of least squares", {
  x <- points_random(50, seed = 1)[, 1]
  model <- summary(lm(exp(x) ~ I(x - 1 / 2) + I(x^2 - 1 / 3)))$coefficients
  fit <- with_control(control_variate(list(identity, function(x) x^2), c(1 / 2, 1 / 3)), method = "random", n = 50)
  expect_relative(c(fit$estimate, summary(fit)$coef, fit$std_error), c(model[, 1], model[1, 2]), 1e-8)
})

test_that("constant and repeated controls change nothing", {
  for (method in c("random", "sobol")) {
    alone <- with_control(line, method = method, n = 4096)
    for (other in list(line, control_variate(function(x) 0.1 + 0 * x, 0.1), control_variate(function(x) 3 * x, 1.5))) {
      both <- with_control(list(line, other), method = method, n = 4096)
      expect_equal(both[c("estimate", "conf_int")], alone[c("estimate", "conf_int")], tolerance = 1e-10)
    }
  }
})

test_that("with scrambled points the coefficient follows the slopes, and the interval is honest", {
  # The values of f rise with x, but its slope is -1 almost everywhere, and its steps lie on the net.
  saw <- function(x) floor(8 * x) - x + 0.01 * x^2
  expect_near(summary(mc_integrate(saw, n = 1024, control = line, seed = 1))$coef, -0.99, 0.01)
  fits <- lapply(1:300, function(seed) mc_integrate(exp, n = 1024, control = line, level = 0.8, seed = seed))
  covered <- vapply(fits, function(fit) prod(fit$conf_int - expm1(1)) < 0, NA)
  expect_near(mean(covered), 0.8, 3.5 * sqrt(0.16 / 300))
  # The slope of what is left is under 1, so the error is below that of x: 1 / sqrt(12 m^3) for m points.
  expect_lt(median(vapply(fits, `[[`, 0, "std_error")), 1 / sqrt(12 * 64^3 * 16))
})

test_that("a wrong value is noticed, and an impossible fit is refused", {
  expect_warning(with_control(control_variate(identity, 0.51)), class = "quasimc_wrong_control")
  expect_refused(with_control(line, replicates = 1), "Give `coef`")
  expect_refused(with_control(control_variate(identity, 1:2)), "length 2")
  expect_refused(with_control(identity), "control_variate")
  expect_silent(with_control(control_variate(identity, 0.5)))
})
