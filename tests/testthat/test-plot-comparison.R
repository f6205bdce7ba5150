test_that("errors are drawn against n with reference slopes, or against d", {
  study <- compare_methods("genz_gaussian", c("random", "sobol", "simpson"), 4^(2:4), 1:2, repeats = 10, seed = 1)
  layers <- drawn(plot(study))
  expect_equal(with(layers[[1]], (yend - y) / (xend - x)), rep(-(1:3), 2))
  expect_equal(sort(10^layers[[4]]$y), sort(study$mse))
  expect_setequal(drawn(ggplot2::autoplot(study, against = "d"))[[3]]$x, 1:2)
  single <- suppressMessages(compare_methods(exp, "lhs", 10, seed = 1))
  expect_equal(10^unlist(drawn(plot(single))[[1]][c("x", "y")]), c(x = 10, y = single$variance))
})
