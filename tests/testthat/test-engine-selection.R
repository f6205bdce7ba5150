test_that("a rule that is about to finish is not cut off by a sample", {
  rational <- function(x, y, z) 1 / ((1 + (x - 1)^2) * (1 + (y - 1)^2) * (1 + (z - 1)^2))
  expect_solved(auto_integrate(rational, seed = 1), (pi / 4)^3, 1e-7)
})

test_that("the default tolerance costs no more than a tighter one for less", {
  pole <- function(x, y) 1 / (1 - x * y)
  usual <- expect_solved(auto_integrate(pole, seed = 1), pi^2 / 6, 1e-6)
  expect_lt(usual$n_eval, 2 * auto_integrate(pole, rel_tol = 1e-6, seed = 1)$n_eval)
})

test_that("rules do not spend much on a jump that a sample settles", {
  triangle <- function(x, y) y > 0.2 & x > 0.1 & x + y < 0.9
  fit <- expect_solved(auto_integrate(triangle, seed = 1), 0.18, 1e-3)
  expect_lt(fit$n_eval, 3 * auto_integrate(triangle, engine = "sample", seed = 1)$n_eval)
})

test_that("a run that is cut short never gives an estimate that another method contradicts", {
  sliver <- function(x, y) y > 0.2 + 0.5 * x & y < 0.2 + 0.52 * x & x < 0.9
  for (max_n in 2^(13:17)) {
    fit <- suppressWarnings(auto_integrate(sliver, rel_tol = 1e-3, max_n = max_n, seed = 1))
    expect_near(fit$estimate, 0.0081, 2 * fit$error)
    expect_lt(fit$error, 0.004)
  }
})

test_that("an error carries the work done with no max_time, even in a pilot", {
  left <- 3000
  fragile <- function(x) if ((left <<- left - NROW(x)) < 0) stop("late") else sin(3000 * x)
  error <- expect_refused(auto_integrate(fragile, seed = 1), "late")
  expect_gt(error$partial$n_eval, 1000)
  left <- Inf
  expect_solved(mc_resume(error), (1 - cos(3000)) / 3000)

  left <- 1500
  peak <- function(x) if ((left <<- left - nrow(x)) < 0) stop("late") else exp(-rowSums((x - 30)^2))
  error <- expect_refused(auto_integrate(peak, -Inf, Inf, d = 4, vectorised = TRUE, seed = 1), "late")
  expect_true(is.na(error$partial$estimate) && error$partial$n_eval > 1000)
  left <- Inf
  expect_solved(mc_resume(error), pi^2, 1e-3)
})

test_that("max_time cuts a search short with an infinite error, and resuming gives the whole run", {
  searches <- list(
    function(...) auto_integrate(function(x) exp(-rowSums((x - 30)^2)), -Inf, Inf, d = 4, ...),
    function(...) auto_integrate(function(x) -2000 - rowSums(x^2), -Inf, Inf, d = 3, log_f = TRUE, ...),
    function(...) auto_expect(identity, law("norm"), log_weight = function(m) -50 * (m - 1)^2, ...),
    function(...) auto_probability(function(x) abs(x - 3), law("norm"), upper = 1e-3, ...)
  )
  for (search in searches) {
    warned <- capture_warnings(stopped <- search(max_time = 1e-9, seed = 1))
    expect_match(warned, "max_time", all = FALSE)
    expect_true(!stopped$converged && stopped$n_eval <= 100)
    expect_true(stopped$error[[1]] == Inf || diff(c(stopped$conf_int)) == 1)
    expect_identical(mc_resume(stopped)[c("estimate", "path")], search(seed = 1)[c("estimate", "path")])
  }
})

test_that("a stored result grows as its outputs do, and not as their square", {
  skip_on_cran()
  size <- function(outputs, ...) {
    waves <- as.function(alist(x = , 2 + cos(outer(rowSums(as.matrix(x)), seq_len(k) / k))), list2env(
      list(k = outputs), parent = baseenv()
    ))
    length(serialize(auto_integrate(waves, ..., seed = 1), NULL))
  }
  for (d in c(1, 3, 8)) expect_lt(size(1000, d = d), 5 * size(250, d = d))
  expect_lt(size(1000, d = 8, engine = "sample"), 5 * size(250, d = 8, engine = "sample"))
})
