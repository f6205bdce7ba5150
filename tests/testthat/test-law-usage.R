test_that("a distribution function keeps its reading, with a warning that gives both", {
  both <- "`qnorm`.*`function\\(u\\) pnorm\\(u\\)`"
  expect_warning(fit <- mc_expect(identity, pnorm, seed = 1), both, class = "quasimc_warning")
  expect_covers(fit, pnorm(1) + dnorm(1) - dnorm(0))
  expect_identical(expect_silent(mc_expect(identity, function(u) pnorm(u), seed = 1))$estimate, fit$estimate)
  expect_warning(law_joint(a = pexp), "`qexp`", class = "quasimc_slip")
  expect_warning(law_custom(function(x) stats::pgamma(x, 2)), "qgamma\\(p, 2\\)", class = "quasimc_slip")
  expect_warning(draw(dunif, 1), "density", class = "quasimc_slip")
  expect_warning(draw(ecdf(1:9 / 10), 1), "law_empirical", class = "quasimc_slip")
  qramp <- function(p) 2 * sqrt(p)
  pramp <- function(q) q^2 / 4
  expect_warning(draw(pramp, 1), "`qramp`", class = "quasimc_slip")
})

test_that("a refusal names the function that was probably meant", {
  expect_refused(mc_expect(identity, dnorm), "density.*`qnorm`")
  expect_refused(mc_expect(identity, rnorm), "random generator.*`qnorm`")
  expect_refused(law_joint(a = pt), "qt\\(p")
  expect_refused(law("pnorm"), "`norm`")
  expect_refused(law_truncated(pgamma, 1), "qgamma\\(p, \\.\\.\\.\\)")
  expect_refused(law_mixture(list(function(n) rpois(n, 3)), 1), "qpois\\(p, 3\\)")
})

test_that("quantile functions get no warning", {
  ppoint <- function(x) x^2
  sound <- list(
    qnorm, punif, sqrt, ppoint, function(p) qgamma(p, 2), function(p) pnorm(2 * qnorm(p)), function(p) pmax(p, 0.5),
    function(x) round(x, 1), function(x) pmin(x, 0.5), function(u) pbeta(u, 2, 3), approxfun(0:1, 2:3)
  )
  for (quantile in sound) expect_silent(draw(quantile, 2, seed = 1))
})

test_that("a density in the place of a law gets the call of law_custom() that works", {
  g <- function(x) sqrt(1 - x^2)
  error <- tryCatch(mc_integrate(g, proposal = function(x) 1.5 - x), quasimc_error = identity)
  advice <- sub(".*`(law_custom[^`]*)`.*", "\\1", gsub("\\s+", " ", conditionMessage(error)))
  expect_covers(mc_integrate(g, proposal = eval(str2lang(advice)), seed = 1), pi / 4)
  expect_refused(mc_expect(g, function(x) exp(-x)), "law_custom\\(density")
  # This one could be either, and keeps its meaning as a quantile function.
  expect_warning(fit <- mc_expect(identity, function(x) 2 * x, seed = 1), "like a density", class = "quasimc_slip")
  expect_covers(fit, 1)
  expect_silent(draw(function(p) 2 * p, 3))
  expect_silent(draw(function(x) -log(1 - x), 3))
  expect_silent(draw(function(x) qunif(x, 0, 2), 3))
})
