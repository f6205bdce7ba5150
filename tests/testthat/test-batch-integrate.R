normals <- function(d) law("norm", numeric(d))

# Every integral converges with no warning, is within the tolerance, and has an error that covers the truth.
expect_rows <- function(code, exact, tolerance = 1e-8, scale = abs(exact)) {
  found <- expect_silent(code)
  expect_true(all(found$converged))
  expect_lt(max(abs(found$estimate - exact) / scale), tolerance)
  expect_true(all(found$error <= tolerance * scale))
  invisible(found)
}
integrals <- function(...) batch_integrate(..., details = TRUE)
expectations <- function(...) batch_expect(..., details = TRUE)

logistic_visits <- function(groups, size = 6) {
  withr::local_seed(1)
  visits <- data.frame(id = rep(seq_len(groups), each = size), x = rnorm(groups * size))
  visits$y <- rbinom(nrow(visits), 1, plogis(visits$x - 0.5 + 1.3 * rnorm(groups)[visits$id]))
  visits
}
logistic_terms <- function(p, visits, ...) {
  f <- function(z, x, y) dbinom(y, 1, plogis(p[1] + p[2] * x + exp(p[3]) * z), log = TRUE)
  batch_expect(f, law("norm"), each = visits, by = "id", log_f = TRUE, ...)
}

test_that("smooth integrals take about a hundred points on every kind of range", {
  a <- seq(0.1, 3, length.out = 300)
  found <- rbind(
    expect_rows(integrals(function(x, a) exp(a * x), -1, a, each = list(a = a)), (exp(a^2) - exp(-a)) / a),
    expect_rows(integrals(function(x, a) exp(-a * x), a, Inf, each = list(a = a)), exp(-a^2) / a),
    expect_rows(integrals(function(x, a) exp(a * x), -Inf, 1, each = list(a = a)), exp(a) / a),
    expect_rows(integrals(function(x, a) exp(-a * x^2), -Inf, Inf, each = list(a = a)), sqrt(pi / a)),
    expect_rows(expectations(function(z, a) cos(a * z), law("norm"), each = list(a = a)), exp(-a^2 / 2))
  )
  expect_lt(mean(found$n_eval), 150)
})

test_that("singular ends, far tails and heavy tails keep their relative accuracy", {
  a <- c(0.05, 0.3, 1, 7.5, 60, 125)
  expect_rows(integrals(function(t, a) t^(a - 1) * exp(-t), 0, Inf, each = list(a = a)), gamma(a))
  logged <- function(t, a) (a - 1) * log(t) - t
  large <- c(a, 150, 1e4)
  expect_rows(integrals(logged, 0, Inf, each = list(a = large), log_f = TRUE), lgamma(large), scale = 1)
  q <- seq(-37, 8, length.out = 1000)
  expect_rows(integrals(dnorm, -Inf, q), pnorm(q))
  b <- c(0.2, 0.5, 0.9, 2)
  expect_rows(integrals(function(x, b) sqrt(x) * (1 - x)^(b - 1), 0, 1, each = list(b = b)), beta(1.5, b))
  expect_rows(integrals(function(x, b) x^(-1 - b), 1, Inf, each = list(b = b)), 1 / b)
  expect_rows(integrals(function(x) sin(x) / x, c(0, -pi), c(Inf, pi)), c(pi / 2, 2 * 1.851937051982466))
})

test_that("jumps and kinks are found wherever they lie", {
  withr::local_seed(1)
  change <- runif(500, 0, 5)
  time <- runif(500, 1, 8)
  hazard <- function(t, change) ifelse(t < change, 0.1, 0.3)
  exact <- 0.1 * pmin(time, change) + 0.3 * pmax(time - change, 0)
  expect_rows(integrals(hazard, 0, time, each = list(change = change)), exact)
  rows <- list(at = runif(3000), size = 10^runif(3000, -6, 0))
  kinked <- function(x, at, size) exp(x) + size * abs(x - at)
  found <- integrals(kinked, 0, 1, each = rows)
  expect_lt(max(abs(found$estimate / with(rows, expm1(1) + size * (at^2 + (1 - at)^2) / 2) - 1)), 2e-8)
})

