test_that("P(Z > 5) has three digits in under 1e5 evaluations, and its published variance", {
  rare <- function(...) mc_expect(function(x) x > 5, law("norm"), proposal = law("norm", mean = 5), seed = 1, ...)
  fit <- rare()
  expect_true(fit$converged && fit$n_eval < 1e5)
  expect_relative(fit$estimate, 2.866516e-7, 5e-4)
  random <- rare(n = 1e6, method = "random")
  expect_relative(random$std_error^2 * 1e6, 4.664976e-13, 0.02)
  expect_relative(summary(random)$variance_saved, 2.866515e-7 / 4.664976e-13, 0.02)
  expect_relative(summary(random)$ess, 1e6 / (1 + 4.664976e-13 / 2.866516e-7^2), 0.02)
})

test_that("Gamma(pi) has its published variances", {
  fit <- function(...) mc_expect(function(x) x^(pi - 1), law("exp"), n = 2^22, method = "random", seed = 1, ...)
  expect_relative(fit()$std_error^2 * 2^22, 31.851622, 0.04)
  best <- fit(proposal = law("exp", 1 / pi))
  expect_relative(best$std_error^2 * 2^22, 2.241596, 0.005)
  expect_covers(best, 2.288037795)
})

test_that("weights are right where both densities underflow", {
  expect_covers(
    mc_expect(function(x) 1e300 * (x > 40), law("norm"), proposal = law("norm", 40), seed = 1),
    exp(300 * log(10) + pnorm(-40, log.p = TRUE))
  )
  wide <- function(sd) law_mvnorm(0, diag(sd^2, 200))
  expect_covers(mc_expect(function(x) x[, 1]^2, wide(100), proposal = wide(101), n = 2^13, seed = 1), 1e4)
})

test_that("f is called only in the region or the support", {
  root <- function(x) if (any(x < 0)) stop("outside") else sqrt(x)
  expect_covers(mc_expect(root, law("exp"), proposal = law("cauchy"), seed = 1), gamma(1.5))
  expect_covers(mc_integrate(root, 1, 0, proposal = law("norm"), seed = 1), -2 / 3)
  expect_covers(mc_expect(identity, law("pois", 3), proposal = law("geom", 0.2), seed = 1), 3)
})

test_that("a proposal that misses the support, or lets a few weights dominate, gets a warning", {
  expect_warning(
    mc_expect(function(x) x^2, law("norm"), proposal = law("exp"), n = 1024),
    class = "quasimc_missed_support"
  )
  expect_warning(
    mc_expect(function(x) x > 5, law("norm"), proposal = law("unif", 6, 9), n = 4096),
    class = "quasimc_missed_support"
  )
  expect_silent(mc_expect(function(x) x > 5, law("norm"), proposal = law_truncated(law("exp", 5), 5), seed = 1))
  expect_warning(
    mc_expect(cos, law("norm"), proposal = law("norm", 4), n = 4096, seed = 1),
    class = "quasimc_heavy_tail"
  )
  expect_refused(mc_expect(identity, law("pois", 3), proposal = law("exp")), "discrete")
  expect_refused(mc_integrate(function(x, y) x, proposal = law("exp")), "2 variables")
})

test_that("an estimate that leaves out part of the support has not converged", {
  short <- law("unif", 5, 5.2)
  expect_warning(fit <- mc_expect(function(x) x > 5, law("norm"), proposal = short, seed = 1), "support")
  expect_false(fit$converged)
  expect_true(expect_silent(mc_expect(function(x) x > 5, law("norm"), proposal = law("norm", 5), seed = 1))$converged)
})
