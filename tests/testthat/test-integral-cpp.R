test_that("compiled code gives what the same R function gives, on every route", {
  skip_on_cran()
  code <- c(
    "#include <numeric>",
    "if (x[0] > 50) throw 1;", "return sqrt(fabs(x[0])) * std::accumulate(x, x + d, 0.0);"
  )
  f <- integrand_cpp(code, 3)
  same <- function(x) sqrt(abs(x[, 1])) * rowSums(x)
  expect_equal(f(c(4, 1, 2)), 14)
  routes <- list(
    function(f) mc_integrate(f, c(2, 0, 0), c(0, 3, 1), n = 5000, method = "halton", seed = 1),
    function(f) mc_integrate(f, d = 3, n = 5000, antithetic = TRUE, seed = 1),
    function(f) mc_expect(f, law_brownian(1:3), n = 70000, method = "lhs", seed = 1),
    function(f) mc_expect(f, law_joint(law("exp"), law("beta", 2, 2), law_discrete(1:2, 1:2)), n = 5000, seed = 1),
    function(f) quadrature(f, d = 3, n = 5)
  )
  for (route in routes) expect_equal(route(f)$estimate, route(same)$estimate, tolerance = 1e-12)
  expect_refused(mc_integrate(f, 0, 100), "NaN at the point")

  before <- length(getLoadedDLLs())
  integrand_cpp(code, 5)
  expect_length(getLoadedDLLs(), before)
  expect_equal(callr::r(function(f) f(c(4, 1, 2)), list(f)), 14)
})

test_that("a compiler's error is shown at the user's line", {
  skip_on_cran()
  expect_refused(integrand_cpp("double s = 0;\nreturn t + s;", 1), "line 2.*t")
  expect_refused(integrand_cpp("double s = x[0];", 1), "return")
})

test_that("with no compiler, the error says what to install", {
  skip_on_cran()
  makevars <- withr::local_tempfile()
  writeLines("CXX17 = no-such-compiler", makevars)
  withr::local_envvar(R_MAKEVARS_USER = makevars)
  expect_refused(integrand_cpp("return x[0] + 12345;", 1), "Rtools.*xcode-select.*r-base-dev")
})
