# The vectorisation check. A function is defined by its values at single points, and a block is only a quicker way to
# get them. So each block is compared with one-point calls: at a random row of each segment, which reveals a stray max()
# or sum(), and at each new extreme of an input or an output, which reveals a branch that the block skips.
# For a stepper, whose calls are slow, those rows are evaluated together: see `agrees_in_group()`.

#' Evaluate a block and spot-check it; gives the values, or `NULL` if they have the wrong shape
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @param checks An environment from `new_check_state()`.
#' @noRd
checked_values <- function(integrand, x, checks) {
  strides <- if (!is.null(integrand$doubted)) checks$strides %||% stride_after(checks, integrand$label, NROW(x))
  if (!is.null(strides) && integrand$label == "f") tell_of_strict_check(checks)
  before <- .GlobalEnv$.Random.seed
  while_checking(integrand, x, checks, {
    found <- cpp_checked_call(integrand, x, NULL, strides, spot_checks)
    if (is.null(found)) found <- cpp_checked_call(integrand, x, integrand_inputs(integrand, x), strides, spot_checks)
    if (is.list(found)) as_user_code(finish_spot_check(integrand, x, found, strides, checks, before)) else found
  })
}

#' Tell the user, once and after two seconds, that the strict check of a `doubted` function is slowing the run
#' @inheritParams checked_values
#' @noRd
tell_of_strict_check <- function(checks) {
  checks$strict_since <- checks$strict_since %||% now()
  if (now() - checks$strict_since < 2 || !is.null(checks$postponed)) return(invisible())
  checks$strict_since <- Inf
  give_notice(new_notice(
    "{.arg f} is also called at each point alone, since it applies {.fn max}, {.code if} or their like to a block.",
    i = "The values have agreed so far. If it is vectorised, {.code vectorised = TRUE} skips this check."
  ))
}

#' Run the compiled check, and find out whether an error or a warning arises only because points come in a block
#' @inheritParams checked_values
#' @param code An expression.
#' @noRd
while_checking <- function(integrand, x, checks, code) {
  withCallingHandlers(
    code,
    error = function(error) {
      if (inherits(error, "quasimc_outputs")) return()
      as_user_code(
        if (is.null(checks$rows)) check_block_failure(integrand, x) else check_point_failure(integrand, x, checks$rows)
      )
      fail_integrand(integrand, x, error)
    },
    warning = function(warning) {
      # The one-point calls would repeat the warnings that the block has already given.
      if (!is.null(checks$rows)) tryInvokeRestart("muffleWarning")
      if (is_misuse(warning)) check_block_failure(integrand, x, warned = TRUE)
    }
  )
}

#' Finish a spot check in R when the values need converting, the function drew random numbers, or a row differed
#' @inheritParams checked_values
#' @param found A list from `cpp_checked_call()`.
#' @param strides Numeric vector, or `NULL`.
#' @param before Integer vector, the state of R's generator before the block.
#' @noRd
finish_spot_check <- function(integrand, x, found, strides, checks, before) {
  integrand$draws <- found$drew
  if (!is.null(found$inputs)) {
    values <- block_outputs(integrand, found[["value"]], NROW(x)) %||% return(check_block_failure(integrand, x))
    found <- cpp_spot_check(integrand, found$inputs, values, strides, checks, found$drew)
    if (!is.list(found)) return(values)
  }
  rows <- checks$rows
  if (!is.null(checks$postponed)) postpone_extremes(checks, integrand, x, found)
  if (integrand$draws) {
    check_drawing(integrand, x, found$values, rows, before, early = any((checks$strides %||% 1) < sparse_stride))
  } else if (length(rows) > 0 && !agrees_in_group(integrand, x, found$values, rows)) {
    alone <- if (is.null(found$alone)) try_alone(integrand, x, rows) else point_outputs(integrand, found$alone)
    compare_rows(integrand, x, found$values, rows, alone)
  }
  found$values
}

