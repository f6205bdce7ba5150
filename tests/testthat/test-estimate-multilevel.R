# Euler's scheme for dS = r S dt + 0.2 S dW from S = 100; gives the final prices.
euler_prices <- function(w, times, rate = 0.05) {
  s <- 100
  dw <- w - cbind(0, w[, -ncol(w), drop = FALSE])
  for (k in seq_along(times)) s <- s + s * (rate * times[1] + 0.2 * dw[, k])
  s
}

euler_call <- function(w, times) exp(-0.05) * pmax(euler_prices(w, times) - 100, 0)

# Black and Scholes's price of that call.
exact_call <- 100 * (pnorm(0.35) - exp(-0.05) * pnorm(0.15))

# Euler's scheme for y' = -rate * y. For a uniform rate and m steps, its mean is m / (m + 1) * (1 - (1 - 1 / m)^(m +
# 1)).
euler_decay <- function(rate, resolution) (1 - rate / 2^resolution)^(2^resolution)

path <- law_brownian(1)
unit <- law("unif")
call_fit <- mc_multilevel(euler_call, path, abs_tol = 0.02, seed = 1)

expect_within_error <- function(fit, value, tolerance) {
  expect_true(fit$converged)
  expect_true(all(abs(fit$estimate - value) <= fit$error) && all(fit$error <= tolerance))
}

test_that("a call by Euler's scheme has Black and Scholes's price, with the bias in its error", {
  expect_within_error(call_fit, exact_call, 0.02)
  expect_equal(call_fit$error, qt(0.975, 15) * call_fit$std_error + call_fit$bias)
  expect_equal(call_fit$conf_int, call_fit$estimate + c(-1, 1) * call_fit$error)
  expect_equal(diff(c(confint(call_fit, level = 0.99))) / 2, qt(0.995, 15) * call_fit$std_error + call_fit$bias)
  expect_equal(tidy(call_fit)$conf.low, call_fit$conf_int[1])
  expect_equal(delta_method(call_fit, function(m) -3 * m)$error, 3 * call_fit$error, tolerance = 1e-6)
  expect_output(print(summary(call_fit)), "multilevel sobol, levels 0 to.*bias.*includes the bias.*variance +cost")
  expect_within_error(mc_multilevel(euler_call, path, seed = 1), exact_call, 5e-4 * exact_call)
})

test_that("the levels have the means and the variances of the scheme, and count its steps", {
  steps <- 0
  model <- function(w, times) {
    steps <<- steps + length(w)
    euler_prices(w, times, rate = 1)
  }
  rough <- mc_multilevel(model, path, rel_tol = 0.1, vectorised = TRUE, seed = 1)
  # Only the first call makes trial evaluations.
  steps <- sum(rough$levels$n * rough$levels$cost)
  fit <- mc_resume(rough, rel_tol = 1e-3)
  levels <- fit$levels
  expect_named(levels, c("level", "n", "mean", "variance", "cost"))
  m <- 2^levels$level
  means <- 100 * (1 + 1 / m)^m
  expect_true(all(abs(levels$mean - diff(c(0, means))) <= 5 * sqrt(levels$variance / levels$n)))
  # Second moments of the final prices, and the mean product of a fine price and its coarse one.
  squares <- 1e4 * ((1 + 1 / m)^2 + 0.04 / m)^m
  products <- 1e4 * ((1 + 1 / m) * ((1 + 2 / m) * (1 + 1 / m) + 0.08 / m))^(m / 2)
  variances <- (squares + c(0, head(squares, -1)) - 2 * c(0, products[-1])) - diff(c(0, means))^2
  expect_equal(levels$variance[1:4], variances[1:4], tolerance = 0.05)
  expect_equal(fit$estimate, sum(levels$mean))
  expect_identical(c(steps, fit$n_eval), c(sum(levels$n * levels$cost), 2 * sum(levels$n) - levels$n[1]))
  true_bias <- 100 * exp(1) - means[length(m)]
  expect_true(fit$bias > true_bias && fit$bias < 2.5 * true_bias)
})

