test_that("a law's plot shows its density, masses or distribution function", {
  curve <- drawn(plot(law("gamma", 3)))[[1]]
  expect_equal(curve$y, dgamma(curve$x, 3))
  masses <- drawn(ggplot2::autoplot(law("pois", 3)))[[2]]
  expect_equal(masses$y, dpois(masses$x, 3))
  curve <- drawn(plot(law("norm"), type = "cdf"))[[1]]
  expect_equal(curve$y, pnorm(curve$x))
  cloud <- drawn(plot(law_mvnorm(1:3, diag(c(1, 4, 9)))))[[1]]
  expect_near(c(mean(cloud$x), mean(cloud$y), sd(cloud$x), sd(cloud$y)), c(1, 2, 1, 2), 0.05)
  # A law with atoms and a continuous part has no density.
  curve <- drawn(plot(law_mixture(list(law("exp"), law("pois", 1)), 1:2)))[[1]]
  expect_equal(curve$y, (pexp(curve$x) + 2 * ppois(floor(curve$x), 1)) / 3)
})

test_that("a sample is set against a law in three ways, for every kind of value", {
  labelled <- list(law_discrete(c("z", "a"), 1:2), law_discrete(c(TRUE, FALSE), 1:2))
  for (target in c(list(law("exp"), law("binom", 5, 0.4)), labelled)) {
    x <- descriptive_sample(target, 60, seed = 1)
    expect_equal(max(drawn(plot_fit(x, target))[[1]]$y), 1)
    qq <- drawn(plot_fit(x, target, "qq"))[[2]]
    expect_equal(as.double(qq$x), as.double(qq$y))
    bars <- drawn(plot_fit(x, target, "histogram"))[[1]]
    expect_equal(sum(bars$y * if (target$discrete) 1 else bars$xmax - bars$xmin), 1, tolerance = 0.002)
  }
})

test_that("a quantile plot shows the generalised inverse", {
  curve <- drawn(plot(law("exp", 2), type = "quantile"))[[1]]
  expect_equal(curve$y, qexp(curve$x, 2))
  steps <- drawn(plot(law_discrete(1:4, c(2, 0, 1, 1)), type = "quantile"))[[1]]
  expect_equal(as.list(steps[c("xend", "x", "y")]), list(xend = c(0, 0.5, 0.75), x = c(0.5, 0.75, 1), y = c(1, 3, 4)))
  expect_identical(nrow(drawn(plot(law_discrete(c("b", "a")), type = "quantile"))[[2]]), 2L)
  expect_refused(plot(law_mvnorm(0, diag(2)), type = "quantile"), "one variable")
})
