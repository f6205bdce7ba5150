# The probability that each of d Student variables with correlation 1/2 lies in an interval. Given the common normal
# part
# and the common scale they are independent, and the trapezoid rule takes those two.
equicorrelated_box <- function(d, lower, upper, df) {
  z <- seq(-12, 30, by = 0.05)
  above <- function(bound) pnorm(sqrt(2) * bound - z, lower.tail = FALSE)
  t <- seq(-60, 4, by = 0.04)
  given_scale <- vapply(
    exp(t), function(scale) 0.05 * sum(dnorm(z) * (above(lower * scale) - above(upper * scale))^d), 0
  )
  0.04 * sum(exp(dchisq(df * exp(2 * t), df, log = TRUE) + log(2 * df) + 2 * t) * given_scale)
}

equicorrelated <- function(d, df) law_mvt(0, (1 + diag(d)) / 2, df)

test_that("a Student vector has Student margins, an F radius, and the density of its formula", {
  scale <- matrix(c(4, 1, 1, 1), 2)
  own <- law_mvt(c(a = 1, b = -2), scale, 3)
  x <- draw(own, 2^14, "sobol", seed = 1)
  expect_identical(colnames(x), c("a", "b"))
  expect_near(sort(pt((x[, "a"] - 1) / 2, 3)), ppoints(2^14), 0.005)
  expect_near(sort(pf(mahalanobis(x, c(1, -2), scale) / 2, 2, 3)), ppoints(2^14), 0.005)
  expect_relative(
    density(own, x[1:5, ]), (1 + mahalanobis(x[1:5, ], c(1, -2), scale) / 3)^-2.5 / (2 * pi * sqrt(3)), 1e-12
  )
  expect_equal(summary(own)$sd, sqrt(3 * c(a = 4, b = 1)))
  expect_identical(law_mvt(0, scale, Inf), law_mvnorm(0, scale))
  expect_refused(law_mvt(0, scale, 0), "df")
  expect_refused(law_mvt(0, matrix(c(1, 2, 2, 1), 2), 3), "scale")
})

test_that("Student boxes keep their relative accuracy far into the tails", {
  cases <- list(
    c(2, 0, 1, 1), c(5, -1, 2, 4), c(5, 3, Inf, 1), c(20, 1e6, Inf, 5), c(10, 8, Inf, 100), c(10, 50, 51, 3)
  )
  for (case in cases) {
    own <- equicorrelated(case[1], case[4])
    exact <- equicorrelated_box(case[1], case[2], case[3], case[4])
    expect_solved(
      auto_probability(identity, own, lower = case[2], upper = case[3], rel_tol = 2e-3, seed = 1), exact, 2e-3
    )
  }
  far <- auto_probability(identity, law_mvt(0, 1, 2), lower = 1e100, rel_tol = 1e-3, seed = 1)
  expect_relative(far$estimate, pt(-1e100, 2), 2e-3)
  expect_solved(mc_resume(far, rel_tol = 1e-5), pt(-1e100, 2), 1e-5)
})

test_that("the intervals of normal and Student boxes cover", {
  skip_on_cran()
  for (df in c(3, Inf)) {
    own <- equicorrelated(6, df)
    misses <- vapply(1:400, function(seed) {
      fit <- auto_probability(identity, own, lower = 0, rel_tol = 1e-3, seed = seed)
      abs(fit$estimate - 1 / 7) / c(fit$error, 2e-3 / 7)
    }, c(0, 0))
    expect_gt(mean(misses[1, ] <= 1), 0.9)
    expect_gt(mean(misses[2, ] <= 1), 0.99)
  }
})

test_that("learnt sampling converges on densities with Student tails", {
  skip_on_cran()
  for (case in list(c(d = 5, df = 1), c(d = 10, df = 3), c(d = 20, df = 8))) {
    d <- case[["d"]]
    df <- case[["df"]]
    f <- function(x) (1 + rowSums((x - 2)^2) / df)^(-(df + d) / 2)
    exact <- gamma(df / 2) / gamma((df + d) / 2) * (df * pi)^(d / 2)
    expect_solved(auto_integrate(f, -Inf, Inf, d = d, engine = "learn", rel_tol = 2e-3, seed = 1), exact, 2e-3)
  }
})
