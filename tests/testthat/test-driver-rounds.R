test_that("after a long wait in a queue, one round carries the later stages, to the same result", {
  skip_if_not_installed("future")
  fit <- mc_integrate(exp, n = 2^16, method = "random", seed = 1)
  with_spot_checks(function() {
    run <- new_run(fit$work$job, budget_goal(2^16, parallel = TRUE), NULL, now())
    list2env(list(waited = 60, pace = 2^20, schedule = schedule_run(run)), run)
    round_on_workers(run)
    expect_identical(sum(vapply(run$ahead, function(item) item$piece$size, 0)), 2^16 - 32)
    # With no schedule left, any further round would fail.
    run$schedule <- "spent"
    pursue(run)
    expect_identical(run_estimate(run, run$step)$trace, fit$trace)
  })
})

test_that("workers check the points that one process would, and a restart on one starts all again", {
  local_workers()
  withr::local_options(rlib_message_verbosity = "quiet")
  window <- function(x) predict(structure(list(), class = "test_window"), x)
  predict.test_window <- function(object, x) if (isTRUE(abs(x - 0.3) < 0.004)) 0 else x # nolint: object_name_linter.
  found <- vapply(1:8, function(seed) {
    estimate <- function(...) suppressWarnings(mc_integrate(window, n = 2^13, seed = seed, ...))
    here <- estimate()
    expect_identical(estimate(parallel = TRUE)$trace, here$trace)
    !is.null(here$work$progress$corrections)
  }, NA)
  # The window is so narrow, and so well hidden, that the check meets it with some seeds only.
  expect_true(any(found) && !all(found))

  swapped <- function(x) if (x > 0.5) c(a = 1, b = 2) else c(b = 2, a = 1)
  estimate <- function(...) mc_integrate(swapped, n = 1024, vectorised = FALSE, seed = 1, ...)$estimate
  expect_identical(estimate(parallel = TRUE), estimate())
  rare <- function(x) x + max(x - 0.999, 0)
  study <- function(...) compare_methods(rare, "sobol", c(16, 2048), repeats = 4, exact = 0.5, seed = 1, ...)$mse
  expect_identical(study(parallel = TRUE), study())
})
