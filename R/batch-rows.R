# Reading the arguments of a batch: its rows, their groups and limits, and which columns the function reads.

#' Check `each`; gives a named list of its columns
#' @param each The user's value, of any type.
#' @noRd
check_each <- function(each) {
  if (is.null(each)) return(list())
  if (is.matrix(each) && !is.null(colnames(each))) each <- as.data.frame(each)
  if (!is.list(each) || is.object(each) && !is.data.frame(each)) {
    fail_argument("each", "a data frame or a named list", each, i = "Name a parameter, as in {.code list(rate = 1:3)}.")
  }
  columns <- lapply(as.list(each), function(column) if (inherits(column, "POSIXlt")) as.POSIXct(column) else column)
  if (!all(nzchar(names_or(columns)))) fail("Every element of {.arg each} must have the name of an argument.")
  sizes <- vapply(columns, NROW, 0)
  odd <- which(sizes != sizes[1])[1]
  if (!is.na(odd)) {
    fail(
      "The columns of {.arg each} must be equally long.",
      x = "{.field {names(sizes)[1]}} has {sizes[1]} value{?s}, and {.field {names(sizes)[odd]}} has {sizes[odd]}.",
      i = "Pass a value that is the same for all integrals as a named argument, outside {.arg each}."
    )
  }
  columns
}

#' Build the rows of a batch
#'
#' `count` is the number of integrals, and `owner` has the integral of each row. `members` lists the rows of each
#' integral in turn, and `starts` has the number that come before each. `labels` names the groups, and is `NULL` without
#' `by`.
#' @param columns A list from `check_each()`.
#' @param by The user's value, of any type.
#' @param size A number, the rows that there are if there is no column.
#' @noRd
new_batch_rows <- function(columns, by, size) {
  if (length(columns) > 0) size <- NROW(columns[[1]])
  if (is.null(by)) {
    return(list(count = size, owner = seq_len(size), members = seq_len(size), starts = 0:size, labels = NULL))
  }
  by <- check_by(by, columns, size)
  groups <- unique(by)
  owner <- match(by, groups)
  list(
    count = length(groups), owner = owner, members = order(owner),
    starts = c(0L, cumsum(tabulate(owner, length(groups)))), labels = group_labels(groups)
  )
}

#' Check `by`; gives a vector with the group of each row
#' @inheritParams new_batch_rows
#' @noRd
check_by <- function(by, columns, size) {
  if (length(columns) == 0) fail("{.arg by} groups the rows of {.arg each}, which has no columns.")
  if (is_string(by) && by %in% names(columns)) by <- columns[[by]]
  if (is_string(by) && size != 1) fail("{.arg each} has no column {.field {by}}.", suggest(by, names(columns)))
  if (!is.atomic(by) || !is.null(dim(by)) || length(by) != size) {
    fail_argument(
      "by", sprintf("the name of a column, or a vector of length %.0f", size), by,
      i = "To group by several columns, use {.fn interaction}."
    )
  }
  by
}

#' The names of some groups. Whole numbers are written in full, where `as.character()` would give "1e+05"
#' @param groups A vector.
#' @noRd
group_labels <- function(groups) {
  is_whole <- is.double(groups) && !is.object(groups) && isTRUE(all(groups == round(groups) & abs(groups) < 2^53))
  if (is_whole) sprintf("%.0f", groups) else as.character(groups)
}

#' Check `lower` or `upper`; gives a numeric vector with a limit for each integral
#'
#' With groups, there may also be a limit for each row, if it is the same throughout each group.
#' @param limit The user's value, of any type.
#' @param arg String, the argument's name.
#' @param rows A list from `new_batch_rows()`.
#' @noRd
check_limit <- function(limit, arg, rows) {
  if (!is.numeric(limit) && !(is.logical(limit) && all(is.na(limit)))) fail_argument(arg, "a numeric vector", limit)
  limit <- as.double(limit)
  if (length(limit) %in% c(1, rows$count)) return(rep_len(limit, rows$count))
  first <- limit[rows$members[rows$starts[seq_len(rows$count)] + 1]]
  if (identical(first[rows$owner], limit)) return(first)
  fail(
    "{.arg {arg}} must have one value, or one for each of the {rows$count} integral{?s}, not {length(limit)}.",
    i = if (length(limit) == length(rows$owner)) "A limit for each row must be the same throughout each group."
  )
}

