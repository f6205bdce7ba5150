# Primes and powers, for the bases and sizes of point sets.

#' The first primes
#' @param count A number.
#' @noRd
first_primes <- function(count) {
  # Rosser's bound on the k-th prime holds from k = 6.
  k <- max(count, 6)
  cpp_primes(k * (log(k) + log(log(k))))[seq_len(count)]
}

#' Is `n` a prime? `next_prime()` gives the least prime from `n` up
#' @param n A whole number below 2^31.
#' @noRd
is_prime <- function(n) n >= 2 && all(n %% cpp_primes(floor(sqrt(n))) != 0)

next_prime <- function(n) {
  while (!is_prime(n)) n <- n + 1
  n
}

#' The largest power of `base` that is at most `n`
#' @param n,base Whole numbers, at least 1 and 2.
#' @noRd
floor_power <- function(n, base = 2) {
  power <- base^round(log(n, base))
  power / base^(power > n)
}

#' The largest digit times a power of `base` that is at most `n`: a union of whole nets
#' @inheritParams floor_power
#' @noRd
floor_net <- function(n, base) n - n %% floor_power(n, base)

#' Greatest common divisors
#' @param a Numeric vector of whole numbers.
#' @param b A whole number.
#' @noRd
common_factor <- function(a, b) {
  b <- rep(b, length(a))
  while (any(open <- b > 0)) {
    rest <- a[open] %% b[open]
    a[open] <- b[open]
    b[open] <- rest
  }
  a
}
