test_that("resuming repeats no evaluation, and gives what one run gives", {
  calls <- new.env()
  for (method in c("sobol", "random", "halton")) {
    f <- counting(function(x) exp(x) + rnorm(length(x), sd = 1e-3), calls)
    resumed <- mc_resume(mc_integrate(f, n = 2^10, method = method, vectorised = TRUE, seed = 1), n = 2^16)
    expect_identical(calls$rows, 2^16)
    expect_identical(resumed$trace, mc_integrate(f, n = 2^16, method = method, vectorised = TRUE, seed = 1)$trace)
  }
  tight <- mc_integrate(exp, abs_tol = 1e-7, seed = 1)
  expect_identical(mc_resume(mc_integrate(exp, abs_tol = 1e-3, seed = 1), abs_tol = 1e-7)$conf_int, tight$conf_int)
  expect_covers(mc_resume(mc_integrate(exp, n = 160, method = "lhs", seed = 1), abs_tol = 1e-6), exp(1) - 1, 1e-6)
})

test_that("a stored estimate resumes in another process", {
  skip_on_cran()
  fit <- mc_expect(function(x, k) x^k, law("gamma", 2), k = 2, n = 2^10, seed = 1)
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  there <- callr::r(function(path) quasimc::mc_resume(readRDS(path), n = 2^14)$trace, list(path))
  expect_identical(there, mc_resume(fit, n = 2^14)$trace)
})

test_that("what cannot be resumed says why", {
  fit <- mc_integrate(exp, n = 1024, seed = 1)
  expect_refused(mc_resume(fit, n = 100), "at least the 1,024")
  expect_refused(mc_resume(fit, n = 4096, seed = 2), "`seed`")
  expect_refused(mc_resume(delta_method(fit, log), n = 4096), "no sample")
  expect_refused(
    mc_resume(mc_integrate(exp, n = 8, method = sampler("hammersley", scramble = FALSE)), n = 16),
    "cannot be extended"
  )
  expect_warning(mc_resume(fit, n = 1500), "nothing was added")
  expect_silent(mc_resume(fit, n = 2048))
})

test_that("an integrand that has changed since is noticed", {
  k <- 2
  fit <- mc_integrate(function(x) x^k, n = 1024, seed = 1)
  k <- 2.1
  expect_warning(mixed <- mc_resume(fit, n = 4096), "disagree", class = "quasimc_warning")
  expect_false(mixed$converged)
  k <- 2
  expect_silent(mc_resume(fit, n = 4096))
})
