test_that("the generator is Philox4x32-10", {
  # The known answer of Random123 for a zero key and counter: 6627e8d5 e169c58d bc57ac4c 9b00dbd8.
  expect_identical(points_random(2, seed = 0)[, 1], (c(0xe169c58d6627e, 0x9b00dbd8bc57a) + 0.5) / 2^52)
})

test_that("neighbouring rows, columns and seeds are independent", {
  x <- points_random(1e5, 2, seed = 1)
  cells <- cbind(x[-1, ], x[-1e5, 1], points_random(1e5 - 1, seed = 2))
  expect_gt(chisq.test(box_counts(cells, rep(6, 4)))$p.value, 1e-4)
})

test_that("vectors of counters give what one counter at a time does, across 2^32 of them", {
  for (skip in c(0, 2^33 - 301, 2^52 - 600)) {
    singly <- vapply(skip + 0:599, function(i) points_random(1, skip = i, seed = 7), 0)
    expect_identical(points_random(600, skip = skip, seed = 7)[, 1], singly)
    expect_same_on_paths(points_random(600, skip = skip, seed = 7))
  }
})
