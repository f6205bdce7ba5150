test_that("conditions come from the function that the user called", {
  caller <- function(code) as.character(conditionCall(tryCatch(code, condition = identity))[[1]])
  expect_identical(caller(points_sobol(-1)), "points_sobol")
  expect_identical(caller(mc_integrate(function(x) stop("no"))), "mc_integrate")
  expect_identical(caller(draw(law("norm", sd = -1), 3)), "law")
  expect_identical(caller(descriptive_sample(law("exp"), 2.5)), "descriptive_sample")
  expect_identical(caller(quantile(law("exp"), 2)), "quantile")
  expect_identical(caller(mc_integrate(function(x) 0 * x, n = 64)), "mc_integrate")
})

test_that("messages name the argument, the value and the way out", {
  expect_snapshot(error = TRUE, {
    points_sobol(2.5)
    points_sobol(2^31, 1000)
    law("normal")
    law("exp", lambda = 2)
    draw(law("norm"), 4, sampler("sobol", scramble = FALSE))
    mc_integrate(function(x) x, rel_tl = 0.1)
    mc_integrate(exp, method = "descriptive")
    quadrature(function(x) 1, d = 10, n = 1000)
  })
})

test_that("braces in a user's text are not markup", {
  expect_refused(sampler("{stop()}"), "stop")
  expect_refused(law("{x}"), "no family")
  expect_refused(mc_integrate(function(x) stop("{oops}")), "oops")
})
