test_that("formulas and integrals agree with each other to 1e-8", {
  cases <- list(
    list("binom", 1, 0.3), list("binom", 20, 0.3), list("pois", 7), list("geom", 0.2), list("unif", 2, 5),
    list("exp", 0.5), list("norm", 3, 2), list("weibull", 1.5, 2), list("weibull", 0.8), list("lnorm", 0, 0.5),
    list("gamma", 2, 3), list("beta", 2, 3), list("t", 9), list("chisq", 4), list("logis", 1, 2),
    list("nbinom", 3, 0.4), list("hyper", 5, 4, 3)
  )
  for (case in cases) {
    exact <- unlist(summary(do.call(law, case))[1:2])
    by <- function(prefix) function(x) do.call(paste0(prefix, case[[1]]), c(list(x), case[-1]))
    for (custom in list(law_custom(by("q")), law_custom(cdf = by("p")))) {
      expect_near(unlist(summary(custom)[1:2]), exact, 1e-8 * max(exact, 1))
    }
  }
  expect_near(unlist(summary(law_custom(density = dexp))[1:3]), 1, 1e-8)
})

test_that("a moment that does not exist is said not to", {
  for (cauchy in list(law("cauchy"), law_custom(qcauchy), law_custom(density = dcauchy))) {
    expect_warning(expect_identical(mean(cauchy), NaN), "does not exist", class = "quasimc_warning")
  }
  expect_warning(expect_identical(mean(law_custom(function(p) 1 / (1 - p))), Inf), "does not exist")
  for (student in list(law("t", 2), law_custom(density = function(x) dt(x, 2)))) {
    expect_identical(summary(student)$variance, Inf)
    expect_output(print(summary(student)), "variance does not exist")
  }
  expect_refused(mean(law_discrete(c("a", "b"), 1:2)), "no mean")
  expect_near(expect_silent(mean(law("t", 2))), 0, 1e-12)
})

test_that("the non-central t and F laws have the moments of their densities", {
  for (family in list(law("t", 9, ncp = 1.5), law("f", 3, 20), law("f", 3, 20, ncp = 2))) {
    moment <- function(k) suppressWarnings(integrate(function(x) x^k * density(family, x), -10, 150))$value
    expect_relative(unlist(summary(family)[c("mean", "variance")]), c(moment(1), moment(2) - moment(1)^2), 1e-4)
  }
})

test_that("rank statistics have the moments of their probabilities", {
  for (family in list(law("signrank", 9), law("wilcox", 4, 7))) {
    mass <- density(family, 0:45)
    expect_equal(c(mean(family), summary(family)$variance), c(sum(0:45 * mass), sum((0:45 - mean(family))^2 * mass)))
  }
})

test_that("the studentised range has the moments that are known in closed form", {
  # For two means it is sqrt(2) times the size of Student's t.
  pair <- summary(law("tukey", 2, 10))
  expect_relative(pair$mean, sqrt(2) * 2 * integrate(function(x) x * dt(x, 10), 0, Inf, rel.tol = 1e-10)$value, 1e-7)
  expect_relative(pair$variance + pair$mean^2, 2 * 10 / 8, 1e-7)
  expect_relative(mean(law("tukey", 3, Inf)), 3 / sqrt(pi), 1e-7)
  expect_identical(summary(law("tukey", 3, 2))$variance, Inf)
})

test_that("a quantile function that fails in its tail is not taken for a mean that does not exist", {
  holed <- law_custom(function(p) ifelse(p > 1 - 2^-22 & p < 1 - 2^-23.5, NaN, -log1p(-p)))
  expect_refused(mean(holed), "NaN")
})
