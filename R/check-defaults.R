# Defaults for values and names that were not given.

#' `x`, or `y` if that is `NULL`
#' @param x,y Any R values.
#' @noRd
`%||%` <- function(x, y) if (is.null(x)) y else x

#' The names of a list or vector, with `others` filling in for missing ones
#' @param x A list or vector.
#' @param others Character vector, recycled.
#' @noRd
names_or <- function(x, others = "") {
  given <- names(x) %||% character(length(x))
  blank <- is.na(given) | !nzchar(given)
  replace(given, blank, rep_len(others, length(x))[blank])
}
