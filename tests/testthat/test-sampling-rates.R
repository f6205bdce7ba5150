# The summaries of levels 0, 1, ... with the given means and variances of the differences.
made_levels <- function(means, errors = 1e-3 * abs(means), variances = means^2, values = 100) {
  column <- function(x, first) matrix(c(first, rep_len(x, length(means))))
  list(
    n = rep(4096, length(means) + 1), mean = column(means, 10), std_error = column(errors, 1e-4),
    spread = sqrt(column(variances, values)), value_spread = sqrt(column(values, values)),
    magnitude = column(10, 10),
    nonzero = column(2048, 2048), predicted = column(4 * sqrt(variances), 40)
  )
}

test_that("the bias of geometric means is their remaining sum, times the factor of safety", {
  for (rate in c(0.5, 1, 2)) {
    found <- level_bias(made_levels(-2^(-rate * 1:6)), 1, NA)
    expect_near(found$rate, rate, 0.02)
    ratio <- found$bias / sum(2^(-rate * 7:200))
    expect_true(ratio > 1.25 && ratio < 1.6 && found$certain < found$bias)
  }
})

test_that("a last mean that is small since the sign changes does not hide the bias", {
  means <- function(level) 2^-level - 30 * 4^-level
  for (last in 3:9) {
    expect_gt(level_bias(made_levels(means(1:last)), 1, NA)$bias, abs(sum(means(last + 1:60))))
  }
})

test_that("means that fall as a power of the level have their whole remaining sum in the bias", {
  for (order in c(0.5, 1, 2)) {
    for (last in c(3, 6, 12)) {
      bias <- (1 + 0:last)^-order
      ratio <- level_bias(made_levels(-diff(bias)), 1, NA)$bias / bias[last + 1]
      expect_true(ratio > 1 && ratio < 1.6)
    }
  }
})

test_that("means that do not shrink give no bound, unless they are noise or rounding", {
  for (means in list(rep(0.1, 4), 0.1 * (-1)^(1:4), 2^(1:4))) {
    expect_identical(level_bias(made_levels(means), 1, NA)[c("bias", "stalled")], list(bias = Inf, stalled = TRUE))
  }
  expect_lt(level_bias(made_levels(rep(0.1, 4), errors = 0.1), 1, NA)$bias, 2)
  expect_lt(level_bias(made_levels(rep(1e-15, 4)), 1, NA)$bias, 1e-13)
  expect_identical(level_bias(made_levels(0.1), 1, NA)$bias, Inf)
})

test_that("variances have their rate, and stall if they stay level or exceed that of the values", {
  coupling <- function(variances, draws = FALSE) level_coupling(made_levels(variances, variances = variances), 1, draws)
  expect_equal(coupling(4^-(1:5))$rate, 2)
  expect_false(coupling(2^(-(1:6) / 2))$stalled)
  expect_true(coupling(rep(1, 4))$stalled)
  expect_true(coupling(c(300, 250, 200))$stalled)
  levelling <- c(16, 4, 1, 1, 1, 1)
  expect_identical(c(coupling(levelling)$stalled, coupling(levelling, TRUE)$stalled), c(FALSE, TRUE))
})
