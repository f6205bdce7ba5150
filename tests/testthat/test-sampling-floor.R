test_that("replicates of a step that happen to tie do not give an error of zero", {
  # Each replicate of 64 points has one beyond 1 - 1 / 64, and misses the last sliver.
  fit <- mc_integrate(function(x) x > 1 - 1 / 64 - 1e-5, n = 1024, seed = 1)
  expect_covers(fit, 1 / 64 + 1e-5, error_below = 0.002)
})

test_that("every unbiased sampler has the floor, and only a biased one speaks of bias", {
  step <- function(x) x > 1 - 1 / 64 - 1e-5
  for (method in c("sobol", "halton", "hammersley", "faure", "lattice", "kronecker", "lhs", "orthogonal")) {
    fit <- mc_integrate(step, n = 1024, method = method, seed = 1)
    expect_covers(fit, 1 / 64 + 1e-5, error_below = 0.004)
    expect_false(any(grepl("bias", capture.output(fit))), label = method)
  }
  expect_output(print(mc_integrate(~ step(.x) * .y, n = 1024, method = "descriptive", seed = 1)), "not the bias")
})

test_that("a jump that every replicate misplaces alike is covered, on top of a smooth part too", {
  skip_on_cran()
  unit <- law("unif")
  # A jump's floor is 1.15 / n of its height, and Student's factor is 2.13 to 2.31.
  expect_coverage(0.9, 3 / 1024, 0.999, function(x) x + (x > 0.501), unit, n = 1024)
  expect_coverage(0.9, 3 * 0.5 / 8192, 0.5001^2 / 2, function(x) x * (x < 0.5001), unit, n = 8192)
  expect_coverage(0.9, 3 * 10 / 2^14, 5.999, function(x, y) x + y + 10 * (x > 0.5001), law_joint(unit, unit), n = 2^14)
  # The far component has a point in each replicate with probability 1/2 or so: an error of 2 / n of its height.
  rare <- law_mixture(list(law("norm"), law("norm", 1000)), c(999, 1))
  expect_coverage(0.9, 6 * 1000 / 1e4, 1, identity, rare, n = 1e4)
})

test_that("skewed tails are covered, by intervals no wider than those of plain Monte Carlo", {
  skip_on_cran()
  plain <- function(n) 2.13 * sqrt(exp(2) - exp(1)) / sqrt(n)
  # Up to the smallest of n points, x^(-1/2) has a variance of about log(n).
  expect_coverage(0.9, 2.13 * sqrt(log(4096) / 4096), 2, function(x) 1 / sqrt(x), law("unif"), n = 4096)
  for (n in c(128, 512, 4096)) expect_coverage(0.93, plain(n), exp(0.5), exp, law("norm"), n = n)
  for (strata in list(stratify(3), stratify(c(0.9, 0.99), "optimal"))) {
    expect_coverage(0.93, plain(4096) / 2, exp(0.5), exp, law("norm"), n = 4096, strata = strata)
  }
})

test_that("a smooth integrand keeps its small error", {
  # Nested scrambling gives x the variance 1 / (12 m^3) on m points.
  errors <- vapply(1:30, function(seed) mc_integrate(identity, n = 2^16, seed = seed)$std_error, 0)
  expect_relative(mean(errors^2), 1 / (12 * 4096^3 * 16), 0.25)
  expect_lt(mc_integrate(exp, n = 2^16, method = sampler("sobol", order = 2), seed = 1)$std_error, 1e-9)
})

test_that("a jump inside a rare stratum counts at that stratum's weight", {
  fit <- mc_expect(function(x) x > 5, law("norm"), strata = stratify(pnorm(4.9), "optimal"), n = 1e4, seed = 1)
  expect_covers(fit, pnorm(-5), error_below = 0.5 * pnorm(-5))
})

test_that("a rare shock that has been seen often is no heavy tail, but a power is", {
  shock <- function(u, x) x + 100 * (u < 0.01) * rlnorm(length(u), -0.125, 0.5)
  for (seed in 1:5) {
    fit <- expect_silent(mc_expect(shock, list(u = law("unif"), x = law("exp")), n = 2^14, seed = seed))
    expect_covers(fit, 2, 0.1)
    expect_warning(
      mc_expect(function(u) runif(length(u))^-0.9, law("unif"), n = 2^14, seed = seed), class = "quasimc_heavy_tail"
    )
  }
})
