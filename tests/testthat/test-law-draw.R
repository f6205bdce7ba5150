test_that("the descriptive sample of the thesis comes out", {
  values <- c(
    0.1025866, 0.3250379, 0.5753641, 0.8615658, 1.1956740, 1.5970154, 2.0996442, 2.7725887, 3.7942400, 5.9914645
  )
  x <- descriptive_sample(law("exp", rate = 0.5), 10, shuffle = FALSE)
  expect_near(x, values, 5e-8)
  expect_near(mean(x), 1.931518, 5e-7)
  shuffled <- descriptive_sample(law("exp", rate = 0.5), 10, seed = 1)
  expect_true(is.unsorted(shuffled))
  expect_identical(sort(shuffled), x)
})

test_that("the bias of midpoints is as published", {
  means <- vapply(c(7, 31, 101, 1009), function(n) mean(descriptive_sample(qexp, n)), 0)
  expect_near(means, c(0.951339, 0.988864, 0.996573, 0.999657), 5e-7)
})

test_that("every kind of law works with every sampler, in draw() and mc_expect()", {
  laws <- list(
    list(law("gamma", 3), 3), list(law_custom(density = function(x) x, lower = 0, upper = 3), 2),
    list(law_discrete(1:4, 1:4), 3), list(law_empirical(c(1, 2, 6)), 3), list(qexp, 1),
    list(law_mixture(list(law("norm"), law("pois", 4)), c(1, 1)), 2), list(law_truncated(law("exp"), 2), 3),
    list(law_mvnorm(1:2, diag(2) + 1), 3), list(law_joint(a = law("exp"), b = function(a) law("norm", a)), 2),
    list(law_joint(qexp, qunif, copula = copula("gumbel", 2)), 1.5)
  )
  for (case in laws) {
    for (method in randomised) {
      # Four standard errors of random points, for the largest variance here.
      expect_near(mean(rowSums(as.matrix(draw(case[[1]], 4096, method, seed = 1)))), case[[2]], 0.16)
      expect_near(mc_expect(rowSums, case[[1]], n = 4096, method = method, seed = 1)$estimate, case[[2]], 0.16)
    }
  }
})

test_that("the result is a vector, a matrix or a data frame, at any size", {
  for (n in c(0L, 1L, 3L)) {
    expect_identical(attributes(draw(law("exp"), n)), NULL)
    expect_identical(dim(draw(law_joint(qexp, qnorm), n)), c(n, 2L))
    frame <- draw(law_joint(a = law("exp"), b = law_discrete(c("x", "y"), 1:2)), n)
    expect_identical(lapply(frame, class), list(a = "numeric", b = "character"))
    expect_identical(nrow(frame), n)
  }
})

test_that("the origin never becomes a silent -Inf", {
  origin <- sampler("sobol", scramble = FALSE)
  tied <- law_joint(qnorm, qnorm, copula = copula("clayton", 2))
  for (unbounded in list(law("norm"), qnorm, law_custom(density = dnorm), law_mvnorm(0, diag(2)), tied)) {
    expect_refused(draw(unbounded, 4, origin), "skip.*scramble")
    expect_refused(mc_expect(function(x) rowSums(x > 0), unbounded, n = 4, method = origin), "skip.*scramble")
  }
  expect_identical(draw(law("exp"), 1, origin), 0)
})
