test_that("a conditional margin is the quantile given the earlier values, however it is written", {
  u <- points_random(200, 2, seed = 1)
  a <- qexp(u[, 1])
  second <- function(margin) draw(law_joint(a = law("exp"), b = margin), 200, seed = 1)[, "b"]
  expect_equal(second(function(a) law("norm", mean = a)), a + qnorm(u[, 2]))
  expect_equal(second(function(a) law("norm", mean = max(a, 1))), pmax(a, 1) + qnorm(u[, 2]))
  expect_equal(second(function(a) if (a > 1) law("exp") else law("unif")), ifelse(a > 1, qexp(u[, 2]), u[, 2]))
  expect_equal(second(function(a) law_truncated(law("exp"), a)), a + qexp(u[, 2]))
})

test_that("labels can condition, and the density multiplies", {
  mixed <- law_joint(kind = law_discrete(c("p", "q"), c(1, 3)), x = function(kind) law("norm", c(p = 0, q = 4)[[kind]]))
  expect_covers(mc_expect(function(kind, x) x, mixed, n = 4096, seed = 1), 3)
  expect_equal(density(mixed, data.frame(kind = "q", x = 5)), 0.75 * dnorm(1))
  expect_warning(means <- mean(law_joint(a = law("exp"), b = function(a) law("pois", a))), "estimated")
  expect_near(means, c(1, 1), 1e-3)
  expect_silent(mean(law_joint(a = law("exp"), b = law("pois", 1))))
})

test_that("a later margin, or a parameter that goes bad, is refused", {
  expect_refused(law_joint(b = function(a) law("norm", a), a = law("exp")), "earlier margins")
  expect_refused(law_joint(a = law("norm"), b = function(a) law("norm", sd = a)), "not valid")
})

test_that("a function of an earlier margin that returns no law gets a warning whose advice works", {
  expect_warning(law_joint(a = law("norm"), b = function(a) 2 * a), "independent of `a`", class = "quasimc_slip")
  x <- draw(law_joint(a = law("norm"), b = function(a) law_discrete(2 * a)), 4, seed = 1)
  expect_identical(x[, "b"], 2 * x[, "a"])
  expect_silent(law_joint(a = law("norm"), b = function(p) 2 * p))
})
