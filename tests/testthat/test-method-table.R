# Puts a method in the place of the Gauss-Kronrod rule, for the rest of a test. The shortcut knows nothing of that, and
# the calls below avoid it.
local_method <- function(method, env = parent.frame()) {
  known_methods$all <- c(list(toy = method), all_methods()[names(method_table()) != "gauss_kronrod"])
  withr::defer(known_methods$all <- NULL, env)
}

# The contract suite: for each method, a call whose path it appears in, and the true value.
half_plane <- function(x, y) x + y < 0.9
stairs <- function(x, y) floor(30 * x * y)
steps <- 1:29 / 30
contracts <- list(
  modes = list(quote(auto_integrate(function(x) -rowSums(x^2), -Inf, Inf, d = 3, log_f = TRUE)), 1.5 * log(pi)),
  truncation = list(quote(auto_expect(function(n, u) n * u, list(n = law("pois", 2), u = law("unif")))), 1),
  event_search = list(quote(auto_probability(function(x) abs(x), law("norm"), upper = 1e-3)), 2 * pnorm(1e-3) - 1),
  scaling = list(quote(auto_integrate(function(x, y) dnorm(x, 300) * dnorm(y), -Inf, Inf)), 1),
  check = list(quote(auto_integrate(function(x, y) exp(-x^2 - y^2), -Inf, Inf)), pi),
  ends = list(quote(auto_integrate(function(x, y) y / sqrt(x))), 1),
  sum = list(quote(auto_expect(function(n) n^2, law("pois", 2))), 6),
  gauss_kronrod = list(quote(auto_expect(abs, law("norm"))), sqrt(2 / pi)),
  oscillatory = list(quote(auto_integrate(function(x) sin(x) / x, 0, Inf)), pi / 2),
  cubature = list(quote(auto_integrate(function(x, y) sqrt(x * y))), 4 / 9),
  iterated = list(quote(auto_integrate(half_plane, rel_tol = 1e-8)), 0.405),
  sparse = list(quote(auto_integrate(function(x) exp(rowSums(x)), d = 6, rel_tol = 1e-7)), (exp(1) - 1)^6),
  sample = list(quote(auto_integrate(function(x) rowSums(x) < 3, d = 6, rel_tol = 1e-2)), 0.5),
  stratified = list(quote(auto_integrate(stairs, rel_tol = 3e-5)), sum(1 - steps + steps * log(steps))),
  symmetric = list(quote(auto_integrate(function(x) exp(x[, 1]), region_sphere(numeric(3)))), 4 * pi * sinh(1)),
  polygon = list(quote(auto_integrate(function(x, y) sqrt(x), region_polygon(c(0, 1, 1), c(0, 0, 1)))), 0.4),
  learn = list(quote(auto_probability(rowSums, law_mvnorm(0, diag(4)), lower = 9, rel_tol = 0.01)), pnorm(-4.5))
)

test_that("every method but the rough estimate is in the contract suite", {
  expect_setequal(c(names(contracts), "rough"), names(method_table()))
})

for (name in names(contracts)) {
  test_that(paste("the method", name, "serves, keeps a plain state, and does not mind how its requests are cut"), {
    if (name == "stratified") skip_on_cran()
    call <- contracts[[name]][[1]]
    call$seed <- 1
    fit <- expect_solved(eval(call), contracts[[name]][[2]], 1e-2)
    candidate <- work_of(fit)$progress$state$candidates[[name]]
    expect_gt(candidate$count, 0)
    expect_true(all(rapply(candidate$state, is.atomic)))
    expect_identical(sum(fit$path$n_eval), fit$n_eval)
    call$max_time <- 1e6
    expect_identical(eval(call)[c("estimate", "path")], fit[c("estimate", "path")])
  })
}

test_that("a new method gets tolerances, budgets, the clock, workers and resuming for nothing", {
  local_method(midpoint_method())
  moments <- function(x) cbind(first = x * exp(-x), second = x^2 * exp(-x))
  solve <- function(...) auto_integrate(moments, 0, 2, engine = "rule", rel_tol = 1e-6, ...)
  fit <- expect_solved(solve(), c(1 - 3 * exp(-2), 2 - 10 * exp(-2)), 1e-6)
  expect_identical(fit$method, "midpoint rule")
  expect_named(fit$estimate, c("first", "second"))
  expect_warning(short <- solve(max_n = 40), "max_n")
  expect_identical(mc_resume(short, max_n = 1e6)$estimate, fit$estimate)
  expect_warning(late <- solve(max_time = 1e-9), "max_time")
  expect_identical(mc_resume(late)$estimate, fit$estimate)
  local_workers()
  expect_identical(solve(parallel = TRUE)$estimate, fit$estimate)
})

test_that("a new method wins where it should finish first, and loses where it should not", {
  winner <- function(effort) {
    local_method(replace(midpoint_method(), "effort", effort))
    expect_solved(auto_integrate(exp, look_at = 0.5, rel_tol = 1e-5, seed = 1), expm1(1), 1e-5)$method
  }
  expect_identical(c(winner(1), winner(1e4)), c("midpoint rule", "sobol"))
})

test_that("a faulty forecast is named", {
  for (forecast in list(NULL, function(...) NaN, function(...) numeric())) {
    local({
      local_method(replace(midpoint_method(), "forecast", list(forecast)))
      expect_refused(auto_integrate(exp, look_at = 0.5), 'forecast of the method "toy"')
    })
  }
})
