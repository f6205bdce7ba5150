#' Compute a function of estimates, with its error bar
#'
#' @description
#' `delta_method()` gives a function of one or more estimated means, such as their ratio, with a standard error and an
#' interval.
#'
#' ```r
#' fit <- mc_expect(function(x) cbind(a = x^2, b = x), law("exp"), n = 4096)
#' delta_method(fit, function(a, b) a / b)
#' ```
#'
#' @details
#' The method treats `g` as linear near the estimates. The variance is then
#' \eqn{\nabla g^T V \nabla g}{grad(g)' V grad(g)}, where \eqn{V} is `vcov(estimate)`. You get a warning if `g` is far
#' from linear across the interval.
#'
#' @param estimate An [mc_estimate].
#' @param g A function of the vector of means, or with an argument for each output. It returns one
#'   number or several.
#' @return An [mc_estimate].
#' @family estimators
#' @examples
#' moments <- mc_expect(function(x) cbind(m1 = x, m2 = x^2), law("exp"), n = 2^14, seed = 1)
#' delta_method(moments, function(m1, m2) c(sd = sqrt(m2 - m1^2)))
#' @export
delta_method <- function(estimate, g) {
  estimate <- as_estimate(estimate, "estimate")
  names <- names(estimate$estimate)
  layout <- new_layout(length(estimate$estimate), names)
  g <- as_function(g, "g", layout)
  integrand <- new_integrand(g, list(), layout, "g")
  if (length(free_arguments(g)) == 0) integrand <- named_reading(integrand, layout) %||% integrand
  whole <- is.null(integrand$columns)
  plain <- if (whole) attempt(g(estimate$estimate))
  if (length(plain) > 1 && integrand$takes %in% names && !is_r_namespace(environment(g))) {
    caution_usage(
      "The one argument {.arg {integrand$takes}} of {.arg g} gets all the outputs, not the one of its name.",
      i = "If that is meant, rename it. For that one, write {.code function(m)} and use {.code m${integrand$takes}}."
    )
  }
  as_given <- if (whole && is.null(plain) && asks_for_frame(integrand)) as.list else identity
  # `g` sees the outputs, which are complex where a step has two parts for each.
  at_means <- function(parts) {
    means <- if (is.complex(estimate$estimate)) join_parts(parts) else parts
    names(means) <- names
    inputs <- if (whole) list(as_given(means)) else as.list(unname(means))[integrand$columns]
    cpp_call(g, NULL, integrand$takes, inputs)
  }
  with_spot_checks(function() transform_estimate(estimate, at_means))
}

#' Apply a function to an estimate by the delta method
#' @param estimate An `mc_estimate`.
#' @param g A function of the vector of estimates in a step.
#' @noRd
transform_estimate <- function(estimate, g) {
  integrand <- list(fun = g, takes = "", mode = "point", label = "g")
  at <- function(x) evaluate(integrand, x)
  last <- last_step(estimate)
  step <- delta_step(last, at)
  if (any(step$bent)) {
    caution("{.arg g} is far from linear across the interval, so its error bar is not reliable.")
  }
  earlier <- lapply(utils::head(estimate$steps, -1), function(step) attempt(delta_step(step, at)))
  reading <- corrected(integrand)
  labels <- setdiff(names(attempt(as_user_code(g(last$estimate)))), names(estimate$estimate))
  if (length(labels) * (1 + !is.null(reading$complex)) == length(step$estimate)) step$names <- labels
  step$heavy[] <- any(last$heavy)
  about <- new_about(estimate$method, estimate$seed, unit = estimate$about$unit, notes = estimate$about$notes)
  converged <- if (isFALSE(estimate$converged)) FALSE else NA
  steps <- c(Filter(Negate(is.null), earlier), list(step))
  new_estimate(steps, estimate$level, converged, about, estimate$elapsed, reading)
}

#' Apply a function to one step by the delta method, with its gradient from central differences
#' @param step A list from `new_step()`.
#' @param at A function from a matrix of means to a matrix of values, a row for each.
#' @noRd
delta_step <- function(step, at) {
  k <- length(step$estimate)
  error <- finite_or_zero(step$std_error)
  h <- pmax(pmin(1e-5 * abs(step$estimate), error / 10), 1e-3 * error, 1e-9 * abs(step$estimate), 1e-300)
  centre <- matrix(step$estimate, k, k, byrow = TRUE)
  value <- unname(at(centre[1, , drop = FALSE])[1, ])
  gradient <- t((at(centre + diag(h, k)) - at(centre - diag(h, k))) / (2 * h))
  result <- combine(step, unname(gradient))
  bend <- attempt(colSums(at(centre + diag(error, k)) + at(centre - diag(error, k))) - 2 * k * value)
  # Curvature is tested only for one mean: with several, it can cancel along the directions in which they covary.
  bent <- k == 1 & !(abs(bend %||% Inf) <= result$std_error / 2 + 1e-12 * abs(value)) %in% c(TRUE, NA)
  by_rule <- if (!is.null(step[["error"]])) drop(abs(gradient) %*% step$error)
  # An output that `g` does not use adds no bias, even if its own is infinite.
  bias <- if (!is.null(step[["bias"]])) colSums(ifelse(t(gradient) == 0, 0, abs(t(gradient)) * step$bias))
  step <- new_step(value, step$n_eval, result$std_error, unname(by_rule), result$cor, step$df, bias = unname(bias))
  c(step, list(bent = bent))
}

