#' Make a mixture of laws
#'
#' @description
#' A mixture picks one of several laws at random, with given weights, and then draws from it. This is also called the
#' composition method.
#'
#' ```r
#' peaks <- law_mixture(list(law("norm", mean = -2), law("norm", mean = 3)), c(0.25, 0.75))
#' draw(peaks, 5)
#' ```
#'
#' @details
#' The first coordinate of a point picks the law. It is then stretched back to the interval from 0 to 1, and used again.
#' So a mixture needs no extra coordinate, and each law gets its share of the points, as well spread as they were.
#'
#' @param laws A list of [law]s, quantile functions or constants. They must be numeric, and have the same number of
#'   variables.
#' @param weights Numeric vector with a weight for each law. The weights need not add up to 1. If they have the names of
#'   `laws`, they are matched by name. If none of the names fits, they are matched by position. It is an error if only
#'   some fit.
#' @inherit law return
#' @family laws
#' @examples
#' two_peaks <- law_mixture(list(law("norm", mean = -2), law("norm", mean = 3)), c(1, 3))
#' mean(two_peaks)
#' mean(draw(two_peaks, 1024, "sobol", seed = 1))
#' @export
law_mixture <- function(laws, weights) {
  check_given(laws, "laws")
  if (is_distributional(laws)) laws <- distribution_laws(laws, "laws")
  if (!is.list(laws) || is.object(laws) || length(laws) == 0) {
    fail_argument("laws", "a list of laws", laws)
  }
  names <- names(laws)
  args <- sprintf("laws[[%d]]", seq_along(laws))
  laws <- Map(as_law, Map(constant_as_law, unname(laws), args), args)
  checked <- check_weights(weights, "weights", length(laws), "law")
  weights <- checked[order_by_name(names(weights), names, length(laws), "weights", "those of `laws`")]
  field <- function(name) lapply(laws, `[[`, name)
  if (any(unlist(field("labelled")))) {
    fail("The laws of a mixture must be of numbers.", i = "For labels, use {.fn law_discrete}.")
  }
  if (length(unique(unlist(field("variables")))) > 1 || length(unique(field("names"))) > 1) {
    fail("The laws of a mixture must have the same variables, under the same names.")
  }
  laws <- laws[weights > 0]
  discrete <- unique(unlist(field("discrete")))
  new_law(
    "mixture",
    laws = laws, weights = weights[weights > 0] / sum(weights),
    inputs = max(unlist(field("inputs"))), variables = laws[[1]]$variables,
    names = laws[[1]]$names, discrete = if (length(discrete) == 1) discrete else NA
  )
}

mixture_kind <- function() {
  list(
    label = function(law) {
      parts <- paste(format_each(law$weights, 3), "x", vapply(law$laws, format, ""))
      paste0("mixture(", toString(parts, 120), ")")
    },
    prepare = function(law) {
      law$laws <- lapply(law$laws, law_prepare)
      law
    },
    finish = function(law, u, mapped) if (!isTRUE(law$by_inversion)) compose(law, u),
    quantile = mixture_quantile,
    cdf = function(law, x) Reduce(`+`, Map(`*`, lapply(law$laws, law_cdf, x), law$weights)),
    tail_cdf = function(law, x, upper) mix_logs(law, law_tail_cdf, x, upper),
    tail_quantile = mixture_tail_quantile, node_quantile = mixture_node_quantile,
    log_density = function(law, x) {
      if (is.na(law$discrete)) fail_lacks(law, "density")
      mix_logs(law, law_log_density, x)
    },
    moments = mixture_moments
  )
}

#' The logarithm of a weighted sum over the components
#' @param law A mixture.
#' @param fun A function of a component and `...`, that gives logarithms.
#' @param ... Its other arguments.
#' @noRd
mix_logs <- function(law, fun, ...) {
  Reduce(log_add, Map(`+`, lapply(law$laws, fun, ...), log(law$weights)))
}

