normal <- law("norm")
chance <- function(..., rel_tol = 0.02) auto_probability(..., rel_tol = rel_tol, seed = 1)

test_that("it steers to a rare event in few evaluations", {
  expect_rare <- function(code, exact) expect_lt(expect_solved(code, exact, 0.02)$n_eval, 1.5e5)
  expect_rare(
    chance(function(r, s) r - s, law_joint(r = law("norm", 9), s = law("norm", 2)), upper = 0), pnorm(-7 / sqrt(2))
  )
  expect_rare(chance(rowSums, law_mvnorm(0, diag(6)), lower = 20), pnorm(-20 / sqrt(6)))
  expect_rare(chance(rowSums, do.call(law_joint, rep(list(law("exp")), 12)), upper = 2), pgamma(2, 12))
  # Six regions of failure, one for each end of each axis.
  expect_rare(
    chance(function(x) pmax(abs(x[, 1]), abs(x[, 2]), abs(x[, 3])), law_mvnorm(0, diag(3)), lower = 4.5),
    6 * pnorm(-4.5)
  )
})

test_that("dependent, conditional and discrete margins work", {
  tied <- law_joint(a = law("exp"), b = law("exp"), copula = copula("clayton", theta = 2))
  expect_solved(chance(function(a, b) cbind(a, b), tied, upper = qexp(1e-4), engine = "learn"), (2e8 - 1)^-0.5, 0.02)
  chain <- law_joint(a = normal, b = function(a) law("norm", a), c = function(b) law("norm", b))
  expect_solved(chance(function(a, b, c) c, chain, lower = 8), pnorm(-8 / sqrt(3)), 0.02)
  counts <- do.call(law_joint, rep(list(law("pois", 2)), 6))
  expect_solved(chance(rowSums, counts, lower = 32), ppois(31, 12, FALSE), 0.02)
  expect_solved(chance(identity, law("binom", 10, 0.5), lower = 3, upper = 5), sum(dbinom(3:5, 10, 0.5)), 1e-12)
})

test_that("on the line a narrow window is found, and bounds go by name", {
  expect_solved(chance(function(x) x^3, normal, lower = 8, upper = 8.0001), diff(pnorm(c(8, 8.0001)^(1 / 3))), 0.02)
  two <- function(x) cbind(a = x, b = x^2)
  expect_solved(chance(two, normal, lower = c(b = 1), upper = c(b = 4, a = 0)), pnorm(-1) - pnorm(-2), 0.02)
  expect_refused(chance(two, normal, lower = c(z = 1)), "among the outputs")
  expect_refused(chance(two, normal, lower = 1:3), "3 bounds")
  expect_refused(chance(two, normal, lower = 2, upper = 1), "at most")
  expect_refused(chance(two, normal), "Give `lower` or `upper`")
})

test_that("with no hit there is an upper bound, and with nothing else a lower one", {
  never <- function(...) auto_probability(function(x) rowSums(x^2), law_mvnorm(0, diag(4)), max_n = 2^16, seed = 1, ...)
  expect_warning(fit <- never(upper = -1), class = "quasimc_unseen")
  n <- fit$path$n_eval[fit$path$method == "sobol"]
  expect_equal(c(fit$estimate, fit$conf_int), c(0, 0, 1 - 0.05^(1 / n)))
  expect_false(fit$converged)
  expect_output(print(fit), "All the points fell")
  expect_warning(fit <- never(lower = -1), class = "quasimc_unseen")
  expect_true(fit$conf_int[1] < 1 && fit$conf_int[1] > 0.999 && fit$conf_int[2] == 1)
})

test_that("on the line too, the bound with no hit is that of the plain points", {
  for (input in list(normal, law("unif"), law("exp"))) {
    expect_warning(fit <- auto_probability(sin, input, lower = 2, seed = 1), class = "quasimc_unseen")
    n <- fit$path$n_eval[fit$path$method == "sobol"]
    expect_gte(n, 2^20)
    expect_equal(c(fit$estimate, fit$conf_int), c(0, 0, 1 - 0.05^(1 / n)))
  }
})

test_that("no row of a trace with no hit claims more than its points can", {
  expect_warning(fit <- auto_probability(sin, normal, lower = 2, seed = 1), class = "quasimc_unseen")
  expect_gt(nrow(fit$trace), 3)
  expect_true(all(fit$trace$lower == 0 & fit$trace$upper >= 1 - 0.05^(1 / fit$trace$n_eval)))
  expect_equal(min(fit$trace$upper), fit$conf_int[2])
})

test_that("a rule that is cut short with no hit gives a bound, not 0 plus or minus 0", {
  for (d in 1:2) {
    never <- function(max_n) {
      auto_probability(function(x) sin(rowSums(cbind(x))), law_mvnorm(0, diag(d)), lower = 2, max_n = max_n, seed = 1)
    }
    expect_warning(fit <- never(2^16), class = "quasimc_unseen")
    n <- fit$path$n_eval[fit$path$method == "sobol"]
    expect_equal(c(fit$estimate, fit$conf_int), c(0, 0, 1 - 0.05^(1 / n)))
    expect_output(print(fit), "All the points fell")
    expect_warning(fit <- never(2^10), class = "quasimc_unseen")
    expect_gte(fit$conf_int[2], 1 - 0.05^(1 / fit$n_eval))
  }
})

test_that("Gaussian boxes keep their relative accuracy far into the tails", {
  equal <- function(d) law_mvnorm(0, (1 + diag(d)) / 2)
  for (d in c(2, 10, 30)) expect_solved(chance(identity, equal(d), lower = 0, rel_tol = 2e-3), 1 / (d + 1), 2e-3)
  for (at in c(4, 25)) {
    # Given their common part, the variables are independent.
    given <- function(z) dnorm(z, log = TRUE) + 8 * pnorm(z - at * sqrt(2), log.p = TRUE)
    top <- optimize(given, c(0, 50), maximum = TRUE)
    scaled <- integrate(function(z) exp(given(z) - top$objective), top$maximum - 9, top$maximum + 9)
    exact <- scaled$value * exp(top$objective)
    expect_lt(expect_solved(chance(identity, equal(8), lower = at, rel_tol = 2e-3), exact, 2e-3)$n_eval, 1e5)
    expect_solved(chance(identity, equal(8), upper = -at, rel_tol = 2e-3), exact, 2e-3)
  }
  three <- law_joint(a = normal, b = normal, c = normal)
  fit <- chance(identity, three, lower = c(-1.281552, 7.089083, 0.5193308), upper = c(-1.200552, Inf, Inf))
  expect_relative(fit$estimate, 3.04783e-15, 2e-6)
  expect_relative(
    chance(identity, law("norm", 1, 2), lower = 67, upper = 67.1)$estimate, -diff(pnorm(-c(33, 33.05))), 1e-9
  )
  expect_identical(chance(identity, equal(2), lower = 1, upper = 1:2)$estimate, 0)
  # A singular law takes the general way.
  expect_solved(chance(identity, law_mvnorm(0, matrix(1, 2, 2)), lower = c(1, 2)), pnorm(-2), 0.02)
})
