# Over 100 seeds: the shares that cover and that warn, and the median half-width over the median error.
singular_runs <- function(exact, ...) {
  runs <- vapply(1:100, function(seed) {
    fit <- suppressWarnings(mc_integrate(..., seed = seed))
    c(abs(fit$estimate - exact), diff(fit$conf_int) / 2, fit$heavy)
  }, numeric(3))
  list(covered = mean(runs[1, ] <= runs[2, ]), warned = mean(runs[3, ]), width = median(runs[2, ]) / median(runs[1, ]))
}

# Errors that are normal have a width of 3.1, and those of x^-0.5 need about twice that.
expect_honest <- function(..., warned = 0.1) {
  runs <- singular_runs(...)
  expect_gte(runs$covered, 0.93)
  expect_lte(runs$warned, warned)
  expect_lt(runs$width, 8)
}

test_that("singular ends are covered, at a fixed size and on the way to a tolerance", {
  arcsine <- function(x) 1 / sqrt(1 - x^2)
  expect_honest(pi, arcsine, -1, 1, n = 1024)
  expect_honest(pi, arcsine, -1, 1, rel_tol = 0.02)
  expect_honest(1, function(x) dbeta(x, 0.7, 0.7), abs_tol = 3e-3)
  expect_honest(-2, function(x) log(x * (1 - x)), n = 1024)
  expect_honest(2, function(x) x^-1.5, 1, Inf, n = 1024)
  expect_honest(2, function(x, y, z) (y + z) / sqrt(x), n = 1024)
})

test_that("a singular end is covered when a smooth part has all the extreme values", {
  expect_honest(27, function(x) 1 / sqrt(x) + 50 * x, n = 1024)
})

test_that("a pole inside the range is covered", {
  expect_honest(2 / 0.6, function(x) abs(x)^-0.4, -1, 1, n = 8192)
})

test_that("a power past 1/2 warns, and so does a divergence that the sample does not show", {
  expect_warning(mc_integrate(function(x) x^-0.7, n = 1024, seed = 1), class = "quasimc_heavy_tail")
  expect_warning(mc_integrate(function(x) 1e-3 / x + 50 * x, n = 1024, seed = 1), class = "quasimc_heavy_tail")
  expect_silent(mc_integrate(function(x) 1e-3 / sqrt(x) + 50 * x, n = 1024, seed = 1))
})

test_that("tails that are no power keep the ordinary floor", {
  has_wider_floor <- function(fit) {
    step <- last_step(fit)
    step$floor <- step$std_error <- 0
    allow_for_singularities(fit$work$job$plan, list(over_region = TRUE), fit$work$progress$state, step, FALSE)$floor > 0
  }
  for (seed in 1:5) {
    expect_false(has_wider_floor(mc_expect(cosh, law("norm"), n = 4096, seed = seed)))
    expect_false(has_wider_floor(mc_integrate(function(x, y, z) exp(3 * x * y * z), n = 4096, seed = seed)))
    expect_true(has_wider_floor(mc_expect(abs, law("t", 3), n = 4096, seed = seed)))
  }
})

test_that("the boundary is looked at once, and only if the sample hints at a singularity", {
  calls <- new.env()
  spare <- function(f) {
    fit <- mc_integrate(counting(f, calls), n = 2^14, vectorised = TRUE, seed = 1)
    calls$rows - fit$n_eval
  }
  expect_identical(c(spare(exp), spare(quarter_circle), spare(log)), c(0, 0, 8))
})

test_that("a resumed singular integral is the one that ran straight through", {
  f <- function(x) cbind(x^-0.4, x)
  resumed <- mc_resume(mc_integrate(f, n = 512, seed = 1), n = 8192)
  expect_equal(resumed$std_error, mc_integrate(f, n = 8192, seed = 1)$std_error, tolerance = 1e-9)
})

test_that("the fit of a tail finds the shape and the scale of a Pareto law", {
  fits <- cpp_fit_tails(extremes_of(cbind((1:2^14 - 0.5)^-0.3)), 2^14)
  # These values have no noise, so the correction for it shows as a bias, within the standard error.
  expect_near(fits[1:2, 2], c(0.3, 0.3), fits[3, 2])
  expect_lt(fits[1, 1], -0.9)
})
