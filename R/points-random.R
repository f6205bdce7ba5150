#' Make independent uniform points
#'
#' @description
#' `points_random()` gives pseudo-random points in the unit cube, as `matrix(runif(n * d), n)` would. These are the
#' points that `method = "random"` uses.
#'
#' ```r
#' points_random(4, d = 2, seed = 1)
#' ```
#'
#' @details
#' The generator is Philox4x32-10. It computes each value from its row, its column and the seed, so it can start
#' anywhere in the sequence at once.
#'
#' @section Seeds and growth:
#' With one seed, a larger `n` or `d` leaves the earlier rows and columns as they were. `skip` continues the same
#' sequence, and a large `skip` costs no time. The values do not depend on the processor or on the number of threads.
#' Random and scrambled values are never exactly 0 or 1.
#'
#' @param n Whole number of points.
#' @param d Whole number of coordinates.
#' @param skip Whole number of points to leave out at the start; `skip + n` is at most \eqn{2^{52}}{2^52}.
#' @param seed Whole number that makes the result repeatable, and leaves R's own random numbers alone. With `NULL`, a
#'   seed is drawn from R's generator, so [set.seed()] makes the result repeatable.
#' @return A numeric matrix with `n` rows, one for each point, and a column for each coordinate.
#' @references Salmon, Moraes, Dror and Shaw (2011). Parallel random numbers: as easy as 1, 2, 3.
#' @family points
#' @examples
#' points_random(4, 2, seed = 1)
#' points_random(2, 2, skip = 2, seed = 1)
#' @export
points_random <- function(n, d = 1, skip = 0, seed = NULL) {
  sample_points(new_sampler("random", skip), n, d, seed)
}

random_family <- function() {
  list(
    options = function(skip = 0) list(skip = check_skip(skip)),
    spec = function(options, d, n) list(kind = "random"),
    extensible = TRUE,
    shuffled = TRUE
  )
}
