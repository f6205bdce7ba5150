uniforms <- function(d, copula) do.call(law_joint, c(rep(list(law("unif")), d), list(copula = copula)))

test_that("each family has uniform margins and its Kendall's tau", {
  frank_tau <- function(theta) 1 - 4 / theta * (1 - integrate(function(t) t / expm1(t), 0, theta)$value / theta)
  cases <- list(
    list(3, copula("gaussian", cor = 0.5), 1 / 3), list(3, copula("t", cor = 0.5, df = 2), 1 / 3),
    list(4, copula("clayton", theta = 2), 0.5), list(3, copula("clayton", theta = -0.4), -0.25),
    list(4, copula("gumbel", theta = 4), 0.75), list(2, copula("gumbel", theta = 1), 0),
    list(2, copula("frank", theta = -5), -frank_tau(5)), list(2, copula("frank", theta = 0.5), frank_tau(0.5)),
    list(4, copula("frank", theta = 5), frank_tau(5)), list(3, copula("frank", theta = 0.5), frank_tau(0.5))
  )
  for (case in cases) {
    x <- draw(uniforms(case[[1]], case[[2]]), 1024, "sobol", seed = 1)
    tau <- cor(x, method = "kendall")
    expect_near(tau[upper.tri(tau)], case[[3]], 0.025)
    expect_near(apply(x, 2, sort), (1:1024 - 0.5) / 1024, 0.025)
  }
})

test_that("a Gaussian copula has its Spearman's rho with every sampler", {
  tied <- law_joint(law("exp"), law("norm"), copula = copula("gaussian", cor = -0.5))
  for (method in randomised) {
    x <- with_any_sampler(draw(tied, 2^15, method, seed = 1))
    expect_near(cor(x, method = "spearman")[1, 2], -0.482584, 0.018)
  }
})

test_that("extreme parameters stay finite, with uniform margins", {
  extremes <- list(
    copula("gaussian", cor = 1), copula("t", cor = 0.9999999, df = 0.001), copula("clayton", 1e8),
    copula("gumbel", 1e8), copula("frank", 1e8), copula("frank", 1e-12), copula("clayton", 1e-12)
  )
  laws <- c(
    lapply(extremes, uniforms, d = 3),
    list(uniforms(2, copula("frank", -1e8)), uniforms(2, copula("clayton", -1)))
  )
  for (tied in laws) {
    x <- draw(tied, 4096, "sobol", seed = 1)
    expect_true(all(x > 0 & x < 1))
    expect_near(apply(x, 2, sort), (1:4096 - 0.5) / 4096, 0.015)
  }
})

test_that("the density integrates to the distribution function, which the samples follow", {
  corner <- c(0.3, 0.6, 0.7)
  for (tie in list(copula("clayton", 0.5), copula("gumbel", 1.5), copula("frank", 4), copula("t", cor = 0.3, df = 5))) {
    tied <- uniforms(3, tie)
    inside <- mc_expect(function(x) colSums(t(x) <= corner) == 3, tied, n = 2^16, seed = 1)
    if (tie$family != "t") expect_covers(inside, cdf(tied, corner))
    # A copula's density may be unbounded at the origin, which this change of variable tames.
    mass <- mc_integrate(function(x) density(tied, x^2) * 8 * x[, 1] * x[, 2] * x[, 3], 0, sqrt(corner), seed = 1)
    expect_near(mass$estimate, inside$estimate, 0.004)
  }
})

test_that("parameters are checked against the number of margins", {
  expect_refused(uniforms(3, copula("clayton", -0.6)), "-0.5 for 3 margins")
  expect_refused(uniforms(3, copula("frank", -1)), "3 margins")
  expect_refused(uniforms(3, copula("gaussian", cor = diag(2))), "3 margins")
  expect_refused(uniforms(4, copula("gaussian", cor = -0.5)), "negative eigenvalue")
  expect_refused(copula("gumbel", 0.5), "at least 1")
  expect_refused(copula("t", cor = 0.5), "`df`")
})

test_that("rank correlations give the parameters that the formulas say", {
  parameter <- function(...) copula(...)$parameters[[1]]
  expect_equal(parameter("gaussian", kendall = 1 / 3), 0.5)
  expect_equal(parameter("gaussian", spearman = 6 / pi * asin(0.4)), 0.8)
  expect_equal(parameter("t", df = 4, kendall = -1 / 3), -0.5)
  expect_equal(parameter("t", 1e8, spearman = 6 / pi * asin(0.4)), 0.8, tolerance = 1e-6)
  expect_equal(c(parameter("clayton", kendall = 0.5), parameter("gumbel", kendall = 0.5)), c(2, 2))
  # From Nelsen's "An introduction to copulas", and from 12 times the integral of Gumbel's dependence function.
  expect_equal(parameter("clayton", spearman = 4 * pi^2 - 39), 1, tolerance = 1e-7)
  pickands <- integrate(function(t) (1 + (t^3 + (1 - t)^3)^(1 / 3))^-2, 0, 1, rel.tol = 1e-12)$value
  expect_equal(parameter("gumbel", spearman = 12 * pickands - 3), 3, tolerance = 1e-7)
  expect_equal(parameter("frank", kendall = -0.5), -5.7363, tolerance = 1e-5)
  for (family in c("clayton", "gumbel", "frank")) {
    expect_equal(parameter(family, spearman = 0), 0 + (family == "gumbel"))
  }
})

