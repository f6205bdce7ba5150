risk <- function(p) law_joint(fire = law_discrete(0:1, c(1 - p, p)), base = law("norm", 100, 10))
loss <- function(fire, base) base + 2000 * fire

test_that("an outcome is rare if it stands apart", {
  expect_equal(rarest_outcome(risk(1e-3)), 1e-3)
  expect_equal(rarest_outcome(law_discrete(c(0, 100, 1000), c(0.9, 0.099, 0.001))), 0.001)
  expect_equal(rarest_outcome(law_discrete(c("safe", "lost"), c(0.999, 0.001))), 0.001)
  expect_equal(rarest_outcome(law("binom", 1, 1e-9)), 1e-9)
  expect_equal(rarest_outcome(law("pois", 0.01)), 1 - exp(-0.01))
  expect_equal(rarest_outcome(law_mixture(list(law("norm"), law("norm", 100)), c(999, 1))), 0.001)
  ordinary <- list(
    law("lnorm"), law("pois", 3), law_discrete(0:60, dpois(0:60, 3)), law_empirical(qnorm(ppoints(5000))),
    law_discrete(7), law("binom", 1, 0), law_mixture(list(law("norm"), law("norm", 1)), c(1, 1e-6))
  )
  expect_identical(vapply(ordinary, rarest_outcome, 0), rep(1, 7))
})

test_that("a run to a tolerance goes on until it has met a rare outcome", {
  claims <- law_discrete(c(0, 100, 1000), c(0.9, 0.099, 0.001))
  share <- 2000^2 * 0.005 * 0.995 / (2000^2 * 0.005 * 0.995 + 100)
  for (seed in 1:10) {
    expect_near(mc_shortfall(identity, claims, rel_tol = 0.02, seed = seed)$estimate, 118, 5)
    expect_near(mc_sensitivity(loss, risk(0.005), seed = seed)$estimate, rep(c(share, 1 - share), 2), 0.03)
  }
})

test_that("too few runs for one get a warning with the number to try", {
  expect_warning(mc_expect(loss, risk(1e-6), seed = 1), "1e-06.*2\\^25", class = "quasimc_too_few")
  expect_warning(fit <- mc_shortfall(loss, risk(1e-6), n = 1024, seed = 1), class = "quasimc_too_few")
  expect_false(fit$converged)
  expect_near(expect_silent(mc_sensitivity(loss, risk(1e-8), seed = 1))$estimate[1], 0.04 / 100.04, 1e-7)
  expect_warning(fit <- mc_sensitivity(loss, risk(1e-14), seed = 1), class = "quasimc_too_few")
  expect_false(fit$converged)
  expect_warning(table <- summary(mc_propagate(loss, risk(1e-6), seed = 1)), class = "quasimc_too_few")
  expect_output(print(table), "may\\s+miss")
  expect_silent(mc_quantile(loss, risk(1e-6), n = 1024, seed = 1))
  expect_silent(mc_expect(loss, risk(0.01), n = 2^15, seed = 1))
})
