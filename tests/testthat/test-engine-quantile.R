five <- law("gamma", c(0.5, 1, 1.5, 2, 3))
gamma_shortfall <- function(p, shape) shape * pgamma(qgamma(p, shape), shape + 1, lower.tail = FALSE) / (1 - p)

test_that("the estimate is the order statistic of all replicates, also once most values are dropped", {
  probs <- c(0.001, 0.3, 0.5, 0.501, 0.99)
  f <- function(x) cbind(sum = rowSums(x), tied = floor(x[, 4]), mixed = pmax(x[, 5] - 3, 0))
  values <- as.list(mc_propagate(f, five, n = 2^18, seed = 1))[6:8]
  fit <- mc_quantile(f, five, probs = probs, n = 2^18, seed = 1)
  exact <- lapply(values, quantile, probs, type = 1)
  expect_identical(unname(fit$estimate), unlist(exact, use.names = FALSE))
  expect_identical(names(fit$estimate)[c(1, 9)], c("sum 0.1%", "tied 50.1%"))
  expect_lt(sum(lengths(fit$work$progress$state$pools)) / 3, 2^18 / 3)
  tail_mean <- function(x, p) weighted.mean(sort(x), pmin(pmax(seq_along(x) - length(x) * p, 0), 1))
  expect_relative(
    mc_shortfall(f, five, probs = probs, n = 2^18, seed = 1)$estimate,
    c(vapply(values, function(x) vapply(probs, tail_mean, 0, x = x), probs)), 1e-12
  )
})

test_that("intervals cover, and are narrower than those of random points", {
  skip_on_cran()
  probs <- c(0.5, 0.9, 0.99)
  cover <- function(estimator, exact, widths, ...) {
    ends <- vapply(1:200, function(seed) estimator(..., probs = probs, n = 4096, seed = seed)$conf_int, matrix(0, 3, 2))
    expect_gt(min(rowMeans(ends[, 1, ] <= exact & exact <= ends[, 2, ])), 0.9)
    expect_lt(max(apply(ends[, 2, ] - ends[, 1, ], 1, median) / 2 / widths), 1)
  }
  q <- qgamma(probs, 2)
  random <- 1.96 * sqrt(probs * (1 - probs) / 4096) / dgamma(q, 2)
  cover(mc_quantile, q, 0.8 * random, function(a, b) a + b, law("exp", c(a = 1, b = 1)))
  cover(mc_quantile, qexp(probs), 0.5 * 1.96 * sqrt(probs / (1 - probs) / 4096), identity, law("exp"))
  cover(mc_quantile, q, 1.4 * random, function(a, b) a + b, law("exp", c(a = 1, b = 1)), method = "random")
  cover(mc_shortfall, qexp(probs) + 1, 1.96 * sqrt((1 + probs) / (1 - probs) / 4096), identity, law("exp"))
})

test_that("every sampler works, and slices of midpoints reach the tail of the whole", {
  for (method in randomised) {
    fit <- suppressWarnings(mc_quantile(rowSums, five, probs = 0.9, n = 2^14, method = method, seed = 1))
    expect_covers(fit, qgamma(0.9, 8), 0.1)
  }
  fit <- mc_quantile(identity, law("exp"), probs = 0.99, n = 1600, method = "descriptive", seed = 1)
  expect_equal(fit$estimate, c(`99%` = qexp(0.99 - 0.5 / 1600)))
  plain <- mc_quantile(identity, law("unif"), n = 1024, method = sampler("sobol", scramble = FALSE))
  expect_identical(list(unname(plain$estimate), all(is.na(plain$conf_int))), list(c(51, 511, 972) / 1024, TRUE))
  large <- mc_quantile(identity, law("unif"), probs = 0.3, n = 2^21, method = "lhs", seed = 1)
  expect_identical(large$trace$n_eval, c(2^20, 2^21))
  expect_near(large$estimate, 0.3, 2e-6)
})

test_that("a tolerance is met, and the default is three digits", {
  fit <- expect_silent(mc_quantile(rowSums, five, probs = c(0.1, 0.9), abs_tol = 0.02, seed = 1))
  expect_true(fit$converged && max(abs(fit$conf_int - fit$estimate)) <= 0.02)
  expect_near(fit$estimate, qgamma(c(0.1, 0.9), 8), 0.02)
  expect_near(expect_silent(mc_quantile(identity, law("norm"), seed = 1))$estimate, qnorm(c(0.05, 0.5, 0.95)), 8e-4)
  expect_relative(expect_silent(mc_shortfall(rowSums, five, seed = 1))$estimate, gamma_shortfall(0.95, 8), 5e-4)
  expect_near(
    mc_quantile(function(x) rowSums(x) + 1e9, five, probs = 0.9, abs_tol = 0.02, seed = 1)$estimate - 1e9,
    qgamma(0.9, 8), 0.02
  )
})