test_that("a resolution serves in the place of paths, also for one point at a time", {
  fit <- mc_multilevel(euler_decay, unit, abs_tol = 1e-3, seed = 1)
  expect_within_error(fit, -expm1(-1), 1e-3)
  m <- 2^max(fit$levels$level)
  expect_near(fit$estimate, m / (m + 1) * (1 - (1 - 1 / m)^(m + 1)), 4 * fit$std_error)
  singly <- function(rate, resolution) prod(rep(1 - rate / 2^resolution, 2^resolution))
  expect_equal(mc_multilevel(singly, unit, abs_tol = 1e-3, seed = 1)$levels, fit$levels)
})

test_that("the error covers the bias of a model that adds steps at each level, and does not double them", {
  adding <- function(rate, resolution) (1 - rate / (10 * resolution + 10))^(10 * resolution + 10)
  for (seed in 1:5) expect_within_error(mc_multilevel(adding, unit, abs_tol = 2e-3, seed = seed), -expm1(-1), 2e-3)
})

test_that("several motions and ordinary inputs go to their arguments by name, in any order", {
  law <- list(
    kind = law_discrete(c("a", "b")), z = law_brownian(c(0.5, 2)), pair = law_mvnorm(c(0, 0), diag(2)),
    w = law_brownian(0:2 / 2)
  )
  f <- function(w, pair, z, kind, resolution, weight) {
    stopifnot(ncol(w) == 1 + 2^(resolution + 1), w[, 1] == 0)
    weight * rowMeans(w^2) * (kind == "a") + pair[, 1]^2 + rowMeans(z^2)
  }
  fit <- expect_silent(mc_multilevel(f, law, weight = 4, abs_tol = 0.03, seed = 1))
  expect_within_error(fit, 4 / 4 + 1 + (0.25 + 1.25) / 2, 0.03)

  withr::local_options(rlib_message_verbosity = "quiet")
  law <- list(a = law("exp"), w = path)
  forms <- list(
    function(x) rowMeans(x$w^2) * x$a, function(x) mean(x$w^2) * x$a, function(a, w) mean(w^2) * a, ~ rowMeans(w^2) * a
  )
  estimates <- vapply(forms, function(f) mc_multilevel(f, law, abs_tol = 0.2, seed = 1)$estimate, 0)
  expect_equal(estimates, rep(estimates[1], 4))
  expect_near(estimates[1], 1 / 2, 0.2)
})

test_that("several outputs each meet the tolerance, and have their covariances", {
  f <- function(w) cbind(square = rowMeans(w^2), twice = 2 * rowMeans(w^2), growth = rowMeans(exp(w)), one = 1)
  fit <- expect_silent(mc_multilevel(f, path, rel_tol = 0.01, seed = 1))
  exact <- c(square = 1 / 2, twice = 1, growth = 2 * expm1(1 / 2), one = 1)
  expect_within_error(fit, exact, 0.0101 * exact)
  expect_named(fit$bias, names(exact))
  expect_equal(c(tapply(fit$levels$mean, fit$levels$output, sum))[names(exact)], fit$estimate)
  expect_equal(vcov(fit)["square", "twice"], 2 * fit$std_error[["square"]]^2)

  wave <- mc_multilevel(function(w) exp(1i * rowMeans(w)), path, rel_tol = 0.01, seed = 1)
  expect_true(wave$converged && abs(Re(wave$estimate) - exp(-1 / 6)) <= Re(wave$error) && Re(wave$error) < 0.01)
})

test_that("a scheme that is exact has no bias, and other points serve too", {
  exact <- function(w) exp(-0.05) * pmax(100 * exp(0.03 + 0.2 * w[, ncol(w)]) - 100, 0)
  fit <- expect_silent(mc_multilevel(exact, path, abs_tol = 0.01, seed = 1))
  expect_within_error(fit, exact_call, 0.01)
  expect_identical(fit$bias, 0)
  for (method in c("random", "lhs", "halton", "lattice")) {
    fit <- mc_multilevel(function(w) rowMeans(w^2), path, abs_tol = 0.02, level = 0.999, method = method, seed = 1)
    expect_within_error(fit, 1 / 2, 0.02)
  }
})

