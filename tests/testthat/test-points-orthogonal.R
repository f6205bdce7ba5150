test_that("each pair of coordinates fills its grid, and each coordinate its strata, over any prime power", {
  for (q in c(2, 3, 4, 5, 7, 8, 9, 16, 25, 27, 32, 49)) {
    x <- points_orthogonal(q^2, q + 1, seed = q)
    expect_true(all(apply(ceiling(x * q^2), 2, sort) == seq_len(q^2)))
    expect_true(all(utils::combn(q + 1, 2, function(pair) box_counts(x[, pair], c(q, q))) == 1))
  }
  for (q in c(243, 256, 343)) {
    x <- points_orthogonal(q^2, 5, seed = 1)
    expect_true(all(utils::combn(5, 2, function(pair) box_counts(x[, pair], c(q, q))) == 1))
  }
})

test_that("another size is refused, with the nearest that work", {
  expect_refused(points_orthogonal(36, 2), "25 or 49")
  expect_refused(points_orthogonal(100, 2), "81 or 121")
  expect_refused(points_orthogonal(2), "n = 4\\.")
  expect_refused(points_orthogonal(9, 5), "n = 16\\.")
  expect_refused(draw(law("norm"), 10, "orthogonal"), "9 or 16")
  expect_refused(mc_integrate(rowSums, d = 20, n = 256, method = "orthogonal"), "at least 361")
})

test_that("it removes the error of interactions of two inputs, and its intervals cover", {
  f <- function(a, b, c) (a - 0.5) * (b - 0.5) + (b - 0.5) * (c - 0.5)
  cube <- law("unif", c(a = 0, b = 0, c = 0))
  # A plain hypercube of these points has a half-width of 2.1 * sqrt(2 / 144 / 4096) = 0.0039.
  expect_coverage(0.9, 0.0005, 0, f, cube, n = 4096, method = "orthogonal")
  # Here it has 2.1 * sqrt((1 / 27 - 1 / 32) / 1000) = 0.005.
  expect_coverage(0.9, 0.005 / 2, 1 / 8, function(a, b, c) a * b * c, cube, n = 1000, method = "orthogonal")
  fit <- mc_expect(function(a, b, c) a * b * c, cube, rel_tol = 1e-3, method = "orthogonal", seed = 1)
  expect_true(fit$converged)
  expect_covers(fit, 1 / 8, 1e-4)
})

test_that("seeded points keep their values", {
  frozen <- c(
    0.046030009697755475, 0.78850686782919177, 0.47725648688848016, 0.736555261673982, 0.4718752562098989,
    0.87731178232327345, 0.66551882640143989, 0.058785606984284686
  )
  expect_near(c(points_orthogonal(4, 2, seed = 1)), frozen, 2e-16)
})
