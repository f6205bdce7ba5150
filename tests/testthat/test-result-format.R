stored <- readRDS(test_path("fixtures", "release-0.1.0.rds"))$stored

test_that("an estimate of format 1 is migrated to the layout of a new one", {
  fields <- function(x) list(sort(names(x)), sort(names(x$work$job$plan)), sort(names(x$work$progress$state)))
  sampled <- mc_integrate(exp, n = 64)
  for (old in stored[1:5]) expect_identical(fields(as_estimate(old, "x")), fields(sampled))
  simulated <- mc_simulate(mean, list(x = law("exp")), 2, runs = 2)
  expect_identical(fields(as_estimate(stored$simulated, "x"))[-2], fields(simulated)[-2])
})

test_that("it keeps every documented field, and answers every method", {
  for (old in stored) {
    expect_identical(old$format, 1L)
    expect_identical(documented(as_estimate(old, "x")), documented(old))
    expect_output(print(summary(old)), format_count(old$n_eval))
    expect_equal(as.vector(confint(old)), old$conf_int)
    expect_equal(c(vcov(old)), unname(old$std_error^2))
    expect_equal(unname(delta_method(old, function(m) 2 * m)$std_error), unname(2 * old$std_error))
    expect_identical(efficiency(old)$n_eval, old$n_eval)
    expect_gt(length(drawn(plot(old))), 1)
  }
})

test_that("its integrand is checked when it is resumed, and a wrong sample is thrown away", {
  old <- stored$bounded
  old$problem$callee$fun <- function(x, y) x * y + max(x - 0.999, 0)
  expect_message(resumed <- suppressWarnings(mc_resume(old, n = 2^14)), "one point at a time")
  expect_near(resumed$estimate, 1 / 8, 1e-4)
})

test_that("a function that format 1 took to need two rows is checked at bare points", {
  old <- stored$bounded
  old$problem$callee[c("fun", "needs_rows")] <- list(function(x, y) x * y + isTRUE(x > 0.9), TRUE)
  resumed <- suppressMessages(mc_resume(old, n = 2^14))
  expect_covers(resumed, 1 / 8 + (1 - 0.9^2) / 2)
})
