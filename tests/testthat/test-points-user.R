test_that("a user's random sampler is seeded, and gets an error bar", {
  own <- function(n, d) matrix(runif(n * d), n)
  fit <- mc_integrate(function(x, y) x * y, n = 16000, method = own, seed = 1)
  expect_covers(fit, 1 / 4)
  expect_identical(mc_integrate(function(x, y) x * y, n = 16000, method = own, seed = 1)$estimate, fit$estimate)
  expect_covers(mc_expect(function(x) x^2, law("norm"), abs_tol = 0.02, method = own, seed = 1), 1)
})

test_that("a user's fixed design is used once, whole", {
  fit <- mc_integrate(function(x) x^2, n = 10, method = function(n, d) (1:n - 0.5) / n)
  expect_equal(c(fit$estimate, fit$std_error, fit$n_eval), c(1 / 3 - 1 / 1200, NA, 10))
})

test_that("what it returns is checked", {
  expect_refused(draw(law("exp"), 5, function(n, d) matrix(2, n, d)), "\\[0, 1\\]")
  expect_refused(draw(law("exp"), 5, function(n, d) runif(3)), "5 by 1")
  expect_refused(draw(law("exp"), 5, function(n) runif(n)), "two arguments")
})
