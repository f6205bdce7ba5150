# Calling a user's function on a block of points. A "callee" is a list that records how:
#   fun, args   the function, and the values of `...`
#   takes       the names of the arguments that get the coordinates ("" for the first by position)
#   columns     for several such arguments, the coordinate that each gets; otherwise NULL
#   mode        "matrix" or "vector" for a block at once, "point" for one point at a time, or
#               "row" for one matrix of one row at a time
#   draws       did it use R's generator in the probe? NULL if that is not known
#   label       its name in messages

#' The formal arguments of a function, a primitive too
#' @param fun A function.
#' @noRd
formals_of <- function(fun) formals(fun) %||% formals(args(fun) %||% function(...) NULL)

#' The arguments of a function that have no default and are not given in `args`
#' @param fun A function.
#' @param args A list, the values of `...`.
#' @noRd
free_arguments <- function(fun, args = list()) {
  formals <- formals_of(fun)
  free <- names(formals)[vapply(formals, function(default) is.name(default) && !nzchar(default), NA)]
  free <- free[!free %in% c("...", names(args))]
  # Functions of R and its packages often leave optional arguments without a default.
  if (is.primitive(fun) || environmentName(environment(fun)) %in% c("base", "stats")) {
    free <- free[seq_along(free) == 1 | free %in% c("y", "x", "e2")]
  }
  free[seq_len(max(length(free) - (length(args) - sum(nzchar(names(args)))), min(1, length(free))))]
}

#' Refuse dots that the function does not take, and arguments of its own that we have taken
#' @param fun A function.
#' @param args A list, the values of `...`.
#' @param given Character vector, the names in the user's call.
#' @param ours Character vector, the arguments of the function that the user called.
#' @noRd
check_arguments_reach <- function(fun, args, given, ours) {
  theirs <- names(formals_of(fun))
  if (length(theirs) == 0) fail("{.arg f} must take at least one argument, the point.")
  check_not_captured(given, ours[seq_len(match("...", ours) - 1)], theirs)
  for (name in names(args)[!names(args) %in% c(theirs, "")]) {
    misspelt <- nchar(name) > 4 && min(utils::adist(name, ours, ignore.case = TRUE)) < 2
    if (misspelt || !"..." %in% theirs) fail_unused(name, c(ours, theirs))
  }
  free <- free_arguments(fun, args)
  clash <- free[-1][free[-1] %in% ours & free[-1] %in% given]
  # In function(a, b, c, d) with d = 4, the last argument is a coordinate.
  if (length(clash) > 0 && !identical(free[1:4], letters[1:4])) {
    fail(
      "{.arg {clash}} is an argument of both {.arg f} and this function, and stays with this one.",
      i = "Rename it in {.arg f}, or fix its value there."
    )
  }
}

#' Work out which arguments of a function get which coordinates
#' @param fun A function.
#' @param args A list, the values of `...`.
#' @param d A number, how many coordinates there are.
#' @param names Character vector of their names, or `NULL`.
#' @param label String, the function's name in messages.
#' @noRd
new_callee <- function(fun, args, d, names = NULL, label = "f") {
  takes <- free_arguments(fun, args)
  columns <- NULL
  if (length(takes) > 1) {
    columns <- match(takes, names)
    if (all(is.na(columns)) && length(takes) == d) columns <- seq_len(d)
    if (anyNA(columns)) fail_coordinates(takes, d, names, label)
  }
  if (is.primitive(fun) || length(takes) == 0) takes <- character(max(length(takes), 1))
  list(fun = fun, args = args, takes = takes, columns = columns, mode = "matrix", label = label)
}

#' Refuse a function whose arguments do not fit the coordinates
#' @param takes Character vector of its arguments.
#' @inheritParams new_callee
#' @noRd
fail_coordinates <- function(takes, d, names, label) {
  fail(
    "{.arg {label}} has the arguments {.arg {takes}}, but there {cli::qty(d)}{?is/are} {d} coordinate{?s}.",
    x = if (!is.null(names)) "The coordinates are named {.val {names}}.",
    i = "Give its other arguments by name, or add coordinates: {.arg d} for a region, {.fn law_joint} for a law."
  )
}

#' The function with `...` bound; the call holds names, so that an error in it prints briefly
#' @param callee A list from `new_callee()`.
#' @noRd
bound_function <- function(callee) {
  symbols <- sprintf("argument_%d", seq_along(callee$args))
  env <- list2env(c(list(f = callee$fun), `names<-`(callee$args, symbols)), parent = baseenv())
  passed <- `names<-`(lapply(symbols, as.name), names(callee$args))
  as.function(c(formals(function(...) NULL), as.call(c(quote(f), quote(...), passed))), env)
}

#' The columns of a block of points, as a list
#' @param x A matrix, a data frame, or a vector for one coordinate.
#' @noRd
as_columns <- function(x) {
  if (is.data.frame(x)) return(as.list(x))
  if (!is.matrix(x)) return(list(x))
  `names<-`(lapply(seq_len(ncol(x)), function(j) x[, j]), colnames(x))
}

#' Some rows of a block of points
#' @param x A matrix, a data frame, or a vector for one coordinate.
#' @param i Integer vector of rows.
#' @noRd
take_rows <- function(x, i) if (is.null(dim(x))) x[i] else x[i, , drop = FALSE]

