# Tables that stand in for a slow quantile function. The layout is that of src/laws/octaves.h.

#' Add a table of polynomials for the quantile function to a law
#' @param law A continuous law that has `tail_quantile`.
#' @noRd
tabulate_law <- function(law) {
  if (!is.null(law$table)) return(law)
  nodes <- cospi((seq_len(12) - 0.5) / 12)
  checks <- c(-1, 0, 1)
  piece <- seq_len(52 * 4) - 1
  # Piece 0 covers tail probabilities from 7/16 to 1/2.
  tail <- outer(c(nodes, checks) / 8, 1.875 - piece %% 4 / 4, `+`) *
    rep(2^(-2 - piece %/% 4), each = 15)
  exact <- suppressWarnings(c(
    law_tail_quantile(law, log(tail), FALSE), law_tail_quantile(law, log(tail), TRUE)
  ))
  dim(exact) <- c(15, 2 * length(piece))
  series <- interpolate_powers(nodes, exact[1:12, ] - rep(exact[14, ], each = 12))
  series[12, ] <- series[12, ] + exact[14, ]
  error <- abs(outer(checks, 11:0, `^`) %*% series - exact[13:15, ])
  good <- colSums(error <= 1e-12 * rep(pmax(abs(exact[13, ]), abs(exact[15, ])), each = 3)) == 3
  series[, !good %in% TRUE] <- NaN
  law$table <- list(kind = "octaves", parameters = series, ends = law_quantile(law, c(0, 1)))
  law
}

#' Interpolating polynomials, highest power first
#'
#' Going through Chebyshev's basis, whose coefficients fall quickly, keeps the digits that solving
#' for the powers directly would lose.
#' @param nodes Numeric vector, Chebyshev's nodes of the first kind.
#' @param values Numeric matrix with a column for each polynomial.
#' @noRd
interpolate_powers <- function(nodes, values) {
  n <- length(nodes)
  powers <- diag(n)
  for (k in 3:n) powers[, k] <- 2 * c(0, powers[-n, k - 1]) - powers[, k - 2]
  analysis <- cos(outer(seq_len(n) - 1, acos(nodes))) * c(1, rep(2, n - 1)) / n
  powers[n:1, ] %*% (analysis %*% values)
}

#' Quantiles from the law's table where it has a piece, and otherwise exact
#' @param law A `quasimc_law`.
#' @param p Numeric vector of probabilities.
#' @param exact A function of `p`.
#' @noRd
with_table <- function(law, p, exact) {
  if (is.null(law$table)) return(exact(p))
  x <- cpp_quantiles(list(law$table), p)
  if (!anyNA(x)) return(x)
  left <- which(is.nan(x))
  x[left] <- exact(p[left])
  x
}

#' The table in a list, if no piece is missing from it
#' @param law A `quasimc_law`.
#' @noRd
table_kernel <- function(law) {
  if (!is.null(law$table) && !anyNA(law$table$parameters)) list(law$table)
}

#' The guide table of src/laws/guide.h
#' @param cumulative Numeric vector that never decreases.
#' @noRd
guide_table <- function(cumulative) {
  count <- length(cumulative)
  cumulative[count] <- max(cumulative[count], 1)
  cells <- floor_power(max(min(16 * count, 2^15), 2 * count))
  starts <- findInterval(c(0:cells, cells) / cells, cumulative, left.open = TRUE)
  list(cumulative = cumulative, starts = starts)
}
