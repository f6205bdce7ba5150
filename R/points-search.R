#' Search for a good lattice
#'
#' @description
#' `lattice_generator()` finds a vector of whole numbers that makes a good lattice of `n` points, for
#' [points_lattice()].
#'
#' ```r
#' points_lattice(13, d = 2, generator = lattice_generator(13, 2))
#' ```
#'
#' @details
#' It chooses the components one at a time. Each minimises the worst-case error for smooth periodic functions, in the
#' weighted Korobov space of smoothness 2:
#' \deqn{e^2 = -1 + \frac{1}{n} \sum_{i=0}^{n-1} \prod_j (1 + 2\pi^2 \gamma_j B_2(\{i z_j / n\})),}{
#' e^2 = -1 + mean(prod(1 + 2 pi^2 weights B2(frac(i z / n)))),} where
#' \eqn{B_2(x) = x^2 - x + 1/6}{B2(x) = x^2 - x + 1/6}.
#'
#' If `n` is a prime or a power of two, the fast Fourier transform scores all the candidates at once. For any other `n`
#' they are scored one at a time, and above 1024 points only 128 are tried for each component. A component repeats an
#' earlier one only when no other is left.
#'
#' @param n Whole number of points, at most \eqn{2^{24}}{2^24}.
#' @param d Whole number of coordinates; `n * d` is at most \eqn{2^{30}}{2^30}.
#' @param weights Numeric vector with the importance \eqn{\gamma_j}{gamma[j]} of each coordinate, one
#'   number for all, or `NULL` for \eqn{1/j^2}.
#' @return A numeric vector of `d` whole numbers, for [points_lattice()].
#' @references Nuyens and Cools (2006). Fast algorithms for component-by-component construction of
#'   rank-1 lattice rules in shift-invariant reproducing kernel Hilbert spaces.
#' @family points
#' @examples
#' z <- lattice_generator(1021, 4)
#' z
#' discrepancy(points_lattice(1021, 4, generator = z, seed = 1))
#' @export
lattice_generator <- function(n, d, weights = NULL) {
  n <- check_whole(n, "n", 1, 2^24)
  d <- check_whole(d, "d", 1, min(2^30 %/% n, 1e5))
  weights <- for_each_axis(check_numbers(weights %||% seq_len(d)^-2, "weights"), "weights", d)
  check_elements(weights, weights > 0 & weights < 1e100, "weights", "positive and below 1e100")
  if (n <= 4) return(rep(1, d))
  use_runtime()
  if (n == floor_power(n) || is_prime(n)) fast_search(n, weights) else direct_search(n, weights)
}

#' The kernel of the worst-case error, 2 pi^2 B2(x)
#' @param x Numeric vector in \[0, 1).
#' @noRd
lattice_kernel <- function(x) 2 * pi^2 * (x * (x - 1) + 1 / 6)

#' The best candidate not used yet. Among ties the least wins, so that rounding cannot decide
#' @param score,z Numeric vectors: the scores, and the candidates.
#' @param used Numeric vector, the components so far.
#' @param noise A number, the rounding error of a score.
#' @noRd
best_candidate <- function(score, z, used, noise) {
  fresh <- !z %in% used
  cpp_poll_interrupt()
  if (any(fresh)) score[!fresh] <- Inf
  tied <- which(score <= min(score) + noise)
  tied[which.min(z[tied])]
}

#' Split the lattice's points into orbits, each ordered by the powers of a generator of the candidates
#'
#' Up to sign, the candidates are a cyclic group. In that order, the sum over an orbit is a circular
#' correlation. A prime has one orbit besides 0, and a power of two has one for each power below it.
#' @param n A prime or a power of two.
#' @noRd
lattice_orbits <- function(n) {
  binary <- n == floor_power(n)
  lapply(if (binary) 2^(0:log2(n)) else c(1, n), function(m) {
    size <- max(if (binary) m / 4 else (m - 1) / 2, 1)
    powers <- cpp_powers(if (binary || m == 1) 5 %% m else cyclic_generator(m), m, size)
    cpp_poll_interrupt()
    z <- pmin(powers, m - powers)
    cpp_poll_interrupt()
    kernel <- lattice_kernel(powers / m)
    cpp_poll_interrupt()
    # A length with a large prime factor would make the transform slow.
    padded <- if (stats::nextn(size) == size) size else stats::nextn(2 * size)
    list(
      z = z, kernel = kernel, copies = 1 + (m > 2), product = rep(1, size),
      spectrum = Conj(fourier(rep_len(kernel, padded)))
    )
  })
}

