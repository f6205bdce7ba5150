test_that("a new engine gets tolerances, limits, partial results, resuming and printing from the driver", {
  fit <- expect_silent(toy_integrate(exp, rel_tol = 1e-6))
  expect_true(fit$converged && fit$error <= 1e-6 * fit$estimate && fit$error > 1e-7)
  expect_near(fit$estimate, expm1(1), fit$error)
  expect_identical(fit$kind_of_error, "rule")
  expect_output(print(fit), "513 evaluations, toy\n +estimate +error\n.*tolerance was met")
  expect_identical(mc_resume(toy_integrate(exp, n = 40), rel_tol = 1e-6)$trace, fit$trace)
  expect_equal(unname(delta_method(fit, function(m) 3 * m)$error), 3 * fit$error, tolerance = 1e-6)
  expect_length(drawn(plot(fit)), 3)

  expect_warning(short <- toy_integrate(exp, rel_tol = 1e-6, max_n = 100), "max_n", class = "quasimc_not_converged")
  expect_identical(list(short$n_eval, short$converged), list(65, FALSE))
  expect_warning(late <- toy_integrate(exp, rel_tol = 1e-6, max_time = 1e-9), "max_time")
  expect_identical(mc_resume(late)$trace, fit$trace)

  broken <- TRUE
  fragile <- function(x) if (broken && any(x == 1 / 64)) stop("late") else exp(x)
  error <- expect_refused(toy_integrate(fragile, rel_tol = 1e-6), "late")
  expect_identical(error$partial$n_eval, 33)
  broken <- FALSE
  expect_identical(mc_resume(error)$trace, fit$trace)
})

# For each engine: a job for the mean of a function on (0, 1) in about 70,000 evaluations, and that number.
engine_jobs <- list(
  sample = function(f) {
    plan <- new_plan(sampler("sobol"), seed = 1, inputs = 1, replicates = 16, error_bar = TRUE)
    list(job = new_job("sample", cube_integral(f, list(), 1), plan), n = 2^16)
  },
  grid = function(f) list(job = new_job("grid", cube_integral(f, list(), 1), new_grid("midpoint", 7e4)), n = 7e4),
  runs = function(f) {
    model <- function(x) colMeans(as.matrix(f(x)))
    plan <- c(new_simulation(model, list(x = law("unif")), 700, 1), sampler = list(sampler("lhs")))
    list(job = new_job("runs", NULL, plan), n = 100)
  },
  toy = function(f) list(job = new_job("toy", cube_integral(f, list(), 1)), n = 2^16 + 1)
)

test_that("the contract covers every engine of a plain mean; the others keep it in their own tests", {
  others <- c("auto", "quantile", "propagate", "indices", "screen", "box", "multilevel")
  expect_setequal(c(names(engine_jobs), others), c(names(engine_table()), "toy"))
})

for (name in names(engine_jobs)) {
  powers <- function(x) cbind(first = c(x), second = c(x)^2)
  task <- engine_jobs[[name]](powers)
  run <- function(task, ...) drive(task$job, goal_of(n = task$n, ...))
  whole <- run(task)

  test_that(paste("the engine", name, "keeps to its budget, names its outputs, and has an honest, small error"), {
    expect_identical(whole$n_eval, task$n)
    expect_named(whole$estimate, c("first", "second"))
    expect_identical(whole$converged, NA)
    width <- half_width(last_step(whole), 0.9999)
    expect_true(all(abs(whole$estimate - 1 / 2:3) <= 1.01 * width + 1e-15) && all(width < 1e-5))
    expect_output(print(summary(whole)), "second")
  })

  test_that(paste("the engine", name, "has a plain state, which is stored and repeats no evaluation"), {
    expect_true(all(rapply(whole$work$progress, is.atomic)))
    stored <- unserialize(serialize(whole, NULL))
    stored$work$job$integral$integrand$fun <- stored$work$job$plan$model <- function(x) stop("evaluated again")
    expect_identical(mc_resume(stored)$trace, whole$trace)
  })

  test_that(paste("the engine", name, "gives one result however its work is cut or stopped"), {
    expect_identical(run(task, max_time = 1e6)$trace, whole$trace)
    stopped <- suppressWarnings(run(task, max_time = 1e-9))
    # Part of a grid is no estimate, so the clock cannot stop it.
    expect_identical(stopped$n_eval < task$n, name != "grid")
    expect_identical(mc_resume(stopped)$trace, whole$trace)
    local_workers()
    expect_identical(run(task, parallel = TRUE)$trace, whole$trace)
  })

  test_that(paste("the engine", name, "passes an error on, with any estimate so far"), {
    left <- 5e4
    failing <- engine_jobs[[name]](function(x) if ((left <<- left - length(x)) < 0) stop("late") else powers(x))
    error <- expect_refused(run(failing), "late")
    expect_identical(is.null(error$partial), name == "grid")
    left <- Inf
    if (name != "grid") expect_identical(mc_resume(error)$trace, whole$trace)
  })

  test_that(paste("the engine", name, "meets a tolerance or refuses it"), {
    aimed <- tryCatch(drive(task$job, goal_of(abs_tol = 1e-5)), quasimc_error = conditionMessage)
    if (name %in% c("grid", "runs")) return(expect_match(aimed, "goal|tolerance"))
    expect_true(aimed$converged && aimed$n_eval < task$n)
    expect_near(aimed$estimate, 1 / 2:3, 1e-5)
  })
}
