# The one place where the integrand is evaluated for the methods of the automatic estimator. It runs in this process or
# on a worker.

#' Create the environment that a process needs to answer the requests of a job
#' @param job A list from `new_job()`.
#' @param goal A list from `new_goal()`; not used.
#' @noRd
prepare_evaluation <- function(job, goal) {
  cpp_environment(list(integral = job$integral, on_warning = repeated_warning_filter(), runner = NULL, key = NULL))
}

#' Answer one piece of a request
#' @param context An environment from `prepare_evaluation()`.
#' @param piece A list from `request_pieces()`.
#' @noRd
evaluate_piece <- function(context, piece) {
  integral <- context$integral
  if (!is.null(piece$shift)) integral$integrand$shift <- piece$shift
  request <- piece$request
  if (request$wants == "sample") return(summarise_block(runner_for(context, integral, piece), piece$segments))
  check_by_block()
  values <- withCallingHandlers(warning = context$on_warning, {
    if (request$wants == "rays") {
      evaluator <- runner_for(context, integral, piece)$evaluator %||% integral_evaluator(integral)
      follow_rays(evaluator, request$rays, ncol(request$sample$extremes))
    } else if (request$optional) {
      attempt(request_values(integral, request))
    } else {
      request_values(integral, request)
    }
  })
  list(first = piece$first, size = piece$size, values = values)
}

#' The runner for a piece of a sample. The context caches the latest runner, since a stage has many pieces
#' @inheritParams evaluate_piece
#' @param integral A list from `new_integral()`.
#' @noRd
runner_for <- function(context, integral, piece) {
  plan <- piece$request$plan
  if (identical(context$key, plan)) return(context$runner)
  evaluator <- if (!is.null(plan$proposal)) {
    place <- find_method(plan$proposal$method)$place
    function(u, segments) {
      withCallingHandlers(request_values(integral, place(plan$proposal, u)), warning = context$on_warning)
    }
  }
  context$key <- plan
  context$runner <- new_runner(integral, plan, piece$request$sample$size, evaluator)
}

#' Evaluate the integrand at a request's points, in the form that the request `wants`
#' @inheritParams runner_for
#' @param request A list from `new_request()`.
#' @noRd
request_values <- function(integral, request) {
  space <- request$space
  switch(request$wants,
    values = {
      if (!is.null(request$repair)) return(repaired_values(integral, request))
      values <- if (space$d == 1) {
        lenient_values(integral, space, request$x)
      } else {
        space_values(integral, space, request$x)
      }
      weigh_points(values, request$weight)
    },
    logs = ,
    log_weight = {
      found <- space_logs(integral, request, NA)
      zeros <- matrix(0, nrow(request$x), max(NCOL(found$factor), NCOL(found$log)))
      cbind(zeros + found$factor, zeros + found$log)
    },
    exp_logs = {
      found <- space_logs(integral, request, TRUE)
      check_weighted(found$factor * exp(found$log), request$x)
    },
    sums = atom_sums(integral, space, request$x)
  )
}

#' The integrand times the Jacobian at points of a space. The values need not be finite
#' @inheritParams runner_for
#' @inheritParams space_points
#' @noRd
space_values <- function(integral, space, x) {
  domain <- integral$domain
  if (space$sign == 1 && is_fixed_region(domain)) return(evaluate(integral$integrand, x, NA))
  if (space$group > 1) return(colSums(atom_terms(integral, space, x)))
  mapped <- space_points(domain, space, x)
  values <- evaluate(integral$integrand, mapped$x, NA)
  if (is.null(mapped$sign)) values else cpp_weigh(values, mapped$log_weight, mapped$sign)
}

#' The integrand at a request's points as `factor * exp(log)`: a list of those two, which recycle to a matrix
#' @inheritParams request_values
#' @inheritParams evaluate
#' @noRd
space_logs <- function(integral, request, finite) {
  mapped <- space_points(integral$domain, request$space, request$x)
  integrand <- integral$integrand
  found <- switch(integrand$transform$kind %||% "plain",
    plain = list(factor = evaluate(integrand, mapped$x, finite), log = 0),
    event = list(factor = event_distances(integrand, mapped$x, finite), log = 0),
    log_values(integrand, mapped$x, finite, weight_alone = request$wants == "log_weight")
  )
  if (any(mapped$sign != 1)) found$factor <- found$factor * mapped$sign
  found$log <- found$log + (request$log_weight + (mapped$log_weight %||% 0))
  if (!is.null(integrand$shift)) found$log <- found$log - rep(integrand$shift, each = nrow(request$x))
  found
}

#' The terms of the sum over the atoms of a space: an array indexed by the combination, the point and the output
#' @inheritParams space_values
#' @noRd
atom_terms <- function(integral, space, x) {
  group <- space$group
  points <- x[rep(seq_len(nrow(x)), each = group), , drop = FALSE]
  points <- law_values(integral$domain$law, space, points, rep(seq_len(group) - 1, nrow(x)))
  terms <- evaluate(integral$integrand, points, if (space$d == 0) TRUE else NA) * atom_probabilities(space)
  array(terms, c(group, nrow(x), ncol(terms)), list(NULL, NULL, colnames(terms)))
}

#' The answer to a request for `"sums"`
#' @inheritParams space_values
#' @noRd
atom_sums <- function(integral, space, x) {
  terms <- atom_terms(integral, space, x)
  tails <- past_last_atoms(space, matrix(finite_or_zero(terms), space$group))
  cbind(colSums(terms), colSums(abs(terms)), matrix(tails$rest, nrow(x)), matrix(tails$doubt, nrow(x)))
}

#' Multiply values by weights. A point of weight 0 gives 0, whatever its value
#' @param values Numeric matrix.
#' @param weight Numeric vector, or `NULL` for none.
#' @noRd
weigh_points <- function(values, weight) {
  if (is.null(weight)) return(values)
  values <- cpp_weigh(values, NULL, weight)
  if (cpp_first_not_finite(values) > 0) values[weight == 0, ] <- 0
  values
}

#' Evaluate a few trial points that each worker must reproduce. Values that are not finite count as 0
#' @inheritParams prepare_evaluation
#' @noRd
lenient_trial <- function(job) {
  integrand <- job$integral$integrand
  weight <- integrand$transform$weight
  integrand$transform <- NULL
  x <- trial_points(job$integral$domain)
  list(x, lapply(Filter(length, list(integrand, weight)), function(own) {
    finite_or_zero(withCallingHandlers(evaluate(own, x, NA), warning = repeated_warning_filter()))
  }))
}
