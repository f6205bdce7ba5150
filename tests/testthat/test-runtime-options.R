test_that("options are checked", {
  withr::with_options(list(quasimc.threads = 0), expect_refused(points_sobol(2), "quasimc.threads"))
  withr::with_options(list(quasimc.simd = "yes"), expect_refused(points_sobol(2), "quasimc.simd"))
  withr::with_options(list(quasimc.max_bytes = 800), expect_refused(points_sobol(101), "max_bytes"))
  withr::with_options(list(quasimc.simd = FALSE), expect_identical(use_runtime(), "portable"))
})

test_that("a seeded call leaves R's generator as it was, used or not", {
  withr::local_seed(1, .rng_kind = "L'Ecuyer-CMRG")
  noisy <- function() mc_integrate(function(x) x + rnorm(length(x)), n = 256, seed = 1)$estimate
  before <- .Random.seed
  first <- noisy()
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  expect_identical(noisy(), first)
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
})

test_that("attaching loads no plotting code, and masks nothing", {
  skip_on_cran()
  loaded <- callr::r(function() {
    library(quasimc)
    mc_integrate(exp)
    loadedNamespaces()
  })
  expect_false(any(c("ggplot2", "cli", "rlang") %in% loaded))
  others <- c("base", "stats", "utils", "graphics", "grDevices", "methods", "ggplot2")
  expect_identical(intersect(getNamespaceExports("quasimc"), unlist(lapply(others, getNamespaceExports))), character())
})

test_that("an object from a later release is refused, not misread", {
  later <- law("exp")
  later$format <- 2L
  expect_refused(draw(later, 1), "Update quasimc")
})

test_that("stored objects and seeded points of format 1 are unchanged", {
  stored <- readRDS(test_path("fixtures", "format-1.rds"))
  for (case in stored$points) expect_identical(eval(case$call), case$value)
  for (case in stored$laws) {
    expect_equal(draw(case$law, 8, "sobol", seed = 1), case$value, tolerance = 1e-12)
    expect_output(print(case$law), "<law>")
  }
  expect_identical(draw(law("unif"), 3, stored$sampler), c(0.5, 0.25, 0.75))
  for (fit in stored$estimates) {
    expect_output(print(summary(fit)), "interval")
    expect_gt(mc_resume(fit, n = 4 * fit$n_eval)$n_eval, 2 * fit$n_eval)
  }
  expect_covers(mc_resume(stored$estimates$reduced, abs_tol = 1e-6), exp(1) - 1)
  expect_identical(stored$integrand(c(0.5, 0.5)), integrand("sine", 2)(c(0.5, 0.5)))
  expect_equal(sort(replicate(600, stored$stream()))[c(1, 600)], qexp(c(1, 5) / 6))
})
