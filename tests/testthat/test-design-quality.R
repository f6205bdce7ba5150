test_that("the measures are those of their definitions", {
  x <- points_random(40, 3, seed = 1)
  table <- design_quality(x)
  expect_equal(table$min_distance, min(dist(x)))
  expect_equal(table$maxpro, mean(1 / (dist(x[, 1]) * dist(x[, 2]) * dist(x[, 3]))^2)^(1 / 3))
  expect_equal(table$discrepancy, discrepancy(x, "centered"))
  expect_equal(table$max_correlation, max(abs(cor(x)[upper.tri(diag(3))])))
  expect_identical(design_quality(as.data.frame(x)), table)
})

test_that("the MaxPro criterion stays in range in many dimensions", {
  expect_equal(design_quality(rbind(rep(0.5, 600), 0.501))$maxpro, 1e6)
})

test_that("ties, one row and one column give what is defined", {
  table <- design_quality(list(tied = rbind(c(0.2, 0.1), c(0.2, 0.5)), row = cbind(0.5, 0.5), c(0.1, 0.6)))
  expect_identical(table$design, c("tied", "row", "3"))
  expect_equal(table$min_distance, c(0.4, NA, 0.5))
  expect_equal(table$maxpro, c(Inf, NA, 4))
  expect_identical(table$max_correlation, rep(NA_real_, 3))
  expect_refused(design_quality(list(a = diag(2), b = 2 * diag(2))), "x\\$b")
})

test_that("the plot has each measure of each design", {
  table <- design_quality(list(a = points_lhs(9, 2, seed = 1), b = design_lhs(9, 2, seed = 1)))
  expect_setequal(drawn(plot(table))[[1]]$x, unlist(table[4:7]))
  # The centred discrepancy of the centre is 5 / 12 in two dimensions, and the root of 1 / 12 in one. What is infinite
  # or missing has no bar.
  bars <- drawn(plot(design_quality(list(a = matrix(0.5, 2, 2), b = 0.5))))[[1]]
  expect_equal(sort(bars$x), c(numeric(6), sqrt(1 / 12), 5 / 12))
})
