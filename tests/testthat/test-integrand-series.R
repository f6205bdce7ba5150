times <- c(0, 0.5, 1, 2)
decay <- function(rate, start) cbind(time = times, left = start * exp(-rate * times), clock = 1 + rate * times)
inputs <- list(rate = law("unif", 1, 2), start = law("unif", 1, 3))
series_names <- paste0(rep(c("left_t", "clock_t"), each = 4), times)

test_that("a table with a column of times gives one named output for each other value", {
  for (vectorised in c(NA, FALSE)) {
    for (f in list(decay, function(rate, start) as.data.frame(decay(rate, start)))) {
      runs <- expect_silent(mc_propagate(f, inputs, n = 64, vectorised = vectorised, seed = 1))
      expect_named(runs, c("rate", "start", series_names))
      expect_equal(runs$left_t0.5, runs$start * exp(-runs$rate / 2))
    }
  }
  skip_if_not_installed("deSolve")
  solved <- function(rate, start) deSolve::ode(c(left = start), times, function(t, y, rate) list(-rate * y), rate)
  runs <- expect_silent(mc_propagate(solved, inputs, n = 16, seed = 1))
  expect_near(runs$left_t2, runs$start * exp(-2 * runs$rate), 1e-4)
})

test_that("an output named time, and times that differ between runs, stay outputs", {
  expect_named(
    mc_propagate(function(rate, start) cbind(time = rate, cost = start), inputs, n = 16)[3:4], c("time", "cost")
  )
  events <- function(rate, start) cbind(time = rate * 1:2, size = start)
  for (vectorised in c(NA, FALSE)) {
    expect_warning(runs <- mc_propagate(events, inputs, n = 16, vectorised = vectorised), "differs between runs")
    expect_equal(runs$f2, 2 * runs$rate)
  }
  expect_length(mc_expect(function(rate, start) decay(rate, start) + rate, inputs, n = 64)$estimate, 12)
})

test_that("runs are drawn as bands, and indices and effects as curves", {
  runs <- mc_propagate(decay, inputs, seed = 1)
  layers <- drawn(plot(runs))
  expect_equal(layers[[2]]$x, rep(times, 2))
  expect_near(layers[[2]]$y[5:8], 1 + 1.5 * times, 0.01)
  expect_near(max(layers[[1]]$ymax[layers[[1]]$PANEL == 2]), 1 + 1.95 * 2, 0.01)
  expect_equal(drawn(plot(runs, along = 7 * times))[[2]]$x, rep(7 * times, 2))
  expect_refused(plot(runs, along = 1:3), "3 values.*8 outputs")

  unnamed <- mc_propagate(function(rate, start) c(decay(rate, start)[, -1]), inputs, seed = 1)
  expect_equal(drawn(plot(unnamed, along = times))[[2]][c("x", "y", "PANEL")], layers[[2]][c("x", "y", "PANEL")])
  sorted <- mc_propagate(function(rate, start) cbind(day1 = 1, day10 = rate, day2 = 0), inputs, n = 64, seed = 1)
  expect_near(drawn(plot(sorted, along = c(1, 2, 10)))[[2]]$y, c(1, 0, 1.5), 0.1)

  fit <- expect_silent(mc_sensitivity(decay, inputs, seed = 1))
  curves <- drawn(plot(fit, type = "first"))[[2]]
  expect_near(sort(curves$y[curves$x == 0]), 0:1, 1e-6)
  expect_identical(nrow(curves), 14L)
  expect_identical(nrow(drawn(plot(mc_screen(decay, inputs)))[[2]]), 16L)
  expect_identical(nrow(drawn(plot(mc_sensitivity(runs), type = "prcc"))[[2]]), 14L)
})

test_that("a year of three series with ten inputs is analysed, in a result whose size is linear in the outputs", {
  skip_on_cran()
  year <- function(x) cbind(time = 1:365, A = x[1] + 1:365 / 100 * x[2], B = x[3] * 1:365, C = x[4] + x[10])
  fit <- expect_silent(mc_sensitivity(year, law("unif", numeric(10)), seed = 1))
  expect_identical(nrow(fit$indices), 21900L)
  expect_near(with(fit$indices, estimate[input == "x1" & index == "total"])[1:365], 1 / (1 + (1:365 / 100)^2), 1e-6)
  expect_lt(length(serialize(fit, NULL)), 1e8)
  expect_lt(length(capture.output(print(fit))), 50)
  runs <- mc_propagate(year, law("unif", numeric(10)), n = 256, seed = 1)
  expect_identical(nrow(summary(runs)), 4380L)
  expect_lt(length(capture.output(print(runs), print(summary(runs)))), 80)
})

test_that("too many outputs are refused before the runs are spent", {
  for (vectorised in c(NA, FALSE)) {
    calls <- 0
    wide <- function(x) rep(sum(x), 10000 + 0 * (calls <<- calls + 1))
    expect_refused(mc_sensitivity(wide, law("unif", numeric(10)), vectorised = vectorised), "limit is 131,072")
    expect_lt(calls, if (is.na(vectorised)) 30 else 2)
  }
})
