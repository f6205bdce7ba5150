test_that("compiled quantiles are within 1e-14 of R's, tails included, on every path", {
  p <- c(10^-(300:1), points_random(2e4, seed = 1), 1 - 2^-(2:53))
  cases <- list(
    list("unif", -3, 8), list("exp", 0.3), list("norm"), list("norm", 1, 2), list("lnorm", 2, 3),
    list("weibull", 2, 3), list("weibull", 0.4), list("weibull", 0.05), list("weibull", 40)
  )
  for (case in cases) {
    expected <- do.call(paste0("q", case[[1]]), c(list(p), case[-1]))
    through <- function() draw(do.call(law, case), length(p), function(n, d) p[seq_len(n)])
    x <- through()
    expect_true(all(abs(x - expected) <= 1e-14 * abs(expected)), label = toString(case))
    expect_same_on_paths(through())
  }
})

test_that("parameters reach the family, by name or in order", {
  expect_identical(quantile(law("hyper", m = 5, n = 4, k = 3), 1:9 / 10), qhyper(1:9 / 10, 5, 4, 3))
  expect_identical(quantile(law("gamma", 2, scale = 3), 0.3), qgamma(0.3, 2, scale = 3))
  expect_identical(cdf(law("pois", 3), c(1.99999999, 2)), ppois(1:2, 3))
  expect_equal(density(law("pois", 3), c(1.5, 2)), c(0, dpois(2, 3)))
})

test_that("a long vector comes back whole, and reaches a user's function in fixed pieces", {
  p <- 1:150000 / 150001
  expect_identical(quantile(law("hyper", 50, 40, 30), p), qhyper(p, 50, 40, 30))
  qlogged <- function(p) {
    sizes <<- c(sizes, length(p))
    qexp(p)
  }
  sizes <- NULL
  for (own in list(law_custom(qlogged), law("logged"))) {
    sizes <- NULL
    expect_identical(quantile(own, p), qexp(p))
    expect_equal(sizes[sizes > 1], c(2^16, 2^16, 150000 - 2^17))
  }
})

test_that("a user's family that drops values is refused, however late", {
  qdrop <- function(p) p[p < 0.99999]
  qhole <- function(p) sapply(p, function(p) if (p < 0.99999) p)
  for (own in list(law("drop"), law("hole"))) expect_refused(quantile(own, c(0.5, 0.999999)), "one number for each")
  expect_refused(law("tukey", 100, 5), "gives NaN")
})

test_that("a user's family is found, even if written for one number", {
  qtent <- function(p, top = 1) if (p < 0.5) top * sqrt(2 * p) else top * (2 - sqrt(2 - 2 * p))
  expect_equal(descriptive_sample(law("tent", top = 2), 2, shuffle = FALSE), c(sqrt(2), 4 - sqrt(2)))
})

test_that("a bad family or parameter is refused on construction, with the nearest name", {
  expect_refused(law("normal"), "`norm`")
  expect_refused(law("Exp"), "`exp`")
  expect_refused(law("exp", lambda = 2), "`rate`")
  expect_refused(law("norm", sd = -1), "not valid")
  expect_refused(law("gamma"), "shape")
  expect_refused(law("norm", mean = diag(2)), "`mean`")
  expect_refused(law("binom", 2.5, 0.5), "`size`")
  for (family in c("", "uit", "r", "uantile")) expect_refused(law(family), "no family")
})
