#' The Hammersley set
#'
#' Point \eqn{i}, for \eqn{i = 0, \ldots, n - 1}, is \eqn{i/n} followed by `d - 1` coordinates of
#' the [Halton sequence][points_halton]. Knowing `n` in advance buys a little evenness, at the price
#' that the set cannot be extended. Scrambling moves the first coordinate to a uniform place in
#' \eqn{(i/n, (i + 1)/n)} and scrambles the others.
#'
#' @inheritParams points_halton
#' @param scramble Logical. `FALSE` gives the textbook set, which includes the origin.
#' @inherit points_random return
#' @references Hammersley (1960). Monte Carlo methods for solving multivariable problems.
#' @family points
#' @examples
#' points_hammersley(8, 2, scramble = FALSE)
#' @export
points_hammersley <- function(n, d = 1, scramble = TRUE, seed = NULL) {
  sample_points(new_sampler("hammersley", scramble), n, d, seed)
}

hammersley_family <- function() {
  list(
    options = function(scramble = TRUE) list(scramble = check_flag(scramble, "scramble")),
    spec = function(options, d, n) {
      check_dimension(d, 1e5, "Hammersley points")
      list(kind = "hammersley", bases = first_primes(d - 1), scramble = options$scramble)
    },
    extensible = FALSE,
    ordered = TRUE
  )
}
