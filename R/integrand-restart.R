# The check state of a piece of work: what the check has seen so far, and how it has corrected the reading of
# any function. A restart throws the work away, and starts it again.

# `state` is that of the work in hand, or a string while the user's code runs.
spot_checks <- new.env()

#' Do some work under a check state, again after each restart
#'
#' A check state is an environment of:
#' * `corrections`: for each label, the fields of an integrand that have changed;
#' * `records`: the extremes of the inputs and outputs so far, for each function;
#' * `counts`, `strides` and `turn`: see `check_by_segment()`;
#' * `rows`: those of the latest block that are checked, once it has returned;
#' * `postponed`: on a worker, the extremes that the main process is to check.
#' @param work A function of no arguments.
#' @param corrections A list, those made before.
#' @param quiet Logical: leave out the message of a restart, since others like it may follow?
#' @noRd
with_spot_checks <- function(work, corrections = list(), quiet = FALSE) {
  outer <- spot_checks$state
  nested <- is_nested()
  force(corrections)
  on.exit(spot_checks$state <- outer)
  repeat {
    new_check_state(corrections, nested)
    restart <- tryCatch(return(work()), quasimc_restart = identity)
    corrections[[restart$label]][names(restart$changes)] <- restart$changes
    spot_checks$state <- outer
    give_notice(restart$notice, quiet)
  }
}

#' Begin a new check state; gives it
#' @inheritParams with_spot_checks
#' @param nested Logical: is the work part of a user's function?
#' @param records A named list, or `NULL`.
#' @noRd
new_check_state <- function(corrections, nested, records = NULL) {
  spot_checks$state <- cpp_environment(list(corrections = corrections, nested = nested, records = cpp_environment(records)))
}

#' Run code under a check state of its own, and leave any restart to the work that it is part of
#'
#' Gives a list of its `value`, and what `check_postponed()` needs.
#' @param code An expression.
#' @param corrections,records Lists, from that work's check state.
#' @param postpone Logical: leave the extremes to that work too?
#' @noRd
check_apart <- function(code, corrections, records = NULL, postpone = TRUE) {
  force(corrections)
  outer <- spot_checks$state
  on.exit(spot_checks$state <- outer)
  checks <- new_check_state(corrections, is_nested(), records)
  if (postpone) checks$postponed <- list()
  list(value = code, postponed = checks$postponed, outputs = checks$corrections$f$outputs)
}

#' Run code under some check state; or the user's code, which keeps its own if it calls the package
#' @param checks An environment from `new_check_state()`.
#' @param code An expression.
#' @noRd
with_check_state <- function(checks, code) {
  outer <- spot_checks$state
  spot_checks$state <- checks
  on.exit(spot_checks$state <- outer)
  code
}

as_user_code <- function(code) with_check_state("in use", code)

#' Change how a function is read, and start the work again
#' @param integrand A list from `new_integrand()`.
#' @param changes A named list of its fields.
#' @param notice A list from `new_notice()`, or `NULL`.
#' @noRd
restart_with <- function(integrand, changes, notice = NULL) {
  fields <- list(message = "A function is read anew.", label = integrand$label, changes = changes, notice = notice)
  stop(structure(fields, class = c("quasimc_restart", "condition")))
}

#' A message or a warning, to be given once the work has been left
#' @inheritParams fail
#' @param warn Logical: is it a warning?
#' @noRd
new_notice <- function(..., warn = FALSE, env = parent.frame()) list(lines = interpolate(c(...), env), warn = warn)

#' Give one. An estimator inside an integrand would repeat a message at every point, and so gives none
#' @param notice A list from `new_notice()`, or `NULL`.
#' @param quiet Logical: is a message left out in any case?
#' @noRd
give_notice <- function(notice, quiet = FALSE) {
  if (is.null(notice)) return(invisible())
  bullets <- stats::setNames(sprintf("{notice$lines[[%d]]}", seq_along(notice$lines)), names(notice$lines))
  if (notice$warn) caution_usage(bullets) else if (!quiet && !is_nested()) tell(bullets, class = "quasimc_pointwise")
}

#' Is the work in hand part of a user's function that other work has called?
#' @noRd
is_nested <- function() !is.null(spot_checks$state) && (is.character(spot_checks$state) || spot_checks$state$nested)

#' An integrand as the corrections leave it
#' @param integrand A list from `new_integrand()`.
#' @param corrections A list from a check state.
#' @noRd
corrected <- function(integrand, corrections = current_corrections()) {
  changes <- corrections[[integrand$label]]
  if (is.null(changes)) return(integrand)
  integrand[names(changes)] <- changes
  # Functions can share a label, and each has its own way to take one point.
  singly <- !is.null(changes$singly) && !is_pointwise(integrand) && !identical(integrand$alone, "pair")
  if (singly) with_mode(integrand, integrand$alone %||% "row") else integrand
}

#' Has the work in hand given up blocks for a function?
#' @param label String.
#' @noRd
is_called_singly <- function(label) {
  is.environment(spot_checks$state) && !is.null(spot_checks$state$corrections[[label]]$singly)
}

# A doubted function is checked at this many points in full, and then at one in `sparse_stride`. That is
# a prime, since every 64th of Sobol's points lies in one narrow strip.
fully_checked <- 2^17
sparse_stride <- 61

#' Say how the next block is made up, so that its check does not depend on how segments were grouped
#' @param counts Numeric vector, the rows of each segment.
#' @param strides Numeric vector, recycled: in each, one row in so many is checked if a function is doubted.
#' @noRd
check_by_segment <- function(counts, strides) {
  checks <- spot_checks$state
  checks$counts <- as.double(counts)
  checks$strides <- strides
  checks$turn <- 0
}

#' Say that the next blocks have no segments
#' @noRd
check_by_block <- function() {
  checks <- spot_checks$state
  if (!is.null(checks$turn)) checks$counts <- checks$strides <- checks$turn <- NULL
}

#' Run code that sees only some rows of the block
#' @param rows Increasing integer vector, or `NULL` for all.
#' @param code An expression.
#' @noRd
among_rows <- function(rows, code) {
  checks <- spot_checks$state
  if (is.null(rows) || !is.environment(checks) || is.null(checks$counts)) return(code)
  counts <- checks$counts
  on.exit(checks$counts <- counts)
  checks$counts <- counts_among(counts, rows)
  code
}

#' How many of some rows lie in each segment
#' @inheritParams check_by_segment
#' @inheritParams among_rows
#' @noRd
counts_among <- function(counts, rows) diff(c(0, findInterval(cumsum(counts), rows)))

#' The records and the corrections that the check state holds. A run keeps them, so that its check goes on where it stopped
#' @param records A named list.
#' @noRd
current_records <- function() as.list.environment(spot_checks$state$records)

current_corrections <- function() spot_checks$state$corrections

restore_records <- function(records) if (length(records) > 0) list2env(records, spot_checks$state$records)
