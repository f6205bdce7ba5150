test_that("the set is i / n beside the Halton sequence", {
  expect_identical(points_hammersley(10, 3, scramble = FALSE), cbind(0:9 / 10, points_halton(10, 2, scramble = FALSE)))
})

test_that("it is a net in two dimensions, scrambled or not", {
  expect_net(points_hammersley(256, 2, scramble = FALSE), 2)
  expect_net(points_hammersley(256, 2, seed = 1), 2)
})
