# The driver does a stage in rounds of pieces, which the scheduler runs in this process or on workers. The clock sets
# the size of a round. That cannot change a result, since an engine's sums do not depend on how its work is divided.

#' Do what is left of the current stage; `FALSE` if the time runs out first
#' @param run An environment from `new_run()`.
#' @noRd
finish_stage <- function(run) {
  while (run$engine$left(run$job, run$state) > 0) {
    if (length(run$known) > 0) {
      take_known_answer(run)
      next
    }
    if (run$goal$max_time < Inf && is_late(run)) return(FALSE)
    run$schedule <- run$schedule %||% schedule_run(run)
    if (run$goal$parallel) round_on_workers(run) else round_here(run)
  }
  TRUE
}

#' The schedule of a run
#' @inheritParams finish_stage
#' @noRd
schedule_run <- function(run) {
  engine <- run$engine
  if (is.null(engine$work)) {
    engine[c("prepare", "work", "shrink", "trial")] <- list(
      prepare_evaluation, evaluate_piece, shrink_block, lenient_trial
    )
  }
  shared <- list(job = run$job, goal = run$goal, engine = engine, corrections = current_corrections())
  if (!run$goal$parallel) return(new_schedule(shared, prepare_engine, engine$work))
  new_schedule(shared, prepare_worker, work_on_worker, parallel = TRUE, trial = engine_trial, failed = failed_on_worker)
}

#' Prepare the context that a process needs for an engine's pieces
#' @param shared A list of `job`, `goal`, `engine` and the vectorisation check's `corrections`. On a worker it also has
#'   the check's `records`.
#' @noRd
prepare_engine <- function(shared) shared$engine$prepare(shared$job, shared$goal)

#' Prepare a worker's context: the shared list, with the engine's own context as `prepared`
#' @inheritParams prepare_engine
#' @noRd
prepare_worker <- function(shared) c(shared, list(prepared = prepare_engine(shared)))

#' Do one piece on a worker, under a copy of the main process's check state
#' @param context A list from `prepare_worker()`.
#' @param piece A list from the engine's `pieces()`.
#' @noRd
work_on_worker <- function(context, piece) {
  done <- check_apart(context$engine$work(context$prepared, piece), context$corrections, context$records)
  if (!is.null(context$engine$shrink)) done$value <- context$engine$shrink(done$value)
  done
}

#' Does a worker's result hold a failure, at which the other workers should stop?
#' @inheritParams work_on_worker
#' @param done A list from `work_on_worker()`.
#' @noRd
failed_on_worker <- function(context, done) !is.null(context$engine$failed) && context$engine$failed(done$value)

#' Compute the engine's trial values, which each worker must reproduce
#' @inheritParams prepare_engine
#' @noRd
engine_trial <- function(shared) {
  with_spot_checks(function() shared$engine$trial(shared$job), shared$corrections, quiet = TRUE)
}

#' Run one round in this process. A round takes about a quarter of a second, so that `max_time` is checked often
#' @inheritParams finish_stage
#' @noRd
round_here <- function(run) {
  pace <- run$pace %||% if (run$goal$max_time < Inf) 1 else 1024
  pieces <- run$engine$pieces(run$job, run$state, min(pace, 2^21), if (run$goal$max_time < Inf) pace else Inf)
  size <- 0
  take <- function(result, piece) {
    size <<- size + piece$size
    take_result(run, result, piece)
  }
  seconds <- run_round(run$schedule, pieces, take, seconds_left(run))
  run$pace <- ceiling(size / max(4 * seconds, 1e-6))
}

#' Run one round on workers. A round should take a few seconds, and several times as long as sending it does
#' @inheritParams finish_stage
#' @noRd
round_on_workers <- function(run) {
  workers <- worker_count()
  batch <- workers * run$engine$batch(run$job)
  pieces <- pieces_of_round(run, min(run$pace %||% batch, batch * 2^10), workers)
  sizes <- vapply(pieces, `[[`, 0, "size")
  take <- function(done, piece) {
    if (piece$ahead == 0) return(take_from_worker(run, done, piece))
    run$ahead <- c(run$ahead, list(list(done = done, piece = piece)))
  }
  started <- now()
  news <- list(corrections = current_corrections(), records = current_records())
  working <- max(run_round(run$schedule, pieces, take, seconds_left(run), deal_in_order(sizes), news), 1e-3)
  run$waited <- now() - started - working
  rate <- sum(sizes) / working
  run$pace <- ceiling(max(rate * max(min(5, run$goal$max_time / 2), 10 * run$waited), min(batch, 64 * workers)))
  # A job can stop only between pieces, so one takes about a quarter of a second at most.
  run$piece <- ceiling(rate / workers / 4)
}

#' The seconds until `max_time`
#' @inheritParams finish_stage
#' @noRd
seconds_left <- function(run) if (run$goal$max_time < Inf) run$started + run$goal$max_time - now() else Inf

#' The pieces of a round, each with the number of stages that it lies `ahead`
#'
#' If sending is slow, as in a cluster's queue, a run with a fixed budget sends later stages along with the current one.
#' @inheritParams finish_stage
#' @param size A number, about how many evaluations to send.
#' @param workers A number.
#' @noRd
pieces_of_round <- function(run, size, workers) {
  engine <- run$engine
  looks_ahead <- run$waited > 1 && !is.null(run$goal[["n"]]) && !is.null(engine$skip)
  state <- run$state
  pieces <- list()
  for (ahead in 0:52) {
    left <- engine$left(run$job, state)
    stage <- engine$pieces(run$job, state, size, min(ceiling(min(size, left) / workers), run$piece))
    pieces <- c(pieces, lapply(stage, c, ahead = ahead))
    size <- size - left
    state <- if (looks_ahead && size > 0) engine$skip(run$job, state)
    state <- if (!is.null(state)) engine$advance(run$job, state, run$goal)
    if (is.null(state)) return(pieces)
  }
}

#' Take in the results that workers computed ahead of time for the current stage
#' @inheritParams finish_stage
#' @noRd
take_ahead <- function(run) {
  waiting <- run$ahead
  run$ahead <- list()
  for (item in waiting) {
    item$piece$ahead <- item$piece$ahead - 1
    if (item$piece$ahead == 0) take_from_worker(run, item$done, item$piece) else run$ahead <- c(run$ahead, list(item))
  }
}

#' Take in a worker's result, after doing the checks that the worker has postponed
#' @inheritParams finish_stage
#' @param done A list from `work_on_worker()`.
#' @param piece A list from the engine's `pieces()`.
#' @noRd
take_from_worker <- function(run, done, piece) {
  check_postponed(done, run$job$integral$integrand)
  take_result(run, done$value, piece)
}

#' Add the result of a piece to the run's state, and update the progress bar
#' @inheritParams take_from_worker
#' @param result The value of the engine's `work()`, of the type that its `absorb()` takes.
#' @noRd
take_result <- function(run, result, piece) {
  run$state <- run$engine$absorb(run$job, run$state, result)
  run$count <- run$count + (piece[["evaluations"]] %||% piece$size)
  show_count(run, run$count)
}
