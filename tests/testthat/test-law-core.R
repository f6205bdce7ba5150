# The contract that every kind of law keeps. Each has the mean of the sum of its variables.
contract_laws <- list(
  list(law("gamma", 3), 3), list(law_custom(density = function(x) x, lower = 0, upper = 3), 2),
  list(law_discrete(1:4, 1:4), 3), list(law_empirical(c(1, 2, 6)), 3), list(as_law(qexp), 1),
  list(law_mixture(list(law("norm"), law("pois", 4)), c(1, 1)), 2), list(law_truncated(law("exp"), 2), 3),
  list(law_mvnorm(1:2, diag(2) + 1), 3), list(law_joint(a = law("exp"), b = function(a) law("norm", a)), 2),
  list(law_joint(qexp, qunif, copula = copula("gumbel", 2)), 1.5),
  list(law_joint(qexp, qunif, copula = copula("t", df = 3, spearman = 0.5)), 1.5),
  list(law_triangular(1, 2, 6), 3), list(law_triangular(0, 0, 3), 1), list(law_pert(0, 2, 10), 3),
  list(law_truncated(law_triangular(-3, 0, 3), 0), 1), list(law_matched("weibull", 2, 1), 2),
  list(law_dirichlet(c(0.5, 1, 2)), 1), list(law_empirical(cbind(c(1, 2, 6), c(0, 3, 0))), 4),
  list(law_mvt(1:2, diag(2) + 1, 12), 3), list(region_simplex(3), 0.75), list(region_ball(1:2), 3),
  list(region_ball(2), 2), list(region_sphere(1:3), 6), list(region_polygon(c(0, 2, 2, 1, 0), c(0, 0, 2, 1, 2)), 16 / 9)
)

test_that("the contract covers every kind", {
  kinds <- names(body(law_kind)[[2]])
  expect_setequal(vapply(contract_laws, function(case) case[[1]]$kind, ""), kinds[nzchar(kinds)])
})

for (case in contract_laws) {
  own <- case[[1]]

  test_that(paste(format(own), "works with every sampler and estimator, and as a margin"), {
    for (method in randomised) {
      # Four standard errors of random points, for the largest variance here.
      expect_near(mean(rowSums(as.matrix(with_any_sampler(draw(own, 4096, method, seed = 1))))), case[[2]], 0.16)
      fit <- with_any_sampler(mc_expect(rowSums, own, n = 4096, method = method, seed = 1))
      expect_near(fit$estimate, case[[2]], 0.16)
    }
    expect_relative(auto_expect(rowSums, own, rel_tol = 2e-3, seed = 1)$estimate, case[[2]], 4e-3)
    expect_covers(mc_expect(rowSums, law_joint(own = own, other = law("unif")), n = 2^14, seed = 1), case[[2]] + 0.5)
    expect_near(mean(mc_propagate(rowSums, own, seed = 1)$f), case[[2]], 0.1)
  })

  test_that(paste(format(own), "has its mean, prints, plots, is stored, and draws any number"), {
    expect_near(sum(summary(own)$mean), case[[2]], 1e-3)
    expect_output(print(own), "<law>|<region>")
    expect_gt(length(drawn(plot(own))), 0)
    expect_identical(draw(unserialize(serialize(own, NULL)), 5, seed = 1), draw(own, 5, seed = 1))
    for (n in 0:1) expect_equal(dim(draw(own, n, frame = TRUE)), c(n, own$variables))
    # A large sample may use tables.
    expect_equal(draw(own, 2^13, "sobol", seed = 1, frame = TRUE)[1:8, ], draw(own, 8, "sobol", 1, TRUE)[1:8, ])
  })

  if (own$variables > 1 || !isFALSE(own$discrete)) next
  test_that(paste(format(own), "has a quantile function, a distribution function and a density that agree"), {
    p <- c(1e-4, 0.1, 0.37, 0.9, 0.9999)
    x <- quantile(own, p)
    expect_near(cdf(own, x), p, 1e-8)
    if (own$kind != "quantile") expect_relative((cdf(own, x + 1e-6) - cdf(own, x - 1e-6)) / 2e-6, density(own, x), 1e-3)
  })
}
