test_that("a late failure or an interrupt carries the work so far", {
  for (method in c("sobol", "hammersley")) {
    for (trouble in list(function() stop("late"), rlang::interrupt)) {
      budget <- 1e5
      f <- function(x) {
        if (budget < length(x)) trouble()
        budget <<- budget - length(x)
        exp(x)
      }
      run <- function() mc_integrate(f, n = 2^18, method = method, vectorised = TRUE, seed = 1)
      condition <- tryCatch(run(), error = identity, interrupt = identity)
      expect_identical(condition$partial$n_eval, 1e5 - budget)
      expect_covers(condition$partial, exp(1) - 1, 1e-3)
      budget <- 2^18 - condition$partial$n_eval
      resumed <- mc_resume(condition$partial)
      budget <- Inf
      expect_identical(resumed$conf_int, run()$conf_int)
    }
  }
})

test_that("max_time returns what there is, with a warning", {
  expect_warning(
    fit <- mc_integrate(exp, n = 2^50, max_time = 0.05, seed = 1),
    "max_time", class = "quasimc_not_converged"
  )
  expect_false(fit$converged)
  expect_near(fit$estimate, exp(1) - 1, 0.02)
  expect_gt(mc_resume(fit, n = 8 * max(fit$n_eval, 512))$n_eval, fit$n_eval)
  expect_silent(mc_integrate(exp, n = 2^12, max_time = 1e4, seed = 1))
})
