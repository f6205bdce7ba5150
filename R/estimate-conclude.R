# From accumulators to an estimate with its standard error. Second moments are kept as a deviation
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
mean_of_rows <- function(rows) {
  count <- nrow(rows)
  k <- ncol(rows)
  summary <- cpp_summarise(rows, count, TRUE)
  list(
    estimate = summary[1 + seq_len(k)], std_error = summary[1 + k + seq_len(k)] / sqrt(count - 1),
    cor = matrix(summary[-seq_len(1 + 3 * k)], k), count = count
  )
}

#' The same for one independent sample in each stratum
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

#' A field of the cells, averaged over the strata: a matrix with a row for each replicate
#' @param problem A list from `new_problem()`.
#' @param state A list from `new_state()`.
#' @param field String, as for `summary_field()`.
#' @noRd
by_replicate <- function(problem, state, field) {
  values <- t(summary_field(state$totals, field, ncol(state$extremes)))
  if (is.null(problem$strata)) return(values)
  replicate <- rep(seq_len(problem$replicates), each = cell_count(problem, 1))
  unname(rowsum(values * problem$strata$probability, replicate))
}

#' The replicates that give a fair estimate
#'
#' A run that was cut short can leave a cell empty, or part of the way through a design whose first
#' points do not cover the cube.
#' @inheritParams by_replicate
#' @noRd
usable_replicates <- function(problem, state) {
  if (all(state$done == state$target)) return(seq_len(problem$replicates))
  partway <- state$done > state$start & state$done < state$target
  fair <- state$done > 0 & !(partway & isTRUE(sampler_family(problem$sampler)$ordered))
  which(colSums(matrix(!fair, ncol = problem$replicates)) == 0)
}

#' The estimate of each output: a list of `estimate`, `std_error`, `cor`, `df`, `n_eval` and more
#' @inheritParams by_replicate
#' @noRd
conclude <- function(problem, state) {
  used <- usable_replicates(problem, state)
  k <- ncol(state$extremes)
  if (length(used) == 0) {
    result <- mean_of_rows(matrix(0, 1, k))
    result$estimate[] <- NA
  } else if (uses_clt(problem)) {
    result <- mean_of_strata(state$totals, problem$strata$probability %||% 1, k)
  } else {
    result <- mean_of_rows(by_replicate(problem, state, "mean")[used, , drop = FALSE])
  }
  result$df <- if (uses_clt(problem)) Inf else result$count - 1
  result$n_eval <- sum(state$done) * problem$group + problem$pilot
  if (!is_plain(problem)) result <- apply_controls(problem, result)
  result$std_error[is.nan(result$std_error)] <- NA
  floor_error(problem, state, result)
}

#' The half-width of Student's interval, or of the normal one if `df` is infinite
#' @param result A list that holds `std_error` and `df`.
#' @param level A number.
#' @noRd
half_width <- function(result, level) {
  if (result$df < 1) return(NA * result$std_error)
  stats::qt((1 - level) / 2, result$df, lower.tail = FALSE) * result$std_error
}
