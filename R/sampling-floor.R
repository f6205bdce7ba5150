# Standard errors that are small by luck. Even points give each replicate about one point in the
# cell that holds a jump, and one in the last cell of a tail. Sixteen such points can all fall on
# one side of the jump, or all fall short in the tail, and the replicates then agree on a wrong
# value. The values seen show how large those two errors can be, which is the least that is reported.

#' Raise a standard error to its floor, or make it `NA` if every value is zero, or every one `TRUE`
#' @param job A list from `new_job()`.
#' @param state A list from `new_sample_state()`.
#' @param result A list from `sample_moments()`, with any `rays` found before.
#' @noRd
floor_error <- function(job, state, result) {
  plan <- job$plan
  outputs <- seq_along(result$estimate)
  low <- state$extremes[1, outputs]
  high <- state$extremes[nrow(state$extremes), outputs]
  result$unseen <- low == high & (high == 0 | state$logical & high == 1)
  if (!is_plain(plan)) result$unseen <- is_unseen(plan, state, result$unseen)
  result$floor <- replace(0 * low, result$unseen, NA)
  count <- sum(state$done)
  reachable <- result$std_error < sqrt(2 * plan$replicates) * (high - low) / count
  exempt <- uses_clt(plan) && is.null(plan$strata) || isTRUE(sampler_family(plan$sampler)$midpoints)
  steep <- logical(length(outputs))
  for (j in which(reachable & !exempt)) {
    axis <- along_axis(job, state, j)
    steep[j] <- axis[2] > 0
    # One replicate that differed by a jump would give a factor of 1.
    weights <- point_weights(plan, state, j)
    jump <- 1.15 * max(largest_gap(plan, state, j), axis[1]) * max(weights)
    # A control can cancel a tail. A tail lies in a stratum that varies much, and so has no heavier points
    # than the others.
    tails <- if (is.null(plan$controls)) cpp_tail_error(state$extremes, j, plan$replicates, count) else 0
    result$floor[j] <- max(jump, tails * min(weights))
  }
  result <- allow_for_singularities(job, state, result, steep)
  result$std_error <- pmax.int(result$std_error, result$floor)
  result
}

#' The values of the first replicate at the start of a stage, if a block holds them; or `NULL`
#' @param segments A list from `next_segments()`.
#' @param values Numeric matrix, the values of the block.
#' @noRd
first_values <- function(segments, values) {
  if (!segments$starts_stage[1]) return(NULL)
  count <- min(segments$count[1], 2048)
  segment <- list(replicate = segments$replicate[1], first = segments$first[1], count = count, size = segments$size[1])
  list(segment = segment, values = values[seq_len(count), , drop = FALSE])
}

#' The largest gap among the values of an output, which is a jump in any dimension
#' @inheritParams floor_error
#' @param plan A list from `new_plan()`.
#' @param j A whole number, the output.
#' @noRd
largest_gap <- function(plan, state, j) {
  first <- as.double(state$first_values$values[, j])
  cpp_largest_gap(state$extremes[, j], sum(state$done), first, min(plan$replicates, 12))
}

#' In one dimension, the largest step of an output along the axis, and 1 if it is steep at an end; or two zeros
#' @inheritParams largest_gap
#' @noRd
along_axis <- function(job, state, j) {
  plan <- job$plan
  first <- state$first_values
  if (plan$inputs > 1 || plan$sampler$name == "user" || length(first$values) == 0) return(c(0, 0))
  places <- segment_points(sampler_spec(plan$sampler, 1, first$segment$size), first$segment, 1, plan$seed)
  # Part of a design is unevenly spaced, so a step must stand out from more of its neighbours.
  reach <- if (sampler_family(plan$sampler)$extensible) 4 else 12
  # Under a law, normal and exponential tails are too common to count as steep.
  cpp_along_axis(places, first$values[, j], reach, if (is_over_region(job$integral)) -0.25 else 0.08)
}

#' The weight of one point in the estimate, for each cell where an output varies; for all if none does
#' @inheritParams largest_gap
#' @noRd
point_weights <- function(plan, state, j) {
  if (is.null(plan$strata)) return(1 / sum(state$done))
  varies <- summary_field(state$totals, "spread", ncol(state$extremes))[j, ] > 0
  weights <- plan$strata$probability / (plan$replicates * pmax(state$done, 1))
  if (any(varies)) weights[varies] else weights
}

#' Which outputs are dominated by a few extreme values?
#'
#' The index that they show gives way to the power of a singularity, where that is known.
#' @inheritParams floor_error
#' @noRd
is_heavy <- function(state, result) {
  heavy <- cpp_heavy_tails(state$extremes)[seq_along(result$estimate)]
  known <- result[["heavy"]]
  if (is.null(known)) heavy else ifelse(is.na(known), heavy, known)
}
