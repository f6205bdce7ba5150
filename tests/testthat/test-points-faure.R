test_that("the textbook table comes out", {
  ninths <- c(3, 3, 3, 6, 6, 6, 1, 4, 7, 4, 7, 1, 7, 1, 4, 2, 8, 5, 5, 2, 8, 8, 5, 2)
  expect_identical(points_faure(8, 3, scramble = FALSE, skip = 1), matrix(ninths, 8, byrow = TRUE) / 9)
})

test_that("points match Pascal's matrix far out", {
  digits <- 123456789 %/% 7^(0:9) %% 7
  pascal <- outer(0:9, 0:9, function(row, column) choose(column, row))
  expected <- vapply(0:5, function(j) {
    sum(Reduce(function(x, step) pascal %*% x %% 7, seq_len(j), digits) / 7^(1:10))
  }, 0)
  expect_near(points_faure(1, 6, scramble = FALSE, skip = 123456789)[1, ], expected, 3e-16)
})

test_that("every run of b^m points is a net, scrambled or not", {
  for (scramble in c(FALSE, TRUE)) {
    expect_net(points_faure(3^5, 3, scramble, seed = 1), 3)
    expect_net(points_faure(5^4, 4, scramble, skip = 3 * 5^4, seed = 1), 5)
  }
})

test_that("the base must be a prime of at least d", {
  expect_refused(points_faure(4, 3, base = 4), "prime")
  expect_refused(points_faure(4, 3, base = 2), "at least the dimension")
})
