skip_if_not_installed("distributional")
withr::local_options(warnPartialMatchDollar = FALSE, warnPartialMatchArgs = FALSE)
from <- function(code) eval(substitute(code), asNamespace("distributional"))

test_that("a distribution is the law that its own methods describe", {
  skip_on_cran()
  all <- from(c(
    dist_normal(1, 2), dist_lognormal(0, 0.5), dist_uniform(1, 3), dist_exponential(2), dist_gamma(2, 3),
    dist_beta(2, 3), dist_weibull(2, 3), dist_cauchy(1, 2), dist_logistic(1, 2), dist_poisson(3),
    dist_binomial(9, 0.3), dist_negative_binomial(4, 0.6), dist_geometric(0.3), dist_hypergeometric(9, 5, 4),
    dist_student_t(5, 1, 2), dist_chisq(3), dist_bernoulli(0.3), dist_degenerate(2), dist_wrap("norm", 2),
    dist_truncated(dist_normal(), 0, 2), dist_truncated(dist_poisson(3), 1), dist_inflated(dist_poisson(3), 0.2)
  ))
  for (i in seq_along(all)) {
    own <- function(generic, at) vapply(at, function(at) as.double(generic(all[i], at)), 0)
    expect_near(descriptive_sample(all[i], 7, shuffle = FALSE), own(quantile, (1:7 - 0.5) / 7), 1e-10)
    expect_near(cdf(law_joint(x = all[i]), 0:3), own(distributional::cdf, 0:3), 1e-10)
  }
  expect_covers(mc_expect(function(x) x^2, all[1], seed = 1), 5)
  expect_near(mean(law_truncated(all[10], 1)), 3 / (1 - exp(-3)), 1e-10)
  expect_near(density(law_joint(x = all[16]), 1:3), dchisq(1:3, 3), 1e-8)
})

test_that("composed distributions are read through their parts", {
  mean_of <- function(x) unname(mean(law_joint(x = x)))
  expect_equal(mean_of(from(dist_mixture(dist_normal(1), dist_poisson(5), weights = c(0.25, 0.75)))), 4)
  expect_equal(mean_of(from(dist_sample(list(c(1, 2, 9))))), 4)
  expect_equal(mean_of(from(1 - dist_exponential(2))), 0.5, tolerance = 1e-7)
  expect_equal(mean_of(from(sqrt(dist_uniform(0, 1)))), 2 / 3, tolerance = 1e-7)
  labels <- from(dist_categorical(list(c(0.25, 0.75)), list(c("a", "b"))))
  expect_identical(descriptive_sample(labels, 4, shuffle = FALSE), c("a", "b", "b", "b"))
  expect_refused(draw(from(dist_normal()^2), 1), "neither rises nor falls")
  expect_refused(draw(from(dist_missing()), 1), "missing")
  expect_refused(draw(from(dist_multinomial(3, list(c(0.5, 0.5)))), 1), "several variables")
})

test_that("a vector of distributions, or a multivariate normal one, has several variables", {
  pair <- from(c(a = dist_normal(1), b = dist_poisson(2)))
  laws <- list(a = law("norm", 1), b = law("pois", 2))
  expect_identical(draw(pair, 8, seed = 1), draw(laws, 8, seed = 1))
  model <- function(b, a) max(a - b)
  expect_identical(mc_simulate(model, pair, 8, seed = 1)$runs, mc_simulate(model, laws, 8, seed = 1)$runs)
  expect_equal(mean(law_mixture(pair, c(b = 3, a = 1))), 1.75)
  sigma <- matrix(c(1, 0.5, 0.5, 2), 2, dimnames = list(NULL, c("u", "v")))
  normal <- distributional::dist_multivariate_normal(list(1:2), list(sigma))
  expect_identical(draw(normal, 8, seed = 1), draw(law_mvnorm(1:2, sigma), 8, seed = 1))
})

test_that("either cdf() takes the other's objects", {
  expect_identical(distributional::cdf(law("norm"), 1:2), pnorm(1:2))
  expect_identical(distributional::cdf(law = law("norm"), q = 1), pnorm(1))
  expect_identical(cdf(from(dist_normal(0:1)), 1), pnorm(1:0))
  expect_refused(cdf(law("norm"), 1, lower = FALSE), "not used")
})
