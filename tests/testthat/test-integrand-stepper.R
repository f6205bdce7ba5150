times <- 1:16 / 16
path <- law_brownian(times)

# A stepper whose loop runs `step`, and which then gives `result`.
stepper <- function(step, result = s) {
  eval(bquote(function(w) {
    s <- rep(0, nrow(w))
    for (k in seq_len(ncol(w))) .(substitute(step))
    .(substitute(result))
  }), parent.frame())
}

reads_as_stepper <- function(f) is_stepper(new_integrand(f, list(), law_layout(path)))

test_that("a stepper is called a few times for each block, and not once for each checked row", {
  calls <- 0
  highest <- stepper(s <- pmax(s, w[, k]))
  counted <- function(w) {
    calls <<- calls + 1
    highest(w)
  }
  fit <- expect_silent(mc_expect(counted, path, n = 1024, seed = 1))
  expect_lte(calls, 12)
  expect_identical(fit$trace, mc_expect(highest, path, n = 1024, vectorised = TRUE, seed = 1)$trace)
})

test_that("only a loop whose every use of the block is read counts as a stepper", {
  expect_true(reads_as_stepper(stepper(s <- ifelse(s > 1, s, pmax(s, w[, k])))))
  expect_true(reads_as_stepper(stepper(s <- s + t(apply(w, 1, sort))[, k])))
  expect_false(reads_as_stepper(function(w) rowSums(w)))
  expect_false(reads_as_stepper(stepper(s <- s + max(w[, k]))))
  expect_false(reads_as_stepper(stepper(s <- s + rank(w[, k]))))
  expect_false(reads_as_stepper(stepper(s <- s + sapply(w[, k], sqrt))))
  expect_false(reads_as_stepper(stepper(for (i in seq_len(nrow(w))) s[i] <- s[i] + w[i, k])))
  expect_false(reads_as_stepper(stepper(s <- s + stats::median(w[, k]))))
})

test_that("faults of a stepper are still found, also in a branch that few paths take", {
  skip_on_cran()
  withr::local_options(rlib_message_verbosity = "quiet")
  grouped <- list(
    stepper(s <- s + w[, k] / length(s)),
    stepper(s <- s + (w[, k] > 3) * (w * times)[, k]),
    stepper(s <- s + ifelse(w[, k] > 3, drop(rep(1, nrow(w)) %*% w[, k]), 0)),
    stepper(s <- s + ifelse(w[, k] < -3, c(0, s)[seq_along(s)], w[, k])),
    stepper(s <- s + (w[, 3] > 1.3) * seq_along(s)),
    stepper(s <- s + w[, k], s + (w[, 16] > 3) * c(0, diff(s))),
    stepper(s <- s + (w[, k] > 3) * ifelse(k > 8, w[, k], 0))
  )
  expect_identical(vapply(grouped, reads_as_stepper, NA), rep(TRUE, 7))
  others <- list(
    stepper(s <- s + max(w[, k] - 3, 0)),
    stepper(if (any(w[, k] > 3)) s <- s + 1 else s <- s + w[, k]),
    stepper(s <- s + (w[, k] > 3) * rank(w[, k]))
  )
  for (f in c(grouped, others)) {
    fit <- suppressWarnings(mc_expect(f, path, n = 4096, seed = 1))
    alone <- suppressWarnings(mc_expect(function(w) f(rbind(w)), path, n = 4096, vectorised = FALSE, seed = 1))
    expect_equal(fit$trace, alone$trace)
  }
})
