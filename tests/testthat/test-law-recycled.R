test_that("vectors of parameters give independent margins", {
  pair <- law_joint(law("norm", 0), law("norm", 1))
  expect_identical(draw(law("norm", mean = c(0, 1)), 8, seed = 1), draw(pair, 8, seed = 1))
  expect_equal(unname(mean(law("binom", 1:4, c(0.5, 0.1)))), 1:4 * c(0.5, 0.1))
  expect_equal(summary(law("norm", c(a = 0, b = 1), c(b = 3, a = 2)))$sd, c(a = 2, b = 3))
  expect_equal(mean(law("pois", table(c("u", "v", "v")))), c(u = 1, v = 2))
  expect_named(mean(law_joint(a = law("norm", 0:1), b = law("exp", 1:2))), c("a1", "a2", "b1", "b2"))
  expect_refused(law("norm", 1:3, 1:2), "recycled")
  expect_refused(law("norm", c(a = 0, b = 1), c(b = 3, z = 2)), "contradict")
  expect_refused(law("norm", 0, c(1, -1)), "not valid")
})

test_that("a copula ties such margins", {
  tie <- copula("gaussian", 0.5)
  expect_identical(
    draw(law_joint(law("norm", c(a = 0, b = 1)), copula = tie), 8, seed = 1),
    draw(law_joint(a = law("norm"), b = law("norm", 1), copula = tie), 8, seed = 1)
  )
})

test_that("a family of the user's is recycled, unless it takes a vector whole", {
  qpower <- function(p, k) p^k
  qchecked <- function(p, k) if (length(k) == 1) p^k else stop("One k at a time.")
  qbranch <- function(p, k) ifelse(p < 2, p^k, 0)
  for (family in c("power", "checked", "branch")) expect_equal(unname(mean(law(family, k = 1:2))), 1 / 2:3)
  qpick <- function(p, weights) findInterval(p, cumsum(weights), left.open = TRUE) + 1
  qseries <- function(p, a) sum(a * p^seq_along(a))
  expect_equal(mean(law("pick", weights = c(0.25, 0.75))), 1.75)
  expect_equal(mean(law("series", a = c(2, 3))), 2)
})

test_that("a conditional margin may have vectors of parameters", {
  x <- draw(law_joint(a = law("exp"), b = function(a) law("norm", c(a, -a), 1e-9)), 5, seed = 1)
  expect_near(x[, 2:3], cbind(x[, "a"], -x[, "a"]), 1e-7)
})

test_that("margins with equal parameters are built once, and others are kept apart", {
  expect_identical(first_alike(list(c(1, 2, 1, 1, 2), c(5, 5, 6, 5, 5))), c(1L, 2L, 3L, 1L, 2L))
  expect_equal(unname(mean(law("gamma", c(1, 2, 1, 1), c(5, 5, 2, 5)))), c(0.2, 0.4, 0.5, 0.2))
})
