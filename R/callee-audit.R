# The value at one point alone defines a function, and a block is only a quicker way to the same values.
# So each block is held against single points: at a random row of each segment, which shows a stray
# max() or sum(), and at each new extreme of an input or an output, which shows a branch that a block skips.

#' The values of a block, once they have passed the audit; `NULL` if they are no values
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @param ledger An environment from `open_ledger()`.
#' @noRd
audited_values <- function(callee, x, ledger) {
  strides <- if (!is.null(callee$doubted)) ledger$strides %||% stride_after(ledger, callee$label, NROW(x))
  if (!is.null(strides) && callee$label == "f") tell_of_strict_audit(ledger)
  before <- .GlobalEnv$.Random.seed
  while_auditing(callee, x, ledger, {
    found <- cpp_audited_call(callee, x, NULL, strides, auditing)
    if (is.null(found)) found <- cpp_audited_call(callee, x, callee_inputs(callee, x), strides, auditing)
    if (is.list(found)) off_ledger(finish_audit(callee, x, found, strides, ledger, before)) else found
  })
}

#' Say once, after two seconds of it, that a strict audit is what takes the time
#' @inheritParams audited_values
#' @noRd
tell_of_strict_audit <- function(ledger) {
  ledger$strict_since <- ledger$strict_since %||% now()
  if (now() - ledger$strict_since < 2 || !is.null(ledger$postponed)) return(invisible())
  ledger$strict_since <- Inf
  give_notice(new_notice(
    "{.arg f} is also called at each point alone, since it applies {.fn max}, {.code if} or their like to a block.",
    i = "The values have agreed so far. If it is right on blocks, {.code vectorised = TRUE} spares this."
  ))
}

#' Run the compiled audit, and find out whether an error or a warning of the function is the block's doing
#' @inheritParams audited_values
#' @param code An expression. `x` is evaluated only if it raises a condition.
#' @noRd
while_auditing <- function(callee, x, ledger, code) {
  withCallingHandlers(
    code,
    error = function(error) {
      if (inherits(error, "quasimc_outputs")) return()
      off_ledger(if (is.null(ledger$rows)) audit_failure(callee, x) else audit_failure_alone(callee, x, ledger$rows))
      fail_callee(callee, error)
    },
    warning = function(warning) {
      # The block has given the warnings that its points would repeat.
      if (!is.null(ledger$rows)) tryInvokeRestart("muffleWarning")
      if (is_misuse(warning)) audit_failure(callee, x, warned = TRUE)
    }
  )
}

#' What the compiled audit has left: values that need reading, random numbers, or a difference
#' @inheritParams audited_values
#' @param found A list from `cpp_audited_call()`.
#' @param strides Numeric vector, or `NULL`.
#' @param before Integer vector, the state of R's generator before the block.
#' @noRd
finish_audit <- function(callee, x, found, strides, ledger, before) {
  callee$draws <- found$drew
  if (!is.null(found$inputs)) {
    values <- block_outputs(callee, found[["value"]], NROW(x)) %||% return(audit_failure(callee, x))
    found <- cpp_audit(callee, found$inputs, values, strides, ledger, found$drew)
    if (!is.list(found)) return(values)
  }
  rows <- ledger$rows
  if (!is.null(ledger$postponed)) postpone_extremes(ledger, callee, x, found)
  if (callee$draws) {
    audit_drawing(callee, x, found$values, rows, before, early = any((ledger$strides %||% 1) < sparse_stride))
  } else if (length(rows) > 0) {
    alone <- if (is.null(found$alone)) try_alone(callee, x, rows) else point_outputs(callee, found$alone)
    compare_rows(callee, x, found$values, rows, alone)
  }
  found$values
}

