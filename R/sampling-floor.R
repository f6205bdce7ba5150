# Standard errors that are small by luck. Even points give each replicate about one point in the
# cell that holds a jump, and one in the last cell of a tail. Sixteen such points can all fall on
# one side of the jump, or all fall short in the tail, and the replicates then agree on a wrong
# value. The values seen show how large those two errors can be, which is the least that is reported.

#' Raise a standard error to its floor, or make it `NA` if every value is zero, or every one `TRUE`
#'
#' Also says which outputs are `unseen`, and which are `heavy`: dominated by a few extreme values.
#' @param job A list from `new_job()`.
#' @param state A list from `new_sample_state()`.
#' @param step A list from `new_step()`, with any `rays` found before.
#' @noRd
floor_error <- function(job, state, step) {
  plan <- job$plan
  count <- sum(state$done)
  exempt <- is.null(plan$strata) && uses_clt(plan) || has_midpoints(plan$sampler)
  axis <- if (!exempt && plan$inputs == 1) along_axis(job, state, length(step$estimate))
  weights <- if (is.null(plan$strata)) c(1, 1) / count else weight_ranges(plan, state, length(step$estimate))
  # A control can cancel a tail.
  found <- cpp_floors(
    state$extremes, state$first_values$values, count, plan$replicates, step$std_error, axis[1, ],
    if (!exempt) weights, state$logical, with_tails = is.null(plan$controls)
  )
  step$unseen <- if (any(found$unseen)) is_unseen(plan, state, found$unseen) else found$unseen
  step$heavy <- found$heavy & plan$error_bar
  step$floor <- `[<-`(found$floor, step$unseen, NA)
  step <- allow_for_singularities(job, state, step, found$reachable & (if (is.null(axis)) FALSE else axis[2, ] > 0))
  step$std_error <- pmax.int(step$std_error, step$floor)
  step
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

#' For each output in one dimension, a column of its largest step along the axis, and 1 if it is steep at an end
#' @inheritParams floor_error
#' @param k A number, how many outputs there are.
#' @noRd
along_axis <- function(job, state, k) {
  plan <- job$plan
  first <- state$first_values
  if (plan$sampler$name == "user" || length(first$values) == 0) return(NULL)
  places <- segment_points(sampler_spec(plan$sampler, 1, first$segment$size), first$segment, 1, plan$seed)
  # Part of a design is unevenly spaced, so a step must stand out from more of its neighbours.
  reach <- if (sampler_family(plan$sampler)$extensible) 4 else 12
  # Under a law, normal and exponential tails are too common to count as steep.
  power <- if (is_over_region(job$integral)) -0.25 else 0.08
  vapply(seq_len(k), function(j) cpp_along_axis(places, first$values[, j], reach, power), c(0, 0))
}

#' For each output, a column of the least and the most that one point weighs in the estimate
#'
#' They are taken over the cells where the output varies, or over all if it varies in none.
#' @param plan A list from `new_plan()`.
#' @inheritParams along_axis
#' @noRd
weight_ranges <- function(plan, state, k) {
  spread <- summary_field(state$totals, "spread", ncol(state$extremes))
  weights <- (plan$strata$probability %||% 1) / (plan$replicates * pmax(state$done, 1))
  vapply(seq_len(k), function(j) range(if (any(spread[j, ] > 0)) weights[spread[j, ] > 0] else weights), c(0, 0))
}