test_that("counts give counts, an atom is shared, and a gap is told", {
  fit <- expect_silent(mc_quantile(rowSums, law("pois", c(2, 3, 5)), seed = 1))
  expect_identical(unname(cbind(fit$estimate, fit$conf_int)), matrix(qpois(c(0.05, 0.5, 0.95), 10), 3, 3))
  die <- law_discrete(1:6)
  expect_near(mc_shortfall(identity, die, probs = 0.75, seed = 1)$estimate, 17 / 3, 3e-3)
  expect_identical(mc_quantile(function(x) x > 1, law("norm"), seed = 1)$estimate, c(`5%` = 0, `50%` = 0, `95%` = 1))
  expect_warning(gap <- mc_quantile(identity, die, probs = 0.5, seed = 1), "gap", class = "quasimc_not_converged")
  expect_identical(list(gap$conf_int, gap$n_eval), list(c(3, 4), 2^20))
})

test_that("too few points, a tail with no mean, and a loss that never came all get a warning", {
  expect_warning(
    fit <- mc_quantile(exp, law("norm"), probs = 0.9999, n = 1024, seed = 1), "100,000", class = "quasimc_too_few"
  )
  expect_identical(list(fit$converged, fit$conf_int[2]), list(FALSE, Inf))
  expect_silent(mc_quantile(exp, law("norm"), probs = 0.9999, n = 2^17, seed = 1))
  expect_warning(mc_quantile(exp, law("norm"), probs = 1e-3, n = 1024, seed = 1), "10,000")
  expect_warning(mc_shortfall(identity, law("cauchy"), n = 2^14, seed = 1), class = "quasimc_heavy_tail")
  expect_silent(mc_shortfall(function(x) -abs(x), law("cauchy"), n = 2^14, seed = 1))
  expect_warning(mc_shortfall(function(x) x > 9, law("norm"), n = 1024, seed = 1), class = "quasimc_unseen")
  expect_refused(mc_quantile(identity, law("norm"), probs = 95), "probs\\[1\\]")
  expect_refused(mc_quantile(function(x) 1i * x, law("norm")), "complex")
  expect_refused(mc_quantile(function(x) cbind(x, x), law("norm"), probs = ppoints(600)), "1,024")
})

test_that("the result does not depend on how the work is cut, stopped, stored or shared", {
  run <- function(..., f = rowSums) mc_shortfall(f, five, probs = c(0.5, 0.99), seed = 1, ...)
  whole <- run(n = 2^17)
  expect_true(all(rapply(whole$work$progress, is.atomic)))
  expect_identical(mc_resume(unserialize(serialize(run(n = 2^16), NULL)), n = 2^17)$trace, whole$trace)
  expect_identical(mc_resume(suppressWarnings(run(n = 2^17, max_time = 1e-9)))$trace, whole$trace)
  left <- 1e5
  error <- expect_refused(
    run(n = 2^17, f = function(x) if ((left <<- left - nrow(x)) < 0) stop("late") else rowSums(x), vectorised = TRUE)
  )
  expect_covers(error$partial, gamma_shortfall(c(0.5, 0.99), 8))
  left <- Inf
  expect_identical(mc_resume(error)$trace, whole$trace)
  local_workers()
  expect_identical(run(n = 2^17, parallel = TRUE)$trace, whole$trace)
})

test_that("it is an estimate like any other", {
  fit <- mc_quantile(rowSums, five, probs = c(0.25, 0.75), n = 2^14, seed = 1)
  expect_output(print(summary(fit)), "quantiles by sobol.*25%.*75%")
  expect_equal(unname(confint(fit)), unname(fit$conf_int))
  expect_true(all(confint(fit, level = 0.99)[, 1] < fit$conf_int[, 1]))
  expect_covers(delta_method(fit, diff), diff(qgamma(c(0.25, 0.75), 8)))
  expect_identical(tidy(fit)$term, c("25%", "75%"))
  expect_length(drawn(plot(fit)), 3)
  shift <- 0
  moved <- mc_quantile(function(x) x + shift, law("unif"), probs = 0.5, n = 2^17, seed = 1)
  shift <- 0.3
  expect_refused(mc_resume(moved, n = 2^19), "has changed")
})

test_that("quantiles at several gaps end the run after about a million points", {
  expect_warning(fit <- mc_quantile(identity, law_discrete(1:10), probs = c(0.1, 0.3, 0.5, 0.9), seed = 1), "gap")
  expect_lte(fit$n_eval, 2^21)
})
