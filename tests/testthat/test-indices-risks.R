risk <- function(p) law("binom", 1, p)

# The indices of `level + prod(factors)` beside a separate term of some variance. Each factor has a mean and a variance.
indices_beside <- function(mean, variance, other) {
  second <- mean^2 + variance
  first <- variance * vapply(seq_along(mean), function(j) prod(mean[-j]^2), 0)
  total <- variance * vapply(seq_along(mean), function(j) prod(second[-j]), 0)
  c(first, other, total, other) / (prod(second) - prod(mean^2) + sum(other))
}

test_that("two or three rare risks that act together get their indices", {
  for (p in c(0.025, 1e-4)) {
    inputs <- list(a = risk(p), b = risk(p), x = law("norm"))
    fit <- expect_silent(mc_sensitivity(function(a, b, x) x + 2.5 / p * a * b, inputs, seed = 1))
    expect_covers(fit, indices_beside(c(2.5, p), c(2.5^2 / p * (1 - p), p * (1 - p)), 1), 1e-4)
  }
  p <- c(0.034, 0.0265)
  inputs <- list(a = risk(p[1]), b = risk(p[2]), x = law("exp"))
  fit <- expect_silent(mc_sensitivity(function(a, b, x) (1 + 5 * a) * (1 + 9 * b) * x, inputs, seed = 1))
  expect_covers(fit, indices_beside(c(1 + c(5, 9) * p, 1), c(c(25, 81) * p * (1 - p), 1), NULL), 1e-4)
  expect_lt(fit$n_eval, 3000)
  inputs <- list(a = risk(0.01), b = risk(0.01), c = risk(0.01), x = law("norm"))
  fit <- expect_silent(mc_sensitivity(function(a, b, c, x) x + 1000 * a * b * c, inputs, seed = 1))
  expect_covers(fit, indices_beside(c(10, 0.01, 0.01), c(1e6, 1, 1) * 0.0099, 1), 0.005)
})

test_that("a risk may be a label, a count, a custom law, a rare failure or part of a mixture", {
  p <- 0.02
  # Each law, what the model makes of it, and the mean and the variance of that.
  forms <- list(
    list(law_discrete(c("calm", "windy", "storm"), c(0.5, 0.48, p)), function(a) a == "storm", p, p * (1 - p)),
    list(law("pois", p), identity, p, p),
    list(law_custom(function(u) as.double(u > 1 - p)), identity, p, p * (1 - p)),
    list(risk(1 - p), function(a) 1 - a, p, p * (1 - p)),
    list(law_mixture(list(0, law("unif", 0, 2)), c(1 - p, p)), identity, p, 4 / 3 * p - p^2)
  )
  for (form in forms) {
    inputs <- list(a = form[[1]], b = risk(p), x = law("norm"))
    fit <- expect_silent(mc_sensitivity(function(a, b, x) x + 50 * form[[2]](a) * b, inputs, seed = 1))
    expect_covers(fit, indices_beside(c(50 * form[[3]], p), c(2500 * form[[4]], p * (1 - p)), 1), 0.006)
  }
})

test_that("the rarest values of two small counts are tried together", {
  skip_on_cran()
  for (case in list(list(law("binom", 2, 0.15), 2), list(law("pois", 0.6), 3), list(law_discrete(0:3, 4^(3:0)), 3))) {
    p <- 1 - cdf(case[[1]], case[[2]] - 1)
    inputs <- list(a = case[[1]], b = case[[1]], x = law("norm"))
    for (seed in 1:4) {
      fit <- mc_sensitivity(function(a, b, x) x + 100 * (a >= case[[2]]) * (b >= case[[2]]), inputs, seed = seed)
      expect_near(fit$estimate, indices_beside(c(100 * p, p), c(1e4, 1) * p * (1 - p), 1), 0.015)
    }
  }
})

