#' Get the quantiles, probabilities and moments of a law
#'
#' @description
#' These functions give the quantiles of a [law], its distribution function, its density, and its mean and variance. For
#' a discrete law, `density()` gives the probability of a value.
#'
#' ```r
#' wait <- law("exp", rate = 0.5)
#' cdf(wait, 2) # the probability of waiting at most 2
#' mean(wait)
#' ```
#'
#' @details
#' The mean and the variance come from formulas for R's families, and from sums for discrete laws. For other laws they
#' are integrals of the quantile function. These have about eight correct digits, unless a tail is so heavy that the
#' moment barely exists. The moments of a conditional margin are estimated from a fixed Sobol' sample, and [mc_expect()]
#' gives them with an error bar.
#'
#' A moment that is infinite is `Inf`, and one that is not defined is `NaN`. `mean()` warns of both, and `summary()`
#' prints a note.
#'
#' The package distributional also has a function `cdf()`. Each of the two takes the other's objects, so it does not
#' matter which package you attach first.
#'
#' @param x,object,law A [law].
#' @param probs Numeric vector of probabilities.
#' @param q,at A vector of values. For several variables, a matrix or data frame with a row for each
#'   point, or a vector for one point.
#' @param log Logical: give the logarithm?
#' @param na.rm,... Not used, except that `cdf()` passes `...` on for a distribution of distributional.
#' @return `quantile()`, `cdf()` and `density()` give a vector; for several variables, `quantile()`
#'   gives the quantiles of each margin, as columns. `mean()` and `median()` give a value for each
#'   variable, and `summary()` a list of `mean`, `variance` and `sd`.
#' @family laws
#' @examples
#' wait <- law("exp", rate = 0.5)
#' quantile(wait, c(0.5, 0.99))
#' cdf(wait, 2)
#' density(wait, 0:3)
#' summary(wait)
#' summary(law("t", df = 2))
#' @name law-methods
NULL

#' @rdname law-methods
#' @importFrom stats quantile
#' @export
quantile.quasimc_law <- function(x, probs = seq(0, 1, 0.25), ...) {
  check_no_dots(...)
  check_numbers(probs, "probs", empty = TRUE)
  check_elements(probs, probs >= 0 & probs <= 1, "probs", "between 0 and 1")
  use_runtime()
  q <- law_quantile(as_law(x, "x"), as.double(probs))
  if (is.matrix(q)) colnames(q) <- x$names
  q
}

#' @rdname law-methods
#' @importFrom stats median
#' @export
median.quasimc_law <- function(x, na.rm = FALSE, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  middle <- quantile(x, 0.5)
  if (is.matrix(middle)) middle[1, ] else if (is.data.frame(middle)) middle else stats::setNames(middle, x$names)
}

#' @rdname law-methods
#' @export
cdf <- function(law, q, ...) {
  check_given(law, "law")
  if (is_distributional(law)) return(distributional::cdf(law, q, ...))
  check_no_dots(...)
  law <- as_law(law)
  law_cdf(law, check_points(law, q, "q"))
}

#' @rdname law-methods
#' @importFrom stats density
#' @export
density.quasimc_law <- function(x, at, log = FALSE, ...) {
  check_no_dots(...)
  value <- unname(law_log_density(as_law(x, "x"), check_points(x, at, "at")))
  if (check_flag(log, "log")) value else exp(value)
}

#' @rdname law-methods
#' @export
mean.quasimc_law <- function(x, ...) {
  check_no_dots(...)
  moments <- summary(x)
  if (!all(is.finite(moments$mean))) caution("The mean of {format(x)} does not exist.")
  if (moments$sampled) {
    caution(
      "The mean of a conditional margin is estimated from a sample.",
      i = "{.fn mc_expect} gives it with an error bar."
    )
  }
  moments$mean
}

#' @rdname law-methods
#' @export
summary.quasimc_law <- function(object, ...) {
  check_no_dots(...)
  use_runtime()
  moments <- law_moments(as_law(object, "object"))
  named <- function(x) stats::setNames(as.vector(x), object$names)
  structure(
    list(
      mean = named(moments$mean), variance = named(moments$variance),
      sd = named(sqrt(moments$variance)), sampled = isTRUE(moments$sampled), label = format(object)
    ),
    class = "summary_quasimc_law"
  )
}

#' @export
print.summary_quasimc_law <- function(x, ...) {
  cat("<law> ", x$label, "\n", sep = "")
  print(as.data.frame(x[c("mean", "variance", "sd")]), row.names = length(x$mean) > 1)
  if (!all(is.finite(x$mean))) {
    cat("A mean does not exist, and so neither does its variance.\n")
  } else if (!all(is.finite(x$variance))) {
    cat("A variance does not exist: its integral is infinite.\n")
  }
  if (x$sampled) cat("The moments of conditional margins are estimated from a sample.\n")
  invisible(x)
}

#' @export
format.quasimc_law <- function(x, ...) law_do(x, "label")

#' @export
print.quasimc_law <- function(x, ...) {
  cat("<law> ", format(x), "\n", sep = "")
  if (x$kind == "discrete") {
    shown <- seq_len(min(length(x$values), 10))
    print(stats::setNames(signif(x$prob[shown], 4), format(x$values[shown])))
    if (length(x$values) > 10) cat("...\n")
  }
  invisible(x)
}

#' Check values of a law's variables
#' @param law A `quasimc_law`.
#' @param x The value given.
#' @param arg String, the argument's name.
#' @noRd
check_points <- function(law, x, arg) {
  check_given(x, arg)
  use_runtime()
  if (law$variables == 1 && law$labelled) return(check_values(x, arg))
  if (law$variables == 1) return(as.double(check_numbers(x, arg, finite = FALSE, empty = TRUE)))
  if (is.numeric(x) && is.null(dim(x))) x <- t(x)
  if (length(dim(x)) != 2 || ncol(x) != law$variables) {
    fail_argument(arg, paste("a matrix or data frame of", law$variables, "columns"), x)
  }
  places <- order_by_name(colnames(x), law$names, ncol(x), arg, "those of the law")
  if (is.unsorted(places)) x <- if (is.matrix(x)) x[, places, drop = FALSE] else as.data.frame(x)[places]
  if (law$labelled) return(as.data.frame(check_elements(x, !is.na(x), arg, "known")))
  check_numbers(as.matrix(x), arg, finite = FALSE, empty = TRUE)
}
