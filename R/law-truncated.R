#' Restrict a law to an interval
#'
#' @description
#' `law_truncated()` gives the law of a variable \eqn{X}, given that it lies between `lower` and `upper`.
#'
#' ```r
#' draw(law_truncated(law("norm"), lower = 0), 5)
#' ```
#'
#' @details
#' The values come by inversion, so none is rejected. For the bounds \eqn{a} and \eqn{b}, they are
#' \eqn{F^{-1}((1 - u) F(a) + u F(b))}{Q((1 - u) F(a) + u F(b))}. The probabilities are kept as logarithms, and counted
#' from the nearer tail, so the interval may lie very far out.
#'
#' @param law A [law] of one numeric variable, or a quantile function.
#' @param lower,upper Numbers. Both ends are included, which matters for a discrete law.
#' @inherit law return
#' @family laws
#' @examples
#' far <- law_truncated(law("norm"), 10, 11)
#' draw(far, 3, seed = 1)
#' mean(far)
#' @export
law_truncated <- function(law, lower = -Inf, upper = Inf) {
  law <- as_single_law(law, numeric = TRUE)
  bounds <- check_interval(lower, upper)
  use_runtime()
  if (law$kind == "discrete" && is.null(law$rest)) {
    inside <- law$values >= lower & law$values <= upper
    if (!any(inside)) fail_no_mass(bounds)
    return(mark_whole(discrete_law(law$values, law$prob * inside, law$name), law$whole))
  }
  if (isFALSE(law$discrete) && has_atom_at(law, lower)) law$discrete <- NA
  ends <- c(if (isFALSE(law$discrete)) lower else just_below(early_atom(law, lower)), upper)
  cut <- new_law(
    "truncated",
    law = law, bounds = bounds, discrete = law$discrete,
    below = law_tail_cdf(law, ends, FALSE), above = law_tail_cdf(law, ends, TRUE)
  )
  tail <- min(cut$below[2], cut$above[1])
  cut$log_mass <- log_between(cut$below[1], cut$above[1], cut$below[2], cut$above[2])
  # Differences of the distribution function lose their digits on a very short interval, and in a tail that the law
  # cannot give in logarithms. Integrating the density does not.
  coarse <- !has_tails(law) && cut$log_mass < log(1e-2)
  if (!isTRUE(cut$log_mass > tail + log(1e-5)) || coarse) cut <- cut_by_density(cut)
  if (!isTRUE(cut$log_mass > -Inf)) fail_no_mass(bounds)
  if (is.null(cut$inverse) && !has_tails(law) && cut$log_mass < log(1e-7)) {
    fail(
      "The interval lies too far out for a law that is known only to about 1e-16.",
      i = "Give its density, or a family whose functions take {.arg lower.tail} and {.arg log.p}."
    )
  }
  cut
}

#' Refuse an interval that has no mass
#' @param bounds Numeric vector of two.
#' @noRd
fail_no_mass <- function(bounds) {
  fail("The probability between {bounds[1]} and {bounds[2]} is 0, or too small for the law's functions to compute.")
}

#' Can a law give probabilities and quantiles far in its tails?
#' @param law A `quasimc_law`.
#' @noRd
has_tails <- function(law) {
  switch(law$kind,
    mixture = all(vapply(law$laws, has_tails, NA)),
    truncated = is.null(law$inverse) && has_tails(law$law),
    family = !is.null(law_do(law, "tail_quantile", -1, TRUE)) &&
      !is.null(law_do(law, "tail_cdf", 0, TRUE)) && !has_coarse_tail(law),
    law$kind %in% c("triangular", "pert")
  )
}

#' The logarithm of the mass between two points, from the tail where it is more accurate
#' @param below_a,above_a,below_b,above_b Numeric vectors: the logarithms of the mass on each side
#'   of the lower point and of the upper.
#' @noRd
log_between <- function(below_a, above_a, below_b, above_b) {
  difference <- function(whole, part) ifelse(whole > part, whole + log_rest(pmin(part - whole, 0)), -Inf)
  ifelse(below_b < above_a, difference(below_b, below_a), difference(above_a, above_b))
}

#' Give a truncated law a numerical inverse of its own, if its law has a density
#' @param cut A law of kind "truncated".
#' @noRd
cut_by_density <- function(cut) {
  law <- cut$law
  derived <- law$kind %in% c("quantile", "inverse") && is.null(law$total)
  if (!isFALSE(law$discrete) || derived || cut$bounds[1] == cut$bounds[2]) return(cut)
  logs <- attempt(law_log_density(law, anchored_grid(cut$bounds, 2^(-60:60))))
  peak <- max(logs[is.finite(logs)], -Inf)
  if (peak == -Inf) return(cut)
  cut$inverse <- invert_density(function(x) exp(law_log_density(law, x) - peak), cut$bounds)
  cut$log_mass <- peak + log(cut$inverse$total)
  cut
}

