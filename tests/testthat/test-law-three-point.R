test_that("the triangular law has its formulas, with the mode anywhere", {
  own <- law_triangular(2, 4, 9)
  expect_equal(quantile(own, c(0, 1 / 14, 2 / 7, 1 - 4 / 35, 1)), c(2, 3, 4, 7, 9))
  expect_equal(cdf(own, c(-Inf, 1, 3, 4, 7, 9, Inf)), c(0, 0, 1 / 14, 2 / 7, 1 - 4 / 35, 1, 1))
  expect_equal(density(own, c(1, 2, 3, 4, 6.5, 9, Inf)), c(0, 0, 1, 2, 1, 0, 0) / 7)
  expect_equal(summary(own)[1:2], list(mean = 5, variance = (4 + 16 + 81 - 8 - 18 - 36) / 18))
  p <- c(0, 1e-20, 0.3, 1)
  for (mode in 0:1) {
    edge <- law_triangular(0, mode, 1)
    expect_equal(quantile(edge, p) / pmax(qbeta(p, 1 + mode, 2 - mode), 1e-300), c(0, 1, 1, 1))
    expect_equal(cdf(edge, p), pbeta(p, 1 + mode, 2 - mode))
    expect_equal(density(edge, c(-1, p, 2)), dbeta(c(-1, p, 2), 1 + mode, 2 - mode))
  }
  expect_equal(summary(law_triangular(1e9, 1e9 + 1, 1e9 + 2))$variance, 1 / 6)
  expect_relative(auto_probability(identity, own, lower = 9 - 1e-5, seed = 1)$estimate, 1e-10 / 35, 1e-3)
})

test_that("the PERT law is a beta law on its range", {
  own <- law_pert(8, 10, 20)
  expect_equal(quantile(own, c(0, 0.2, 0.9, 1)), 8 + 12 * qbeta(c(0, 0.2, 0.9, 1), 5 / 3, 13 / 3))
  expect_equal(density(own, c(7, 11)), c(0, dbeta(0.25, 5 / 3, 13 / 3) / 12))
  expect_equal(summary(own)[1:2], list(mean = 68 / 6, variance = (68 / 6 - 8) * (20 - 68 / 6) / 7))
  expect_equal(mean(law_pert(0, 1, 10, shape = 8)), 1.8)
  expect_equal(quantile(law_pert(0, 1, 10, shape = 0), 0.3), 3)
  expect_equal(draw(own, 2^13, seed = 1), 8 + 12 * qbeta(points_random(2^13, seed = 1)[, 1], 5 / 3, 13 / 3))
})

test_that("vectors give margins by name, a range of no width is certain, and disorder is refused", {
  tasks <- law_pert(c(a = 0, b = 5), c(b = 5, a = 1), c(2, 5))
  expect_equal(mean(tasks), c(a = 1, b = 5))
  expect_identical(draw(law_triangular(3, 3, 3), 2), c(3, 3))
  expect_refused(law_triangular(0, 5, 3), "order of size, not as 0, 5 and 3")
  expect_refused(law_pert(0, 1, 2, shape = -1), "shape")
  expect_refused(law_pert(1:2, 2:4, 9), "recycled")
  qpert <- function(p, top) top * p
  expect_identical(quantile(law("pert", top = 4), 0.5), 2)
})
