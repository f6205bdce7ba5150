normals <- law("norm", c(a = 0, b = 0))

test_that("a run gives up on a heavy tail whose mean does not exist, unless it has a max_n", {
  ratio <- function(...) mc_expect(function(a, b) a / b, normals, vectorised = FALSE, seed = 1, ...)
  expect_warning(fit <- ratio(), "gave up.*max_n", class = "quasimc_heavy_tail")
  expect_true(!fit$converged && fit$n_eval <= 2^19)
  expect_identical(suppressWarnings(mc_resume(fit, max_n = 2 * fit$n_eval))$n_eval, 2 * fit$n_eval)
})

test_that("a tail that allows a mean, or a narrow peak that has been found, is no reason to give up", {
  peak <- function(x, y) exp(-((x - 0.3)^2 + (y - 0.6)^2) / 2e-4)
  for (f in list(peak, function(x, y) x^-0.7)) {
    fits <- suppressWarnings(lapply(2^(16:17), function(n) mc_integrate(f, n = n, seed = 1)))
    expect_null(judge(fits[[1]]$steps, last_step(fits[[2]]), list(level = 0.95, max_n = 2^27), FALSE, pointwise = TRUE))
  }
})

test_that("the index of a tail is that of its power", {
  for (power in c(0.7, 1)) {
    fit <- suppressWarnings(mc_integrate(function(x) 100 + x^-power, n = 2^17, seed = 1))
    expect_near(last_step(fit)$tail_index, power, 0.05)
  }
})
