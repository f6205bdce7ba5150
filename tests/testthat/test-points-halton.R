radical_inverse <- function(i, base) sum(i %/% base^(0:60) %% base / base^(1:61))

test_that("the textbook tables come out", {
  expect_identical(points_van_der_corput(7, scramble = FALSE, skip = 1)[, 1], c(4, 2, 6, 1, 5, 3, 7) / 8)
  x <- points_halton(10, 3, scramble = FALSE, skip = 1)
  expect_identical(x[, 2], c(9, 18, 3, 12, 21, 6, 15, 24, 1, 10) / 27)
  expect_identical(x[, 3], c(5, 10, 15, 20, 1, 6, 11, 16, 21, 2) / 25)
  expect_identical(points_halton(5, 3, scramble = FALSE)[1:4, ], points_halton(4, 3, scramble = FALSE))
})

test_that("points match the definition, far out and in many dimensions", {
  for (skip in c(0, 1e6, 2^40)) {
    expected <- outer(skip + 0:299, c(2, 3, 10007, 25), Vectorize(radical_inverse))
    expect_near(points_halton(300, 4, FALSE, skip, bases = c(2, 3, 10007, 25)), expected, 5e-16)
  }
  expect_identical(points_halton(1, 1e5, scramble = FALSE, skip = 1)[1e5], 1 / 1299709)
  expect_refused(points_halton(1, 1e5 + 1), "100,000")
})

test_that("scrambling keeps one point in each box", {
  expect_true(all(box_counts(points_halton(8 * 9 * 5, 3, seed = 1), c(8, 9, 5)) == 1))
  expect_true(all(box_counts(points_van_der_corput(1000, base = 10, seed = 1), 1000) == 1))
})

test_that("bases are checked", {
  expect_refused(points_halton(4, 2, bases = c(6, 15)), "common factor")
  expect_refused(points_halton(4, 2, bases = c(7, 7)), "common factor")
  expect_refused(points_halton(4, 3, bases = c(2, 3)), "one base for each")
  expect_refused(points_van_der_corput(4, base = 1), "`base`")
  expect_refused(mc_integrate(function(x, y) x, method = "van_der_corput"), "one coordinate")
})
