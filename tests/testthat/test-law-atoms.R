# Poisson families with the habits of other packages' functions. The flags keep R's names.
# nolint start: object_name_linter.
qfuzzy <- qsmooth <- qroundup <- function(p, lower.tail = TRUE, log.p = FALSE) qpois(p, 3, lower.tail, log.p)
dfuzzy <- dsmooth <- droundup <- dbroken <- dmodified <- dadding <- function(x) dpois(x, 3)
pfuzzy <- pbroken <- pmodified <- function(q, lower.tail = TRUE, log.p = FALSE) ppois(q, 3, lower.tail, log.p)
psmooth <- function(q) pgamma(3, pmax(q + 1, 0), lower.tail = FALSE)
proundup <- function(q) ppois(ceiling(q), 3)
qbroken <- function(p, lower.tail = TRUE, log.p = FALSE) qpois(if (log.p) exp(p) else p, 3)
qmodified <- function(p) ifelse(p < dpois(0, 3), NaN, qpois(p, 3))
padding <- function(q, lower.tail = TRUE, log.p = FALSE) {
  p <- if (lower.tail) ppois(q, 3) else 1 - ppois(q, 3)
  if (log.p) log(p) else p
}
qadding <- function(p, lower.tail = TRUE, log.p = FALSE) {
  if (log.p) p <- exp(p)
  if (!lower.tail && any(p > 0 & p < 1e-15)) stop("The sum never gets there.")
  qpois(p, 3, lower.tail)
}
# nolint end

test_that("a counting law keeps its lower bound, whatever describes it", {
  skip_on_cran()
  custom <- law_custom(function(p) qpois(p, 3), function(q) ppois(q, 3))
  expect_near(mean(law_truncated(custom, 1)), 3.157187, 5e-7)
  laws <- list(
    custom, law_custom(function(p) qpois(p, 3)), law_custom(cdf = function(q) ppois(q, 3)),
    law("fuzzy"), law("smooth"), law("roundup"), law("broken"), law("modified"), law("adding"),
    law_mixture(list(custom, law("fuzzy")), 1:2), law_truncated(custom, 1), law_joint(k = custom)
  )
  for (law in laws) for (lower in c(1, 1.5, 2)) expect_cut(law, lower)
  expect_equal(draw(law_truncated(custom, 2, 2), 3, seed = 1), c(2, 2, 2))
})

test_that("so does a law on fractions", {
  halves <- law_custom(function(p) qpois(p, 3) / 2, function(q) ppois(2 * q, 3))
  for (law in list(halves, law_mixture(list(halves, halves), 1:2))) {
    for (lower in c(0.5, 0.7, 1)) expect_cut(law, lower, 0:60 / 2)
  }
  expect_near(mean(law_truncated(law_custom(cdf = function(q) ppois(2 * q, 3)), 0.5)), 1.5 / (1 - exp(-3)), 1e-6)
  fine <- law_custom(function(p) qpois(p, 100) / 8, function(q) ppois(8 * q, 100))
  expect_cut(fine, 101 / 8, 0:250 / 8, dpois(0:250, 100))
})

test_that("a fractional value among whole ones is not rounded away", {
  steps <- c(0.55, 0.6, 1)
  rare <- law_custom(function(p) (p > 0.55) / 2 + (p > 0.6) / 2, stepfun(0:2 / 2, c(0, steps)))
  expect_equal(cdf(rare, c(0.2, 0.5, 0.7)), steps[c(1, 2, 2)])
  expect_cut(rare, 0.5, 0:2 / 2, diff(c(0, steps)))
})

test_that("a law with some atoms keeps the one at its lower bound", {
  skip_on_cran()
  counts <- law_custom(function(p) qpois(p, 3), function(q) ppois(q, 3))
  mass <- ppois(0, 3, FALSE) + exp(-1)
  mixed <- list(law_mixture(list(counts, law("exp")), c(1, 1)), law_custom(cdf = \(q) (ppois(q, 3) + pexp(q)) / 2))
  for (law in mixed) {
    expect_near(cdf(law_truncated(law, 1), 1), dpois(1, 3) / mass, 1e-6)
    expect_near(mean(law_truncated(law, 1)), (3 + 2 * exp(-1)) / mass, 1e-6)
  }
  # This atom is too small for the trial to see.
  floored <- law_custom(function(p) pmax(qnorm(p), -3), function(q) pnorm(q) * (q >= -3))
  expect_near(cdf(law_truncated(floored, -3, 0), -3), 2 * pnorm(-3), 1e-12)
})

test_that("a family's tail is trusted as far as it is computed", {
  expect_near(mean(law("adding")), 3, 1e-10)
  expect_refused(law_truncated(law("adding"), 22), "too far out")
  expect_equal(quantile(law_truncated(law("fuzzy"), 200), 0.5), 200)
  expect_relative(density(law_truncated(law("fuzzy"), 50), 50), dpois(50, 3) / ppois(49, 3, FALSE), 1e-10)
})
