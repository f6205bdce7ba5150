bell <- function(x, centre, sd) exp(colSums(dnorm(t(x), centre, sd, log = TRUE)))

expect_learnt <- function(f, ..., exact = 1, method = "through", most = 1e5) {
  fit <- expect_silent(auto_integrate(f, ..., rel_tol = 2e-3, seed = 1))
  expect_true(fit$converged && abs(fit$estimate - exact) <= 2 * fit$error && fit$error <= 2e-3 * fit$estimate)
  expect_true(fit$engine == "learn" && fit$n_eval < most, label = paste(fit$engine, fit$n_eval))
  expect_match(fit$method, method)
  invisible(fit)
}

test_that("peaks, ridges and products are learnt", {
  expect_learnt(function(x) bell(x, 1:8 / 20 + 0.3, 0.015), d = 8)
  three <- function(x) (bell(x, 0.25, 0.03) + 2 * bell(x, 0.7, 0.03) + bell(x, c(0.3, 0.7), 0.04)) / 4
  expect_learnt(three, d = 6, method = "mixture")
  banana <- function(x) bell(cbind(x[, 1] / 5, x[, 2] - x[, 1]^2 / 10, x[, 3:5]), numeric(5), 1) / 5
  expect_learnt(banana, -Inf, Inf, d = 5, method = "bent")
  expect_learnt(function(x) exp(rowSums(dgamma(x, 4, 2, log = TRUE))), 0, Inf, d = 16, method = "each axis")
  expect_learnt(integrand("sine", 40))
})

test_that("learning counts, and stays out of the estimate", {
  calls <- new.env()
  f <- function(x) bell(x, rep(0.5, 5), 0.03)
  fit <- auto_integrate(counting(f, calls), d = 5, engine = "learn", rel_tol = 2e-3, vectorised = TRUE, seed = 1)
  expect_identical(c(calls$rows - 3, sum(fit$path$n_eval)), rep(fit$n_eval, 2))
  # The same points through the stored map, by hand.
  sample <- fit$work$progress$state$candidates$learn$state$sampler
  segments <- whole_segments(sample$sample$size, seq_len(sample$plan$replicates) - 1)
  points <- cpp_learnt_points(
    sample$plan$proposal$map, segment_points(sampler_spec(sampler("sobol"), 5, 1e6), segments, 5, 1)
  )
  expect_equal(fit$estimate, mean(f(pnorm(points$y)) * exp(rowSums(dnorm(points$y, log = TRUE)) - points$log_density)))
})

test_that("intervals through a learnt map cover, and are not wide", {
  runs <- vapply(1:60, function(seed) {
    fit <- auto_integrate(function(x) bell(x, rep(0.45, 3), 0.05), d = 3, engine = "learn", rel_tol = 3e-3, seed = seed)
    c(abs(fit$estimate - 1), fit$error)
  }, c(0, 0))
  # With true coverage of 93%, under 50 of 60 has a chance of 1 in 400.
  expect_gte(sum(runs[1, ] <= runs[2, ]), 50)
  expect_lt(median(runs[2, ]) / median(runs[1, ]), 8)
})

test_that("a learnt run is the same however it is cut, stored or shared", {
  run <- function(...) auto_integrate(function(x) bell(x, rep(0.4, 5), 0.04), d = 5, rel_tol = 1e-3, seed = 1, ...)
  whole <- run()
  expect_true(all(rapply(whole$work$progress, is.atomic)))
  stopped <- unserialize(serialize(suppressWarnings(run(max_time = 1e-9)), NULL))
  expect_identical(mc_resume(stopped)[c("estimate", "path")], whole[c("estimate", "path")])
  expect_solved(mc_resume(unserialize(serialize(whole, NULL)), rel_tol = 2e-4), 1, 2e-4)
  cloud <- drawn(plot(whole, type = "points"))[[1]]
  expect_near(c(median(cloud$x), IQR(cloud$y)), c(0.4, 1.35 * 0.04), 0.01)
  local_workers()
  expect_identical(run(parallel = TRUE)$trace, whole$trace)
})

test_that("what learning cannot help costs little more, and weights that cannot be trusted do not converge", {
  ripple <- function(x) 1 + sin(40 * rowSums(x))
  fit <- auto_integrate(ripple, d = 6, rel_tol = 5e-3, seed = 1)
  expect_true(fit$engine == "sample" && fit$n_eval < 1.3 * mc_integrate(ripple, d = 6, rel_tol = 5e-3, seed = 1)$n_eval)
  expect_warning(
    fit <- auto_integrate(function(x) 1 / abs(x - 0.3), engine = "learn", rel_tol = 0.1, max_n = 2^16, seed = 1)
  )
  expect_false(fit$converged)
  expect_warning(
    auto_integrate(function(x) 0 * x[, 1], d = 3, engine = "learn", max_n = 2^15), class = "quasimc_unseen"
  )
})

