test_that("the M/M/1 queue has its published waits, and descriptive inputs cut the variance", {
  fit <- function(method) mc_simulate(queue, queue_inputs(), n = 500, runs = 10000, method = method, seed = 1)
  random <- fit("random")
  descriptive <- fit("descriptive")
  # Ours and the published figures have standard errors of 0.0012 and 0.0008 with random inputs.
  expect_near(c(random$estimate, descriptive$estimate), c(0.497, 0.487), 0.0045)
  expect_near(var(random$runs$wait) / var(descriptive$runs$wait), 2.3, 0.25)
  expect_equal(descriptive$conf_int, t.test(descriptive$runs$wait)$conf.int[1:2])
  expect_output(print(descriptive), "not the bias")
})

test_that("the newsvendor's profit comes out", {
  profit <- function(demand) c(profit = mean(5 * pmin(demand, 110) - 330))
  demand <- list(demand = law("norm", 100, 20))
  expect_covers(mc_simulate(profit, demand, 1000, method = "lhs", seed = 1), 150.220344, 0.01)
  expect_near(mc_simulate(profit, demand, 1e4, seed = 1)$estimate, 150.220344, 0.002)
})

test_that("whatever the sampler, each input is in a random order of its own", {
  lags <- function(a, b) c(cor(a[-1], a[-256]), cor(a, b), cor(a, 1:256))
  for (method in c(as.list(randomised), list(sampler("van_der_corput", scramble = FALSE)))) {
    runs <- mc_simulate(lags, list(a = qunif, b = qunif), 256, runs = 200, method = method, seed = 1)$runs
    expect_near(colMeans(runs), c(-1 / 256, 0, 0), 4 / 16 / sqrt(200))
    expect_near(16 * apply(runs, 2, sd), 1, 0.2)
  }
})

test_that("variants of a model get the same inputs from the same seed", {
  first <- mc_simulate(function(gap, service) gap[1] + service[2], queue_inputs(), 5, seed = 1)
  more <- c(list(extra = law("norm")), rev(queue_inputs()))
  expect_identical(mc_simulate(function(service, extra, gap) gap[1] + service[2], more, 5, seed = 1)$runs, first$runs)
})

test_that("a model that fails or changes shape is named by its run, and the rest is kept", {
  count <- 0
  at_third <- function(trouble) {
    count <<- 0
    function(x) if ((count <<- count + 1) == 3) trouble() else c(a = x[1])
  }
  simulate <- function(model) mc_simulate(model, list(x = law("exp")), 10, seed = 1)
  expect_refused(simulate(at_third(function() 1:2)), "Run 3 .* shape")
  expect_refused(simulate(at_third(function() c(b = 1))), "Run 3 .* shape")
  expect_refused(simulate(at_third(function() c(a = NaN))), "Run 3 .* NaN")
  error <- expect_refused(simulate(at_third(function() stop("jam"))), "Run 3 .*jam")
  expect_identical(mc_resume(error)$runs, simulate(function(x) c(a = x[1]))$runs)
  expect_identical(count, 31)
  expect_identical(mc_resume(error, n = 5)$n_eval, 5)
})

test_that("inputs and arguments must match", {
  expect_refused(mc_simulate(queue, list(gap = qexp, servce = qexp), 5), "`service`")
  expect_refused(mc_simulate(queue, list(gap = qexp), 5), "`service`")
  expect_refused(mc_simulate(queue, law("exp"), 5), "list of laws")
})

test_that("runs that say little about the error give a warning", {
  simulate <- function(model, input, ...) mc_simulate(model, list(a = input), ..., seed = 1)
  expect_warning(simulate(function(a) mean(a > 30), law("exp"), 20, method = "random"), class = "quasimc_unseen")
  expect_warning(simulate(function(a) a, law("cauchy"), 1, 2000, "random"), class = "quasimc_heavy_tail")
  expect_warning(simulate(function(a) a, law("exp"), 1), "median")
  expect_silent(simulate(function(a) a, law("norm"), 1, 2000, "random"))
  expect_silent(simulate(function(a) mean(a > 3), law("exp"), 20, method = "random"))
})

test_that("outputs are matched by name from run to run, and time differences come in one unit", {
  simulate <- function(model) mc_simulate(model, list(x = law("unif")), 1, method = "random", seed = 1)
  swapped <- simulate(function(x) if (x > 0.5) c(qaly = 1, cost = 10) else c(cost = 10, qaly = 1))
  expect_equal(swapped$estimate[c("qaly", "cost")], c(qaly = 1, cost = 10))
  expect_refused(simulate(function(x) sort(c(a = x, b = 1 - x))), "shape")
  start <- as.POSIXct("2020-01-01", tz = "UTC")
  waits <- simulate(function(x) list(wait = (start + 7200 * x) - start))
  expect_equal(waits$runs$wait, 7200 * simulate(identity)$runs$f, tolerance = 1e-8)
  expect_identical(waits$units, "secs")
})
