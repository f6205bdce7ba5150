# Runs code as if typed at the prompt, and removes what it has defined when the test ends.
at_prompt <- function(code, env = parent.frame()) {
  global <- globalenv()
  before <- ls(global, all.names = TRUE)
  withr::defer(rm(list = setdiff(ls(global, all.names = TRUE), c(before, ".Random.seed")), envir = global), env)
  eval(substitute(code), global)
}

# The workers go first, so that they meet promises which nothing has forced.
expect_same_on_workers <- function(f, ..., label = NULL) {
  fit <- function(parallel) mc_integrate(f, ..., n = 32, method = "random", seed = 1, parallel = parallel)$estimate
  expect_identical(fit(TRUE), fit(FALSE), label = label)
}
