#' Reduce the variance with a function whose integral you know
#'
#' @description
#' A control variate is a function \eqn{h} that resembles `f`, and whose integral or expected value \eqn{\mu}{mu} you
#' know. If the mean of \eqn{h} over the points is too high, that of `f` probably is too. So the estimate is corrected
#' to \eqn{\bar f - \beta (\bar h - \mu)}{mean(f) - beta (mean(h) - mu)}.
#'
#' ```r
#' line <- control_variate(function(x) 1 + x, value = 1.5)
#' mc_integrate(exp, n = 1000, method = "random", control = line)
#' ```
#'
#' @details
#' If you give no `coef`, then \eqn{\beta}{beta} is fitted by least squares. With random points, the regression is over
#' the points. With other points, it is over the means of the replicates, because the coefficient that is best for
#' random points can make their error worse. Each fitted control then costs one degree of freedom, and the interval
#' allows for that.
#'
#' Controls that are constant, or that repeat each other, do no harm. You get a warning if the mean of a control is far
#' from its `value`.
#'
#' @param fun A function, written as an integrand is, with one output for each control; or a list of
#'   functions. It gets those of the estimator's `...` that it names.
#' @param value Numeric vector, the known expectation or integral of each control.
#' @param coef Numeric vector with a coefficient for each control, or `NULL` to fit them.
#' @return An object for the `control` argument of [mc_integrate()] and [mc_expect()].
#' @family estimators
#' @examples
#' line <- control_variate(function(x) 1 + x, value = 1.5)
#' summary(mc_integrate(exp, n = 10000, method = "random", control = line, seed = 1))
#' @export
control_variate <- function(fun, value, coef = NULL) {
  check_given(fun, "fun")
  funs <- if (is.list(fun) && !is.object(fun) && length(fun) > 0) fun else list(fun)
  lapply(Filter(function(fun) !inherits(fun, "formula"), funs), check_function, "fun")
  value <- check_numbers(value, "value")
  if (length(funs) > 1 && length(value) < length(funs)) {
    fail("{.arg value} must have a number for each of {length(funs)} controls, not {length(value)}.")
  }
  if (!is.null(coef) && length(check_numbers(coef, "coef")) != length(value)) {
    fail("{.arg coef} must be as long as {.arg value}: {length(value)}, not {length(coef)}.")
  }
  if (length(funs) == length(value)) value <- by_names(value, names(funs), "value", "those of `fun`")
  if (!is.null(coef)) coef <- by_names(coef, names(value), "coef", "those of `value`")
  new_object(list(funs = funs, value = value, coef = coef), "quasimc_control")
}

#' Reorder a vector to match some names. A vector without names is given them
#' @param x A vector.
#' @param names Character vector, as long as `x`, or `NULL`.
#' @inheritParams order_by_name
#' @noRd
by_names <- function(x, names, arg, what) {
  given <- names(x)
  names(x) <- given %||% names
  x[order_by_name(given, names, length(x), arg, what)]
}

#' @export
print.quasimc_control <- function(x, ...) {
  coef <- if (is.null(x$coef)) "to be fitted" else toString(signif(x$coef, 7))
  cat("<control variate> value ", toString(signif(x$value, 7)), "; coefficient ", coef, "\n", sep = "")
  invisible(x)
}

#' Read the controls into a list of their `integrands`, `value` and `coef`, which is `NA` where it is to be fitted
#' @param control The user's argument.
#' @param integral A list from `new_integral()`.
#' @noRd
read_controls <- function(control, integral) {
  controls <- if (is.list(control) && !is.object(control)) control else list(control)
  if (length(controls) == 0 || !all(vapply(controls, inherits, NA, "quasimc_control"))) {
    fail_argument("control", "made by `control_variate()`", control)
  }
  lapply(controls, check_format, "control")
  args <- integral$integrand$args
  integrands <- lapply(unlist(lapply(controls, `[[`, "funs")), function(fun) {
    fun <- as_function(fun, "control", integral$domain$layout)
    integrand_on(integral$domain, fun, args[names(args) %in% names(formals_of(fun))], "control")
  })
  value <- unlist(lapply(controls, `[[`, "value"))
  coef <- unlist(lapply(controls, function(one) one$coef %||% (NA * one$value)), use.names = FALSE)
  outputs <- unlist(lapply(integrands, `[[`, "outputs"))
  order <- (if (length(outputs) == length(value)) match_once(outputs, names(value))) %||% seq_along(value)
  list(integrands = integrands, value = value[order], coef = coef[order])
}

