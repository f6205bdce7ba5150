# The result of `mc_propagate()`: a data frame whose attribute "design" has the `estimate` that can be resumed, the
# `replicate` of each row, the columns of the `inputs`, and if failures were recorded the column `failure`.

#' Build an `mc_propagation` from the finished runs
#' @param inputs A data frame.
#' @param runs A list of the outputs' `values`, each row's `replicate`, and any `failure`.
#' @param estimate An `mc_estimate` of the outputs' means.
#' @noRd
new_propagation <- function(inputs, runs, estimate) {
  inputs <- as.list(inputs)
  outputs <- lapply(as_columns(runs$values), unname)
  names(outputs) <- names(in_parts(estimate)$estimate) %||% "f"
  # R copies an input's name to a value computed from it. The user did not mean that as the output's name.
  carried <- length(outputs) == 1 && names(outputs) %in% names(inputs)
  if (carried && !is_written(names(outputs), code_text(estimate$work$job$integral$integrand))) names(outputs) <- "f"
  columns <- c(inputs, outputs)
  names(columns) <- make.unique(names(columns))
  design <- list(estimate = estimate, replicate = runs$replicate, inputs = inputs)
  if (!is.null(runs$failure)) {
    columns <- with_failure_column(columns, runs$failure)
    design$failure <- runs$failure
    names(design$inputs) <- names(columns)[seq_along(inputs)]
  }
  design <- new_object(design, "quasimc_runs")
  structure(new_frame(columns), design = design, class = c("mc_propagation", "data.frame"))
}

#' Add the column `failure`, and rename any input or output that has its name
#' @param columns A named list.
#' @param failure Character vector.
#' @noRd
with_failure_column <- function(columns, failure) {
  names <- make.unique(c("failure", names(columns)))[-1]
  for (name in setdiff(names, names(columns))) {
    tell("The column {.field failure} holds the reasons of failed runs, so the model's own is named {.field {name}}.")
  }
  c(stats::setNames(columns, names), list(failure = failure))
}

#' Which rows of a propagation are runs that have succeeded?
#' @param x An `mc_propagation`.
#' @noRd
good_rows <- function(x) {
  recorded <- design_of(x)$failure
  if (is.null(recorded)) rep(TRUE, nrow(x)) else is.na(x[["failure"]] %||% recorded)
}

#' A propagation's inputs in its good runs, in a list
#' @inheritParams good_rows
#' @noRd
input_columns <- function(x) lapply(as.list(x)[names(x) %in% names(design_of(x)$inputs)], `[`, good_rows(x))

#' The estimate that a propagation holds, or any other value as it is
#' @param x Any R value.
#' @noRd
held_estimate <- function(x) if (is.data.frame(x) && !is.null(design_of(x))) design_of(x)$estimate else x

#' The "design" attribute of a propagation, with its estimate in the latest format; or `NULL`
#' @inheritParams held_estimate
#' @noRd
design_of <- function(x) {
  design <- attr(x, "design")
  if (!inherits(design, "quasimc_runs")) return(NULL)
  design$estimate <- as_estimate(check_format(design, "x")$estimate, "x")
  design
}

#' Are a propagation's rows still those of its design, in their order?
#' @param x An `mc_propagation`.
#' @noRd
is_intact <- function(x) {
  inputs <- design_of(x)$inputs
  kept <- intersect(names(inputs), names(x))
  length(kept) > 0 && identical(as.list(x)[kept], inputs[kept])
}

#' A propagation's outputs, and any numeric columns that the user has added, in its good runs; a list
#' @inheritParams is_intact
#' @noRd
output_columns <- function(x) {
  design <- design_of(x)
  columns <- as.list(x)[!names(x) %in% c(names(design$inputs), if (!is.null(design$failure)) "failure")]
  numbers <- vapply(columns, function(column) (is.numeric(column) || is.logical(column)) && is.null(dim(column)), NA)
  for (name in names(columns)[!numbers]) tell_of_left_column(columns[[name]], name)
  columns <- columns[numbers]
  if (length(columns) == 0) fail("This data frame has no output left.")
  good <- good_rows(x)
  for (j in seq_along(columns)) check_numbers(replace(columns[[j]] + 0, !good, 0), names(columns)[j])
  if (all(good)) columns else lapply(columns, `[`, good)
}

