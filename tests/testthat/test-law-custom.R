test_that("several descriptions must be of one law", {
  whole <- law_custom(qnorm, pnorm, function(x) exp(-x^2 / 2))
  expect_relative(density(whole, c(-20, 1)), dnorm(c(-20, 1)), 1e-10)
  expect_identical(cdf(whole, 1), pnorm(1))
  expect_refused(law_custom(qnorm, cdf = plogis), "same law")
  expect_refused(law_custom(cdf = pnorm, density = dlogis), "not that of the law")
  expect_refused(law_custom(qnorm, lower = 0), "beyond the bounds")
  expect_refused(law_custom(), "Give one of")
})