#' The weighted values of the controls, side by side; `NULL` if there are none
#' @param controls A list from `read_controls()`, or `NULL`.
#' @param mapped The value of `map_points()`.
#' @noRd
control_values <- function(controls, mapped) {
  if (is.null(controls)) return(NULL)
  values <- do.call(cbind, lapply(controls$integrands, weighted_values, mapped))
  if (ncol(values) != length(controls$value)) {
    fail("The controls have {ncol(values)} output{?s}, but {.arg value} has length {length(controls$value)}.")
  }
  unname(values)
}

#' Refuse to fit more coefficients than the sample allows
#' @param plan A list from `new_plan()`.
#' @param points A number, the most points that will be sampled.
#' @noRd
check_controls <- function(plan, points) {
  fitted <- sum(is.na(plan$controls$coef))
  units <- if (uses_clt(plan)) points else plan$replicates
  if (fitted > 0 && units < fitted + 3) {
    fail(
      "Fitting {fitted} control{?s} takes at least {fitted + 3} independent replicates or points, not {units}.",
      i = "Give {.arg coef}, or more {.arg replicates} of a randomised sampler."
    )
  }
}

#' Correct the outputs by the controls, and drop every other column
#' @param plan A list from `new_plan()`.
#' @param result A list of `estimate`, `std_error`, `cor`, `count` and `df`, for every column.
#' @noRd
apply_controls <- function(plan, result) {
  k <- output_count(plan, length(result$estimate))
  value <- as.double(plan$controls$value)
  own <- k + seq_along(value)
  result$estimate[own] <- result$estimate[own] - value
  # A control that is constant up to rounding carries no information.
  result$std_error[own][which(result$std_error[own] <= 2^-50 * abs(value + result$estimate[own]))] <- 0
  result$gap <- ifelse(abs(result$estimate[own]) > 1e-9 * abs(value), result$estimate[own] / result$std_error[own], 0)
  coef <- matrix(as.double(plan$controls$coef), k, length(value), byrow = TRUE)
  fitted <- own[is.na(coef[1, ])]
  coef[is.na(coef)] <- 0
  weights <- function() cbind(diag(k), -coef, matrix(0, k, length(result$estimate) - max(own, k)))
  fit <- if (length(fitted) > 0) fit_controls(result, weights(), fitted)
  if (!is.null(fit)) coef[, fitted - k] <- fit$coef
  combined <- combine(result, weights())
  combined$std_error <- combined$std_error * (fit$inflation %||% 1)
  result$df <- result$df - (fit$rank %||% 0)
  result[c(names(combined), "coef")] <- c(combined, list(coef))
  result
}

#' The least-squares coefficients, their rank, and what fitting them adds to the standard error
#' @inheritParams apply_controls
#' @param weights Numeric matrix: the outputs, less the controls whose coefficient is given.
#' @param fitted Integer vector, the columns of the other controls.
#' @noRd
fit_controls <- function(result, weights, fitted) {
  error <- result$std_error[fitted]
  if (anyNA(error) || result$count < length(fitted) + 3) return(NULL)
  scale <- ifelse(error > 0, 1 / error, 0)
  # With the pseudo-inverse, collinear controls share a weight.
  cor <- result$cor[fitted, fitted, drop = FALSE] * outer(error > 0, error > 0)
  inverse <- map_eigenvalues(cor, 1e-11, function(values) 1 / values)
  cross <- multiply(weights * rep(result$std_error, each = nrow(weights)), result$cor[, fitted, drop = FALSE])
  gap <- result$estimate[fitted] * scale
  df <- result$count - 1
  list(
    coef = multiply(cross, inverse$matrix) * rep(scale, each = nrow(weights)), rank = inverse$rank,
    inflation = sqrt((df + drop(gap %*% inverse$matrix %*% gap)) / (df - inverse$rank))
  )
}

#' Warn of a control whose mean is so far from its value that one of them is wrong
#' @param result A list from `conclude_sample()`.
#' @noRd
warn_of_controls <- function(result) {
  if (result$df < 1) return(invisible())
  wrong <- which(abs(result$gap) > max(6, stats::qt(1 - 1e-6, result$df)) & is.finite(result$gap))
  if (length(wrong) > 0) {
    caution(
      "The mean of control {wrong[1]} is too far from its {.arg value}.",
      x = "The gap is {signif(abs(result$gap[wrong[1]]), 2)} standard errors.",
      i = "A wrong {.arg value} biases the estimate, and so does a sampler that is biased for the control.",
      class = "quasimc_wrong_control"
    )
  }
}