test_that("a narrow window that the first nodes have touched is not lost by the next method", {
  withr::local_seed(1)
  rows <- list(at = runif(1000, 0.1, 0.9), width = 10^runif(1000, -3, -2))
  found <- integrals(function(x, at, width) 1 + (abs(x - at) < width), 0, 1, each = rows)
  touched <- found$n_eval > min(found$n_eval)
  expect_gt(sum(touched), 100)
  expect_lt(max(abs(found$estimate - 1 - 2 * rows$width)[touched]), 1e-8)
})

test_that("a peak far from the origin is found, or its row is named", {
  withr::local_seed(1)
  rows <- list(mean = runif(100, -1e4, 1e4), sd = exp(runif(100, log(0.05), log(100))))
  warning <- expect_warning(found <- batch_integrate(dnorm, -Inf, Inf, each = rows), "was 0 at every point")
  expect_identical(warning$rows, which(abs(found - 1) > 1e-8))
  expect_lt(length(warning$rows), 25)
  expect_rows(integrals(dnorm, -Inf, Inf, each = rows, log = TRUE, log_f = TRUE), 0, scale = 1)
  m <- c(10, 40, 150, 300)
  expect_rows(integrals(function(x, m) dnorm(x) + dnorm(x, m), -Inf, Inf, each = list(m = m)), 2)
  expect_rows(integrals(function(x, m) dnorm(x) + dexp(10 * m - x), -Inf, 10 * m, each = list(m = m)), 2)
  expect_rows(expectations(function(z, k) z > k, law("norm"), list(k = c(5, 9, 20))), pnorm(-c(5, 9, 20)))
})

test_that("an integral that cancels converges, and abs_tol is not met on the flank of a peak", {
  expect_rows(integrals(function(x, k) sin(k * x), 0, 2 * pi, each = list(k = 1:5)), 0, 1e-10, scale = 1)
  m <- seq(20, 100, 5)
  expect_rows(integrals(dnorm, -Inf, Inf, each = list(mean = m), abs_tol = 1e-3), 1, 1e-3)
  k <- seq(1, 60, 0.5)
  expect_rows(expectations(function(z, k) 1 + cos(k * z), law("norm"), each = list(k = k)), 1 + exp(-k^2 / 2))
})

test_that("reversed, equal and missing limits give the negative, 0 and NA", {
  found <- batch_integrate(dnorm, c(1, 2, Inf, NA, 0, Inf), c(0, 2, Inf, 1, NaN, -Inf))
  expect_equal(found, c(0.5 - pnorm(1), 0, 0, NA, NA, -1))
  expect_identical(batch_integrate(identity, 1, 1, log_f = TRUE), -Inf)
  expect_error(batch_integrate(identity, 0, c(1, -1), log_f = TRUE), "reversed limits of integral 2")
})

test_that("a row's value does not depend on the others, and the generator is left alone", {
  withr::local_seed(1)
  rows <- data.frame(a = runif(2000, 0.1, 4), at = ifelse(runif(2000) < 0.1, runif(2000), 2))
  f <- function(x, a, at) x^a + (x > at)
  state <- .Random.seed
  whole <- batch_integrate(f, 0, 1, each = rows)
  expect_identical(.Random.seed, state)
  some <- c(1999, which(rows$at < 1)[1:3], 7)
  expect_identical(batch_integrate(f, 0, 1, each = rows[some, ]), whole[some])
})

test_that("groups are multiplied or added, named, and in order of first appearance", {
  withr::local_seed(1)
  sizes <- c(b = 1, a = 3, z = 40, c = 5000)
  counts <- data.frame(id = rep(names(sizes), sizes))
  counts$y <- rpois(nrow(counts), rep(c(1, 4, 0.2, 9), sizes))
  counts <- counts[c(1:2, sample(3:44), 45:5044), ]
  exact <- vapply(split(counts$y, counts$id)[unique(counts$id)], function(y) {
    lgamma(2 + sum(y)) + 2 * log(0.5) - (2 + sum(y)) * log(0.5 + length(y)) - sum(lfactorial(y))
  }, 0)
  rates <- law("gamma", 2, 0.5)
  found <- batch_expect(function(l, y) dpois(y, l, log = TRUE), rates, each = counts, by = "id", log_f = TRUE)
  expect_identical(names(found), c("b", "a", "z", "c"))
  expect_lt(max(abs(found - exact)), 1e-8)
  few <- counts[1:44, ]
  expect_rows(expectations(function(l, y) dpois(y, l), rates, each = few, by = few$id), exp(exact[1:3]))
})

