# Standard errors that are small by luck. Even points give each replicate about one point in the
# cell that holds a jump, and one in the last cell of a tail. Sixteen such points can all fall on
# one side of the jump, or all fall short in the tail, and the replicates then agree on a wrong
# value. The values seen show how large those two errors can be, which is the least that is reported.

#' Raise a standard error to its floor, or make it `NA` if every value is zero, or every one `TRUE`
#' @param problem A list from `new_problem()`.
#' @param state A list from `new_state()`.
#' @param result A list from `conclude()`.
#' @noRd
floor_error <- function(problem, state, result) {
  outputs <- seq_along(result$estimate)
  low <- state$extremes[1, outputs]
  high <- state$extremes[nrow(state$extremes), outputs]
  result$unseen <- low == high & (high == 0 | state$logical & high == 1)
  if (!is_plain(problem)) result$unseen <- is_unseen(problem, state, result$unseen)
  result$floor <- replace(0 * low, result$unseen, NA)
  count <- sum(state$done)
  reachable <- result$std_error < sqrt(2 * problem$replicates) * (high - low) / count
  exempt <- uses_clt(problem) && is.null(problem$strata) || isTRUE(sampler_family(problem$sampler)$midpoints)
  for (j in which(reachable & !exempt)) {
    # One replicate that differed by a jump would give a factor of 1.
    weights <- point_weights(problem, state, j)
    jump <- 1.15 * largest_jump(problem, state, j) * max(weights)
    # A tail lies in a stratum that varies much, and so has no heavier points than the others.
    result$floor[j] <- max(jump, tail_error(problem, state$extremes[, j], count) * min(weights))
  }
  result$std_error <- pmax.int(result$std_error, result$floor)
  result
}

#' The values of the first replicate at the start of a stage, if a block holds them; or `NULL`
#' @param segments A list from `next_segments()`.
#' @param values Numeric matrix, the values of the block.
#' @noRd
take_witness <- function(segments, values) {
  if (!segments$opens[1]) return(NULL)
  segment <- take_segments(segments[c("replicate", "first", "count", "size")], 1)
  segment$count <- min(segment$count, 2048)
  list(segment = segment, values = values[seq_len(segment$count), , drop = FALSE])
}

#' The largest jump of an output: a gap among its values or, in one dimension, a step along the axis
#' @inheritParams floor_error
#' @param j A whole number, the output.
#' @noRd
largest_jump <- function(problem, state, j) {
  gap <- function(sorted) cpp_largest_step(sorted, 12, min(problem$replicates, 12))
  extremes <- state$extremes[, j]
  witness <- as.double(state$witness$values[, j])
  half <- seq_len(length(extremes) / 2)
  jump <- if (length(extremes) == sum(state$done)) {
    gap(extremes)
  } else {
    max(gap(extremes[half]), gap(extremes[-half]), gap(sort.int(witness, method = "quick")))
  }
  if (problem$inputs > 1 || problem$sampler$name == "user" || length(witness) == 0) return(jump)
  spec <- sampler_spec(problem$sampler, 1, state$witness$segment$size)
  along <- order(segment_points(spec, state$witness$segment, 1, problem$seed))
  # Part of a design is unevenly spaced, so a step must stand out from more of its neighbours.
  reach <- if (sampler_family(problem$sampler)$extensible) 4 else 12
  max(jump, cpp_largest_step(witness[along], reach, reach))
}

#' The weight of one point in the estimate, for each cell where an output varies; for all if none does
#' @inheritParams largest_jump
#' @noRd
point_weights <- function(problem, state, j) {
  if (is.null(problem$strata)) return(1 / sum(state$done))
  varies <- summary_field(state$totals, "spread", ncol(state$extremes))[j, ] > 0
  weights <- problem$strata$probability / (problem$replicates * pmax(state$done, 1))
  if (any(varies)) weights[varies] else weights
}

#' The error from the last cells of both tails, for points of weight 1
#'
#' With R replicates, the R most extreme values are about a sample of the tail beyond them. Its
#' deviation is that of a generalised Pareto law, fitted to the values of ranks R, 4R and 16R (R, 2R
#' and 4R in a small sample) as by Pickands (1975), "Statistical inference using extreme order
#' statistics". The shape is capped where the floor is wide enough for x^(-1/2), and the deviation at
#' the range of the R values. The result is shaded so that it seldom bites.
#' @inheritParams floor_error
#' @param sorted Numeric vector, the extremes of one output.
#' @param count A number, of all the values.
#' @noRd
tail_error <- function(problem, sorted, count) {
  step <- if (count >= 32 * problem$replicates) 4 else 2
  ranks <- c(1, problem$replicates * step^(0:2))
  # A control can cancel a tail.
  if (ranks[4] > min(count / 2, 1024) || !is.null(problem$controls)) return(0)
  # Ranks that reach into the bulk make a bounded tail look like a normal one.
  lightest <- if (count >= 48 * problem$replicates) -0.4 else 0.1
  deviation <- function(values) {
    spans <- abs(values[2:3] - values[3:4])
    shape <- min(log(spans[1] / spans[2], step), 0.5)
    if (!isTRUE(shape > lightest)) return(0)
    scale <- spans[2] * step^shape * if (abs(shape) < 1e-9) 1 / log(step) else shape / (1 - step^-shape)
    min(scale / (1 - min(shape, 0.3)) / sqrt(1 - 2 * min(shape, 0.3)), abs(values[1] - values[2]))
  }
  both <- c(deviation(sorted[ranks]), deviation(sorted[length(sorted) + 1 - ranks]))
  if (max(both) == 0) return(0)
  0.85 * max(both) * sqrt(problem$replicates * sum((both / max(both))^2))
}
