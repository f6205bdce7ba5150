test_that("weights are normalised, and a boundary gives the lower value", {
  expect_identical(quantile(law_discrete(1:4, 1:4), c(0, 0.1, 0.1 + 1e-12, 0.3, 0.6, 1)), c(1, 1, 2, 2, 3, 4))
  expect_identical(quantile(law_discrete(1:3, c(0.7, 0.1, 0.2)), 0.8), 2)
  expect_identical(quantile(law_discrete(1:5, c(0, 1, 0, 1, 0)), c(0, 0.5, 0.51, 1)), c(2, 2, 4, 4))
  expect_equal(density(law_discrete(prob = table(c(7, 2, 7, 7))), c(2, 7, 3)), c(0.25, 0.75, 0))
  expect_equal(cdf(law_discrete(c(3, 1, 3), c(1, 2, 1)), 0:3), c(0, 0.5, 0.5, 1))
  expect_identical(tabulate(draw(law_discrete(1:3, c(2, 2, 2)), 6, "lhs")), c(2L, 2L, 2L))
})

test_that("the guide table agrees with a plain search on uneven weights", {
  weights <- exp(20 * points_random(5000, seed = 1)[, 1])
  u <- points_random(1e5, seed = 2)[, 1]
  expect_identical(quantile(law_discrete(prob = weights), u), findInterval(u, cumsum(weights) / sum(weights)) + 1)
})

test_that("labels keep their type", {
  for (labels in list(c("b", "a"), factor(c("b", "a"), c("z", "b", "a")), c(TRUE, FALSE))) {
    expect_identical(descriptive_sample(law_discrete(labels, c(1, 3)), 4, shuffle = FALSE), labels[c(1, 2, 2, 2)])
    expect_identical(class(draw(law_discrete(labels, c(1, 3)), 4)), class(labels))
    expect_equal(mc_expect(function(x) x == labels[1], law_discrete(labels, c(1, 3)), n = 1024)$estimate, 0.25)
  }
})

test_that("the empirical quantile is order statistic ceiling(n p)", {
  x <- round(points_random(49, seed = 1)[, 1], 1)
  expect_identical(quantile(law_empirical(x), c(1:49 / 49, 1:49 / 49 - 0.01)), rep(sort(x), 2))
})

test_that("bad weights and values are refused", {
  expect_refused(law_discrete(1:2, c(1, -1)), "prob\\[2\\]")
  expect_refused(law_discrete(1:2, c(0, 0)), "above zero")
  expect_refused(law_discrete(1:3, c(1, 1)), "one weight for each")
  expect_refused(law_empirical(c(1, NA)), "x\\[2\\]")
})

test_that("`from` numbers a vector of weights too", {
  expect_equal(mean(law_discrete(prob = c(2, 3, 5), from = 0)), 1.3)
  expect_equal(mean(law_discrete(prob = c(2, 3, 5))), 2.3)
  expect_refused(law_discrete(1:3, 1:3, from = 5), "not both")
})

test_that("values alone are equally likely", {
  expect_equal(density(law_discrete(1:6), 1:6), rep(1 / 6, 6))
  expect_equal(mean(law_discrete(table(c(5, 5, 5, 1)))), 4)
  expect_refused(law_discrete(c(a = 0.2, b = 0.8)), "`prob`")
  expect_refused(law_discrete(), "`values`, `prob` or both")
})
