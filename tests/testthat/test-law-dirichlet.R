test_that("each share has its beta law, for shapes down to 0.001", {
  for (alpha in list(c(2, 5, 1), c(0.001, 0.001, 0.002), c(0.001, 0.05, 30), c(1e6, 2e6))) {
    x <- draw(law_dirichlet(alpha), 2^14, "sobol", seed = 1)
    expect_near(rowSums(x), 1, 1e-15)
    at <- c(1e-300, 1e-100, 1e-10, 0.01, 0.3333, 0.9, 1 - 1e-9)
    for (j in seq_along(alpha)) expect_near(ecdf(x[, j])(at), pbeta(at, alpha[j], sum(alpha[-j])), 0.003)
  }
})

test_that("even points stay even", {
  fit <- mc_expect(
    function(well, ill, dead) well * ill, law_dirichlet(c(ill = 3, well = 5, dead = 2)), n = 4096, seed = 1
  )
  expect_covers(fit, 15 / 110, 1e-4)
})

test_that("it has its moments, density and quantiles, and refuses bad shapes", {
  own <- law_dirichlet(c(a = 2, b = 3, c = 1))
  expect_equal(summary(own)[1:2], list(mean = c(a = 2, b = 3, c = 1) / 6, variance = c(a = 8, b = 9, c = 5) / 252))
  expect_equal(density(own, rbind(c(0.2, 0.5, 0.3), c(0.5, 0.5, 0), 0.5)), c(3, 7.5, 0))
  expect_equal(quantile(own, 0.3)[, "b"], c(b = qbeta(0.3, 3, 3)))
  expect_named(mean(law_dirichlet(table(c("x", "y", "y")))), c("x", "y"))
  expect_refused(law_dirichlet(c(1, 0)), "alpha\\[2\\]")
  expect_refused(law_dirichlet(2), "two or more")
  expect_refused(law_dirichlet(diag(2) + 1), "vector")
})
