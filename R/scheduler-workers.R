# Jobs on the workers of the user's future plan.

#' Check `parallel`
#' @param parallel The value given.
#' @noRd
check_parallel <- function(parallel) {
  if (check_flag(parallel, "parallel") && !requireNamespace("future", quietly = TRUE)) {
    fail("{.code parallel = TRUE} needs the package future.", i = "Install it from CRAN.")
  }
  parallel
}

#' How many jobs to cut the work into. The cap is for batch schedulers, which have no fixed number of workers
#' @noRd
worker_count <- function() min(future::nbrOfWorkers(), 256)

#' Gather all that the workers need during one run, in an environment for `on_workers()`
#' @param shared A list that every worker gets.
#' @param prepare A function of `shared` that gives a context, on the worker.
#' @param fun A function of the context and an item.
#' @param trial A function of `shared` that gives a few numbers, or a list of such functions. Each
#'   worker must reproduce them, once in the run.
#' @param failed A function of the context and a result that tells whether the round should end there; or `NULL`.
#' @noRd
new_crew <- function(shared, prepare, fun, trial, failed = NULL) {
  trials <- set_trials(c(trial), shared)
  orders <- list(
    work = work_on, shared = shared, prepare = prepare, fun = fun, failed = failed, trials = trials,
    globals = with_stream(find_globals(list(shared, prepare, fun, trial)), 0),
    options = options()[intersect(c("quasimc.threads", "quasimc.simd", "quasimc.max_bytes"), names(options()))],
    session = this_session, host = host_name(), pid = Sys.getpid()
  )
  list2env(list(orders = orders, passed = "main", may_restart = may_restart()))
}

#' Run a round of jobs, a job to a worker. However it ends, its jobs are stopped where that can be done
#'
#' Gives, for each job, a list of the `results` of its first items and the `seconds` that they took.
#' Store those, then call `raise_from_workers()`. If that raises nothing, a job can have stopped early only because of
#' `seconds` or a result that has `failed`.
#' @param crew An environment from `new_crew()`.
#' @param jobs A list of lists of items.
#' @param seconds A number. After so long, a job that has done an item starts no other.
#' @param news A named list of plain data, to set in `shared` from this round on.
#' @noRd
on_workers <- function(crew, jobs, seconds = Inf, news = list()) {
  crew$orders$shared[names(news)] <- news
  round <- new_round(crew, length(jobs))
  on.exit(end_round(round))
  interrupted <- tryCatch(interrupt = function(interrupt) TRUE, {
    for (i in seq_along(jobs)) send_job(round, i, crew, jobs[[i]], seconds)
    await_jobs(round)
    FALSE
  })
  end_round(round)
  outcomes <- lapply(seq_along(jobs), job_outcome, round)
  add_to(crew, "passed", unlist(lapply(outcomes, `[[`, "passed")))
  if (interrupted) outcomes[[1]]$interrupted <- TRUE
  outcomes
}

#' The state of a round: each job's future, badge, failure and time of recall, and whether it is still running (`out`)
#' @inheritParams on_workers
#' @param count A number, how many jobs there are.
#' @noRd
new_round <- function(crew, count) {
  list2env(list(
    futures = vector("list", count), failures = vector("list", count), badges = tempfile(rep("job", count)),
    out = logical(count), recall_at = rep(Inf, count), may_restart = crew$may_restart,
    sending = FALSE, broken = FALSE, ended = FALSE
  ))
}

#' Start a job
#' @param round An environment from `new_round()`.
#' @param i A number, the job's place in it.
#' @param items A list or vector.
#' @inheritParams on_workers
#' @noRd
send_job <- function(round, i, crew, items, seconds) {
  job <- c(crew$orders, list(items = items, seconds = seconds, passed = crew$passed, badge = round$badges[i]))
  # The workers need everything that the functions read, so future's size limit applies only if the user has set it.
  before <- options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  on.exit(options(before))
  # R lets an interrupt into a socket's transfer even while interrupts are suspended.
  round$sending <- TRUE
  suspendInterrupts(tryCatch(error = function(error) lose_job(round, i, error), {
    round$futures[[i]] <- future::future(
      quote(.quasimc_job$work(.quasimc_job)),
      substitute = FALSE, envir = globalenv(), seed = NULL, packages = job$globals$packages,
      globals = list(.quasimc_job = job)
    )
    round$out[i] <- TRUE
  }))
  round$sending <- FALSE
}