#' Find how large a random sample must be
#'
#' @description
#' `sample_size()` gives the smallest \eqn{n} for which the mean of \eqn{n} independent values is within `tol` of the
#' truth, with the probability `level`.
#'
#' ```r
#' sample_size(sd = 0.5, tol = 0.01)
#' ```
#'
#' @details
#' By the central limit theorem, it is \eqn{(z \sigma / \epsilon)^2}{(z sd / tol)^2}, where \eqn{z} is 1.96 for the
#' level 0.95. Chebyshev's inequality holds for every law, and gives the larger size
#' \eqn{\sigma^2 / (\epsilon^2 (1 - \mathrm{level}))}{sd^2 / (tol^2 (1 - level))}.
#'
#' @param sd Numeric vector, the standard deviation of one value.
#' @param tol Numeric vector, the error allowed.
#' @param level Number between 0 and 1.
#' @param method String: `"clt"` or `"chebyshev"`.
#' @return A numeric vector of whole numbers.
#' @family estimators
#' @examples
#' sample_size(0.5, tol = 0.01)
#' sample_size(0.5, tol = 0.01, method = "chebyshev")
#' @export
sample_size <- function(sd, tol, level = 0.95, method = "clt") {
  check_elements(check_numbers(sd, "sd"), sd >= 0, "sd", "zero or more")
  check_elements(check_numbers(tol, "tol"), tol > 0, "tol", "positive")
  if (min(length(sd), length(tol)) > 1 && length(sd) != length(tol)) {
    fail("{.arg sd} and {.arg tol} must be as long as each other, or one a single number.")
  }
  risk <- 1 - check_level(level)
  factor <- switch(check_choice(method, "method", c("clt", "chebyshev")),
    clt = stats::qnorm(risk / 2)^2,
    chebyshev = 1 / risk
  )
  # Rounding must not add one to a whole number.
  pmax(ceiling(signif(factor * (sd / tol)^2, 13)), 1)
}

#' Rank several estimates of one quantity by their efficiency
#'
#' @description
#' `efficiency()` shows which method gets the smallest error for its work.
#'
#' ```r
#' efficiency(
#'   random = mc_integrate(exp, n = 4096, method = "random"),
#'   sobol = mc_integrate(exp, n = 4096)
#' )
#' ```
#'
#' @details
#' There are two measures. The squared standard error times the number of evaluations is the one to use when the
#' function is costly. The squared standard error times the seconds also counts each method's own work. For
#' low-discrepancy points both fall as `n` grows, so compare the methods at the same `n`.
#'
#' @param ... [mc_estimate]s, with names if you like, or one list of them.
#' @return A data frame, best first within each output: `name`, `output`, `estimate`, `std_error`,
#'   `n_eval`, `time`, `variance_per_eval`, `variance_time`, and `gain_per_eval` and `gain_in_time`,
#'   the factors by which each beats the first estimate given.
#' @family estimators
#' @examples
#' by <- function(method) mc_integrate(exp, n = 4096, method = method, seed = 1)
#' efficiency(random = by("random"), lhs = by("lhs"), sobol = by("sobol"))
#' @export
efficiency <- function(...) {
  estimates <- list(...)
  if (length(estimates) == 1 && is.list(..1) && !is.object(..1)) estimates <- ..1
  if (length(estimates) == 0) fail("Give at least one estimate.")
  estimates <- lapply(lapply(estimates, as_estimate, "..."), in_parts)
  if (length(unique(lapply(estimates, function(x) length(x$estimate)))) > 1) {
    fail("The estimates must all have the same number of outputs.")
  }
  names <- make.unique(names_or(estimates, vapply(estimates, `[[`, "", "method")))
  first <- estimates[[1]]
  table <- do.call(rbind, Map(function(x, name) {
    ratio <- unname(first$std_error / x$std_error)^2
    data.frame(
      name = name, as.data.frame(x)[c("output", "estimate", "std_error", "n_eval")], time = x$elapsed,
      variance_per_eval = unname(x$std_error^2 * x$n_eval), variance_time = unname(x$std_error^2 * x$elapsed),
      gain_per_eval = ratio * first$n_eval / x$n_eval, gain_in_time = ratio * first$elapsed / x$elapsed
    )
  }, unname(estimates), names))
  place <- rep_len(seq_along(first$estimate), nrow(table))
  table <- table[order(place, table$std_error * sqrt(table$n_eval)), ]
  rownames(table) <- NULL
  table
}
