# The state of the vectorisation check: what it has seen so far, and how it has corrected the way in which each function
# is called. After a correction, a restart discards the work and begins it again.

# `state` is the check state of the current work, or a string while the user's code runs.
spot_checks <- new.env()

#' Run some work under a new check state, and run it again after each restart
#'
#' A check state is an environment of:
#' * `corrections`: for each label, the fields of an integrand that have changed;
#' * `records`: the extremes of the inputs and outputs so far, for each function;
#' * `counts`, `strides` and `turn`: see `check_by_segment()`;
#' * `rows`: the rows of the latest block that are spot-checked, set once the call on the block has returned;
#' * `postponed`: on a worker, the extremes that the main process is to check.
#' @param work A function of no arguments.
#' @param corrections A list, the corrections made so far.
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

#' Create a check state and make it the current one
#' @inheritParams with_spot_checks
#' @param nested Logical: is the work part of a user's function?
#' @param records A named list, or `NULL`.
#' @noRd
new_check_state <- function(corrections, nested, records = NULL) {
  spot_checks$state <- cpp_environment(
    list(corrections = corrections, nested = nested, records = cpp_environment(records))
  )
}

#' Run part of some work under a separate check state, and let any restart pass up to the enclosing work
#'
#' Gives a list of its `value`, and what `check_postponed()` needs.
#' @param code An expression.
#' @param corrections,records Lists, from the check state of the enclosing work.
#' @param postpone Logical: leave the check of the extremes to the enclosing work too?
#' @noRd
check_apart <- function(code, corrections, records = NULL, postpone = TRUE) {
  force(corrections)
  outer <- spot_checks$state
  on.exit(spot_checks$state <- outer)
  checks <- new_check_state(corrections, is_nested(), records)
  if (postpone) checks$postponed <- list()
  list(value = code, postponed = checks$postponed, outputs = checks$corrections$f$outputs)
}

#' Run code under a given check state
#' @param checks An environment from `new_check_state()`.
#' @param code An expression.
#' @noRd
with_check_state <- function(checks, code) {
  outer <- spot_checks$state
  spot_checks$state <- checks
  on.exit(spot_checks$state <- outer)
  code
}

#' Run the user's code outside the current check state, so that an estimator that it calls starts its own
#' @inheritParams with_check_state
#' @noRd
as_user_code <- function(code) with_check_state("in use", code)

#' Correct some fields of an integrand, and restart the work
#' @param integrand A list from `new_integrand()`.
#' @param changes A named list of its fields.
#' @param notice A list from `new_notice()`, or `NULL`.
#' @noRd
restart_with <- function(integrand, changes, notice = NULL) {
  fields <- list(message = "A function is read anew.", label = integrand$label, changes = changes, notice = notice)
  stop(structure(fields, class = c("quasimc_restart", "condition")))
}

#' Build a notice: a message or a warning that is given later, after the restart
#' @inheritParams fail
#' @param warn Logical: is it a warning?
#' @noRd
new_notice <- function(..., warn = FALSE, env = parent.frame()) list(lines = interpolate(c(...), env), warn = warn)

#' Give a notice. An estimator inside an integrand gives no messages, since it would repeat them at every point
#' @param notice A list from `new_notice()`, or `NULL`.
#' @param quiet Logical: is a message left out in any case?
#' @noRd
give_notice <- function(notice, quiet = FALSE) {
  if (is.null(notice)) return(invisible())
  bullets <- stats::setNames(sprintf("{notice$lines[[%d]]}", seq_along(notice$lines)), names(notice$lines))
  if (notice$warn) caution_usage(bullets) else if (!quiet && !is_nested()) tell(bullets, class = "quasimc_pointwise")
}

#' Is the current work running inside a user's function that an outer estimator has called?
#' @noRd
is_nested <- function() !is.null(spot_checks$state) && (is.character(spot_checks$state) || spot_checks$state$nested)

#' Apply the corrections of earlier restarts to an integrand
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

#' Has the current work switched a function to one-point calls?
#' @param label String.
#' @noRd
is_called_singly <- function(label) {
  is.environment(spot_checks$state) && !is.null(spot_checks$state$corrections[[label]]$singly)
}

# A `doubted` function is checked at each of its first `fully_checked` points, and then at one in `sparse_stride`. The
# stride is prime, since every 64th Sobol' point lies in one narrow strip.
fully_checked <- 2^17
sparse_stride <- 61

#' Tell the check which segments make up the next block, so that it does not depend on how they were grouped
#' @param counts Numeric vector, the rows of each segment.
#' @param strides Numeric vector, recycled over the segments: a `doubted` function is checked at one row in so many.
#' @noRd
check_by_segment <- function(counts, strides) {
  checks <- spot_checks$state
  checks$counts <- as.double(counts)
  checks$strides <- strides
  checks$turn <- 0
}

#' Tell the check that the next call is at a level of a multilevel estimate, so that it keeps its own extremes
#'
#' Extremes are stored under the number of a call within its block, and no block has a thousand calls.
#' @param level A whole number.
#' @noRd
check_at_level <- function(level) spot_checks$state$turn <- 1000 * level

#' Tell the check that the next blocks have no segments
#' @noRd
check_by_block <- function() {
  checks <- spot_checks$state
  if (!is.null(checks$turn)) checks$counts <- checks$strides <- checks$turn <- NULL
}

#' Run code that evaluates only some rows of the block, with the check's segment counts reduced to match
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

#' The records of extremes in the current check state. A run stores them, so that a resumed check can continue
#' @noRd
current_records <- function() as.list.environment(spot_checks$state$records)

#' The corrections in the current check state
#' @noRd
current_corrections <- function() spot_checks$state$corrections

#' Put stored records of extremes back into the current check state
#' @param records A named list from `current_records()`.
#' @noRd
restore_records <- function(records) if (length(records) > 0) list2env(records, spot_checks$state$records)
