#' Independent uniform points
#'
#' Pseudo-random points from the counter-based generator Philox4x32-10. Each value is a function of
#' its row, its column and the seed, so any stretch of the sequence can be had directly.
#'
#' @section Seeds and growth:
#' Randomised values lie strictly inside (0, 1). With one seed, `skip` continues the same sequence,
#' in time that does not grow with `skip`, and a larger `n` or `d` leaves the earlier rows and
#' columns as they were. The values do not depend on the processor or on the number of threads.
#'
#' @param n Whole number of points.
#' @param d Whole number of coordinates.
#' @param skip Whole number of points to pass over; `skip + n` is at most \eqn{2^{52}}{2^52}.
#' @param seed Whole number, or `NULL` to draw one from R's generator, so that [set.seed()]
#'   governs. A given seed leaves R's generator alone.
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