#' A number whose powers give every residue modulo a prime, up to sign
#' @param prime A number.
#' @noRd
cyclic_generator <- function(prime) {
  size <- (prime - 1) / 2
  generates <- function(a) {
    cpp_poll_interrupt()
    powers <- cpp_powers(a, prime, size)[-1]
    min(powers) > 1 && max(powers) < prime - 1
  }
  Find(generates, 2:min(prime - 1, 1000))
}

#' The component-by-component search, with all candidates scored at once by the fast Fourier transform
#'
#' R can make many passes over long vectors before it checks for Ctrl-C, so each step checks explicitly.
#' @param n A prime or a power of two.
#' @param weights Numeric vector.
#' @param score `NULL`, or a function of the orbits, their sums and a weight that scores candidates.
#' @noRd
fast_search <- function(n, weights, score = NULL) {
  orbits <- lattice_orbits(n)
  z <- orbits[[length(orbits)]]$z
  chosen <- numeric()
  for (weight in weights) {
    sums <- lapply(orbits, function(orbit) {
      cpp_poll_interrupt()
      padded <- c(orbit$product, numeric(length(orbit$spectrum) - length(orbit$product)))
      # The spectrum is conjugate, so a forward transform gives the real part of the inverse.
      both <- fourier(fourier(padded) * orbit$spectrum)
      cpp_poll_interrupt()
      orbit$copies * Re(both[seq_along(orbit$product)]) / length(padded)
    })
    cpp_poll_interrupt()
    size <- sum(vapply(orbits, function(orbit) sum(abs(orbit$product)), 0))
    scores <- if (is.null(score)) Reduce(`+`, sums) / size else score(orbits, sums, weight)
    best <- if (length(chosen) == 0) 1 else best_candidate(scores, z, chosen, 1e-14)
    chosen <- c(chosen, z[best])
    orbits <- lapply(orbits, function(orbit) {
      cpp_poll_interrupt()
      shift <- (best - 1) %% length(orbit$kernel)
      turned <- c(orbit$kernel[(shift + 1):length(orbit$kernel)], orbit$kernel[seq_len(shift)])
      cpp_poll_interrupt()
      # Only a `score` needs the true size of the products, which can overflow.
      orbit$product <- orbit$product * (1 + weight * turned) / if (is.null(score)) size / n else 1
      orbit
    })
  }
  chosen
}

#' The discrete Fourier transform. R's own cannot be interrupted, so it gets only the short ones
#' @param x Numeric or complex vector.
#' @noRd
fourier <- function(x) {
  force(x)
  cpp_poll_interrupt()
  if (length(x) > 2^20) cpp_fourier(x) else stats::fft(x)
}

#' The component-by-component search, with candidates scored one at a time
#' @param n A whole number.
#' @inheritParams fast_search
#' @noRd
direct_search <- function(n, weights) {
  if (length(weights) * n * (if (n > 1024) 128 else n / 2) > 2^34) {
    fail(
      "The search for {.arg n} = {format_count(n)} in {length(weights)} dimensions is beyond the size limit.",
      i = "A prime, such as {next_prime(n)}, or a power of two is much faster."
    )
  }
  units <- as.double(seq_len(n %/% 2))
  primes <- cpp_primes(n %/% 2)
  for (factor in primes[n %% primes == 0]) units <- units[units %% factor != 0]
  kernel <- function(z) {
    spec <- list(kind = "lattice", generator = z, scramble = FALSE, tent = FALSE)
    lattice_kernel(cpp_points(spec, whole_segments(n), length(z), 0, list()))
  }
  product <- 1 + weights[1] * drop(kernel(1))
  chosen <- 1
  for (j in seq_along(weights)[-1]) {
    z <- if (n > 1024) unique(units[ceiling(length(units) * points_lhs(128, seed = j))]) else units
    product <- product / sum(abs(product))
    batches <- split(z, ceiling(seq_along(z) / ceiling(2^16 / n)))
    scores <- unlist(lapply(batches, function(batch) colSums(product * kernel(batch))))
    chosen[j] <- z[best_candidate(scores, z, chosen, 1e-14)]
    product <- product * (1 + weights[j] * drop(kernel(chosen[j])))
  }
  chosen
}
