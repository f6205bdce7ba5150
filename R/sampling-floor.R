# Floors for standard errors that are small by luck. With low-discrepancy points, each replicate has about one point in
# the cell that holds a jump, and one in the last cell of a tail. All sixteen can fall on one side of the jump, or fall
# short in the tail, and the replicates then agree on a wrong value. The values seen show how large those two errors can
# be, and no smaller standard error is reported.

#' Raise a standard error to its floor, or make it `NA` if every value is zero, or every one `TRUE`
#'
#' Also says which outputs are `unseen`, and which are `heavy`: dominated by a few extreme values.
#' @inheritParams sample_step
#' @param step A list from `new_step()`, with any `rays` found before.
#' @noRd
floor_error <- function(plan, traits, state, step) {
  count <- sum(state$done)
  exempt <- is.null(plan$strata) && uses_clt(plan) || has_midpoints(plan$sampler)
  axis <- if (!exempt && plan$inputs == 1) along_axis(plan, traits, state, length(step$estimate))
  weights <- if (is.null(plan$strata)) c(1, 1) / count else weight_ranges(plan, state, length(step$estimate))
  # A control can cancel a tail.
  found <- cpp_floors(
    state$extremes, state$first_values$values, count, plan$replicates, step$std_error, axis[1, ],
    if (!exempt) weights, state$logical, with_tails = is.null(plan$controls)
  )
  step$unseen <- if (any(found$unseen)) is_unseen(plan, state, found$unseen) else found$unseen
  step$heavy <- found$heavy & plan$error_bar
  found$floor[step$unseen] <- NA
  step$floor <- found$floor
  steep <- found$reachable & (if (is.null(axis)) FALSE else axis[2, ] > 0)
  if (traits$has_rays) step <- allow_for_singularities(plan, traits, state, step, steep)
  step$std_error <- pmax.int(step$std_error, step$floor)
  if (any(step$heavy)) step$tail_index <- tail_indices(state, step$heavy)
  # Weights and singularities have tails of their own.
  plain_values <- is.null(plan$proposal) && !plan$weighted && is.null(step$rays)
  if (any(step$heavy) && plain_values) step <- excuse_clusters(state, step)
  if (has_midpoints(plan$sampler) && plan$error_bar) without_repeats(plan, state, step) else step
}

#' Hill's estimate of the tail index from the 512 values furthest from the median; 0 for outputs that are not `wanted`
#'
#' It is also 0 if ten or more values share the variance, as they do once the top of a narrow peak has been found.
#' @inheritParams floor_error
#' @param wanted Logical vector, one for each output.
#' @noRd
tail_indices <- function(state, wanted) {
  vapply(seq_along(wanted), function(j) {
    if (!wanted[j] || nrow(state$extremes) < 2048 || is.null(state$first_values)) return(0)
    sizes <- sort(abs(state$extremes[, j] - stats::median(state$first_values$values[, j])), decreasing = TRUE)
    if (isTRUE(sharing_variance(sizes) < 10)) finite_or_zero(mean(log(sizes[1:512] / sizes[513]))) else 0
  }, 0)
}

#' The effective number of deviations that make up their sum of squares
#' @param sizes Numeric vector, the deviations from the largest down.
#' @noRd
sharing_variance <- function(sizes) sum((sizes / sizes[1])^2)^2 / sum((sizes / sizes[1])^4)

#' Clear the `heavy` flag of outputs whose extremes come from a rare event that has been seen often enough
#'
#' Such an event puts a cluster of values far from the others, and the gap looks like a heavy tail. It is not one if
#' many values share the variance and the largest have a light tail. A run to a tolerance still continues.
#' @inheritParams floor_error
#' @noRd
excuse_clusters <- function(state, step) {
  # An effective 20 values give a variance to within a quarter, and it exists if the tail index is below 1/2. As the
  # rank doubles, a tail with a finite mean falls by a factor of at most 2 to 4, so a fall by 6 is a gap.
  least_count <- 20
  light_index <- 0.45
  least_gap <- 6
  is_cluster <- function(j) {
    sizes <- sort(abs(state$extremes[, j] - stats::median(state$extremes[, j])), decreasing = TRUE)
    ranks <- seq_len(length(sizes) / 8)
    has_gap <- any(sizes[ranks] > least_gap * sizes[2 * ranks])
    isTRUE(has_gap && sharing_variance(sizes) >= least_count && mean(log(sizes[1:16] / sizes[17])) < light_index)
  }
  clusters <- Filter(is_cluster, which(step$heavy))
  step$heavy[clusters] <- FALSE
  step$early <- step$early || length(clusters) > 0
  step
}

#' Remove the standard error of an output that varies but has identical replicates of midpoints, and mark it `repeated`
#'
#' A sum of functions of one input each has the same mean in any order of the midpoints, so its replicates agree.
#' @inheritParams weight_ranges
#' @inheritParams floor_error
#' @noRd
without_repeats <- function(plan, state, step) {
  spread <- pooled_moments(plan, state)$spread[seq_along(step$estimate)]
  rounding <- 64 * .Machine$double.eps * step$magnitude
  step$repeated <- (step$std_error <= rounding & spread > rounding) %in% TRUE
  step$std_error[step$repeated] <- step$floor[step$repeated] <- NA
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

#' In one dimension, a column for each output: its largest jump between neighbouring points, and 1 if an end is steep
#' @inheritParams floor_error
#' @param k A number, how many outputs there are.
#' @noRd
along_axis <- function(plan, traits, state, k) {
  first <- state$first_values
  if (plan$sampler$name == "user" || length(first$values) == 0) return(NULL)
  places <- segment_points(sampler_spec(plan$sampler, 1, first$segment$size), first$segment, 1, plan$seed)
  # Part of a design is unevenly spaced, so a step must stand out from more of its neighbours.
  reach <- if (sampler_family(plan$sampler)$extensible) 4 else 12
  # Under a law, normal and exponential tails are too common to count as steep.
  power <- if (traits$over_region) -0.25 else 0.08
  vapply(seq_len(k), function(j) cpp_along_axis(places, first$values[, j], reach, power), c(0, 0))
}

#' For each output, a column of the smallest and the largest weight of one point in the estimate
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
