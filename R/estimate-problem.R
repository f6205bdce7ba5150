# A problem is everything that fixes the value at each point: a plain list that can be stored, or
# sent to a worker. It holds `law` or `region`, the integrand as a `callee`, `sampler`, `seed`,
# `replicates`, `inputs` (the dimension of the cube) and the variance reductions.

#' Build a problem
#' @param f The integrand.
#' @param args A list, the values of `...`.
#' @param domain A list that holds `law` or `region`.
#' @param options A list of the user's other arguments.
#' @noRd
new_problem <- function(f, args, domain, options) {
  sampler <- as_sampler(options$method)
  problem <- c(domain, list(
    sampler = sampler,
    seed = resolve_seed(options$seed),
    inputs = domain$law$inputs %||% domain$region$d
  ))
  problem <- add_proposal(problem, options$proposal)
  sampler_spec(sampler, problem$inputs, 0)
  use_runtime()
  problem$callee <- problem_callee(problem, f, args, "f", check_vectorised(options$vectorised))
  add_reductions(problem, options)
}

#' A function of the problem's points, probed
#' @param problem A list from `new_problem()`.
#' @param fun A function.
#' @param args A list of its other arguments.
#' @param label String, its name in messages.
#' @param vectorised `TRUE`, `FALSE`, or `NA` to find out.
#' @noRd
problem_callee <- function(problem, fun, args, label, vectorised) {
  layout <- if (is.null(problem$law)) new_layout(problem$region$d) else law_layout(problem$law)
  compiled <- integrand_dimension(fun)
  if (is.null(compiled)) return(read_callee(fun, args, layout, label, trial_points(problem), vectorised))
  if (compiled != layout$d) fail("{.arg {label}} is a function of {compiled} coordinate{?s}, not of {layout$d}.")
  trust(new_callee(fun, args, layout, label), TRUE)
}

#' A few points where the integrand may be called
#' @param problem A list from `new_problem()`.
#' @noRd
trial_points <- function(problem) {
  mapped <- domain_map(problem, probe_points(problem$inputs), domain_kernels(problem))
  if (is.null(mapped$rows)) return(mapped$x)
  # A proposal can put few of its points where the integrand is defined.
  u <- sample_points(new_sampler("random"), 4096, problem$inputs, 1)
  x <- domain_map(problem, u, domain_kernels(problem))$x
  if (NROW(x) == 0) fail("{.arg proposal} puts none of 4096 trial points where the integral lies.")
  take_rows(x, rep_len(seq_len(NROW(x)), nrow(probe_points(NCOL(x)))))
}

#' The compiled first step of the map from the cube, or `NULL`
#' @param problem A list from `new_problem()`.
#' @noRd
domain_kernels <- function(problem) {
  law <- problem$proposal %||% problem$law
  if (is.null(law)) region_kernels(problem$region) else law_do(law, "kernels")
}

#' Map points of the cube to where the integrand is called
#'
#' Gives a list of `x` and, where needed, `log_weight`, `sign` (a factor outside the logarithm) and
#' `rows` (the points kept, if the others have no weight).
#' @param problem A list from `new_problem()`.
#' @param u Numeric matrix.
#' @param kernels The value of `domain_kernels()`.
#' @param mapped Logical: has `u` been through the kernels already?
#' @noRd
domain_map <- function(problem, u, kernels, mapped = FALSE) {
  if (!mapped && !is.null(kernels)) u <- apply_kernels(kernels, u)
  law <- problem$proposal %||% problem$law
  if (is.null(law)) {
    if (!is.null(kernels)) return(list(x = u, sign = problem$region$volume))
    result <- region_map(problem$region, u)
    check_variates(result$x, problem$sampler)
    return(result)
  }
  x <- check_variates(law_map(law, u, kernels), problem$sampler)
  if (is.null(problem$proposal)) list(x = x) else importance_weights(problem, x)
}

#' The values of a function at mapped points, times their weights
#' @param callee A list from `new_callee()`.
#' @param mapped The value of `domain_map()`.
#' @noRd
weighted_values <- function(callee, mapped) {
  values <- among_rows(mapped$rows, evaluate(callee, mapped$x))
  if (is.null(mapped$log_weight) && identical(mapped$sign %||% 1, 1)) return(values)
  names <- dimnames(values)
  if (!is.null(mapped$log_weight)) values <- cpp_weigh(values, mapped$log_weight)
  values <- values * (mapped$sign %||% 1)
  bad <- cpp_first_not_finite(values)
  if (bad > 0) {
    fail_value("f times its weight", values[bad], take_rows(mapped$x, (bad - 1) %% nrow(values) + 1))
  }
  `dimnames<-`(values, names)
}

#' Does the error bar come from one sample of independent points, rather than from replicates?
#' @param problem A list from `new_problem()`.
#' @noRd
uses_clt <- function(problem) problem$replicates == 1 && problem$error_bar
