test_that("refined paths are Brownian motions at the halved times, and pass through their coarse paths", {
  domain <- levels_domain(law_joint(a = law("exp"), w = law_brownian(c(0, 0.5, 2)), z = law_brownian(1, "walk")))
  times <- times_at_level(c(0, 0.5, 2), 2)
  expect_equal(times, c(0:4 / 8, 0.5 + 1:4 * 0.375))
  d <- level_inputs(domain, 2)
  expect_equal(d, 1 + 8 + 4)
  # The map is linear in the normal scale, so unit vectors give the root of the covariance exactly.
  x <- level_points(domain, pnorm(diag(d)), 2)
  expect_equal(crossprod(x$fine$w), outer(times, times, pmin), tolerance = 1e-12)
  expect_equal(crossprod(x$fine$z), outer(1:4, 1:4, pmin) / 4, tolerance = 1e-12)
  expect_near(crossprod(x$fine$w, x$fine$z), matrix(0, 9, 4), 1e-14)
  expect_identical(x$coarse$w, x$fine$w[, c(1, 3, 5, 7, 9)])
  expect_identical(x$coarse$z, x$fine$z[, c(2, 4)])
  expect_identical(x$coarse$a, x$fine$a)
  expect_equal(x$fine$a, qexp(pnorm(diag(d)[, 1])))
})

test_that("earlier coordinates carry more of a path's variance", {
  domain <- levels_domain(law_brownian(1))
  share <- rowSums(level_points(domain, pnorm(diag(32)), 5)$fine^2)
  expect_true(all(diff(share) < 1e-12))
  expect_gt(share[1] / sum(share), 2 / 3)
})

test_that("a Brownian law that was stored without its times gives them", {
  law <- law_brownian(c(0.1, 0.25, 3))
  law$times <- NULL
  expect_identical(brownian_times(law), c(0.1, 0.25, 3))
})

test_that("a motion that cannot be refined is refused", {
  path <- law_brownian(1)
  f <- function(w, z) w[, 1]
  expect_refused(mc_multilevel(f, law_joint(w = path, z = path, copula = copula("gaussian", 0.5))), "copula cannot")
  expect_refused(mc_multilevel(f, list(w = path, z = law_joint(path, law("exp")))), "inside another margin")
  expect_refused(mc_multilevel(rowMeans, law_brownian(0)), "time after 0")
})
