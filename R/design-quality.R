#' Compare designs
#'
#' @description
#' A design is a set of points at which to run a model. `design_quality()` measures how well designs of the same size
#' fill the unit cube, by the four criteria of [design_lhs()].
#'
#' ```r
#' design_quality(list(plain = points_lhs(30, 3), searched = design_lhs(30, 3)))
#' ```
#'
#' @param x A design, as for [design_grow()], or a named list of them. For `plot()`, the result.
#' @return A data frame with a row for each design, of its name as `design`, `n`, `d`, and:
#' * `min_distance`, the smallest distance between two points, where more is better;
#' * `maxpro`, the criterion of Joseph, Gul and Ba, which is `Inf` if two points share a value;
#' * `discrepancy`, the centred [discrepancy()];
#' * `max_correlation`, the largest size of a correlation between two columns.
#'
#'   A criterion is `NA` if the design has too few rows or columns for it. For `plot()`, see [plots].
#' @family designs
#' @examples
#' table <- design_quality(list(
#'   random = points_lhs(30, 3, seed = 1), maximin = design_lhs(30, 3, seed = 1),
#'   maxpro = design_lhs(30, 3, "maxpro", seed = 1)
#' ))
#' table
#' plot(table)
#' @export
design_quality <- function(x) {
  check_given(x, "x")
  several <- is.list(x) && !is.data.frame(x) && length(x) > 0
  names <- if (several) make.unique(names_or(x, as.character(seq_along(x)))) else "x"
  designs <- if (several) Map(check_unit_points, x, paste0("x$", names)) else list(check_unit_points(x, "x"))
  for (design in designs) {
    if (nrow(design)^2 * ncol(design) > 5e10 || ncol(design) > 600) {
      fail("A design of {format_count(nrow(design))} by {format_count(ncol(design))} is beyond the size limit.",
        i = "The limits are 600 columns, and 5e10 for the square of the rows times the columns."
      )
    }
  }
  use_runtime()
  table <- data.frame(design = names, do.call(rbind, lapply(unname(designs), quality_of)))
  class(table) <- c("quasimc_quality", "data.frame")
  table
}

#' The quality criteria of one design, as a row of a data frame
#' @param x Numeric matrix.
#' @noRd
quality_of <- function(x) {
  n <- nrow(x)
  spacings <- if (n > 1) cpp_spacings(x) else matrix(NA_real_, 2)
  top <- max(spacings[2, ])
  log_mean <- if (is.finite(top)) top + log(sum(exp(spacings[2, ] - top)) / choose(n, 2)) else top
  varying <- x[, apply(x, 2, function(values) any(values != values[1])), drop = FALSE]
  cor <- if (ncol(varying) > 1) standardise(inner_products(scale(varying))) else matrix(NA_real_, 2, 2)
  data.frame(
    n = n, d = ncol(x), min_distance = sqrt(min(spacings[1, ])), maxpro = exp(log_mean / ncol(x)),
    discrepancy = discrepancy(x), max_correlation = min(max(abs(cor[upper.tri(cor)])), 1)
  )
}
