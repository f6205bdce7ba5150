test_that("at random sizes, skips, seeds and laws, the loop gives the plain mean of draw()", {
  withr::local_seed(1)
  laws <- list(
    law("weibull", 2), law("pois", 3), law_mvnorm(1:3, diag(3) + 1, "pca"), law_truncated(law("norm"), 1, 2),
    law_joint(law("exp"), law("unif"), copula = copula("frank", 3)), law_mixture(list(qexp, law("norm", 5)), 1:2)
  )
  for (trial in 1:60) {
    name <- sample(randomised, 1)
    skips <- name %in% c("random", "halton", "faure", "sobol")
    method <- if (skips) sampler(name, skip = floor(2^runif(1, 0, 45))) else name
    target <- sample(laws, 1)[[1]]
    n <- floor(2^runif(1, 0, 16))
    seed <- floor(runif(1, -2^50, 2^50))
    fit <- mc_expect(function(x) rowSums(sin(x)), target, n = n, method = method, replicates = 1, seed = seed)
    x <- with_any_sampler(draw(target, n, method, seed))
    expect_near(fit$estimate, mean(rowSums(sin(as.matrix(x)))), 1e-11)
  }
})

test_that("with random options and budgets, n is kept to and the count is true", {
  withr::local_seed(2)
  calls <- new.env()
  maybe <- function(x) if (runif(1) < 0.5) x
  for (trial in 1:60) {
    n <- floor(2^runif(1, 13, 16))
    # Some mixes leave a few dozen points, whose tail cannot be judged.
    fit <- suppressWarnings(classes = "quasimc_heavy_tail", mc_integrate(
      counting(function(x) exp(x[, 1] * x[, 2]), calls),
      d = 2, n = n, method = sample(unbiased, 1), antithetic = runif(1) < 0.5, integrate_out = maybe(2),
      strata = maybe(stratify(sort(runif(2)), sample(c("proportional", "optimal"), 1))),
      control = maybe(control_variate(function(x, y) x * y, 1 / 4)), vectorised = TRUE, seed = trial
    ))
    expect_true(calls$rows == fit$n_eval && fit$n_eval <= n && fit$n_eval > n / 2)
    expect_covers(fit, 1.3179021514544)
  }
})
