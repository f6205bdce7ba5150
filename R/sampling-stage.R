# The sample is a set of cells, one for each stratum of each replicate. It grows in stages that double
# it, and a stage is cut into segments. Both depend on the plan alone, and each segment is summed by
# itself, so it does not matter how segments are grouped into blocks, or which thread or worker takes them.

#' The state of a sample, by default before any evaluation
#' @param plan A list from `new_plan()`.
#' @param share Numeric vector, each stratum's share of the points, or `NULL`.
#' @param in_pilot Logical: is this the pilot, which only sets those shares?
#' @param stage,size Numbers: the current stage, and the size of one replicate at its end.
#' @param done,start,target Numeric vectors: the points of each cell that are in the accumulators, and
#'   where the current stage starts and ends.
#' @param totals Numeric matrix, the summary of each cell.
#' @param extremes Numeric matrix, the smallest and largest values of each column.
#' @param names,logical The names of the columns, and whether the outputs are logical.
#' @param first_values A list from `first_values()`.
#' @noRd
new_sample_state <- function(plan, share = plan$strata$probability, in_pilot = FALSE, stage = 0, size = 0,
                             done = numeric(cell_count(plan)), start = done, target = done, totals = NULL,
                             extremes = NULL, names = NULL, logical = FALSE, first_values = NULL) {
  list(
    share = share, in_pilot = in_pilot, stage = stage, size = size, done = done, start = start, target = target,
    totals = totals, extremes = extremes, names = names, logical = logical, first_values = first_values
  )
}

#' Begin a stage
#' @param plan A list from `new_plan()`.
#' @param state A list from `new_sample_state()`.
#' @param size A number, the size of one replicate at its end.
#' @noRd
open_stage <- function(plan, state, size) {
  counts <- if (is.null(plan$strata)) size else allocate(plan, size, state)
  state$stage <- state$stage + 1
  state$size <- size
  state$start <- state$done
  state$target <- rep_len(counts, length(state$done))
  state
}

#' The number of the sampler's points in one block
#' @param plan A list from `new_plan()`.
#' @noRd
sample_rows <- function(plan) plan[["rows"]] %||% (block_rows(plan$inputs) / plan$group)

#' The next segments of the current stage, with `points` points in all or a few more
#'
#' Gives the vectors that `segment_points()` needs, with each segment's `cell` and its `place` in
#' the cell. A stage has some sixteen segments at least, so that workers can share it.
#' @inheritParams open_stage
#' @param points A number.
#' @param rows The value of `sample_rows()`.
#' @noRd
next_segments <- function(plan, state, points, rows = sample_rows(plan)) {
  added <- state$target - state$start
  piece <- if (plan$sampler$name == "user") max(added) else min(rows, ceiling(sum(added) / 16))
  extensible <- sampler_family(plan$sampler)$extensible
  cpp_next_segments(state$done, state$start, state$target, piece, points, state$stage, extensible)
}

#' Segments in groups of about `rows` points
#' @param segments A list from `next_segments()`.
#' @param rows A number.
#' @noRd
split_segments <- function(segments, rows) {
  if (sum(segments$count) <= rows) return(list(segments))
  group <- (cumsum(segments$count) - segments$count) %/% rows
  lapply(unique(group), function(i) take_segments(segments, group == i))
}

#' Some of the segments
#' @inheritParams split_segments
#' @param i An index.
#' @noRd
take_segments <- function(segments, i) lapply(segments, `[`, i)
