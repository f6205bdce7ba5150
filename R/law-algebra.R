# Linear algebra that Ctrl-C can stop. One call of R's BLAS or LAPACK can take minutes.

#' `a %*% b`, quickest where `b` has many zeros
#' @param a,b Numeric matrices.
#' @noRd
multiply <- function(a, b) {
  use_runtime()
  cpp_affine(list(mean = numeric(ncol(b)), factors = b), a, NULL)
}

#' `crossprod(a, b)`, for any number of rows
#' @inheritParams multiply
#' @noRd
inner_products <- function(a, b = a) {
  total <- 0
  for (first in seq(1, nrow(a), 1024)) {
    rows <- first:min(first + 1023, nrow(a))
    total <- total + multiply(t(a[rows, , drop = FALSE]), b[rows, , drop = FALSE])
  }
  total
}

#' Apply a function to the eigenvalues of a symmetric matrix; gives a list of the new `matrix` and its `rank`
#' @param x Numeric matrix.
#' @param least A number. Eigenvalues up to it count as 0, and stay 0.
#' @param fun A function of a numeric vector.
#' @noRd
map_eigenvalues <- function(x, least, fun) {
  axes <- cpp_eigen(x, diag(nrow(x)))
  kept <- axes$values > least
  mapped <- replace(0 * axes$values, kept, fun(axes$values[kept]))
  list(matrix = multiply(axes$product, mapped * t(axes$product)), rank = sum(kept))
}
