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

test_that("results print with the session's decimal mark alone", {
  withr::local_options(OutDec = ",")
  fit <- mc_integrate(exp, n = 4096, level = 0.995, strata = stratify(4), seed = 1)
  cut <- law_truncated(law_mixture(list(law("norm", 0.5), law("exp")), c(1, 3)), 0.25, 1.5)
  results <- list(
    fit, summary(fit), cut, summary(cut), law_discrete(1:2000 / 8), quadrature(exp, 0, 1, n = 2000),
    error_components(function(x) x[1], list(x = qexp), 5, 4, 4, seed = 1)
  )
  for (result in results) {
    expect_silent(text <- utils::capture.output(print(result)))
    expect_match(text, "[0-9],[0-9]", all = FALSE)
    expect_false(any(grepl("[0-9]\\.[0-9]", text)))
  }
  expect_output(print(fit), "4 096 evaluations")
})
