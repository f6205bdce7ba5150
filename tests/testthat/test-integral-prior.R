test_that("a posterior far out in the tail of a discrete prior is summed where it lies", {
  poisson <- function(rate) function(n) dpois(n, rate, log = TRUE)
  for (seen in c(20, 400, 5000)) {
    expect_posterior(law("pois", 91), poisson(91), function(n) dbinom(seen, n, 0.274, TRUE))
  }
  expect_posterior(law("pois", 5000), poisson(5000), function(n) dnorm(100, n, 10, TRUE))
  expect_posterior(law("geom", 0.1), function(n) dgeom(n, 0.1, TRUE), function(n) dbinom(3000, n, 0.5, TRUE))
})

test_that("so is one that is far narrower than its prior", {
  expect_posterior(law("pois", 3), function(n) dpois(n, 3, TRUE), function(n) dnorm(40, n, 0.1, TRUE))
  halves <- 1:20000 / 2
  expect_posterior(law_discrete(halves), function(n) -log(20000), function(n) dnorm(400.2, n, 0.3, TRUE), halves)
})

test_that("beside other margins too, and with any engine", {
  # The objects that were not seen are a Poisson count of their own.
  seen <- function(n) dbinom(400, n, 0.274, log = TRUE)
  inputs <- list(x = law("norm"), n = law("pois", 91))
  fit <- auto_expect(~ n + x, inputs, log_weight = ~ seen(n) + x, rel_tol = 1e-4, seed = 1)
  expect_near(fit$estimate, 400 + 91 * 0.726 + 1, 0.05)
  expect_near(fit$log_normaliser$estimate, dpois(400, 91 * 0.274, log = TRUE) + 0.5, 1e-3)
  expect_covers(auto_expect(identity, law("pois", 91), log_weight = seen, engine = "sample", seed = 1), 466.066)
})

test_that("two counts whose usual values the data both rule out are found", {
  seen <- function(n, m) dbinom(400, n, 0.274, log = TRUE) + dbinom(100, m, 0.5, log = TRUE)
  fit <- auto_expect(function(n, m) cbind(n, m), law("pois", c(n = 91, m = 20)), log_weight = seen, seed = 1)
  expect_relative(fit$estimate, c(400 + 91 * 0.726, 110), 1e-8)
})

test_that("a prior of the user's own need have no value outside its range", {
  qcount <- function(p) qpois(p, 3)
  dcount <- function(x) exp(-3) * 3^x / ifelse(x == -1, Inf, factorial(x))
  die <- law_custom(function(p) (1:6)[floor(6 * p) + 1])
  fit <- auto_expect(~ n + face, list(n = law("count"), face = die), log_weight = ~ -n + 0 * face, seed = 1)
  expect_relative(fit$estimate, 3 / exp(1) + 3.5, 1e-3)
})
