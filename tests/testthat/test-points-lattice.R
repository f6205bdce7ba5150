test_that("a Korobov rule is exact in its powers", {
  expect_identical(points_lattice(5, 2, scramble = FALSE, generator = 2), cbind(0:4, c(0, 2, 4, 1, 3)) / 5)
  powers <- Reduce(function(z, step) (z * 76543) %% 100003, 1:39, 1, accumulate = TRUE)
  expect_identical(
    points_lattice(100003, 40, FALSE, generator = 76543)[c(2, 99999), ],
    outer(c(1, 99998), powers) %% 100003 / 100003
  )
})

test_that("scrambling is one shift, and the tent folds it", {
  plain <- points_lattice(101, 3, FALSE, generator = c(1, 40, 85))
  shifted <- points_lattice(101, 3, seed = 1, generator = c(1, 40, 85))
  expect_near((shifted - plain) %% 1, rep(shifted[1, ], each = 101), 1e-15)
  expect_near(points_lattice(101, 3, seed = 1, generator = c(1, 40, 85), tent = TRUE), 1 - abs(2 * shifted - 1), 1e-15)
})

test_that("the first 2^m points of the sequence are a lattice for every m", {
  x <- points_lattice(1024, 6, scramble = FALSE)
  for (n in c(8, 64, 1024)) {
    expect_identical(points_lattice(n, 6, scramble = FALSE), x[1:n, ])
    sorted <- x[order(x[1:n, 1]), ] * n
    expect_identical(sorted, outer(1:n - 1, sorted[2, ]) %% n)
  }
})

test_that("the embedded vector is nearly as good as one searched for each size", {
  weights <- 0.2 / 1:20
  error <- function(x) mean(apply(1 + rep(weights, each = nrow(x)) * 2 * pi^2 * (x^2 - x + 1 / 6), 1, prod)) - 1
  for (n in 2^c(8, 11, 14)) {
    searched <- points_lattice(n, 20, FALSE, generator = lattice_generator(n, 20, weights))
    expect_lt(error(points_lattice(n, 20, FALSE)), 1.6 * error(searched))
  }
})

test_that("a generator must fit the size and the dimension", {
  expect_refused(points_lattice(10, 2, generator = c(1, 4)), "factors")
  expect_refused(points_lattice(11, 3, generator = c(1, 4)), "one number or 3")
  expect_refused(mc_integrate(exp, method = sampler("lattice", generator = 3)), "one size")
})
