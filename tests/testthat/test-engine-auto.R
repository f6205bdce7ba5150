# A problem for each way in which the engine ends.
problems <- list(
  line = list(function(x) abs(x - 0.3)^-0.5, rel_tol = 1e-6),
  boxes = list(function(x, y) exp(-30 * (x - y)^2), rel_tol = 1e-7),
  sparse = list(function(x) sqrt(1 + rowSums(x)), d = 6, rel_tol = 1e-7),
  sample = list(function(x) rowSums(x) > 2, d = 5, rel_tol = 1e-2)
)
solve_problem <- function(problem, ...) do.call(auto_integrate, modifyList(c(problem, seed = 1), list(...)))

for (name in names(problems)) {
  whole <- solve_problem(problems[[name]])

  test_that(paste("a run that ends on the", name, "counts every evaluation, and has a plain state"), {
    calls <- new.env()
    counted <- problems[[name]]
    if (name != "boxes") counted[[1]] <- counting(problems[[name]][[1]], calls)
    fit <- solve_problem(counted, vectorised = TRUE)
    expect_identical(fit$estimate, whole$estimate)
    # Three trial points may be added, which show that it draws nothing.
    if (name != "boxes") expect_true((calls$rows - fit$n_eval) %in% c(0, 3))
    expect_identical(sum(fit$path$n_eval), fit$n_eval)
    expect_identical(fit$path$outcome[fit$path$method == fit$method], "converged")
    expect_identical(fit$engine, c(line = "rule", boxes = "rule", sparse = "sparse", sample = "sample")[[name]])
    stored <- unserialize(serialize(whole, NULL))
    stored$work <- work_of(stored)
    expect_true(all(rapply(stored$work$progress, is.atomic)))
    stored$work$job$integral$integrand$fun <- function(...) stop("evaluated again")
    expect_identical(mc_resume(stored)$trace, whole$trace)
  })

  test_that(paste("it gives one result on the", name, "however its work is cut or stopped"), {
    expect_identical(solve_problem(problems[[name]], max_time = 1e6)$trace, whole$trace)
    expect_warning(stopped <- solve_problem(problems[[name]], max_time = 1e-9), "max_time")
    expect_lt(stopped$n_eval, whole$n_eval)
    expect_identical(mc_resume(stopped)[c("estimate", "path")], whole[c("estimate", "path")])
    local_workers()
    expect_identical(solve_problem(problems[[name]], parallel = TRUE)$trace, whole$trace)
  })

  test_that(paste("it goes on from the", name, "to a tighter tolerance, or to a budget"), {
    tighter <- mc_resume(whole, rel_tol = problems[[name]]$rel_tol / 30)
    expect_true(tighter$converged && tighter$error <= problems[[name]]$rel_tol / 30 * tighter$estimate)
    expect_near(tighter$estimate, whole$estimate, 2 * whole$error)
    budgeted <- expect_silent(mc_resume(whole, n = 3 * whole$n_eval))
    expect_true(budgeted$n_eval <= 3 * whole$n_eval && budgeted$error <= whole$error)
    expect_refused(mc_resume(whole, n = 10), "at least")
  })
}

test_that("a rule that is cut short before it finds any mass says that its error is unknown", {
  expect_warning(fit <- auto_integrate(function(x) dnorm(x, 0.3, 1e-6), max_n = 200), class = "quasimc_unseen")
  expect_false(fit$converged)
  expect_output(print(fit), "its error is unknown")
  expect_solved(mc_resume(fit, rel_tol = 1e-8, max_n = 1e6), 1)
})

test_that("inside an integrand, where zeros alone get no warning, it still warns of max_n", {
  inner <- function(y) y + auto_integrate(function(x) dnorm(x, 0.3, 1e-6), max_n = 200)$estimate
  expect_match(capture_warnings(mc_integrate(inner, n = 32, vectorised = FALSE, seed = 1)), "max_n", all = FALSE)
})

