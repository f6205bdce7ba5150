ishigami <- function(a, b, c) sin(a) * (1 + c^4 / 10) + 7 * sin(b)^2
angles <- law("unif", c(a = -pi, b = -pi, c = -pi), pi)
ishigami_parts <- c((1 + pi^4 / 50)^2 / 2, 49 / 8, 0.08 * pi^8 / 225) / (49 / 8 + pi^4 / 50 + pi^8 / 1800 + 1 / 2)
ishigami_indices <- with(list(v = ishigami_parts), c(v[1:2], 0, v[1] + v[3], v[2:3]))

# The first-order and total indices of a product of independent factors, and those of its pairs.
product_indices <- function(part, pairs = FALSE) {
  whole <- prod(1 + part) - 1
  c(part, part / (1 + part) * (whole + 1), if (pairs) combn(part, 2, prod)) / whole
}
product <- function(x) Reduce(`*`, as_columns(x))
steps <- function(x) product(1 + (x < 0.3) * rep(3:1, each = nrow(x)))
steps_parts <- 0.21 * (3:1)^2 / (1 + 0.3 * 3:1)^2
cube <- law("unif", numeric(3))

test_that("a smooth model gets its indices to many digits, within the budget", {
  calls <- 0
  counted <- function(a, b, c) {
    calls <<- calls + length(a)
    ishigami(a, b, c)
  }
  fit <- mc_sensitivity(counted, angles, n = 1e4, vectorised = TRUE, pairs = TRUE, seed = 1)
  expect_identical(c(calls, fit$n_eval), c(1e4, 1e4))
  expect_covers(fit, c(ishigami_indices, 0, ishigami_parts[3], 0), 3e-5)
  expect_identical(fit$indices$input, c("a", "b", "c", "a", "b", "c", "a:b", "a:c", "b:c"))
  expect_named(fit$indices, c("output", "input", "index", "estimate", "lower", "upper"))
  skewed <- law_joint(law("pois", 4), law("gamma", 3), law_pert(0, 1, 2), law_triangular(1, 2, 6))
  expect_covers(
    mc_sensitivity(product, skewed, n = 4000, seed = 1), product_indices(c(1 / 4, 1 / 3, 1 / 7, 7 / 54)), 1e-4
  )
})

test_that("intervals cover where a polynomial fits badly, and where its tails do", {
  skip_on_cran()
  cover <- function(exact, width, ...) {
    fits <- lapply(1:100, function(seed) suppressWarnings(mc_sensitivity(..., seed = seed)))
    expect_lt(mean(vapply(fits, function(fit) isFALSE(fit$converged), NA)), 0.05)
    ends <- vapply(fits, `[[`, cbind(exact, 0), "conf_int")
    expect_gt(mean(ends[, 1, ] <= exact & exact <= ends[, 2, ]), 0.92)
    expect_lt(median(ends[, 2, ] - ends[, 1, ]) / 2, width)
  }
  cover(product_indices(steps_parts, TRUE), 0.04, steps, cube, n = 4000, pairs = TRUE)
  cover(
    product_indices(expm1(c(0.25, 0.09, 0.01))), 0.01, function(x) exp(x %*% c(0.5, 0.3, 0.1)), law("norm", numeric(3)),
    n = 2000
  )
})

test_that("a polynomial that bends to a jump or a wave does not invent variance in the tails", {
  two_humps <- list(a = law_mixture(list(law("norm"), law("norm", 5)), 1:2), b = law_empirical(faithful$waiting))
  parts <- c(1 + 50 / 9, var(faithful$waiting) * 271 / 272)
  # The mean of exp(i t X) for a gamma variate of shape 3 is (1 - i t)^-3.
  wave <- (1 - Re((1 - 1i)^-3)) / 2 - Im((1 - 0.5i)^-3)^2
  skewed <- list(a = law("gamma", 3), b = law("norm"))
  for (seed in 1:20) {
    expect_covers(mc_sensitivity(~ a + b, two_humps, seed = seed), rep(parts, 2) / sum(parts), 0.005)
    expect_covers(mc_sensitivity(~ sin(a / 2) + b, skewed, seed = seed), c(wave, 1, wave, 1) / (wave + 1), 0.005)
  }
})

