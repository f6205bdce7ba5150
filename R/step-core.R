# A step is what an engine concludes from the work so far. It does not depend on the confidence level.

#' Build a step
#'
#' Its error is of one of two kinds: a standard error, or a rule's own estimate of its `error`.
#' @param estimate Numeric vector, with a value for each output.
#' @param n_eval A number, the evaluations so far.
#' @param std_error,error Numeric vectors; give one.
#' @param cor Numeric matrix, the correlations of the errors.
#' @param df A number, the degrees of freedom of a standard error.
#' @param names Character vector, the names of the integral's columns, or `NULL`.
#' @param magnitude Numeric vector, the integral of each output's absolute value, where that is known.
#' @param unseen Logical vector: has each output never varied, so that its error is unknown?
#' @param heavy Logical vector: do a few extreme values dominate it?
#' @param early Logical: is it too soon to believe that a tolerance is met?
#' @param ... Fields that only the engine reads; from an engine that judges its own steps, a `verdict` of
#'   "open", "converged" or "stalled"; and for intervals that are not symmetric, their `ends` as `interval_ends()` reads
#'   them.
#' @noRd
new_step <- function(estimate, n_eval, std_error = NA_real_ * estimate, error = NULL, cor = diag(length(estimate)),
                     df = Inf, names = NULL, magnitude = abs(estimate), unseen = logical(length(estimate)),
                     heavy = logical(length(estimate)), early = FALSE, ...) {
  list(
    estimate = estimate, n_eval = n_eval, std_error = std_error, error = error, cor = cor, df = df, names = names,
    magnitude = magnitude, unseen = unseen, heavy = heavy, early = early, ...
  )
}

#' The half-width of the interval: a rule's error, or else Student's, which is the normal one if `df` is infinite
#' @param step A list from `new_step()`.
#' @param level A number.
#' @noRd
half_width <- function(step, level) {
  if (!is.null(step[["error"]])) return(step$error)
  if (step$df < 1) return(NA * step$std_error)
  factor <- stats::qt((1 - level) / 2, step$df, lower.tail = FALSE)
  if (is.null(step[["ends"]]) || factor > max(end_factors)) return(factor * step$std_error)
  ends <- interval_ends(step, level)
  pmax.int(step$estimate - ends[, 1], ends[, 2] - step$estimate)
}

# The numbers of standard errors at which a step's `ends` are given.
end_factors <- c(seq(0, 4, by = 0.05), seq(4.25, 8, by = 0.25))

#' The interval: a matrix of its lower and upper ends, with a row for each output
#'
#' Any `ends` of the step are a list of two matrices, with a column for each of `end_factors`.
#' @inheritParams half_width
#' @param factor A number of standard errors, in the place of Student's; or `NULL`.
#' @noRd
interval_ends <- function(step, level, factor = NULL) {
  if (is.null(step[["ends"]]) || step$df < 1) {
    width <- if (is.null(factor)) half_width(step, level) else step[["error"]] %||% (factor * step$std_error)
    return(cbind(step$estimate - width, step$estimate + width))
  }
  column <- which(end_factors >= factor %||% stats::qt((1 - level) / 2, step$df, lower.tail = FALSE))[1]
  if (is.na(column)) return(cbind(step$estimate - Inf, Inf))
  cbind(step$ends$lower[, column], step$ends$upper[, column])
}

#' A step whose columns are real parts and then imaginary ones: a part may be 0 throughout
#' @inheritParams half_width
#' @noRd
pair_parts <- function(step) {
  k <- length(step$estimate) / 2
  other <- c(k + seq_len(k), seq_len(k))
  known <- step$unseen & !step$unseen[other]
  step$std_error[known & step$df >= 1] <- 0
  step$unseen <- step$unseen & !known
  step$magnitude <- step$magnitude + step$magnitude[other]
  step$modulus <- row_norms(cbind(step$estimate, step$estimate[other]))
  step
}

#' Linear combinations of estimates: a list of `estimate`, `std_error` and `cor`
#' @param result A list of the same three.
#' @param weights Numeric matrix with a row for each combination.
#' @noRd
combine <- function(result, weights) {
  parts <- ifelse(weights == 0, 0, weights * rep(result$std_error, each = nrow(weights)))
  scale <- pmax(rowSums(abs(parts)), .Machine$double.xmin)
  parts <- t(parts / scale)
  covariance <- multiply(t(multiply(result$cor, parts)), parts)
  list(
    estimate = drop(weights %*% result$estimate),
    std_error = scale * sqrt(pmax(diag(covariance), 0)), cor = standardise(finite_or_zero(covariance))
  )
}

#' Refuse more estimates than a result holds
#' @param outputs,each Numbers: the outputs, and the estimates of each.
#' @param what String.
#' @noRd
check_estimates <- function(outputs, each, what) {
  if (outputs * each > 1024) {
    fail(
      "{outputs} output{?s} with {each} {what} each would make {format_count(outputs * each)}, and the limit is 1,024.",
      i = "Ask for fewer at a time."
    )
  }
}
