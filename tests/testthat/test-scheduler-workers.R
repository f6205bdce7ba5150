test_that("workers give the sequential results, with globals, packages and random numbers", {
  local_workers()
  withr::local_package("tools")
  global <- globalenv()
  withr::defer(rm("test_power", "test_helper", envir = global))
  f <- evalq(envir = global, {
    test_power <- 3
    test_helper <- function(x) x^test_power * nchar(file_ext("a.b"))
    function(x) test_helper(x) + rnorm(length(x))
  })
  calls <- list(
    function(...) mc_integrate(f, n = 1e5, ...)$trace,
    function(...) {
      mc_expect(f, law("norm"), abs_tol = 0.1, method = "random", strata = stratify(3, "optimal"), ...)$trace
    },
    function(...) mc_integrate(integrand_cpp("return x[0] * x[1];", 2), n = 2^12, method = "lhs", ...)$trace,
    function(...) mc_simulate(function(x) mean(f(x)), list(x = law("exp")), 20, runs = 70, ...)$runs,
    function(...) compare_methods(f, c("lhs", "sobol"), c(8, 16), exact = 1 / 4, ...)$mse
  )
  for (call in calls) expect_identical(call(seed = 1, parallel = TRUE), call(seed = 1))
})

test_that("an error on a worker is chained, and a killed worker loses only its own share", {
  local_workers()
  here <- Sys.getpid()
  far <- function(x) if (Sys.getpid() != here && length(x) > 100) stop("far away") else x
  error <- expect_refused(mc_integrate(far, n = 2^12, vectorised = TRUE, parallel = TRUE), "far away")
  expect_false(inherits(error, "quasimc_not_reproduced"))

  marker <- withr::local_tempfile()
  f <- function(x) {
    if (length(x) > 5000 && Sys.getpid() != here && dir.create(marker, FALSE)) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    exp(x)
  }
  error <- expect_refused(mc_integrate(f, n = 2^16, parallel = TRUE, seed = 1), "worker")
  expect_identical(error$partial$n_eval, 2^14 + 2^13)
  expect_identical(mc_resume(error$partial, parallel = TRUE)$trace, mc_integrate(exp, n = 2^16, seed = 1)$trace)
  expect_equal(future::nbrOfFreeWorkers(), 2)
})
