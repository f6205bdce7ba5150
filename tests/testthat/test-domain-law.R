under <- function(...) auto_expect(..., seed = 1)
normal <- law("norm")

test_that("a tail is followed far past 1e-16, on either side", {
  expect_solved(under(function(x) x^2, normal), 1)
  expect_solved(under(function(x) cbind(x > 8, x < -30), normal), pnorm(c(-8, -30)))
  expect_solved(under(function(x) exp(15 * x), normal), exp(112.5))
  expect_solved(under(abs, law("t", 1.5)), 4 * sqrt(1.5 / pi) * gamma(1.25) / gamma(0.75))
  expect_solved(under(log, law("gamma", 0.1)), digamma(0.1))
  expect_solved(under(identity, function(p) (1 - p)^(-1 / 1.2)), 6)
  expect_solved(under(identity, law_truncated(normal, 1)), dnorm(1) / pnorm(-1))
  expect_solved(under(function(x) x^2, law_mvnorm(1, 4)), 5)
  expect_solved(under(function(x) 1 + (abs(x - 2) < 1e-5), normal, look_at = 2), 1 + 2e-5 * dnorm(2))
  expect_divergent(under(identity, law("cauchy")), "law's")
  expect_divergent(under(exp, law("lnorm")), "upper end")
})

test_that("joint laws of every kind work", {
  expect_solved(under(function(a, b) a * b, law_joint(a = law("norm", 1), b = law("exp", 0.5))), 2)
  health <- law_joint(p = law("beta", 20, 80), cost = law("gamma", 100, scale = 50), u = law("beta", 70, 30))
  expect_solved(under(function(x) x$p * x$cost / x$u, health), 1000 * 99 / 69)
  expect_solved(under(function(a, b) a * b, law_joint(a = law("exp"), b = function(a) law("norm", a))), 2)
  expect_solved(
    under(function(a, b) a * b, law_joint(a = normal, b = normal, copula = copula("gaussian", cor = 0.5))), 0.5
  )
  expect_solved(
    under(function(a, v) a + v[, 1] * v[, 2], law_joint(a = law("unif"), v = law_mvnorm(1:2, diag(2) + 1))), 3.5
  )
  expect_solved(
    under(function(a, b) a + b > 8, law_joint(a = normal, b = normal), rel_tol = 1e-6), pnorm(-8 / sqrt(2)), 1e-6
  )
})

test_that("mass past the reach of a bare quantile function is counted in the error", {
  heavy <- law_joint(a = function(p) (1 - p)^(-1 / 1.2), b = law("unif"))
  fit <- suppressWarnings(under(function(a, b) a + b, heavy, rel_tol = 1e-6, engine = "rule", max_n = 1e5))
  expect_true(!fit$converged && abs(fit$estimate - 6.5) <= fit$error && fit$error < 0.1)
})

test_that("discrete margins are summed", {
  fit <- expect_solved(under(function(x) x^2, law("pois", 3)), 12, 1e-13)
  expect_true(fit$n_eval < 100 && fit$method == "sum over all values")
  expect_solved(under(function(x) cbind(exp(3 * x), x > 40), law("pois", 3)), c(exp(3 * expm1(3)), ppois(40, 3, FALSE)))
  expect_solved(under(function(x) x == "a", law_discrete(c("a", "b"), c(1, 3))), 0.25)
  expect_solved(under(function(a, b) a * b, law_joint(a = law("binom", 5, 0.5), b = law("pois", 2))), 5)
  expect_solved(under(function(n, x) x^n, law_joint(n = law("pois", 2), x = law("unif"))), -expm1(-2) / 2)
  mixed <- law_joint(
    kind = law_discrete(c("a", "b"), c(1, 3)), x = function(kind) law("norm", ifelse(kind == "a", 4, 8))
  )
  expect_solved(under(function(kind, x) x^2 * (kind == "b"), mixed), 0.75 * 65)
  expect_solved(under(identity, law("geom", 1e-6), rel_tol = 1e-2), 1e6 - 1, 1e-2)
})
