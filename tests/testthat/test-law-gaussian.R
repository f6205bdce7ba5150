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

test_that("a covariance that is singular only through rounding keeps its law", {
  for (d in c(20, 50, 300)) {
    for (reach in c(0.02, 0.5)) {
      kernel <- exp(-outer(1:d / d, 1:d / d, "-")^2 / reach)
      for (root in c("cholesky", "pca")) expect_near(tcrossprod(root_of(law_mvnorm(0, kernel, root))), kernel, 1e-11)
      rounded <- round(kernel, 12)
      expect_near(tcrossprod(root_of(law_mvnorm(0, rounded))), rounded, 1e-9)
    }
  }
  margins <- do.call(law_joint, c(rep(list(law("unif")), 30), list(
    copula = copula("gaussian", cor = exp(-outer(1:30, 1:30, "-")^2 / 100))
  )))
  expect_near(apply(draw(margins, 4096, "sobol", seed = 1), 2, var), 1 / 12, 1e-3)
})

test_that("the density does not depend on the units of the variables", {
  cor <- 0.7^abs(outer(1:10, 1:10, "-"))
  z <- (-1)^(1:10)
  unit <- -(sum(z * solve(cor, z)) + log(det(2 * pi * cor))) / 2
  for (sd in list(10^seq(-10, 10, length.out = 10), 10^c(20, -20, 0, 5, -5, 9, -9, 0, 1, 3))) {
    for (root in c("cholesky", "pca")) {
      expect_near(density(law_mvnorm(0, cor * tcrossprod(sd), root), z * sd, log = TRUE), unit - sum(log(sd)), 1e-9)
    }
  }
  expect_identical(density(law_mvnorm(0, (diag(3) + 1) / 200), rep(1e308, 3)), 0)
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

test_that("principal axes of equal length depend on the covariance alone", {
  blocks <- kronecker(diag(2), matrix(c(2, 1, 1, 2), 2))
  ring <- toeplitz(c(3, 1, 0, 0, 0, 1))
  for (sigma in list(diag(4) + 1, blocks, ring, diag(c(2, 1, 2, 1)), diag(300) + 0.5)) {
    d <- nrow(sigma)
    root <- principal_root(t(chol(sigma)))
    expect_near(tcrossprod(root), sigma, 1e-11)
    expect_near(crossprod(root), diag(eigen(sigma)$values), 1e-10)
    # From another root of the same covariance, the eigenvectors come out otherwise.
    turn <- qr.Q(qr(points_random(d, d, seed = 1)))
    expect_near(principal_root(t(chol(sigma)) %*% turn), root, 1e-10)
  }
  helmert <- cbind(c(1, 1, 1) * sqrt(4 / 3), c(1, 1, -2) / sqrt(6), c(1, -1, 0) / sqrt(2))
  expect_near(root_of(law_mvnorm(0, diag(3) + 1, "pca")), helmert, 1e-12)
  expect_near(root_of(law_mvnorm(0, diag(3), "pca")), diag(3)[, 3:1], 1e-12)
  scales <- c(1, 1e-9, 1e-10)
  expect_near(root_of(law_mvnorm(0, diag(scales^2), "pca")) / scales, diag(3), 1e-12)
})

test_that("an element of exactly a tenth of the largest settles the sign of an axis", {
  sigma <- tcrossprod(c(-1, 10)) + diag(2)
  for (seed in 1:20) {
    turn <- qr.Q(qr(points_random(2, 2, seed = seed)))
    expect_near(principal_root(t(chol(sigma)) %*% turn)[, 1], c(1, -10) * sqrt(102 / 101), 1e-12)
  }
})
