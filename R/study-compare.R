#' Compare methods on one integral
#'
#' @description
#' `compare_methods()` repeats each method on an integral over the unit cube, for several sizes and dimensions. It
#' measures their bias, variance and mean squared error.
#'
#' ```r
#' study <- compare_methods(exp, c("random", "sobol"), n = 2^(4:10), exact = exp(1) - 1)
#' plot(study)
#' ```
#'
#' @details
#' One repeat is one set of exactly `n` points. A quadrature rule gets the finest grid that has at most `n` nodes, and a
#' row of `NA` if there is none. Rules and unscrambled points are run once, and have no variance.
#'
#' The variance has the divisor `repeats`, so that `mse` is `bias^2 + variance`. If there is no exact value, only the
#' variance is known, and a message says so.
#'
#' @param f A function with one output, written as for [mc_integrate()], or the name of an
#'   [integrand()].
#' @param methods Character vector or list of [sampler()]s, their names, functions of `(n, d)`, and
#'   [quadrature()] rules. Names in the list become labels.
#' @param n,d Numeric vectors of whole numbers. `d = NULL` takes the dimension from `f`.
#' @param repeats Whole number of independent sets.
#' @param exact The integral: a number, a function of `d`, or `NULL` to take it from a built-in.
#' @param ... Further arguments of `f`, or parameters of the built-in.
#' @inheritParams mc_integrate
#' @return A data frame of class `quasimc_comparison`: `method`, `d`, `n`, `n_eval`, the mean
#'   `estimate`, `bias`, `variance`, `mse`, its standard error `mse_se`, and the `time` of one repeat
#'   in seconds. [plot()][plots] draws the error against `d` or `n`. `summary()` gives, for each
#'   method and dimension, the `rate` \eqn{r} and its standard error in a fit of the root mean
#'   squared error to \eqn{C n^r}; plain Monte Carlo has \eqn{r = -1/2}.
#' @family studies
#' @examples
#' by_size <- compare_methods("genz_gaussian", c("random", "sobol", "simpson"),
#'   n = 4^(3:7), d = 2, repeats = 30, seed = 1
#' )
#' summary(by_size)
#' plot(by_size)
#' @export
compare_methods <- function(f, methods, n, d = NULL, repeats = 100, exact = NULL, ...,
                            parallel = FALSE, seed = NULL) {
  check_given(f, "f")
  if (!is_string(f)) f <- as_function(f, "f")
  args <- if (is_string(f)) list(...) else integrand_arguments(f, list(...))
  methods <- read_methods(methods)
  n <- unique(check_wholes(n, "n", 1, 2^40))
  implied <- if (is.function(f)) integrand_dimension(f) %||% max(length(free_arguments(f, args)), 1)
  d <- unique(check_wholes(d %||% implied %||% 1, "d", 1, 1e6))
  shared <- list(
    methods = methods, repeats = check_whole(repeats, "repeats", 2, 1e5), seed = resolve_seed(seed),
    problems = lapply(d, study_problem, f, args, exact)
  )
  cases <- expand.grid(n = n, d = seq_along(d), method = seq_along(methods))
  rows <- run_cases(.mapply(list, cases, NULL), shared, check_parallel(parallel))
  table <- data.frame(method = names(methods)[cases$method], d = d[cases$d], n = cases$n, rows)
  if (is.na(shared$problems[[1]]$exact)) {
    tell("No {.arg exact} value was given, so the variance alone is reported.")
  }
  structure(table, class = c("quasimc_comparison", "data.frame"))
}

#' Read `methods` as a named list of samplers and names of rules
#' @param methods The value given.
#' @noRd
read_methods <- function(methods) {
  check_given(methods, "methods")
  if (is.function(methods) || inherits(methods, "quasimc_sampler")) methods <- list(methods)
  if (!is.character(methods) && !is.list(methods) || is.object(methods) || length(methods) == 0) {
    fail_argument("methods", "names, or a list of samplers and rules", methods)
  }
  read <- lapply(methods, function(method) {
    if (is_string(method)) check_choice(method, "methods", c(names(point_families()), names(quadrature_rules)))
    if (is_string(method) && method %in% names(quadrature_rules)) method else as_sampler(method, "methods")
  })
  names(read) <- make.unique(names_or(methods, vapply(read, format, "")))
  read
}

#' An integral over the unit cube
#' @param f A function.
#' @param args A list, the values of `...`.
#' @param d A number.
#' @noRd
cube_integral <- function(f, args, d) new_integral(f, args, new_region(0, 1, d, "cartesian", f, args))

#' The test problem for one value of `d`: a list of the `integral` and its `exact` value, or `NA`
#' @inheritParams cube_integral
#' @param exact The user's argument.
#' @noRd
study_problem <- function(d, f, args, exact) {
  if (is_string(f)) {
    f <- do.call(integrand, c(list(name = check_choice(f, "f", names(builtins())), d = d), args))
    args <- list()
  }
  if (is.function(exact)) exact <- guard(exact(d), "`exact`") %||% NA
  exact <- exact %||% if (is_compiled(f)) attr(f, "exact")
  list(integral = cube_integral(f, args, d), exact = if (is.null(exact)) NA_real_ else check_number(exact, "exact"))
}

