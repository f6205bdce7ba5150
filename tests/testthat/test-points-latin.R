test_that("each column has one value in each stratum", {
  for (n in c(1, 5, 4096, 4097, 70001)) {
    expect_true(all(apply(points_lhs(n, 3, seed = n), 2, function(x) sort(ceiling(n * x))) == seq_len(n)))
    expect_true(all(apply(points_descriptive(n, 3, seed = n), 2, sort) == (seq_len(n) - 0.5) / n))
  }
})

test_that("small permutations are uniform", {
  orders <- apply(points_descriptive(4, 12000, seed = 1), 2, paste, collapse = " ")
  expect_length(unique(orders), 24)
  expect_gt(chisq.test(table(orders))$p.value, 1e-4)
})

test_that("large permutations look random between columns and along one", {
  n <- 5000
  x <- points_descriptive(n, 2000, seed = 1) - 0.5
  score <- function(a, b) colSums(a * b) * 12 / sqrt(n)
  for (z in list(score(x, x[, c(2:2000, 1)]), score(x[-1, ], x[-n, ]), score(x, (1:n - 0.5) / n - 0.5))) {
    expect_gt(ks.test(z, "pnorm")$p.value, 1e-4)
  }
})

test_that("the place within a stratum is uniform", {
  expect_gt(ks.test((5000 * points_lhs(5000, seed = 1)) %% 1, "punif")$p.value, 1e-4)
})