test_that("a likelihood agrees with integrate(), and is smooth enough for finite differences", {
  visits <- logistic_visits(100)
  p <- c(-0.4, 0.9, 0.3)
  moment <- function(own, power) {
    inner <- function(z) prod(dbinom(own$y, 1, plogis(p[1] + p[2] * own$x + exp(p[3]) * z))) * dnorm(z) * z^power
    integrate(Vectorize(inner), -12, 12, rel.tol = 1e-12)$value
  }
  moments <- vapply(split(visits, visits$id), function(own) c(moment(own, 0), moment(own, 2)), c(0, 0))
  expect_lt(max(abs(logistic_terms(p, visits) - log(moments[1, ]))), 1e-10)
  # The derivative in the logarithm of the standard deviation is the posterior mean of z^2 - 1.
  slope <- sum(logistic_terms(p + c(0, 0, 1e-8), visits) - logistic_terms(p - c(0, 0, 1e-8), visits)) / 2e-8
  expect_equal(slope, sum(moments[2, ] / moments[1, ] - 1), tolerance = 1e-4)
  path <- vapply(0:40 / 500, function(step) sum(logistic_terms(p + step, visits)), 0)
  expect_lt(max(abs(diff(path, differences = 5))), 1e-9)
})

test_that("a fit by optim() has the estimates and standard errors of lme4", {
  skip_on_cran()
  skip_if_not_installed("lme4")
  visits <- logistic_visits(200)
  deviance <- function(p) -sum(suppressWarnings(logistic_terms(p, visits)))
  fit <- optim(c(0, 0, 0), deviance, method = "BFGS", hessian = TRUE)
  theirs <- lme4::glmer(y ~ x + (1 | id), visits, binomial, nAGQ = 25)
  expect_lt(max(abs(fit$par - c(lme4::fixef(theirs), log(lme4::getME(theirs, "theta"))))), 1e-3)
  expect_equal(sqrt(diag(solve(fit$hessian)))[1:2], unname(coef(summary(theirs))[, 2]), tolerance = 1e-3)
})

test_that("absurd parameters take a limited number of evaluations", {
  visits <- logistic_visits(30)
  for (p in list(c(-65, 242, 13.6), c(-13, 48, 2.7), c(1e5, 1, 1))) {
    found <- suppressWarnings(logistic_terms(p, visits, details = TRUE))
    expect_true(all(found$estimate <= 1e-12))
    expect_lt(max(found$n_eval), 5e4)
  }
  expect_warning(found <- logistic_terms(c(NaN, 0, 0), visits, details = TRUE), "not a finite number")
  expect_true(all(is.nan(found$estimate) & found$n_eval < 200))
})

test_that("laws of several variables meet their default tolerances", {
  a <- seq(-1, 1, length.out = 20)
  rows <- list(a = a)
  expect_rows(expectations(function(u, v, a) exp(a * u + v / 2), normals(2), rows), exp(a^2 / 2 + 1 / 8), 1e-5)
  expect_rows(expectations(function(z, a) pnorm(a + rowSums(z) / 2), normals(3), rows), pnorm(a / sqrt(1.75)), 1e-5)
  expect_rows(expectations(function(z, a) exp(a * rowMeans(z)), normals(6), rows), exp(a^2 / 12), 1e-3)
  expect_rows(expectations(function(z, a) 9 + a * rowMeans(z^2), normals(40), list(a = 1:2)), 10:11, 1e-3)
  mixed <- law_joint(u = law("unif"), g = law("gamma", 2))
  expect_rows(expectations(~ u^2 * exp(a * g / 3), mixed, rows), (1 - a / 3)^-2 / 3, 1e-5)
  kinked <- function(u, v, a) 100 + pmax(0.6 * u + 0.8 * v - a, 0)
  expect_rows(expectations(kinked, normals(2), rows), 100 + dnorm(a) - a * pnorm(-a), 1e-5)
})

