# `mc_sensitivity()` on runs that exist already.

#' Is the argument `f` of `mc_sensitivity()` a set of runs, or a formula for some?
#' @param f The value given.
#' @noRd
is_given_data <- function(f) is.data.frame(f) || inherits(f, "formula") && length(f) == 3

#' The indices of existing runs
#' @param f A data frame or a formula.
#' @param data The user's data frame, or `NULL`.
#' @param level A number.
#' @inheritParams evaluate_runs
#' @noRd
indices_from_data <- function(f, data, level, record) {
  started <- now()
  given <- if (is.data.frame(f)) runs_of_propagation(f, data) else runs_of_formula(f, data, record)
  inputs <- Map(as_given_input, given$inputs, names(given$inputs))
  values <- given$values
  if (nrow(values) < 10) fail("Indices need at least 10 good runs, and there are {nrow(values)}.")
  check_estimates(ncol(values), 2 * length(inputs), "indices", most_indices)
  step <- given_data_step(inputs, values)
  labels <- data.frame(input = rep(names(inputs), 2), index = rep(c("first", "prcc"), each = length(inputs)))
  outputs <- colnames(values)
  step$names <- trimws(paste(rep(if (length(outputs) > 1) outputs, each = nrow(labels)), do.call(paste, labels)))
  lacking <- is.na(matrix(step$estimate, ncol = length(outputs))[labels$index == "prcc", !step$constant, drop = FALSE])
  note <- if (any(lacking)) {
    paste(
      "A partial rank correlation is NA for unordered labels, for an input that",
      "the others determine, and for too few runs."
    )
  }
  about <- new_about("existing data", unit = "runs", notes = note, fields = given$fields)
  x <- new_estimate(list(step), level, if (any(step$heavy)) FALSE else NA, about, now() - started)
  warn_of_given_data(step, outputs)
  if (!is.data.frame(f) && is.null(design_of(data))) warn_of_failures(x[["failures"]])
  new_sensitivity(x, labels, outputs, step$constant)
}

#' The good runs of a propagation: a list of the `inputs`, the outputs' `values`, and any `fields` on failures
#' @param runs The user's data frame.
#' @inheritParams indices_from_data
#' @noRd
runs_of_propagation <- function(runs, data) {
  if (is.null(design_of(runs)) || !is.null(data)) {
    fail(
      "A data frame does not say which of its columns are outputs.",
      i = "Name them in a formula, as in {.code mc_sensitivity(cost ~ ., runs)}."
    )
  }
  inputs <- input_columns(runs)
  if (length(inputs) == 0) fail("This data frame has no input left.")
  estimate <- design_of(runs)$estimate
  fields <- if (!is.null(estimate[["failures"]])) unclass(estimate)["failures"]
  list(inputs = inputs, values = do.call(cbind, output_columns(runs)) + 0, fields = fields)
}

#' The same for the variables of a formula. In a propagation, its dot stands for the inputs
#' @param formula A formula with two sides.
#' @inheritParams indices_from_data
#' @noRd
runs_of_formula <- function(formula, data, record) {
  if (!is.data.frame(data)) fail_argument("law", "a data frame of runs, since `f` is a formula with two sides", data)
  design <- design_of(data)
  table <- as.data.frame(data)
  for_dot <- if (is.null(design)) table else table[names(table) %in% c(names(design$inputs), all.vars(formula))]
  terms <- guard(stats::terms(formula, data = for_dot), "Reading the formula")
  labels <- attr(terms, "term.labels")
  if (length(labels) == 0 || any(attr(terms, "order") > 1)) {
    fail("The right side of the formula must list the inputs, as in {.code cost ~ a + b} or {.code cost ~ .}.")
  }
  frame <- guard(stats::model.frame(terms, table, na.action = stats::na.pass), "Reading the formula")
  inputs <- as.list(frame)[match(labels, rownames(attr(terms, "factors")))]
  values <- response_matrix(frame[[1]], names(frame)[1])
  failure <- design$failure
  failure <- if (is.null(failure)) rep(NA_character_, nrow(table)) else as.character(table[["failure"]] %||% failure)
  columns <- c(as_columns(values), inputs)
  for (j in seq_along(columns)) failure <- note_missing(failure, columns[[j]], names(columns)[j], record)
  good <- is.na(failure)
  known <- Filter(function(x) !anyNA(x), inputs)
  list(
    inputs = lapply(inputs, `[`, good), values = values[good, , drop = FALSE],
    fields = failure_fields(
      count_reasons(failure), length(good), if (length(known) > 0) failure_predictors(known, !good)
    )
  )
}

#' The left side of a formula as a numeric matrix with a name for each column
#' @param response Its value.
#' @param name String, its text.
#' @noRd
response_matrix <- function(response, name) {
  if (!is.numeric(response) && !is.logical(response)) {
    text <- as.character(response)
    row <- which(is.na(as_numbers(text)) & !is.na(text))[1]
    fail(
      "The output {.field {name}} must hold numbers, not {describe(response)}.",
      x = if (!is.na(row)) "Row {row} has {.val {text[row]}}."
    )
  }
  values <- as.matrix(response) + 0
  dimnames(values) <- list(NULL, if (ncol(values) == 1) name else output_names(colnames(values), ncol(values)))
  values
}

#' Add the rows in which a column is missing or infinite to the reasons of failure, or refuse them
#' @param failure Character vector.
#' @param column A vector.
#' @param name String.
#' @inheritParams evaluate_runs
#' @noRd
note_missing <- function(failure, column, name, record) {
  if (!is.atomic(column) || !is.null(dim(column))) fail("The input {.field {name}} must be one plain column.")
  bad <- which(is.na(failure) & (is.na(column) | is.infinite(column)))
  if (length(bad) > 0 && !record) {
    fail(
      "The column {.field {name}} is {column[bad[1]]} in row {bad[1]}.",
      i = "To leave out such rows, set {.code on_error = \"record\"}."
    )
  }
  failure[bad] <- sprintf("The column `%s` is %s.", name, as.character(column[bad]))
  failure
}

#' An input as numbers or as a factor. Labels that hardly repeat cannot show an effect
#' @param x A vector.
#' @param name String.
#' @noRd
as_given_input <- function(x, name) {
  if (!is.character(x) && !is.factor(x)) return(as.double(x))
  x <- if (is.factor(x)) droplevels(x) else factor(x, sort(unique(x), method = "radix"))
  if (nlevels(x) > length(x) / 2) {
    fail(
      "The input {.field {name}} has {nlevels(x)} different labels in {length(x)} rows.",
      i = "If it holds numbers as text, convert it. If it names the runs, leave it out, as in {.code y ~ . - {name}}."
    )
  }
  x
}

#' Warn of constant outputs, and of those that a few values dominate
#' @param step A list from `given_data_step()`.
#' @param outputs Character vector.
#' @noRd
warn_of_given_data <- function(step, outputs) {
  flat <- unexpected_constants(step$constant, outputs)
  if (any(flat)) {
    caution(
      "There is no variance to split in {toString(outputs[flat], 60)}, so the indices of a constant output are NA.",
      class = "quasimc_unseen"
    )
  }
  heavy <- matrix(step$heavy, ncol = length(outputs))[1, ]
  if (any(heavy)) {
    caution(
      paste(
        "A few extreme values dominate the variance of {toString(outputs[heavy], 60)},",
        "so first-order indices are not reliable."
      ),
      i = "Analyse its logarithm, or use the partial rank correlations.", class = "quasimc_heavy_tail"
    )
  }
}
