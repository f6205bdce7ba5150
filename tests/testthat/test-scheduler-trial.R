test_that("a worker that computes something else is refused, with both values or its error", {
  local_workers()
  withr::local_options(test.scale = 2)
  scaled <- function(x) x * getOption("test.scale", 1)
  points <- function(n, d) matrix(scaled(runif(n * d)) / 2, n)
  refused <- function(code, pattern = NULL) expect_error(code, pattern, class = "quasimc_not_reproduced")
  error <- refused(mc_integrate(function(x) scaled(x^0), parallel = TRUE), "got 2, 2, 2, ..., and the worker 1, 1, 1")
  expect_identical(error$call[[1]], quote(mc_integrate))
  expect_null(error$partial)
  refused(mc_integrate(scaled, vectorised = TRUE, parallel = TRUE))
  refused(mc_integrate(exp, n = 256, method = points, parallel = TRUE))
  refused(mc_simulate(function(x) scaled(x[1]), list(x = law("exp")), 2, parallel = TRUE))
  refused(compare_methods(scaled, "lhs", 8, exact = 1, parallel = TRUE))
  refused(compare_methods(exp, points, 8, exact = 1, parallel = TRUE))

  calls <- 0
  refused(mc_integrate(function(x) x + (calls <<- calls + 1), vectorised = TRUE, parallel = TRUE))
  computed <- at_prompt({
    k1 <- 2
    function(x) x * get(paste0("k", 1))
  })
  expect_match(conditionMessage(refused(mc_integrate(computed, parallel = TRUE))$parent), "k1")
})

test_that("a simulation repeats one run in each process, silently, and its real runs are heard", {
  local_workers()
  folder <- withr::local_tempdir()
  model <- function(x) {
    cat("run\n", file = file.path(folder, Sys.getpid()), append = TRUE)
    message("said")
    warning("warned")
    x[1] + runif(1)
  }
  heard <- evaluate_promise(mc_simulate(model, list(x = law("unif")), 2, runs = 70, parallel = TRUE, seed = 1))
  expect_identical(lengths(heard[c("messages", "warnings")]), c(messages = 70L, warnings = 70L))
  counts <- lengths(lapply(list.files(folder, full.names = TRUE), readLines))
  expect_identical(c(min(counts), sum(counts)), c(1L, 73L))
})

test_that("a trial allows for rounding, and no more", {
  here <- c(1, 1, 1e-17, 1e-6, Inf, NaN, 1)
  there <- c(1 + 1e-12, 1 + 1e-6, -1e-17, 1.001e-6, Inf, NaN, NA)
  expect_identical(which(beyond_rounding(here, there)), c(2L, 4L, 7L))
})

test_that("a trial that fails in the main process is dropped, and the others stay", {
  expect_length(set_trials(list(function(shared) stop("no"), function(shared) shared), 1), 1)
})
