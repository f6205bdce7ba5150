#' Work with an estimate and its error bar
#'
#' @description
#' An `mc_estimate` is the result of [auto_integrate()], [auto_expect()], [auto_probability()], [mc_integrate()],
#' [mc_expect()], [mc_multilevel()], [mc_quantile()], [mc_shortfall()], [mc_simulate()] and [delta_method()].
#'
#' ```r
#' fit <- mc_integrate(exp, n = 1024)
#' fit$estimate
#' confint(fit, level = 0.99)
#' ```
#'
#' @details
#' It is a list with these fields:
#' * `estimate` and `std_error` have a number for each output, with names if the outputs have them. `se` is a
#'   short name for `std_error`.
#' * `conf_int` is the confidence interval at `level`. It is two numbers, or a matrix with a row for each output.
#' * `n_eval` is the number of evaluations.
#' * `converged` says whether the tolerance was met. For a fixed `n` it is `NA`, unless a warning makes it `FALSE`.
#' * `method` names the method, `seed` repeats the result, and `elapsed` is the time in seconds.
#' * `trace` is a data frame of the estimate and its interval as the sample grew.
#' * `kind_of_error` is `"standard"` for a standard error. It is `"rule"` for a quadrature rule's own estimate of its
#'   error, which has no confidence level. `std_error` is then `NA`, and the interval is the estimate plus or minus
#'   `error`.
#' * `value`, `abs.error` and `message` are for code that was written for [stats::integrate()]. They are the estimate,
#'   the half-width of its interval, and `"OK"` unless `converged` is `FALSE`.
#'
#' An automatic estimate also has these:
#' * `error` is the half-width of the interval, and `engine` is the kind of method that gave it.
#' * `path` is a data frame of the methods that were tried, with their evaluations, their estimate and error for the
#'   first output, and their outcome. [auto_integrate()] explains its terms.
#' * `log_normaliser`, from [auto_expect()] with `log_weight`, is an `mc_estimate` of the logarithm of the mean weight.
#'
#' An estimate from [mc_multilevel()] also has `error`, `bias` and `levels`, and its intervals include the bias.
#'
#' The other fields are for [mc_resume()], and include the integrand.
#'
#' Chebyshev's interval has the half-width \eqn{s / \sqrt{1 - \mathrm{level}}}{se / sqrt(1 - level)}. It assumes nothing
#' about the shape of the error, but only that the standard error \eqn{s}{se} is right.
#'
#' If the outputs are time differences, the field `units` gives their unit. If they are complex, so are `estimate` and
#' `std_error`, which holds the error of each part in that part. Intervals and tables then have a row for each real
#' part, followed by a row for each imaginary one.
#'
#' @param x,object An `mc_estimate`.
#' @param parm Character or numeric vector of outputs; all by default.
#' @param level Number between 0 and 1.
#' @param type String: `"clt"`, for Student's or the normal interval, or `"chebyshev"`.
#' @param row.names,optional,... Not used.
#' @return `coef()` and `as.numeric()` give the estimates. Arithmetic on the whole object is an error, since it would
#'   drop the error bar: use [delta_method()] to keep that. `vcov()` gives the covariance matrix of the estimates, and
#'   `confint()` a matrix of intervals.
#'
#'   `as.data.frame()` gives a row for each output, and `tidy()` the same under the
#'   names that broom uses. `summary()` gives a list: `table`, `variance_saved` and, where they apply, `coef`,
#'   `strata` and `ess`. `variance_saved` is the variance of plain Monte Carlo with as many evaluations, divided by this
#'   estimate's.
#' @family estimators
#' @examples
#' fit <- mc_expect(function(x) cbind(mean = x, square = x^2), law("exp"), n = 4096, seed = 1)
#' summary(fit)
#' confint(fit, "mean", level = 0.99)
#' tidy(fit)
#' plot(fit)
#' @name mc_estimate
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @export
print.mc_estimate <- function(x, ...) {
  shown <- in_parts(as_estimate(x, "x"))
  cat("<mc_estimate> ", describe_sample(shown), "\n", sep = "")
  frame <- as.data.frame(shown)
  by_rule <- shown$kind_of_error == "rule"
  error <- if (by_rule) unname(shown$error) else frame$std_error
  figures <- format_to_error(frame[c("estimate", "lower", "upper")], error + finite_or_zero(shown[["bias"]] %||% 0))
  table <- cbind(figures[, 1], formatC(error, digits = 2, format = "g"))
  dimnames(table) <- list(names(shown$estimate) %||% "", c("estimate", if (by_rule) "error" else "std. error"))
  if (!is.null(shown[["bias"]])) table <- cbind(table, bias = formatC(shown$bias, digits = 2, format = "g"))
  if (!by_rule && !all(is.na(frame$lower))) {
    table <- cbind(table, ifelse(is.na(frame$lower), "NA", sprintf("[%s, %s]", figures[, 2], figures[, 3])))
    colnames(table)[ncol(table)] <- interval_heading(x$level)
  }
  print(table, quote = FALSE, right = TRUE)
  writeLines(strwrap(estimate_notes(shown)))
  invisible(x)
}

