runs_of <- function(model, inputs) mc_simulate(model, inputs, 200, runs = 5, seed = 1)$runs

test_that("a joint law gives the same runs as the list of its margins", {
  joint <- do.call(law_joint, queue_inputs())
  expect_identical(runs_of(queue, joint), runs_of(queue, queue_inputs()))
  components <- function(inputs) error_components(queue, inputs, 20, 4, 4, seed = 1)
  expect_identical(components(joint), components(queue_inputs()))
  inputs <- list(a = law("exp"), beta = law_mvnorm(c(u = 0, v = 1), diag(2)))
  whole <- runs_of(function(a, beta) max(a * beta[, 2]), inputs)
  expect_identical(runs_of(function(a, beta) max(a * beta[, 2]), law_joint(inputs)), whole)
  expect_identical(runs_of(function(v, a, u) max(a * v), law_joint(inputs)), whole)
})

test_that("dependent inputs stay dependent", {
  tie <- copula("gaussian", 0.8)
  sigma <- matrix(c(1, 0.8, 0.8, 1), 2)
  given <- function(a) law("norm", 0.8 * a, 0.6)
  dependent <- list(
    law_joint(a = qnorm, b = qnorm, copula = tie), law_joint(a = qnorm, b = given), law_mvnorm(c(a = 0, b = 0), sigma),
    list(a = qnorm, b = given), list(a = qnorm, b = qnorm, copula = tie)
  )
  for (inputs in dependent) {
    expect_covers(mc_simulate(function(b, a) mean(a * b), inputs, 500, method = "lhs", seed = 1), 0.8)
    parts <- error_components(function(a, b) mean(a * b), inputs, 20, 4, 4, seed = 1)
    expect_identical(c(parts$sequence, parts$interaction), c(0, 0))
  }
})

test_that("labels keep their type, and a dependent simulation resumes", {
  inputs <- law_joint(kind = law_discrete(c("a", "b")), x = function(kind) law("unif", as.double(kind == "b"), 2))
  model <- function(kind, x) min(x[kind == "b"])
  fit <- mc_resume(mc_simulate(model, inputs, 200, runs = 2, seed = 1), n = 5)
  expect_identical(fit$runs, runs_of(model, inputs))
  expect_gte(min(fit$runs), 1)
})

test_that("inputs without names, or that the model does not take, are refused", {
  expect_refused(runs_of(mean, law("norm")), "joint law or a list")
  expect_refused(runs_of(function(a) 1, law_joint(a = qnorm, b = qnorm, copula = copula("gaussian", 0.5))), "`b`")
})