#' Say that a column is left out. Numbers that are held as text were probably meant as an output, so they get a warning
#' @param column A column of a data frame.
#' @param name String, its name.
#' @noRd
tell_of_left_column <- function(column, name) {
  text <- if (is.character(column) || is.factor(column)) as.character(column)
  reads <- function(text) !is.na(suppressWarnings(as.double(text)))
  if (!any(reads(sub(",", ".", text, fixed = TRUE)))) {
    return(tell("The column {.field {name}} is left out, since it is not a plain vector of numbers."))
  }
  row <- which(!reads(text))[1]
  caution(
    "The column {.field {name}} is left out, since it holds text and not numbers.",
    x = if (!is.na(row)) "Row {row} has {describe(text[row])}, which R cannot read as a number.",
    i = "Correct any values that are not numbers, and convert the column with {.code as.numeric(as.character(x))}."
  )
}

#' The means of some columns as a step, with standard errors from the replicates of their rows
#' @param values Numeric matrix.
#' @param replicate Numeric vector, that of each row.
#' @noRd
step_of_columns <- function(values, replicate) {
  means <- unname(colMeans(values))
  sizes <- c(rowsum(rep(1, nrow(values)), replicate))
  totals <- rowsum(values - rep(means, each = nrow(values)), replicate)
  residuals <- do.call(rbind, lapply(as_columns(unname(totals)), replicate_residuals, sizes)) / nrow(values)
  found <- floored_error(row_norms(residuals), extremes_of(values), sizes)
  df <- length(sizes) - 1
  new_step(
    means, nrow(values) + 0, if (df > 0) found$std_error else NA * means,
    df = df, names = colnames(values), heavy = found$heavy
  )
}

#' @export
`[.mc_propagation` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  attr(part, "design") <- attr(x, "design")
  if (is_intact(part) && !all(names(part) %in% names(design_of(x)$inputs))) part else as.data.frame(part)
}

#' @export
as.data.frame.mc_propagation <- function(x, ...) as.data.frame(structure(x, design = NULL, class = "data.frame"), ...)

#' @export
print.mc_propagation <- function(x, ..., n = 10) {
  if (is_intact(x)) cat("<mc_propagation> ", describe_sample(design_of(x)$estimate), "\n", sep = "")
  # A time series can have thousands of columns.
  shown <- if (ncol(x) > 100) seq_len(min(length(design_of(x)$inputs) + 3, 100)) else seq_along(x)
  print(utils::head(as.data.frame(x)[shown], n), ...)
  if (nrow(x) > n) cat("... and ", format_count(nrow(x) - n), " more rows\n", sep = "")
  if (ncol(x) > length(shown)) cat("... and ", format_count(ncol(x) - length(shown)), " more columns\n", sep = "")
  if (is_intact(x)) writeLines(strwrap(failure_notes(design_of(x)$estimate[["failures"]])))
  invisible(x)
}

#' @rdname mc_propagate
#' @export
summary.mc_propagation <- function(object, probs = c(0.05, 0.5, 0.95), level = 0.95, ...) {
  check_no_dots(...)
  probs <- check_probs(probs)
  level <- check_level(level)
  if (!is_intact(object)) {
    fail(
      "The rows or the inputs of {.arg object} have changed, so its design gives no intervals.",
      i = "Summarise {.code as.data.frame(object)}, or add a column to the whole result in place of taking rows."
    )
  }
  design <- design_of(object)
  columns <- output_columns(object)
  replicate <- design$replicate[good_rows(object)]
  means <- step_of_columns(do.call(cbind, columns) + 0, replicate)
  sizes <- tabulate(replicate)
  quantiles <- pooled_step(unlist(lapply(columns, function(column) {
    pooled_estimates(pool_of(column, replicate, length(sizes)), whole_line, probs, sizes)
  }), FALSE), sizes)
  ends <- unname(rbind(interval_ends(means, level), interval_ends(quantiles, level)))
  shares <- which(vapply(columns, function(column) all(column %in% 0:1), NA))
  ends[shares, ] <- pmin(pmax(ends[shares, ], 0), 1)
  output <- c(seq_along(columns), rep(seq_along(columns), each = length(probs)))
  table <- data.frame(
    output = names(columns)[output],
    statistic = c(rep("mean", length(columns)), rep(percent_names(probs), length(columns))),
    estimate = c(means$estimate, quantiles$estimate), lower = ends[, 1], upper = ends[, 2]
  )[order(output), ]
  job <- design$estimate$work$job
  notes <- c(
    too_few_for(needed_for(probs, FALSE), probs, length(replicate), TRUE),
    rare_note(job$plan$rarest %||% rarest_outcome(job$integral$domain$law), length(replicate), warn = TRUE),
    propagation_notes(design, columns, means)
  )
  structure(
    table,
    row.names = seq_along(output), level = level, heading = describe_sample(design$estimate), notes = notes,
    failures = design$estimate[["failures"]], class = c("summary_mc_propagation", "data.frame")
  )
}

