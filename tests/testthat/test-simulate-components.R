test_that("a model that ignores order has no sequence effect, and one of ranks no set effect", {
  model <- function(x) c(mean = mean(x), rises = mean(diff(x) > 0))
  parts <- error_components(model, list(x = law("norm")), n = 25, sets = 150, orders = 150, seed = 1)
  expect_identical(c(parts$sequence[1], parts$set[2], parts$interaction), c(0, 0, 0, 0))
  # A variance from 150 values has a relative standard error of 0.116.
  expect_relative(parts$total, c(1 / 25, 26 / 12 / 24^2), 0.4)
  expect_output(print(parts), "100%")
})

test_that("the three effects of the first of two uniform values are those of order statistics", {
  # The mean of the pair has variance 1 / 24. Half their gap has mean 1 / 6 and variance 1 / 72.
  parts <- error_components(function(x) x[1], list(x = qunif), n = 2, sets = 400, orders = 100, seed = 1)
  expect_relative(unlist(parts[c("set", "sequence", "interaction")]), c(1 / 24, 1 / 36, 1 / 72), 0.25)
  expect_refused(error_components(function(x) stop("jam"), list(x = qunif), 2), "set 1 in order 1")
})