test_that("signs, several outputs, complex values and discrete margins go through a map", {
  outputs <- function(x) bell(x, rep(0.5, 4), 0.05) * cbind(mass = 1, mean = -x[, 1], wave = exp(3i * x[, 2]))
  exact <- c(1, -0.5, exp(1.5i - 9 * 0.05^2 / 2))
  expect_solved(auto_integrate(outputs, d = 4, engine = "learn", rel_tol = 2e-3, seed = 1), exact, 2e-3)
  mixed <- law_joint(n = law("pois", 2), x = law("norm"))
  expect_solved(
    auto_expect(function(n, x) exp(n + 4 * x), mixed, engine = "learn", rel_tol = 5e-3, seed = 1),
    exp(2 * expm1(1) + 8), 5e-3
  )
})

test_that("no map makes a divergent integral converge", {
  diverging <- list(
    list(function(x, y) 1 / (x * y)), list(function(x, y) 1 / (x^2 + y^2)),
    list(function(x, y) 1 / ((x - 0.3)^2 + (y - 0.4)^2)), list(function(x) 1 / abs(x[, 1] - x[, 2]), d = 5),
    list(function(x) rowSums(x^2)^-2.5, d = 5), list(function(x, y) 1 / (1 + x^2 + y^2), -Inf, Inf)
  )
  for (call in diverging) {
    for (engine in c("auto", "learn")) {
      fit <- suppressWarnings(do.call(auto_integrate, c(call, engine = engine, rel_tol = 0.02, max_n = 2^17, seed = 1)))
      expect_false(fit$converged)
    }
  }
  expect_divergent(auto_integrate(function(x) 1 / (1 - x[, 3]), d = 6, seed = 1), "pole near")
  expect_solved(auto_integrate(function(x) 1 / (x[, 3] + 1e-10), d = 3, rel_tol = 1e-3, seed = 1), log(1e10), 1e-3)
})

test_that("many equal peaks are all kept, or the run says that they may not be", {
  wells <- function(x) exp(-rowSums((x^2 - 9)^2))
  one <- integrate(function(x) exp(-(x^2 - 9)^2), 1, 5, rel.tol = 1e-10)$value * 2
  for (seed in 1:3) expect_solved(auto_integrate(wells, -Inf, Inf, d = 3, rel_tol = 2e-3, seed = seed), one^3, 2e-3)
  logs <- function(x) -rowSums((x^2 - 9)^2)
  expect_near(auto_integrate(logs, -5, 5, d = 4, log_f = TRUE, rel_tol = 5e-3, seed = 1)$estimate, 4 * log(one), 0.01)
  expect_warning(fit <- auto_integrate(logs, -5, 5, d = 7, log_f = TRUE, rel_tol = 0.02, max_n = 2^18, seed = 1))
  expect_false(fit$converged)
})

test_that("a constant does not hide a rare loss", {
  loss <- function(x) 100 + 1e5 * (rowSums(x) > 9)
  for (seed in 1:3) {
    fit <- auto_expect(loss, law("norm", numeric(6)), rel_tol = 0.02, seed = seed)
    expect_relative(fit$estimate, 100 + 1e5 * pnorm(-9 / sqrt(6)), 0.04)
  }
  expect_solved(auto_integrate(function(x) 2 + 0 * x[, 1], d = 6, rel_tol = 0.02, seed = 1), 2)
})

test_that("climbs that end along the edge of a cliff are not taken for many peaks", {
  cliff <- function(x) (x[, 1] < 0.1 & x[, 2] < 0.25) * exp(rowMeans(x))
  exact <- 10^10 * expm1(0.01) * expm1(0.025) * expm1(0.1)^8
  for (seed in 1:3) expect_solved(auto_integrate(cliff, d = 10, rel_tol = 3e-3, seed = seed), exact, 3e-3)
})

test_that("a mode is fitted in hundreds of dimensions without the points for its mixed derivatives", {
  skip_on_cran()
  fit <- auto_integrate(function(x) -rowSums((x - 3)^2), -Inf, Inf, d = 200, log_f = TRUE, rel_tol = 0.02, seed = 1)
  expect_lt(abs(fit$estimate - 100 * log(pi)), 0.04)
  expect_lt(fit$path$n_eval[1], 2 * 200^2)
})
