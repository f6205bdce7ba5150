test_that("the minimal standard generator passes Park and Miller's test", {
  expect_identical(lcg(1e4)[c(1, 1e4)], c(16807, 1043618065) / (2^31 - 1))
})

test_that("arithmetic is exact up to a modulus of 2^53", {
  # (m - 1)(m - 2) = 2 modulo m, and so on.
  for (m in c(2^53, 2^53 - 111)) expect_identical(lcg(3, m - 2, m - 1, 5, m), c(7, m - 2, 7) / m)
  # 2^53 = 1 modulo 2^53 - 1, so multiplying by 2^40 turns the bits round.
  expect_identical(lcg(53, 1, 2^40, 0, 2^53 - 1), 2^((40 * 1:53) %% 53) / (2^53 - 1))
  expect_refused(lcg(1, m = 2^53 + 2), "2\\^53")
  expect_refused(lcg(1, seed = 0), "only zeros")
})

test_that("Box-Muller gives independent standard normals", {
  expect_equal(box_muller(c(exp(-2), 0.25)), c(0, 2))
  z <- box_muller(points_random(1e4, 4, seed = 1))
  expect_gt(chisq.test(box_counts(pnorm(z), rep(4, 4)))$p.value, 1e-4)
  expect_refused(box_muller(points_sobol(4, 2, scramble = FALSE)), "skip")
  expect_refused(box_muller(points_sobol(4, 3)), "even number")
})