#' Draw by composition
#' @param law A mixture.
#' @param u Numeric matrix of points.
#' @noRd
compose <- function(law, u) {
  edges <- c(0, cumsum(law$weights))
  component <- findInterval(u[, 1], cumulate(law$weights)[-length(law$laws)], left.open = TRUE) + 1L
  stretched <- (u[, 1] - edges[component]) / law$weights[component]
  # A midpoint that falls on the edge between two components represents half a stratum, so it must not go to a far tail.
  on_edge <- u[, 1] >= edges[component + 1] * (1 - 2^-50) & component < length(law$laws)
  u[, 1] <- ifelse(on_edge, 0.5, pmin(stretched, pmax(u[, 1], 1 - 2^-53)))
  x <- matrix(0, nrow(u), law$variables)
  for (rows in split(seq_len(nrow(u)), component)) {
    part <- law$laws[[component[rows[1]]]]
    x[rows, ] <- among_rows(rows, law_map(part, u[rows, seq_len(part$inputs), drop = FALSE]))
  }
  x
}

#' A point of the unit interval that `compose()` turns into each value, through the component where it is most central
#' @param law A mixture of one variable.
#' @param x Numeric vector.
#' @noRd
composed_place <- function(law, x) {
  within <- matrix(vapply(law$laws, law_cdf, numeric(length(x)), x), length(x))
  component <- max.col(-abs(within - 0.5), "first")
  c(0, cumsum(law$weights))[component] + law$weights[component] * within[cbind(seq_along(x), component)]
}

#' True quantiles, by bisection between those of the components
#' @param law A mixture.
#' @param p,log_p Numeric vectors of probabilities, or of their logarithms.
#' @param upper Logical: count from the upper end?
#' @noRd
mixture_quantile <- function(law, p) {
  if (law$variables > 1) return(NULL)
  x <- p
  x[p <= 0.5] <- mixture_tail_quantile(law, log(p[p <= 0.5]), FALSE)
  x[p > 0.5] <- mixture_tail_quantile(law, log1p(-p[p > 0.5]), TRUE)
  x
}

mixture_tail_quantile <- function(law, log_p, upper) {
  parts <- lapply(law$laws, law_tail_quantile, log_p, upper)
  least <- do.call(pmin, parts)
  most <- do.call(pmax, parts)
  slack <- if (isFALSE(law$discrete)) 0 else 1e-15
  reached <- function(x) {
    tail <- law_tail_cdf(law, x, upper)
    if (upper) tail <= log_p + slack else tail >= log_p - slack
  }
  x <- ifelse(reached(least), least, bisect(reached, least, most, whole_variables(law)))
  ifelse(log_p == -Inf, if (upper) most else least, x)
}

#' Tail quantiles for the nodes of a rule, which may take any value in a gap between the components; `NULL` if the
#' mixture is not continuous
#' @inheritParams mixture_quantile
#' @noRd
mixture_node_quantile <- function(law, log_p, upper) {
  if (!isFALSE(law$discrete) || !all(is.finite(log_p))) return(NULL)
  parts <- lapply(law$laws, law_tail_quantile, log_p, upper)
  gap <- function(x, i) (law_tail_cdf(law, x, upper) - log_p[i]) * if (upper) -1 else 1
  find_roots(gap, do.call(pmin, parts), do.call(pmax, parts), 4 * .Machine$double.eps * abs(log_p))
}

#' The mean and variance of a mixture, by the law of total variance
#' @param law A mixture.
#' @noRd
mixture_moments <- function(law) {
  parts <- lapply(law$laws, law_moments)
  mix <- function(fun) Reduce(`+`, Map(`*`, lapply(parts, fun), law$weights))
  mean <- mix(function(part) part$mean)
  list(
    mean = mean, variance = mix(function(part) part$variance + (part$mean - mean)^2),
    sampled = any(unlist(lapply(parts, `[[`, "sampled")))
  )
}
