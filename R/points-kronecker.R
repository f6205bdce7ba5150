#' Make points of a Kronecker sequence
#'
#' @description
#' Point \eqn{i} of a Kronecker sequence is the fractional part of \eqn{i \alpha}{i alpha}, for a vector
#' \eqn{\alpha}{alpha} of irrational numbers. It is equally good for any `n`, and does best on a periodic integrand.
#'
#' ```r
#' points_kronecker(8, d = 2)
#' ```
#'
#' @details
#' By default, \eqn{\alpha}{alpha} holds the square roots of the primes, which gives Richtmyer's sequence. Scrambling
#' adds one random shift to each coordinate.
#'
#' The roots are kept to 128 binary digits, so a point is as accurate at a large index as at a small one. Your own
#' `alpha` is taken as the exact number that R holds.
#'
#' @inheritSection points_random Seeds and growth
#' @inheritParams points_halton
#' @param alpha Numeric vector of `d` numbers that are not whole, or `NULL`. The points are well spread only if no sum
#'   of small whole multiples of them is nearly whole.
#' @inherit points_random return
#' @references Richtmyer (1951). The evaluation of definite integrals, and a quasi-Monte-Carlo method based on the
#'   properties of algebraic numbers.
#' @family points
#' @examples
#' points_kronecker(5, 2, scramble = FALSE, skip = 1)
#' points_kronecker(5, alpha = (sqrt(5) - 1) / 2, seed = 1)
#' @export
points_kronecker <- function(n, d = 1, scramble = TRUE, skip = 0, seed = NULL, alpha = NULL) {
  sample_points(new_sampler("kronecker", scramble, skip, alpha), n, d, seed)
}

kronecker_family <- function() {
  list(
    options = function(scramble = TRUE, skip = 0, alpha = NULL) {
      if (!is.null(alpha)) check_elements(check_numbers(alpha, "alpha"), alpha != round(alpha), "alpha", "not whole")
      if (!is.null(alpha)) alpha <- as.double(alpha)
      list(scramble = check_flag(scramble, "scramble"), skip = check_skip(skip), alpha = alpha)
    },
    spec = function(options, d, n) {
      check_dimension(d, 1e5, "Kronecker's points")
      alpha <- options$alpha %||% as.double(first_primes(d))
      if (length(alpha) != d) {
        fail("{.arg alpha} must have one number for each of {d} coordinate{?s}, not {length(alpha)}.")
      }
      list(kind = "kronecker", alpha = alpha, roots = is.null(options$alpha), scramble = options$scramble)
    },
    extensible = TRUE
  )
}
