# A stage on workers. They get the problem and ranges of indices, and return accumulators.

#' Evaluate the next segments of the current stage on the workers
#' @param run An environment that holds `problem`, `state` and `goal`.
#' @noRd
run_on_workers <- function(run) {
  problem <- run$problem
  run$found <- run$found %||% find_globals(problem)
  workers <- worker_count()
  segments <- next_segments(problem, run$state, workers * (run$wave %||% 64))
  jobs <- lapply(split_segments(segments, ceiling(sum(segments$count) / workers)), function(part) {
    split_segments(part, block_rows(problem) * if (is_compiled(problem$callee$fun)) 64 else 1)
  })
  started <- now()
  shared <- list(problem = problem, n = max(run$state$target))
  outcomes <- on_workers(jobs, worker_runner, worker_block, shared, run$found)
  # A round of a few seconds hides the cost of sending it, and still notices `max_time`.
  if (now() - started < 2) run$wave <- min(2 * (run$wave %||% 64), 2^10)
  for (block in unlist(lapply(outcomes, `[[`, "results"), recursive = FALSE)) {
    # After a failure, a block is of use only if it leaves no gap in its cells.
    leading <- !duplicated(block$segments$cell)
    if (all(block$segments$place[leading] == run$state$done[block$segments$cell[leading]])) take_in(run, block)
  }
  raise_from_workers(outcomes)
}

#' What a worker does: build a runner, and reduce each block to accumulators and extremes
#' @param shared A list of `problem` and `n`.
#' @param runner An environment from `new_runner()`.
#' @param segments A list from `next_segments()`.
#' @noRd
worker_runner <- function(shared) new_runner(shared$problem, shared$n)

worker_block <- function(runner, segments) {
  block <- summarise_block(runner, segments)
  block$values <- cpp_extremes(matrix(0, 0, ncol(block$values)), block$values)
  block
}
