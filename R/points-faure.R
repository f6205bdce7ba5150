#' Make points of the Faure sequence
#'
#' @description
#' The Faure sequence is a low-discrepancy sequence: its points fill the unit cube more uniformly than random ones. All
#' its coordinates use one prime base, which is at least `d`.
#'
#' ```r
#' points_faure(9, d = 3)
#' ```
#'
#' @details
#' The first coordinate is the van der Corput sequence in the base \eqn{b}. Each further one multiplies the digits of
#' the one before by Pascal's matrix, modulo \eqn{b}.
#'
#' The points are best when `n` is a power of the base. Any \eqn{b^m} points in a row, from a multiple of \eqn{b^m},
#' form a \eqn{(0, m, d)}-net. This means that if you cut the cube into \eqn{b^m} equal boxes whose sides are powers of
#' \eqn{1/b}, each box holds exactly one point. Scrambling keeps that property.
#'
#' @inheritSection points_random Seeds and growth
#' @section The base:
#' The default base grows with `d`, and all the values change with it. To keep the earlier columns when `d` grows, give
#' `base`.
#' @inheritParams points_halton
#' @param base Prime number, at least `d`, or `NULL` for the smallest such prime.
#' @inherit points_random return
#' @references Faure (1982). Discrépance de suites associées à un système de numération (en
#'   dimension s).
#' @family points
#' @examples
#' 9 * points_faure(8, 3, scramble = FALSE, skip = 1)
#' @export
points_faure <- function(n, d = 1, scramble = TRUE, skip = 0, seed = NULL, base = NULL) {
  sample_points(new_sampler("faure", scramble, skip, base), n, d, seed)
}

faure_family <- function() {
  base_for <- function(options, d) options$base %||% next_prime(d)
  list(
    options = function(scramble = TRUE, skip = 0, base = NULL) {
      if (!is.null(base)) {
        base <- check_whole(base, "base", 2, .Machine$integer.max)
        if (!is_prime(base)) fail_argument("base", "a prime", base)
      }
      list(scramble = check_flag(scramble, "scramble"), skip = check_skip(skip), base = base)
    },
    spec = function(options, d, n) {
      check_dimension(d, 1e5, "Faure points")
      base <- base_for(options, d)
      if (base < d) fail_argument("base", paste("at least the dimension,", d), base)
      list(kind = "faure", base = base, scramble = options$scramble)
    },
    extensible = TRUE, net = TRUE,
    suit = function(n, options, d) floor_net(n, base_for(options, d))
  )
}
