#' Measure how uniformly points fill the unit cube
#'
#' @description
#' A discrepancy compares the share of the points in a box with the volume of that box, for many boxes. The smaller it
#' is, the better the points are spread. Compare only discrepancies of the same type.
#'
#' ```r
#' discrepancy(points_random(256, 2), "star")
#' discrepancy(points_sobol(256, 2), "star")
#' ```
#'
#' @details
#' | `type` | The boxes | The differences are combined by |
#' |---|---|---|
#' | `"star"` | Those with a corner at the origin | Their maximum |
#' | `"l2star"` | The same | Their root mean square |
#' | `"centered"` | Those that reach to the nearest corner of the cube | Their root mean square |
#' | `"wraparound"` | All boxes, including those that wrap round the cube | Their root mean square |
#' | `"mixture"` | A blend of the last two | Their root mean square |
#'
#' SciPy gives the squares of the last three.
#'
#' The star discrepancy is exact, and looks at about `choose(n + d, d)` boxes. That allows about 300,000 points in two
#' dimensions, 6000 in three, 900 in four and 30 in ten. The other types take a time in proportion to \eqn{n^2 d}, which
#' may be up to 1e13.
#'
#' @param x Numeric matrix or data frame with a row for each point and at most 600 columns, or a
#'   numeric vector for one coordinate. Values lie in \[0, 1\].
#' @param type String: `"star"`, `"l2star"`, `"centered"`, `"wraparound"` or `"mixture"`.
#' @return A number.
#' @references Hickernell (1998). A generalized discrepancy and quadrature error bound.
#' @family points
#' @examples
#' discrepancy(points_van_der_corput(7, scramble = FALSE, skip = 1), "star")
#' discrepancy(points_random(256, 4, seed = 1))
#' discrepancy(points_sobol(256, 4, seed = 1))
#' @export
discrepancy <- function(x, type = "centered") {
  x <- check_unit_points(x, "x")
  type <- check_choice(type, "type", c("star", "l2star", "centered", "wraparound", "mixture"))
  n <- nrow(x)
  d <- ncol(x)
  if (d > 600) fail("{.arg x} has {d} columns, and the limit is 600: the terms would overflow.")
  work <- if (type == "star") choose(n + d, d) + 60 * choose(n + d - 1, d - 1) else n^2 * d / 200
  if (work > 5e10) {
    fail(
      "The {type} discrepancy of {format_count(n)} points in {d} dimension{?s} is beyond the size limit.",
      i = if (type == "star") "Use fewer points, or an L2 kind such as {.val l2star}." else "Use fewer points."
    )
  }
  use_runtime()
  cpp_discrepancy(x, type)
}

#' Read points as a numeric matrix
#' @param x The value given.
#' @param arg String, the argument's name.
#' @noRd
check_point_matrix <- function(x, arg) {
  check_given(x, arg)
  if (is.data.frame(x)) {
    for (name in names(x)[!vapply(x, is.numeric, NA)]) fail_argument(paste0(arg, "$", name), "numeric", x[[name]])
  } else if (!is.numeric(x) || length(dim(x)) > 2) {
    fail_argument(arg, "a numeric matrix, data frame or vector", x)
  }
  if (NROW(x) == 0 || NCOL(x) == 0) fail("{.arg {arg}} must have at least one point and one coordinate.")
  check_numbers(as.matrix(x), arg)
}

check_unit_points <- function(x, arg) {
  x <- check_point_matrix(x, arg)
  check_elements(x, x >= 0 & x <= 1, arg, "between 0 and 1")
}
