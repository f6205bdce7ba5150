test_that("columns are whole descriptive blocks of shared prime sizes, the last cut short", {
  x <- points_refined(500, 2, seed = 1, sizes = c(5, 14))
  sizes <- numeric()
  while (sum(sizes) < 480) {
    fits <- vapply(c(5, 7, 11, 13), function(p) {
      all(apply(x[sum(sizes) + 1:p, ], 2, sort) == (1:p - 0.5) / p)
    }, NA)
    expect_equal(sum(fits), 1)
    sizes <- c(sizes, c(5, 7, 11, 13)[fits][1])
  }
  expect_gt(nrow(unique(matrix(sizes[1:40], ncol = 4, byrow = TRUE))), 4)
  expect_identical(points_refined(123, 2, seed = 1, sizes = c(5, 14)), x[1:123, ])
})

test_that("the range must hold a prime", {
  expect_refused(points_refined(5, sizes = c(24, 28)), "no prime")
  expect_refused(points_refined(5, sizes = 7), "two numbers")
})