test_that("one pair among many risks is found, and risks that only add up stay cheap", {
  inputs <- law("binom", 1, rep(0.01, 20))
  fit <- expect_silent(mc_sensitivity(function(x) 10 * x[, 1] + 100 * x[, 7] * x[, 18], inputs, seed = 1))
  exact <- matrix(0, 20, 2)
  exact[c(7, 18, 1), ] <- indices_beside(c(1, 0.01), c(1e4, 1) * 0.0099, 0.99)
  expect_near(fit$estimate, c(exact), 1e-4)
  fit <- expect_silent(mc_sensitivity(function(x) x %*% 1:20, inputs, seed = 1))
  expect_near(fit$estimate, rep((1:20)^2 / 2870, 2), 1e-6)
  expect_lt(fit$n_eval, 4e4)
})

test_that("intervals cover where no polynomial fits what the risks set off", {
  skip_on_cran()
  inputs <- list(a = risk(0.02), b = risk(0.01), u = law("unif"), x = law("norm"))
  model <- function(a, b, u, x) x + 150 * a * b * (u > 0.7)
  exact <- indices_beside(c(3, 0.01, 0.3), c(150^2 * 0.0196, 0.0099, 0.21), 1)
  ends <- vapply(1:60, function(seed) mc_sensitivity(model, inputs, n = 1e4, seed = seed)$conf_int, cbind(exact, 0))
  expect_gt(mean(ends[, 1, ] <= exact & exact <= ends[, 2, ]), 0.92)
  # A half-width is 3.1 times the median error if errors are normal.
  errors <- abs(ends[, 1, ] + ends[, 2, ] - 2 * exact) / 2
  expect_lt(median(ends[, 2, ] - ends[, 1, ]) / 2, 8 * median(errors))
  expect_lt(median(errors), 0.03)
})

test_that("risks under a copula are waited for, and a budget that is too small for them gets a warning", {
  tied <- law_joint(a = risk(0.025), c = risk(0.025), copula = copula("gaussian", 0.5))
  inputs <- list(tied = tied, b = risk(0.025), x = law("norm"))
  run <- function(...) mc_sensitivity(~ x + 100 * a * b, inputs, groups = list("tied"), seed = 1, ...)
  exact <- indices_beside(c(2.5, 0.025), c(1e4, 1) * 0.025 * 0.975, 1)
  expect_near(run(abs_tol = 0.05)$estimate, exact, 0.1)
  expect_warning(run(n = 2000), class = "quasimc_warning")
})

test_that("the weights undo the forcing, in the pilot and in the base points", {
  risks <- new_risks(law_joint(risk(0.01), law("norm"), law_discrete(c(0, 10, 1000), c(0.9, 0.099, 0.001))))
  rarest <- function(u) (u[, 1] > 0.99) * (u[, 3] > 0.999)
  runs <- c(512, 1024)
  pilot <- weighted_pilot(with_forced_runs(points_sobol(4096, 3, seed = 1), risks, runs, 1), risks, runs)
  expect_relative(c(mean(pilot$weights), mean(pilot$weights * rarest(pilot$u))), c(1, 1e-5), 0.01)
  proposal <- list(sets = rbind(c(TRUE, TRUE), c(TRUE, FALSE)), share = c(0.3, 0.2))
  points <- proposed_points(points_sobol(2^16, 7, seed = 1), risks, proposal)
  expect_relative(c(mean(points$weights), mean(points$weights * rarest(points$u[, c(1, 3, 6)]))), c(1, 1e-5), 0.02)
  expect_lte(max(points$weights), 2)
})

test_that("forced runs count in the budget, and give the same result when stopped, stored or shared", {
  calls <- 0
  model <- function(a, b, x) {
    calls <<- calls + length(a)
    abs(x) * (1 + 30 * a * b)
  }
  inputs <- list(a = risk(0.03), b = risk(0.02), x = law("norm"))
  run <- function(...) mc_sensitivity(model, inputs, vectorised = TRUE, seed = 1, ...)
  whole <- run(n = 6000)
  expect_identical(c(calls, whole$n_eval), c(6000, 6000))
  stopped <- suppressWarnings(run(n = 6000, max_time = 1e-9))
  expect_identical(mc_resume(unserialize(serialize(stopped, NULL)))$indices, whole$indices)
  local_workers()
  expect_identical(run(n = 6000, parallel = TRUE)$indices, whole$indices)
})
