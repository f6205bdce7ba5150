test_that("the chosen coordinates of each set are drawn", {
  sets <- list(a = points_sobol(8, 3), b = as.data.frame(points_lhs(5, 4)))
  points <- drawn(plot_points(sets, dims = c(3, 1)))[[1]]
  expect_identical(points$x, c(sets$a[, 3], sets$b[, 3]))
  expect_identical(as.integer(points$PANEL), rep(1:2, c(8, 5)))
  expect_equal(drawn(plot_points(points_van_der_corput(4)))[[1]]$y, 1:4)
  expect_refused(plot_points(sets, c(1, 4)), "`dims`")
})
