normals <- law("norm", c(a = 0, b = 0))

test_that("a run gives up on a heavy tail whose error does not shrink, unless it has a max_n", {
  ratio <- function(...) mc_expect(function(a, b) a / b, normals, vectorised = FALSE, seed = 1, ...)
  expect_warning(fit <- ratio(), "gave up.*max_n", class = "quasimc_heavy_tail")
  expect_true(!fit$converged && fit$n_eval <= 2^19)
  expect_identical(suppressWarnings(mc_resume(fit, max_n = 2 * fit$n_eval))$n_eval, 2 * fit$n_eval)
})

test_that("an error that shrinks, or has no heavy tail, is no reason to give up", {
  verdict <- function(errors, heavy) {
    steps <- Map(function(error, power) new_step(1, 2^power, error, df = 15, heavy = heavy), errors, 17:24)
    judge(steps[-8], steps[[8]], list(level = 0.95, max_n = 2^27), last = FALSE)
  }
  expect_identical(verdict(c(1, 3, 1, 1, 90, 40, 20, 10), TRUE), "diverges")
  expect_null(verdict(2^-(1:8 / 2), TRUE))
  expect_null(verdict(rep(1, 8), FALSE))
})