test_that("max_n is never passed, and the warning says where the error lies", {
  expect_warning(
    fit <- auto_integrate(function(x) sin(1 / x), rel_tol = 1e-12, max_n = 2000, seed = 1), "lies near 0.0"
  )
  expect_lte(fit$n_eval, 2000)
  expect_solved(mc_resume(fit, rel_tol = 1e-3), 0.504067061906928, 1e-3)
  expect_warning(fit <- auto_integrate(function(x, y) x * y, max_n = 100, seed = 1), "max_n")
  expect_true(fit$n_eval <= 100 && fit$engine == "sample")
  expect_refused(auto_integrate(exp, max_n = 50, engine = "rule"), "too few")
})

test_that("the engine \"sample\" is the released estimator, and serves a function that draws", {
  f <- function(x) sqrt(rowSums(x))
  fields <- c("estimate", "std_error", "n_eval")
  expect_identical(
    auto_integrate(f, d = 5, engine = "sample", seed = 3)[fields], mc_integrate(f, d = 5, seed = 3)[fields]
  )
  for (noisy in list(function(x) x + runif(length(x)), function(x) if (x > 2) 0 else x + runif(1))) {
    set.seed(1)
    before <- .Random.seed
    expect_identical(expect_solved(auto_integrate(noisy, rel_tol = 0.02, seed = 1), 1, 0.02)$engine, "sample")
    expect_identical(.Random.seed, before)
    expect_refused(auto_integrate(noisy, engine = "rule"), "draws random numbers")
  }
})

test_that("where boxes stall, a sample that has learnt beats a plain one", {
  ball <- function(x) rowSums((x - 0.4)^2) < 0.1^2
  fit <- expect_solved(auto_integrate(ball, d = 3, rel_tol = 1e-3, seed = 1), 4e-3 * pi / 3, 1e-3)
  plain <- mc_integrate(ball, d = 3, n = fit$n_eval, seed = 1)
  expect_true(fit$kind_of_error == "standard" && fit$method != "sobol" && fit$std_error < plain$std_error / 1.5)
})

test_that("bad arguments are refused", {
  expect_refused(auto_integrate(exp, engine = "rules"), "must be one of")
  expect_refused(auto_integrate(rowSums, d = 16, engine = "rule"), "up to 15")
  expect_refused(auto_integrate(exp, look_at = 3), "must lie in the region")
  expect_refused(auto_integrate(function(x, y) x, look_at = 1:3), "a point of 2 coordinates")
  expect_refused(auto_integrate(function(x, y) x, look_at = c(x = 0, z = 0)), "names of `look_at`")
  tied <- law_joint(a = law("norm"), b = law("norm"), copula = copula("clayton", theta = 1))
  expect_refused(auto_expect(function(a, b) a, tied, look_at = 0:1), "copula")
  expect_refused(auto_integrate(exp, rel_tol = -1), "positive")
})

test_that("the result prints, transforms and plots", {
  fit <- solve_problem(problems$line)
  expect_output(print(fit), "adaptive Gauss-Kronrod rule\n +estimate +error\n.*tolerance was met")
  expect_output(print(summary(solve_problem(problems$sample))), "slower than another")
  expect_equal(unname(delta_method(fit, log)$error), fit$error / fit$estimate, tolerance = 1e-4)
  expect_identical(tidy(fit)$conf.high, fit$estimate + fit$error)
  bars <- drawn(plot(fit, type = "points"))[[1]]
  expect_near(bars$xmin[which.max(bars$ymax)], 0.3, 1e-3)
  falls <- drawn(plot(fit, type = "error"))[[1]]
  expect_equal(falls$y[nrow(falls)], log10(fit$error), tolerance = 1e-4)
  for (problem in problems) expect_s3_class(ggplot2::ggplot_build(plot(solve_problem(problem))), "ggplot_built")
  expect_refused(plot(solve_problem(problems$sample), type = "points"), "no points of its own")
  expect_refused(plot(mc_integrate(exp, n = 64), type = "work"), "estimate")
})
