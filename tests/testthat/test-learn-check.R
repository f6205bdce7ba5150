bell <- function(x, centre, sd) exp(colSums(dnorm(t(x), centre, sd, log = TRUE)))
normals <- function(d) law("norm", numeric(d))

# The run converges with no warning, and its interval, half as wide again, holds the truth.
expect_whole <- function(fit, exact, tolerance = 5e-4 * abs(exact)) {
  fit <- expect_silent(fit)
  expect_true(fit$converged && fit$error <= 1.05 * tolerance)
  expect_lte(abs(fit$estimate - exact), 1.5 * fit$error)
  invisible(fit)
}

# Runs a check to its end on a function of the normal scale of a standard normal law.
run_check <- function(log_f, d, components, seeks_modes = FALSE, allowed = 1e-3) {
  scale <- new_normal_scale(law_domain(normals(d)))
  aim <- new_check_aim(1e4, allowed, seeks_modes, is_dear = FALSE)
  check <- new_check(scale, new_learnt(scale, components), if (seeks_modes) components, aim, 1, 0, 1e6)
  while (check$phase != "finished") {
    request <- check_request(check)
    check <- continue_check(check, request, log_f(request$x))
  }
  check
}
ball <- function(centre, sd, d) list(share = 1, mean = rep(centre, d), root = c(diag(sd, d)))

test_that("the probes' density is that of the probes", {
  scale <- new_normal_scale(law_domain(normals(2)))
  map <- new_learnt(scale, list(ball(1, 0.2, 2)), added = covering(list(ball(-1, 0.5, 2)), 1 / 16))
  for (probes in list(map, probe_density(scale, map), basin_density(scale, ball(1, 0.2, 2))$map)) {
    points <- pilot_points(probes, 2, 2^16, 1, 0)
    expect_equal(points$log_density, cpp_learnt_density(probes, points$y))
    weights <- bell(points$y, c(0.5, 0), 0.7) / exp(points$log_density)
    expect_lt(abs(mean(weights) - 1), 4 * sd(weights) / 256)
  }
})

test_that("a fit that has all the mass passes, and one that has half of it is told where the rest lies", {
  expect_length(run_check(function(y) log(bell(y, 1, 0.1)), 6, list(ball(1, 0.1, 6)), TRUE)$missed, 0)
  two <- run_check(function(y) log(bell(y, 1, 0.1) + bell(y, -0.5, 0.06)), 6, list(ball(1, 0.1, 6)), TRUE)
  expect_true(two$has_new_mode)
  expect_equal(two$missed[[1]]$mean, rep(-0.5, 6), tolerance = 1e-3)
  expect_equal(component_spreads(two$missed[[1]]), rep(0.06, 6), tolerance = 1e-3)
  slab <- run_check(function(y) log(bell(y, 0, 0.01) + bell(y, 0, 0.3)), 4, list(ball(0, 0.01, 4)))
  expect_equal(component_spreads(slab$missed[[1]]), rep(0.3, 4), tolerance = 0.3)
  expect_equal(total_share(slab$missed), 0.5, tolerance = 0.3)
})

test_that("mass that is too small to matter does not fail a fit", {
  log_f <- function(y) log(bell(y, 0, 0.01) + 1e-5 * bell(y, 0, 0.3))
  expect_length(run_check(log_f, 4, list(ball(0, 0.01, 4)))$missed, 0)
  expect_gt(length(run_check(log_f, 4, list(ball(0, 0.01, 4)), allowed = 1e-6)$missed), 0)
})

test_that("a second region is found", {
  exact <- 1 - pnorm(5)^2
  margin <- function(x) pmin(5 - x[, 1], 2 * (5 - x[, 2]))
  expect_whole(auto_probability(margin, normals(10), upper = 0, rel_tol = 0.05, seed = 2), exact, 0.05 * exact)
  exact <- 2 * pnorm(-5.5 / sqrt(3))
  expect_whole(auto_expect(function(x) abs(rowSums(x)) > 5.5, normals(3), rel_tol = 0.05, seed = 1), exact, exact / 20)
})

test_that("a second mode is found, and a wide part under a spike", {
  log_weight <- function(x) log(bell(x, 1, 0.12) + bell(x, -1, 0.06))
  masses <- dnorm(1, 0, sqrt(1 + c(0.12, 0.06)^2))^8
  fit <- auto_expect(function(x) x[, 1] > 0, normals(8), log_weight = log_weight, seed = 1)
  expect_whole(fit, masses[1] / sum(masses))
  expect_true("look for missed mass" %in% fit$path$method)
  expect_whole(auto_integrate(function(x) bell(x, 2, 0.8) + bell(x, c(-3, 1), 0.45), -Inf, Inf, d = 10, seed = 1), 2)
  spiked <- function(x) bell(x, 0, 1) + bell(x, 0, 0.02)
  expect_whole(auto_integrate(spiked, -Inf, Inf, d = 6, rel_tol = 2e-3, seed = 2), 2, 4e-3)
})

