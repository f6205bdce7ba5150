test_that("an integrand that is never seen gives a warning, not zero with no error", {
  for (n in list(NULL, 1000)) {
    expect_warning(fit <- mc_expect(function(x) x > 6, law("norm"), n = n, seed = 1), class = "quasimc_unseen")
    expect_identical(list(fit$estimate, fit$std_error, fit$converged), list(0, NA_real_, FALSE))
  }
  expect_warning(mc_expect(function(x) x < 6, law("norm"), n = 1000, seed = 1), class = "quasimc_unseen")
  expect_silent(mc_expect(function(x) x > 2, law("norm"), n = 1000, seed = 1))
})

test_that("a spent budget gives a warning and the estimate so far", {
  expect_warning(
    fit <- mc_integrate(function(x, y) exp(x + y), abs_tol = 1e-12, max_n = 100, seed = 1),
    class = "quasimc_not_converged"
  )
  expect_true(!fit$converged && fit$n_eval <= 100)
  expect_covers(fit, (exp(1) - 1)^2, error_below = 0.1)
  expect_silent(mc_integrate(function(x, y) exp(x + y), abs_tol = 1, max_n = 100, seed = 1))
})

test_that("an integral that does not exist is never confident", {
  for (method in c("sobol", "random")) {
    for (seed in 1:5) {
      expect_warning(
        fit <- mc_integrate(function(x) 1 / x, rel_tol = 0.5, max_n = 2^16, method = method, seed = seed),
        class = "quasimc_heavy_tail"
      )
      expect_false(fit$converged)
      expect_warning(
        mc_expect(identity, law("cauchy"), n = 1e4, method = method, seed = seed),
        class = "quasimc_heavy_tail"
      )
      expect_silent(mc_integrate(function(x) 1 / (x + 0.1), rel_tol = 0.5, max_n = 2^16, method = method, seed = seed))
    }
  }
})

test_that("ordinary tails and rare payoffs raise no warning", {
  for (seed in 1:10) {
    expect_silent(mc_expect(function(x) cbind(exp(x), pmax(x - 2, 0), x > 2), law("norm"), n = 2^13, seed = seed))
  }
})

test_that("a small sample warns of a heavy tail, and seldom of a light one", {
  skip_on_cran()
  warned <- function(f) {
    mean(vapply(1:200, function(seed) suppressWarnings(mc_expect(f, law("norm"), n = 128, seed = seed))$heavy, NA))
  }
  expect_gt(warned(function(x) exp(2 * x)), 0.92)
  expect_lt(warned(function(x) x^2), 0.1)
})

test_that("a few large values that recur are no heavy tail", {
  expect_silent(fit <- mc_expect(identity, law_discrete(c(0, 1, 10), c(90, 9, 1)), n = 1e4, seed = 1))
  expect_covers(fit, 0.19)
})

test_that("skewed values whose moments all exist are not taken for an integral that does not", {
  skip_on_cran()
  run <- function(seed, power, n) {
    said <- ""
    fit <- withCallingHandlers(
      mc_expect(function(x) x^power, law("exp"), n = n, method = "random", seed = seed),
      quasimc_heavy_tail = function(warning) {
        said <<- conditionMessage(warning)
        invokeRestart("muffleWarning")
      }
    )
    list(said = said, covers = prod(fit$conf_int - gamma(power + 1)) < 0)
  }
  mild <- lapply(1:300, run, power = pi - 1, n = 1000)
  said <- vapply(mild, `[[`, "", "said")
  expect_lt(mean(nzchar(said)), 0.1)
  # The standard error of this share is 0.014.
  expect_gt(mean(vapply(mild, `[[`, NA, "covers")[!nzchar(said)]), 0.9)
  strong <- vapply(1:20, function(seed) run(seed, 4, 1000)$said, "")
  expect_match(strong, "too skewed.*n = 2\\^14")
  expect_false(any(grepl("not exist", c(said, strong))))
  expect_warning(mc_expect(function(x) exp(1.2 * x), law("exp"), n = 1000, seed = 1), "may not exist")
})
