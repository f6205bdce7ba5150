test_that("lines are integrated through singular ends, jumps and narrow peaks", {
  f <- function(u) u[, 2] * cbind(u[, 1]^-0.9, log(1 - u[, 1]), u[, 1] > 1 / 3, dnorm(u[, 1], 0.7, 0.002))
  found <- integrate_lines(new_lines(f, cbind(0.5, c(0.5, 1)), 1, 4, 16, FALSE, 0.01), 1e4)
  expect_relative(found$value, outer(c(0.5, 1), c(10, -1, 2 / 3, 1)), 1e-9)
  expect_lt(max(found$error), 1e-9)
})

test_that("the rule of a piece is exact up to degree 17", {
  expect_near(drop(piece_rule$weights %*% outer(piece_rule$nodes, 0:17, `^`)), 1 / (1:18), 1e-14)
})
