test_that("the normal law is cut accurately, however far out and on either side", {
  far <- law_truncated(law("norm"), 10, 11)
  x <- draw(far, 1e4, seed = 1)
  expect_true(all(x >= 10 & x <= 11))
  expect_near(mean(far), 10.098068, 5e-7)
  expect_near(mean(law_truncated(law("norm"), -11, -10)), -10.098068, 5e-7)
  expect_near(mean(law_truncated(law_custom(density = dnorm), 10, 11)), 10.098068, 5e-7)
  # Mills' ratio gives a + 1 / a - 2 / a^3.
  expect_near(mean(law_truncated(law("norm"), 1000)), 1000 + 1e-3 - 2e-9, 1e-10)
  expect_near(quantile(law_truncated(law("norm"), 1, 1 + 1e-10), 0.25), 1 + 0.25e-10, 1e-14)
})

test_that("the exponential law forgets", {
  cut <- law_truncated(law("exp"), 5000)
  expect_near(quantile(cut, 1:9 / 10) - 5000, qexp(1:9 / 10), 1e-11)
  expect_near(cdf(cut, 5000 + -1:3), pexp(-1:3), 1e-11)
  expect_near(density(cut, 5000 + -1:3), dexp(-1:3), 1e-11)
})

test_that("a discrete law keeps both ends", {
  expect_equal(density(law_truncated(law("pois", 3), 2, 4), 1:5), c(0, 4, 4, 3, 0) / 11)
  expect_identical(range(draw(law_truncated(law("pois", 3), 1.5, 4), 100, "lhs")), c(2, 4))
  expect_near(mean(law_truncated(law("pois", 3), 1)), 3 / (1 - exp(-3)), 1e-10)
  expect_equal(mean(law_truncated(law_discrete(1:4, 1:4), 2, 3)), 2.6)
})

test_that("an interval with no mass, or beyond the law's digits, is refused", {
  expect_refused(law_truncated(law("exp"), -2, -1), "is 0, or too small")
  expect_refused(law_truncated(law("norm"), 1, 1), "is 0, or too small")
  expect_refused(law_truncated(law("norm"), 2, 1), "above")
  expect_refused(law_truncated(law_custom(cdf = pnorm), 7, 8), "too far out")
})
