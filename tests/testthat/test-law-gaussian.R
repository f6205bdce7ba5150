# Points at one standard deviation along each input give the columns of the root.
root_of <- function(law) unname(t(draw(law, law$inputs, function(n, d) pnorm(diag(1, n, d)))) - mean(law))

test_that("each root multiplies back to the covariance, singular or badly scaled", {
  full <- crossprod(points_random(9, 5, seed = 1))
  for (sigma in list(full, crossprod(points_random(2, 5, seed = 1)), full * tcrossprod(10^c(-9, 0, 9, 0, 1)))) {
    for (root in c("cholesky", "pca")) {
      expect_relative(tcrossprod(root_of(law_mvnorm(0, sigma, root))), sigma, 1e-9)
    }
  }
  expect_near(root_of(law_mvnorm(1:5, full)), t(chol(full)), 1e-12)
  expect_near(colSums(root_of(law_mvnorm(0, full, "pca"))^2), eigen(full)$values, 1e-12)
})

test_that("Brownian constructions agree in law, and differ in where the variance lies", {
  times <- c(0, 0.1, 0.15, 0.4, 0.7, 0.8, 2)
  roots <- lapply(c("pca", "bridge", "walk"), function(how) root_of(law_brownian(times, how)))
  for (root in roots) expect_near(tcrossprod(root), outer(times, times, pmin), 1e-12)
  expect_false(is.unsorted(-vapply(roots, function(root) sum(root[, 1]^2), 0), strictly = TRUE))
  expect_near(roots[[2]][7, ], c(sqrt(2), 0, 0, 0, 0, 0), 1e-14)
})

test_that("large blocks are mapped as small ones are, with names and a density", {
  pair <- law_mvnorm(c(x = 1, y = 2), matrix(c(4, 1, 1, 1), 2))
  z <- qnorm(points_random(1001, 2, seed = 1))
  expect_equal(draw(pair, 1001, seed = 1), cbind(x = 1 + 2 * z[, 1], y = 2 + z[, 1] / 2 + sqrt(0.75) * z[, 2]))
  expect_equal(density(pair, c(3, 1)), dnorm(3, 1, 2) * dnorm(1, 2.5, sqrt(0.75)))
  expect_identical(density(pair, rbind(c(Inf, Inf), c(0, -Inf))), c(0, 0))
  expect_refused(density(law_mvnorm(0, 0), 0), "density")
})

test_that("a bad covariance says what is wrong with it", {
  expect_refused(law_mvnorm(0, matrix(c(1, 0.5, 0.4, 1), 2)), "symmetric")
  expect_refused(law_mvnorm(0, matrix(c(1, 2, 2, 1), 2)), "negative eigenvalue")
  expect_refused(law_mvnorm(1:3, diag(2)), "3 values")
  expect_refused(law_brownian(c(1, 0.5)), "increasing")
})

test_that("the closed form for equal steps, and a root of several panels, agree with R's decompositions", {
  for (times in list(1:40 / 7, 0:5, 3)) {
    root <- t(law_brownian(times)$factors)
    sigma <- outer(times, times, pmin)
    expect_near(tcrossprod(root), sigma, 1e-12)
    expect_near(crossprod(root), diag(eigen(sigma)$values[seq_len(ncol(root))], ncol(root)), 1e-11)
  }
  sigma <- 0.9^abs(outer(1:150, 1:150, `-`))
  expect_near(law_mvnorm(0, sigma)$factors, chol(sigma), 1e-13)
  twice <- sigma[c(1:70, 1:150), c(1:70, 1:150)]
  expect_identical(law_mvnorm(0, twice)$inputs, 150L)
  expect_near(crossprod(law_mvnorm(0, twice)$factors), twice, 1e-13)
  sigma[1, 150] <- sigma[150, 1] <- 0.9
  expect_refused(law_mvnorm(0, sigma), "negative eigenvalue")
})
