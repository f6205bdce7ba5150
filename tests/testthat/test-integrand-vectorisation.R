normal <- law("norm")

# The same function, in a form whose code cannot be read: a method is found only as it runs.
hidden <- function(f) {
  function(x) predict(structure(list(f = f), class = "test_hidden"), x)
}
.S3method("predict", "test_hidden", function(object, x, ...) object$f(x))

singly <- function(f, ...) mc_expect(f, ..., vectorised = FALSE)$trace

test_that("a scalar max() that the trial points miss is found, with one message", {
  project <- law_joint(budget = law("norm", 125, 10), cost = law("norm", 100, 10))
  overrun <- function(budget, cost) cost + 5 * max(cost - budget, 0)
  told <- capture_messages(fit <- mc_expect(overrun, project, seed = 1))
  expect_length(told, 1)
  expect_match(told, "one point at a time.*pmax")
  expect_covers(fit, 101.094286, error_below = 0.03)
  expect_identical(fit$trace, singly(overrun, project, seed = 1))
  expect_silent(mc_expect(function(budget, cost) cost + 5 * pmax(cost - budget, 0), project, seed = 1))
})

test_that("products over data, recycled constants and scalar conditions have their values at one point", {
  withr::local_options(rlib_message_verbosity = "quiet")
  k <- rep(2.35 * sqrt(2), 3)
  dunnett <- function(z) (1 - prod(pnorm(k, z) - pnorm(-k, z))) * dnorm(z)
  expect_covers(mc_integrate(dunnett, -Inf, Inf, seed = 1), 0.04986841)
  expect_near(quadrature(dunnett, -Inf, Inf)$estimate, 0.04986841, 1e-7)
  y <- c(-1, 0, 0.5, 2)
  expect_covers(mc_integrate(function(m) prod(dnorm(y, m)) * dnorm(m), -Inf, Inf, seed = 1), 0.0010276578)
  expect_at <- function(f, law, exact) expect_covers(expect_no_warning(mc_expect(f, law, n = 2^14, seed = 1)), exact)
  expect_at(function(x) if (isTRUE(x > 2)) 0 else x, normal, -dnorm(2))
  expect_at(function(x) if (x > 2 && x < 2.5) 10 else x, normal, 10 * diff(pnorm(c(2, 2.5))) + diff(dnorm(c(2, 2.5))))
  expect_at(function(x) x > qnorm(c(0.95, 0.99)), normal, c(0.05, 0.01))
  expect_at(function(x) 1 + (pnorm(x, c(50, 60)) > 0.5) + (x > 0), normal, c(1.5, 1.5))
  expect_at(function(x) x > c(3, 4.5, 5), law_mvnorm(1:3, diag(3)), pnorm(-c(2, 2.5, 2)))
})

test_that("faults are found late in a run, where the code cannot be read", {
  withr::local_options(rlib_message_verbosity = "quiet")
  faults <- list(
    function(x) x + max(x - 3.5, 0), function(x) if (isTRUE(x < -3.5)) 99 else x,
    function(x) if (any(x > 3.5)) 0 else x, function(x) if (isTRUE(abs(x) < 1e-3)) 0 else 1 / (1 + x^2),
    function(x) if (any(x > 3.5) && length(x) > 1) stop("no block") else x, function(x) x * sqrt(1 - sum(x > 3.5) / 1.5)
  )
  for (f in faults) {
    fit <- suppressWarnings(mc_expect(hidden(f), normal, n = 2^14, seed = 1))
    expect_identical(fit$trace, suppressWarnings(singly(f, normal, n = 2^14, seed = 1)))
  }
})

test_that("a resumed run is checked as one run is, and throws away what came before", {
  withr::local_options(rlib_message_verbosity = "quiet")
  f <- hidden(function(x) x + 100 * max(x - 3.9, 0))
  whole <- suppressWarnings(singly(f, normal, n = 2^16, seed = 1))
  expect_equal(suppressWarnings(mc_resume(mc_expect(f, normal, n = 1024, seed = 1), n = 2^16))$trace, whole)
})

test_that("the points that are checked depend on the seed alone", {
  checked_points <- function(run) {
    points <- NULL
    run(function(x) {
      if (!is.matrix(x)) points <<- c(points, x[[1]])
      if (is.matrix(x)) rowSums(x) else x[[1]] + x[[2]]
    })
    sort(unique(points))
  }
  estimate <- function(f, n = 2^17, seed = 1, ...) mc_integrate(hidden(f), d = 2, n = n, seed = seed, ...)
  once <- checked_points(estimate)
  expect_true(length(once) > 128 && length(once) < 256)
  expect_identical(checked_points(function(f) estimate(f, max_time = 1e3)), once)
  expect_identical(checked_points(function(f) mc_resume(estimate(f, 2^11), n = 2^17)), once)
  expect_false(identical(checked_points(function(f) estimate(f, seed = 2)), once))
})