test_that("levels beyond the sampler's coordinates are independent of each other, and have the right variance", {
  # The quadratic variation less 1 has the variance 2 / m for m steps, and so has its difference between two levels.
  variation <- function(w) rowSums((w - cbind(0, w[, -ncol(w), drop = FALSE]))^2)
  for (method in c("sobol", "random")) {
    fit <- mc_multilevel(variation, law_brownian(1:128 / 128), abs_tol = 1, method = method, seed = 1)
    expect_true(all(abs(fit$levels$variance * 128 * 2^fit$levels$level / 2 - 1) < 4.5 * sqrt(2 / fit$levels$n)))
  }
})

test_that("max_level stops a run with a warning, and mc_resume() takes a larger one", {
  run <- function(...) mc_multilevel(euler_decay, unit, abs_tol = 1e-3, seed = 1, ...)
  expect_warning(short <- run(max_level = 4), "Stopped at `max_level`.*beyond level 4", class = "quasimc_not_converged")
  expect_true(!short$converged && max(short$levels$level) == 4 && abs(short$estimate + expm1(-1)) <= short$error)
  expect_within_error(mc_resume(short, max_level = 12), -expm1(-1), 1e-3)
  expect_silent(run(max_level = max(run()$levels$level)))
})

test_that("means that do not shrink are reported, however loose the tolerance", {
  for (shift in list(function(r) r / 100, function(r) (-1)^r / 100, function(r) 2^r / 1000)) {
    f <- function(w, resolution) w[, ncol(w)] + shift(resolution)
    expect_warning(
      expect_warning(fit <- mc_multilevel(f, path, abs_tol = 1, max_level = 6, seed = 1), class = "quasimc_no_limit"),
      "max_level"
    )
    expect_identical(list(fit$bias, fit$converged), list(Inf, FALSE))
    expect_output(print(fit), "do not shrink")
  }
})

test_that("levels that are not coupled are reported, and still give a valid estimate", {
  own_noise <- function(w, resolution) rnorm(nrow(w), 1 + 2^-resolution)
  chaotic <- function(x, resolution) 2 * ((x * 3^resolution) %% 1)
  for (case in list(list(own_noise, path), list(chaotic, unit))) {
    expect_warning(fit <- mc_multilevel(case[[1]], case[[2]], abs_tol = 0.5, seed = 1), class = "quasimc_uncoupled")
    expect_within_error(fit, 1, 0.5)
  }
})

test_that("an output that never varies, a heavy tail and a rare outcome of the law are reported", {
  expect_warning(mc_multilevel(function(w) w[, ncol(w)] > 9, path, seed = 1), class = "quasimc_unseen")
  pole <- function(x, resolution) 1 / x + 2^-resolution
  expect_warning(fit <- mc_multilevel(pole, unit, abs_tol = 10, seed = 1), class = "quasimc_heavy_tail")
  expect_false(fit$converged)
  loss <- function(x, resolution) x * (1 + 2^-resolution)
  rare <- function(p) law_discrete(c(1, 1 / p), c(1 - p, p))
  expect_within_error(mc_multilevel(loss, rare(1e-4), abs_tol = 0.5, seed = 1), 2, 0.5)
  expect_warning(mc_multilevel(loss, rare(1e-9), abs_tol = 0.5, seed = 1), class = "quasimc_too_few")
})

test_that("a run gives one result however it is stopped, stored, resumed or shared among workers", {
  run <- function(...) mc_multilevel(euler_call, path, ..., seed = 1)
  stored <- unserialize(serialize(run(abs_tol = 0.2), NULL))
  expect_true(all(rapply(stored$work$progress, is.atomic)))
  expect_identical(mc_resume(stored, abs_tol = 0.02)$trace, call_fit$trace)
  expect_identical(run(abs_tol = 0.02, max_time = 1e6)$trace, call_fit$trace)
  expect_warning(late <- run(abs_tol = 0.02, max_time = 1e-9), "max_time")
  expect_identical(late$bias, Inf)
  expect_identical(mc_resume(late)$trace, call_fit$trace)

  broken <- TRUE
  fragile <- function(w, times) if (broken && ncol(w) == 16) stop("too fine") else euler_call(w, times)
  error <- expect_refused(mc_multilevel(fragile, path, abs_tol = 0.02, seed = 1), "level 4, where a path has 16 steps")
  expect_identical(error$partial$levels$level, 0:3)
  broken <- FALSE
  expect_identical(mc_resume(error)$trace, call_fit$trace)

  skip_on_cran()
  local_workers()
  fit <- expect_silent(mc_multilevel(euler_call, path, abs_tol = 0.02, parallel = TRUE, seed = 1))
  expect_identical(fit$trace, call_fit$trace)
})

