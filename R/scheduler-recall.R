# Recalling (interrupting) jobs. A running job on this machine has a *badge*: a file that holds the id of its process.
# Either the job removes it or the main process renames it, never both, so no signal reaches a worker that has moved on.

#' Create a job's badge file; gives its path, or `NULL` on a worker that the main process cannot reach
#' @param badge String, a path in the main process's temporary folder.
#' @param host String, the main process's machine.
#' @noRd
sign_on <- function(badge, host) {
  if (host == host_name()) {
    attempt({
      cat(Sys.getpid(), "\n", file = badge)
      badge
    })
  }
}

#' Remove a job's badge file. If the main process has recalled the job, wait for its signal and give `FALSE`
#' @param badge The value of `sign_on()`.
#' @param signalled Logical: has an interrupt come already?
#' @noRd
sign_off <- function(badge, signalled) {
  if (is.null(badge) || suppressWarnings(file.remove(badge)) || !is_recalled(badge)) return(TRUE)
  if (!signalled && can_signal()) tryCatch(allowInterrupts(Sys.sleep(1)), interrupt = identity)
  FALSE
}

is_recalled <- function(badge) !is.null(badge) && file.exists(taken_badge(badge))

taken_badge <- function(badge) paste0(badge, "-recalled")

host_name <- function() Sys.info()[["nodename"]]

# On Windows any signal kills, so there a recalled job finishes its current item.
can_signal <- function() .Platform$OS.type == "unix"

# The seconds before a recall. Workers often fail together, and return by themselves within this time. Interrupting one
# as it loads code or formats its error can leave R's promises, or a package's state, broken for later jobs.
recall_grace <- 1

# The jobs before a failed one get longer: the seconds that a round is planned to take.
earlier_grace <- 5

# A job that is still running this many seconds after its recall cannot be signalled, or ignores the signal.
recall_patience <- 2

#' Set the time at which unfinished jobs are recalled, unless an earlier one is set
#' @param round An environment from `new_round()`.
#' @param seconds Numeric vector of times from now, for all the jobs or for each.
#' @noRd
recall_after <- function(round, seconds) round$recall_at <- pmin(round$recall_at, now() + seconds)

#' Recall a job: rename its badge file, if it has one, and interrupt it. The job then returns what it has finished
#' @param badge String, a path.
#' @noRd
recall <- function(badge) {
  pid <- attempt(scan(badge, integer(), quiet = TRUE))
  suspendInterrupts({
    taken <- length(pid) == 1 && suppressWarnings(file.rename(badge, taken_badge(badge)))
    if (taken && can_signal()) tools::pskill(pid, tools::SIGINT)
  })
}

#' Stop every unfinished job of a round, so that the workers are free
#'
#' Jobs that do not come back soon are cancelled. Where that fails too, the workers are replaced if they are the plan's
#' own, and otherwise left to finish by themselves.
#' @param round An environment from `new_round()`.
#' @noRd
end_round <- function(round) {
  if (round$ended) return()
  round$ended <- TRUE
  if (any(round$out)) {
    # Ctrl-C in a terminal reaches the workers too, and one signal is enough.
    await_jobs(round, 0.2)
    recall_after(round, 0)
    await_jobs(round)
  }
  if (any(round$out) && can_cancel()) {
    cancelled <- round$out
    for (future in round$futures[cancelled]) attempt(getExportedValue("future", "cancel")(future))
    await_jobs(round, recall_patience)
    # future reports these jobs as failed, which would hide the failure that they were cancelled for.
    round$failures[cancelled] <- list(list())
  }
  unsound <- round$sending || round$broken || any(round$out)
  if (unsound && round$may_restart) restart_workers()
  unlink(c(round$badges, taken_badge(round$badges[!round$out])))
}

can_cancel <- function() "cancel" %in% getNamespaceExports("future")

#' May the workers be replaced? Only if the plan starts its own, and nobody else is using them
#' @noRd
may_restart <- function() {
  inherits(future::plan(), "multisession") && future::nbrOfFreeWorkers() == future::nbrOfWorkers()
}

#' Restart the workers by setting the same plan again. Nothing else repairs a connection that was cut in mid-message
#' @noRd
restart_workers <- function() {
  plan <- future::plan("list")
  attempt(future::plan(future::sequential))
  attempt(future::plan(plan))
}