test_that("the default aim is 0.01, with any unbiased sampler", {
  for (method in c("sobol", "random", "lhs", "lattice")) {
    fit <- expect_silent(mc_sensitivity(steps, cube, method = method, seed = 1))
    expect_true(fit$converged && max(fit$indices$upper - fit$indices$estimate) <= 0.01)
    expect_near(fit$estimate, product_indices(steps_parts), 0.015)
  }
  expect_lt(mc_sensitivity(ishigami, angles, seed = 1)$n_eval, 3000)
})

test_that("factors work, an unused input has no share, and a shift or a scale changes nothing", {
  inputs <- list(
    g = law_discrete(factor(c("u", "v", "w")), c(2, 1, 1)), on = law_discrete(c(FALSE, TRUE)), idle = law("norm")
  )
  fit <- mc_sensitivity(function(g, on, idle) c(4, 0, 8)[g] * (1 + 2 * on), inputs, seed = 1)
  expect_covers(fit, product_indices(c(1 / 2, 1 / 4, 0)), 1e-3)
  expect_identical(unname(fit$estimate[c(3, 6)]), c(0, 0))
  several <- function(x) cbind(plain = steps(x), shifted = steps(x) + 1e9, tiny = 1e-200 * steps(x))
  indices <- matrix(mc_sensitivity(several, cube, n = 4000, seed = 1)$estimate, 6)
  expect_near(indices[, 2:3], indices[, 1], 1e-6)
})

test_that("a constant output, an estimate under 0, no variance and a noisy model are explained", {
  expect_warning(fit <- mc_sensitivity(function(x) cbind(flat = 5, sum = rowSums(x)), cube, seed = 1), "flat.*constant")
  expect_identical(fit$indices$estimate[1:6], rep(NA_real_, 6))
  expect_near(fit$indices$estimate[7:12], 1 / 3, 1e-6)
  expect_output(print(fit), "flat:\nIt is constant")
  expect_warning(fit <- mc_sensitivity(function(x) 0 * x[, 1], cube, seed = 1), "constant")
  expect_true(!fit$converged && fit$n_eval < 3000)
  parity <- mc_sensitivity(function(x) product(sign(x - 0.5)), cube, n = 2000, pairs = TRUE, seed = 1)
  expect_output(print(parity), "No index is below 0")
  expect_warning(mc_sensitivity(rowSums, law("cauchy", c(0, 0)), n = 4000, seed = 1), "variance does not exist")
  expect_warning(
    mc_sensitivity(function(x) rowSums(x) + rnorm(nrow(x)), cube, n = 2000, seed = 1), class = "quasimc_noisy"
  )
})

test_that("dependent inputs are refused unless a group keeps them together", {
  sigma <- rbind(c(1, 0, 0.5), c(0, 1, 0), c(0.5, 0, 1))
  normal <- law("norm")
  dependent <- list(
    law_mvnorm(c(a = 0, b = 0, c = 0), sigma), law_joint(
      a = normal, b = normal, c = normal, copula = copula("gaussian", sigma)
    ),
    law_joint(a = normal, b = normal, c = function(a) law("norm", a / 2, sqrt(0.75)))
  )
  for (inputs in dependent) {
    expect_refused(mc_sensitivity(rowSums, inputs), "\"a\" and \"c\" are dependent.*groups")
    expect_refused(mc_sensitivity(rowSums, inputs, groups = list(c("a", "b"))), "dependent")
    fit <- mc_sensitivity(rowSums, inputs, groups = list(both = c("c", "a")), seed = 1)
    expect_identical(fit$indices$input, c("both", "b", "both", "b"))
    expect_covers(fit, c(3, 1, 3, 1) / 4, 1e-3)
  }
  tied <- law_joint(a = normal, b = normal, copula = copula("t", 0, df = 3))
  for (inputs in list(tied, law_dirichlet(1:3), law_empirical(faithful))) {
    expect_refused(mc_sensitivity(rowSums, inputs), "dependent")
  }
  shares <- list(p = law_dirichlet(c(1, 1)), z = law("unif"))
  expect_covers(mc_sensitivity(function(p, z) p[, 1] + z, shares, groups = list("p"), seed = 1), rep(0.5, 4))
  expect_covers(mc_sensitivity(rowSums, law_mvnorm(0, diag(c(1, 3))), seed = 1), c(1, 3, 1, 3) / 4, 1e-3)
  grouped <- mc_sensitivity(ishigami, angles, groups = list(c(1, 3)), seed = 1)
  expect_covers(grouped, rep(c(sum(ishigami_parts[-2]), ishigami_parts[2]), 2), 1e-3)
})

