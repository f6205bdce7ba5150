test_that("the dots reach the integrand, whatever their names", {
  expect_covers(mc_integrate(function(x, k, rel) rel * x^k, k = 2, rel = 3, seed = 1), 1)
  expect_covers(mc_integrate(function(x, a) a * x, 0, 1, 4, seed = 1), 2)
  expect_covers(mc_integrate(dnorm, -Inf, 1, mean = 1, seed = 1), 0.5)
  expect_covers(mc_integrate(function(x, e) x * is.call(e), e = quote(stop()), seed = 1), 0.5)
  expect_covers(mc_integrate(function(x, u) u * x, lower = 0, upper = 1, u = 4, seed = 1), 2)
})

test_that("an argument that would go astray is named", {
  withr::local_options(warnPartialMatchArgs = FALSE)
  expect_refused(mc_integrate(function(x) x, reltol = 0.1), "`reltol`.*`rel_tol`")
  expect_refused(mc_integrate(function(x, ...) x, rel_tl = 0.1), "`rel_tl`")
  expect_refused(mc_integrate(function(x, u = 1) u * x, u = 4), "short for `upper`")
  expect_refused(mc_integrate(function(x, n) x^n, n = 300), "both")
  wrapper <- function(...) mc_integrate(function(x, u = 1) u * x, ...)
  expect_refused(wrapper(u = 4), "short for `upper`")
})

test_that("coordinates are matched by name, and their number is checked", {
  trio <- law_joint(a = law("unif"), b = law("unif", 10, 12), c = law("exp"))
  expect_covers(mc_expect(function(b, a) b - a, trio, seed = 1), 10.5)
  expect_covers(mc_expect(function(x) x[, "b"], trio, seed = 1), 11)
  expect_covers(mc_expect(function(x) x["b"] + 0, trio, n = 1024, seed = 1), 11)
  expect_refused(mc_expect(function(b, z) b, trio), "named")
  expect_refused(mc_integrate(function(x, y) x, d = 3), "3 coordinates")
})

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
