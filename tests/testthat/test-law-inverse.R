test_that("a distribution function is inverted to 1e-10, monotonely", {
  u <- sort(c(10^-(16:1), points_random(2e4, seed = 1), 1 - 10^-(1:15)))
  cdfs <- list(
    pnorm, pcauchy, pexp, function(x) pnorm(x, 1e5, 0.5), function(x) pnorm(x, 0, 1e-12), function(x) pt(x, 0.4),
    function(x) exp(x) / (1 + exp(x)), function(x) (punif(x) + punif(x, 5, 6)) / 2,
    function(x) (pnorm(x, -300) + pnorm(x, 1e4, 0.1)) / 2, function(x) pgamma(x, 0.1)
  )
  for (cdf in cdfs) {
    x <- quantile(law_custom(cdf = cdf), u)
    expect_near(cdf(x), u, 1e-10)
    expect_false(is.unsorted(x))
  }
})

test_that("jumps and flat stretches get the generalised inverse", {
  u <- points_random(1e4, seed = 1)
  expect_identical(quantile(law_custom(cdf = function(x) ppois(x, 30)), u), qpois(u[, 1], 30))
  censored <- law_custom(cdf = function(x) ifelse(x < 1, pmax(x, 0) / 2, ifelse(x < 3, 0.75, 1)))
  expect_near(quantile(censored, c(0.25, 0.5, 0.6, 0.75, 0.76, 1)), c(0.5, 1, 1, 1, 3, 3), 1e-12)
  expect_identical(quantile(law_custom(cdf = function(x) pbinom(x, 1, 0.3), lower = 0), c(0, 0.7, 0.71)), c(0, 0, 1))
})

test_that("a function that is no distribution function gets the reason", {
  expect_refused(law_custom(cdf = dnorm), "never decrease")
  expect_refused(law_custom(cdf = function(x) 1 - exp(-x)), "between 0 and 1")
  expect_refused(law_custom(cdf = function(x) pnorm(x) / 2), "from 0 to 1")
  expect_refused(law_custom(cdf = pnorm, lower = 0), "law_truncated")
})
