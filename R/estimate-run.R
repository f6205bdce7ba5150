# The one loop behind every estimator.

#' Estimate a new problem
#' @inheritParams new_problem
#' @noRd
estimate <- function(f, args, domain, options) {
  started <- now()
  goal <- new_goal(options)
  problem <- plan_pilot(new_problem(f, args, domain, options), goal)
  problem <- add_replicates(problem, goal, options$replicates)
  check_goal(problem, goal)
  if (!is.null(domain$region) && is_empty(domain$region)) return(empty_estimate(problem, goal))
  run_audited(problem, NULL, goal, started)
}

#' Take a problem to a goal, and start again from no points if the audit revises a function
#' @inheritParams run_problem
#' @param state A list from `new_state()`, or `NULL` to start anew.
#' @noRd
run_audited <- function(problem, state, goal, started) {
  audited(revisions = state$revisions, function() {
    from <- state
    state <<- NULL
    if (is.null(from)) return(run_problem(run_pilot(problem, goal), new_state(problem), goal, started))
    run_problem(problem, from, goal, started)
  })
}

#' Take a problem from a state to a goal
#'
#' An error or an interrupt on the way carries the work done so far.
#' @param problem A list from `new_problem()`.
#' @param state A list from `new_state()`.
#' @param goal A list from `new_goal()`.
#' @param started A number, the time of the user's call.
#' @noRd
run_problem <- function(problem, state, goal, started = now()) {
  run <- list2env(list(problem = problem, state = state, goal = goal, started = started))
  on.exit(close_progress(run))
  resume_audit(state$records)
  with_partial(with_stream(run_stages(run), problem$seed), function() if (any(run$state$done > 0)) run_estimate(run))
  result <- run_estimate(run)
  warn_of_doubts(result, run)
  result
}

#' Run stages until the goal is met, or the budget or the time runs out
#' @param run An environment that holds `problem`, `state`, `goal` and `started`.
#' @noRd
run_stages <- function(run) {
  problem <- run$problem
  sizes <- stage_sizes(problem, run$goal)
  runner <- new_runner(problem, max(sizes))
  repeat {
    if (!finish_stage(run, runner)) return(run$verdict <- "max_time")
    size <- sizes[sizes > run$state$size][1]
    run$verdict <- suspendInterrupts(judge(problem, run$state, run$goal, last = is.na(size)))
    if (!is.null(run$verdict)) break
    run$state <- open_stage(problem, run$state, size)
  }
}

#' Evaluate what is left of the current stage; `FALSE` if the time runs out first
#' @inheritParams run_stages
#' @param runner An environment from `new_runner()`.
#' @noRd
finish_stage <- function(run, runner) {
  while (any(run$state$done < run$state$target)) {
    if (is_late(run)) return(FALSE)
    if (run$goal$parallel) run_on_workers(run) else run_here(run, runner)
  }
  stage <- run$state$stage
  # An interrupt's handler concludes too, and could not call a function that R was still loading.
  if (length(run$state$trace) < stage) run$state$trace[[stage]] <- suspendInterrupts(conclude(run$problem, run$state))
  TRUE
}

#' The state after one stage of a given size, with no stopping rule
#' @param problem A list from `new_problem()`.
#' @param size A number, the size of one replicate.
#' @param parallel Logical: use the workers?
#' @noRd
sample_once <- function(problem, size, parallel = FALSE) {
  run <- list2env(list(
    problem = problem, state = open_stage(problem, new_state(problem), size), started = now(),
    goal = list(max_time = Inf, parallel = parallel)
  ))
  on.exit(close_progress(run))
  finish_stage(run, new_runner(problem, size))
  run$state
}

#' Has a run that has something to show passed `max_time`?
#' @inheritParams run_stages
#' @noRd
is_late <- function(run) {
  run$goal$max_time < Inf && sum(run$state$done) > 0 && now() - run$started > run$goal$max_time
}

#' Evaluate the next blocks of the current stage in this process
#'
#' They are as many as take about a quarter of a second, so that the clock is watched.
#' @inheritParams finish_stage
#' @noRd
run_here <- function(run, runner) {
  started <- now()
  pace <- run$pace %||% if (run$goal$max_time < Inf) 1 else 1024
  segments <- next_segments(run$problem, run$state, min(pace, 2^21))
  for (block in runner_blocks(runner, segments)) take_in(run, summarise_block(runner, block))
  run$pace <- ceiling(sum(segments$count) / max(4 * (now() - started), 1e-6))
}

#' Add a block's accumulators to the run
#' @inheritParams run_stages
#' @param block A list from `summarise_block()`.
#' @noRd
take_in <- function(run, block) {
  state <- run$state
  columns <- ncol(block$values)
  if (is.null(state$totals)) {
    state$totals <- matrix(0, nrow(block$summaries), length(state$done))
    state$extremes <- matrix(0, 0, columns)
    state$names <- block$names
    state$logical <- block$logical
  }
  if (columns != ncol(state$extremes)) fail_outputs_changed()
  if (!identical(block$names, state$names)) keep_names(run$problem, state$names, columns)
  audit_postponed(block$postponed, run$problem$callee)
  state[c("records", "revisions")] <- list(audit_records(), auditing$ledger$revisions)
  state$totals <- cpp_merge(state$totals, block$summaries, block$segments$cell, columns)
  state$extremes <- cpp_extremes(state$extremes, block$values)
  state$done <- state$totals[1, ]
  if (length(block$witness$values) >= length(state$witness$values)) state$witness <- block$witness
  run$state <- state
  show_progress(run, sum(state$done) * run$problem$group, run$goal[["n"]] %||% NA, "evaluations")
}

#' Start again with the outputs in the order of the first block, unless that is done already
#' @param problem A list from `new_problem()`.
#' @param names Character vector, the names of that block's columns, or `NULL`.
#' @param columns A number, how many it had.
#' @noRd
keep_names <- function(problem, names, columns) {
  callee <- revised(problem$callee)
  outputs <- outputs_named(callee, names[seq_len(output_count(problem, columns))])
  if (is.null(callee$outputs) && !is.null(outputs)) revise(callee, list(outputs = outputs))
}