#' The stride at which a `doubted` function is checked, in work that has no segments
#' @inheritParams checked_values
#' @param key String.
#' @param n A number, the points in the block.
#' @noRd
stride_after <- function(checks, key, n) {
  seen <- checks$seen[[key]] %||% 0
  checks$seen[[key]] <- seen + n
  if (seen < fully_checked) check_stride(n) else sparse_stride
}

#' The odd stride that spreads about `fully_checked` checks over `n` points
#' @param n A number.
#' @noRd
check_stride <- function(n) min(2 * (n %/% (2 * fully_checked)) + 1, sparse_stride)

#' On a worker, save a block's extremes for the main process, which alone knows which are new for the whole run
#' @inheritParams finish_spot_check
#' @noRd
postpone_extremes <- function(checks, integrand, x, found) {
  rows <- found$extreme
  counts <- if (sum(checks$counts) == NROW(x)) checks$counts else NROW(x)
  checks$postponed[[length(checks$postponed) + 1]] <- list(
    key = found$key, integrand = if (integrand$label != "f") integrand, x = take_rows(x, rows),
    values = take_rows(found$values, rows), counts = counts_among(counts, rows), draws = integrand$draws,
    args = integrand$args[integrand$varying]
  )
}

#' Check what a worker has postponed
#' @param done A list from `check_apart()`.
#' @param integrand A list from `new_integrand()`, the one labelled "f". Workers do not send it back.
#' @noRd
check_postponed <- function(done, integrand) {
  checks <- spot_checks$state
  # Without a probe, each worker takes the order of the outputs from its own first point.
  if (!is.null(done$outputs)) {
    first <- checks$corrections$f$outputs <- checks$corrections$f$outputs %||% done$outputs
    if (!identical(first, done$outputs)) restart_with(integrand, list(outputs = first))
  }
  for (item in done$postponed) {
    if (NROW(item$x) == 0) next
    own <- corrected(item$integrand %||% integrand, checks$corrections)
    rows <- cpp_extreme_rows(integrand_inputs(own, item$x), item$values, item$counts, checks$records, item$key)
    own$draws <- item$draws
    if (length(item$args) > 0) own$args[names(item$args)] <- item$args
    as_user_code(spot_check_rows(own, item$x, item$values, rows))
  }
}

#' Compare some rows of a block with one-point calls, which may fail
#' @inheritParams checked_values
#' @param values Numeric matrix.
#' @param rows Integer vector.
#' @noRd
spot_check_rows <- function(integrand, x, values, rows) {
  if (length(rows) == 0 || !is.null(integrand$trusted) || is_pointwise(integrand)) return(invisible())
  if (isTRUE(integrand$draws)) return(check_on_constant(integrand, x, rows))
  if (agrees_in_group(integrand, x, values, rows)) return(invisible())
  compare_rows(integrand, x, values, rows, try_alone(integrand, x, rows))
}

#' Does a `stepper` give the same values for some rows when they form a small block of their own?
#'
#' Its loop makes a call on one point as slow as one on hundreds. Its code picks out no element by its value, so it
#' can go wrong only by depending on the number, the order or the sums of the rows. The small block changes all three.
#' @inheritParams spot_check_rows
#' @noRd
agrees_in_group <- function(integrand, x, values, rows) {
  if (is.null(integrand$stepper)) return(FALSE)
  # One row comes twice, so that the small block has neither the size of the whole nor a single row.
  rows <- c(rev(rows), rows[1])
  regrouped <- strictly(values_of(integrand, take_rows(x, rows)))
  !is.null(regrouped) && cpp_first_different(values, rows, regrouped) == 0
}

#' Switch to one-point calls unless some rows have the same values in the block as alone
#' @inheritParams spot_check_rows
#' @param alone Numeric matrix, or `NULL` if the points gave no values.
#' @noRd
compare_rows <- function(integrand, x, values, rows, alone) {
  if (is.null(alone)) return(check_point_failure(integrand, x, rows))
  i <- cpp_first_different(values, rows, alone)
  if (i > 0) give_up_blocks(integrand, x, describe_difference(x, values, rows[i], alone[i, ]))
}

