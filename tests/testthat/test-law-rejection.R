beta_density <- function(x) dbeta(x, 2, 2)

test_that("the values follow the density, at the expected acceptance", {
  x <- rejection_sample(beta_density, 2e4, law("unif"), bound = 1.5, seed = 1)
  expect_length(x, 2e4)
  expect_near(attr(x, "acceptance"), 2 / 3, 4 * sqrt(2 / 9 / 3e4))
  expect_gt(ks.test(x, "pbeta", 2, 2)$p.value, 1e-4)
})

test_that("a bound is found, for an unnormalised density in several dimensions", {
  cauchy <- law_joint(x = law("cauchy"), y = law("cauchy"))
  x <- rejection_sample(function(x, y) exp(-(x^2 + y^2) / 2), 1e4, cauchy, seed = 1)
  expect_relative(attr(x, "bound"), (2 * pi)^2 / exp(1), 2e-3)
  expect_gt(chisq.test(box_counts(pnorm(x), c(6, 6)))$p.value, 1e-4)
})

test_that("a wrong bound, an unbounded ratio and a missed target are refused", {
  expect_refused(rejection_sample(beta_density, 10, law("unif"), bound = 1.2), "point 0.5")
  expect_refused(rejection_sample(dcauchy, 10, law("norm")), "no bound")
  expect_refused(rejection_sample(function(x) dunif(x, 2, 3), 10, law("unif")), "0 of [0-9,]+ tries")
})