#' Run every case; gives a matrix with a row of results for each
#' @param cases A list of lists of `n`, and the places of `d` and `method`.
#' @param shared A list of `methods`, `repeats`, `seed` and `problems`.
#' @param parallel Logical.
#' @noRd
run_cases <- function(cases, shared, parallel) {
  with_spot_checks(function() {
    shared$corrections <- current_corrections()
    do.call(rbind, map_items(cases, run_case, shared, "cases", parallel, study_trial))
  })
}

#' Run one case, and give its row of results; `study_trial()` gives the values that a worker must reproduce first
#' @inheritParams run_cases
#' @param case A list, one of `cases`.
#' @noRd
run_case <- function(shared, case) {
  started <- now()
  problem <- shared$problems[[case$d]]
  method <- shared$methods[[case$method]]
  repeat_case <- if (is.character(method)) rule_estimate else sampler_estimates
  found <- check_apart(repeat_case(problem$integral, method, case$n, shared), shared$corrections, postpone = FALSE)
  estimates <- found$value$estimates
  if (ncol(estimates) > 1) fail("{.arg f} must have one output to compare methods on, not {ncol(estimates)}.")
  time <- (now() - started) / nrow(estimates)
  c(n_eval = found$value$n_eval, error_figures(estimates[, 1], problem$exact), time = time)
}

study_trial <- function(shared) {
  integrals <- lapply(shared$problems, `[[`, "integral")
  with_spot_checks(corrections = shared$corrections, quiet = TRUE, function() {
    list(lapply(integrals, integral_trial), lapply(shared$methods, sampler_trial, integrals[[1]]$domain$inputs))
  })
}

#' A list of the `estimates` of one method, with a row for each repeat, and the `n_eval` of each
#' @param integral A list from `new_integral()`.
#' @param method The name of a rule, or a sampler.
#' @param n A number of evaluations.
#' @inheritParams run_cases
#' @noRd
rule_estimate <- function(integral, method, n, shared) {
  d <- integral$domain$inputs
  panels <- finest_grid(quadrature_rules[[method]], n, d)
  if (panels <= 0) return(list(estimates = matrix(NA), n_eval = NA))
  job <- new_job("grid", integral, new_grid(method, rep(panels, d)))
  step <- conclude_grid(job, final_state(job, budget_goal(job$plan$nodes)))
  list(estimates = t(step$estimate), n_eval = step$n_eval)
}

sampler_estimates <- function(integral, method, n, shared) {
  repeats <- if (is_randomised(method)) shared$repeats else 1
  plan <- new_plan(method, shared$seed, integral$domain$inputs, replicates = repeats, one_stage = TRUE)
  state <- final_state(new_job("sample", integral, plan), budget_goal(n * repeats))
  list(estimates = by_replicate(plan, state, "mean"), n_eval = n)
}

#' The most panels on each axis that fit in a number of evaluations
#' @param rule An element of `quadrature_rules`.
#' @param n,d Numbers.
#' @noRd
finest_grid <- function(rule, n, d) {
  nodes <- round(n^(1 / d))
  (nodes - (nodes^d > n) - length(rule$weights)) %/% rule$per + 1
}

#' The mean, bias, variance and mean squared error of repeated estimates
#' @param estimates Numeric vector.
#' @param truth A number, or `NA`.
#' @noRd
error_figures <- function(estimates, truth) {
  centre <- mean(estimates)
  squares <- (estimates - truth)^2
  spread <- if (length(estimates) > 1) stats::sd(squares) else 0 * squares
  c(
    estimate = centre, bias = centre - truth, variance = mean((estimates - centre)^2),
    mse = mean(squares), mse_se = spread / sqrt(length(estimates))
  )
}

#' The column that measures error: `"mse"`, or `"variance"` if the exact value is not known
#' @param x A `quasimc_comparison`.
#' @noRd
error_column <- function(x) {
  needed <- c("method", "d", "n", "n_eval", "variance", "mse", "mse_se")
  if (!all(needed %in% names(x))) fail("The comparison has lost the column{?s} {.val {setdiff(needed, names(x))}}.")
  if (all(is.na(x$mse))) "variance" else "mse"
}

#' @export
summary.quasimc_comparison <- function(object, ...) {
  check_no_dots(...)
  error <- object[[error_column(object)]]
  groups <- unique(as.data.frame(object)[c("method", "d")])
  fits <- .mapply(dots = groups, MoreArgs = NULL, FUN = function(method, d) {
    # An error at the level of rounding has stopped falling.
    used <- which(object$method == method & object$d == d & error > 1e-30 * object$estimate^2)
    used <- used[!duplicated(object$n_eval[used])]
    x <- log(object$n_eval[used]) - mean(log(object$n_eval[used]))
    y <- log(error[used]) / 2 - mean(log(error[used]) / 2)
    rate <- if (length(x) > 1) sum(x * y) / sum(x^2) else NA_real_
    c(rate = rate, rate_se = if (length(x) > 2) sqrt(sum((y - rate * x)^2) / sum(x^2) / (length(x) - 2)) else NA)
  })
  data.frame(groups, do.call(rbind, fits), row.names = NULL)
}
