uniform <- law("unif")
in_window <- function(u) abs(u - 0.4) < 0.01

test_that("a draw in a rare branch is a fresh one for each point", {
  skip_on_cran()
  loss <- function(u) ifelse(u < 0.02, rlnorm(1, 5, 1), 0)
  expect_message(fit <- mc_expect(loss, uniform, n = 2^14, method = "random", seed = 6), "share them")
  expect_covers(fit, 0.02 * exp(5.5), 0.6)
  shared <- list(
    function(u) ifelse(in_window(u), rnorm(1), 0),
    function(u) ifelse(in_window(u), rexp(1), rnorm(length(u))),
    function(u) ifelse(in_window(u), runif(1), 0) + 10 * rgamma(length(u), 2),
    function(u) ifelse(in_window(u), rexp(1), 0) + rowSums(matrix(rnorm(40 * length(u)), length(u))),
    function(u) ifelse(in_window(u), sum(rnorm(200)), 0),
    function(u) ifelse(runif(length(u)) < 0.005, rlnorm(1, 5, 1), 0),
    function(u) ifelse(rbinom(length(u), 1, 0.01) == 1, rgamma(1, 2), 0),
    function(u) rnorm(length(u)) + ifelse(rnorm(length(u)) < -2.5, rexp(1), 0),
    function(u) if (any(in_window(u))) replace(0 * u, in_window(u), sample(1e6, 1)) else 0 * u
  )
  for (f in shared) {
    runs <- suppressMessages(mc_propagate(f, uniform, n = 2048, seed = 1))
    expect_identical(runs$f, mc_propagate(f, uniform, n = 2048, vectorised = FALSE, seed = 1)$f)
  }
})

test_that("a function that draws for each point in a rare branch keeps its blocks", {
  sound <- list(
    function(u) u + ifelse(in_window(u), rnorm(length(u)), 0),
    function(u) u + vapply(u, function(one) if (in_window(one)) rnorm(1) else 0, 0),
    function(u) u + ifelse(runif(length(u)) < 0.005, rgamma(length(u), 2) - 2, 0),
    function(u) ifelse(u > 2, 0, rgamma(length(u), 1 + u) - 1),
    function(u) ifelse(u > 2, 0, u + rowMeans(matrix(rexp(40 * length(u)) - 1, length(u), byrow = TRUE)))
  )
  for (f in sound) {
    calls <- new.env()
    # The largest standard deviation is about 1.25, so a standard error is about 0.01.
    fit <- suppressWarnings(mc_expect(counting(f, calls), uniform, n = 2^14, seed = 1), classes = "quasimc_heavy_tail")
    expect_covers(fit, 0.5, 0.02)
    expect_gte(calls$largest, 512)
  }
})

test_that("an automatic estimator turns to a sample once its function draws, and leaves R's generator alone", {
  withr::local_seed(1)
  before <- .Random.seed
  for (f in list(
    function(u) u + ifelse(in_window(u), rexp(length(u), 0.2), 0), function(u) if (in_window(u)) u + rexp(1, 0.2) else u
  )) {
    fit <- suppressMessages(auto_expect(f, uniform, rel_tol = 0.02, seed = 1))
    expect_identical(fit$engine, "sample")
    expect_covers(fit, 0.6)
    expect_refused(auto_expect(f, uniform, engine = "rule", seed = 1), "draws random numbers")
  }
  expect_identical(.Random.seed, before)
})

test_that("a function that resets the generator gets a warning, unless its seed is an input or it restores the state", {
  noise <- function(n) {
    set.seed(1)
    rgamma(n, 2)
  }
  resetting <- list(
    function(x) {
      set.seed(1)
      x + rnorm(1)
    },
    function(x) x + noise(length(x)), function(x) if (x > 0.5) mean(noise(2000 * x)) else 0
  )
  for (f in resetting) {
    for (vectorised in c(NA, FALSE)) {
      expect_warning(suppressMessages(mc_expect(f, uniform, n = 64, vectorised = vectorised)), "resets R's random")
    }
  }
  expect_warning(mc_simulate(function(x) mean(x + noise(4)), list(x = uniform), 4, seed = 1), "`model` resets")
  seeded <- function(x, stream = NULL) {
    if (!is.null(stream)) set.seed(stream)
    x + rnorm(1)
  }
  expect_silent(mc_expect(seeded, uniform, n = 64, seed = 1))
  inputs <- list(x = uniform, stream = law_discrete(1:1e5))
  expect_silent(mc_expect(function(x, stream) seeded(x, stream), inputs, n = 64, seed = 1))
  expect_silent(mc_expect(function(x) x + withr::with_seed(1, rnorm(1)), uniform, n = 64, seed = 1))
})

test_that("the extreme words give the numbers that their comment says", {
  numbers <- vapply(sharing$extreme_words, function(word) with_stream(runif(1), state = constant_state(word = word)), 0)
  expect_near(numbers, c(1e-6, 1 - 1e-6), 1e-9)
})
