test_that("options are checked", {
  withr::with_options(list(quasimc.threads = 0), expect_refused(points_sobol(2), "quasimc.threads"))
  withr::with_options(list(quasimc.simd = "yes"), expect_refused(points_sobol(2), "quasimc.simd"))
  withr::with_options(list(quasimc.max_bytes = 800), expect_refused(points_sobol(101), "max_bytes"))
  withr::with_options(list(quasimc.simd = FALSE), expect_identical(use_runtime(), "portable"))
  narrow <- withr::with_options(list(quasimc.simd = "sse4"), use_runtime())
  expect_true(narrow %in% if (use_runtime() == "portable") "portable" else c("sse4", "neon"))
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
