# The details in the summary of a sampled estimate: how well each variance reduction did, and warnings about them.

#' The fields that `summary()` adds, and the `lines` that it prints for reductions with no figure
#' @param job A list from `new_job()`.
#' @param state A list from `new_sample_state()`.
#' @param step A list from `conclude_sample()`.
#' @param names Character vector of the outputs' names, or `NULL`.
#' @noRd
sample_details <- function(job, state, step, names) {
  plan <- job$plan
  k <- length(step$estimate)
  pilot <- if (plan$pilot > 0) paste0(", after a pilot of ", format_count(plan$pilot))
  list(
    variance_saved = stats::setNames((plain_sd(job, state, k) / step$std_error)^2 / step$n_eval, names),
    coef = control_table(plan, step, names), strata = strata_table(plan, state, names),
    ess = if (plan$weighted) stats::setNames(effective_size(plan, state, k), names),
    allocation = if (!is.null(plan$strata)) paste0(plan$strata$allocation, " allocation", pilot),
    lines = c(
      if (plan$antithetic) "Antithetic: each point is averaged with its mirror image.",
      sprintf(
        "Conditioning: coordinate %.0f is averaged over %.0f nodes, each of which counts as an evaluation.",
        plan$integrate_out, conditioning_nodes
      )
    )
  )
}

#' The `mean`, `spread` and `magnitude` of each column over the whole cube
#' @param plan A list from `new_plan()`.
#' @param state A list from `new_sample_state()`.
#' @param stratum A number, to pool only the replicates of that stratum, or `NULL`.
#' @noRd
pooled_moments <- function(plan, state, stratum = NULL) {
  k <- ncol(state$extremes)
  strata <- cell_count(plan, 1)
  cells <- if (is.null(stratum)) seq_along(state$done) else seq(stratum, length(state$done), strata)
  totals <- state$totals[seq_len(1 + 3 * k), cells, drop = FALSE]
  # With each cell's count replaced by its weight, merging gives the law of total variance.
  if (is.null(stratum)) totals[1, ] <- (totals[1, ] > 0) * (plan$strata$probability %||% 1)
  totals <- totals[, totals[1, ] > 0, drop = FALSE]
  pooled <- cpp_merge(matrix(0, nrow(totals)), totals, rep(1L, ncol(totals)), k)
  lapply(c(mean = "mean", spread = "spread", magnitude = "magnitude"), function(field) {
    summary_field(pooled, field, k)[, 1]
  })
}

#' The standard deviation of one evaluation of plain Monte Carlo, for each output
#' @inheritParams sample_details
#' @param k A number, how many outputs there are.
#' @noRd
plain_sd <- function(job, state, k) {
  plan <- job$plan
  pooled <- pooled_moments(plan, state)
  own <- pooled$spread[seq_len(k)]
  if (!tracks_plain_variance(plan)) return(own)
  extra <- utils::tail(row_norms(cbind(pooled$mean, pooled$spread)), k)
  if (!plan$weighted) return(row_norms(cbind(own, extra)))
  if (is_over_region(job$integral)) {
    extra <- extra * sqrt(abs(job$integral$domain$target$volume %||% job$integral$domain$target$measure %||% NA))
  }
  extra * sqrt(pmax(1 - (pooled$mean[seq_len(k)] / extra)^2, 0))
}

#' The table of control coefficients, or `NULL` if the plan has no controls
#' @inheritParams pooled_moments
#' @inheritParams sample_details
#' @noRd
control_table <- function(plan, step, names) {
  value <- plan$controls$value
  if (is.null(value)) return(NULL)
  table <- step$coef
  dimnames(table) <- list(names %||% "f", names_or(value, paste0("control", seq_along(value))))
  table
}

#' The table of strata, or `NULL` if the plan has none
#' @inheritParams pooled_moments
#' @inheritParams sample_details
#' @noRd
strata_table <- function(plan, state, names) {
  strata <- plan$strata
  if (is.null(strata)) return(NULL)
  count <- length(strata$probability)
  ranges <- matrix(format_interval(strata$from, strata$from + strata$width, 4), count)
  colnames(ranges) <- paste0("u", strata$coordinate)
  pooled <- lapply(seq_len(count), function(h) pooled_moments(plan, state, h))
  field <- function(name) {
    values <- do.call(rbind, lapply(pooled, `[[`, name))[, seq_len(max(length(names), 1)), drop = FALSE]
    if (ncol(values) == 1) return(values[, 1])
    colnames(values) <- names
    values
  }
  n <- rowSums(matrix(state$done, count)) * plan$group
  data.frame(
    ranges,
    probability = strata$probability, n = n, share = n / sum(n), mean = field("mean"),
    sd = field("spread")
  )
}

#' The effective sample size of each output
#' @inheritParams pooled_moments
#' @inheritParams plain_sd
#' @noRd
effective_size <- function(plan, state, k) {
  pooled <- pooled_moments(plan, state)
  root_square <- row_norms(cbind(pooled$mean, pooled$spread))[seq_len(k)]
  finite_or_zero(sum(state$done) * (pooled$magnitude[seq_len(k)] / root_square)^2)
}

#' Warn of a reduction that went wrong
#' @inheritParams sample_details
#' @noRd
warn_of_reductions <- function(job, state, step) {
  if (is_plain(job$plan)) return(invisible())
  warn_of_controls(step)
  if (!job$plan$weighted || any(step$heavy)) return(invisible())
  size <- min(effective_size(job$plan, state, length(step$estimate))[!step$unseen], Inf)
  if (size < min(50, sum(state$done) / 20)) {
    caution(
      "A few weights dominate: the effective sample size is only {signif(size, 2)}.",
      i = "The error bar is not reliable. Move {.arg proposal} to where {.arg f} is large, or widen it.",
      class = "quasimc_heavy_tail"
    )
  }
}