test_that("the blocks and the stored state do not grow with the number of paths", {
  largest <- 0
  f <- function(w) {
    largest <<- max(largest, length(w))
    rowMeans(w^2)
  }
  fit <- mc_multilevel(f, path, abs_tol = 1e-3, seed = 1)
  expect_true(sum(fit$levels$n * fit$levels$cost) > 2^21 && largest <= 2^20)
  expect_lt(object.size(fit$work$progress$state), 80e3 * nrow(fit$levels))
})

test_that("a fault of vectorisation at a fine level is found, and the run starts again", {
  withr::local_options(rlib_message_verbosity = "quiet")
  f <- function(w) if (NCOL(rbind(w)) < 32) rowMeans(rbind(w)^2) else rep(mean(w^2), NROW(rbind(w)))
  fit <- suppressWarnings(mc_multilevel(f, path, abs_tol = 0.04, seed = 1))
  expect_equal(fit$levels, mc_multilevel(function(w) rowMeans(w^2), path, abs_tol = 0.04, seed = 1)$levels)
})

test_that("a model that does not follow its levels is warned of, and one that does is not", {
  quarters <- law_brownian(1:4 / 4)
  run <- function(f, law) mc_multilevel(f, law, abs_tol = 5, seed = 1)
  expect_warning(run(function(w) w[, 4]^2, quarters), "ignores the later", class = "quasimc_slip")
  expect_warning(run(function(w, z) w[, ncol(w)] * z[, 4], list(w = quarters, z = quarters)), "ignores the later")
  expect_warning(run(euler_call, law_brownian(0:4 / 4)), "not the length of every step")
  expect_warning(run(euler_call, law_brownian(c(0.25, 1))), "not the length of every step")
  expect_warning(run(function(x, resolution) x, unit), "does not use its argument")
  expect_silent(run(function(w, times) w[, times == 0.25]^2, quarters))
  expect_silent(run(function(w, times) (times[2] - times[1]) * rowSums(w^2), law_brownian(0:4 / 4)))
})

test_that("code that turns a single column into a row still gives the scheme's values", {
  by_apply <- function(w, times) {
    s <- 100
    dw <- t(apply(cbind(0, w), 1, diff))
    for (k in seq_along(times)) s <- s + s * (0.05 * times[1] + 0.2 * dw[, k])
    exp(-0.05) * pmax(s - 100, 0)
  }
  expected <- mc_multilevel(euler_call, path, abs_tol = 0.2, seed = 1)$levels
  for (vectorised in c(NA, TRUE)) {
    fit <- expect_silent(mc_multilevel(by_apply, path, abs_tol = 0.2, vectorised = vectorised, seed = 1))
    expect_equal(fit$levels, expected)
  }
})

test_that("a run gives up soon on a bias just above its tolerance, and names unstable coarse levels", {
  slow <- function(x, resolution) x * (1 + 2^(-resolution / 2))
  expect_warning(fit <- mc_multilevel(slow, unit, abs_tol = 0.01, seed = 1), "max_level")
  expect_lt(fit$n_eval, 1e5)
  stiff <- function(x, resolution) euler_decay(20 + x, resolution) + x
  expect_warning(mc_multilevel(stiff, unit, abs_tol = 1e-5, seed = 1), "Gave up.*Start from more")
})

