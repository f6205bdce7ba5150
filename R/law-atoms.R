# Laws with atoms, whose functions come from the user or from another package. Such functions can be
# trusted at the law's own values. Between them, a distribution function may jump 1e-7 early as R's
# do, round up, or rise smoothly, so there the quantile function decides.

#' Record whether a law is `discrete`, and if so whether it has `fractional` values
#' @param law A law of one numeric variable.
#' @param x Numeric vector, its quantiles at `trial_probabilities`.
#' @noRd
mark_atoms <- function(law, x) {
  law$discrete <- looks_discrete(x)
  # A narrow law far from zero is flat by rounding alone.
  if (isTRUE(law$discrete) || !isTRUE(diff(range(x)) > 1e-5 * max(abs(x)) || all(x == x[1]))) return(law)
  is_flat <- function(p) identical(attempt(law_quantile(law, p)) %||% NA, attempt(law_quantile(law, p + 1e-8)))
  if (is_flat(trial_probabilities) && is_flat((seq_len(256) - sqrt(0.3)) / 256)) {
    law[c("discrete", "fractional")] <- TRUE
  }
  law
}

#' Are trial quantiles those of a law on whole numbers? `NA` if they show only that it has an atom
#' @inheritParams mark_atoms
#' @noRd
looks_discrete <- function(x) {
  if (all(x == round(x)) && max(abs(x)) < 2^40) TRUE else if (anyDuplicated(x)) NA else FALSE
}

#' Is the law discrete, with only whole numbers among its trial quantiles?
#' @inheritParams mark_atoms
#' @noRd
is_counting <- function(law) isTRUE(law$discrete) && is.null(law$fractional)

#' Round values down to whole numbers, unless that would pass a fractional atom which the trial quantiles missed
#' @param law A law that `is_counting()`.
#' @param x Numeric vector.
#' @param cdf A function of a numeric vector, the distribution function as it was given.
#' @noRd
whole_part <- function(law, x, cdf) {
  whole <- floor(x)
  if (all(x == whole, na.rm = TRUE)) return(x)
  from <- attempt(cdf(whole)) %||% NA
  to <- attempt(cdf(x)) %||% NA
  rises <- (to - from > 1e-12) %in% TRUE
  if (!any(rises)) return(whole)
  value <- law_quantile(law, ifelse(rises, (from + to) / 2, 0.5))
  ifelse(rises & value > whole & value <= x, x, whole)
}

#' The true probability wherever a distribution function counts an atom above `x`, and `NA` elsewhere
#' @param law A law that has atoms.
#' @param x,p Numeric vectors: values, and the given distribution function at them.
#' @noRd
before_early_jumps <- function(law, x, p) {
  seen <- (p > 2e-9) %in% TRUE
  value <- law_quantile(law, ifelse(seen, p - 1e-9, 0.5))
  early <- which(seen & value > x & value == law_quantile(law, ifelse(seen, p - 2e-9, 0.5)))
  true <- rep(NA_real_, length(x))
  if (length(early) == 0) return(true)
  # Parameters that vary by row need every row.
  replace(true, early, if (isTRUE(law$by_row)) invert_quantile(law, x)[early] else invert_quantile(law, x[early]))
}

#' A distribution function that jumps exactly at the law's values
#' @inheritParams whole_part
#' @param law A law of one numeric variable.
#' @param form A function like `cdf` for the result: itself, or the logarithm of one of its tails.
#' @param convert A function from probabilities to that form.
#' @noRd
exact_jumps <- function(law, x, cdf, form = cdf, convert = identity) {
  if (isFALSE(law$discrete) || length(x) == 0) return(form(x))
  finite <- is.finite(x)
  at <- replace(x, !finite, 0)
  if (is_counting(law)) at <- whole_part(law, at, cdf)
  result <- form(at)
  if (is.null(result)) return(NULL)
  if (!is_counting(law)) {
    true <- before_early_jumps(law, at, cdf(at))
    result[!is.na(true)] <- convert(true[!is.na(true)])
  }
  replace(result, !finite, convert(as.double(x[!finite] > 0)))
}

#' Does a law that seems continuous have an atom at `x`?
#' @param law A law of one numeric variable.
#' @param x A number.
#' @noRd
has_atom_at <- function(law, x) {
  if (!is.finite(x)) return(FALSE)
  steps <- diff(attempt(law_cdf(law, c(just_below(just_below(x)), just_below(x), x))) %||% numeric(3))
  isTRUE(steps[2] > 1e-9 && steps[2] > 100 * steps[1])
}

#' The position at which a law actually stores the atom that should be at `x`
#'
#' If a law was inverted from a rescaled counting `cdf` of R's, its atoms lie 1e-7 of a step early.
#' @inheritParams has_atom_at
#' @noRd
early_atom <- function(law, x) {
  if (law$kind == "mixture") return(min(vapply(law$laws, early_atom, 0, x)))
  if (law$kind != "inverse") return(x)
  pieces <- law$kernel$parameters
  atoms <- unique(pieces[3, pieces[3, ] == pieces[4, ]])
  i <- findInterval(x, atoms)
  if (i == 0 || length(atoms) < 2) return(x)
  step <- diff(atoms)[min(i, length(atoms) - 1)]
  if (abs((x - atoms[i]) / step - 1e-7) < 1e-8) atoms[i] else x
}

#' Does a counting family get its upper tail by subtraction from 1?
#'
#' Its quantile function then adds up probabilities, and may never reach one that is close to 1.
#' @param law A law of kind "family".
#' @noRd
has_coarse_tail <- function(law) {
  if (is.null(law$functions) || !is_counting(law) || isTRUE(law$by_row)) return(FALSE)
  x <- attempt(family_quantile(law, c(0.5, 1 - 1e-8)))
  tails <- attempt(family_call(law, "p", c(x[2], 4 * x[2] - 3 * x[1] + 1), lower.tail = FALSE, log.p = TRUE))
  if (length(tails) != 2) return(FALSE)
  roundings <- exp(tails[1]) * 2^53
  isTRUE(roundings > 0 && abs(roundings - round(roundings)) < 1e-5) && !isTRUE(tails[2] > -Inf && tails[2] < -42)
}

#' Record the mass at zero of a family whose quantiles are `NaN` within it, as in zero-modified ones
#' @param law A law of kind "family".
#' @param x Numeric vector, its quantiles at `trial_probabilities`.
#' @noRd
mark_zero_mass <- function(law, x) {
  p <- attempt(c(family_call(law, "p", -1), family_call(law, "p", 0)))
  if (length(p) == 2 && isTRUE(p[1] == 0 && all(trial_probabilities[is.na(x)] <= p[2]))) law$zero_mass <- p[2]
  law
}

#' Quantiles that are 0 within the recorded mass at zero
#' @param law A law of kind "family".
#' @param at Numeric vector, the argument of `quantile`.
#' @param p Numeric vector, the probabilities that it stands for.
#' @param quantile A function of a numeric vector.
#' @noRd
past_zero_mass <- function(law, at, p, quantile) {
  if (is.null(law$zero_mass)) return(quantile(at))
  past <- p > law$zero_mass
  x <- quantile(at[past])
  if (!is.null(x)) replace(numeric(length(at)), past, x)
}
