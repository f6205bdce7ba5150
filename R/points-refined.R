#' Make refined descriptive points
#'
#' @description
#' Refined descriptive sampling joins descriptive samples of random prime sizes, and cuts the last one short. Unlike
#' [points_descriptive()], it needs no `n` in advance: a larger `n` leaves the earlier rows as they were.
#'
#' ```r
#' points_refined(8, sizes = c(3, 5))
#' ```
#'
#' @details
#' The method follows Tari and Dahmani. The choice of the sizes is this package's own. Each cycle takes every prime in
#' the range once, in random order, and all the columns share these sizes. Mixing the sizes does not cancel the bias of
#' midpoints, which has the same sign at every size.
#'
#' @inheritSection points_lhs Bias
#' @inheritParams points_random
#' @param sizes Numeric vector of two whole numbers, at most 1e6: the smallest and the largest size of one sample.
#' @inherit points_random return
#' @family points
#' @examples
#' points_refined(8, 2, seed = 1, sizes = c(3, 5))
#' @export
points_refined <- function(n, d = 1, seed = NULL, sizes = c(31, 1009)) {
  sample_points(new_sampler("refined", sizes), n, d, seed)
}

refined_family <- function() {
  primes_in <- function(sizes) setdiff(cpp_primes(sizes[2]), cpp_primes(sizes[1] - 1))
  list(
    options = function(sizes = c(31, 1009)) {
      sizes <- check_wholes(sizes, "sizes", 1, 1e6)
      if (length(sizes) != 2) fail_argument("sizes", "two numbers, the least and the most", sizes)
      if (length(primes_in(sizes)) == 0) fail("{.arg sizes} has no prime from {sizes[1]} to {sizes[2]}.")
      list(sizes = sizes)
    },
    spec = function(options, d, n) {
      primes <- primes_in(options$sizes)
      list(kind = "refined", sizes = primes, count = length(primes))
    },
    extensible = TRUE,
    shuffled = TRUE,
    midpoints = TRUE
  )
}
