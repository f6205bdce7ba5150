test_that("the target is reached, and every column keeps its values", {
  x <- draw(law_joint(a = law("cauchy"), b = law("pois", 4), c = law("exp")), 1000, seed = 1)
  for (target in list(matrix(c(1, 0.8, -0.5, 0.8, 1, -0.1, -0.5, -0.1, 1), 3), diag(3), 1.5 * diag(3) - 0.5)) {
    for (seed in 1:3) {
      y <- impose_correlation(x, target, seed)
      expect_identical(apply(y, 2, sort), apply(x, 2, sort))
      expect_near(cor(y, method = "spearman"), target, 0.02)
    }
  }
})

test_that("a data frame keeps its types, and a named target is matched", {
  x <- data.frame(a = 1:500, b = factor(rep(letters, length.out = 500)), c = sqrt(1:500))
  target <- matrix(c(1, 0.7, 0, 0.7, 1, 0, 0, 0, 1), 3, dimnames = rep(list(c("c", "a", "b")), 2))
  y <- impose_correlation(x, target, seed = 1)
  expect_identical(lapply(y, sort), lapply(x, sort))
  expect_near(cor(y$a, y$c, method = "spearman"), 0.7, 0.02)
})

test_that("an impossible target is refused", {
  x <- points_random(100, 3, seed = 1)
  expect_refused(impose_correlation(x, -0.9), "negative eigenvalue")
  expect_refused(impose_correlation(x, 1.2), "between -1 and 1")
  expect_refused(impose_correlation(cbind(x[, 1], x[, 2] > 0.9), 0.9), "ties")
  expect_refused(impose_correlation(cbind(x, 1), 0), "constant")
})

test_that("a singular target, which no normal law has, is reached closely", {
  for (target in list(1.2 * diag(6) - 0.2, cov2cor(crossprod(points_random(3, 6, seed = 2) - 0.5)))) {
    y <- impose_correlation(points_random(1000, 6, seed = 1), target, seed = 1)
    expect_near(cor(y, method = "spearman"), target, 0.003)
  }
})

test_that("a data.table keeps no stale key or index", {
  skip_if_not_installed("data.table")
  x <- data.table::data.table(a = rep(1:5, 20), b = 1:100, key = "a")
  data.table::setindexv(x, "b")
  y <- impose_correlation(x, -0.5, seed = 1)
  expect_s3_class(y, "data.table")
  expect_null(data.table::key(y))
  expect_null(data.table::indices(y))
  expect_silent(data.table::set(y, j = "c", value = 1))
  expect_identical(c(data.table::key(x), data.table::indices(x), names(x)), c("a", "b", "a", "b"))
})

test_that("a grouped tibble is grouped afresh", {
  skip_if_not_installed("dplyr")
  x <- data.frame(a = rep(1:5, 20), b = 1:100)
  y <- impose_correlation(dplyr::group_by(x, a), -0.5, seed = 1)
  expect_identical(dplyr::group_indices(y), y$a)
  y <- impose_correlation(dplyr::rowwise(x, a), -0.5, seed = 1)
  expect_identical(dplyr::group_keys(y)$a, y$a)
})