truncated_kind <- function() {
  list(
    label = function(law) paste(format(law$law), "on", format_interval(law$bounds[1], law$bounds[2], 6)),
    kernels = function(law) if (is.null(law$inverse)) table_kernel(law) else list(law$inverse$kernel),
    prepare = function(law) if (isFALSE(law$discrete) && has_tails(law)) tabulate_law(law),
    quantile = function(law, p) {
      if (!is.null(law$inverse)) return(law_quantile(law$inverse, p))
      with_table(law, p, function(p) truncated_quantile(law, log(p), log1p(-p)))
    },
    tail_quantile = function(law, log_p, upper) {
      if (!is.null(law$inverse)) return(NULL)
      shares <- list(log_p, log_rest(log_p))
      truncated_quantile(law, shares[[1 + upper]], shares[[2 - upper]])
    },
    cdf = function(law, x) exp(law_tail_cdf(law, x, FALSE)),
    tail_cdf = truncated_tail_cdf,
    log_density = function(law, x) {
      inside <- x >= law$bounds[1] & x <= law$bounds[2]
      ifelse(inside, law_log_density(law$law, x) - law$log_mass, -Inf)
    },
    moments = function(law) if (law$law$kind == "family") summed_moments(law, law$law)
  )
}

#' The logarithm of the mass on one side of `x`
#' @param cut A law of kind "truncated".
#' @param x Numeric vector.
#' @param upper Logical: the side above?
#' @noRd
truncated_tail_cdf <- function(cut, x, upper) {
  if (!is.null(cut$inverse)) return(law_tail_cdf(cut$inverse, x, upper))
  below <- law_tail_cdf(cut$law, x, FALSE)
  above <- law_tail_cdf(cut$law, x, TRUE)
  each <- function(value) rep(value, length(x))
  mass <- if (upper) {
    log_between(below, above, each(cut$below[2]), each(cut$above[2]))
  } else {
    log_between(each(cut$below[1]), each(cut$above[1]), below, above)
  }
  pmin(mass - cut$log_mass, 0)
}

#' The quantiles of a truncated law
#' @param cut A law of kind "truncated".
#' @param log_p,log_q Numeric vectors, the logarithms of the share below and of the share above.
#' @noRd
truncated_quantile <- function(cut, log_p, log_q) {
  below <- log_add(log_q + cut$below[1], log_p + cut$below[2])
  above <- log_add(log_q + cut$above[1], log_p + cut$above[2])
  x <- nearer_quantile(cut$law, below, above)
  bounds <- cut$bounds
  # At either end, rounding can give the value beyond a gap. A nudge inwards finds the first within.
  for (nudge in if (!isFALSE(cut$discrete)) 2^c(-44, -30)) {
    out <- which(x < bounds[1] | x > bounds[2])
    if (length(out) == 0) break
    shift <- ifelse(x[out] < bounds[1], nudge, -nudge)
    x[out] <- nearer_quantile(cut$law, pmin(below[out] + shift, 0), pmin(above[out] - shift, 0))
  }
  if (isTRUE(cut$discrete) && all(x == round(x))) bounds <- c(ceiling(bounds[1]), floor(bounds[2]))
  pmin(pmax(x, bounds[1]), bounds[2])
}

#' Quantiles, each from its nearer tail
#' @param law A `quasimc_law`.
#' @param below,above Numeric vectors, the logarithms of the mass on each side.
#' @noRd
nearer_quantile <- function(law, below, above) {
  high <- above < below
  x <- numeric(length(below))
  x[!high] <- polished_quantile(law, below[!high], FALSE)
  x[high] <- polished_quantile(law, above[high], TRUE)
  x
}

#' Tail quantiles, with Newton's steps far out, where `qnorm()` before R 4.3 has only five digits
#' @param law A `quasimc_law`.
#' @param log_p Numeric vector.
#' @param upper Logical: count from the upper end?
#' @noRd
polished_quantile <- function(law, log_p, upper) {
  x <- law_tail_quantile(law, log_p, upper)
  far <- which(log_p < -600 & is.finite(x) & isFALSE(law$discrete))
  for (step in seq_len(if (length(far) > 0) 3 else 0)) {
    tail <- law_tail_cdf(law, x[far], upper)
    slope <- exp((attempt(law_log_density(law, x[far])) %||% Inf) - tail)
    x[far] <- x[far] + finite_or_zero((tail - log_p[far]) / slope) * if (upper) 1 else -1
  }
  x
}
