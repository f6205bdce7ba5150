noise <- function(n, d, seed = 1) points_random(n, d, seed = seed) - 0.5

test_that("products agree with R's, in any shape", {
  for (n in c(1, 33, 2500)) {
    a <- noise(n, 7)
    b <- noise(n, 40, 2)
    expect_near(inner_products(a, b), crossprod(a, b), 1e-12)
    expect_near(multiply(b, noise(40, 3)), b %*% noise(40, 3), 1e-14)
  }
})

test_that("large eigenproblems agree with LAPACK, whatever their spectrum and scale", {
  d <- 261
  dense <- noise(d, d) + t(noise(d, d))
  wilkinson <- diag(abs(1:d - 131)) + (abs(row(dense) - col(dense)) == 1)
  graded <- crossprod(noise(d, d)) * tcrossprod(10^seq(-100, 100, length.out = d))
  low_rank <- crossprod(noise(3, d))
  for (x in list(dense, 1e-300 * dense, wilkinson, graded, diag(d) + 0.5, low_rank, diag(d:1), 0 * dense)) {
    size <- max(abs(x), 1e-307)
    axes <- cpp_eigen(x, diag(d))
    expect_near(axes$values / size, eigen(x / size, symmetric = TRUE, only.values = TRUE)$values, 1e-12)
    expect_near(crossprod(axes$product), diag(d), 1e-13)
    expect_near(axes$product %*% (axes$values / size * t(axes$product)), x / size, 1e-12)
  }
})

test_that("a division pivots, and gives the determinant", {
  for (d in c(2, 16, 50)) {
    divisor <- noise(d, d) * (1 - diag(d))
    for (n in c(1, 37)) {
      z <- cpp_divide(noise(n, d, 2), divisor)
      expect_near(z$quotient %*% divisor, noise(n, d, 2), 1e-12)
      expect_equal(z$log_determinant, as.vector(determinant(divisor)$modulus))
    }
  }
})

test_that("a large Gaussian law has its principal axes and its density, on any path", {
  times <- sqrt(1:300)
  path <- law_brownian(times)
  sigma <- outer(times, times, pmin)
  expect_near(crossprod(path$factors), sigma, 1e-11)
  expect_near(tcrossprod(path$factors), diag(eigen(sigma)$values), 1e-10)
  x <- draw(path, 3, seed = 1)
  increments <- apply(x, 1, function(w) sum(dnorm(diff(c(0, w)), 0, sqrt(diff(c(0, times))), log = TRUE)))
  for (how in c("pca", "bridge", "walk")) expect_equal(density(law_brownian(times, how), x, log = TRUE), increments)
  withr::local_options(quasimc.simd = FALSE, quasimc.threads = 1)
  expect_identical(law_brownian(times), path)
})
