test_that("a value that is not finite shows its point, and a failure is chained", {
  error <- expect_refused(
    suppressWarnings(mc_integrate(function(x) sqrt(x - 0.5), seed = 1)),
    "NaN at the point 0\\.[0-4]"
  )
  expect_refused(mc_integrate(function(x, y) ifelse(x < 0.9, TRUE, NA)), "NA at the point \\(0\\.9")
  error <- expect_refused(mc_integrate(function(x) rlang::abort("no luck", "own_error")), "no luck")
  expect_s3_class(error$parent, "own_error")
  expect_refused(mc_integrate(function(x) if (x > 0.5) stop("too high") else 1), "too high")
  expect_refused(mc_integrate(function(x) rep("a", length(x))), "number")
  expect_refused(mc_integrate(function(x) if (x > 0.5) 1:2 else 1), "as many")
})
