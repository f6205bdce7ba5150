# From accumulators to a mean with its standard error. Second moments are kept as a deviation
# and a correlation, never as a variance, which could overflow.

#' One field of each summary: a matrix with a column for each
#' @param summaries Numeric matrix from `cpp_summarise()`.
#' @param field String: "mean", "spread", "magnitude" or "cor".
#' @param k A number, how many columns were summarised.
#' @noRd
summary_field <- function(summaries, field, k) {
  start <- switch(field, mean = 1, spread = 1 + k, magnitude = 1 + 2 * k, cor = 1 + 3 * k)
  summaries[start + seq_len(if (field == "cor") k^2 else k), , drop = FALSE]
}

#' The mean of independent rows: a list of `estimate`, `std_error`, `cor` and `count`
#' @param rows Numeric matrix.
#' @noRd
mean_of_rows <- function(rows) cpp_mean_of_rows(rows, nrow(rows))

#' The stratified mean of one independent sample in each stratum: a list of `estimate`, `std_error`, `cor` and `count`
#' @param totals Numeric matrix of summaries, a column for each stratum.
#' @param probability Numeric vector, that of each stratum.
#' @param k A number, how many columns were summarised.
#' @noRd
mean_of_strata <- function(totals, probability, k) {
  parts <- summary_field(totals, "spread", k) * rep(probability / sqrt(totals[1, ] - 1), each = k)
  std_error <- row_norms(parts)
  parts <- parts / ifelse(std_error > 0, std_error, 1)
  pairs <- parts[rep(seq_len(k), k), , drop = FALSE] * parts[rep(seq_len(k), each = k), , drop = FALSE]
  list(
    estimate = drop(summary_field(totals, "mean", k) %*% probability), std_error = std_error,
    cor = matrix(rowSums(pairs * summary_field(totals, "cor", k)), k), count = sum(totals[1, ])
  )
}

#' The smallest and largest values of each column, sorted
#' @param values Numeric matrix.
#' @noRd
extremes_of <- function(values) cpp_extremes(zeros(0, ncol(values)), values)

#' A matrix of zeros, in a third of the time of `matrix()`
#' @param rows,columns Numbers.
#' @noRd
zeros <- function(rows, columns) {
  x <- numeric(rows * columns)
  dim(x) <- c(rows, columns)
  x
}
