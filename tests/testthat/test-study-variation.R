test_that("variations are those worked out by hand, and the bound holds", {
  for (d in 1:4) {
    x <- points_halton(30, d, scramble = FALSE, skip = 1)
    result <- koksma_hlawka(function(x) exp(rowSums(x)), x)
    expect_relative(result$variation, (2 * exp(1) - 1)^d - exp(d), 1e-9)
    expect_identical(result$bound, result$variation * discrepancy(x, "star"))
    expect_lt(abs(mean(exp(rowSums(x))) - (exp(1) - 1)^d), result$bound)
  }
  # The faces through (1, 1) vanish, so only the square itself counts.
  expect_relative(koksma_hlawka(integrand("sine", 2, k = 3), points_sobol(8, 2))$variation, (9 * pi)^2, 1e-4)
})

test_that("an infinite variation gives no bound", {
  expect_warning(result <- koksma_hlawka(function(x, y) x + y < 1, points_sobol(8, 2)), "infinite")
  expect_identical(result$bound, Inf)
  expect_near(expect_silent(koksma_hlawka(function(x, y) x + y, points_sobol(8, 2)))$variation, 2, 1e-9)
})
