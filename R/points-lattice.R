#' Make the points of a lattice
#'
#' @description
#' A rank-1 lattice takes the multiples of one vector \eqn{z} of whole numbers, divides them by `n`, and keeps the
#' fractional parts. A random shift then makes each point uniform. Lattices are best for smooth, periodic integrands.
#'
#' ```r
#' points_lattice(8, d = 2, generator = c(1, 3), scramble = FALSE)
#' ```
#'
#' @details
#' The points are \eqn{(i z / n + \Delta) \bmod 1}{(i z / n + shift) mod 1}, for \eqn{i = 0, \ldots, n - 1}. The tent
#' transformation replaces each coordinate \eqn{x} by \eqn{1 - |2x - 1|}. It extends the advantage of a lattice to
#' smooth integrands that are not periodic.
#'
#' If you give no `generator` and `n` is a power of two, the package uses a stored vector. The rows then come in an
#' order that makes the first \eqn{2^m} of them a lattice, for every \eqn{m}. That vector has 1024 coordinates, and was
#' chosen for sizes from \eqn{2^4}{2^4} to \eqn{2^{20}}{2^20}. For any other `n`, the vector comes from
#' [lattice_generator()].
#'
#' `sampler("lattice")` uses the stored vector, with `tent = TRUE`. With your own `generator`, the lattice has a fixed
#' size. So set `replicates`, and make `n` that many times its size.
#'
#' @inheritParams points_random
#' @param scramble Logical: add the random shift?
#' @param generator Numeric vector of `d` whole numbers; or one number \eqn{a}, for Korobov's
#'   \eqn{(1, a, a^2, \ldots) \bmod n}{(1, a, a^2, ...) mod n}; or `NULL`. Each must have no factor in
#'   common with `n`.
#' @param tent Logical: apply the tent transformation?
#' @inherit points_random return
#' @references Hickernell (2002). Obtaining \eqn{O(N^{-2+\epsilon})}{O(N^(-2 + epsilon))} convergence
#'   for lattice quadrature rules.
#' @family points
#' @examples
#' points_lattice(5, 2, scramble = FALSE, generator = 2)
#' mc_integrate(function(x) exp(rowMeans(x)), d = 5, method = "lattice", n = 2^14, seed = 1)
#' @export
points_lattice <- function(n, d = 1, scramble = TRUE, seed = NULL, generator = NULL, tent = FALSE) {
  sampler <- new_sampler("lattice", scramble, generator, tent)
  check_size(check_whole(n, "n"), check_whole(d, "d", 1))
  if (is.null(generator) && n > 0 && (n != floor_power(n) || d > length(lattice_vector))) {
    sampler$options$generator <- lattice_generator(n, d)
  }
  sample_points(sampler, n, d, seed)
}

lattice_family <- function() {
  list(
    options = function(scramble = TRUE, generator = NULL, tent = TRUE) {
      list(
        scramble = check_flag(scramble, "scramble"),
        generator = if (!is.null(generator)) check_wholes(generator, "generator", 1),
        tent = check_flag(tent, "tent")
      )
    },
    spec = function(options, d, n) {
      check_dimension(d, length(lattice_vector), "the extensible lattice")
      c(list(kind = "lattice_sequence", generator = lattice_vector), options[c("scramble", "tent")])
    },
    extensible = TRUE,
    suit = function(n, options, d) floor_power(n)
  )
}

#' The family of a lattice whose generator is given. It is a rule of one size
#' @noRd
lattice_rule_family <- function() {
  spec <- function(options, d, n) {
    z <- options$generator
    if (!length(z) %in% c(1, d)) fail("{.arg generator} must have one number or {d}, not {length(z)}.")
    if (n > 1) {
      check_elements(z, common_factor(z, n) == 1, "generator", paste("free of factors of the size,", n))
      if (length(z) == 1) z <- cpp_powers(z %% n, n, d)
    }
    c(list(kind = "lattice", generator = rep_len(z, d)), options[c("scramble", "tent")])
  }
  list(spec = spec, extensible = FALSE, ordered = TRUE, one_size = TRUE)
}
