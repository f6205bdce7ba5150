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

test_that("a frame keeps integers, factors and logicals", {
  size <- factor(c("small", "large"), c("small", "large"))
  inputs <- list(
    count = law("pois", 3), die = law_discrete(1:6), price = law_discrete(c(10, 20)), size = law_discrete(size),
    late = law_discrete(c(FALSE, TRUE)), x = law("norm"), cut = law_truncated(law_discrete(1:6), 2),
    given = function(count) law("binom", count, 0.5)
  )
  for (n in c(0, 20)) {
    frame <- draw(inputs, n, seed = 1, frame = TRUE)
    expect_identical(
      unname(vapply(frame, class, "")),
      c("integer", "integer", "numeric", "factor", "logical", "numeric", "integer", "integer")
    )
  }
  expect_identical(levels(frame$size), levels(size))
  expect_equal(frame, draw(inputs, 20, seed = 1))
  expect_named(draw(law("exp"), 2, frame = TRUE), "x")
  expect_named(draw(law_mvnorm(0, diag(2)), 2, frame = TRUE), c("x1", "x2"))
  expect_type(draw(law("pois", 1e10), 2, frame = TRUE)$x, "double")
})

test_that("compiled draws allocate their result once", {
  skip_if_not(capabilities("profmem"))
  n <- 2^18
  laws <- list(
    law("unif"), law("norm"), law("gamma", 2), law_truncated(law("norm"), 0, 1), law_discrete(c(1, 4)),
    law_joint(a = law("norm"), b = law("exp")), law_mvnorm(c(a = 0, b = 1), diag(2) + 1), law_brownian(1)
  )
  for (law in laws) {
    log <- withr::local_tempfile()
    Rprofmem(log, threshold = 2 * n)
    x <- draw(law, n, seed = 1)
    Rprofmem(NULL)
    expect_length(grep("^[0-9]+ :", readLines(log)), 1)
    expect_identical(dim(x), if (law$variables > 1) c(262144L, 2L))
  }
})

test_that("a point where a table has no piece gets its exact quantile, and a sampler's own points are left alone", {
  # Near 0, the table of a half-normal law cannot keep twelve digits.
  half <- law_truncated(law("norm"), 0)
  expect_true(anyNA(law_prepare(half)$table$parameters))
  given <- cbind(c(2^-(1:40), ppoints(40000)))
  x <- draw(half, nrow(given), function(n, d) given[seq_len(n), , drop = FALSE])
  expect_near(x, qnorm(0.5 - given[, 1] / 2, lower.tail = FALSE), 1e-11)
  expect_identical(given, cbind(c(2^-(1:40), ppoints(40000))))
  u <- matrix(ppoints(8), 4)
  draw(law_mvnorm(1:2, diag(2)), 4, function(n, d) if (n == 4) u else matrix(0.5, n, d))
  expect_identical(u, matrix(ppoints(8), 4))
})

test_that("Latin points under a correlation get a warning whose advice stratifies every margin", {
  strata <- function(x) apply(ceiling(100 * x), 2, function(column) length(unique(column)))
  tied <- law_joint(u = law("unif"), v = law("unif"), copula = copula("gaussian", spearman = 0.6))
  expect_warning(x <- draw(tied, 100, "lhs", seed = 1), "impose_correlation", class = "quasimc_slip")
  expect_lt(strata(x)[["v"]], 100)
  apart <- expect_silent(draw(law_joint(u = law("unif"), v = law("unif")), 100, "lhs", seed = 1))
  expect_equal(strata(impose_correlation(apart, 0.6, seed = 1)), c(u = 100, v = 100))
  expect_warning(descriptive_sample(law_mvnorm(0, diag(2) + 1), 10), class = "quasimc_slip")
  expect_silent(draw(tied, 100, "sobol"))
  expect_silent(draw(law_mvnorm(0, diag(2)), 100, "lhs"))
  expect_silent(draw(law_joint(law("unif"), law("exp"), copula = copula("gaussian", 0)), 100, "lhs"))
})

test_that("an optimised design of discrete inputs repeats no row that it need not", {
  levels <- list(a = law_discrete(1:3), b = law_discrete(c("p", "q", "r")), c = law("binom", 1, 0.5))
  for (seed in 1:5) {
    for (n in c(12, 18, 36)) {
      rows <- draw(levels, n, "optimised", seed = seed)
      expect_identical(max(table(rows)), as.integer(ceiling(n / 18)))
      expect_equal(c(table(rows$a), table(rows$b), table(rows$c)), n / rep(3:2, c(6, 2)), ignore_attr = TRUE)
    }
  }
  expect_identical(anyDuplicated(mc_propagate(~ a + c, levels, n = 18, method = "optimised", seed = 1)[1:3]), 0L)
})
