# Reading the tables of a model that ran elsewhere. They have been through files and spreadsheets, so a number may be
# text, and there may be rows and columns that are no part of them. Whatever is left out gets a message.

#' A table as a named list of plain columns, without empty rows or a column of row names
#'
#' Its attribute `rows` has the original number of each row, for messages.
#' @param table The value given.
#' @param arg String, the argument's name.
#' @param kept Character vector, columns that are known not to be row names.
#' @noRd
read_table <- function(table, arg, kept) {
  check_given(table, arg)
  if (!is.data.frame(table)) {
    fail_argument(arg, "a data frame", table, i = if (is_string(table)) "Read a file with {.fn read.csv} first.")
  }
  columns <- do.call(c, unname(Map(plain_columns, as.list(table), names(table))))
  if (length(columns) == 1 && grepl("[.;\t]", names(columns))) {
    fail("{.arg {arg}} has one column only.", i = "If its file has semicolons, read it with {.fn read.csv2}.")
  }
  twice <- names(columns)[duplicated(names(columns)) & nzchar(names(columns))]
  if (length(twice) > 0) fail("{.arg {arg}} has two columns named {.field {twice[1]}}.")
  while (length(columns) > 0 && holds_row_names(columns[[1]], names(columns)[1], kept)) {
    tell("The column {.field {names(columns)[1]}} of {.arg {arg}} is left out, since it holds the row names of a file.")
    columns <- columns[-1]
  }
  empty <- Reduce(`&`, lapply(columns, is_empty_cell), rep(TRUE, nrow(table)))
  if (any(empty)) tell("{.arg {arg}} has {sum(empty)} empty row{?s}, which {?is/are} left out.")
  structure(lapply(columns, `[`, !empty), rows = which(!empty))
}

#' One column of a data frame as a named list of vectors, with text for a factor, and one vector for each column of a
#' matrix
#' @param column A vector, a matrix or a list.
#' @param name String.
#' @noRd
plain_columns <- function(column, name) {
  if (is.factor(column) || inherits(column, "integer64")) column <- as.character(column)
  if (is.null(dim(column))) return(stats::setNames(list(column), name))
  columns <- as_columns(column)
  stats::setNames(columns, if (length(columns) == 1) name else paste0(name, ".", names_or(columns, seq_along(columns))))
}

#' Does a first column hold row names, as `write.csv()` writes them and the usual readers name them?
#' @inheritParams plain_columns
#' @inheritParams read_table
#' @noRd
holds_row_names <- function(column, name, kept) {
  numbers <- as_numbers(column[!is_empty_cell(column)])
  grepl("^(X([.][0-9]+)?|V1|[.][.][.]1|Unnamed[:.][ .]0|)$", name) && !name %in% kept && length(numbers) > 0 &&
    !anyDuplicated(numbers) && isTRUE(all(numbers >= 0 & numbers == round(numbers)))
}

#' Which cells are empty?
#' @inheritParams plain_columns
#' @noRd
is_empty_cell <- function(column) {
  if (is.character(column)) is.na(column) | !nzchar(trimws(column)) else is.na(column) & !column %in% NaN
}

#' The numbers in a column, with `NA` for any cell that holds something else
#' @inheritParams plain_columns
#' @noRd
as_numbers <- function(column) {
  if (is.atomic(column)) suppressWarnings(as.double(column)) else rep(NA_real_, length(column))
}

#' The name under which a table has a column, which `read.csv()` may have changed; or `NA`
#' @param columns A list from `read_table()`.
#' @param name String.
#' @noRd
name_in <- function(columns, name) intersect(c(name, make.names(name)), names(columns))[1]

#' A column that a table must have
#' @inheritParams name_in
#' @inheritParams read_table
#' @param ... Strings, bullets for the error.
#' @noRd
needed_column <- function(columns, name, arg, ...) {
  own <- name_in(columns, name)
  if (is.na(own)) {
    fail("{.arg {arg}} has no column {.field {name}}.", x = "Its columns are {.field {names(columns)}}.", ...)
  }
  columns[[own]]
}

#' The ids of a table's rows: numbers if they all are, and otherwise text. Missing and repeated ones are refused
#' @inheritParams needed_column
#' @noRd
read_ids <- function(columns, name, arg, ...) {
  ids <- needed_column(columns, name, arg, ...)
  rows <- attr(columns, "rows") # nolint: object_usage_linter.
  for (i in which(is_empty_cell(ids))) {
    fail(
      "The column {.field {name}} of {.arg {arg}} is empty in row {rows[i]}, so that row matches no run.",
      i = "If the row holds totals or a comment, remove it."
    )
  }
  ids <- if (anyNA(as_numbers(ids))) trimws(as.character(ids)) else as_numbers(ids)
  for (i in which(duplicated(ids))) {
    fail(
      paste(
        "The column {.field {name}} of {.arg {arg}} has a duplicate:",
        "{format_id(ids[i])} is in rows {rows[ids == ids[i]]}."
      ),
      i = "If a run was repeated or a file was joined twice, keep one row for each run.",
      i = if (arg == "results") "If the rows are times, give each time a column of its own, as {.fn reshape} does."
    )
  }
  ids
}

#' An id or a cell as text
#' @param id A vector.
#' @noRd
format_id <- function(id) if (is.numeric(id)) sprintf("%.15g", id) else as.character(id)

