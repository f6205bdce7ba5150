#' Turn uniform numbers into normal ones by the Box-Muller method
#'
#' @description
#' `box_muller()` turns each pair \eqn{(u, v)} of uniform numbers into two independent standard normal ones. They are
#' \eqn{r \cos 2 \pi v}{r cos(2 pi v)} and \eqn{r \sin 2 \pi v}{r sin(2 pi v)}, where
#' \eqn{r = \sqrt{-2 \log u}}{r = sqrt(-2 log u)}.
#'
#' ```r
#' box_muller(runif(4))
#' ```
#'
#' It is here for teaching. [draw()] uses inversion, which is faster.
#'
#' @param u Numeric matrix with an even number of columns, paired in order, or a numeric vector of
#'   even length, whose neighbours are paired. Values lie in \[0, 1\], and the first of a pair is
#'   not 0.
#' @return Normal variates, in the shape of `u`.
#' @family generators
#' @examples
#' z <- box_muller(points_sobol(1024, 2, seed = 1))
#' cov(z)
#' @export
box_muller <- function(u) {
  check_numbers(u, "u", empty = TRUE)
  check_elements(u, u >= 0 & u <= 1, "u", "between 0 and 1")
  place <- if (is.matrix(u)) col(u) else seq_along(u)
  if ((if (is.matrix(u)) ncol(u) else length(u)) %% 2 == 1) {
    fail_argument("u", "an even number of columns, or a vector of even length", u)
  }
  first <- place %% 2 == 1
  if (any(u[first] == 0)) {
    fail(
      "A uniform of 0 gives an infinite radius.",
      i = "Use {.code skip = 1} to leave the origin out, or {.code scramble = TRUE}."
    )
  }
  radius <- sqrt(-2 * log(u[first]))
  turn <- 2 * u[!first]
  u[first] <- radius * cospi(turn)
  u[!first] <- radius * sinpi(turn)
  u
}

#' Run a linear congruential generator
#'
#' @description
#' `lcg()` computes the whole numbers \eqn{z_{k+1} = (a z_k + c) \bmod m}{z[k + 1] = (a z[k] + c) mod m} exactly, and
#' divides them by \eqn{m}. The defaults are the "minimal standard" of Park and Miller (1988).
#'
#' ```r
#' lcg(5, seed = 0, a = 5, c = 3, m = 16)
#' ```
#'
#' It is here for teaching. [points_random()] is a far better generator.
#'
#' @param n Whole number of values.
#' @param seed Whole number, the state \eqn{z_0}{z[0]}, which is not returned.
#' @param a,c Whole numbers below `m`: the multiplier and the increment.
#' @param m Whole number, the modulus, at most \eqn{2^{53}}{2^53}.
#' @return A numeric vector of `n` values in \[0, 1).
#' @references Park and Miller (1988). Random number generators: good ones are hard to find.
#' @family generators
#' @examples
#' lcg(3)
#' 16 * lcg(17, seed = 0, a = 5, c = 3, m = 16) # the full period, and back to the start
#' @export
lcg <- function(n, seed = 1, a = 16807, c = 0, m = 2^31 - 1) {
  check_size(n <- check_whole(n, "n"))
  m <- check_whole(m, "m", 2)
  seed <- check_whole(seed, "seed", 0, m - 1)
  a <- check_whole(a, "a", 1, m - 1)
  c <- check_whole(c, "c", 0, m - 1)
  if (seed == 0 && c == 0) fail("With {.arg c} = 0, a {.arg seed} of 0 gives only zeros.")
  cpp_lcg(n, seed, a, c, m)
}
