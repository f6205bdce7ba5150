observed <- qnorm(ppoints(1000)) + 0.3
# The log likelihood of a normal mean. Under a standard normal prior the marginal likelihood has a closed form.
likelihood <- function(m) -500 * log(2 * pi) - (sum(observed^2) - 2 * m * sum(observed) + 1000 * m^2) / 2
marginal <- likelihood(0) + sum(observed)^2 / 2002 - log(1001) / 2

for (engine in c("auto", "rule", "sparse", "sample", "learn")) {
  test_that(paste("a thousand observations do not underflow under the engine", engine), {
    moments <- function(m) cbind(m1 = m, m2 = m^2)
    fit <- expect_solved(
      auto_expect(moments, law("norm"), log_weight = likelihood, engine = engine, rel_tol = 1e-3, seed = 1),
      c(300 / 1001, (300 / 1001)^2 + 1 / 1001), 1e-3
    )
    expect_named(fit$estimate, c("m1", "m2"))
    expect_s3_class(fit$log_normaliser, "mc_estimate")
    expect_true(abs(fit$log_normaliser$estimate - marginal) <= 2 * fit$log_normaliser$error + 1e-11)
    expect_lte(fit$log_normaliser$error, 1e-3)
    joint <- function(m) likelihood(m) + dnorm(m, log = TRUE)
    fit <- auto_integrate(joint, -Inf, Inf, log_f = TRUE, engine = engine, rel_tol = 1e-3, seed = 1)
    expect_true(fit$converged && abs(fit$estimate - marginal) <= 2 * fit$error + 1e-11 && fit$error <= 1.01e-3)
    expect_equal(fit$conf_int, fit$estimate + c(-1, 1) * fit$error)
  })
}

test_that("the published values hold for the likelihood as users write it", {
  fit <- auto_expect(function(m) m, law("norm"), log_weight = function(m, y) sum(dnorm(y, m, log = TRUE)), y = observed)
  expect_near(c(fit$estimate, fit$log_normaliser$estimate), c(0.29970030, -1421.787495), 1e-6)
  expect_output(print(fit), "log_normaliser")
  expect_near(mc_resume(fit, rel_tol = 1e-10)$log_normaliser$estimate, marginal, 1e-9)
})

test_that("a regression's marginal likelihood and posterior means are those of the conjugate formulas", {
  design <- cbind(1, scale(mtcars[c("wt", "hp", "disp", "qsec", "drat", "cyl", "gear")]))
  y <- mtcars$mpg / 3
  log_weight <- function(beta) colSums(dnorm(y, tcrossprod(design, beta), log = TRUE))
  fit <- auto_expect(identity, law_mvnorm(0, diag(100, 8)), log_weight = log_weight, abs_tol = 2e-3, seed = 1)
  covariance <- diag(32) + 100 * tcrossprod(design)
  exact <- -(32 * log(2 * pi) + determinant(covariance)$modulus + sum(y * solve(covariance, y))) / 2
  expect_true(fit$converged && fit$n_eval < 1e5)
  expect_near(fit$log_normaliser$estimate, c(exact), 4e-3)
  expect_near(fit$estimate, c(solve(crossprod(design) + diag(0.01, 8), crossprod(design, y))), 4e-3)
})

test_that("logarithms serve far peaks, several outputs, zeros and discrete priors", {
  far <- function(x) -5000 - colSums((t(x) - c(1e3, -40, 7))^2 / c(1e-2, 4, 1)) / 2
  fit <- auto_integrate(far, -Inf, Inf, d = 3, log_f = TRUE, abs_tol = 1e-3, seed = 1)
  expect_near(fit$estimate, -5000 + 1.5 * log(2 * pi) + log(0.2), 2e-3)
  two <- auto_integrate(function(x) cbind(a = 900 * x, b = log(x > 0.5) - 900), log_f = TRUE, seed = 1)
  expect_near(two$estimate, c(900 - log(900), -900 - log(2)), 1e-7)
  # The data put the posterior 50 standard deviations into the prior's tail.
  fit <- auto_expect(
    identity, law("norm"), log_weight = function(m) dnorm(100, m, log = TRUE), rel_tol = 1e-3, seed = 1
  )
  expect_near(c(fit$estimate, fit$log_normaliser$estimate), c(50, dnorm(100, 0, sqrt(2), log = TRUE)), 0.01)
  fit <- auto_expect(identity, law("pois", 3), log_weight = function(n) dbinom(4, n, 0.5, log = TRUE), seed = 1)
  expect_near(c(fit$estimate, fit$log_normaliser$estimate), c(5.5, dpois(4, 1.5, log = TRUE)), 1e-10)
  expect_warning(none <- auto_integrate(function(x) 0 * x - Inf, log_f = TRUE), class = "quasimc_unseen")
  expect_identical(none$estimate, -Inf)
})

test_that("what has no logarithm is refused", {
  expect_refused(auto_integrate(identity, 1, 0, log_f = TRUE), "reversed bounds")
  expect_refused(auto_integrate(function(x) 1i * x, log_f = TRUE), "real numbers")
  expect_refused(auto_expect(identity, law("norm"), log_weight = function(x) cbind(x, x)), "one real number")
  expect_refused(auto_expect(identity, law("norm"), log_weight = function(x) log(x)), "NaN")
})