#' How the values at a point differ, as text
#' @inheritParams spot_check_rows
#' @param row A whole number.
#' @param alone Numeric vector, its values alone; or `NULL`.
#' @noRd
describe_difference <- function(x, values, row, alone) {
  sprintf(
    "At the point %s it gives %s in a block, and %s alone.",
    format_row(x, row), format_point(values[row, ]), if (is.null(alone)) "fails" else format_point(alone)
  )
}

#' Switch to one-point calls if a block fails again while its single points do not; otherwise give `NULL`
#' @inheritParams checked_values
#' @param warned Logical: did R warn that the block was misused?
#' @noRd
check_block_failure <- function(integrand, x, warned = FALSE) {
  alone <- integrand$alone %||% "row"
  if (alone == "pair" || is.null(try_values(with_mode(integrand, alone), x))) return(NULL)
  if (warned || is.null(try_values(integrand, x))) {
    give_up_blocks(integrand, x, "It fails on a block, and not at its points.")
  }
}

#' Handle single points that fail while their block does not: pass them another way, or else stop using blocks
#'
#' A function of matrices may show only in a rare branch that it has no meaning at a bare point, or at one row.
#' @inheritParams spot_check_rows
#' @noRd
check_point_failure <- function(integrand, x, rows) {
  if (is.null(try_values(integrand, x))) return(NULL)
  modes <- c("point", "row", "pair")
  for (mode in modes[seq_along(modes) > match(integrand$alone %||% "row", modes)]) {
    if (mode == "pair" && is.null(dim(x))) break
    if (!is.null(try_alone(integrand, x, rows, mode))) restart_with(integrand, list(alone = mode))
  }
  if (is.null(try_alone(integrand, x, rows))) give_up_blocks(integrand, x, "It fails at a point, and not in its block.")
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

#' Discard the values from blocks, and restart with one-point calls
#' @inheritParams checked_values
#' @param found String, what the check found.
#' @param cure String, how to make the function right on blocks; or `NULL` for the usual advice.
#' @noRd
give_up_blocks <- function(integrand, x, found, cure = NULL) {
  restart_with(integrand, list(singly = TRUE), blocks_notice(integrand, x, found, cure))
}

#' The notice that blocks are no longer used. It is an error if the function cannot be called on one point
#' @inheritParams give_up_blocks
#' @noRd
blocks_notice <- function(integrand, x, found, cure = NULL) {
  advice <- "{.fn pmax}, {.fn pmin}, {.fn rowSums} and {.fn ifelse} for {.fn max}, {.fn min}, {.fn sum} and {.code if}."
  entangled <- "The value of {.arg {integrand$label}} at a point depends on the other points passed with it."
  drawing <- if (is.null(cure)) c(i = "If it only draws random numbers, set {.code vectorised = TRUE}.")
  if (identical(integrand$alone, "pair")) {
    fail(entangled, x = "{found}", i = cure %||% paste("Use", advice), drawing, class = "quasimc_outputs")
  }
  # A function of matrices may be meant to see the whole sample, which it never does.
  if (identical(integrand$alone, "row") && !is.null(dim(x))) {
    advice <- paste("It is called on one row at a time.", cure %||% paste("To make it faster, use", advice))
    return(new_notice(entangled, x = "{found}", i = advice, drawing, warn = TRUE))
  }
  new_notice(
    "{.arg {integrand$label}} is called one point at a time, since it gives other values for many points at once.",
    x = "{found}", i = cure %||% paste("To make it faster, do not let R recycle a vector of constants, and use", advice)
  )
}

#' Are two sets of values the same, up to the rounding of a different order of sums?
#' @param a,b Numeric matrices, or `NULL`.
#' @noRd
agree <- function(a, b) !is.null(a) && identical(dim(a), dim(b)) && cpp_first_different(a, seq_len(nrow(a)), b) == 0
