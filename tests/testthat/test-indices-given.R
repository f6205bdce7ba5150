normals <- function(n, d, seed) as.data.frame(qnorm(points_random(n, d, seed = seed)))

test_that("first-order indices are accurate and their intervals hold, for dependent, categorical and idle inputs", {
  skip_on_cran()
  # `b` has a correlation of 0.6 with `a`, and no effect of its own.
  exact <- c(a = 4, b = 1.44, wave = 0.5, soil = 2 / 3, idle = 0) / (4 + 0.5 + 2 / 3 + 1)
  fits <- vapply(1:200, function(seed) {
    z <- normals(5000, 6, seed)
    soil <- ceiling(3 * pnorm(z$V4))
    runs <- data.frame(
      a = z$V1, b = 0.6 * z$V1 + 0.8 * z$V2, wave = pnorm(z$V3), soil = letters[soil], idle = exp(z$V5)
    )
    runs$y <- 2 * runs$a + sinpi(20 * runs$wave) + c(1, -1, 0)[soil] + z$V6
    as.matrix(mc_sensitivity(y ~ ., runs)$indices[1:5, c("estimate", "lower", "upper")])
  }, matrix(0, 5, 3))
  # An estimator of neighbouring ranks has an error of about 0.014 here.
  expect_lt(max(sqrt(rowMeans((fits[, 1, ] - exact)^2))), 0.012)
  expect_gt(min(rowMeans(fits[, 2, ] <= exact & exact <= fits[, 3, ])), 0.9)
  expect_lt(max(rowMeans(fits[, 3, ] - fits[, 1, ])), 0.04)
})

test_that("partial rank correlations are those of their definition, and their intervals hold", {
  z <- normals(300, 4, 1)
  runs <- data.frame(a = z$V1, b = z$V1 + z$V2, k = round(z$V3), g = cut(z$V4, 3, c("x", "y", "z")))
  runs$y <- exp(runs$a / 2) - runs$b + runs$k + (runs$g == "y")
  ranks <- as.data.frame(lapply(runs[-4], rank))
  by_definition <- vapply(c("a", "b", "k"), function(name) {
    others <- cbind(ranks[setdiff(c("a", "b", "k"), name)], g = runs$g)
    cor(resid(lm(ranks[[name]] ~ ., others)), resid(lm(ranks$y ~ ., others)))
  }, 0)
  fit <- mc_sensitivity(y ~ ., runs)
  expect_equal(unname(fit$estimate[5:8]), c(unname(by_definition), NA))
  expect_identical(mc_sensitivity(y ~ ., runs[300:1, ])$indices, fit$indices)
  expect_output(print(fit), "first.*prcc.*unordered labels")
  expect_identical(nrow(drawn(plot(fit))[[1]]), 7L)

  skip_on_cran()
  # For normal variables, a correlation r has the rank correlation 6 / pi * asin(r / 2).
  spearman <- 6 / pi * asin(c(2, 1, 0) / sqrt(6) / 2)
  exact <- spearman / sqrt(1 - sum(spearman^2) + spearman^2)
  covered <- vapply(1:200, function(seed) {
    z <- normals(500, 4, seed)
    with(
      mc_sensitivity(I(2 * V1 + V2 + V4) ~ V1 + V2 + V3, z)$indices[4:6, ],
      lower < exact & exact < upper & upper < exact + 0.25
    )
  }, logical(3))
  expect_gt(min(rowMeans(covered)), 0.9)
})

test_that("a propagation gives its indices with no more runs, and its well-spread points do not spoil the intervals", {
  calls <- new.env()
  runs <- mc_propagate(
    counting(function(x) ishigami_model(x[, 1], x[, 2], x[, 3]), calls), ishigami_law(), n = 2^15, seed = 1
  )
  made <- calls$rows
  first <- mc_sensitivity(runs)$indices[1:3, ]
  expect_true(all(first$lower < ishigami_indices()[1:3] & ishigami_indices()[1:3] < first$upper))
  expect_lt(max(first$upper - first$estimate), 0.012)
  expect_identical(calls$rows, made)
  runs$square <- runs$f^2
  expect_identical(mc_sensitivity(f ~ ., runs)$indices[1:3, ], first)
})

test_that("odd columns are handled or refused by name", {
  z <- normals(200, 3, 1)
  runs <- data.frame(
    a = z$V1, copy = z$V1, b = z$V2, fixed = 1, day = as.Date("2020-01-01") + 1:200, y = z$V1 + z$V2 / 2, one = 1
  )
  expect_warning(fit <- mc_sensitivity(cbind(y, one) ~ ., data = runs), "one", class = "quasimc_unseen")
  expect_identical(unname(which(is.na(fit$estimate))), c(6:7, 9L, 11:20))
  expect_identical(fit$estimate[["y fixed first"]], 0)
  runs$b[7] <- NA
  expect_refused(mc_sensitivity(y ~ a + b, runs), "b.*NA in row 7.*on_error")
  expect_identical(expect_failures(mc_sensitivity(y ~ a + b, runs, on_error = "record"))$n_eval, 199)
  expect_refused(mc_sensitivity(y ~ a * b, runs), "list the inputs")
  expect_refused(mc_sensitivity(y ~ z, runs[-1]), "formula")
  expect_refused(mc_sensitivity(y ~ id, cbind(runs, id = paste0("r", 1:200))), "id.*200 different labels")
  expect_refused(mc_sensitivity(y ~ a, transform(runs, y = replace(y, 3, "#N/A"))), "Row 3.*#N/A")
  expect_refused(mc_sensitivity(y ~ a, runs, pairs = TRUE), "pairs.*not used")
  expect_refused(mc_sensitivity(y ~ a, law("norm")), "data frame of runs")
  expect_refused(mc_sensitivity(runs), "formula")
  expect_refused(mc_sensitivity(y ~ a, runs[1:5, ]), "at least 10")
  expect_warning(mc_sensitivity(exp(4 * y) ~ a, runs), class = "quasimc_heavy_tail")
})
