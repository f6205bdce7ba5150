# The one loop behind every estimate: it takes an engine from stage to stage, until the goal is met or the
# budget or the time runs out.

#' Run a job until it meets its goal or reaches a limit; gives an `mc_estimate`
#'
#' An error or an interrupt carries the work done so far. If the vectorisation check changes how a function is called,
#' the job restarts from the beginning.
#' @param job A list from `new_job()`.
#' @param goal A list from `new_goal()`.
#' @param from A list from `new_progress()` to go on from, or `NULL`.
#' @param started A number, the time of the user's call.
#' @param known A list, the integrand's answers that `try_shortcut()` has already computed.
#' @noRd
drive <- function(job, goal, from = NULL, started = now(), known = NULL) {
  engine <- find_engine(job$engine)
  if (!is.null(engine$check)) engine$check(job, goal, from$state)
  if (!is.null(from$state) && !is.null(engine$resume)) from$state <- engine$resume(job, from$state, goal)
  with_spot_checks(corrections = from$corrections, function() {
    run <- new_run(job, goal, from, started)
    run$known <- known
    from <<- known <<- NULL
    checks <- spot_checks$state
    with_partial(pursue(run), function() with_check_state(checks, partial_estimate(run)))
    result <- run_estimate(run, run$step %||% conclude_run(run))
    warn_of_diagnostics(result, run)
    presented(run, result)
  })
}

#' The estimate that an error or an interrupt carries, or `NULL` if there is no work to keep
#' @inheritParams pursue
#' @noRd
partial_estimate <- function(run) {
  step <- conclude_run(run) %||% if (!is.null(run$engine$blank)) run$engine$blank(run$job, run$state)
  presented(run, run_estimate(run, step))
}

#' Convert an estimate to the form that its engine gives to users
#' @inheritParams pursue
#' @param x An `mc_estimate`, or `NULL`.
#' @noRd
presented <- function(run, x) {
  if (is.null(x) || is.null(run$engine$present)) x else run$engine$present(run$job, run$state, x)
}

#' The engine's state at the end of a fixed budget, for work that needs no interval and no warnings
#' @inheritParams drive
#' @noRd
final_state <- function(job, goal) {
  run <- new_run(job, goal, NULL, now(), judged = FALSE)
  pursue(run)
  run$state
}

#' Record a job's progress in a plain list, which a result keeps so that it can be resumed
#' @param state A list, the engine's state.
#' @param history A list, the steps of the stages before the current one.
#' @param corrections,records Lists, as in `with_spot_checks()`.
#' @param elapsed A number of seconds.
#' @noRd
new_progress <- function(state, history = list(), corrections = NULL, records = NULL, elapsed = 0) {
  list(state = state, history = history, corrections = corrections, records = records, elapsed = elapsed)
}

#' A run: the environment that the driver's functions share
#' @inheritParams drive
#' @param judged Logical: is a step computed after each stage, and compared with the goal?
#' @noRd
new_run <- function(job, goal, from, started, judged = TRUE) {
  engine <- find_engine(job$engine)
  if (is.null(from$state)) from <- new_progress(engine$start(job, goal), elapsed = from$elapsed %||% 0)
  restore_records(from$records)
  cpp_environment(list(
    job = job, engine = engine, goal = goal, judged = judged, state = from$state, history = from$history,
    # The step of the current stage once it is done, and why the run has ended.
    step = NULL, verdict = "cut short",
    # The clock, the evaluations so far, and the progress bar.
    started = started, elapsed = from$elapsed, count = 0, bar = NULL,
    # The scheduler; the evaluations in the next round and in one piece; results for later stages; and known answers.
    schedule = NULL, pace = NULL, piece = Inf, waited = 0, ahead = list(), known = NULL
  ))
}