test_that("several random effects give the likelihood of a linear mixed model", {
  withr::local_seed(1)
  for (d in c(2, 3, 5)) {
    data <- data.frame(id = rep(1:4, each = 7))
    data$design <- matrix(rnorm(28 * d), 28)
    data$y <- rowSums(data$design * matrix(rnorm(4 * d, 0, 2), 4)[data$id, ]) + rnorm(28, 0, 0.1)
    exact <- vapply(split(data, data$id), function(own) {
      variance <- tcrossprod(own$design) + diag(0.01, 7)
      -(mahalanobis(own$y, numeric(7), variance) + c(determinant(2 * pi * variance)$modulus)) / 2
    }, 0)
    f <- function(z, design, y) dnorm(y, rowSums(z * design), 0.1, log = TRUE)
    found <- expectations(f, normals(d), data, by = "id", log_f = TRUE)
    expect_rows(found, exact, if (d > 3) 1e-3 else 1e-5, scale = 1)
  }
})

test_that("the likelihood of two random effects is accurate, and has no steps where the rule changes", {
  visits <- logistic_visits(30)
  one <- function(s) logistic_terms(c(0, 1, log(s)), visits)
  two <- function(s) {
    f <- function(u, v, x, y) dbinom(y, 1, plogis(x + s * (0.6 * u + 0.8 * v)), log = TRUE)
    batch_expect(f, normals(2), visits, by = "id", log_f = TRUE)
  }
  errors <- vapply(seq(1, 1.2, 0.002), function(s) two(s) - one(s), numeric(30))
  expect_lt(max(abs(errors)), 1e-5)
  # A step of 1e-7 would put an error of 0.025 into a second derivative from optim().
  expect_lt(max(abs(diff(t(errors), differences = 2))), 1e-7)
})

test_that("a second mode of a group's integrand is not lost", {
  centres <- list(m = c(0.8, 1.5))
  f <- function(u, v, m) log(dnorm(u, 0.2, 0.1) * dnorm(v, 0, 0.1) + dnorm(u, -m, 0.1) * dnorm(v, m, 0.1))
  mass <- function(u, v) dnorm(u, 0, sqrt(1.01)) * dnorm(v, 0, sqrt(1.01))
  exact <- log(mass(0.2, 0) + mass(centres$m, centres$m))
  expect_rows(expectations(f, normals(2), centres, log_f = TRUE), exact, 1e-5, scale = 1)
  g <- function(z, m) log(dnorm(z, 0.2, 0.02) + dnorm(z, -m, 0.02))
  exact <- log(dnorm(0.2, 0, sqrt(1.0004)) + dnorm(centres$m, 0, sqrt(1.0004)))
  expect_rows(expectations(g, law("norm"), centres, log_f = TRUE), exact, scale = 1)
})

test_that("discrete variables are summed, also where the integrand lies far out in their tail", {
  a <- c(0.5, 2, 20)
  expect_rows(expectations(function(k, a) a^k, law("pois", 3), list(a = a)), exp(3 * (a - 1)))
  y <- c(0, 3, 20, 90)
  thinned <- function(n, y) dbinom(y, n, 0.5, log = TRUE)
  expect_rows(expectations(thinned, law("pois", 5), list(y = y), log_f = TRUE), dpois(y, 2.5, log = TRUE), scale = 1)
  both <- law_joint(g = law_discrete(c("x", "y"), c(0.3, 0.7)), z = law("norm"))
  expect_rows(expectations(function(g, z, a) (g == "x") * z^2 * a, both, list(a = a)), 0.3 * a)
})

test_that("one warning names the rows that fail, and the others keep their values", {
  f <- function(x, p, end) x^p + 0 * sqrt(end - x)
  rows <- list(p = c(1, -1, 2, 1, -2), end = c(1, 1, 1, 0.5, 1))
  warning <- expect_warning(found <- integrals(f, 0, 1, each = rows), class = "quasimc_not_converged")
  expect_match(conditionMessage(warning), "Rows 2 and 5: the integral seems to diverge")
  expect_match(conditionMessage(warning), "Row 4: the integrand is not a finite number")
  expect_identical(warning$rows, c(2L, 4L, 5L))
  expect_identical(found$converged, c(TRUE, FALSE, TRUE, FALSE, FALSE))
  expect_equal(found$estimate[c(1, 3, 4)], c(1 / 2, 1 / 3, NaN))
  powers <- list(a = c(0.5, 1), id = c("light", "heavy"))
  expect_warning(batch_expect(function(x, a) abs(x)^a, law("cauchy"), powers, by = "id"), "Group heavy:")
  expect_warning(batch_integrate(function(x) 0 * x, 0, 1:14), "9, 10 and 4 more")
})