test_that("sound functions keep their blocks", {
  weights <- 1:3
  sound <- list(
    function(x) cos(9 * x %*% weights), function(x) suppressWarnings(ifelse(x[, 1] > 0.5, log(x[, 1] - 0.5), 0)),
    function(x) pmax(x %*% weights - 5, 0), function(x) apply(x, 1, max) / sum(weights), function(x) rowSums(x[, 1:2]),
    function(x) {
      shift <- max(x[, 1])
      exp(x[, 1] - shift) * exp(shift)
    }
  )
  for (f in sound) {
    calls <- new.env()
    expect_silent(mc_integrate(counting(f, calls), d = 3, n = 2^14, seed = 1))
    expect_gte(calls$largest, 2^10)
  }
})

test_that("bounds, controls, proposals, margins, densities, families and studies are checked too", {
  skip_on_cran()
  withr::local_options(rlib_message_verbosity = "quiet")
  # A window that no trial point meets.
  bump <- function(x) if (isTRUE(abs(x - 0.31) < 0.01)) 1 else 0 * x
  exact <- function(x) as.double(abs(x - 0.31) < 0.01)
  same <- function(call) expect_equal(call(bump), call(exact), tolerance = 1e-9)
  value <- function(...) mc_integrate(..., n = 4096, seed = 1)$estimate
  same(function(g) value(function(x, y) x * y, upper = list(1, function(x) 1 + g(x))))
  same(function(g) value(exp, control = control_variate(function(x) x + g(x), 0.52, coef = 1)))
  same(function(g) value(exp, proposal = law_custom(density = function(x) 1 + g(x), lower = 0, upper = 1)))
  same(function(g) draw(law_joint(a = law("unif"), b = function(a) law("norm", 9 * g(a))), 1000, seed = 1))
  same(function(g) draw(law_custom(function(p) p + g(p) / 1e3), 1000, seed = 1))
  same(function(g) rejection_sample(function(x) 1 + g(x), 1000, law("unif"), 2, seed = 1))
  same(function(g) mean(law_discrete(1:100, function(k) 1 + 50 * g(k / 100))))
  same(function(g) {
    qbumpy <- function(p, size) p + size * g(p)
    draw(law("bumpy", 1e-3), 1000, seed = 1)
  })
  same(function(g) quadrature(function(x) x + g(x), n = 1000)$estimate)
  same(function(g) compare_methods(function(x) x + g(x), c("sobol", "left"), 256, exact = 0.52, seed = 1)$mse)
  same(function(g) koksma_hlawka(function(x) x + g(x), 0.5)$variation)
})

test_that("functions from a grammar agree with a plain loop over the same points", {
  skip_on_cran()
  skip_if_not_installed("withr")
  outcomes <- vapply(1:100, grammar_outcome, "", n = 2048)
  expect_identical(which(!startsWith(outcomes, "agrees")), integer())
  expect_gt(sum(outcomes == "agrees, a message"), 5)
})

test_that("a list that is not the argument does not make a data frame of a point", {
  tools <- list(floor = function(x) max(x, 0))
  point <- law_joint(a = law("norm"))
  by_dollar <- mc_expect(function(a) tools$floor(a) + c(0, 1) * (a > 1), point, n = 4096, seed = 1)
  by_call <- mc_expect(function(x) do.call(max, list(x[1], 0)) + c(0, 1) * (x[1] > 1), point, n = 4096, seed = 1)
  exact <- dnorm(0) + c(0, pnorm(-1))
  expect_true(all(abs(by_dollar$estimate - exact) < 5 * by_dollar$std_error))
  expect_equal(unname(by_call$estimate), unname(by_dollar$estimate))
  expect_length(by_dollar$estimate, 2)
})

test_that("what a worker postpones is checked against the function that gave it", {
  f <- cube_integral(function(x) x[seq_along(x)]^2, list(), 1)$integrand
  control <- modifyList(f, list(fun = function(x) -x[seq_along(x)], label = "control"))
  x <- points_sobol(4096, 1, seed = 1)
  done <- check_apart(lapply(list(control, f), evaluate, x), NULL, NULL)
  expect_length(done$postponed, 2)
  corrections <- with_spot_checks(quiet = TRUE, function() {
    check_postponed(done, f)
    current_corrections()
  })
  expect_null(corrections$f$mode)
})
