# Finding out whether a function is written for a block of points or for one at a time. A function
# of the second kind can return the right length on a block, so values are compared, not shapes.

#' A few points of the unit cube, two of them near its corners
#'
#' A stray `min()` or `max()` often shows only at the ends of the range.
#' @param d A number.
#' @noRd
probe_points <- function(d) {
  n <- if (d == 7) 11 else 7
  u <- cpp_points(list(kind = "latin", midpoints = FALSE), whole_segments(n), d, 1, list())
  u[2, ] <- u[2, ] * 2^-20
  u[5, ] <- 1 - u[5, ] * 2^-20
  u
}

#' Set the mode of a callee
#' @param callee A list from `new_callee()`.
#' @param x A block of a few points. It is not evaluated if `vectorised` is given.
#' @param vectorised `TRUE`, `FALSE`, or `NA` to find out.
#' @noRd
probe <- function(callee, x, vectorised = NA) {
  if (!is.na(vectorised)) return(with_mode(callee, if (vectorised) "matrix" else "point"))
  force(x)
  with_stream(find_mode(callee, x), 0)
}

#' The probe itself
#' @inheritParams probe
#' @noRd
find_mode <- function(callee, x) {
  block <- try_block(callee, x)
  if (is.null(block)) return(pointwise_or_fail(callee, x))
  singly <- with_mode(callee, if (block$callee$mode == "vector") "point" else "row")
  if (isTRUE(block$callee$draws)) {
    mode <- drawing_mode(block$callee, singly, x)
    if (!is.null(mode)) return(with_mode(block$callee, mode))
  }
  if (agree(block$values, try_values(singly, x))) return(block$callee)
  # A function of blocks may fail on one row, where R drops a dimension.
  points <- try_values(with_mode(callee, "point"), x)
  halves <- try_halves(block$callee, x)
  if (agree(block$values, points) || agree(block$values, halves)) return(c(block$callee, needs_rows = TRUE))
  if (is.null(points)) fail_entangled(callee)
  with_mode(callee, "point")
}

#' The mode of a function that draws random numbers, where their count tells it; or `NULL`
#'
#' Values alone cannot: one draw of a die for the whole block may match one for each point, and two
#' draws for each point come in another order when the points come together.
#' @param callee,singly Lists from `new_callee()`, for a block and for one point at a time.
#' @param x A block of points.
#' @noRd
drawing_mode <- function(callee, singly, x) {
  drawn <- function(callee, x) {
    with_stream(seed = 0, if (!is.null(attempt(call_raw(callee, x)))) globalenv()$.Random.seed)
  }
  together <- drawn(callee, x)
  if (identical(together, drawn(singly, take_rows(x, 1)))) return(singly$mode)
  if (!identical(together, drawn(singly, x))) return(NULL)
  values <- try_values(callee, x)
  unmoved <- function(i) {
    alike <- try_values(callee, take_rows(x, rep(i, NROW(x))))
    identical(dim(alike), dim(values)) && agree(values[i, , drop = FALSE], alike[i, , drop = FALSE])
  }
  if (all(vapply(seq_len(NROW(x)), unmoved, NA))) callee$mode
}

#' The mode of a function that cannot take a block. If it takes no point either, its error is raised
#' @inheritParams probe
#' @noRd
pointwise_or_fail <- function(callee, x) {
  for (mode in c("point", "row")) {
    for (i in 1:3) if (!is.null(try_values(with_mode(callee, mode), take_rows(x, i)))) return(with_mode(callee, mode))
  }
  evaluate(callee, x)
  callee
}

#' A callee in another mode
#' @param callee A list from `new_callee()`.
#' @param mode String.
#' @noRd
with_mode <- function(callee, mode) `[[<-`(callee, "mode", mode)

#' Trial calls, each from the same state of R's generator; `NULL` on any failure
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @noRd
try_values <- function(callee, x) {
  as_values(attempt(with_stream(call_raw(callee, x), 0)), NROW(x), is_pointwise(callee))
}

try_halves <- function(callee, x) {
  # Every row moves by one place, which shows a constant that is recycled along the rows.
  last <- NROW(x)
  attempt(with_stream(seed = 0, rbind(
    evaluate(callee, take_rows(x, c(last, 1:2)), FALSE), evaluate(callee, take_rows(x, 3:(last - 1)), FALSE)
  )[c(2:last, 1), , drop = FALSE]))
}

#' Try the whole block; gives the callee that worked and its values, or `NULL`
#'
#' One coordinate goes as a plain vector if a matrix fails, or costs the outputs their names, as in
#' `cbind(a = x, b = x^2)`.
#' @param callee A list from `new_callee()`.
#' @param x A block of points.
#' @noRd
try_block <- function(callee, x) {
  before <- globalenv()$.Random.seed
  values <- as_values(attempt(call_raw(callee, x)), NROW(x), FALSE)
  if (!is.null(values)) callee$draws <- !identical(before, globalenv()$.Random.seed)
  if (is.matrix(x) && ncol(x) == 1 && !identical(ncol(values), 1L)) {
    plain <- try_values(with_mode(callee, "vector"), x)
    if (is.null(values) || agree(values, plain)) {
      callee$mode <- "vector"
      values <- plain
    }
  }
  if (!is.null(values)) list(callee = callee, values = values)
}

#' Are two sets of values the same, up to the rounding of a different order of sums?
#' @param a,b Numeric matrices, or `NULL`.
#' @noRd
agree <- function(a, b) {
  if (is.null(b) || !identical(dim(a), dim(b))) return(FALSE)
  same <- a == b | is.finite(a - b) & abs(a - b) <= 1e-10 * abs(a)
  if (isTRUE(all(same))) return(TRUE)
  typical <- stats::median(abs(a[is.finite(a)]))
  isTRUE(all(same | is.na(a) & is.na(b) | abs(a - b) <= 1e-13 * typical))
}

#' Refuse a function whose value at one point depends on the others
#' @param callee A list from `new_callee()`.
#' @noRd
fail_entangled <- function(callee) {
  fail(
    "The value of {.arg {callee$label}} at a point depends on the other points passed with it.",
    i = "Look for {.fn min}, {.fn max} or {.fn sum} in place of {.fn pmin}, {.fn pmax} or {.fn rowSums}.",
    i = "If it only draws random numbers, set {.code vectorised = TRUE}."
  )
}

#' Check `vectorised`
#' @param vectorised The value given.
#' @noRd
check_vectorised <- function(vectorised) {
  if (!is.logical(vectorised) || length(vectorised) != 1) {
    fail_argument("vectorised", "TRUE, FALSE or NA", vectorised)
  }
  vectorised
}

#' A callee for a function of one number, such as a density
#' @param fun A function.
#' @param x Numeric vector of a few trial values.
#' @param label String, the function's name in messages.
#' @noRd
scalar_callee <- function(fun, x, label) {
  callee <- list(fun = check_function(fun, label), takes = "", mode = "matrix", label = label)
  probe(callee, x)
}

#' Evaluate a function that must give one number for each point
#' @inheritParams evaluate
#' @noRd
evaluate_one <- function(callee, x, finite = TRUE) {
  if (NROW(x) == 0) return(numeric())
  values <- evaluate(callee, x, finite)
  if (ncol(values) != 1) {
    fail("{.arg {callee$label}} must return one number for each point, not {ncol(values)}.")
  }
  as.double(values)
}
