# Calling the function of a batch. Each evaluation is at a point, with the arguments of a row. There are three ways to
# call it, and each is tried only if the one before fails or gives other values than one-point calls do:
#
# "block"  one call, in which each column is repeated to line up with the points;
# "row"    one call for each row, with a block of points and single values, as `stats::integrate()` would make it;
# "point"  one call for each evaluation.
calling_ways <- c("block", "row", "point")

#' Build and probe the integrand of a batch
#'
#' It is a list from `new_integrand()`, with the columns `each` that it reads and its first way of `calling`.
#' @inheritParams read_integrand
#' @inheritParams row_arguments
#' @param x A block of trial points for that row.
#' @noRd
new_batch_integrand <- function(fun, args, layout, columns, row, x, vectorised) {
  read <- function(vectorised) {
    integrand <- withCallingHandlers(
      read_integrand(fun, c(args, row_arguments(columns, row)), layout, "f", x, vectorised),
      quasimc_error = function(error) if (!is.null(error$parent)) fail_in_row(columns, row, error$parent)
    )
    replace(integrand, c("args", "each", "calling"), list(args, columns, "block"))
  }
  if (!isFALSE(vectorised)) {
    integrand <- read(TRUE)
    if (is.na(vectorised)) integrand$trusted <- NULL
    found <- if (!needs_single_rows(integrand)) on_trial(integrand, probe_block, x, row)
    if (!is.null(found)) return(found)
  }
  integrand <- read(vectorised)
  replace(integrand, "calling", if (is_pointwise(integrand)) "point" else "row")
}

#' Try a block whose columns line up with its points. Gives the integrand, or `NULL` unless single points agree with it
#' @inheritParams batch_values
#' @inheritParams row_arguments
#' @noRd
probe_block <- function(integrand, x, row) {
  if (!is.null(integrand$trusted)) return(integrand)
  rows <- rep(row, NROW(x))
  values <- strictly(batch_values(integrand, x, rows, "block"))
  for (alone in if (!is.null(values)) c("row", "point")) {
    integrand$alone <- alone
    if (agree(strictly(batch_values(integrand, x, rows, "point")), values)) {
      return(c(integrand, if (may_pool_points(integrand)) list(doubted = TRUE)))
    }
  }
}

#' Must the function get one row at a time? It must for a list column, or if it applies `max()` or `if` to a column
#' @param integrand A list from `new_batch_integrand()`.
#' @noRd
needs_single_rows <- function(integrand) {
  if (any(vapply(integrand$each, is.list, NA))) return(TRUE)
  if (length(integrand$each) == 0 || !is.null(integrand$trusted)) return(FALSE)
  variables <- stats::setNames(vector("list", length(integrand$takes)), integrand$takes)
  may_pool_points(list(fun = integrand$fun, args = c(variables, integrand$args), takes = names(integrand$each)))
}

#' Raise an error of the user's function as the parent of one that names the row
#' @inheritParams row_arguments
#' @param error A condition.
#' @noRd
fail_in_row <- function(columns, row, error) {
  fail("{.arg f} failed in {describe_batch_row(columns, row)}.", parent = error, class = "quasimc_row_error")
}

#' The function's values, from calls of one kind and with no check: a numeric matrix of one column
#' @inheritParams needs_single_rows
#' @param x A block of points.
#' @param rows Integer vector, the row of `each` for each point.
#' @param calling String, one of `calling_ways`.
#' @param inputs A list from `batch_inputs()`, for a block.
#' @noRd
batch_values <- function(integrand, x, rows, calling, inputs = batch_inputs(integrand, x, rows)) {
  if (calling == "block") return(batch_block_values(integrand, inputs, length(rows)))
  args <- integrand$args
  is_alone <- calling == "point" && !is_pointwise(integrand)
  values <- matrix(0, length(rows))
  withCallingHandlers(
    for (own in split(seq_along(rows), rows)) {
      integrand$args <- c(args, row_arguments(integrand$each, rows[own[1]]))
      points <- take_rows(x, own)
      found <- if (is_alone) {
        values_alone(integrand, integrand_inputs(integrand, points), seq_along(own))
      } else {
        values_of(integrand, points)
      }
      values[own] <- one_output(found %||% fail_shape(integrand, points))
    },
    error = function(error) fail_in_row(integrand$each, rows[own[1]], error)
  )
  values
}

#' What each argument gets in one call on a block, in a list
#' @inheritParams batch_values
#' @noRd
batch_inputs <- function(integrand, x, rows) c(integrand_inputs(integrand, x), lapply(integrand$each, take_rows, rows))

#' The values of one call on a block
#' @inheritParams batch_values
#' @inheritParams values_together
#' @noRd
batch_block_values <- function(integrand, inputs, n) {
  integrand$takes <- c(integrand$takes, names(integrand$each))
  values <- values_together(integrand, inputs, n)
  if (is.null(values)) fail("{.arg f} must return one number for each point.")
  one_output(values)
}

