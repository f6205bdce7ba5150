value_of <- function(f, ...) suppressMessages(mc_integrate(f, ..., n = 2^12, seed = 1)$estimate)

test_that("every way of writing an integrand gives the same value", {
  u <- points_sobol(512, 2, seed = 1)
  forms <- list(
    function(x) x[, 1] * x[, 2]^2, function(x, y) x * y^2, function(x) x[1] * x[2]^2, function(x) prod(x^(1:2)),
    function(x, y) if (x > 0) x * y^2 else 0, function(x) apply(x, 1, function(p) p[1] * p[2]^2),
    function(x) exp(log(x) %*% 1:2), function(x) exp(rowSums(log(x[, c(1, 2, 2)]))), function(x, y, k = 2) x * y^k,
    function(x) t(x) %*% matrix(c(0, 0, x[2], 0), 2) %*% x, function(x) rowSums(x[, 1:2]) * 0 + x[, 1] * x[, 2]^2,
    function(x, y) data.frame(x * y^2)[[1]]
  )
  for (f in forms) {
    expect_equal(unname(mc_integrate(f, d = 2, n = 512, replicates = 1, seed = 1)$estimate), mean(u[, 1] * u[, 2]^2))
  }
})

test_that("a function of one point is found out, even when its length is right", {
  expect_relative(value_of(function(x) x * min(10 - x, 10), 0, 10), 500 / 3, 1e-3)
  expect_relative(value_of(function(x) x * max(x, 0.99)), 0.495, 1e-3)
  expect_relative(value_of(function(x, y) x * sum(y)), 1 / 4, 1e-3)
  expect_relative(value_of(function(x) if (x > 0.5) 1 else 0), 1 / 2, 1e-3)
  expect_identical(value_of(function(x) 1), 1)
  expect_near(value_of(function(x) c(x[1], x[1] * x[2]), d = 2), c(1 / 2, 1 / 4), 1e-3)
  expect_near(value_of(function(x) rep(sum(x), 7), d = 3), rep(1.5, 7), 1e-3)
})

test_that("a function of matrices whose rows depend on each other gets one row at a time, with a warning", {
  expect_warning(value <- value_of(function(x) x[, 1] * max(x[, 2]), d = 2), "depends on the other points")
  expect_near(value, 1 / 4, 1e-4)
  expect_silent(mc_integrate(function(x) x[, 1] * pmax(x[, 2], 0), d = 2))
  expect_refused(value_of(function(x) rowSums(x[, 1:2]) * max(x[, 2]), d = 2), "depends on the other points")
})

test_that("a function with a meaning for matrices and another at a bare point is read as released, with a warning", {
  shares <- function(x) x / rowSums(as.matrix(x))
  expect_warning(value <- value_of(shares, d = 2), "gives different values.*vectorised = FALSE")
  expect_near(value, c(0.5, 0.5), 1e-3)
  expect_near(expect_silent(value_of(shares, d = 2, vectorised = TRUE)), c(0.5, 0.5), 1e-3)
  expect_near(expect_silent(value_of(function(x) rowSums(as.matrix(x)), d = 2)), 1, 1e-4)
  expect_near(expect_silent(value_of(function(x) rowSums(sapply(1:2, function(k) x[, k]^k)), d = 2)), 5 / 6, 1e-4)
})

test_that("a function that treats its argument as a list gets a data frame", {
  pair <- law_joint(a = law("norm", 1), b = law("exp", 0.5))
  data <- expand.grid(a = 1:3, b = 1:3)
  fit <- lm(a * b ~ a * b, data)
  product <- function(p) p$a * p$b
  expected <- mc_expect(function(a, b) a * b, pair, n = 4096, seed = 1)
  expect_covers(expected, 2)
  forms <- list(
    product, function(x) with(x, a * b), function(x) predict(fit, x), function(x) product(x),
    function(x) if (x$a > -99) x$a * x$b, function(x) do.call(function(b, a) a * b, x)
  )
  for (f in forms) expect_equal(expect_silent(mc_expect(f, pair, n = 4096, seed = 1))$estimate, expected$estimate)
  for (vectorised in c(TRUE, FALSE)) {
    expect_equal(mc_expect(product, pair, n = 4096, vectorised = vectorised, seed = 1)$estimate, expected$estimate)
  }
  a <- 100
  expect_covers(mc_expect(function(x) with(x, a^2), law_joint(a = law("norm")), seed = 1), 1)
})

test_that("`vectorised` skips the probe, and n is never exceeded", {
  calls <- new.env()
  for (vectorised in c(TRUE, FALSE)) {
    fit <- mc_integrate(counting(exp, calls), n = 1000, vectorised = vectorised)
    expect_identical(calls$rows, fit$n_eval)
    expect_lte(fit$n_eval, 1000)
  }
  expect_refused(value_of(function(x) 1, vectorised = TRUE), "vectorised = FALSE")
})

test_that("a function of one point with several outputs is not mistaken for a recycled vector", {
  for (k in 2:8) expect_near(value_of(function(x) x^(1:k)), 1 / (1:k + 1), 1e-4)
})

test_that("a function that draws once for each call is called for each point", {
  for (p in c(0.5, 0.9, 0.999)) {
    sizes <- NULL
    f <- function(x) (sizes <<- length(x)) * x * (runif(1) < p)
    suppressWarnings(mc_integrate(f, n = 64, replicates = 1))
    expect_identical(sizes, 1L)
  }
  expect_covers(mc_integrate(function(x) x * (runif(1) < 0.95), n = 4096, method = "random", seed = 1), 0.475)
  noisy <- function(x) x[, 1] + x[, 2] + rnorm(nrow(x)) - rnorm(nrow(x))
  expect_covers(mc_integrate(noisy, d = 2, n = 2^14, seed = 1), 1)
  expect_warning(value_of(function(x) x[, 1] * max(x[, 2]) + rnorm(nrow(x)), d = 2), "depends on the other points")
  expect_silent(mc_integrate(noisy, d = 2, n = 1024, seed = 1))
})

test_that("an estimator inside an integrand raises nothing", {
  inner <- function(y) mc_integrate(function(x) x * y, n = 64)$estimate
  expect_covers(expect_silent(mc_integrate(inner, n = 128, seed = 1)), 1 / 4)
  capped <- function(y) if (y > 0) mc_integrate(function(x) max(x, y), n = 64)$estimate
  expect_covers(expect_silent(mc_integrate(capped, n = 128, seed = 1)), 2 / 3)
})

test_that("predict() gets a data frame where a matrix would be read by position", {
  fit <- loess(Fertility ~ Agriculture + Examination, swiss)
  inputs <- law_joint(Examination = law("unif", 10, 20), Agriculture = law("unif", 25, 35))
  exact <- mean(predict(fit, as.data.frame(draw(inputs, 64, "sobol", seed = 1))))
  for (vectorised in c(NA, TRUE)) {
    found <- mc_expect(function(x) predict(fit, x), inputs, n = 64, replicates = 1, vectorised = vectorised, seed = 1)
    expect_equal(found$estimate, exact)
  }
})
