# Shapley's formula for a function of a combination of normal inputs. `explained` gives the variance of its conditional
# mean from the share of the combination's variance that is known.
shapley_of <- function(sigma, slopes, explained = identity, groups = seq_along(slopes)) {
  along <- c(sigma %*% slopes)
  worth <- function(set) {
    own <- groups %in% set
    if (any(own)) explained(min(sum(along[own] * solve(sigma[own, own], along[own])) / sum(slopes * along), 1)) else 0
  }
  count <- max(groups)
  orders <- as.matrix(expand.grid(rep(list(seq_len(count)), count)))
  orders <- orders[apply(orders, 1, anyDuplicated) == 0, , drop = FALSE]
  gains <- apply(orders, 1, function(order) {
    diff(vapply(0:count, function(k) worth(order[seq_len(k)]), 0))[order(order)]
  })
  rowMeans(gains) / worth(seq_len(count))
}

sigma <- outer(1:4, 1:4, function(i, j) i * j * (-0.6)^abs(i - j))
slopes <- c(3, 1, -0.5, 0)
linear <- function(x) c(x %*% slopes)

test_that("the effects of a linear Gaussian model are those of the closed form, and add up to 1", {
  for (root in c("cholesky", "pca")) {
    fit <- expect_silent(mc_shapley(linear, law_mvnorm(1:4, sigma, root), n = 10000, seed = 1))
    expect_covers(fit, shapley_of(sigma, slopes), 0.002)
  }
  expect_near(sum(fit$estimate), 1, 1e-12)
  expect_identical(unique(fit$indices$index), "shapley")
  expect_lte(fit$n_eval, 10000)
  expect_output(print(fit), "shapley +95% interval")
  expect_identical(nrow(drawn(plot(fit))[[1]]), 4L)
  grouped <- mc_shapley(linear, law_mvnorm(0, sigma), groups = list(c(1, 3)), seed = 1)
  expect_covers(grouped, shapley_of(sigma, slopes, groups = c(1, 2, 1, 3)), 0.005)
})

test_that("a Gaussian copula gives the effects of its normal scores, beside independent and idle inputs", {
  cor <- matrix(c(1, 0.7, 0.7, 1), 2, dimnames = list(c("b", "a"), c("b", "a")))
  inputs <- law_joint(
    a = law("lnorm"), k = law("pois", 2), b = law("exp"), idle = law_discrete(c("x", "y")),
    copula = copula("gaussian", cor)
  )
  fit <- mc_shapley(function(a, k, b, idle) log(a) + k + 2 * qnorm(pexp(b)), inputs, seed = 1)
  sigma <- matrix(c(1, 0, 0.7, 0, 2, 0, 0.7, 0, 1), 3)
  expect_covers(fit, c(shapley_of(sigma, c(1, 1, 2)), 0), 0.005)
  expect_identical(fit$estimate[[4]], 0)
})

test_that("independent inputs share their interaction, and an exact copy shares its input's effect", {
  exact <- ishigami_indices()
  expect_covers(mc_shapley(ishigami_model, ishigami_law(), seed = 1), (exact[1:3] + exact[4:6]) / 2, 0.005)
  copies <- law_joint(v = law_mvnorm(c(a = 0, b = 0), matrix(1, 2, 2)), c = law("norm"))
  expect_covers(mc_shapley(function(a, b, c) a + c, copies, seed = 1), c(0.25, 0.25, 0.5), 0.005)
  expect_identical(unname(mc_shapley(exp, law("unif"), seed = 1)$estimate), 1)
})

test_that("the intervals hold for a model that jumps and for a skewed one", {
  skip_on_cran()
  sd <- sqrt(sum(slopes * sigma %*% slopes))
  f <- function(x) cbind(linear(x) > 0, exp(linear(x) / sd / 2))
  exact <- c(shapley_of(sigma, slopes, asin), shapley_of(sigma, slopes, function(share) expm1(share / 4)))
  fits <- lapply(1:40, function(seed) mc_shapley(f, law_mvnorm(0, sigma), n = 4096, seed = seed)$indices)
  fits <- do.call(rbind, fits)
  expect_gt(mean(fits$lower < exact & exact < fits$upper), 0.92)
  expect_lt(median(fits$upper - fits$estimate), 0.04)
})

test_that("the result does not depend on how the work is cut or shared, and it resumes", {
  fit <- function(...) mc_shapley(linear, law_mvnorm(0, sigma), seed = 1, ...)
  whole <- fit()
  expect_identical(fit(max_time = 1e6)$indices, whole$indices)
  expect_covers(mc_resume(whole, abs_tol = 0.002), shapley_of(sigma, slopes), 0.001)
  local_workers()
  expect_identical(fit(parallel = TRUE)$indices, whole$indices)
})

test_that("other kinds of dependence are refused, with the calls that allow them", {
  tied <- function(copula, b = law("exp")) law_joint(a = law("exp"), b = b, copula = copula)
  refused <- function(law, pattern, analysis = mc_shapley) {
    expect_error(analysis(function(a, b) a + b, law), pattern, class = "quasimc_dependent")
  }
  refused(tied(copula("clayton", 2)), "Gaussian.*groups.*mc_propagate")
  refused(tied(copula("t", 0.5, 3)), "Gaussian")
  refused(tied(copula("gaussian", 0.5), law("pois", 2)), "continuous margins")
  refused(tied(copula("gaussian", 0.5)), "mc_shapley.*mc_sensitivity\\(mc_propagate", mc_sensitivity)
})