#' The row of the results for each run, or `NA`. Unknown ids are refused, and so are missing ones unless `record`
#' @param wanted,given Vectors from `read_ids()`, for the runs in order and for the results.
#' @param by String, their column.
#' @param rows Integer vector, the original rows of the results.
#' @inheritParams evaluate_runs
#' @noRd
match_runs <- function(wanted, given, by, rows, record) {
  keys <- if (is.numeric(wanted)) as_numbers(given) else format_id(given)
  for (i in which(!keys %in% wanted)) {
    fail(
      "The column {.field {by}} of {.arg results} has the unknown id {.val {given[i]}} in row {rows[i]}.",
      i = "The results may belong to another design, count their runs from 0, or repeat their header."
    )
  }
  found <- match(wanted, keys)
  absent <- format_id(wanted[is.na(found)])
  if (length(absent) > 0 && !record) {
    fail(
      "The column {.field {by}} of {.arg results} is missing {length(absent)} run{?s}: {toString(absent, 60)}.",
      i = "Such runs may have failed, or not finished yet. To analyse the others, set {.code on_error = \"record\"}."
    )
  }
  found
}

#' Refuse an input in the results that differs from the design's by more than rounding to six digits
#' @param given,input Vectors, in the order of the runs.
#' @param name String.
#' @param ids A vector, the id of each run.
#' @param rows Integer vector, the original row of the results for each run.
#' @noRd
check_echo <- function(given, input, name, ids, rows) {
  numbers <- as_numbers(if (is.logical(input) && is.character(given)) logical_or_numbers(given) else given)
  wanted <- as_numbers(input)
  # The second term allows for a fixed number of decimals in a value near 0.
  allowed <- 2e-5 * abs(wanted) + 1e-3 * finite_or_zero(stats::sd(wanted))
  same <- abs(numbers - wanted) <= allowed | trimws(given) == trimws(input)
  for (i in which(!same %in% TRUE & !is_empty_cell(given))) {
    fail(
      "The column {.field {name}} of {.arg results} contradicts the design in row {rows[i]}.",
      x = paste(
        "For run {format_id(ids[i])} it has {.val {format_id(given[i])}}, and",
        "the design has {.val {format_id(input[i])}}."
      ),
      i = "The results may belong to another design, or their ids may be out of step with their rows.",
      i = "If the column is an output, rename it. If it was only rounded more coarsely than to six digits, remove it."
    )
  }
}

#' Text as numbers, where "TRUE" and "FALSE" count as 1 and 0
#' @param text Character vector.
#' @noRd
logical_or_numbers <- function(text) ifelse(is.na(as.logical(text)), as_numbers(text), as.logical(text))

#' An output as numbers, or `NULL` with a message if the column holds none
#'
#' A cell that is no number is refused, unless failures are recorded. A decimal comma always is, since its run is good.
#' @inheritParams plain_columns
#' @inheritParams check_echo
#' @inheritParams evaluate_runs
#' @noRd
read_output <- function(column, name, rows, record) {
  empty <- is_empty_cell(column)
  is_plain <- is.character(column) || is.numeric(column) || is.logical(column) || inherits(column, "difftime")
  numbers <- if (is.character(column)) logical_or_numbers(column) else if (is_plain) as.vector(column)
  commas <- is.character(column) & grepl("^ *[-+]?[0-9.]*,[0-9,.]+([eE][-+]?[0-9]+)? *$", column)
  is_error_code <- is.character(column) & grepl("^ *#[A-Z/0]+[!?]? *$", column)
  if (!is_plain || all(is.na(numbers)) && !any(commas, is_error_code, numbers %in% NaN)) {
    tell("The column {.field {name}} of {.arg results} is left out, since it holds no numbers.")
    return(NULL)
  }
  for (i in c(which(commas), if (!record) which(!is.finite(numbers)))) {
    fail(
      paste0(
        "The column {.field {name}} of {.arg results} ", if (empty[i]) "is empty or NA" else "has {.val {column[i]}}",
        " in row {rows[i]}, where it needs a finite number."
      ),
      i = if (commas[i]) "For a decimal comma, read the file with {.fn read.csv2}. Remove commas between thousands.",
      i = if (is_error_code[i]) "A spreadsheet writes this where a formula has failed.",
      i = if (!commas[i]) "If the run has failed, set {.code on_error = \"record\"} to analyse the others."
    )
  }
  numbers
}

#' The runs in some results, as in R/integrand-runs.R
#' @param columns A named list, the candidates for outputs in the order of the results.
#' @param reasons Character vector, their column `failure`; or `NULL`.
#' @inheritParams match_runs
#' @param found Integer vector from `match_runs()`.
#' @noRd
read_outputs <- function(columns, reasons, found, rows, record) {
  failure <- replace(as.character(reasons %||% rep(NA, length(rows))), is_empty_cell(reasons), NA)
  for (i in if (!record) which(!is.na(failure))) {
    fail(
      "The column {.field failure} of {.arg results} says that the run in row {rows[i]} failed: {failure[i]}",
      i = "To analyse the others, set {.code on_error = \"record\"}."
    )
  }
  outputs <- Filter(Negate(is.null), Map(read_output, columns, names(columns), MoreArgs = list(rows, record)))
  if (length(outputs) == 0) {
    fail("{.arg results} has no output.", i = "An output is a column of numbers that is not in the design.")
  }
  values <- do.call(cbind, outputs)
  if (!record) return(list(values = values[found, , drop = FALSE]))
  for (name in names(outputs)) {
    bad <- which(is.na(failure) & !is.finite(outputs[[name]]))
    cells <- ifelse(is_empty_cell(columns[[name]][bad]), "empty or NA", trimws(columns[[name]][bad]))
    failure[bad] <- sprintf("The column `%s` is %s.", name, cells)
  }
  finite_runs(values[found, , drop = FALSE], ifelse(is.na(found), missing_run, failure[found]))
}

missing_run <- "The run is missing from the results."
