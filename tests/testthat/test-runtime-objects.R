test_that("an object from a later release is refused, not misread", {
  later <- law("exp")
  later$format <- 2L
  expect_refused(draw(later, 1), "Update quasimc")
  later <- replace(mc_integrate(exp, n = 64), "format", 4L)
  for (use in list(print, summary, mc_resume, vcov)) expect_refused(use(later), "Update quasimc")
})

test_that("stored objects and seeded points of every format are unchanged", {
  for (format in seq_len(latest_format("mc_estimate"))) {
    stored <- readRDS(test_path("fixtures", sprintf("format-%d.rds", format)))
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
  }
})

test_that("stored adaptive estimates, quantiles and indices go on to their exact values", {
  for (format in 2:latest_format("mc_estimate")) {
    stored <- readRDS(test_path("fixtures", sprintf("format-%d.rds", format)))
    expect_gte(length(stored$rough), 9)
    for (case in stored$rough) {
      expect_output(print(summary(case[[1]])), format_count(case[[1]]$n_eval))
      resumed <- expect_silent(mc_resume(case[[1]], rel_tol = 1e-3))
      expect_true(resumed$converged)
      expect_equal(unname(resumed$estimate), case[[2]], tolerance = 2e-3)
    }
    for (case in stored$tables) expect_equal(summary(case$table), case$summary)
  }
})

test_that("a stored adaptive estimate still shows where its points went", {
  for (format in 2:latest_format("mc_estimate")) {
    rough <- lapply(readRDS(test_path("fixtures", sprintf("format-%d.rds", format)))$rough, `[[`, 1)
    shown <- lapply(rough[1:4], function(fit) drawn(plot(fit, type = "points"))[[1]])
    # The panels are narrowest at the kink, the boxes tile the square, and the learnt points lie round the peak.
    expect_near(shown[[1]]$xmin[which.max(shown[[1]]$ymax)], 0.3, 0.05)
    expect_equal(with(shown[[2]], sum((xmax - xmin) * (ymax - ymin))), 1)
    expect_identical(nrow(shown[[3]]), 5L)
    expect_near(c(median(shown[[4]]$x), median(shown[[4]]$y)), 0.4, 0.02)
  }
})
