test_that("a stray max() or isTRUE() is found in a function that draws", {
  withr::local_options(rlib_message_verbosity = "quiet")
  noise <- function(x) (rnorm(length(x)) - rnorm(length(x))) / 100
  estimate <- function(f) suppressWarnings(mc_expect(f, law("norm"), n = 2^14, seed = 1))
  excess <- dnorm(3) - 3 * pnorm(-3)
  expect_covers(estimate(function(x) 1 + max(x * (x > 3 & x < 3.5)) + noise(x)), 1 - diff(dnorm(c(3, 3.5))))
  expect_covers(estimate(function(x) 1 + 100 * max(x - 3, 0) + rnorm(length(x), sd = 0.01)), 1 + 100 * excess)
  expect_covers(estimate(function(x) 1 + isTRUE(abs(x - 1) < 0.1) + noise(x)), 1 + diff(pnorm(c(0.9, 1.1))), 0.002)
})

test_that("sound functions that draw keep their blocks, however they draw", {
  sound <- list(
    function(x) x + rnorm(length(x)), function(x) x + rnorm(length(x)) - runif(length(x)) + 0.5,
    function(x) rbinom(length(x), 1, x), function(x) rpois(length(x), x), function(x) rgamma(length(x), 1 + x) - 1,
    function(x) x + sample(c(-1, 1), length(x), TRUE)
  )
  for (f in sound) {
    calls <- new.env()
    expect_covers(expect_silent(mc_integrate(counting(f, calls), n = 2^15, seed = 1)), 0.5)
    expect_gte(calls$largest, 2^10)
  }
  branched <- function(x) ifelse(x > 0.5, rnorm(length(x), 0.5), runif(length(x)))
  expect_covers(expect_silent(mc_integrate(branched, n = 2^14, seed = 1)), 0.5)
})
