test_that("a density is inverted to 1e-10, monotonely", {
  u <- sort(c(10^-(16:1), points_random(2e4, seed = 1), 1 - 10^-(1:15)))
  cases <- list(
    list(function(x) 1e-200 * exp(-x^2 / 2), pnorm), list(dcauchy, pcauchy), list(dexp, pexp),
    list(function(x) dnorm(x, 5e4), function(x) pnorm(x, 5e4)),
    list(
      function(x) dnorm(x, -50) + 3 * dnorm(x, 1000, 0.1),
      function(x) (pnorm(x, -50) + 3 * pnorm(x, 1000, 0.1)) / 4
    ),
    list(function(x) dgamma(x, 0.3), function(x) pgamma(x, 0.3)),
    list(function(x) exp(-x) / (1 + exp(-x))^2, plogis), list(function(x) dt(x, 0.5), function(x) pt(x, 0.5)),
    list(function(x) x > 2 & x < 3 | x > 5 & x < 6, function(x) (punif(x, 2, 3) + punif(x, 5, 6)) / 2),
    list(function(x) if (abs(x) < 1) 1 - abs(x) else 0, function(x) 0.5 + x - sign(x) * x^2 / 2)
  )
  for (case in cases) {
    custom <- law_custom(density = case[[1]])
    x <- quantile(custom, u)
    expect_near(case[[2]](x), u, 1e-10)
    expect_near(cdf(custom, x), u, 1e-10)
    expect_false(is.unsorted(x))
  }
})

test_that("the density is called only within its bounds, and is normalised", {
  guarded <- function(x) if (any(x < 1 | x > 3)) stop("outside") else x^2
  custom <- law_custom(density = guarded, lower = 1, upper = 3)
  expect_near(density(custom, c(0, 2, 4)), c(0, 4 * 3 / 26, 0), 1e-12)
  expect_identical(quantile(custom, 0:1), c(1, 3))
  arcsine <- law_custom(density = function(x) 1 / sqrt(x * (1 - x)), lower = 0, upper = 1)
  expect_near(pbeta(quantile(arcsine, 1:999 / 1000), 0.5, 0.5), 1:999 / 1000, 1e-10)
})

test_that("a function that is no density gets the reason", {
  expect_refused(law_custom(density = sin), "negative")
  expect_refused(law_custom(density = function(x) 1 / (1 + abs(x))), "finite integral")
  expect_refused(law_custom(density = function(x) exp(-x)), "finite integral")
  expect_refused(law_custom(density = function(x) 1 / x, lower = 0, upper = 1), "near 0")
  expect_refused(law_custom(density = function(x) 1 / abs(x - 0.3), lower = 0, upper = 1), "near 0.3")
  expect_refused(law_custom(density = function(x) 0 * x, lower = 0, upper = 1), "zero at every point")
  expect_refused(law_custom(density = function(x) ifelse(x < 0.5, NaN, 1), lower = 0, upper = 1), "NaN")
})

test_that("the probabilities of a count are no density", {
  skip_on_cran()
  expect_refused(law_custom(density = function(x) dpois(x, 3), lower = 0), "law_discrete")
  expect_refused(law_custom(density = function(x) dbinom(x, 10, 0.3), lower = 0, upper = 10), "law_discrete")
})