#' Run stages until there is a verdict: "done", "converged", "stalled", "diverges", "max_n" or "max_time"
#' @param run An environment from `new_run()`.
#' @noRd
pursue <- function(run) {
  on.exit(close_progress(run))
  in_pieces <- !is.null(run$engine$pieces)
  watched <- run$goal$max_time < Inf && !in_pieces
  repeat {
    if (in_pieces && !finish_stage(run)) return(run$verdict <- "max_time")
    # The interrupt handler calls `conclude_run()` too, and would fail on a function that R was still lazy-loading.
    if (run$judged) run$step <- suspendInterrupts(conclude_run(run))
    verdict <- judge(run$history, run$step, run$goal, last = FALSE, is_pointwise(reading_of(run)))
    if (is.null(verdict) && watched && is_late(run)) verdict <- "max_time"
    following <- if (is.null(verdict)) run$engine$advance(run$job, run$state, run$goal)
    if (is.null(following)) return(run$verdict <- verdict %||% judge(run$history, run$step, run$goal, last = TRUE))
    suspendInterrupts(begin_stage(run, following))
    if (length(run$ahead) > 0) take_ahead(run)
  }
}

#' Go on to the next stage
#' @inheritParams pursue
#' @param state A list, the engine's state for that stage.
#' @noRd
begin_stage <- function(run, state) {
  if (!is.null(run$step)) {
    run$history <- c(run$history, list(compact_step(run$step)))
    show_count(run, run$count <- run$step$n_eval)
  }
  run$state <- state
  run$step <- NULL
}

#' The step for a run's work so far, or `NULL` if there is none yet
#' @inheritParams pursue
#' @noRd
conclude_run <- function(run) {
  before <- if (length(run$history) > 0) run$history[[length(run$history)]]
  step <- run$engine$conclude(run$job, run$state, before)
  if (is.null(step$verdict) && length(step$estimate) > 1 && !is.null(reading_of(run)$complex)) {
    pair_parts(step)
  } else {
    step
  }
}

#' A run's integrand with the vectorisation check's corrections, which say how its outputs are read
#' @inheritParams pursue
#' @noRd
reading_of <- function(run) corrected(run$job$integral$integrand %||% list(label = "model"))

#' Should a run stop for `max_time`?
#'
#' A late run that has no estimate yet goes on. Its engine's `hurry()`, if there is one, is asked for a quick estimate.
#' @inheritParams pursue
#' @noRd
is_late <- function(run) {
  if (now() - run$started <= run$goal$max_time) return(FALSE)
  if (length(run$history) > 0 || !is.null(run$step %||% conclude_run(run))) return(TRUE)
  if (!is.null(run$engine$hurry)) run$state <- run$engine$hurry(run$job, run$state) %||% run$state
  FALSE
}

#' Update a run's progress bar
#' @inheritParams pursue
#' @param count A number of evaluations.
#' @noRd
show_count <- function(run, count) show_progress(run, count, run$goal[["n"]] %||% NA, about_run(run)$unit)

#' The description of a run's result: a list from `new_about()`
#' @inheritParams pursue
#' @noRd
about_run <- function(run) {
  if (is.null(run$engine$about)) new_about(run$job$engine) else run$engine$about(run$job, run$state)
}

#' The estimate of a run as it stands, or `NULL` if it has none
#' @inheritParams pursue
#' @param step A list from `new_step()`, or `NULL`.
#' @noRd
run_estimate <- function(run, step) {
  if (is.null(step)) return(NULL)
  earlier <- if (!is.null(run$engine$earlier)) run$engine$earlier(run$job, run$state, step)
  earlier <- earlier %||% run$history
  # A stage that has been opened, and has no evaluation yet, adds no step.
  if (is.null(run$step)) earlier <- Filter(function(before) before$n_eval < step$n_eval, earlier)
  about <- about_run(run)
  unreliable <- about$doubts_fail && any(step$heavy, step$unseen, length(about$flaws) > 0)
  converged <- if (run$verdict == "done" && !unreliable) NA else run$verdict == "converged" && !unreliable
  elapsed <- run$elapsed + now() - run$started
  progress <- new_progress(run$state, run$history, current_corrections(), current_records(), elapsed)
  work <- list(job = run$job, goal = run$goal, progress = progress)
  new_estimate(c(earlier, list(compact_step(step))), run$goal$level, converged, about, elapsed, reading_of(run), work)
}
