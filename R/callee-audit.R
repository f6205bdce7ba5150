# The value at one point alone defines a function, and a block is only a quicker way to the same values.
# So each block is held against single points: at a random row of each segment, which shows a stray
# max() or sum(), and at each new extreme of an input or an output, which shows a branch that a block skips.

#' The values of a block, once they have passed the audit
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @param ledger An environment from `audited()`.
#' @noRd
audited_values <- function(callee, x, ledger) {
  n <- NROW(x)
  inputs <- callee_inputs(callee, x)
  before <- .GlobalEnv$.Random.seed
  values <- rows <- NULL
  withCallingHandlers(
    {
      values <- if (n > 1) values_together(callee, inputs, n) else values_of(callee, x)
      if (is.null(values)) return(audit_failure(callee, x))
      callee$draws <- !identical(before, .GlobalEnv$.Random.seed)
      rows <- pick_rows(callee, x, inputs, values, ledger)
      if (callee$draws) {
        audit_drawing(callee, x, values, rows, before)
      } else {
        compare_rows(callee, x, values, rows, values_alone(callee, inputs, rows))
      }
    },
    error = function(error) {
      if (is.null(values)) audit_failure(callee, x) else audit_rows(callee, x, values, rows)
      fail_callee(callee, error)
    },
    warning = function(warning) {
      # The block has given the warnings that its points would repeat.
      if (!is.null(values)) tryInvokeRestart("muffleWarning")
      if (is_misuse(warning)) audit_failure(callee, x, warned = TRUE)
    }
  )
  values
}

#' The rows of a block to audit here; the ledger gets the new records
#' @inheritParams audited_values
#' @param inputs A list from `callee_inputs()`.
#' @param values Numeric matrix.
#' @noRd
pick_rows <- function(callee, x, inputs, values, ledger) {
  n <- dim(values)[1]
  key <- callee$label
  counts <- ledger$counts
  if (!is.null(counts)) key <- paste(key, ledger$turn <- ledger$turn + 1)
  strides <- if (is.null(callee$doubted)) n else ledger$strides %||% stride_after(ledger, key, n)
  if (sum(counts) != n) counts <- n
  picked <- cpp_pick_rows(inputs, values, counts, strides, ledger$records[[key]])
  ledger$records[[key]] <- picked[[3]]
  if (is.null(ledger$postponed)) return(picked[[1]])
  postpone_extremes(ledger, key, callee, x, values, picked[[4]], counts)
  picked[[2]]
}

#' The stride for a doubted function, in work that has no segments
#' @inheritParams pick_rows
#' @param key String.
#' @param n A number, the points in the block.
#' @noRd
stride_after <- function(ledger, key, n) {
  seen <- ledger$seen[[key]] %||% 0
  ledger$seen[[key]] <- seen + n
  if (seen < fully_audited) audit_stride(n) else sparse_stride
}

#' The stride that spreads a full audit over some points
#' @param n A number.
#' @noRd
audit_stride <- function(n) min(2 * (n %/% (2 * fully_audited)) + 1, sparse_stride)

#' On a worker, leave the extremes to the main process, which alone knows those that are records of the whole run
#' @inheritParams pick_rows
#' @param key String.
#' @param rows Integer vector, the rows that may be.
#' @param counts Numeric vector, the rows of each segment.
#' @noRd
postpone_extremes <- function(ledger, key, callee, x, values, rows, counts) {
  ledger$postponed[[length(ledger$postponed) + 1]] <- list(
    key = key, callee = if (callee$label != "f") callee, x = take_rows(x, rows), values = take_rows(values, rows),
    counts = counts_among(counts, rows), draws = callee$draws
  )
}

#' Audit what a worker has postponed
#' @param done A list from `audit_elsewhere()`.
#' @param integrand The callee labelled "f", which does not travel back.
#' @noRd
audit_returned <- function(done, integrand) {
  ledger <- auditing$ledger
  # Without a probe, each worker takes the order of the outputs from its own first point.
  if (!is.null(done$outputs)) {
    first <- ledger$revisions$f$outputs <- ledger$revisions$f$outputs %||% done$outputs
    if (!identical(first, done$outputs)) revise(integrand, list(outputs = first))
  }
  for (item in done$postponed) {
    if (NROW(item$x) == 0) next
    callee <- revised(item$callee %||% integrand, ledger$revisions)
    picked <- cpp_pick_rows(callee_inputs(callee, item$x), item$values, item$counts, 0, ledger$records[[item$key]])
    ledger$records[[item$key]] <- picked[[3]]
    callee$draws <- item$draws
    off_ledger(audit_rows(callee, item$x, item$values, picked[[1]]))
  }
}

