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

#' How many jobs to cut work into. A scheduler has no fixed number of workers
#' @noRd
worker_count <- function() min(future::nbrOfWorkers(), 256)

#' The global variables and packages that the functions inside an object use
#' @param x A list that may hold functions at any depth.
#' @noRd
find_globals <- function(x) {
  collect <- function(x) {
    if (is.function(x)) list(x) else if (is.list(x)) unlist(lapply(unclass(x), collect), FALSE)
  }
  funs <- Filter(function(fun) !is.primitive(fun) && !isNamespace(environment(fun)), as.list(collect(x)))
  names(funs) <- sprintf(".quasimc_%d", seq_along(funs))
  found <- future::getGlobalsAndPackages(
    as.call(c(quote(list), lapply(names(funs), as.name))),
    envir = list2env(as.list(funs), parent = baseenv())
  )
  globals <- as.list(unclass(found$globals))
  list(globals = globals[setdiff(names(globals), names(funs))], packages = found$packages)
}

#' Run `fun(context, item)` for the items of each job, a job to a worker
#'
#' Gives, for each job, a list of the `results` before any failure, its `error`, and its `seconds`.
#' @param jobs A list of lists of items.
#' @param prepare A function of `shared` that gives the context, on the worker.
#' @param fun A function.
#' @param shared A list that every worker gets.
#' @param found The value of `find_globals(shared)`.
#' @noRd
on_workers <- function(jobs, prepare, fun, shared, found = find_globals(shared)) {
  options <- options()[intersect(c("quasimc.threads", "quasimc.simd", "quasimc.max_bytes"), names(options()))]
  futures <- lapply(jobs, function(items) {
    job <- list(work = work_on, items = items, prepare = prepare, fun = fun, shared = shared, options = options)
    tryCatch(error = identity, future::future(
      quote(.quasimc_job$work(.quasimc_job)),
      substitute = FALSE, envir = globalenv(), seed = NULL, packages = found$packages,
      globals = c(found$globals, list(.quasimc_job = job))
    ))
  })
  lapply(futures, function(future) {
    tryCatch(
      if (inherits(future, "error")) stop(future) else future::value(future),
      error = function(error) list(error = error)
    )
  })
}

#' One job, on its worker
#' @param job A list from `on_workers()`.
#' @noRd
work_on <- function(job) {
  job$options$quasimc.threads <- min(job$options$quasimc.threads %||% 2, future::availableCores())
  before <- options(job$options)
  on.exit(options(before))
  started <- now()
  results <- list()
  error <- tryCatch(error = identity, {
    context <- job$prepare(job$shared)
    for (item in job$items) results[[length(results) + 1]] <- job$fun(context, item)
  })
  # A backtrace would carry the worker's frames home.
  if (!is.null(error)) error$trace <- NULL
  list(results = results, error = error, seconds = now() - started)
}

#' Raise the first error of any job, as from the user's own call
#' @param outcomes The value of `on_workers()`.
#' @noRd
raise_from_workers <- function(outcomes) {
  for (error in lapply(outcomes, `[[`, "error")) {
    if (is.null(error)) next
    if (!inherits(error, "quasimc_error")) fail("A worker failed.", parent = error)
    error$call <- user_call()
    rlang::cnd_signal(error)
  }
}

#' Items dealt into jobs of consecutive ones
#' @param items A list or vector.
#' @noRd
into_jobs <- function(items) {
  unname(split(items, ceiling(seq_along(items) * min(worker_count(), length(items)) / length(items))))
}
