squared_error <- function(z, n, weights) {
  x <- outer(1:n - 1, z) %% n / n
  factors <- 1 + rep(weights[seq_along(z)], each = n) * 2 * pi^2 * (x^2 - x + 1 / 6)
  mean(Reduce(`*`, asplit(factors, 2))) - 1
}

test_that("each component is the best, by brute force", {
  weights <- c(1, 0.5, 0.3, 0.2)
  # 167 - 1 has a large prime factor; 90 is neither a prime nor a power of two.
  for (n in c(61, 167, 128, 90)) {
    z <- lattice_generator(n, 4, weights)
    units <- Filter(function(a) all((a * seq_len(n - 1)) %% n != 0), seq_len(n / 2))
    for (j in 2:4) {
      errors <- vapply(setdiff(units, z[1:(j - 1)]), function(a) squared_error(c(z[1:(j - 1)], a), n, weights), 0)
      expect_near(squared_error(z[1:j], n, weights), min(errors), 1e-12)
    }
  }
})

test_that("large weights and sampled candidates still give a good vector", {
  expect_false(anyDuplicated(lattice_generator(1024, 200, 50)) > 0)
  weights <- 1 / (1:5)^2
  expect_lt(
    squared_error(lattice_generator(3000, 5), 3000, weights),
    1.5 * squared_error(lattice_generator(2999, 5), 2999, weights)
  )
  expect_refused(lattice_generator(2^25, 2), "limit")
  expect_refused(lattice_generator(64, 3, c(1, -1, 1)), "positive")
})

test_that("the transform in pieces agrees with R's", {
  for (n in c(1, 2, 7, 34, 289, 2^11, 3^4 * 5^3, 2^21)) {
    x <- complex(real = sin(seq_len(n)^1.5), imaginary = cos(seq_len(n)^1.2))
    expect_lt(max(Mod(cpp_fourier(x) - stats::fft(x))), 1e-12 * sqrt(n))
  }
})

test_that("a search with long transforms beats other candidates", {
  n <- 600011
  z <- lattice_generator(n, 2, 1)
  error <- function(a) squared_error(c(1, a), n, c(1, 1))
  # Ratios near the golden section give some of the best lattices in the plane.
  rivals <- round(n * (3 - sqrt(5)) / 2) + -15:15
  expect_lte(error(z[2]), min(vapply(rivals, error, 0)) + 1e-13)
})