#' Blocks of points, one below the other
#' @param parts A list of blocks.
#' @noRd
bind_blocks <- function(parts) do.call(if (is.null(dim(parts[[1]]))) c else rbind, parts)

#' Call the function, without checking what it returns
#'
#' Gives its value on the block or, one point at a time, a list of its values.
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @noRd
call_raw <- function(callee, x) {
  fun <- if (length(callee$args) == 0) callee$fun else bound_function(callee)
  pointwise <- is_pointwise(callee)
  if (!is.null(callee$columns)) {
    inputs <- as_columns(x)[callee$columns]
    if (!pointwise) inputs <- lapply(inputs, list)
  } else if (pointwise) {
    inputs <- list(if (callee$mode == "row") lapply(seq_len(NROW(x)), take_rows, x = x) else as_points(x))
  } else {
    if (callee$mode == "vector") dim(x) <- NULL
    inputs <- list(list(x))
  }
  names(inputs) <- callee$takes
  if (pointwise) .mapply(fun, inputs, NULL) else call_block(fun, inputs)
}

#' Is a callee called once for each point?
#' @inheritParams call_raw
#' @noRd
is_pointwise <- function(callee) callee$mode == "point" || callee$mode == "row"

#' Call a function once, under the name `f`
#' @param f A function.
#' @param inputs A named list, with each argument wrapped in a list.
#' @noRd
call_block <- function(f, inputs) {
  symbols <- if (nzchar(names(inputs)[1])) names(inputs) else paste0("x", seq_along(inputs))
  values <- `names<-`(lapply(inputs, `[[`, 1), symbols)
  call <- as.call(c(quote(f), `names<-`(lapply(symbols, as.name), names(inputs))))
  eval(call, values, environment())
}

#' A block as a vector or list with one element for each point
#' @param x A block of points.
#' @noRd
as_points <- function(x) {
  if (is.data.frame(x)) return(.mapply(list, x, NULL))
  if (is.matrix(x)) cpp_rows(x, colnames(x)) else x
}

#' What a function returned as a numeric matrix with `n` rows, or `NULL` if it cannot be read so
#' @param value The value of `call_raw()`.
#' @param n A number, how many points there were.
#' @param pointwise Logical: is `value` a list with an element for each point?
#' @noRd
as_values <- function(value, n, pointwise) {
  if (is.null(value)) return(NULL)
  if (pointwise) return(stack_values(value))
  if (is.data.frame(value)) value <- as.matrix(value)
  if (!is.numeric(value) && !is.logical(value) || length(value) == 0) return(NULL)
  if (length(dim(value)) != 2) {
    if (length(value) != n && n != 1) return(NULL)
    names <- if (length(value) > n) list(NULL, names(value))
    attributes(value) <- list(dim = c(n, length(value) / n), dimnames = names)
  }
  if (nrow(value) == n) value
}

#' One row for each element of a list, or `NULL`
#' @param values A list of what a function returned at each point.
#' @noRd
stack_values <- function(values) {
  first <- values[[1]]
  if (is.data.frame(first)) return(stack_values(lapply(values, unlist)))
  flat <- unlist(values, recursive = FALSE, use.names = FALSE)
  readable <- (is.numeric(flat) || is.logical(flat)) && !is.list(first) && length(first) > 0
  if (!readable || any(lengths(values) != length(first))) return(NULL)
  names <- if (length(first) > 1) list(NULL, names(first) %||% colnames(first))
  matrix(flat, length(values), byrow = TRUE, dimnames = names)
}

#' Evaluate a user's function on a block: a matrix with a row for each point
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @param finite Logical: refuse infinite values too, and not only missing ones?
#' @noRd
evaluate <- function(callee, x, finite = TRUE) {
  n <- NROW(x)
  force(callee)
  if (n == 1 && isTRUE(callee$needs_rows)) {
    return(evaluate(callee, take_rows(x, c(1, 1)), finite)[1, , drop = FALSE])
  }
  raw <- guard(call_raw(callee, x), paste0("`", callee$label, "`"))
  values <- as_values(raw, n, is_pointwise(callee)) %||% fail_shape(callee, raw, n)
  bad <- if (finite && is.double(values)) {
    cpp_first_not_finite(values)
  } else if (anyNA(values)) {
    which(is.na(values))[1]
  }
  if (isTRUE(bad > 0)) fail_value(callee$label, values[bad], take_rows(x, (bad - 1) %% n + 1))
  values
}

#' Refuse a result of the wrong type or size
#' @param callee A list from `new_callee()`.
#' @param raw The value of `call_raw()`.
#' @param n A number, how many points there were.
#' @noRd
fail_shape <- function(callee, raw, n) {
  if (is_pointwise(callee)) {
    fail(
      "{.arg {callee$label}} must return numbers, and as many at every point.",
      x = "It returned {utils::head(unique(vapply(raw, describe, '')), 3)}."
    )
  }
  fail(
    "{.arg {callee$label}} must return a number, or a row of numbers, for each point.",
    x = "For {n} point{?s} it returned {describe(raw)}.",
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

#' A data frame from columns of equal length, without the cost of `data.frame()`
#' @param columns A named list.
#' @noRd
new_frame <- function(columns) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame", row.names = .set_row_names(NROW(columns[[1]]))
  )
  columns
}
