# A stage on workers. They get the problem and ranges of indices, and return accumulators.

#' Take the next blocks of the current stage from the workers
#' @param run An environment that holds `problem`, `state` and `goal`.
#' @noRd
run_on_workers <- function(run) {
  outcomes <- NULL
  if (length(run$ahead) == 0) {
    outcomes <- send_round(run)
    run$ahead <- unlist(lapply(outcomes, `[[`, "results"), recursive = FALSE)
  }
  current <- vapply(run$ahead, function(block) block$segments$stage[1] == run$state$stage, NA)
  for (block in run$ahead[current]) {
    # After a failure, a block is of use only if it leaves no gap in its cells.
    segments <- take_segments(block$segments, !duplicated(block$segments$cell))
    if (all(segments$place == run$state$done[segments$cell])) take_in(run, block)
  }
  run$ahead <- run$ahead[!current]
  raise_from_workers(outcomes)
}

#' Send one round of jobs, and size the next
#'
#' A round should take a few seconds, and several times what it costs to send. Where that cost is
#' high, as in a scheduler's queue, a fixed budget sends later stages along with the current one.
#' @inheritParams run_on_workers
#' @noRd
send_round <- function(run) {
  problem <- run$problem
  run$crew <- run$crew %||% new_crew(list(problem = problem), worker_runner, worker_block, estimate_trials())
  workers <- worker_count()
  rows <- block_rows(problem) * if (is_compiled(problem$callee$fun)) 64 else 1
  stages <- round_segments(run, min(run$pace %||% (workers * rows), workers * rows * 2^10))
  jobs <- vector("list", workers)
  for (segments in stages) {
    parts <- split_segments(segments, ceiling(sum(segments$count) / workers))
    for (i in seq_along(parts)) jobs[[i]] <- c(jobs[[i]], split_segments(parts[[i]], min(rows, run$slice)))
  }
  started <- now()
  left <- run$started + run$goal$max_time - started
  outcomes <- on_workers(run$crew, Filter(length, jobs), left, list(n = max(run$state$target)))
  working <- max(unlist(lapply(outcomes, `[[`, "seconds")), 1e-3)
  run$waited <- now() - started - working
  sent <- sum(unlist(lapply(stages, `[[`, "count")))
  run$pace <- max(sent / working * max(min(5, run$goal$max_time / 2), 10 * run$waited), 64 * workers)
  # A job can stop only between blocks, so a block takes about a quarter of a second at most.
  run$slice <- ceiling(sent / working / workers / 4)
  outcomes
}

#' The segments of a round, as a list by stage
#' @inheritParams run_on_workers
#' @param points A number, about how many to send.
#' @noRd
round_segments <- function(run, points) {
  state <- run$state
  sizes <- if (isTRUE(run$waited > 1) && !is.null(run$goal[["n"]])) stage_sizes(run$problem, run$goal)
  stages <- list()
  repeat {
    segments <- next_segments(run$problem, state, points)
    segments$stage <- rep(state$stage, length(segments$count))
    stages <- c(stages, list(segments))
    points <- points - sum(segments$count)
    if (points <= 0 || !any(sizes > state$size)) return(stages)
    state$done <- state$target
    state <- open_stage(run$problem, state, min(sizes[sizes > state$size]))
  }
}

#' What a worker does: build a runner, and reduce each block to accumulators and extremes
#' @param shared A list of `problem` and `n`.
#' @param runner An environment from `new_runner()`.
#' @param segments A list from `next_segments()`.
#' @noRd
worker_runner <- function(shared) new_runner(shared$problem, shared$n)

worker_block <- function(runner, segments) {
  block <- summarise_block(runner, segments)
  block$values <- extremes_of(block$values)
  block
}

#' The trials of a run, for `new_crew()`
#' @noRd
estimate_trials <- function() {
  list(
    function(shared) problem_trial(shared$problem),
    function(shared) sampler_trial(shared$problem$sampler, shared$problem$inputs)
  )
}

#' A few points of a problem, with the weighted values of its integrand and controls
#' @param problem A list from `new_problem()`.
#' @noRd
problem_trial <- function(problem) {
  u <- sample_points(new_sampler("random"), 4, problem$inputs, 1)
  mapped <- domain_map(problem, u, domain_kernels(problem))
  if (NROW(mapped$x) < 2) mapped <- list(x = trial_points(problem))
  list(mapped$x, weighted_values(problem$callee, mapped), control_values(problem$controls, mapped))
}

#' A few points of a user's sampler, or `NULL` for any other method
#' @param method A sampler, or the name of a rule.
#' @param d A number.
#' @noRd
sampler_trial <- function(method, d) if (is.list(method) && method$name == "user") sample_points(method, 16, d, 1)
