zipf <- law_discrete(prob = function(k) k^-6.5, from = 1)
zeta <- c(`1.5` = 2.612375348685488, `6.5` = sum((1e4:1)^-6.5))

test_that("a tail is extrapolated as a power or as a geometric series, within its doubt", {
  k <- 1:1000
  terms <- cbind(k^-2, -0.99^k, (-1)^k / k^2, dpois(k, 700), 0)
  rests <- c(trigamma(1001), -0.99^1001 / 0.01, -1 / 2 / 1000.5^2, ppois(1000, 700, lower.tail = FALSE), 0)
  tail <- extrapolate_tail(terms, abs(terms))
  expect_true(all(abs(tail$rest - rests) <= tail$doubt + 1e-14))
  expect_true(all(tail$doubt < c(1e-4, 1e-14, 2e-3, 1e-20, 1e-300)))
})

test_that("a sum is judged by its terms, and not by its probabilities", {
  fit <- expect_silent(auto_expect(function(k) k^5, zipf))
  expect_true(abs(fit$estimate - zeta[["1.5"]] / zeta[["6.5"]]) <= fit$error && fit$error < 1e-5)
  expect_equal(expect_silent(auto_expect(function(k) 1.99^k, law("geom", 0.5)))$estimate, 100, tolerance = 1e-10)
  both <- auto_expect(function(j, k) 1.9^j * 1.5^k, list(j = law("geom", 0.5), k = law("geom", 0.6)))
  expect_equal(both$estimate, 10 * 1.5, tolerance = 1e-8)
})

test_that("a sum whose terms do not fall fast enough diverges", {
  for (power in c(5.5, 6)) expect_warning(auto_expect(function(k) k^power, zipf), class = "quasimc_divergent")
  expect_warning(auto_expect(function(k) 2^k, law("geom", 0.5)), "terms of its sum", class = "quasimc_divergent")
})

test_that("a sample does not pass over the mass beyond a margin's last quantile", {
  inputs <- list(k = zipf, z = law("norm"))
  f <- function(k, z) k^5 * z^2
  expect_warning(auto_expect(f, inputs, rel_tol = 0.01, engine = "learn", seed = 1), "further out")
  fit <- expect_silent(auto_expect(function(k, z) k * z^2, inputs, rel_tol = 1e-3, seed = 1))
  expect_equal(fit$estimate, sum((1e4:1)^-5.5) / zeta[["6.5"]], tolerance = 2e-3)
})

test_that("a sum with more terms than the budget is integrated", {
  fit <- auto_expect(function(k) k, zipf, max_n = 1e4, seed = 1)
  expect_equal(fit$estimate, sum((1e4:1)^-5.5) / zeta[["6.5"]], tolerance = 1e-3)
})