#' Audit some rows, where the function may fail
#' @inheritParams pick_rows
#' @param rows Integer vector.
#' @noRd
audit_rows <- function(callee, x, values, rows) {
  if (length(rows) == 0 || !is.null(callee$trusted) || is_pointwise(callee)) return(invisible())
  if (isTRUE(callee$draws)) return(audit_on_constant(callee, x, rows))
  compare_rows(callee, x, values, rows, try_alone(callee, x, rows))
}

#' Give up blocks unless some rows have the values that they have alone
#' @inheritParams audit_rows
#' @param alone Numeric matrix, or `NULL` if the points gave no values.
#' @noRd
compare_rows <- function(callee, x, values, rows, alone) {
  i <- if (is.null(alone)) 1 else cpp_first_different(values, rows, alone)
  if (i > 0) give_up_blocks(callee, x, describe_difference(x, values, rows[i], alone[i, ]))
}

#' How the values at a point differ, as text
#' @inheritParams audit_rows
#' @param row A whole number.
#' @param alone Numeric vector, its values alone; or `NULL`.
#' @noRd
describe_difference <- function(x, values, row, alone) {
  sprintf(
    "At the point %s it gives %s in a block, and %s alone.",
    format_row(x, row), format_point(values[row, ]), if (is.null(alone)) "fails" else format_point(alone)
  )
}

#' Give up blocks if one has failed, and would again, where its points alone do not; otherwise `NULL`
#' @inheritParams audited_values
#' @param warned Logical: did R warn that the block was misused?
#' @noRd
audit_failure <- function(callee, x, warned = FALSE) {
  alone <- callee$alone %||% "row"
  if (alone == "pair" || is.null(try_values(with_mode(callee, alone), x))) return(NULL)
  if (warned || is.null(try_values(callee, x))) give_up_blocks(callee, x, "It fails on a block, and not at its points.")
}

#' Does a warning say that R has used the first point of a block for all, or recycled it against a constant?
#' @param warning A condition.
#' @noRd
is_misuse <- function(warning) {
  call <- conditionCall(warning)
  scalar <- is.call(call) && is.name(call[[1]]) && as.character(call[[1]]) %in% c("if", "while", "&&", "||", ":")
  recycled <- gettext("longer object length is not a multiple of shorter object length", domain = "R")
  scalar || identical(conditionMessage(warning), recycled)
}

#' Throw away what blocks gave, and go on one point at a time
#' @inheritParams audited_values
#' @param found String, what the audit found.
#' @noRd
give_up_blocks <- function(callee, x, found) revise(callee, list(singly = TRUE), blocks_notice(callee, x, found))

#' What the user is told of that; an error if the function has no value at one point
#' @inheritParams give_up_blocks
#' @noRd
blocks_notice <- function(callee, x, found) {
  advice <- "{.fn pmax}, {.fn pmin}, {.fn rowSums} and {.fn ifelse} for {.fn max}, {.fn min}, {.fn sum} and {.code if}."
  entangled <- "The value of {.arg {callee$label}} at a point depends on the other points passed with it."
  drawing <- c(i = "If it only draws random numbers, set {.code vectorised = TRUE}.")
  if (identical(callee$alone, "pair")) {
    fail(entangled, x = "{found}", i = paste("Use", advice), drawing, class = "quasimc_outputs")
  }
  # A function of matrices may be meant to see the whole sample, which it never does.
  if (identical(callee$alone, "row") && !is.null(dim(x))) {
    advice <- paste("It is called on one row at a time. To be fast, use", advice)
    return(new_notice(entangled, x = "{found}", i = advice, drawing, warn = TRUE))
  }
  new_notice(
    "{.arg {callee$label}} is called one point at a time, since blocks of points give other values.",
    x = "{found}", i = paste("To be fast, recycle no constant, and use", advice)
  )
}

#' Are two sets of values the same, up to the rounding of a different order of sums?
#' @param a,b Numeric matrices, or `NULL`.
#' @noRd
agree <- function(a, b) !is.null(a) && !is.null(b) && cpp_first_different(a, seq_len(nrow(a)), b) == 0