test_that("bad groups and budgets are refused", {
  expect_refused(mc_sensitivity(ishigami, angles, groups = c("a", "b")), "a list")
  expect_refused(mc_sensitivity(ishigami, angles, groups = list(c("a", "z"))), "\"z\"")
  expect_refused(mc_sensitivity(ishigami, angles, groups = list("a", c("a", "b"))), "twice")
  expect_refused(mc_sensitivity(ishigami, angles, n = 50), "at least 160")
  expect_refused(mc_sensitivity(rowSums, law("unif", numeric(600)), pairs = TRUE), "131,072")
})

test_that("the result does not depend on how the work is cut, stopped, stored or shared", {
  run <- function(..., f = steps) mc_sensitivity(f, cube, seed = 1, ...)
  whole <- run(abs_tol = 0.005)
  expect_true(all(rapply(whole$work$progress, is.atomic)))
  stopped <- suppressWarnings(run(abs_tol = 0.005, max_time = 1e-9))
  expect_identical(mc_resume(unserialize(serialize(stopped, NULL)))$indices, whole$indices)
  expect_identical(
    withr::with_options(list(quasimc.threads = 1, quasimc.simd = FALSE), run(abs_tol = 0.005))$indices, whole$indices
  )
  left <- 6000
  error <- expect_refused(
    run(
      abs_tol = 0.005, f = function(x) if ((left <<- left - nrow(x)) < 0) stop("late") else steps(x), vectorised = TRUE
    )
  )
  left <- Inf
  expect_identical(mc_resume(error)$indices, whole$indices)
  local_workers()
  expect_identical(run(abs_tol = 0.005, parallel = TRUE)$indices, whole$indices)
})

test_that("it prints, tidies and plots with the largest first", {
  fit <- mc_sensitivity(function(a, b, c) c(1 * a + 3 * b + 2 * c), angles, seed = 1)
  expect_output(print(fit), "total.*\nb +0.64.*\nc +0.28.*\na +0.07")
  expect_identical(as.data.frame(fit), fit$indices)
  expect_identical(tidy(fit)$conf.low, fit$indices$lower)
  bars <- drawn(ggplot2::autoplot(fit))[[1]]
  expect_near(bars$xmax[order(bars$y)], rep(c(1, 4, 9) / 14, each = 2), 1e-4)
  expect_length(drawn(plot(mc_sensitivity(function(x) cbind(x[, 1], product(x)), cube, pairs = TRUE, seed = 1))), 2)
})

test_that("an event that the pilot has seen is not dropped because later runs have missed it", {
  inputs <- law_joint(spark = law("unif"), base = law("norm", 100, 10))
  for (seed in 1:10) {
    fit <- mc_sensitivity(function(spark, base) base + 2000 * (spark > 0.998), inputs, abs_tol = 0.01, seed = seed)
    expect_near(fit$estimate, rep(c(7984, 100) / 8084, 2), 0.03)
  }
})

test_that("an output that varies only by rounding counts as constant, but a small signal does not", {
  inputs <- list(a = law("unif"), b = law("unif", 0, 10))
  for (f in list(function(a, b) (a + b) - a - b + 1, function(a, b) a * b / b - a, ~ (1e6 * a + b) - 1e6 * a - b)) {
    expect_warning(fit <- mc_sensitivity(f, inputs, seed = 1), "only by rounding")
    expect_true(all(is.na(fit$estimate)) && fit$n_eval < 3000)
  }
  fit <- expect_silent(mc_sensitivity(function(a, b) (1 + 1e-12 * a) - 1, inputs, seed = 1))
  expect_near(fit$estimate, c(1, 0, 1, 0), 1e-3)
})

test_that("a hundred outputs of five inputs are within the limit", {
  slopes <- matrix(1:500, 5)
  fit <- mc_sensitivity(function(x) x %*% slopes, law("norm", numeric(5)), seed = 1)
  expect_near(fit$estimate, c(rbind(prop.table(slopes^2, 2), prop.table(slopes^2, 2))), 1e-6)
})

test_that("groups may be a label for each input, as in SALib", {
  by_list <- mc_sensitivity(ishigami, angles, groups = list(outer = c("a", "c"), middle = "b"), seed = 1)$indices
  for (labels in list(c("outer", "middle", "outer"), c(a = "outer", c = "outer", b = "middle"))) {
    expect_identical(mc_sensitivity(ishigami, angles, groups = labels, seed = 1)$indices, by_list)
  }
  expect_refused(mc_sensitivity(ishigami, angles, groups = c("c", "b", "a")), "a list")
})
