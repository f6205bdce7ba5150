test_that("a budget is split into 8 to 16 replicates that suit the sampler, and never exceeded", {
  for (n in c(8, 100, 1000, 1024, 77777)) {
    fit <- mc_integrate(exp, n = n, seed = 1)
    size <- fit$n_eval / fit$work$job$plan$replicates
    expect_true(fit$work$job$plan$replicates %in% 8:16 && log2(size) %% 1 == 0)
    expect_true(fit$n_eval <= n && fit$n_eval > n * 8 / 9)
    expect_identical(fit$converged, NA)
    expect_identical(mc_integrate(exp, n = n, method = "random")$n_eval, n)
  }
})

test_that("an unscrambled sampler, or one replicate, uses exactly n points and has no error bar", {
  plain <- sampler("faure", scramble = FALSE)
  for (fit in list(mc_integrate(exp, n = 1001, replicates = 1), mc_integrate(exp, n = 1001, method = plain))) {
    expect_identical(c(fit$n_eval, fit$std_error, fit$conf_int), c(1001, NA, NA, NA))
  }
  expect_equal(
    mc_integrate(exp, n = 70001, replicates = 1, method = "lhs", seed = 3)$estimate,
    mean(exp(points_lhs(70001, seed = 3)))
  )
})

test_that("a goal that cannot be served is refused, with the reason", {
  for (method in list("descriptive", "refined", sampler("sobol", scramble = FALSE))) {
    expect_refused(mc_integrate(exp, abs_tol = 0.1, method = method), "bias")
  }
  expect_refused(mc_integrate(exp, replicates = 1), "no error bar")
  expect_refused(mc_integrate(exp, n = 100, abs_tol = 0.1), "not both")
  expect_refused(mc_integrate(exp, n = 10, replicates = 11), "at least 11")
  expect_refused(mc_integrate(exp, n = 64, replicates = 4, method = sampler("sobol", scramble = FALSE)), "the same")
  expect_refused(mc_integrate(exp, abs_tol = 0), "positive")
})

test_that("descriptive points in one dimension are one design, as in the thesis", {
  waiting <- law("exp", 0.5)
  for (method in c("descriptive", "optimised")) {
    fits <- lapply(c(10, 31), function(n) expect_silent(mc_expect(identity, waiting, n = n, method = method)))
    expect_near(vapply(fits, coef, 0), c(1.931518, 1.977727), 1e-6)
    expect_identical(vapply(fits, `[[`, 0, "std_error"), c(NA_real_, NA_real_))
  }
  expect_output(print(fits[[1]]), "no error bar.*bias")
  expect_equal(mc_integrate(exp, n = 1000, method = "descriptive")$estimate, mean(exp(ppoints(1000))))
  squares <- mc_integrate(function(x, y) x^2 + y^2, n = 12, method = "descriptive", seed = 1)
  expect_equal(squares$estimate, 2 * mean(ppoints(12)^2))
})

test_that("replicates of midpoints that agree give a warning, and no error of 0", {
  outputs <- function(x, y) cbind(sum = x^2 + y, product = x * y, constant = 1)
  expect_warning(fit <- mc_integrate(outputs, n = 160, method = "descriptive", seed = 1), "\\(sum\\).*replicates = 1")
  expect_identical(is.na(fit$std_error), c(sum = TRUE, product = FALSE, constant = FALSE))
  expect_warning(mc_integrate(exp, n = 40, replicates = 4, method = "descriptive"), class = "quasimc_repeated")
})
