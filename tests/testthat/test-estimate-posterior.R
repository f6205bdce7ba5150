# Over several seeds, the 2.5% and 97.5% quantiles of 4,000 draws must be as accurate as those of 2,000 independent
# ones.
# `exact` has both quantiles of each variable in turn, and `density` the marginal density at each.
expect_accurate_draws <- function(fit, exact, density, seeds = 1:12) {
  independent <- sqrt(0.025 * 0.975 / 2000) / density
  errors <- sapply(seeds, function(seed) {
    (c(apply(expect_silent(draw(fit, 4000, seed = seed)), 2, quantile, c(0.025, 0.975))) - exact) / independent
  })
  expect_lt(sqrt(mean(errors^2)), 1)
}

ends <- c(0.025, 0.975)
coin <- function() auto_expect(identity, law("unif"), log_weight = function(p) dbinom(7, 10, p, log = TRUE), seed = 1)

test_that("draws from conjugate posteriors have the right quantiles, whichever method made the fit", {
  skip_on_cran()
  withr::local_seed(1)
  expect_accurate_draws(coin(), qbeta(ends, 8, 4), dbeta(qbeta(ends, 8, 4), 8, 4))
  exact <- qnorm(ends, 100 / 101, 1 / sqrt(101))
  for (d in c(2, 20)) {
    fit <- auto_expect(function(x) x[, 1], law("norm", numeric(d)), log_weight = function(x) -50 * rowSums((x - 1)^2))
    expect_accurate_draws(fit, exact, dnorm(exact, 100 / 101, 1 / sqrt(101)), if (d == 2) 1:8 else 1:2)
  }
  counts <- function(x) rowSums(5 * log(x) - 10 * x)
  fit <- auto_expect(
    function(x) x[, 1], law("gamma", rep(2, 3)), log_weight = counts, engine = "sample", rel_tol = 0.01
  )
  expect_accurate_draws(fit, qgamma(ends, 7, 11), dgamma(qgamma(ends, 7, 11), 7, 11), 1:6)
})

test_that("a flat prior, a banana and two separate modes are drawn right", {
  skip_on_cran()
  withr::local_seed(1)
  banana <- function(a, b) dnorm(a, 0, 2, log = TRUE) + dnorm(b, a^2 / 2, 0.3, log = TRUE)
  fit <- auto_integrate(banana, -Inf, Inf, log_f = TRUE)
  a <- seq(-12, 12, by = 0.005)
  margin <- function(fun, b) 0.005 * sum(dnorm(a, 0, 2) * fun(b, a^2 / 2, 0.3))
  b <- vapply(ends, function(p) uniroot(function(b) margin(pnorm, b) - p, c(-2, 20), tol = 1e-8)$root, 0)
  heights <- c(dnorm(qnorm(ends, 0, 2), 0, 2), vapply(b, margin, 0, fun = dnorm))
  expect_accurate_draws(fit, c(qnorm(ends, 0, 2), b), heights, 1:6)
  expect_identical(colnames(draw(fit, 2)), c("a", "b"))

  part <- function(x, centre) exp(rowSums(dnorm(x, centre, 0.5, log = TRUE)))
  fit <- auto_integrate(function(x) log(0.3 * part(x, -5) + 0.7 * part(x, 5)), -Inf, Inf, d = 3, log_f = TRUE)
  exact <- c(qnorm(0.025 / 0.3, -5, 0.5), qnorm(1 - 0.025 / 0.7, 5, 0.5))
  expect_accurate_draws(fit, exact, c(0.3, 0.7) * dnorm(exact, c(-5, 5), 0.5), 1:6)
})

test_that("discrete and labelled parameters are drawn", {
  withr::local_seed(1)
  prior <- list(model = law_discrete(c("a", "b")), x = law("norm"))
  fit <- auto_expect(
    function(model, x) x, prior, log_weight = function(model, x) dnorm(1, x + (model == "a"), log = TRUE)
  )
  expect_near(mean(draw(fit, 4000)$model == "a"), plogis(0.25), 0.03)
})

test_that("draws have names, follow their seed, survive storing, and suit the package posterior", {
  x <- draw(coin(), 50, seed = 1)
  expect_identical(dimnames(x), list(NULL, "p"))
  expect_identical(draw(unserialize(serialize(coin(), NULL)), 50, seed = 1), x)
  expect_s3_class(draw(coin(), 5, frame = TRUE), "data.frame")
  skip_if_not_installed("posterior")
  withr::local_options(warnPartialMatchDollar = FALSE, warnPartialMatchArgs = FALSE)
  expect_identical(posterior::variables(posterior::as_draws(x)), "p")
})

test_that("the Pareto shape of known tails is found, and poor weights give a warning", {
  for (shape in c(0.3, 0.9)) expect_near(pareto_shape(ppoints(20000)^-shape), shape, 0.03)
  mass <- list(estimate = 0, conf_int = c(-1e-3, 1e-3), converged = TRUE)
  even <- rep(1e-4, 1e4)
  expect_silent(warn_of_weights(even, 1000, 0, mass))
  expect_warning(warn_of_weights(even, 1000, log(0.5), mass), "50", class = "quasimc_poor_weights")
  heavy <- ppoints(1e4)^-1.2
  poor <- expect_warning(warn_of_weights(heavy / sum(heavy), 1000, 0, mass), class = "quasimc_poor_weights")
  expect_relative(c(poor$ess, poor$pareto_k), c(sum(heavy)^2 / sum(heavy^2), 1.2), 0.05)
  ridges <- function(x) rowSums(-x^2 / 2 + 20 * cos(40 * x[, c(2:8, 1)] * x))
  unfinished <- suppressWarnings(auto_integrate(ridges, -Inf, Inf, d = 8, log_f = TRUE, max_n = 2e5, seed = 1))
  expect_warning(draw(unfinished, 100, seed = 1), class = "quasimc_poor_weights")
})

test_that("an estimate that is no density is refused", {
  expect_refused(draw(auto_integrate(exp), 5), "log_f")
  expect_refused(draw(mc_integrate(exp, n = 64), 5), "no density")
  expect_refused(draw(coin(), 5, "sobol"), "method")
  expect_refused(draw(suppressWarnings(auto_integrate(function(x) -log(x), 1, Inf, log_f = TRUE)), 5), "diverges")
})
