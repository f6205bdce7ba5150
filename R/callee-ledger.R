# The ledger of a piece of work: what the audit has seen so far, and how it has revised the reading of
# any function. A revision throws the work away, and starts it again.

# `ledger` is that of the work in hand, or a string while the user's code runs.
auditing <- new.env()

#' Do some work under a ledger, again after each revision
#'
#' A ledger is an environment of:
#' * `revisions`: for each label, the fields of a callee that have changed;
#' * `records`: the extremes of the inputs and outputs so far, for each function;
#' * `counts`, `strides` and `turn`: see `audit_by_segment()`;
#' * `rows`: those of the latest block that are audited, once it has returned;
#' * `postponed`: on a worker, the extremes that the main process is to audit.
#' @param work A function of no arguments.
#' @param revisions A list, those made before.
#' @param quiet Logical: leave out the message of a revision, since others like it may follow?
#' @noRd
audited <- function(work, revisions = list(), quiet = FALSE) {
  outer <- auditing$ledger
  nested <- is_nested()
  force(revisions)
  on.exit(auditing$ledger <- outer)
  repeat {
    open_ledger(revisions, nested)
    revision <- tryCatch(return(work()), quasimc_revision = identity)
    revisions[[revision$label]][names(revision$changes)] <- revision$changes
    auditing$ledger <- outer
    give_notice(revision$notice, quiet)
  }
}

#' Begin a new ledger; gives it
#' @inheritParams audited
#' @param nested Logical: is the work part of a user's function?
#' @param records A named list, or `NULL`.
#' @noRd
open_ledger <- function(revisions, nested, records = NULL) {
  auditing$ledger <- cpp_environment(list(revisions = revisions, nested = nested, records = cpp_environment(records)))
}

#' Run code under a ledger of its own, and leave any revision to the work that it is part of
#'
#' Gives a list of its `value`, and what `audit_returned()` needs.
#' @param code An expression.
#' @param revisions,records Lists, from that work's ledger.
#' @param postpone Logical: leave the extremes to that work too?
#' @noRd
audit_elsewhere <- function(code, revisions, records = NULL, postpone = TRUE) {
  force(revisions)
  outer <- auditing$ledger
  on.exit(auditing$ledger <- outer)
  ledger <- open_ledger(revisions, is_nested(), records)
  if (postpone) ledger$postponed <- list()
  list(value = code, postponed = ledger$postponed, outputs = ledger$revisions$f$outputs)
}

#' Run code under some ledger; or the user's code, which keeps its own if it calls the package
#' @param ledger An environment from `open_ledger()`.
#' @param code An expression.
#' @noRd
on_ledger <- function(ledger, code) {
  outer <- auditing$ledger
  auditing$ledger <- ledger
  on.exit(auditing$ledger <- outer)
  code
}

off_ledger <- function(code) on_ledger("in use", code)

#' Change how a function is read, and start the work again
#' @param callee A list from `new_callee()`.
#' @param changes A named list of its fields.
#' @param notice A list from `new_notice()`, or `NULL`.
#' @noRd
revise <- function(callee, changes, notice = NULL) {
  fields <- list(message = "A function is read anew.", label = callee$label, changes = changes, notice = notice)
  stop(structure(fields, class = c("quasimc_revision", "condition")))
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
  bullets <- `names<-`(sprintf("{notice$lines[[%d]]}", seq_along(notice$lines)), names(notice$lines))
  if (notice$warn) caution_slip(bullets) else if (!quiet && !is_nested()) tell(bullets, class = "quasimc_pointwise")
}

#' Is the work in hand part of a user's function that other work has called?
#' @noRd
is_nested <- function() !is.null(auditing$ledger) && (is.character(auditing$ledger) || auditing$ledger$nested)

#' A callee as the revisions leave it
#' @param callee A list from `new_callee()`.
#' @param revisions A list from a ledger.
#' @noRd
revised <- function(callee, revisions = audit_revisions()) {
  changes <- revisions[[callee$label]]
  if (is.null(changes)) return(callee)
  callee[names(changes)] <- changes
  # Functions can share a label, and each has its own way to take one point.
  singly <- !is.null(changes$singly) && !is_pointwise(callee) && !identical(callee$alone, "pair")
  if (singly) with_mode(callee, callee$alone %||% "row") else callee
}

#' Has the work in hand given up blocks for a function?
#' @param label String.
#' @noRd
is_called_singly <- function(label) {
  is.environment(auditing$ledger) && !is.null(auditing$ledger$revisions[[label]]$singly)
}

# A doubted function is audited at this many points in full, and then at one in `sparse_stride`. That is
# a prime, since every 64th of Sobol's points lies in one narrow strip.
fully_audited <- 2^17
sparse_stride <- 61

#' Say how the next block is made up, so that its audit does not depend on how segments were grouped
#' @param counts Numeric vector, the rows of each segment.
#' @param strides Numeric vector, recycled: in each, one row in so many is audited if a function is doubted.
#' @noRd
audit_by_segment <- function(counts, strides) {
  ledger <- auditing$ledger
  ledger$counts <- as.double(counts)
  ledger$strides <- strides
  ledger$turn <- 0
}

#' Say that the next blocks have no segments
#' @noRd
audit_by_block <- function() {
  ledger <- auditing$ledger
  if (!is.null(ledger$turn)) ledger$counts <- ledger$strides <- ledger$turn <- NULL
}

#' Run code that sees only some rows of the block
#' @param rows Increasing integer vector, or `NULL` for all.
#' @param code An expression.
#' @noRd
among_rows <- function(rows, code) {
  ledger <- auditing$ledger
  if (is.null(rows) || !is.environment(ledger) || is.null(ledger$counts)) return(code)
  counts <- ledger$counts
  on.exit(ledger$counts <- counts)
  ledger$counts <- counts_among(counts, rows)
  code
}

#' How many of some rows lie in each segment
#' @inheritParams audit_by_segment
#' @inheritParams among_rows
#' @noRd
counts_among <- function(counts, rows) diff(c(0, findInterval(cumsum(counts), rows)))

#' The records and the revisions that the ledger holds. A run keeps them, so that its audit goes on where it stopped
#' @param records A named list.
#' @noRd
audit_records <- function() as.list.environment(auditing$ledger$records)

audit_revisions <- function() auditing$ledger$revisions

resume_audit <- function(records) if (length(records) > 0) list2env(records, auditing$ledger$records)