#' Refuse values with several outputs; gives them as doubles
#' @param values Numeric or logical matrix.
#' @noRd
one_output <- function(values) {
  if (dim(values)[2] > 1) {
    fail(
      "{.arg f} must return one real number for each point, not {ncol(values)}.",
      i = "Put a parameter that differs between the integrals in {.arg each}."
    )
  }
  if (is.double(values)) values else values + 0
}

#' Evaluate a block, and compare some of its values with one-point calls; gives a matrix, or `NULL` if the call fails
#'
#' If they differ, the work starts again with the next way of calling.
#' @param run An environment from `new_batch_run()`.
#' @inheritParams batch_values
#' @noRd
checked_batch_values <- function(run, x, rows) {
  integrand <- run$integrand
  calling <- integrand$calling
  inputs <- if (calling == "block") batch_inputs(integrand, x, rows) else integrand_inputs(integrand, x)
  before <- .GlobalEnv$.Random.seed
  values <- try_batch_call(run, batch_values(integrand, x, rows, calling, inputs))
  if (!identical(before, .GlobalEnv$.Random.seed)) fail_drawing()
  if (is.null(values) || calling == "point" || !is.null(integrand$trusted)) return(values)
  picked <- picked_evaluations(run, inputs, values)
  alone <- try_batch_call(run, batch_values(integrand, take_rows(x, picked), rows[picked], "point"))
  if (is.null(alone) || cpp_first_different(values, picked, alone) > 0) call_more_finely(integrand)
  values
}

#' The evaluations of a block that are spot-checked: each new extreme of an input or of the values, and a few others
#'
#' A `doubted` function is checked at every evaluation at first, and then at one in `sparse_stride`.
#' @inheritParams checked_batch_values
#' @inheritParams values_together
#' @inheritParams one_output
#' @noRd
picked_evaluations <- function(run, inputs, values) {
  n <- length(values)
  run$seen <- run$seen + n
  stride <- if (is.null(run$integrand$doubted)) n else if (run$seen - n < fully_checked) 1 else sparse_stride
  first <- 1 + floor(min(stride, n) * (run$seen * (sqrt(5) - 1) / 2) %% 1)
  unique(c(cpp_extreme_rows(inputs, values, NULL, run$records, "f"), as.integer(seq.int(first, n, stride))))
}

#' The value of a call of the user's function, or `NULL` if it fails or misuses a block
#'
#' Other warnings are kept in the run, to be given once at its end. Those of `NaN` are dropped, since the methods look
#' at the tails, and report any `NaN` that matters.
#' @inheritParams checked_batch_values
#' @param code An expression.
#' @noRd
try_batch_call <- function(run, code) {
  unless_raised(as_user_code(code), is_harmless = function(warning) {
    if (run$integrand$calling != "point" && is_misuse(warning)) return(FALSE)
    if (!is_nan_warning(warning) && length(run$warnings) < 8) run$warnings[[conditionMessage(warning)]] <- warning
    TRUE
  })
}

#' Start the work again with the next way of calling
#' @inheritParams needs_single_rows
#' @noRd
call_more_finely <- function(integrand) {
  calling <- calling_ways[match(integrand$calling, calling_ways) + 1]
  notice <- if (calling == "point") {
    new_notice(
      "{.arg f} is called one point at a time, since it gives other values for many points at once.",
      i = "To make it faster, use {.fn pmax}, {.fn pmin} and {.fn ifelse} for {.fn max}, {.fn min} and {.code if}."
    )
  }
  restart_with(integrand, list(calling = calling), notice)
}

#' Evaluate a block for the loop in C++; gives a list of the `values`, and the integrals for which the function `failed`
#'
#' If the block fails, each integral is tried by itself. If none then fails, the way of calling was at fault.
#' @inheritParams checked_batch_values
#' @noRd
evaluate_batch <- function(run, x, rows) {
  values <- checked_batch_values(run, x, rows)
  if (!is.null(values)) return(list(values = values, failed = integer()))
  integrand <- run$integrand
  values <- numeric(length(rows))
  failed <- integer()
  for (own in split(seq_along(rows), run$rows$owner[rows])) {
    points <- take_rows(x, own)
    found <- checked_batch_values(run, points, rows[own]) %||%
      try_batch_call(run, batch_values(integrand, points, rows[own], "point"))
    if (is.null(found)) failed <- c(failed, run$rows$owner[rows[own[1]]]) else values[own] <- found
  }
  if (length(failed) == 0 && integrand$calling != "point") call_more_finely(integrand)
  list(values = values, failed = failed)
}

#' Refuse a function that draws random numbers
#' @noRd
fail_drawing <- function() {
  fail(
    "{.arg f} draws random numbers, so its integrals would not be repeatable.",
    i = "Make the random input a variable of the law in {.fn batch_expect}, or use {.fn auto_expect} for each integral."
  )
}
