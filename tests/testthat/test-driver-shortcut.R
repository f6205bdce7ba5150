# The same call in the loop in R alone.
without_shortcut <- function(f, lower = 0, upper = 1, d = NULL, ...) {
  options <- modifyList(lapply(formals(auto_integrate)[auto_options], eval), list(seed = 1, ...))
  integrate_plain_call(new_plain_call(f, list(), lower, upper, d, options), NULL)
}
took_shortcut <- function(fit) !is.null(fit$work[["call"]])

easy <- list(
  list(exp), list(dnorm, -Inf, Inf), list(function(x) x * dgamma(x, 3), 0, Inf), list(function(x) x^-0.5),
  list(function(x) x > 0.3, rel_tol = 1e-6), list(function(x) sin(50 * x), abs_tol = 1e-9, level = 0.5),
  list(function(x, y) exp(x * y), -1:0, 2), list(function(x) cos(rowSums(x)), d = 3, rel_tol = 1e-6),
  list(function(x) 1 / (4 + rowSums(x)), d = 4, rel_tol = 1e-6)
)

test_that("the shortcut gives what the loop in R gives, in every field that users read", {
  for (problem in easy) {
    quick <- do.call(auto_integrate, c(problem, seed = 1))
    slow <- do.call(without_shortcut, problem)
    expect_true(took_shortcut(quick) && !took_shortcut(slow))
    fields <- setdiff(names(slow), c("elapsed", "steps", "about", "work"))
    expect_identical(quick[fields], slow[fields])
    expect_identical(capture.output(print(quick)), capture.output(print(slow)))
    expect_identical(work_of(quick)$progress$state, slow$work$progress$state)
  }
})

test_that("the loop in R takes over without evaluating any point again", {
  calls <- new.env()
  disc <- counting(function(x) rowSums(x^2) < 1, calls)
  fit <- expect_solved(auto_integrate(disc, d = 2, rel_tol = 1e-7, vectorised = TRUE, seed = 1), pi / 4, 1e-7)
  expect_false(took_shortcut(fit))
  expect_lte(calls$rows, fit$n_eval + 3)
  expect_identical(fit$trace, without_shortcut(disc, d = 2, rel_tol = 1e-7)$trace)
})

test_that("a function that is not vectorised, or only seems to be, is still read one point at a time", {
  solve <- function(...) suppressMessages(auto_integrate(...))
  expect_solved(solve(function(x) if (x < 0.5) x else 1), 0.625)
  expect_solved(solve(function(x) 2), 2)
  expect_solved(solve(function(x) x * max(x, 0.5)), 1 / 16 + 7 / 24)
  expect_solved(solve(function(x) x / length(x)), 0.5)
  expect_solved(solve(function(x) sum(x^2), d = 3), 1)
  expect_solved(solve(function(x) x[order(-x)] * x), 1 / 3)
})

test_that("errors, warnings and several outputs reach the user as they do from the loop in R", {
  expect_refused(auto_integrate(function(x) stop("no such model")), "no such model")
  noisy <- function(x) {
    warning("rough data")
    x
  }
  expect_match(capture_warnings(fit <- auto_integrate(noisy)), "rough data")
  expect_equal(fit$estimate, 0.5)
  expect_solved(auto_integrate(function(x) cbind(a = x, b = x^2)), c(1 / 2, 1 / 3))
})

test_that("a seed leaves R's generator alone, and without one a call takes the same numbers either way", {
  set.seed(1)
  before <- .Random.seed
  auto_integrate(exp, seed = 1)
  expect_identical(.Random.seed, before)
  quick <- auto_integrate(exp)
  after <- .Random.seed
  set.seed(1)
  expect_identical(auto_integrate(exp, look_at = 0.5)$seed, quick$seed)
  expect_identical(.Random.seed, after)
})

test_that("a stored result of the shortcut is resumed, summarised and plotted", {
  stored <- unserialize(serialize(auto_integrate(function(x) abs(x - 0.3), rel_tol = 1e-3, seed = 1), NULL))
  expect_true(took_shortcut(stored))
  expect_solved(mc_resume(stored, rel_tol = 1e-12), 0.29, 1e-12)
  expect_output(print(summary(stored)), "Gauss-Kronrod")
  bars <- drawn(plot(stored, type = "points"))[[1]]
  expect_equal(range(bars$xmin, bars$xmax), 0:1)
})
