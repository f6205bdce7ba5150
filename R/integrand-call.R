# Calling a user's function on a block of points. Every loop of the package comes through `evaluate()`.

#' Is an integrand called once for each point?
#' @param integrand A list from `new_integrand()`.
#' @noRd
is_pointwise <- function(integrand) any(integrand$mode == c("point", "row"))

#' A copy of an integrand with another calling mode
#' @param integrand A list from `new_integrand()`.
#' @param mode String.
#' @noRd
with_mode <- function(integrand, mode) replace(integrand, "mode", mode)

#' What each argument of the function gets from a block, in a list
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @noRd
integrand_inputs <- function(integrand, x) {
  columns <- integrand$columns
  if (is.null(columns)) {
    if (integrand$mode == "vector") dim(x) <- NULL
    return(list(
      if (is.null(integrand$frame)) x else new_frame(c(as_columns(x), lapply(integrand$frame, margin_of, x)))
    ))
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

#' Call the function once on a whole block; gives a matrix of values, or `NULL` if the result has the wrong shape
#' @param integrand A list from `new_integrand()`.
#' @param inputs A list from `integrand_inputs()`.
#' @param n A number, how many points there are.
#' @noRd
values_together <- function(integrand, inputs, n) {
  block_outputs(integrand, cpp_call(integrand$fun, integrand$args, integrand$takes, inputs), n)
}

#' Call the function on some rows, one at a time; gives a matrix of values, or `NULL` if they have the wrong shape
#' @inheritParams values_together
#' @param rows Integer vector.
#' @param mode String: "point", "row" or "pair".
#' @noRd
values_alone <- function(integrand, inputs, rows, mode = integrand$alone %||% "row") {
  if (mode != "pair") {
    return(point_outputs(
      integrand, cpp_call_each(integrand$fun, integrand$args, integrand$takes, inputs, rows, mode == "row")
    ))
  }
  pairs <- lapply(rows, function(i) values_together(integrand, lapply(inputs, take_rows, c(i, i)), 2))
  if (all(lengths(pairs) > 0)) do.call(rbind, pairs)[c(TRUE, FALSE), , drop = FALSE]
}

#' Evaluate a block in the integrand's own mode, unchecked; gives a matrix, or `NULL` if the result has the wrong shape
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @noRd
values_of <- function(integrand, x) {
  n <- NROW(x)
  inputs <- integrand_inputs(integrand, x)
  if (is_pointwise(integrand)) return(values_alone(integrand, inputs, seq_len(n), integrand$mode))
  if (n == 1 && identical(integrand$alone, "pair")) return(values_alone(integrand, inputs, 1L))
  values_together(integrand, inputs, n)
}

#' Evaluate a user's function on a block, and check it: a matrix with a row for each point
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @param finite Logical: refuse infinite values too, and not only missing ones? `NA` refuses neither.
#' @noRd
evaluate <- function(integrand, x, finite = TRUE) {
  size <- dim(x)
  checks <- spot_checks$state
  if (!is.environment(checks)) return(with_spot_checks(function() evaluate(integrand, x, finite), quiet = TRUE))
  if (!is.null(integrand$transform)) return(transformed_values(integrand, x, finite))
  if (length(checks$corrections) > 0) integrand <- corrected(integrand, checks$corrections)
  before <- .GlobalEnv$.Random.seed
  # A block of one point needs no check.
  several <- (if (is.null(size)) length(x) else size[1]) > 1
  values <- if (several && is.null(integrand$trusted) && integrand$mode != "point" && integrand$mode != "row") {
    checked_values(integrand, x, checks)
  } else {
    report <- function(error) fail_integrand(integrand, x, error)
    as_user_code(withCallingHandlers(values_of(integrand, x), error = report))
  }
  if (!identical(before, .GlobalEnv$.Random.seed)) note_drawing(integrand, before)
  if (is.null(values)) fail_shape(integrand, x)
  if (dim(values)[2] > 1) keep_output_order(integrand, values, checks)
  if (!is.double(values) || cpp_first_not_finite(values) > 0) check_values_at(integrand, x, values, finite)
  values
}

#' Record the order of the outputs from the first values of `f`, if no probe has fixed it
#' @inheritParams evaluate
#' @param values Numeric matrix.
#' @param checks An environment from `new_check_state()`.
#' @noRd
keep_output_order <- function(integrand, values, checks) {
  if (is.null(integrand$outputs) && integrand$label == "f") {
    checks$corrections$f$outputs <- outputs_named(integrand, dimnames(values)[[2]])
  }
}

#' Refuse a missing or infinite value, after checking that the point also gives it when evaluated alone
#' @inheritParams evaluate
#' @inheritParams keep_output_order
#' @noRd
check_values_at <- function(integrand, x, values, finite) {
  if (is.na(finite) || !is.double(values) && !anyNA(values)) return(invisible())
  bad <- which(if (finite) !is.finite(values) else is.na(values))[1]
  if (is.na(bad)) return(invisible())
  row <- (bad - 1) %% nrow(values) + 1
  as_user_code(spot_check_rows(integrand, x, values, row))
  fail_value(integrand$label, values[bad], take_rows(x, row), dimension_advice(integrand, NCOL(x)))
}

#' Evaluate a function that must give one number for each point
#' @inheritParams evaluate
#' @noRd
evaluate_one <- function(integrand, x, finite = TRUE) {
  if (NROW(x) == 0) return(numeric())
  values <- evaluate(integrand, x, finite)
  if (ncol(values) != 1) {
    fail("{.arg {integrand$label}} must return one real number for each point, not {ncol(values)}.")
  }
  as.double(values)
}

#' Evaluate a function of one number over a wide range, allowing the NaN that overflow may give
#' @param integrand A list from `scalar_integrand()`.
#' @param x Numeric vector.
#' @noRd
scan_values <- function(integrand, x) suppressWarnings(evaluate_one(integrand, x, NA))

#' Report an error of the user's function as the parent of ours, unless the error already names the function
#' @inheritParams evaluate
#' @param error A condition.
#' @noRd
fail_integrand <- function(integrand, x, error) {
  if (is.null(integrand$guarded) && !inherits(error, "quasimc_outputs")) {
    fail("`{integrand$label}` failed.", dimension_advice(integrand, NCOL(x)), parent = error)
  }
}

#' Bullets for a function whose code reads a coordinate that the points lack, as `x[, 2]` can; otherwise `NULL`
#' @param integrand A list from `new_integrand()`.
#' @param d A number, how many coordinates the points have.
#' @noRd
dimension_advice <- function(integrand, d) {
  if (integrand$label != "f" || !is.null(integrand$columns) || !nzchar(integrand$takes[1])) return(NULL)
  code <- deparse(body(integrand$fun), 500)
  pattern <- sprintf("(?<![[:alnum:]._$])\\Q%s\\E\\[(\\[|, )?([0-9]+:)?\\K[0-9]+(?=L?\\])", integrand$takes[1])
  needed <- max(as.numeric(unlist(regmatches(code, gregexpr(pattern, code, perl = TRUE)))), 0)
  if (needed <= d) return(NULL)
  c(
    x = sprintf("It reads coordinate %.0f, but each point has only %.0f.", needed, d),
    i = sprintf("For an integral, give the dimension: {.code d = %.0f}.", needed),
    i = sprintf("For an expectation, give a law of %.0f variables, as {.fn law_joint} makes.", needed)
  )
}

#' Refuse a result of the wrong type or size
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @noRd
fail_shape <- function(integrand, x) {
  n <- NROW(x)
  inputs <- integrand_inputs(integrand, x)
  if (is_pointwise(integrand)) {
    described <- function(...) describe(integrand$fun(...))
    kinds <- attempt(
      cpp_call_each(described, integrand$args, integrand$takes, inputs, seq_len(n), integrand$mode == "row")
    )
    fail(
      "{.arg {integrand$label}} must return numbers, and as many at every point.",
      x = if (length(kinds) > 0) "It returned {utils::head(unique(unlist(kinds)), 3)}."
    )
  }
  fail(
    "{.arg {integrand$label}} must return a number, or a row of numbers, for each point.",
    x = paste(
      "For {n} point{?s} it returned",
      "{describe(attempt(cpp_call(integrand$fun, integrand$args, integrand$takes, inputs)))}."
    ),
    dimension_advice(integrand, NCOL(x)),
    i = if (!is.null(integrand$frame)) "The margins that it gets are {.val {integrand$coordinates}}.",
    i = "If it is written for one point at a time, set {.code vectorised = FALSE}."
  )
}

#' Refuse a value that is not finite
#' @param label String, the function's name.
#' @param value A number.
#' @param point A block of one point.
#' @param advice Character vector of bullets that name the cause, or `NULL` if that is not known.
#' @noRd
fail_value <- function(label, value, point, advice = NULL) {
  point <- point_values(point)
  huge <- any(vapply(point, function(x) is.numeric(x) && abs(x) > 700, NA))
  fail(
    "{.arg {label}} is {value} at the point {format_point(point)}.",
    i = "It must be finite wherever it is sampled.",
    advice %||% if (is.na(value) && !is.nan(value)) {
      c(i = "An index past the last coordinate gives NA: is the dimension right?")
    },
    i = if (huge) "If a factor overflows this far out, compute with logarithms, or use finite bounds.",
    class = "quasimc_not_finite"
  )
}
