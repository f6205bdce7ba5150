test_that("independent margins take their own coordinates", {
  u <- points_sobol(64, 4, seed = 1)
  x <- draw(law_joint(a = law("exp"), qnorm, v = law_mvnorm(0, diag(2))), 64, "sobol", seed = 1)
  expect_equal(x, cbind(a = qexp(u[, 1]), x2 = qnorm(u[, 2]), v1 = qnorm(u[, 3]), v2 = qnorm(u[, 4])))
})

test_that("a joint law answers for its margins, by name", {
  pair <- law_joint(a = law("exp"), b = law("pois", 2))
  expect_equal(density(pair, data.frame(b = 3, a = 1)), dexp(1) * dpois(3, 2))
  expect_equal(cdf(pair, c(1, 3)), pexp(1) * ppois(3, 2))
  expect_equal(quantile(pair, 0.5), cbind(a = log(2), b = 2))
  expect_identical(mean(pair), c(a = 1, b = 2))
  expect_refused(law_joint(a = qexp, a = qexp), "named")
})

test_that("a named list of laws is their joint law", {
  laws <- list(a = law("norm", 1), b = function(a) law("norm", a))
  joint <- law_joint(a = laws$a, b = laws$b)
  expect_identical(draw(laws, 8, seed = 1), draw(joint, 8, seed = 1))
  expect_identical(draw(law_joint(laws), 8, seed = 1), draw(joint, 8, seed = 1))
  expect_covers(mc_expect(function(b, a) a * b, laws, seed = 1), 2)
  expect_refused(draw(unname(laws), 1), "each with a name")
  expect_refused(draw(list(mean = 0, sd = 1), 1), "holds laws")
})

test_that("the median is that of each margin", {
  expect_equal(median(law("exp")), log(2))
  expect_equal(median(law_joint(a = law("exp"), b = law("norm", 3))), c(a = log(2), b = 3))
  expect_identical(median(law_discrete(c("a", "b", "c"))), "b")
})

test_that("a number is a constant input", {
  for (inputs in list(law_joint(a = law("norm"), b = 3), list(a = law("norm"), b = law_matched("gamma", 3, 0)))) {
    expect_identical(draw(inputs, 4, seed = 1)[, "b"], rep(3, 4))
    expect_solved(auto_expect(function(a, b) a^2 * b, inputs), 3)
    expect_near(mc_sensitivity(function(a, b) a * b, inputs, seed = 1)$estimate, c(1, 0, 1, 0), 1e-6)
  }
  expect_equal(auto_expect(function(x, on) x * on, list(x = law("unif"), on = TRUE))$estimate, 0.5)
  expect_equal(mc_simulate(function(a, b) sum(b), list(a = law("norm"), b = 3), 10, seed = 1)$estimate, 30)
  expect_equal(mean(law_mixture(list(0, law("exp")), c(3, 1))), 0.25)
  expect_equal(mean(law_matched("lnorm", quantiles = c(2, 2), probs = c(0.1, 0.9))), 2)
  expect_refused(law_joint(a = law("norm"), b = Inf), "`b` must be a finite number")
  expect_refused(law_joint(a = law("norm"), b = 1:2), "`b` must be a law")
  expect_refused(law_matched("gamma", -1, 0), "mean is positive")
})
