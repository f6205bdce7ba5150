test_that("points are the fractional parts of multiples of the roots of the primes", {
  expect_near(points_kronecker(1000, 5, FALSE), outer(0:999, sqrt(c(2, 3, 5, 7, 11))) %% 1, 1e-12)
})

test_that("they keep their digits at large indices", {
  # By decimal arithmetic to 80 digits. 1,299,709 is the 100,000th prime.
  exact <- rbind(
    c(0.5623730950488017, 0.023167196768252303, 0.948296625335875),
    c(0.8075688772935274, 0.178971280981761, 0.4178830993236469),
    c(0.015168821788763614, 0.9411995774360508, 0.12340572003214431)
  )
  found <- vapply(c(1e6, 2^32 + 5, 1e15 + 7), function(i) points_kronecker(1, 1e5, FALSE, i)[c(1, 2, 1e5)], numeric(3))
  expect_near(found, exact, 1e-15)
})

test_that("alpha is taken exactly, of either sign and any size", {
  alpha <- c(3 / 8, -1 / 4, 1000.125)
  expect_identical(points_kronecker(20, 3, FALSE, alpha = alpha), outer(0:19, alpha) %% 1)
  expect_identical(points_kronecker(1, 1, FALSE, 2^50, alpha = 2^-70), matrix(2^-20))
  expect_refused(points_kronecker(4, 3, alpha = 0.3), "one number for each of 3")
  expect_refused(points_kronecker(4, 2, alpha = c(0.3, 2)), "not whole")
  expect_refused(points_kronecker(4, alpha = NA_real_), "alpha")
})

test_that("scrambling is one shift of each coordinate", {
  shifts <- (points_kronecker(500, 3, seed = 1) - points_kronecker(500, 3, FALSE)) %% 1
  expect_near(t(shifts), shifts[1, ], 1e-15)
})

test_that("its intervals cover", {
  box <- law("unif", c(a = 0, b = 0, c = 0), c(1, 1, 2))
  expect_coverage(0.9, 0.004, 1.25, ~ a * b + c, box, n = 4096, method = "kronecker")
})

test_that("seeded points keep their values", {
  frozen <- c(6075588070622157, 799292906191717, 4951054661415789, 2537582895041729)
  expect_identical(c(points_kronecker(2, 2, seed = 1)) * 2^53, frozen)
})
