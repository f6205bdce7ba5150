#' Make points of the Halton or the van der Corput sequence
#'
#' @description
#' These are low-discrepancy sequences: their points fill the unit cube more uniformly than random ones. The van der
#' Corput sequence has one coordinate. The Halton sequence has one such coordinate for each prime base.
#'
#' ```r
#' points_halton(8, d = 2)
#' points_halton(8, d = 2, scramble = FALSE, skip = 1) # as in a textbook
#' ```
#'
#' @details
#' The van der Corput sequence reflects the digits of the index about the point. If
#' \eqn{i = \sum_k a_k b^k}{i = sum(a_k b^k)}, then point \eqn{i} is \eqn{\sum_k a_k b^{-k-1}}{sum(a_k b^(-k-1))}. In
#' base 2, the index 6 is 110, which gives 0.011, or 3/8.
#'
#' Scrambling permutes the digits at random, independently at each position of each coordinate. It removes the stripes
#' that large bases cause. See `vignette("low-discrepancy")`.
#'
#' @inheritSection points_random Seeds and growth
#' @inheritParams points_random
#' @param d Whole number of coordinates, at most 100,000.
#' @param scramble Logical: randomise the points, so that an average over them has no bias? `FALSE` gives the textbook
#'   sequence, which starts at the origin. Printed tables start at `skip = 1`.
#' @param bases Numeric vector of `d` whole numbers with no common factor between any two, or `NULL`
#'   for the first `d` primes.
#' @param base Whole number, at least 2.
#' @inherit points_random return
#' @references Halton (1960). On the efficiency of certain quasi-random sequences of points in
#'   evaluating multi-dimensional integrals.
#'
#'   Owen (2017). A randomized Halton algorithm in R.
#' @family points
#' @examples
#' points_van_der_corput(7, scramble = FALSE, skip = 1)
#' points_halton(10, 3, scramble = FALSE, skip = 1)
#' points_halton(4, 2, seed = 1)
#' @export
points_halton <- function(n, d = 1, scramble = TRUE, skip = 0, seed = NULL, bases = NULL) {
  sample_points(new_sampler("halton", scramble, skip, bases), n, d, seed)
}

#' @rdname points_halton
#' @export
points_van_der_corput <- function(n, base = 2, scramble = TRUE, skip = 0, seed = NULL) {
  sample_points(new_sampler("van_der_corput", base, scramble, skip), n, 1, seed)
}

halton_family <- function() {
  list(
    options = function(scramble = TRUE, skip = 0, bases = NULL) {
      list(
        scramble = check_flag(scramble, "scramble"), skip = check_skip(skip),
        bases = if (!is.null(bases)) check_bases(bases)
      )
    },
    spec = function(options, d, n) {
      check_dimension(d, 1e5, "Halton points")
      bases <- options$bases %||% first_primes(d)
      if (length(bases) != d) {
        fail("{.arg bases} must have one base for each of {d} coordinate{?s}, not {length(bases)}.")
      }
      list(kind = "halton", bases = as.integer(bases), scramble = options$scramble)
    },
    extensible = TRUE,
    suit = function(n, options, d) if (d == 1) floor_net(n, options$bases %||% 2) else n
  )
}

van_der_corput_family <- function() {
  list(
    options = function(base = 2, scramble = TRUE, skip = 0) {
      list(
        base = check_whole(base, "base", 2, .Machine$integer.max),
        scramble = check_flag(scramble, "scramble"), skip = check_skip(skip)
      )
    },
    spec = function(options, d, n) {
      if (d > 1) {
        fail(
          "The van der Corput sequence has one coordinate, and {d} are needed.",
          i = "Use {.val halton}, which extends it."
        )
      }
      list(kind = "halton", bases = as.integer(options$base), scramble = options$scramble)
    },
    extensible = TRUE,
    suit = function(n, options, d) floor_net(n, options$base)
  )
}

#' Check that bases are pairwise coprime, without which the points miss part of the cube
#' @param bases The value given.
#' @noRd
check_bases <- function(bases) {
  bases <- check_wholes(bases, "bases", 2, .Machine$integer.max)
  check_dimension(length(bases), 1e5, "Halton points")
  rest <- bases
  shared <- NULL
  for (prime in cpp_primes(floor(sqrt(max(bases))))) {
    i <- which(rest %% prime == 0)
    if (length(i) > 1) shared <- i
    if (length(i) > 1) break
    while (length(i) == 1 && rest[i] %% prime == 0) rest[i] <- rest[i] / prime
  }
  shared <- shared %||% which(rest == rest[anyDuplicated(rest, incomparables = 1)][1])
  if (length(shared) > 1) {
    fail("{.arg bases} must have no common factor, and {bases[shared[1:2]]} have one.")
  }
  bases
}
