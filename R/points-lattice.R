#' Rank-1 lattices
#'
#' The points \eqn{(i z / n + \Delta) \bmod 1}{(i z / n + shift) mod 1} for \eqn{i = 0, \ldots, n - 1},
#' with a generating vector \eqn{z} and a uniform random shift. Lattices are at their best on smooth
#' periodic integrands. The tent map \eqn{1 - |2x - 1|} gives that advantage to smooth integrands
#' that are not periodic.
#'
#' Without a `generator`, a power of two takes the package's embedded vector, in an order that makes
#' the first \eqn{2^m} rows a lattice for every \eqn{m}. That vector has 1024 coordinates, and was
#' searched for sizes from \eqn{2^4}{2^4} to \eqn{2^{20}}{2^20}. Any other `n` takes a vector from
#' [lattice_generator()].
#'
#' `sampler("lattice")` is that extensible sequence, with `tent = TRUE`. With a `generator` it is a
#' rule of fixed size, so set `replicates` and make `n` that many times the rule's size.
#'
#' @inheritParams points_random
#' @param scramble Logical: add the random shift?
#' @param generator Numeric vector of `d` whole numbers; or one number \eqn{a}, for Korobov's
#'   \eqn{(1, a, a^2, \ldots) \bmod n}{(1, a, a^2, ...) mod n}; or `NULL`. Each must have no factor in
#'   common with `n`.
#' @param tent Logical: apply the tent map?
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
