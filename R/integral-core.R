# An integral pairs the user's function with a domain. It has a value at each point of the unit cube, and the mean of
# those values is the result. It is a plain list, which can be stored or sent to a worker.

#' Build an integral
#' @param f The integrand.
#' @param args A list, the values of `...`.
#' @param domain A list from `new_domain()`.
#' @param vectorised `TRUE`, `FALSE`, or `NA` to find out.
#' @param tried Logical: has `f` passed the spot checks of a block already, so that it needs no probe?
#' @noRd
new_integral <- function(f, args, domain, vectorised = NA, tried = FALSE) {
  use_runtime()
  integrand <- if (tried) {
    as_tried(new_integrand(f, args, domain$layout), domain$inputs, vectorised)
  } else {
    integrand_on(domain, f, args, "f", check_vectorised(vectorised))
  }
  list(integrand = integrand, domain = domain, unreached = domain$kind == "proposal" && check_reach(integrand, domain))
}

#' Is an integral over a region, and not under a law?
#' @param integral A list from `new_integral()`.
#' @noRd
is_over_region <- function(integral) target_of(integral$domain)$kind != "law"

#' Build and probe the integrand for a function on a domain
#' @inheritParams new_integral
#' @param fun A function.
#' @param label String, its name in messages.
#' @noRd
integrand_on <- function(domain, fun, args, label, vectorised = NA) {
  compiled <- integrand_dimension(fun)
  if (is.null(compiled)) return(read_integrand(fun, args, domain$layout, label, trial_points(domain), vectorised))
  d <- domain$layout$d
  if (compiled != d) fail("{.arg {label}} is a function of {compiled} coordinate{?s}, not of {d}.")
  trust(new_integrand(fun, args, domain$layout, label), TRUE)
}

#' Does an integrand draw random numbers? If the probe did not find out, it is tried at a few points of the domain
#' @param integrand A list from `new_integrand()`.
#' @inheritParams new_integral
#' @noRd
uses_generator <- function(integrand, domain) {
  !is_compiled(integrand$fun) && integrand$draws %||% with_stream(seed = 0, {
    before <- .GlobalEnv$.Random.seed
    attempt(suppressMessages(evaluate(integrand, take_rows(trial_points(domain), c(1, 3, 4)), NA)))
    !identical(before, .GlobalEnv$.Random.seed)
  })
}

#' Warn if `f` is not zero at a trial point of the target that the proposal cannot reach; tells whether it has warned
#' @param integrand A list from `new_integrand()`.
#' @param domain A list from `with_proposal()`.
#' @noRd
check_reach <- function(integrand, domain) {
  target <- domain$target
  is_region <- target$kind == "region"
  u <- points_lhs(256, target$inputs, seed = 1)
  u <- rbind(u, stats::plogis(60 * u - 30))
  x <- attempt(if (is_region) {
    region_map(replace(target, "coordinates", "cartesian"), u)$x
  } else {
    law_map(target$law %||% target$shape, u)
  })
  if (is.null(x)) return(FALSE)
  proposal <- domain$law
  missed <- take_rows(x, which(law_log_density(proposal, as_variates(match_variables(x, proposal$names))) == -Inf))
  if (NROW(missed) == 0) return(FALSE)
  if (is_region) missed <- to_cartesian(missed, target$coordinates)$x
  values <- on_trial(integrand, try_values, missed)
  row <- if (is.null(values)) 1 else which(rowSums(values != 0) > 0)[1]
  if (!is.na(row)) {
    caution(
      "{.arg proposal} misses part of the support, so the estimate leaves that part out.",
      x = "It cannot reach the point {format_row(missed, row)}, where {.arg f} is not zero.",
      class = "quasimc_missed_support"
    )
  }
  !is.na(row)
}

#' An integral as a function from a matrix of points of the cube to its values, a row for each
#' @param integral A list from `new_integral()`.
#' @inheritParams map_points
#' @noRd
integral_evaluator <- function(integral, interior = TRUE) {
  domain <- integral$domain
  kernels <- domain_kernels(domain)
  function(u) {
    mapped <- with_some_point(map_points(domain, u, kernels, interior = interior), domain)
    on_all_rows(weighted_values(integral$integrand, mapped), mapped, nrow(u))
  }
}

#' The values of a function at mapped points, times their weights
#' @param integrand A list from `new_integrand()`.
#' @param mapped The value of `map_points()`.
#' @noRd
weighted_values <- function(integrand, mapped) {
  x <- mapped$x
  values <- if (is.null(mapped$rows)) evaluate(integrand, x) else among_rows(mapped$rows, evaluate(integrand, x))
  if (is.null(mapped$log_weight) && all(mapped$sign == 1)) return(values)
  check_weighted(cpp_weigh(values, mapped$log_weight, mapped$sign), x)
}

#' Refuse weighted values that are not finite; gives the values
#' @param values Numeric matrix.
#' @param x A block, their points.
#' @noRd
check_weighted <- function(values, x) {
  bad <- cpp_first_not_finite(values)
  if (bad > 0) fail_value("f times its weight", values[bad], take_rows(x, (bad - 1) %% nrow(values) + 1))
  values
}

#' If a domain kept no point, substitute one of zero weight, so that the block still shows how many outputs there are
#' @inheritParams weighted_values
#' @inheritParams new_integral
#' @noRd
with_some_point <- function(mapped, domain) {
  if (NROW(mapped$x) > 0) mapped else list(x = take_rows(trial_points(domain), 1), log_weight = -Inf, rows = 1)
}

#' Expand the values at the points that a domain kept to all the points, with zeros at the others
#' @param values Numeric matrix.
#' @inheritParams weighted_values
#' @param n A number, how many points were mapped.
#' @noRd
on_all_rows <- function(values, mapped, n) {
  if (is.null(mapped$rows)) return(values)
  all <- matrix(0, n, ncol(values), dimnames = list(NULL, colnames(values)))
  all[mapped$rows, ] <- values
  all
}

#' A few points of an integral with their values, and those of other functions, for a worker to reproduce
#' @inheritParams integral_evaluator
#' @param others A list of integrands.
#' @noRd
integral_trial <- function(integral, others = NULL) {
  mapped <- map_points(integral$domain, points_random(4, integral$domain$inputs, seed = 1))
  if (NROW(mapped$x) < 2) mapped <- list(x = trial_points(integral$domain))
  list(mapped$x, lapply(c(list(integral$integrand), others), weighted_values, mapped))
}

#' The rows of a block: about two megabytes of points, which stay in the cache
#' @param inputs A number, the dimension of the cube.
#' @noRd
block_rows <- function(inputs) if (inputs <= 8) 2^15 else floor_power(max(2^18 / inputs, 128))