test_that("an output that is always 0 does not hold up the others, and the scale of the values does not matter", {
  pair <- function(rate, resolution) cbind(euler_decay(rate, resolution), 0)
  expect_warning(fit <- mc_multilevel(pair, unit, abs_tol = 1e-2, seed = 1), class = "quasimc_unseen")
  expect_true(fit$error[1] <= 1e-2 && fit$n_eval < 2^22)
  scaled <- function(scale) {
    fit <- mc_multilevel(function(w, times) scale * euler_call(w, times), path, rel_tol = 0.01, seed = 1)
    c(fit$n_eval, c(fit$estimate, fit$error) / scale)
  }
  for (scale in 2^c(-700, 700)) expect_equal(scaled(scale), scaled(1))
})

test_that("bad models and arguments are refused with their cause", {
  expect_refused(mc_multilevel(exp, unit), "nothing that can be refined")
  expect_refused(mc_multilevel(function(w, t) w, path), "one Brownian motion")
  expect_refused(mc_multilevel(euler_call, path, times = 1), "set for each level")
  expect_refused(mc_multilevel(function(w, z, times) 1, list(w = path, z = law_brownian(2))), "different times")
  expect_refused(mc_multilevel(identity, path), "1 output at level 0, and 2 at level 1")
  expect_refused(mc_multilevel(function(w) rowMeans(w[, -1]), path), "level 0, where a path has 1 step\\.")
  not_finite <- function(w, a) if (ncol(w) == 2) a / 0 else a
  expect_refused(mc_multilevel(not_finite, list(w = path, a = unit)), "Inf at the point \\(.*, .*, .*\\)")
  expect_refused(mc_multilevel(euler_call, path, method = "descriptive"), "cannot be used")
  expect_refused(mc_multilevel(euler_call, path, max_level = 1), "max_level")
  expect_refused(mc_multilevel(euler_call, path, n = 100), "chooses its own points")
  expect_refused(mc_multilevel(euler_call, path, 0.01), "no place for 0.01")
  expect_refused(mc_resume(call_fit, abs_tol = 1e-3, max_n = 100), "done or begun")
  expect_refused(mc_resume(call_fit, n = 1e6), "takes a tolerance")
})

test_that("the plot shows the means, the variances and the points, with the rates", {
  fit <- mc_multilevel(euler_decay, unit, abs_tol = 1e-3, seed = 1)
  shown <- plot(fit)
  expect_length(drawn(shown), 2)
  expect_equal(shown$data$value, with(fit$levels, c(abs(mean), variance, n)))
  titles <- levels(shown$data$panel)
  expect_identical(sub("\n.*", "", titles), c("Size of the mean", "Variance", "Points"))
  expect_near(as.numeric(sub(".*rate ", "", titles[1:2])), 1:2, 0.15)
  expect_length(drawn(plot(fit, type = "estimate")), 3)
})

test_that("intervals cover where the differences are rare, or their means change sign", {
  skip_on_cran()
  barrier <- function(w, times) {
    s <- 100
    is_alive <- TRUE
    for (k in seq_along(times)) {
      s <- s * (1 + 0.05 * times[1] + 0.2 * (if (k == 1) w[, 1] else w[, k] - w[, k - 1]))
      is_alive <- is_alive & s > 85
    }
    is_alive * exp(-0.05) * pmax(s - 100, 0)
  }
  reflected <- (log(0.85^2) + 0.07) / 0.2
  knocked_out <- 100 * 0.85^1.5 * (0.85^2 * pnorm(reflected) - exp(-0.05) * pnorm(reflected - 0.2))
  cases <- list(
    list(barrier, exact_call - knocked_out, 0.5), list(euler_call, exact_call, 0.1),
    list(function(w, times) euler_prices(w, times) > 170, pnorm((0.03 - log(1.7)) / 0.2), 0.002)
  )
  for (case in cases) {
    covered <- vapply(1:20, function(seed) {
      fit <- suppressWarnings(mc_multilevel(case[[1]], path, abs_tol = case[[3]], seed = seed))
      fit$converged && abs(fit$estimate - case[[2]]) <= fit$error
    }, NA)
    # At a true coverage of 95%, fewer than 17 of 20 have a probability of 1.6%.
    expect_gte(sum(covered), 17)
  }
})
