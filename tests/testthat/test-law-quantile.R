test_that("a bare quantile function answers as a law", {
  expect_near(cdf(qnorm, c(-30, -1, 2)) / pnorm(c(-30, -1, 2)), 1, 1e-12)
  expect_relative(density(law_custom(qlogis), -2:2), dlogis(-2:2), 1e-7)
  expect_identical(cdf(qunif, c(-1, 2)), c(0, 1))
})

test_that("a function that is no quantile function is refused", {
  expect_refused(draw(function(u) -log(u), 3), "never decreases")
  expect_refused(draw(function(u) rnorm(length(u)), 3))
  expect_refused(draw(function(u) letters[1], 3), "numbers")
})
