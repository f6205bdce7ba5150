# Small numerical tools of the laws.

#' Sums and differences in logarithms: log(e^a + e^b), and log(1 - e^a) for a <= 0
#' @param a,b Numeric vectors.
#' @noRd
log_add <- function(a, b) {
  high <- pmax(a, b)
  ifelse(is.finite(high), high + log1p(exp(-abs(a - b))), high)
}

log_rest <- function(a) ifelse(a > -log(2), log(-expm1(a)), log1p(-exp(a)))

#' A number a rounding or two below `x`, to tell P(X < x) from P(X <= x)
#' @param x Numeric vector.
#' @noRd
just_below <- function(x) ifelse(is.finite(x), x - pmax(abs(x) * 2^-52, 2^-1022), x)

#' Hold probabilities strictly inside (0, 1)
#' @param u Numeric vector or matrix.
#' @noRd
hold_inside <- function(u) pmin(pmax(u, .Machine$double.xmin), 1 - 2^-53)

#' Apply an elementwise function in pieces, and check for Ctrl-C between them
#'
#' R's distribution functions cannot be interrupted, and some take milliseconds for one value.
#' Others have a cost for each call, so pieces never shrink.
#' @param x Numeric vector or matrix.
#' @param fun A function of a numeric vector.
#' @param paced Logical: let the clock set the sizes? Not for a user's function, whose last digits
#'   may depend on which values arrive together.
#' @noRd
in_pieces <- function(x, fun, paced = TRUE) {
  size <- if (paced) 64 else 2^16
  if (length(x) <= size) return(fun(x))
  pieces <- list()
  done <- 0
  while (done < length(x)) {
    started <- now()
    pieces[[length(pieces) + 1]] <- fun(x[(done + 1):min(done + size, length(x))])
    cpp_poll_interrupt()
    done <- done + size
    size <- ceiling(min(size * max(0.25 / max(now() - started, 0.005), 1), 2^16))
  }
  values <- unlist(pieces, use.names = FALSE)
  dim(values) <- dim(x)
  values
}

#' The least double in `(from, to]` that passes a test which all larger ones pass too
#' @param passes A function of a numeric vector as long as `from`.
#' @param from,to Numeric vectors.
#' @param whole Logical: is the answer a whole number, as both ends are? It is then found in far fewer steps.
#' @noRd
bisect <- function(passes, from, to, whole = FALSE) {
  whole <- whole && isTRUE(all(abs(c(from, to)) < 2^52))
  for (step in seq_len(64)) {
    middle <- if (whole) floor((from + to) / 2) else cpp_halfway(from, to)
    open <- middle > from
    if (!any(open)) break
    good <- passes(middle)
    to[open & good] <- middle[open & good]
    from[open & !good] <- middle[open & !good]
  }
  to
}

#' The roots of a smooth increasing function, in about a sixth of the steps that `bisect()` takes
#'
#' This is the Illinois form of regula falsi (Dowell and Jarratt 1971, "A modified regula falsi method for computing the
#' root of an equation"). Where the function is flat at 0, any of its roots may be given.
#' @param gap A function of a numeric vector, and of the indices of the brackets that its elements belong to.
#' @param from,to Numeric vectors, the brackets.
#' @param noise Numeric vector, the gaps that count as 0.
#' @noRd
find_roots <- function(gap, from, to, noise) {
  open <- seq_along(from)
  below <- gap(from, open)
  above <- gap(to, open)
  root <- ifelse(below >= -noise, from, to)
  open <- which(below < -noise & above > noise)
  rose <- rep(NA, length(from))
  for (step in seq_len(128)) {
    if (length(open) == 0) break
    middle <- cpp_halfway(from[open], to[open])
    guess <- (from + (to - from) * below / (below - above))[open]
    # Every fourth step halves the number of doubles in the bracket, in case it spans many scales.
    is_poor <- step %% 4 == 0 | !(guess > from[open] & guess < to[open]) %in% TRUE
    guess[is_poor] <- middle[is_poor]
    value <- gap(guess, open)
    goes_on <- abs(value) > noise[open] & middle > from[open]
    root[open] <- guess
    rises <- value < 0
    repeats <- (rises == rose[open]) %in% TRUE
    above[open] <- ifelse(rises, above[open] / (1 + repeats), value)
    below[open] <- ifelse(rises, value, below[open] / (1 + repeats))
    from[open[rises]] <- guess[rises]
    to[open[!rises]] <- guess[!rises]
    rose[open] <- rises
    open <- open[goes_on]
  }
  root
}

#' The distribution function of a law that has only its quantile function
#' @param law A `quasimc_law`.
#' @param x Numeric vector.
#' @noRd
invert_quantile <- function(law, x) {
  least <- 2^-1000
  ones <- rep(1, length(x))
  beyond <- bisect(function(p) law_quantile(law, p) > x, ones * least / 2, ones)
  ifelse(beyond <= least, 0, beyond)
}

#' The density of a continuous law, from the slope of its quantile function
#' @inheritParams invert_quantile
#' @noRd
slope_of_cdf <- function(law, x) {
  if (!isFALSE(law$discrete)) fail_lacks(law, "density")
  p <- law_cdf(law, x)
  step <- pmax(1e-4 * pmin(p, 1 - p), (p > 0.5) * 2^-50)
  inside <- which(p - step > 0 & p + step < 1)
  q <- function(shift) law_quantile(law, p[inside] + shift * step[inside])
  below <- q(0) - q(-1)
  above <- q(1) - q(0)
  # In a gap of the support, the quantile function jumps past x.
  in_gap <- abs(x[inside] - q(0)) > pmin(below, above)
  replace(numeric(length(x)), inside, ifelse(in_gap, 0, 2 * step[inside] / (below + above)))
}

#' The integrals of a function over intervals
#' @param fun A function of a numeric vector.
#' @param breaks Numeric vector, increasing.
#' @param noise A number, the error that the values of `fun` are known to have.
#' @noRd
integrate_between <- function(fun, breaks, noise = 0) {
  panels <- cpp_panels(fun, breaks[-length(breaks)], breaks[-1], noise)
  as.vector(rowsum(panels[3, ], findInterval(panels[1, ], breaks)))
}

#' The length of each row, without overflow
#' @param x Numeric matrix.
#' @noRd
row_norms <- function(x) {
  if (ncol(x) == 1) return(abs(x[, 1]))
  scale <- pmax(rowSums(abs(x)), .Machine$double.xmin)
  scale * sqrt(rowSums((x / scale)^2))
}
