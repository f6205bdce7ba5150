# What lies past the last atoms of a sum that was cut. Small probabilities do not make small terms, as k^5 under Zipf's
# law shows, so the rest is judged by how the terms themselves fall.

# A tail is measured in blocks of this share of its atoms. With fewer atoms than blocks, only its last term is used.
tail_blocks <- 16

# Unless it clearly diverges, a tail is taken to hold at most its last terms' size for this many times its atoms.
unsettled_tail <- 2^10

#' Extrapolate every tail that a space's sum has cut off
#'
#' Gives a list of the extrapolated `rest`, and the `doubt` that remains after adding it, which is `Inf` if the sum
#' diverges. Each has an element for each column of terms.
#' @param space A list from `new_space()`.
#' @param terms Numeric matrix with a row for each combination of atoms.
#' @noRd
past_last_atoms <- function(space, terms) {
  rest <- doubt <- numeric(ncol(terms))
  stride <- 1
  for (atoms in lapply(space$parts, `[[`, "atoms")) {
    count <- length(atoms$prob)
    if (count == 0) next
    atom <- rep_len(rep(seq_len(count), each = stride), nrow(terms))
    stride <- stride * count
    for (edge in atoms$edges) {
      outward <- utils::tail(if (edge == count) seq_len(count) else count:1, ceiling(count / length(atoms$edges)))
      by_atom <- function(x) (if (count == nrow(x)) x else rowsum(x, atom))[outward, , drop = FALSE]
      tail <- extrapolate_tail(by_atom(terms), by_atom(abs(terms)))
      rest <- rest + tail$rest
      doubt <- doubt + tail$doubt
    }
  }
  list(rest = rest, doubt = doubt)
}

#' Extrapolate one tail, as a geometric series or as a power, whichever its terms follow more closely
#' @param terms,sizes Numeric matrices with a row for each atom, in order towards the cut: the terms, and their
#'   magnitudes.
#' @noRd
extrapolate_tail <- function(terms, sizes) {
  n <- nrow(sizes)
  if (n < tail_blocks) return(list(rest = 0, doubt = sizes[n, ]))
  blocks <- function(x, ends) lapply(1:3, function(k) colSums(x[(ends[k] + 1):ends[k + 1], , drop = FALSE]))
  # Blocks of equal length have a steady ratio in a geometric series, and blocks that double in length under a power.
  equal <- blocks(sizes, n - (3:0) * (n %/% tail_blocks))
  doubling_ends <- (n %/% 8) * 2^(0:3)
  doubling <- blocks(sizes, doubling_ends)
  geometric <- continue_blocks(equal)
  power <- continue_blocks(doubling)
  power$rest <- power$rest - colSums(sizes[-seq_len(doubling_ends[4]), , drop = FALSE])
  is_power <- power$doubt < geometric$doubt
  rest <- ifelse(is_power, power$rest, geometric$rest)
  doubt <- pmin(power$doubt, geometric$doubt)
  most <- unsettled_tail * n * last_size(sizes)
  diverges <- (power$diverges | geometric$diverges) & most > equal[[3]]
  is_unsettled <- !(doubt < most)
  rest[is_unsettled] <- 0
  doubt[is_unsettled] <- most[is_unsettled]
  rest[diverges] <- 0
  doubt[diverges] <- Inf
  # Terms of both signs can only be bounded.
  sign <- finite_or_zero(blocks(terms, doubling_ends)[[3]] / doubling[[3]])
  is_signed <- abs(sign) > 1 - 1e-9
  list(rest = ifelse(is_signed, sign * rest, 0), doubt = doubt + ifelse(is_signed, 0, abs(rest)))
}

#' The size of a tail's last terms: the largest of the four that end at the last nonzero one in its last block
#' @inheritParams extrapolate_tail
#' @noRd
last_size <- function(sizes) {
  n <- nrow(sizes)
  block <- (n - n %/% tail_blocks + 1):n
  last <- block[max.col(t(sizes[block, , drop = FALSE] > 0), "last")]
  do.call(pmax.int, lapply(0:3, function(back) sizes[cbind(last - back, seq_along(last))]))
}

#' Continue the sums of three blocks at their last ratio
#'
#' Gives a list of the `rest`, its `doubt` from the change in the ratio, and whether a steady ratio shows that the sum
#' `diverges`.
#' @param sums A list of three numeric vectors.
#' @noRd
continue_blocks <- function(sums) {
  before <- sums[[2]] / sums[[1]]
  ratio <- sums[[3]] / sums[[2]]
  rest_at <- function(ratio) ifelse(ratio < 1 & !is.na(ratio), sums[[3]] * ratio / (1 - ratio), Inf)
  rest <- rest_at(ratio)
  # The ratio may go on drifting over all the blocks that still matter, which number about 1 / (1 - ratio).
  doubt <- 4 * abs(rest - rest_at(before)) / (1 - ratio)
  doubt <- ifelse(ratio < before, pmin(doubt, rest), doubt)
  list(
    rest = rest, doubt = ifelse(is.finite(rest) & !is.na(doubt), doubt, Inf),
    diverges = (ratio > 0.999 & abs(ratio / before - 1) < 0.01) %in% TRUE
  )
}
