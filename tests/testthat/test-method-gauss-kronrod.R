on_line <- function(...) auto_integrate(..., seed = 1)

test_that("the rule has the degree of Kronrod's, and the default gives eight digits", {
  fit <- expect_solved(on_line(function(x) 32 * x^31, rel_tol = 1e-2), 1, 1e-2)
  expect_near(fit$estimate, 1, 1e-14)
  fit <- expect_solved(on_line(function(x) 2 / (2 + sinpi(10 * x))), 2 / sqrt(3))
  expect_identical(
    fit[c("engine", "kind_of_error", "std_error")], list(engine = "rule", kind_of_error = "rule", std_error = NA_real_)
  )
  expect_equal(fit$conf_int, fit$estimate + c(-1, 1) * fit$error)
  expect_solved(on_line(exp, 1, 0), -expm1(1))
  expect_solved(on_line(identity, 1e9, 1e9 + 1), 1e9 + 0.5)
  expect_solved(on_line(identity, 0, 1e-20), 5e-41)
  expect_identical(
    on_line(exp, 1, 1)[c("estimate", "error", "converged")], list(estimate = 0, error = 0, converged = TRUE)
  )
})

test_that("singular ends, poles and slow tails are followed past the reach of doubles", {
  expect_lt(expect_solved(on_line(function(x) x^-0.9), 10)$n_eval, 500)
  expect_solved(on_line(function(x) -x^-0.9 * log(x)), 100)
  expect_solved(on_line(function(x) dbeta(x, 0.1, 0.1)), 1)
  expect_solved(on_line(function(x) 1 / sqrt(1 - x^2), -1, 1), pi)
  expect_solved(on_line(function(x) abs(x - 0.3)^-0.9), 10 * (0.3^0.1 + 0.7^0.1))
  expect_solved(on_line(function(x) abs(x - 1)^-0.5, 0, 2), 4)
  expect_solved(on_line(function(x) log(abs(x^2 - 2)), 0, 2), 2 * log(2) - 4 + 2 * sqrt(2) * asinh(1))
  expect_solved(on_line(function(x) x^-1.1, 1, Inf), 10)
  expect_solved(on_line(function(x) dgamma(x, 0.2), 0, Inf), 1)
  # A power that gives out is not extrapolated.
  expect_solved(on_line(function(x) 1 / sqrt(x + 1e-10)), 2 * (sqrt(1 + 1e-10) - 1e-5))
  expect_solved(on_line(function(x) x^-1.1 * (x < 1e12), 1, Inf), 10 - 10^-0.2)
})

test_that("jumps, kinks and narrow peaks are found wherever they lie", {
  places <- c(points_random(40, seed = 1), 1e-7, 0.25 + 1e-9, 1 - 1e-7)
  for (at in places) {
    expect_solved(on_line(function(x) 1 + (x > at), rel_tol = 1e-9), 2 - at, 1e-9)
    expect_solved(on_line(function(x) abs(x - at), rel_tol = 1e-9), (at^2 + (1 - at)^2) / 2, 1e-9)
    peak <- function(x) 1 + dcauchy(x, at, 1e-6)
    expect_solved(on_line(peak, rel_tol = 1e-3), 1 + diff(pcauchy(0:1, at, 1e-6)), 1e-3)
  }
  expect_solved(on_line(function(x) floor(exp(x)), 0, 3), 60 - lfactorial(20))
  expect_solved(on_line(function(x) sin(1000 * x)^2, -pi, pi), pi)
})

test_that("mass is found over many scales", {
  expect_solved(on_line(function(x) dnorm(x, 500, 50), -Inf, Inf), 1)
  expect_solved(on_line(function(x) dnorm(x, 5e4, 5e3), 0, Inf), 1)
  expect_solved(on_line(function(x) (dnorm(x) + dnorm(x, 500, 50)) / 2, -Inf, Inf), 1)
  expect_solved(on_line(function(x) (dcauchy(x) + dnorm(x, 1e14, 1e13)) / 2, -Inf, Inf), 1)
  expect_solved(on_line(function(x) dgamma(x, 2, 1e-4), 0, Inf), 1)
  expect_solved(on_line(function(x) dexp(x, 1e12), 0, Inf), 1)
  expect_solved(on_line(dnorm, -1e300, 1e300), 1)
  expect_solved(on_line(function(x) dunif(x, 3, 3.001), 0, 10, rel_tol = 1e-8), 1)
  expect_solved(on_line(function(x) 1 + dnorm(x, 0.123, 1e-7), look_at = 0.123), 2)
  expect_warning(fit <- on_line(function(x) 0 * x), "look_at", class = "quasimc_unseen")
  expect_false(fit$converged)
})