test_that("a spike at the origin is found beside a slab that is centred elsewhere", {
  for (place in c(0.2, 1)) {
    spiked <- function(x) bell(x, place, 1) + bell(x, 0, 0.02)
    expect_whole(auto_integrate(spiked, -Inf, Inf, d = 6, rel_tol = 0.01, seed = 1), 2, 0.02)
    logged <- function(x) log(spiked(x))
    expect_whole(auto_integrate(logged, -Inf, Inf, d = 6, log_f = TRUE, abs_tol = 0.01, seed = 1), log(2), 0.01)
  }
})

test_that("a bump that no point touches is found from a place near it", {
  f <- function(x) 1 + x[, 1] + 1.5 * bell(x, 0.3, 0.01)
  for (place in c(0.3, 0.31)) expect_whole(auto_integrate(f, d = 6, look_at = rep(place, 6), seed = 1), 3)
  expect_whole(auto_integrate(f, d = 70, look_at = rep(0.3, 70), rel_tol = 0.01, seed = 1), 3, 0.03)
  for (d in c(3, 5, 10)) {
    volume <- pi^(d / 2) / gamma(d / 2 + 1) * 0.02^d
    plateau <- function(x) 1 + x[, 1] + (rowSums((x - 0.3)^2) < 0.02^2) / volume
    expect_whole(auto_integrate(plateau, d = d, look_at = rep(0.305, d), rel_tol = 0.01, seed = 1), 2.5, 0.025)
  }
})

test_that("the tips of a wedge and of a banana are reached", {
  wedge <- function(x, y) y > 0.2 + 0.5 * x & y < 0.2 + 0.52 * x & x < 0.9
  expect_whole(auto_integrate(wedge, rel_tol = 0.02, seed = 1), 0.0081, 0.02 * 0.0081)
  banana <- function(x) rowSums(dnorm(x[, -2], log = TRUE)) + dnorm(x[, 2], 0.428 * x[, 1]^2, 0.0572, log = TRUE)
  expect_whole(auto_integrate(banana, -Inf, Inf, d = 7, log_f = TRUE, rel_tol = 0.03, seed = 24), 0, 0.03)
})

test_that("the check is cheap where there is nothing to find, and leaves the rules their digits", {
  f <- function(x) (1 + (x[, 1] * x[, 2])^2) * exp(-rowSums(x^2))
  expect_whole(auto_integrate(f, -Inf, Inf, d = 4, rel_tol = 1e-7, seed = 1), 1.25 * pi^2, 1.25e-7 * pi^2)
  plain <- auto_integrate(function(x) exp(-rowSums(x^2)), -Inf, Inf, d = 10, seed = 1)
  expect_equal(plain$estimate, pi^5, tolerance = 1e-8)
  expect_lt(plain$path$n_eval[plain$path$method == "look for missed mass"], 5000)
})

test_that("mass that a sample is known not to reach goes into its error", {
  problem <- list(goal = goal_of(rel_tol = 0.01), is_dear = FALSE, too_many_modes = FALSE)
  judged <- function(unreached) judge_candidate(new_step(1, 4096, 1e-3, unreached = unreached), list(), problem)
  expect_identical(judged(0)[c("verdict", "std_error")], list(verdict = "converged", std_error = 1e-3))
  expect_identical(judged(0.002)[c("verdict", "std_error")], list(verdict = "converged", std_error = 2e-3))
  expect_identical(judged(0.05)[c("verdict", "outcome")], list(verdict = "stalled", outcome = "unreached"))
  expect_identical(judged(c(0.05, 0.04))$verdict, "stalled")
  expect_identical(judged(c(0.05, 0.001))$verdict, "open")
})

test_that("an absolute tolerance is not met on the flank of a peak, but is soon met by an integral that cancels", {
  expect_whole(auto_integrate(function(x) bell(x, 0.35, 0.05), d = 8, abs_tol = 1e-3, seed = 2), 1, 1e-3)
  dirichlet <- function(x) gamma(50) / 24^10 * exp(4 * rowSums(log(x))) * pmax(1 - rowSums(x), 0)^4
  expect_whole(auto_integrate(dirichlet, d = 9, abs_tol = 0.01, seed = 2), 1, 0.01)
  for (f in list(function(x) rowSums(sinpi(2 * x)), function(x) sin(x[, 1])^2 + cos(x[, 1])^2 - 1)) {
    fit <- expect_silent(auto_integrate(f, d = 6, abs_tol = 1e-3, seed = 1))
    expect_true(fit$converged && abs(fit$estimate) < 1e-3 && fit$n_eval < 2e4)
  }
})

test_that("the error of a rule covers a kink", {
  runs <- vapply(1:40, function(i) {
    d <- 3 + i %% 7
    place <- 1.1 + i / 60
    f <- function(x) exp(rowMeans(x)) + 0.4 * pmax(x[, 1] + x[, 2] - place, 0)
    fit <- auto_integrate(f, d = d, rel_tol = 10^-(3 + i %% 3), seed = i)
    off <- abs(fit$estimate - (d * expm1(1 / d))^d - 0.4 * (2 - place)^3 / 6)
    c(off <= fit$error, off <= 2 * 10^-(3 + i %% 3) * fit$estimate, fit$converged)
  }, logical(3))
  # With true coverage of 95%, under 34 of 40 has a chance of 1 in 300.
  expect_gte(sum(runs[1, ]), 34)
  expect_true(all(runs[2:3, ]))
})
