on_grid <- function(..., seed = 1) auto_integrate(..., engine = "sparse", seed = seed)

test_that("smooth integrands in many dimensions take few evaluations", {
  for (name in c("genz_oscillatory", "genz_product_peak", "genz_corner_peak", "genz_gaussian")) {
    f <- integrand(name, 6)
    fit <- expect_solved(auto_integrate(f, rel_tol = 1e-6, seed = 1), attr(f, "exact"), 1e-6)
    expect_true(fit$engine == "sparse" && fit$n_eval < 1e5)
  }
  expect_solved(auto_integrate(function(x) exp(-rowSums((x - 30)^2)), -Inf, Inf, d = 8, seed = 1), pi^4)
  expect_solved(on_grid(exp), expm1(1))
})

test_that("the grid grows only along the axes that matter", {
  weights <- c(3, rep(1e-4, 19))
  fit <- expect_solved(on_grid(function(x) exp(x %*% weights), d = 20), prod(expm1(weights) / weights))
  nodes <- drawn(plot(fit, type = "points"))[[1]]$ymax
  expect_true(nodes[1] >= 9 && all(nodes[-1] == 5) && fit$n_eval < 3000)
})

test_that("the test finds what the grid's nodes all miss", {
  # It is 0 wherever one of four coordinates is at its centre.
  product <- function(x) 1 + 12^4 * ((x[, 1] - 0.5) * (x[, 2] - 0.5) * (x[, 3] - 0.5) * (x[, 4] - 0.5))^2
  expect_solved(on_grid(product, d = 4, rel_tol = 1e-6), 2, 1e-6)
  corner <- function(x) 1 + (rowSums(x > 0.7) == 4)
  expect_warning(fit <- on_grid(corner, d = 4, rel_tol = 1e-6, max_n = 2e4), class = "quasimc_not_converged")
  expect_false(fit$converged)
  normal <- law_mvnorm(numeric(4), diag(4))
  tail <- function(x) 1 + (rowSums(x) > 7)
  expect_warning(auto_expect(tail, normal, engine = "sparse", rel_tol = 1e-6, max_n = 2e4, seed = 1), "max_n")
})

test_that("it makes no false claim on a kink", {
  for (seed in 1:10) {
    random <- points_random(5, 2, seed = seed)
    f <- integrand("genz_continuous", 5, a = 2 * random[, 1], u = random[, 2])
    fit <- suppressWarnings(on_grid(f, rel_tol = 3e-3, max_n = 3e4, seed = seed))
    expect_true(!fit$converged || abs(fit$estimate / attr(f, "exact") - 1) < 3e-3)
  }
})