test_that("scrambled points catch a peak that no node has seen", {
  # It is 0 at every node of the first panels, and a sixtieth of the range wide.
  hidden <- function(x) 1 + (abs(x - 0.1343) < 0.0083)
  fits <- lapply(1:20, function(seed) auto_integrate(hidden, seed = seed))
  expect_near(vapply(fits, coef, 0), 1.0166, 1e-8)
})

test_that("values that are not finite do no harm unless they cover a stretch that matters", {
  expect_solved(on_line(function(x) exp(-x) * dnorm(x), -Inf, Inf), exp(0.5))
  expect_solved(on_line(function(x) -dnorm(x) * log(dnorm(x)), -Inf, Inf), log(2 * pi * exp(1)) / 2)
  expect_solved(on_line(function(x) x^3 / (exp(x) - 1), 0, Inf), pi^4 / 15)
  expect_solved(on_line(function(x) sin(x - 0.125) / (x - 0.125), -0.875, 1.125), 2 * 0.946083070367183)
  expect_solved(on_line(function(x) (exp(x) - 1 - x) / x^2), sum(1 / (1:20 * factorial(2:21))), 1e-6)
  expect_solved(on_line(function(x) if (any(x > 1e9)) stop("too far") else dexp(x), 0, Inf, vectorised = TRUE), 1)
  expect_refused(on_line(function(x) sqrt(1 - x^2), -1, 2), "NaN or NA on a whole part of the region, from about 1 to")
  expect_refused(on_line(function(x) log(x) * dnorm(x), -Inf, Inf), "whole part")
  expect_refused(on_line(function(x) (1e7 - x)^0.5 / x^1.5, 1, Inf), "whole part")
})

test_that("a divergent integral says so, and where", {
  expect_divergent(on_line(function(x) 1 / x), "pole near 0\\.")
  expect_divergent(on_line(function(x) 1 / (x - 0.3)), "pole near 0.3")
  expect_divergent(on_line(tan, 0, 2), "pole near 1.5708")
  expect_divergent(on_line(function(x) x * dcauchy(x), -Inf, Inf), "tail does not fall")
  # Its denominator overflows at 1e51, which is no end to the tail.
  expect_divergent(on_line(function(x) x^5 / (1 + x^6), 0, Inf), "towards Inf")
  expect_divergent(on_line(function(x) 1 / (x * log(x)), 2, Inf), "towards Inf")
  expect_divergent(on_line(exp, 0, Inf), "overflows")
  expect_divergent(on_line(function(x) cbind(1 / x, x)), "diverges")
  expect_warning(fit <- on_line(function(x) 1 / (x * log(x)^2), 2, Inf), "falls too slowly")
  expect_near(fit$estimate, 1 / log(2), fit$error)
})

test_that("cancellation ends at rounding level, and a tolerance below that is not claimed", {
  fit <- expect_silent(on_line(function(x) x * dnorm(x), -Inf, Inf, rel_tol = 1e-6))
  expect_true(fit$converged && abs(fit$estimate) <= fit$error && fit$error < 1e-14)
  expect_output(print(fit), "cancels to 0")
  expect_warning(fit <- on_line(exp, rel_tol = 1e-18), "rounding", class = "quasimc_not_converged")
  expect_false(fit$converged)
})

test_that("several outputs, complex values, scalar code and nested calls work", {
  fit <- expect_solved(on_line(function(x) cbind(a = x, b = sqrt(x), c = x > 0.3)), c(0.5, 2 / 3, 0.7))
  expect_named(fit$error, c("a", "b", "c"))
  expect_solved(on_line(function(t) exp(1i * t - 2 * t^2) / (2 * pi), -Inf, Inf), dnorm(1, 0, 2))
  expect_solved(suppressMessages(on_line(function(x) max(x, 0.3))), 0.545)
  expect_solved(
    suppressMessages(on_line(function(x) if (isTRUE(x > 2)) 0 else x * dnorm(x), 0, Inf)), dnorm(0) - dnorm(2)
  )
  inner <- function(x) auto_integrate(function(y) exp(-y), x, Inf)$estimate
  expect_identical(expect_solved(on_line(inner, vectorised = FALSE), -expm1(-1))$engine, "rule")
})
