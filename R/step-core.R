# A step is what an engine concludes from the work so far. It does not depend on the confidence level.

#' Build a step
#'
#' A step has either a standard error or a rule's own estimate of its `error`. Each vector has an element for each
#' output. The fields from `modulus` on are `NULL` where they do not apply.
#' @param estimate Numeric vector.
#' @param n_eval A number, the evaluations so far.
#' @param std_error,error Numeric vectors; give one.
#' @param cor Numeric matrix, the correlations of the errors; or `NULL`. Read it with `correlations()`.
#' @param df A number, the degrees of freedom of a standard error.
#' @param names Character vector, the names of the outputs; or `NULL`.
#' @param magnitude Numeric vector, the integral of each output's absolute value, where that is known.
#' @param unseen Logical vector: has the output never varied, so that its error is unknown?
#' @param heavy Logical vector: do a few extreme values dominate it?
#' @param early Logical: is it too soon to believe that a tolerance is met?
#' @param modulus Numeric vector, what a relative tolerance refers to, if that is not the estimate itself.
#' @param ends A list for intervals that are not symmetric, as `interval_ends()` reads it.
#' @param limits Numeric vector, the least and the most that the quantity can be.
#' @param tail_index Numeric vector, Hill's index of a heavy tail.
#' @param stuck Logical vector: is the error irreducible, in that more evaluations have stopped reducing it?
#' @param outcome String, from a method that decides for itself when it has ended: `"working"` until then, and
#'   afterwards `"met"` or the reason for a stall, such as `"rounding"`, `"pole"`, `"diverges"` or `"memory"`.
#'   `stall_finding()` words them all.
#' @param where Numeric matrix, the places in the method's space that such a reason refers to.
#' @param provisional Logical: is the error a guess that the method has yet to check?
#' @param verdict String, from `judge_candidate()`: `"open"`, `"converged"` or `"stalled"`.
#' @param cancels Logical vector, from `judge_candidate()`: is the integral 0 to within rounding?
#' @param highest A number, the largest magnitude of the first output in a plain sample.
#' @param plain_points A number, how many of the points came from the domain itself.
#' @param unreached Numeric vector, the share of the integral that a sample is known to miss, and that which a much
#'   larger one would.
#' @param bias Numeric vector, a bound on the bias of a discretisation, which widens the interval on each side.
#' @param own A named list that only the engine or the method of the step reads.
#' @noRd
new_step <- function(estimate, n_eval, std_error = NA_real_ * estimate, error = NULL, cor = NULL, df = Inf,
                     names = NULL, magnitude = abs(estimate), unseen = logical(length(estimate)),
                     heavy = logical(length(estimate)), early = FALSE, modulus = NULL, ends = NULL, limits = NULL,
                     tail_index = NULL, stuck = NULL, outcome = NULL, where = NULL, provisional = NULL, verdict = NULL,
                     cancels = NULL, highest = NULL, plain_points = NULL, unreached = NULL, bias = NULL, own = NULL) {
  list(
    estimate = estimate, n_eval = n_eval, std_error = std_error, error = error, cor = cor, df = df, names = names,
    magnitude = magnitude, unseen = unseen, heavy = heavy, early = early, modulus = modulus, ends = ends,
    limits = limits, tail_index = tail_index, stuck = stuck, outcome = outcome, where = where,
    provisional = provisional, verdict = verdict, cancels = cancels, highest = highest, plain_points = plain_points,
    unreached = unreached, bias = bias, own = own
  )
}

#' The matrix of the correlations of a step's errors
#'
#' A step holds no matrix if its errors are independent, and only a factor of it after `compact_step()`.
#' @param step A list from `new_step()`.
#' @noRd
correlations <- function(step) {
  cor <- step[["cor"]]
  if (is.null(cor)) return(diag(length(step$estimate)))
  if (nrow(cor) < ncol(cor)) cor <- crossprod(cor)
  diag(cor) <- 1
  cor
}

#' The correlations of errors for `new_step()`. For many outputs they are left as a factor, whose size is linear in them
#' @param residuals Numeric matrix, with a row for each output and a column for each replicate.
#' @noRd
correlations_from <- function(residuals) {
  factor <- t(finite_or_zero(residuals / row_norms(residuals)))
  if (nrow(factor) < ncol(factor) && ncol(factor) > 64) return(factor)
  cor <- multiply(t(factor), factor)
  diag(cor) <- 1
  cor
}

#' Compress a step's correlations, so that its size grows with the number of outputs and not with its square
#'
#' Correlations that come from a few replicates have a low rank, so a few rows of their Cholesky factor hold them all.
#' @inheritParams correlations
#' @noRd
compact_step <- function(step) {
  cor <- step[["cor"]]
  if (length(cor) <= 64^2 || nrow(cor) < ncol(cor) || anyNA(cor)) return(step)
  factor <- suppressWarnings(chol(cor, pivot = TRUE, tol = 1e-12))
  rank <- attr(factor, "rank")
  if (rank < ncol(cor)) step$cor <- factor[seq_len(rank), order(attr(factor, "pivot")), drop = FALSE]
  step
}

#' The half-width of a step's interval: a rule's error, or else Student's half-width plus any bias
#' @param step A list from `new_step()`.
#' @param level A number.
#' @noRd
half_width <- cpp_half_width

# The numbers of standard errors at which a step's `ends` are given. src/results.cpp relies on them.
end_factors <- c(seq(0, 4, by = 0.05), seq(4.25, 8, by = 0.25))

#' A step's interval: a matrix of its lower and upper ends, with a row for each output
#'
#' The interval is clipped to the step's `limits`, if any. An asymmetric interval comes from the step's `ends`, a list
#' of two matrices with a column for each of `end_factors`.
#' @inheritParams half_width
#' @param factor A number of standard errors, to use instead of Student's quantile; or `NULL`.
#' @noRd
interval_ends <- function(step, level, factor = NULL) cpp_interval_ends(step, level, factor)

#' Pair the real parts of a step with the imaginary parts that follow them
#'
#' One part may be constant, as the imaginary part of a real value is. That is not `unseen` if the other part varies.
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
#' @param result A list of `estimate`, `std_error` and `cor`.
#' @param weights Numeric matrix with a row for each combination.
#' @noRd
combine <- function(result, weights) {
  parts <- ifelse(weights == 0, 0, weights * rep(result$std_error, each = nrow(weights)))
  scale <- pmax(rowSums(abs(parts)), .Machine$double.xmin)
  parts <- t(parts / scale)
  covariance <- multiply(t(multiply(correlations(result), parts)), parts)
  list(
    estimate = drop(weights %*% result$estimate),
    std_error = scale * sqrt(pmax(diag(covariance), 0)), cor = standardise(finite_or_zero(covariance))
  )
}

#' Raise an error if a result would hold too many estimates
#' @param outputs,each,limit Numbers: the outputs, the estimates of each, and the most in all.
#' @param what String.
#' @noRd
check_estimates <- function(outputs, each, what, limit = 1024) {
  if (outputs * each > limit) {
    fail(
      paste(
        "{outputs} output{?s} with {each} {what} each would make {format_count(outputs * each)},",
        "and the limit is {format_count(limit)}."
      ),
      i = "Ask for fewer at a time."
    )
  }
}