#' The stride for a doubted function, in work that has no segments
#' @inheritParams audited_values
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
#' @inheritParams finish_audit
#' @noRd
postpone_extremes <- function(ledger, callee, x, found) {
  rows <- found$extreme
  counts <- if (sum(ledger$counts) == NROW(x)) ledger$counts else NROW(x)
  ledger$postponed[[length(ledger$postponed) + 1]] <- list(
    key = found$key, callee = if (callee$label != "f") callee, x = take_rows(x, rows),
    values = take_rows(found$values, rows), counts = counts_among(counts, rows), draws = callee$draws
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
    rows <- cpp_extreme_rows(callee_inputs(callee, item$x), item$values, item$counts, ledger$records, item$key)
    callee$draws <- item$draws
    off_ledger(audit_rows(callee, item$x, item$values, rows))
  }
}

#' Audit some rows, where the function may fail
#' @inheritParams audited_values
#' @param values Numeric matrix.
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
  if (is.null(alone)) return(audit_failure_alone(callee, x, rows))
  i <- cpp_first_different(values, rows, alone)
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

#' The same if single points have failed, where their block does not
#'
#' A function of matrices may show only in a rare branch that it has no meaning at a bare point, or at one row.
#' @inheritParams audit_rows
#' @noRd
audit_failure_alone <- function(callee, x, rows) {
  if (is.null(try_values(callee, x))) return(NULL)
  modes <- c("point", "row", "pair")
  for (mode in modes[seq_along(modes) > match(callee$alone %||% "row", modes)]) {
    if (mode == "pair" && is.null(dim(x))) break
    if (!is.null(try_alone(callee, x, rows, mode))) revise(callee, list(alone = mode))
  }
  if (is.null(try_alone(callee, x, rows))) give_up_blocks(callee, x, "It fails at a point, and not in its block.")
}

#' Does a warning say that R has used the first point of a block for all, or recycled it against a constant?
#' @param warning A condition.
#' @noRd
is_misuse <- function(warning) {
  call <- conditionCall(warning)
  scalar <- is.call(call) && is.name(call[[1]]) && as.character(call[[1]]) %in% c("if", "while", "&&", "||", ":")
  recycled <- c(
    "longer object length is not a multiple of shorter object length",
    "number of items to replace is not a multiple of replacement length"
  )
  scalar || any(conditionMessage(warning) == gettext(recycled, domain = "R"))
}

#' Throw away what blocks gave, and go on one point at a time
#' @inheritParams audited_values
#' @param found String, what the audit found.
#' @param cure String, how to make the function right on blocks; or `NULL` for the usual advice.
#' @noRd
give_up_blocks <- function(callee, x, found, cure = NULL) {
  revise(callee, list(singly = TRUE), blocks_notice(callee, x, found, cure))
}

#' What the user is told of that; an error if the function has no value at one point
#' @inheritParams give_up_blocks
#' @noRd
blocks_notice <- function(callee, x, found, cure = NULL) {
  advice <- "{.fn pmax}, {.fn pmin}, {.fn rowSums} and {.fn ifelse} for {.fn max}, {.fn min}, {.fn sum} and {.code if}."
  entangled <- "The value of {.arg {callee$label}} at a point depends on the other points passed with it."
  drawing <- if (is.null(cure)) c(i = "If it only draws random numbers, set {.code vectorised = TRUE}.")
  if (identical(callee$alone, "pair")) {
    fail(entangled, x = "{found}", i = cure %||% paste("Use", advice), drawing, class = "quasimc_outputs")
  }
  # A function of matrices may be meant to see the whole sample, which it never does.
  if (identical(callee$alone, "row") && !is.null(dim(x))) {
    advice <- paste("It is called on one row at a time.", cure %||% paste("To be fast, use", advice))
    return(new_notice(entangled, x = "{found}", i = advice, drawing, warn = TRUE))
  }
  new_notice(
    "{.arg {callee$label}} is called one point at a time, since blocks of points give other values.",
    x = "{found}", i = cure %||% paste("To be fast, recycle no constant, and use", advice)
  )
}

#' Are two sets of values the same, up to the rounding of a different order of sums?
#' @param a,b Numeric matrices, or `NULL`.
#' @noRd
agree <- function(a, b) !is.null(a) && identical(dim(a), dim(b)) && cpp_first_different(a, seq_len(nrow(a)), b) == 0
