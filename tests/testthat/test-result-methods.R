fit <- mc_expect(function(x) cbind(mean = x, square = x^2), law("exp"), n = 4096, seed = 1)

test_that("intervals are Student's or Chebyshev's, at any level and for any output", {
  expect_equal(unname(confint(fit)), unname(fit$conf_int))
  expect_equal(c(confint(fit, "square", 0.99)), fit$estimate[[2]] + c(-1, 1) * qt(0.995, 15) * fit$std_error[[2]])
  expect_equal(c(confint(fit, 1, 0.96, "chebyshev")), fit$estimate[[1]] + c(-5, 5) * fit$std_error[[1]])
  expect_refused(confint(fit, "cube"), "`parm`")
  expect_equal(sqrt(diag(vcov(fit))), fit$std_error)
})

test_that("tables have a row for each output, and the trace ends at the result", {
  expect_named(tidy(fit), c("term", "estimate", "std.error", "conf.low", "conf.high"))
  expect_identical(as.data.frame(fit)$upper, unname(fit$conf_int[, 2]))
  expect_identical(utils::tail(fit$trace$estimate, 2), unname(fit$estimate))
  expect_identical(unique(fit$trace$n_eval), 2^(10:12))
})

test_that("the seed that is reported repeats the result", {
  first <- mc_integrate(exp, n = 256)
  expect_identical(mc_integrate(exp, n = 256, seed = first$seed)$estimate, first$estimate)
})

test_that("printing shows the digits that the error allows, and what the interval covers", {
  expect_snapshot({
    fit
    mc_expect(function(x, y) x * y, law_joint(qunif, qunif), n = 160, method = "descriptive", seed = 1)
    mc_integrate(exp, n = 100, method = sampler("halton", scramble = FALSE))
  })
})