test_that("samples have the rank correlation that was asked for", {
  ties <- list(list("gaussian"), list("t", df = 1.5), list("clayton"), list("gumbel"), list("frank"))
  for (tie in ties) {
    for (rank in c(if (tie[[1]] != "gumbel") -0.6, 0.3, 0.95)) {
      tied <- law_joint(qunif, qunif, copula = do.call(copula, c(tie, spearman = rank)))
      expect_covers(mc_expect(function(u, v) 12 * u * v - 3, tied, n = 2^15, seed = 1), rank, 1e-3)
      tied <- law_joint(qexp, qnorm, copula = do.call(copula, c(tie, kendall = rank)))
      # Three standard errors of independent points.
      expect_near(cor(draw(tied, 1024, "sobol", seed = 1), method = "kendall")[2], rank, 0.06)
    }
  }
})

test_that("a matrix of rank correlations goes by name, and one that no copula has is refused", {
  ranks <- matrix(c(1, 0.7, 0, 0.7, 1, -0.3, 0, -0.3, 1), 3, dimnames = rep(list(c("c", "a", "b")), 2))
  tied <- law_joint(a = qexp, b = qnorm, c = qunif, copula = copula("gaussian", spearman = ranks))
  expect_near(cor(draw(tied, 2^14, "sobol", seed = 1), method = "spearman"), ranks[c(2, 3, 1), c(2, 3, 1)], 0.003)
  expect_refused(copula("gaussian", kendall = 1.45 * diag(3) - 0.45), "No copula.*kendall")
  expect_refused(copula("gaussian", spearman = 1.2), "spearman.*between -1 and 1")
  expect_refused(copula("gumbel", kendall = -0.2), "between 0 and 1")
  expect_refused(copula("gaussian", 0.5, spearman = 0.5), "only one")
  expect_refused(copula("frank", spearman = 0.5, kendall = 0.5), "only one")
  expect_refused(copula("t", kendall = 0.5), "df")
})

test_that("every family of margin has finite values in the far corners of every copula", {
  margins <- list(
    law("norm"), law("exp"), law("weibull", 2), law("gamma", 0.1), law("beta", 2, 3), law("t", 20), law("t", 0.5),
    law("chisq", 3), law("f", 4, 20), law("cauchy"), law("chisq", 3, ncp = 2), law("pois", 3), law_pert(8, 10, 20),
    law_triangular(1, 2, 5), law_truncated(law("gamma", 2), 1), law_mixture(list(law("gamma", 2), law("norm")), 1:2),
    law_custom(qlogis), law_custom(density = function(x) exp(-x^2)), law_discrete(1:6)
  )
  copulas <- list(
    copula("gaussian", 0.5), copula("t", 0.5, df = 4), copula("clayton", 3), copula("gumbel", 2), copula("frank", 5)
  )
  for (margin in lapply(margins, law_prepare)) {
    for (tie in copulas) {
      joint <- law_joint(a = law("unif"), b = margin, copula = tie)
      corners <- unname(as.matrix(expand.grid(rep(list(c(2^-53, 0.3, 1 - 2^-53)), joint$inputs))))
      expect_true(all(is.finite(law_map(joint, corners))), label = format(joint))
    }
  }
})

test_that("expectations and probabilities under a copula reach those corners", {
  for (tie in list(copula("gaussian", 0.5), copula("clayton", 2), copula("gumbel", 2), copula("frank", 2))) {
    joint <- law_joint(a = law("beta", 2, 3), b = law_pert(8, 10, 20), copula = tie)
    expect_relative(auto_expect(~ a + b, joint, rel_tol = 1e-4, seed = 1)$estimate, 0.4 + 34 / 3, 2e-4)
  }
  students <- law_joint(law("t", rep(20, 5)), copula = copula("t", cor = 0.5, df = 20))
  expect_covers(auto_probability(function(x) x, students, upper = 0, rel_tol = 0.01, seed = 1), 1 / 6)
})

test_that("the margins that a correlation matrix does not name are independent", {
  some <- matrix(c(1, 0.7, 0.7, 1), 2, dimnames = list(c("c", "a"), c("c", "a")))
  normal <- law("norm")
  for (tie in list(copula("gaussian", some), copula("t", some, df = 3), copula("gaussian", kendall = some))) {
    joint <- law_joint(a = normal, b = normal, c = normal, copula = tie)
    pair <- law_joint(a = normal, c = normal, copula = tie)
    x <- draw(joint, 2^14, "sobol", seed = 1)
    expect_near(cor(x[, "a"], x[, "c"]), cor(draw(pair, 2^14, "sobol", seed = 1))[1, 2], 0.01)
    # Under a t copula, variables that are only uncorrelated have correlated squares.
    expect_near(cor(x^2)["b", c("a", "c")], 0, 0.03)
    expect_equal(density(joint, x[1:5, ]), density(pair, x[1:5, -2]) * dnorm(x[1:5, 2]))
    fit <- mc_sensitivity(function(a, b, c) a + b, joint, groups = list(c("a", "c")), abs_tol = 0.02, seed = 1)
    expect_near(fit$estimate, 0.5, 0.04)
  }
  apart <- list(a = normal, b = normal, c = normal)
  expect_near(cor(impose_correlation(draw(apart, 500, seed = 1), some, seed = 1))[3, 1:2], c(0.7, 0), 0.05)
  expect_refused(law_joint(apart, copula = copula("gaussian", unname(some))), "their names")
})
