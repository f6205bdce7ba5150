# Calling a user's function on a block of points. Every loop of the package comes through `evaluate()`.

#' Is a callee called once for each point?
#' @param callee A list from `new_callee()`.
#' @noRd
is_pointwise <- function(callee) callee$mode == "point" || callee$mode == "row"

#' A callee in another mode
#' @param callee A list from `new_callee()`.
#' @param mode String.
#' @noRd
with_mode <- function(callee, mode) `[[<-`(callee, "mode", mode)

#' What each argument of the function gets from a block, in a list
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @noRd
callee_inputs <- function(callee, x) {
  columns <- callee$columns
  if (is.null(columns)) {
    if (callee$mode == "vector") dim(x) <- NULL
    return(list(if (is.null(callee$frame)) x else new_frame(c(as_columns(x), lapply(callee$frame, margin_of, x)))))
  }
  if (is.matrix(x) && !is.list(columns)) cpp_columns(x, columns) else lapply(columns, margin_of, x)
}

#' Some coordinates of a block: a vector for one, and otherwise a matrix where they are numbers
#' @param columns Integer vector.
#' @param x A block of points.
#' @noRd
margin_of <- function(columns, x) {
  if (is.null(dim(x))) return(x)
  if (length(columns) == 1) return(x[, columns])
  x <- x[, columns, drop = FALSE]
  if (is.data.frame(x) && all(vapply(x, is.double, NA))) as.matrix(x) else x
}

#' The values on a whole block, or at some rows one at a time: a matrix, or `NULL` if they are not that
#' @param callee A list from `new_callee()`.
#' @param inputs A list from `callee_inputs()`.
#' @param n A number, how many points there are.
#' @param rows Integer vector.
#' @param mode String: "point", "row" or "pair".
#' @noRd
values_together <- function(callee, inputs, n) {
  block_outputs(callee, cpp_call(callee$fun, callee$args, callee$takes, inputs), n)
}

values_alone <- function(callee, inputs, rows, mode = callee$alone %||% "row") {
  if (mode != "pair") {
    return(point_outputs(callee, cpp_call_each(callee$fun, callee$args, callee$takes, inputs, rows, mode == "row")))
  }
  pairs <- lapply(rows, function(i) values_together(callee, lapply(inputs, take_rows, c(i, i)), 2))
  if (all(lengths(pairs) > 0)) do.call(rbind, pairs)[c(TRUE, FALSE), , drop = FALSE]
}

#' The values in the callee's own mode, without any check; as for `values_together()`
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @noRd
values_of <- function(callee, x) {
  n <- NROW(x)
  inputs <- callee_inputs(callee, x)
  if (is_pointwise(callee)) return(values_alone(callee, inputs, seq_len(n), callee$mode))
  if (n == 1 && identical(callee$alone, "pair")) return(values_alone(callee, inputs, 1L))
  values_together(callee, inputs, n)
}

#' Evaluate a user's function on a block, and audit it: a matrix with a row for each point
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @param finite Logical: refuse infinite values too, and not only missing ones? `NA` refuses neither.
#' @noRd
evaluate <- function(callee, x, finite = TRUE) {
  size <- dim(x)
  ledger <- auditing$ledger
  if (!is.environment(ledger)) return(audited(function() evaluate(callee, x, finite), quiet = TRUE))
  if (!is.null(callee$transform)) return(transformed_values(callee, x, finite))
  if (length(ledger$revisions) > 0) callee <- revised(callee, ledger$revisions)
  before <- .GlobalEnv$.Random.seed
  # A block of one point needs no audit.
  several <- (if (is.null(size)) length(x) else size[1]) > 1
  values <- if (several && is.null(callee$trusted) && callee$mode != "point" && callee$mode != "row") {
    audited_values(callee, x, ledger)
  } else {
    off_ledger(withCallingHandlers(values_of(callee, x), error = function(error) fail_callee(callee, error)))
  }
  if (!identical(before, .GlobalEnv$.Random.seed)) note_drawing(callee, before)
  if (is.null(values)) fail_shape(callee, x)
  if (dim(values)[2] > 1) keep_output_order(callee, values, ledger)
  if (!is.double(values) || cpp_first_not_finite(values) > 0) check_values_at(callee, x, values, finite)
  values
}

