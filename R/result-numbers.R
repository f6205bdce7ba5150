# Using a result where a number is expected. `as.double()` gives its estimate, but arithmetic on it is refused, since
# that would silently drop the error bar.

#' The fields `value`, `abs.error` and `message`, for code that was written for `integrate()`
#' @param estimate,error Numeric vectors.
#' @param converged Logical.
#' @noRd
integrate_fields <- function(estimate, error, converged = NA) {
  list(value = estimate, abs.error = error, message = if (isFALSE(converged)) "The goal was not reached." else "OK")
}

#' Mark a result as not converged
#' @param x An `mc_estimate`.
#' @noRd
as_unconverged <- function(x) {
  x$converged <- FALSE
  x$message <- integrate_fields(NULL, NULL, FALSE)$message
  x
}

#' @rdname mc_estimate
#' @export
as.double.mc_estimate <- function(x, ...) as.double(x$estimate)

#' @export
as.double.quasimc_quadrature <- function(x, ...) as.double(x$estimate)

#' @export
Math.mc_estimate <- function(x, ...) fail_arithmetic(.Generic) # nolint: object_usage_linter.

#' @export
Ops.mc_estimate <- function(e1, e2) fail_arithmetic(.Generic) # nolint: object_usage_linter.

#' @export
Summary.mc_estimate <- function(..., na.rm) fail_arithmetic(.Generic) # nolint: object_usage_linter, object_name_linter.

#' @export
Math.quasimc_quadrature <- Math.mc_estimate

#' @export
Ops.quasimc_quadrature <- Ops.mc_estimate

#' @export
Summary.quasimc_quadrature <- Summary.mc_estimate

#' Refuse arithmetic on an estimate
#' @param operation String, the name of the function or operator.
#' @noRd
fail_arithmetic <- function(operation) {
  fail(
    "{.code {operation}} needs a number, and was given an estimate with its error bar.",
    i = "For the number alone, use {.code $estimate}.",
    i = "For a function of an `mc_estimate` with an error bar of its own, use {.fn delta_method}."
  )
}
