kinds <- c("star", "centered", "wraparound", "mixture", "l2star")
all_kinds <- function(x) vapply(kinds, discrepancy, 0, x = x)

test_that("the reference values come out", {
  halton <- points_halton(10, 3, scramble = FALSE, skip = 1)
  expect_near(all_kinds(halton), c(0.346666667, 0.164556527, 0.187542913, 0.231729595, 0.086156392), 1e-9)
  expect_near(discrepancy(halton[, 1:2], "star"), 0.266666667, 1e-9)
  expect_identical(discrepancy(halton[1:7, 1], "star"), 0.125)
  expect_near(all_kinds(0.5)[c("l2star", "centered", "wraparound")], sqrt(c(1 / 12, 1 / 12, 1 / 6)), 1e-15)
  expect_identical(all_kinds(as.data.frame(halton)), all_kinds(halton))
})

test_that("the star discrepancy is that of a search over all boxes, with ties and edges", {
  for (d in 1:4) {
    for (x in list(points_random(7, d, seed = d), round(4 * points_random(9, d, seed = d)) / 4)) {
      corners <- as.matrix(expand.grid(lapply(seq_len(d), function(j) c(x[, j], 1))))
      gaps <- apply(corners, 1, function(t) {
        max(prod(t) - mean(colSums(t(x) < t) == d), mean(colSums(t(x) <= t) == d) - prod(t))
      })
      expect_near(discrepancy(x, "star"), max(gaps), 1e-15)
    }
  }
})

test_that("tiles and threads agree with Warnock's formula, and with each other", {
  x <- points_random(601, 3, seed = 1)
  pairs <- Reduce(`*`, lapply(1:3, function(j) 1 - outer(x[, j], x[, j], pmax)))
  expect_relative(discrepancy(x, "l2star")^2, 1 / 27 - mean(apply(1 - x^2, 1, prod)) / 4 + mean(pairs), 1e-11)
  expect_same_on_paths(all_kinds(x))
})

test_that("bad cells are named, and too much work is refused", {
  expect_refused(discrepancy(cbind(c(0.1, 0.2), c(0.3, 1.5))), "x\\[2, 2\\]")
  expect_refused(discrepancy(data.frame(a = c(0.1, NA))), "x\\[2, 1\\]")
  expect_refused(discrepancy(points_sobol(1000, 8), "star"), "limit")
})
