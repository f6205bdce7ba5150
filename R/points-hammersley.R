#' Make a Hammersley set of points
#'
#' @description
#' Point \eqn{i} of the Hammersley set is \eqn{i/n}, followed by `d - 1` coordinates of the [Halton
#' sequence][points_halton], for \eqn{i = 0, \ldots, n - 1}. It fills the unit cube a little more uniformly than
#' Halton's points, but you cannot add points to it later.
#'
#' ```r
#' points_hammersley(8, d = 2, scramble = FALSE)
#' ```
#'
#' @details
#' Scrambling moves the first coordinate to a uniform place between \eqn{i/n} and \eqn{(i + 1)/n}, and scrambles the
#' others.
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
