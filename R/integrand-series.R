# Models that return a time series: a matrix or a data frame with a column `time`, as the solvers of deSolve do. Each
# value of each other column is one output, named as in "I_t10" for the column `I` at time 10. The names alone carry the
# times, so they survive a CSV file. An integrand's field `plain_tables` is set if its times turn out to be outputs too.

series_pattern <- "^(.+)_t(-?[0-9.]+(e[-+]?[0-9]+)?)$"

#' Turn each time series among the values of one-point calls into a named vector
#' @param integrand A list from `new_integrand()`.
#' @param values A list of what a function returned at each point.
#' @noRd
flatten_series <- function(integrand, values) {
  if (!is.null(integrand$plain_tables)) return(values)
  expected <- integrand$outputs
  heading <- NULL
  for (i in which(lengths(lapply(values, dim)) == 2)) {
    table <- as_series(values[[i]])
    if (is.null(table)) next
    is_time <- colnames(table) == "time"
    own <- list(times = unname(table[, is_time]), series = colnames(table)[!is_time])
    flat <- as.vector(table[, !is_time])
    if (!identical(own, heading)) {
      heading <- own
      names <- paste0(rep(own$series, each = nrow(table)), "_t", sprintf("%.10g", own$times))
      # A solver that gives up returns the time that it reached, beside values that are not finite.
      if (length(expected) == length(names) && !setequal(expected, names) && all(is.finite(flat))) {
        restart_with(integrand, list(plain_tables = TRUE, outputs = NULL), varying_times_notice())
      }
      expected <- expected %||% names
    }
    values[[i]] <- stats::setNames(flat, names)
  }
  values
}

#' A time series as a numeric matrix, or `NULL` if a table is not one
#' @param table A matrix or a data frame.
#' @noRd
as_series <- function(table) {
  if (nrow(table) < 2 || ncol(table) < 2 || sum(colnames(table) == "time") != 1) return(NULL)
  table <- if (is.data.frame(table)) as.matrix(table) else unclass(table)
  if (is.numeric(table) && isFALSE(is.unsorted(table[, "time"], strictly = TRUE))) table
}

#' The notice that a model's times differ between runs
#' @noRd
varying_times_notice <- function() {
  new_notice(
    "The column {.field time} of the result of {.arg f} differs between runs, so it does not label the outputs.",
    i = "Every cell counts as an output, by its position. For a time series, return the same times in every run.",
    warn = TRUE
  )
}

#' Which constant outputs deserve a warning? A time series usually starts from fixed values
#' @param constant Logical vector, one for each output.
#' @param outputs Character vector of their names, or `NULL`.
#' @noRd
unexpected_constants <- function(constant, outputs) {
  if (all(constant) || is.null(outputs)) constant else constant & !grepl(series_pattern, outputs)
}
