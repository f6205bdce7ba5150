# The package's objects are plain lists, each with the version of its layout.

#' Mark a list as one of the package's objects
#' @param fields A named list.
#' @param class String.
#' @noRd
new_object <- function(fields, class) {
  fields$format <- latest_format(class)
  class(fields) <- class
  fields
}

#' The format in which objects of a class are written
#' @param class Character vector.
#' @noRd
latest_format <- function(class) if (any(class == "mc_estimate")) 3L else 1L

#' Refuse an object stored by a later release
#' @param x One of the package's objects.
#' @param arg String, the argument's name.
#' @noRd
check_format <- function(x, arg) {
  latest <- latest_format(class(x))
  if (!is.integer(x$format) || length(x$format) != 1 || x$format > latest) {
    fail(
      "{.arg {arg}} is in format {describe(x$format)}, and this release reads up to format {latest}.",
      i = "Update quasimc to open it."
    )
  }
  x
}