#' @rdname mc_propagate
#' @export
tidy.mc_propagation <- function(x, ...) {
  tell_of_failures(x)
  stats::setNames(data.frame(as.list(summary(x, ...))), c("output", "term", "estimate", "conf.low", "conf.high"))
}

#' @rdname mc_propagate
#' @export
quantile.mc_propagation <- function(x, probs = seq(0, 1, 0.25), type = 1, ...) {
  type <- check_whole(type, "type", 1, 9)
  check_elements(check_numbers(probs, "probs"), probs >= 0 & probs <= 1, "probs", "between 0 and 1")
  quantiles <- lapply(output_columns(x), function(column) stats::quantile(column + 0, probs, type = type, ...))
  tell_of_failures(x)
  if (length(quantiles) == 1) quantiles[[1]] else do.call(cbind, quantiles)
}

#' Say that a result leaves out the failed runs of a propagation, where it has no room for notes
#' @inheritParams good_rows
#' @noRd
tell_of_failures <- function(x) {
  failed <- !good_rows(x)
  if (any(failed)) tell("This leaves out the {format_share(mean(failed))} of the runs that failed.")
}

#' Tell the user which added columns were lost when a propagation was resumed
#' @param before Any R value, which was resumed.
#' @param after The result.
#' @noRd
tell_of_lost_columns <- function(before, after) {
  if (!is.data.frame(before) || !is_intact(before)) return(invisible())
  lost <- setdiff(names(before), names(after))
  if (length(lost) > 0) tell("The result has the model's own columns alone, not {.val {lost}}.")
}

#' The caveats that a summary prints, as sentences
#' @param design A list from `design_of()`.
#' @param columns A list from `output_columns()`.
#' @param means A list from `step_of_columns()`.
#' @noRd
propagation_notes <- function(design, columns, means) {
  estimate <- design$estimate
  named <- function(which) toString(names(columns)[which], 60)
  constant <- vapply(columns, function(column) all(column == column[1]), NA)
  c(
    if (estimate$n_eval < estimate$work$goal$n) "The runs were cut short, so they need not represent the law.",
    if (any(means$heavy)) {
      paste0("A few extreme values dominate the mean of ", named(means$heavy), ": do not trust its interval.")
    },
    if (any(constant)) paste0("These never varied, but a rare event could change them: ", named(constant), "."),
    if (means$df < 1) "There are no intervals: they need replicates of randomised points.",
    if (means$df >= 1) estimate$about$notes,
    units_note(estimate), failure_notes(estimate[["failures"]])
  )
}

#' @export
print.summary_mc_propagation <- function(x, ...) {
  figures <- c("estimate", "lower", "upper")
  if (is.null(attr(x, "level")) || !all(c("output", "statistic", figures) %in% names(x))) return(NextMethod())
  cat("<mc_propagation> ", attr(x, "heading"), "\n", sep = "")
  error <- pmax(finite_or_zero(x$upper - x$estimate), finite_or_zero(x$estimate - x$lower)) / 2
  shown <- format_to_error(as.data.frame(x)[figures], error * (error > 1e-12 * abs(x$estimate)))
  table <- data.frame(output = x$output, statistic = x$statistic, estimate = shown[, 1])
  if (!all(is.na(x$lower))) table[[interval_heading(attr(x, "level"))]] <- sprintf("[%s, %s]", shown[, 2], shown[, 3])
  # Of a long time series, only the start is shown.
  rows <- if (nrow(table) > 400) 20 else nrow(table)
  print(utils::head(table, rows), row.names = FALSE)
  if (rows < nrow(table)) {
    cat("... and ", format_count(nrow(table) - rows), " more rows, in as.data.frame()\n", sep = "")
  }
  writeLines(strwrap(attr(x, "notes")))
  invisible(x)
}