#' The heading of a column of intervals
#' @param level A number.
#' @noRd
interval_heading <- function(level) paste0(format_each(100 * level, 15), "% interval")

#' Where an estimate came from, in a line
#' @param x An `mc_estimate`.
#' @noRd
describe_sample <- function(x) paste0(format_count(x$n_eval), " ", x$about$unit, ", ", x$method, x$about$detail)

#' Numbers as text, down to the second digit of their error
#' @param values A data frame with a row for each output.
#' @param error Numeric vector.
#' @noRd
format_to_error <- function(values, error) {
  values <- as.matrix(values)
  last <- floor(log10(error)) - 1
  digits <- ifelse(is.finite(last) & is.finite(values), pmin(pmax(floor(log10(abs(values))) - last + 1, 1), 16), 7)
  text <- sprintf(ifelse(is.finite(last), "%#.*g", "%.*g"), as.integer(digits), values)
  whole <- which(grepl("e+", text, fixed = TRUE) & abs(values) < 1e12)
  text[whole] <- sprintf("%.0f", as.double(text[whole]))
  matrix(with_decimal_mark(sub("\\.(e|$)", "\\1", text)), nrow(values))
}

#' What a reader must know about an estimate's interval
#' @param x An `mc_estimate`.
#' @noRd
estimate_notes <- function(x) {
  step <- last_step(x)
  doubts <- c(
    if (any(step$unseen)) "An output never varied, so its error is unknown.",
    if (any(step$heavy)) "A few extreme values dominate: do not trust the interval.",
    x$about$flaws
  )
  as.character(c(
    if (isTRUE(x$converged)) "The tolerance was met.",
    doubts,
    if (isFALSE(x$converged) && length(doubts) == 0) "The goal was not reached.",
    if (step$df < 1) x$about$no_error %||% "There is no error bar: that needs replicates of randomised points.",
    if (step$df >= 1) x$about$notes,
    units_note(x), failure_notes(x[["failures"]])
  ))
}

#' The unit of a result's time differences, in a sentence; or `NULL`
#' @param x An `mc_estimate` or a `quasimc_quadrature`.
#' @noRd
units_note <- function(x) if (!is.null(x$units)) paste0("Time differences are in ", x$units, ".")

#' @rdname mc_estimate
#' @importFrom stats coef
#' @export
coef.mc_estimate <- function(object, ...) object$estimate

#' @rdname mc_estimate
#' @importFrom stats vcov
#' @export
vcov.mc_estimate <- function(object, ...) {
  object <- in_parts(as_estimate(object, "object"))
  outer(object$std_error, object$std_error) * correlations(last_step(object))
}

#' @rdname mc_estimate
#' @importFrom stats confint
#' @export
confint.mc_estimate <- function(object, parm, level = object$level, type = "clt", ...) {
  check_no_dots(...)
  level <- check_level(level)
  object <- in_parts(as_estimate(object, "object"))
  factor <- if (check_choice(type, "type", c("clt", "chebyshev")) == "chebyshev") 1 / sqrt(1 - level)
  step <- last_step(object)
  interval <- interval_matrix(step, level, names(object$estimate), factor)
  colnames(interval) <- paste(signif(50 + c(-50, 50) * level, 10), "%")
  if (missing(parm)) return(interval)
  names <- rownames(interval) %||% "f"
  if (is.character(parm)) parm <- match(vapply(parm, check_choice, "", "parm", names), names)
  interval[check_wholes(parm, "parm", 1, nrow(interval)), , drop = FALSE]
}

#' @rdname mc_estimate
#' @export
as.data.frame.mc_estimate <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  x <- in_parts(x)
  interval <- matrix(x$conf_int, ncol = 2)
  data.frame(
    output = names(x$estimate) %||% "f", estimate = unname(x$estimate),
    std_error = unname(x$std_error), lower = interval[, 1], upper = interval[, 2],
    level = x$level, n_eval = x$n_eval, converged = x$converged, method = x$method
  )
}

#' @rdname mc_estimate
#' @export
tidy.mc_estimate <- function(x, ...) {
  stats::setNames(as.data.frame(x)[1:5], c("term", "estimate", "std.error", "conf.low", "conf.high"))
}
