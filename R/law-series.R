# A discrete law on from, from + 1, ..., whose weights come from a function.

#' Sum the weights in blocks that double, until the rest is negligible or falls as a power
#'
#' Weights that do not sum to 1 may hide a later mode, so they are followed further.
#' @param integrand A list from `scalar_integrand()`.
#' @param from A number.
#' @noRd
series_law <- function(integrand, from) {
  weights <- numeric()
  sums <- numeric()
  for (count in 2^(5:22)) {
    k <- from + seq(length(weights), count - 1)
    block <- series_block(integrand, k, weights)
    weights <- c(weights, block)
    sums <- c(sums, sum(block))
    total <- sum(sums)
    if (!is.finite(total)) fail("The weights from {.arg prob} do not have a finite sum.")
    # The factor leaves room for the second moment of the rest.
    settled <- total > 0 && sum(block) * count^2 <= 1e-17 * total
    if (settled && (abs(total - 1) < 1e-12 || count >= 2^17)) break
  }
  if (total == 0) fail("{.arg prob} is zero on the first 4,194,304 values.", i = "Raise {.arg from}.")
  rest <- if (!settled) power_tail(sums, from - 0.5, from + count - 1)
  law <- discrete_law(from + seq_along(weights) - 1, weights, "discrete", rest)
  # Weights that fade to nothing have no last value.
  law$endless <- !is.null(rest) || rev(law$prob)[1] < 1e-17
  law
}

#' The weights of some values. Overflow, as in 3^k / factorial(k), counts as zero once the weights are negligible
#' @param integrand A list from `scalar_integrand()`.
#' @param k Numeric vector of values.
#' @param before Numeric vector, the weights so far.
#' @noRd
series_block <- function(integrand, k, before) {
  block <- scan_values(integrand, k)
  bad <- which(!is.finite(block) | block < 0)[1]
  if (is.na(bad)) return(block)
  known <- c(before, block[seq_len(bad - 1)])
  if (isTRUE(block[bad] < 0) || sum(known) == 0 || known[length(known)] > 1e-20 * sum(known)) {
    fail("{.arg prob} must give finite weights of zero or more, and gives {block[bad]} at {k[bad]}.")
  }
  replace(block, bad:length(block), 0)
}

#' The tail beyond the last block, from the steady ratio of the blocks before it
#' @param sums Numeric vector, the weight of each block.
#' @param origin,last Numbers: where distances count from, and the last value summed.
#' @noRd
power_tail <- function(sums, origin, last) {
  ratio <- rev(sums[-1] / sums[-length(sums)])[1:2]
  steady <- isTRUE(ratio[1] < 0.99 && abs(ratio[1] / ratio[2] - 1) < 1e-3)
  if (!steady && rev(sums)[1] < 1e-17 * sum(sums)) return(NULL)
  if (!steady) {
    fail(
      "The weights from {.arg prob} do not settle to a sum within 4,194,304 terms.",
      i = "They must be negligible by then, or fall as a power of the value beyond the first."
    )
  }
  list(
    mass = rev(sums)[1] * ratio[1] / (1 - ratio[1]), power = -log2(ratio[1]),
    origin = origin, last = last
  )
}