#' Note that future could not send a job, or could not get it back
#' @param error A condition.
#' @inheritParams send_job
#' @noRd
lose_job <- function(round, i, error) {
  round$failures[[i]] <- list(error = error)
  # The versions of future that can cancel also replace a dead worker.
  if (inherits(error, "FutureError") && !can_cancel()) round$broken <- TRUE
}

#' Wait for the running jobs, except any that has ignored its recall
#' @inheritParams send_job
#' @param seconds A number, the longest wait.
#' @noRd
await_jobs <- function(round, seconds = Inf) {
  started <- now()
  repeat {
    for (badge in round$badges[round$out & round$recall_at <= now()]) recall(badge)
    for (i in which(round$out)) suspendInterrupts(collect_job(round, i))
    awaited <- round$out & (seconds < Inf | now() < round$recall_at + recall_patience)
    if (!any(awaited) || now() - started > seconds) return()
    Sys.sleep(min((now() - started) / 200, 0.1))
  }
}

#' Take a job's outcome, if it is ready
#'
#' An error recalls the other jobs. Earlier ones get more time, since a serial run would meet their errors first.
#' @inheritParams send_job
#' @noRd
collect_job <- function(round, i) {
  future <- round$futures[[i]]
  result <- tryCatch(if (future::resolved(future)) future::result(future), error = identity)
  if (is.null(result)) return()
  round$out[i] <- FALSE
  outcome <- if (inherits(result, "error")) list(error = result) else result$value
  if (inherits(result, "error")) lose_job(round, i, result)
  if (!is.null(outcome$error)) recall_after(round, ifelse(seq_along(round$out) > i, recall_grace, earlier_grace))
  if (!is.null(outcome$refusal) || isTRUE(outcome$failed)) recall_after(round, recall_grace)
  if (isTRUE(outcome$interrupted)) recall_after(round, 0)
}

#' A job's outcome. Asking future for it relays the job's output, messages and warnings
#' @inheritParams send_job
#' @noRd
job_outcome <- function(i, round) {
  if (round$out[i] || is.null(round$futures[[i]]) || !is.null(round$failures[[i]])) return(as.list(round$failures[[i]]))
  tryCatch(future::value(round$futures[[i]]), error = function(error) list(error = error))
}

#' Raise an interrupt, or else the first failure of any job, as from the user's own call
#' @param outcomes The value of `on_workers()`.
#' @noRd
raise_from_workers <- function(outcomes) {
  first <- function(field) Find(Negate(is.null), lapply(outcomes, `[[`, field))
  if (!is.null(first("interrupted"))) rlang::interrupt()
  if (!is.null(first("refusal"))) fail_trial(first("refusal"))
  error <- first("error")
  if (is.null(error)) return()
  if (inherits(error, "quasimc_restart")) stop(error)
  if (!inherits(error, "quasimc_error")) fail_worker(error)
  error$call <- user_call()
  rlang::cnd_signal(error)
}

#' Raise a worker's error that came from future or from R, not from this package
#' @param error A condition.
#' @noRd
fail_worker <- function(error) {
  too_large <- grepl("future.globals.maxSize|maxSizeOfObjects", conditionMessage(error))
  if (!too_large) fail("A worker failed.", parent = error)
  fail(
    "Your functions and the data that they read are larger than the limit that is set for future.",
    i = "Raise {.code options(future.globals.maxSize)} or the plan's {.arg maxSizeOfObjects}, and set the plan again.",
    parent = error
  )
}
