test_that("tables of slow quantiles invert the distribution function", {
  p <- c(10^-(15:1), points_random(1e4, seed = 1), 1 - 10^-(1:15))
  cases <- list(
    list("gamma", 2.5), list("gamma", 0.05), list("gamma", 1e6), list("beta", 2, 5), list("beta", 0.3, 0.6),
    list("t", 1.5), list("t", 40), list("chisq", 3), list("f", 3, 7)
  )
  for (case in cases) {
    x <- draw(do.call(law, case), length(p), function(n, d) p[seq_len(n)])
    expected <- do.call(paste0("q", case[[1]]), c(list(p), case[-1]))
    # R's own functions are noisy in the far tails.
    allowed <- ifelse(pmin(p, 1 - p) > 1e-6, 2e-12, 1e-8) * abs(expected) + 1e-15
    expect_true(all(abs(x - expected) <= allowed), label = toString(case))
  }
})

test_that("the table is really used for the bulk", {
  pieces <- law_prepare(law("gamma", 2.5))$table$parameters
  expect_false(anyNA(pieces[, c(1:80, 208 + 1:80)]))
})
