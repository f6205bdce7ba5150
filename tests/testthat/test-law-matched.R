matched_families <- c("norm", "lnorm", "gamma", "beta", "weibull", "logis", "unif")

test_that("each family gets the moments asked for", {
  for (family in matched_families) {
    for (sd in c(1e-3, 0.1, 0.35)) {
      own <- law_matched(family, mean = 0.4, sd = sd)
      expect_identical(own$family, family)
      moments <- auto_expect(function(x) cbind(x, (x - 0.4)^2), own, rel_tol = 1e-8, seed = 1)$estimate
      expect_relative(moments, c(0.4, sd^2), 1e-7)
    }
  }
  expect_equal(law_matched("weibull", 2, 2)$parameters, list(shape = 1, scale = 2))
  expect_relative(law_matched("weibull", 1, 1e-9)$parameters$shape, pi / sqrt(6) * 1e9, 1e-6)
  expect_equal(summary(law_matched("gamma", c(a = 1, b = 5), c(b = 2, a = 3)))$sd, c(a = 3, b = 2))
})

test_that("each family gets the quantiles asked for", {
  cases <- list(list(c(0.1, 0.6), c(0.025, 0.975)), list(c(0.5, 1e-6), c(0.9, 0.3)), list(c(0.8, 0.8001), c(0.5, 0.99)))
  for (family in c(matched_families, "cauchy")) {
    for (case in cases) {
      own <- law_matched(family, quantiles = case[[1]], probs = case[[2]])
      expect_relative(do.call(paste0("q", family), c(list(case[[2]]), own$parameters)), case[[1]], 1e-8)
    }
  }
})

test_that("it says when no member fits, and uses R's own family", {
  expect_refused(law_matched("beta", 0.5, 0.5), "No beta law.*under 0.5")
  expect_refused(law_matched("beta", 2, 0.1), "between 0 and 1")
  expect_refused(law_matched("lnorm", -1, 1), "No lnorm law.*positive")
  expect_refused(law_matched("cauchy", 0, 1), "no moments")
  expect_refused(law_matched("gamma", 1e-200, 1e200), "No gamma law")
  expect_refused(law_matched("gamma", quantiles = c(0, 1), probs = c(0.1, 0.9)), "positive")
  expect_refused(law_matched("norm", quantiles = c(2, 1), probs = c(0.1, 0.9)), "larger quantile")
  expect_refused(law_matched("norm", 1, quantiles = 1:2), "or else")
  expect_refused(law_matched("gama", 1, 1), "Did you mean `gamma`")
  qgamma <- function(p, shape, rate) p
  expect_equal(quantile(law_matched("gamma", 1, 1), 0.5), log(2))
})