#' Without a probe, take the order of the integrand's outputs from its first values
#' @inheritParams evaluate
#' @param values Numeric matrix.
#' @param ledger An environment from `open_ledger()`.
#' @noRd
keep_output_order <- function(callee, values, ledger) {
  if (is.null(callee$outputs) && callee$label == "f") {
    ledger$revisions$f$outputs <- outputs_named(callee, dimnames(values)[[2]])
  }
}

#' Refuse a missing or infinite value, unless it is the block's doing
#' @inheritParams evaluate
#' @inheritParams keep_output_order
#' @noRd
check_values_at <- function(callee, x, values, finite) {
  if (is.na(finite) || !is.double(values) && !anyNA(values)) return(invisible())
  bad <- which(if (finite) !is.finite(values) else is.na(values))[1]
  if (is.na(bad)) return(invisible())
  row <- (bad - 1) %% nrow(values) + 1
  off_ledger(audit_rows(callee, x, values, row))
  fail_value(callee$label, values[bad], take_rows(x, row))
}

#' Evaluate a function that must give one number for each point
#' @inheritParams evaluate
#' @noRd
evaluate_one <- function(callee, x, finite = TRUE) {
  if (NROW(x) == 0) return(numeric())
  values <- evaluate(callee, x, finite)
  if (ncol(values) != 1) {
    fail("{.arg {callee$label}} must return one real number for each point, not {ncol(values)}.")
  }
  as.double(values)
}

#' A user's function of one number on a wide scan, where overflow may give NaN
#' @param callee A list from `scalar_callee()`.
#' @param x Numeric vector.
#' @noRd
scan_values <- function(callee, x) suppressWarnings(evaluate_one(callee, x, NA))

#' Chain an error of the function under ours, unless it is ours and names the function already
#' @param callee A list from `new_callee()`.
#' @param error A condition.
#' @noRd
fail_callee <- function(callee, error) {
  if (is.null(callee$guarded) && !inherits(error, "quasimc_outputs")) fail("`{callee$label}` failed.", parent = error)
}

#' Refuse a result of the wrong type or size
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @noRd
fail_shape <- function(callee, x) {
  n <- NROW(x)
  inputs <- callee_inputs(callee, x)
  if (is_pointwise(callee)) {
    described <- function(...) describe(callee$fun(...))
    kinds <- attempt(cpp_call_each(described, callee$args, callee$takes, inputs, seq_len(n), callee$mode == "row"))
    fail(
      "{.arg {callee$label}} must return numbers, and as many at every point.",
      x = if (length(kinds) > 0) "It returned {utils::head(unique(unlist(kinds)), 3)}."
    )
  }
  fail(
    "{.arg {callee$label}} must return a number, or a row of numbers, for each point.",
    x = "For {n} point{?s} it returned {describe(attempt(cpp_call(callee$fun, callee$args, callee$takes, inputs)))}.",
    i = if (!is.null(callee$frame)) "The margins that it gets are {.val {callee$coordinates}}.",
    i = "If it is written for one point at a time, set {.code vectorised = FALSE}."
  )
}

#' Refuse a value that is not finite
#' @param label String, the function's name.
#' @param value A number.
#' @param point A block of one point.
#' @noRd
fail_value <- function(label, value, point) {
  point <- as_columns(point)
  huge <- any(vapply(point, function(x) is.numeric(x) && abs(x) > 700, NA))
  fail(
    "{.arg {label}} is {value} at the point {format_point(point)}.",
    i = "It must be finite wherever it is sampled.",
    i = if (is.na(value) && !is.nan(value)) "An index past the last coordinate gives NA: is the dimension right?",
    i = if (huge) "If a factor overflows this far out, add logarithms, or use finite bounds.",
    class = "quasimc_not_finite"
  )
}
