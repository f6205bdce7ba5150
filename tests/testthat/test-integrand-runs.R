fragile <- function(a, b, c) {
  if (a > 2) stop("solver {diverged}\nat step ", a)
  if (b < -3) NA else c(y = sin(a) * (1 + c^4 / 10) + 7 * sin(b)^2, z = b)
}
with_gaps <- function(a, b, c) ifelse(a > 2, NaN, ishigami_model(a, b, c))

test_that("the default error names the way to go on, and mc_resume() takes it", {
  for (analysis in list(mc_propagate, mc_sensitivity, mc_screen)) {
    expect_refused(analysis(with_gaps, ishigami_law(), seed = 1), "on_error = \"record\"")
  }
  error <- expect_refused(mc_propagate(with_gaps, ishigami_law(), seed = 1))
  resumed <- expect_failures(mc_resume(error, on_error = "record"))
  whole <- expect_failures(mc_propagate(with_gaps, ishigami_law(), seed = 1, on_error = "record"))
  expect_identical(as.data.frame(resumed), as.data.frame(whole))
})

test_that("a propagation records errors and missing values, and summarises the good runs", {
  runs <- expect_failures(
    mc_propagate(fragile, ishigami_law(), on_error = "record", seed = 1), "conditional on success"
  )
  reasons <- ifelse(runs$a > 2, "solver {diverged}", ifelse(runs$b < -3, "An output is NA.", NA))
  expect_identical(runs$failure, reasons)
  expect_identical(is.na(runs$z), !is.na(reasons))
  table <- summary(runs)
  exact <- -(1 + cos(2)) / (2 + pi) * (1 + pi^4 / 50) + 7 * (0.5 - sin(6) / (4 * (pi + 3)))
  expect_true(abs(table$estimate[1] - exact) < 2 * (table$upper[1] - table$estimate[1]) && table$upper[1] < exact + 0.3)
  report <- attr(table, "failures")
  expect_identical(report$share, mean(!is.na(reasons)))
  expect_equal(report$reasons$runs, c(sum(runs$a > 2), sum(runs$a <= 2 & runs$b < -3)))
  expect_identical(report$predictors$input, c("a", "b"))
  expect_output(print(table), "conditional.on.success.*`a` is at least (1.9|2)")
  expect_message(
    expect_equal(quantile(runs, 0.5)[, "z"], quantile(runs$z, 0.5, na.rm = TRUE, type = 1)[[1]]), "leaves out"
  )
  for (type in c("distribution", "tornado", "inputs")) expect_gt(nrow(drawn(plot(runs, type = type))[[1]]), 0)
  expect_identical(nrow(expect_failures(mc_resume(runs, n = 2048))), 2048L)
  local_workers()
  shared <- expect_failures(mc_propagate(fragile, ishigami_law(), on_error = "record", seed = 1, parallel = TRUE))
  expect_identical(as.data.frame(shared), as.data.frame(runs))
})

test_that("with no failure there is no warning, and the values are the same", {
  runs <- expect_silent(mc_propagate(ishigami_model, ishigami_law(), on_error = "record", seed = 1))
  expect_identical(as.list(runs)[1:4], as.list(mc_propagate(ishigami_model, ishigami_law(), seed = 1))[1:4])
  expect_identical(runs$failure, rep(NA_character_, 1024))
  indices <- function(...) mc_sensitivity(ishigami_model, ishigami_law(), seed = 1, ...)$indices
  expect_identical(indices(on_error = "record"), indices())
})

test_that("a model may fail nearly always, return too few outputs, or have an output named failure", {
  seldom <- function(x) if (abs(x - 0.91) < 0.01) x else stop("no")
  expect_near(sum(!is.na(expect_failures(mc_propagate(seldom, law("unif"), on_error = "record", seed = 1))$f)), 20.5, 8)
  expect_refused(
    mc_propagate(function(x) stop("a typo"), law("unif"), n = 16, on_error = "record"), "Every run.*a typo"
  )
  expect_refused(mc_sensitivity(function(x) stop("a typo"), law("unif"), n = 99, on_error = "record"), "None.*a typo")
  short <- function(x) if (x > 0.5) 1 else c(x, 2)
  runs <- expect_failures(
    mc_propagate(short, law("unif"), n = 64, on_error = "record", vectorised = FALSE), "fewer outputs"
  )
  expect_identical(is.na(runs$f1), runs$x > 0.5)
  own <- function(x) list(failure = x > 0.5)
  expect_message(runs <- mc_propagate(own, law("unif"), n = 64, on_error = "record"), "failure.1")
  expect_identical(runs$failure.1, runs$x > 0.5)
})

test_that("random failures are seldom blamed on an input, and a narrow band or a label is found", {
  x <- points_random(1000, 3, seed = 1)
  inputs <- list(a = x[, 1], b = x[, 2], soil = letters[ceiling(4 * x[, 3])])
  blamed <- vapply(1:300, function(seed) nrow(failure_predictors(inputs, points_random(1000, seed = -seed) < 0.03)), 0L)
  expect_lte(mean(blamed > 0), 0.03)
  expect_match(failure_predictors(inputs, abs(inputs$b - 0.55) < 0.01)$where, "between 0.[45].* and 0.[56]")
  expect_identical(failure_predictors(inputs, inputs$soil == "c" & inputs$a > 0.5)$where[1], "is c")
})

test_that("indices are those of the inputs given success, with honest intervals", {
  skip_on_cran()
  fit <- function(seed, ...) {
    expect_failures(mc_sensitivity(with_gaps, ishigami_law(), on_error = "record", seed = seed, ...))
  }
  exact <- ishigami_indices(2)
  close <- fit(1, abs_tol = 0.003)
  expect_covers(close, exact, 0.002)
  # The interval is narrow enough to tell these indices from those of all the runs.
  expect_gt(max(abs(close$estimate - ishigami_indices()) / close$std_error), 8)
  expect_near(close$failures$share, (pi - 2) / (2 * pi), 0.005)
  expect_identical(close$failures$predictors$input, "a")
  covered <- vapply(1:60, function(seed) with(fit(seed, n = 3000)$indices, lower <= exact & exact <= upper), logical(6))
  expect_gt(mean(covered), 0.91)
  expect_covers(fit(1, n = 20000, pairs = TRUE), c(exact, 0, exact[4] - exact[1], 0), 0.02)
  expect_identical(fit(1, n = 3000, max_time = 1e6)$indices, fit(1, n = 3000)$indices)
})

test_that("a screening uses the steps between good runs", {
  linear <- function(a, b, c) if (a > 2) stop("no") else a + 2 * b
  fit <- expect_failures(mc_screen(linear, ishigami_law(), n = 200, on_error = "record", seed = 1), "change of `a`")
  expect_equal(fit$effects$mu, 2 * pi * c(1, 2, 0))
})
