test_that("every unbiased sampler reaches a tolerance", {
  for (method in unbiased) {
    fit <- mc_integrate(function(x, y) exp(x + y), method = method, abs_tol = 0.004, seed = 1)
    expect_true(fit$converged)
    expect_lte(diff(fit$conf_int) / 2, 0.004)
    expect_covers(fit, (exp(1) - 1)^2)
  }
})

test_that("Keister's integral comes out over the whole space", {
  exact <- c(1.380388447043, 1.808186429264, 2.168309102165)
  for (d in 1:3) {
    expect_covers(
      mc_integrate(function(x) cos(sqrt(rowSums(x^2))) * exp(-rowSums(x^2)), -Inf, Inf, d = d, seed = 1),
      exact[d]
    )
  }
})

test_that("several outputs share the points, and keep their names", {
  fit <- mc_expect(function(x) cbind(mean = x, square = x^2, x > 1), law("exp"), rel_tol = 2e-3, seed = 1)
  expect_named(fit$estimate, c("mean", "square", "f3"))
  expect_covers(fit, c(1, 2, exp(-1)))
  expect_true(all(fit$conf_int[, 2] - fit$estimate <= 2e-3 * fit$estimate))
})

test_that("the limit on outputs counts those of the integrand, and not the columns that a reduction adds", {
  lines <- function(k) mc_integrate(function(x) outer(c(x), seq_len(k)), n = 64, antithetic = TRUE, seed = 1)
  expect_near(lines(1024)$estimate, 1:1024 / 2, 1e-9)
  expect_refused(lines(1025), "1,025 outputs")
})

test_that("the Asian call is priced, and principal components cut its variance", {
  times <- 1:12 / 12
  payoff <- function(w) exp(-0.05) * pmax(rowMeans(100 * exp(0.5 * w + rep(-0.075 * times, each = nrow(w)))) - 100, 0)
  fit <- mc_expect(payoff, law_brownian(times), n = 2^18, seed = 1)
  expect_near(fit$estimate, 13.121, 0.005)
  expect_gt(summary(fit)$variance_saved, 1000)
})

test_that("a result does not depend on the threads or the instruction set", {
  for (f in list(function(x) cbind(rowSums(x), x[, 1]^2), integrand("genz_gaussian", 6))) {
    for (method in c("sobol", "random")) {
      trace <- function() mc_integrate(f, d = 6, n = 3e5, method = method, seed = 1)$trace
      expect_same_on_paths(trace())
    }
  }
})