#' Which integrals have `NA` in a column that the function reads, or for their group?
#' @param columns A named list of the columns that are read.
#' @inheritParams check_limit
#' @noRd
has_missing_values <- function(columns, rows) {
  missing <- is.na(rows$labels %||% logical(rows$count))
  for (column in columns) {
    if (!anyNA(column)) next
    own <- if (is.null(dim(column))) is.na(column) else rowSums(is.na(column)) > 0
    missing[rows$owner[own]] <- TRUE
  }
  missing
}

#' Read the function of a batch. A formula gets an argument for each column that it uses
#' @param f The user's value, of any type.
#' @param layout A list from `new_layout()`.
#' @inheritParams new_batch_rows
#' @noRd
batch_function <- function(f, layout, columns) {
  check_given(f, "f")
  fun <- as_function(f, "f", layout)
  if (!inherits(f, "formula")) return(fun)
  used <- setdiff(intersect(all.vars(f), names(columns)), names(formals(fun)))
  formals(fun) <- c(formals(fun), stats::setNames(rep(as.list(formals(identity)), length(used)), used))
  fun
}

#' The columns that a function reads, in a named list
#'
#' Its variables are the arguments that are named after margins, or else its first. Any other may have a column.
#' @inheritParams new_integrand
#' @inheritParams new_batch_rows
#' @noRd
columns_read <- function(fun, args, layout, columns) {
  theirs <- setdiff(names(formals_of(fun)), "...")
  twice <- intersect(intersect(names(args), names(columns)), theirs)
  if (length(twice) > 0) fail("{.arg {twice}} is given both as a column of {.arg each} and as an argument.")
  theirs <- setdiff(theirs, names(args))
  margins <- intersect(theirs, c(layout$names, names(layout$vectors)))
  both <- intersect(margins, names(columns))
  if (length(both) > 0) fail("{.arg {both}} is both a variable of the law and a column of {.arg each}: rename one.")
  variables <- if (length(margins) > 0) margins else theirs[1]
  read <- intersect(setdiff(theirs, variables), names(columns))
  if (sum(names(columns) %in% read) > length(read)) fail("The columns of {.arg each} must have distinct names.")
  free <- free_arguments(fun, c(args, columns[read]))
  by_position <- length(margins) == 0 && length(free) == layout$d && identical(free, theirs[seq_along(free)])
  unset <- setdiff(free, variables)
  if (length(unset) > 0 && !by_position) fail_unset(unset, variables, names(columns))
  columns[read]
}

#' Refuse a function that has an argument with no column and no default
#' @param unset,variables,names Character vectors: those arguments, the variables of integration, and the columns.
#' @noRd
fail_unset <- function(unset, variables, names) {
  fail(
    "The argument{?s} {.arg {unset}} of {.arg f} {?has/have} no column in {.arg each}, and no default.",
    i = "{.arg f} is integrated over {.arg {variables}}. The variable of integration must be its first argument.",
    suggest(unset[1], setdiff(names, variables))
  )
}

#' The arguments that one row gives to the function, in a named list. An element of a list column is passed as it is
#' @inheritParams has_missing_values
#' @param row A whole number.
#' @noRd
row_arguments <- function(columns, row) {
  lapply(columns, function(own) if (is.list(own) && is.null(dim(own))) own[[row]] else take_rows(own, row))
}

#' A row and its arguments, as text
#' @inheritParams row_arguments
#' @noRd
describe_batch_row <- function(columns, row) {
  shown <- vapply(row_arguments(columns, row), function(value) {
    if (is.object(value) && is.atomic(value) && length(value) == 1) format(value) else describe(value)
  }, "")
  paste0("row ", format_count(row), if (length(shown) > 0) paste(", where", toString(paste(names(shown), "=", shown))))
}
