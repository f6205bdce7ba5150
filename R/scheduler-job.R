# Running one job on its worker.

# A copy of this environment is not identical to it, which tells a new session from this one or its fork.
this_session <- new.env(parent = emptyenv())

#' Do a job, and give its outcome. An error or an interrupt ends it, and leaves the results so far
#' @param job A list from `send_job()`.
#' @noRd
work_on <- function(job) {
  job$options$quasimc.threads <- min(job$options$quasimc.threads %||% 2, parallelly::availableCores())
  before <- options(job$options)
  on.exit(options(before))
  outcome <- list2env(list(results = list(), started = now()))
  suspendInterrupts({
    badge <- sign_on(job$badge, job$host)
    tryCatch(
      allowInterrupts(with_globals(do_items(job, badge, outcome), if (!is_at_home(job)) job$globals)),
      error = function(error) outcome$error <- without_trace(error),
      quasimc_restart = function(restart) outcome$error <- restart,
      interrupt = function(interrupt) outcome$interrupted <- TRUE
    )
    # A recalled job's failure is dropped: the cause lies in another job, and the interrupt can surface as any error.
    if (!sign_off(badge, isTRUE(outcome$interrupted))) outcome$interrupted <- outcome$error <- outcome$refusal <- NULL
  })
  outcome$seconds <- now() - outcome$started
  as.list(outcome)
}

#' Check that the worker reproduces the trial values, then do items until the job ends, fails, is recalled or times out
#' @inheritParams work_on
#' @param badge The value of `sign_on()`.
#' @param outcome An environment that gets `results`, `failed`, and `passed` or `refusal`.
#' @noRd
do_items <- function(job, badge, outcome) {
  ends <- outcome$started + job$seconds
  worker <- worker_name(job)
  if (!worker %in% job$passed) outcome$refusal <- failed_trial(job$trials, job$shared)
  if (!is.null(outcome$refusal)) return()
  outcome$passed <- worker
  outcome$started <- now()
  results <- list()
  on.exit(outcome$results <- results)
  context <- job$prepare(job$shared)
  for (item in job$items) {
    result <- job$fun(context, item)
    # Code that has caught the recall's interrupt may have returned anything.
    if (is_recalled(badge)) break
    results[[length(results) + 1]] <- result
    outcome$failed <- !is.null(job$failed) && job$failed(context, result)
    if (outcome$failed || now() > ends) break
  }
}

#' Is a job in the session that made it, or in a fork of it? `worker_name()` identifies the worker; forks share a name
#' @inheritParams work_on
#' @noRd
is_at_home <- function(job) identical(job$session, this_session)

worker_name <- function(job) {
  if (!is_at_home(job)) return(paste(host_name(), Sys.getpid(), tempdir()))
  if (Sys.getpid() == job$pid) "main" else "fork"
}

#' Remove an error's backtrace, which would send the worker's frames back to the main process
#' @param error A condition.
#' @noRd
without_trace <- function(error) {
  error$trace <- NULL
  error
}

#' Run code with the main process's globals in place, and leave the global environment as it was
#' @param code An expression.
#' @param globals A list from `find_globals()`, or `NULL`.
#' @noRd
with_globals <- function(code, globals) {
  if (is.null(globals)) return(code)
  global <- globalenv()
  lapply(globals$namespaces, requireNamespace, quietly = TRUE)
  values <- c(masked_here(globals$origins), globals$values)
  present <- ls(global, all.names = TRUE)
  hidden <- mget(present[present %in% c(names(values), names(globals$active))], global)
  has_s4 <- length(s4_records(names(values))) > 0
  on.exit({
    rm(list = setdiff(ls(global, all.names = TRUE), setdiff(present, names(hidden))), envir = global)
    list2env(hidden, global)
  })
  rm(list = as.character(names(hidden)), envir = global)
  list2env(values, global)
  for (name in setdiff(names(globals$active), names(values))) makeActiveBinding(name, globals$active[[name]], global)
  if (has_s4) methods::cacheMetaData(global)
  code
}

#' The objects of packages that something else masks in this session, as a named list
#'
#' Earlier work may have attached other packages, or the same ones in another order.
#' @param origins Character vector of packages, named by their objects.
#' @noRd
masked_here <- function(origins) {
  meant <- Map(function(name, package) get0(name, as.environment(paste0("package:", package))), names(origins), origins)
  meant[!vapply(names(meant), function(name) identical(get0(name, globalenv()), meant[[name]]), NA)]
}
