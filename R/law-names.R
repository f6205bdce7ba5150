# Matching weights, parameters and matrices to their variables by name. Names take precedence over positions.

#' For each wanted name, the place of the element that belongs to it
#'
#' Names that have nothing in common with the wanted ones are mere labels, and leave the order alone.
#' @param given,wanted Character vectors of one length, or `NULL`.
#' @param count A number, that length.
#' @param arg String, the argument that has the `given` names.
#' @param what String, what has the `wanted` ones.
#' @noRd
order_by_name <- function(given, wanted, count, arg, what) {
  if (count_shared(given, wanted) == 0) return(seq_len(count))
  blank <- is_blank(given) | is_blank(wanted)
  if (all(blank | given == wanted) && !is_misplaced(given, wanted)) return(seq_len(count))
  places <- match(wanted, given)
  if (!anyNA(places) && !anyDuplicated(places)) return(places)
  fail(
    "The names of {.arg {arg}} contradict {what}.",
    x = "They are {.val {given}}, where {.val {wanted}} are expected.",
    i = "Use the same names in any order, or match by position with {.code unname({arg})}."
  )
}

#' Helpers to compare names: which are blank, how many are shared, and does a shared one have two different positions?
#' @param given,wanted Character vectors, or `NULL`.
#' @noRd
is_blank <- function(given) is.na(given) | !nzchar(given)

count_shared <- function(given, wanted) sum(given[!is_blank(given)] %in% wanted)

is_misplaced <- function(given, wanted) any(!is_blank(given) & given %in% wanted & !(given == wanted) %in% TRUE)

#' A data frame of numbers as a matrix, and anything else as it is
#' @param x The value given. A first column of labels names the rows.
#' @noRd
frame_to_matrix <- function(x) {
  if (!is.data.frame(x) || ncol(x) == 0) return(x)
  labelled <- ncol(x) == nrow(x) + 1 && (is.character(x[[1]]) || is.factor(x[[1]]))
  columns <- as.list(x)[seq_along(x) > labelled]
  if (!all(vapply(columns, is.numeric, NA))) return(x)
  values <- do.call(cbind, columns)
  rownames(values) <- if (labelled) as.character(x[[1]]) else if (is.character(attr(x, "row.names"))) rownames(x)
  values
}

#' Are these the names that `data.frame()` and its like make up for columns that have none?
#' @param names Character vector.
#' @noRd
is_made_up <- function(names) identical(sub("^[VX]", "", names), as.character(seq_along(names)))

#' The names of a square matrix's variables: those of its columns, unless its rows' fit better
#' @param x A matrix.
#' @param wanted Character vector, or `NULL`.
#' @noRd
variable_names <- function(x, wanted = NULL) {
  by_row <- is.null(colnames(x)) || count_shared(rownames(x), wanted) > count_shared(colnames(x), wanted)
  if (by_row) rownames(x) else colnames(x)
}

#' Refuse a square matrix whose rows and columns are named in different orders
#' @param x A matrix.
#' @param arg String, the argument's name.
#' @noRd
check_dimnames <- function(x, arg) {
  if (is.null(colnames(x)) || !is_misplaced(rownames(x), colnames(x))) return(invisible())
  fail(
    "The row names of {.arg {arg}} contradict its column names.",
    x = "They are {.val {rownames(x)}}, against {.val {colnames(x)}}.",
    i = "Put the rows in the order of the columns."
  )
}

#' If a square matrix names only some of the variables, their positions in increasing order; otherwise `NULL`
#' @param x A matrix, or any other value.
#' @param wanted Character vector, the names of all the variables; or `NULL`.
#' @noRd
named_places <- function(x, wanted) {
  if (!is.matrix(x) || nrow(x) >= length(wanted) || nrow(x) < 2) return(NULL)
  places <- match_once(variable_names(x, wanted), wanted)
  if (length(places) > 0) sort(places)
}

#' A square matrix in the order of the wanted names
#' @param x A matrix.
#' @inheritParams order_by_name
#' @noRd
matrix_by_name <- function(x, wanted, arg, what) {
  places <- order_by_name(variable_names(x, wanted), wanted, nrow(x), arg, what)
  if (is.unsorted(places)) x[places, places] else x
}

#' Parse names as numbers, with a point or the session's decimal mark; `NA` for other names
#' @param names Character vector.
#' @noRd
spelt_numbers <- function(names) {
  suppressWarnings(as.double(sub(getOption("OutDec"), ".", names, fixed = TRUE)))
}

#' For each value of a discrete law, the place of its weight
#' @param prob Numeric vector or table, as long as `values`.
#' @param values A vector of numbers or labels. If it has names, they are matched first.
#' @noRd
order_by_value <- function(prob, values) {
  given <- names(prob)
  arrange <- function(given, wanted, what) order_by_name(given, wanted, length(prob), "prob", what)
  if (is.null(given)) return(seq_along(prob))
  if (count_shared(given, names(values)) > 0) return(arrange(given, names(values), "those of `values`"))
  wanted <- as.character(values)
  if (is.numeric(values)) {
    numbers <- spelt_numbers(given)
    # A table names its values to 15 digits.
    wanted <- sprintf("%.15g", values + 0)
    given <- ifelse(is.na(numbers), given, sprintf("%.15g", numbers + 0))
    if (anyNA(numbers) && !is_misplaced(given, wanted)) return(seq_along(prob))
  }
  # Fitted values, and the rows of a data frame, are merely numbered.
  numbered <- !is.table(prob) && identical(given, as.character(seq_along(prob))) && !setequal(given, wanted)
  arrange(if (!numbered) given, wanted, "`values`")
}
