#' Make a Latin hypercube that also spreads each pair of coordinates
#'
#' @description
#' For \eqn{n = q^2} points, each coordinate has one point in each of \eqn{n} equal intervals, as in any Latin
#' hypercube. Each pair of coordinates also has one point in each cell of a \eqn{q} by \eqn{q} grid.
#'
#' ```r
#' points_orthogonal(9, d = 3)
#' ```
#'
#' @details
#' These points remove most of the error that comes from single inputs and from pairs of inputs. Every point is uniform,
#' so a mean has no bias.
#'
#' The grids come from Bose's orthogonal arrays. \eqn{q} must be a prime or a power of one, and at least `d - 1`. So `n`
#' is one of 4, 9, 16, 25, 49, 64, 81, 121, and so on. For any other `n`, an error gives the nearest sizes that work.
#'
#' An estimator gives each replicate such a size. With a tolerance, it adds further arrays, and a plain Latin hypercube
#' for any points that are too few for one.
#'
#' @inheritParams points_random
#' @param n Whole number of points: 1, or the square of a prime power.
#' @inherit points_random return
#' @references Tang (1993). Orthogonal array-based Latin hypercubes.
#' @family points
#' @examples
#' x <- points_orthogonal(16, 5, seed = 1)
#' table(ceiling(4 * x[, 2]), ceiling(4 * x[, 5]))
#' mc_integrate(function(x, y, z) x * y + z, n = 2048, method = "orthogonal", seed = 1)
#' @export
points_orthogonal <- function(n, d = 1, seed = NULL) {
  sample_points(new_sampler("orthogonal"), n, d, seed)
}

# The largest prime whose square is a number of rows that R allows.
most_symbols <- 46337

orthogonal_family <- function() {
  primes <- cpp_primes(most_symbols)
  orders <- sort(unlist(lapply(1:15, function(power) primes[primes^power <= most_symbols]^power)))
  sizes <- function(d) orders[orders >= d - 1]^2
  list(
    options = function() list(),
    spec = function(options, d, n) {
      check_dimension(d, most_symbols + 1, "an orthogonal array")
      if (n > 1 && n < sizes(d)[1] && d > 3) {
        fail(
          "An orthogonal array in {d} dimensions has at least {format_count(sizes(d)[1])} points, not {n}.",
          i = "An estimator needs that many in each replicate. Raise {.arg n}, or use {.val lhs}."
        )
      }
      list(kind = "orthogonal", least = sqrt(sizes(d)[1]), most = most_symbols)
    },
    extensible = FALSE, shuffled = TRUE,
    suit = function(n, options, d) {
      place <- findInterval(n, sizes(d))
      ifelse(place == 0 | n > most_symbols^2, n, sizes(d)[pmax(place, 1)])
    },
    sizes = function(d) c(0, 1, sizes(d))
  )
}
