peaks <- law_mixture(list(law("norm", -20), law("exp")), c(1, 3))
peaks_cdf <- function(x) pnorm(x, -20) / 4 + 3 * pexp(x) / 4

test_that("a mixture keeps the evenness of its points", {
  expect_identical(sort(ceiling(1024 * peaks_cdf(draw(peaks, 1024, "sobol", seed = 1)))), as.double(1:1024))
  expect_true(all(is.finite(draw(law_mixture(list(qnorm, qexp), c(1, 1)), 5, "descriptive"))))
})

test_that("its functions and moments are those of the weighted sum", {
  expect_near(peaks_cdf(quantile(peaks, c(1e-9, 0.1, 0.5, 0.999))), c(1e-9, 0.1, 0.5, 0.999), 1e-14)
  expect_equal(density(peaks, c(-20, 1)), c(dnorm(0) / 4, 0.75 * dexp(1)))
  expect_equal(unlist(summary(peaks)[1:2]), c(mean = -4.25, variance = 401 / 4 + 1.5 - 4.25^2))
  counts <- law_mixture(list(law_discrete(0, 1), law("pois", 5)), c(0.3, 0.7))
  expect_identical(quantile(counts, c(0.2, 0.65, 0.99)), c(0, qpois(c(0.35, 0.69) / 0.7, 5)))
})

test_that("components of several variables mix, and unlike ones are refused", {
  clouds <- law_mixture(list(law_mvnorm(c(0, 0), diag(2)), law_mvnorm(c(4, -4), diag(2))), c(3, 1))
  expect_near(colMeans(draw(clouds, 4096, "sobol", seed = 1)), c(1, -1), 0.005)
  expect_refused(law_mixture(list(qexp, law_mvnorm(0, diag(2))), 1:2), "same variables")
  expect_refused(law_mixture(list(qexp, qnorm), 1), "one weight for each")
})

test_that("a rule's nodes under a mixture are its quantiles", {
  mixture <- law_mixture(list(law("norm"), law("lnorm", 2), law("t", 3)), c(5, 2, 1))
  log_p <- -c(0.7, 1, 5, 40, 600)
  for (upper in c(FALSE, TRUE)) {
    expect_equal(law_tail_cdf(mixture, mixture_node_quantile(mixture, log_p, upper), upper), log_p, tolerance = 1e-13)
  }
})

test_that("a rule goes through the components of a mixture that is costly to invert, and finds a hint there", {
  mixture <- law_mixture(list(law("norm"), law_custom(quantile = function(p) 10 + qexp(p))), c(1, 3))
  expect_equal(auto_expect(function(x) x^2, mixture)$estimate, 1 / 4 + 3 / 4 * 122, tolerance = 1e-7)
  spike <- auto_expect(function(x) 1 + dnorm(x, 11, 1e-5), mixture, look_at = 11)
  expect_equal(spike$estimate, 1 + 3 / 4 * exp(-1), tolerance = 1e-6)
})
