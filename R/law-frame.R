# A law's values as a data frame.

#' The names of a law's variables, made up where it has none
#' @param law A `quasimc_law`.
#' @noRd
column_names <- function(law) law$names %||% if (law$variables == 1) "x" else paste0("x", seq_len(law$variables))

#' Which variables are counts, or were given as integers?
#' @param law A law or a conditional margin.
#' @noRd
whole_variables <- function(law) {
  switch(law$kind,
    joint = unlist(lapply(law$margins, whole_variables), use.names = FALSE),
    mixture = Reduce(`&`, lapply(law$laws, whole_variables)),
    truncated = whole_variables(law$law),
    law[["whole"]] %||% rep(law$kind != "discrete" && is_counting(law), law$variables)
  )
}

#' Convert a law's values to a data frame. Counts become integers, unless they are too large
#' @param law A `quasimc_law`.
#' @param x The value of `law_map()`.
#' @noRd
law_frame <- function(law, x) {
  columns <- Map(function(column, whole) {
    fits <- whole && is.double(column) && all(column == round(column) & abs(column) <= .Machine$integer.max)
    if (fits) as.integer(column) else unname(column)
  }, as_columns(x), whole_variables(law))
  names(columns) <- column_names(law)
  new_frame(columns)
}
