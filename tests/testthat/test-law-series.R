test_that("weights from a function give the law on an infinite support", {
  u <- points_random(1e4, seed = 1)[, 1]
  expect_identical(quantile(law_discrete(prob = function(k) 3^k / factorial(k)), u), qpois(u, 3))
  expect_identical(quantile(law_discrete(prob = function(k) dpois(k, 1e4)), u), qpois(u, 1e4))
  expect_identical(quantile(law_discrete(prob = function(k) 0.7^k, from = 1), u), qgeom(u, 0.3) + 1)
})

test_that("a power-law tail is continued past the table", {
  skip_on_cran()
  # The mass above k is 1 / (k + 1).
  heavy <- law_discrete(prob = function(k) 1 / (k * (k + 1)), from = 1)
  expect_relative(quantile(heavy, 1 - 1 / (c(10, 1e8) + 0.5)), c(10, 1e8), 1e-5)
  expect_identical(summary(heavy)$mean, Inf)
  expect_refused(law_discrete(prob = function(k) 1 / k, from = 1), "do not settle")
  expect_refused(law_discrete(prob = function(k) 2 - k), "zero or more")
})
