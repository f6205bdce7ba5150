#' Make a discrete law, or the law of a sample
#'
#' @description
#' `law_discrete()` gives probabilities to a set of numbers or labels. `law_empirical()` gives the same probability to
#' each value of a sample. For a data frame or a matrix it draws whole rows, so the columns keep their dependence.
#'
#' ```r
#' draw(law_discrete(c("sun", "rain"), prob = c(0.7, 0.3)), 5)
#' draw(law_empirical(faithful$waiting), 5)
#' ```
#'
#' @details
#' Both laws are drawn by inversion, in a time that does not grow with the number of values. Numbers are taken in
#' increasing order, and labels in the order given. A probability that equals a cumulative sum exactly gives the lower
#' value, and a value of weight zero is never drawn. So the quantile of `law_empirical()` at \eqn{p} is the sorted value
#' number \eqn{\lceil np \rceil}{ceiling(n p)}.
#'
#' If `prob` is a function and there are no `values`, it is summed over `from`, `from + 1`, and so on, until the rest is
#' negligible. If that takes more than 4,194,304 terms, the rest must fall as a power of the value, and that power is
#' then continued.
#'
#' @param values A numeric, character, logical or factor vector, or `NULL`. Then the values are the names of `prob`,
#'   read as numbers if possible, or else `1, 2, ...`. A [table] alone is read as `prob`.
#' @param prob Numeric vector or [table] of weights, or a function that gives the weight of a value. The weights need
#'   not add up to 1, and `NULL` makes them equal. If they are named after the `values`, or have the same names, they
#'   are matched by name. If none of the names fits, they are matched by position. It is an error if only some fit.
#' @param from Whole number: the smallest value, when `values` is `NULL`. If it is left out, a function `prob` starts at
#'   0 and a vector at 1.
#' @param x A vector of any of the types of `values`, or a data frame or matrix of such columns, without missing
#'   values.
#' @inherit law return
#' @family laws
#' @examples
#' weather <- law_discrete(c("sun", "cloud", "rain"), c(2, 1, 1))
#' table(draw(weather, 100, "descriptive", seed = 1))
#'
#' mean(law_discrete(1:6))
#'
#' poisson <- law_discrete(prob = function(k) 3^k / factorial(k))
#' mean(poisson)
#'
#' quantile(law_empirical(faithful$waiting), c(0.1, 0.5, 0.9))
#' draw(law_empirical(iris), 3, seed = 1)
#' @export
law_discrete <- function(values = NULL, prob = NULL, from = 0) {
  if (is.null(prob)) {
    if (is.table(values)) return(law_discrete(prob = values))
    prob <- equal_weights(values)
  }
  named <- values
  counted <- !missing(from)
  from <- check_whole(from, "from", -2^52, 2^52)
  if (from != 0 && !is.null(values)) fail("Give {.arg values} or {.arg from}, not both.")
  if (!is.null(values)) values <- check_values(values, "values")
  if (is.function(prob)) {
    integrand <- scalar_integrand(
      prob, if (is.null(values)) from + 0:8 else values[rep_len(seq_along(values), 9)], "prob"
    )
    if (is.null(values)) return(mark_whole(with_spot_checks(function() series_law(integrand, from)), TRUE))
    prob <- with_spot_checks(function() evaluate_one(integrand, values))
  }
  values <- values %||% if (counted) from + seq_along(prob) - 1 else named_values(prob)
  weights <- check_weights(prob, "prob", length(values), "value")
  law <- discrete_law(values, if (is.null(named)) weights else weights[order_by_value(prob, named)], "discrete")
  mark_whole(law, is.integer(named) || is.null(named) && is.numeric(values) && all(values == round(values)))
}

#' Record that a law's values were given as integers, if they were
#' @param law A discrete law.
#' @param whole Logical.
#' @noRd
mark_whole <- function(law, whole) {
  if (isTRUE(whole)) law$whole <- TRUE
  law
}

#' Equal weights, for `values` given without `prob`. Values that look like weights themselves are refused
#' @param values The value given.
#' @noRd
equal_weights <- function(values) {
  if (is.null(values)) fail("Give {.arg values}, {.arg prob} or both.")
  shares <- is.numeric(values) && isTRUE(all(values > 0 & values < 1) && abs(sum(values) - 1) < 1e-8)
  if (shares && !is.null(names(values))) {
    fail(
      "{.arg values} has names and sums to 1, as weights would.",
      i = "If these are weights, give them as {.arg prob}. If they are equally likely values, {.fn unname} them."
    )
  }
  rep(1, length(values))
}

#' @rdname law_discrete
#' @export
law_empirical <- function(x) {
  check_given(x, "x")
  if (is.data.frame(x) || is.matrix(x) && ncol(x) > 1) return(rows_law(x))
  values <- sort(check_values(x, "x"), method = "radix")
  mark_whole(discrete_law(values, rep(1, length(x)), "empirical"), is.integer(x))
}

#' Check a vector of numbers or labels
#' @param x The value given.
#' @param arg String, the argument's name.
#' @noRd
check_values <- function(x, arg) {
  check_given(x, arg)
  known <- is.numeric(x) || is.character(x) || is.logical(x) || is.factor(x)
  if (!known || length(x) == 0 || NCOL(x) > 1) fail_argument(arg, "a vector of numbers or labels", x)
  if (is.numeric(x)) as.double(check_numbers(x, arg)) else unname(check_elements(x, !is.na(x), arg, "known"))
}

#' Check weights
#' @param x The value given.
#' @param arg String, the argument's name.
#' @param count A number, how many there must be.
#' @param each String, what each belongs to.
#' @noRd
check_weights <- function(x, arg, count, each) {
  x <- as.double(check_numbers(x, arg))
  check_elements(x, x >= 0, arg, "zero or more")
  if (length(x) != count) fail("{.arg {arg}} must have one weight for each {each}: {count}, not {length(x)}.")
  if (all(x == 0)) fail("{.arg {arg}} must have a weight above zero.")
  x / floor_power(max(x))
}

#' The values that weights stand for, when none are given
#' @param prob Numeric vector or table.
#' @noRd
named_values <- function(prob) {
  if (is.null(names(prob))) return(as.double(seq_along(prob)))
  numbers <- spelt_numbers(names(prob))
  if (all(is.finite(numbers))) numbers else check_values(names(prob), "names(prob)")
}

#' Cumulative probabilities, raised by a few roundings so that an exact sum gives the lower value
#' @param weights Numeric vector.
#' @param total A number.
#' @noRd
cumulate <- function(weights, total = sum(weights)) cumsum(weights) / total * (1 + 2^-51)

#' Build a discrete law
#' @param values A vector of numbers or labels, which may repeat.
#' @param weights Numeric vector.
#' @param name String, for printing.
#' @param rest `NULL`, or a list of the `mass` beyond the values and its `power`.
#' @noRd
discrete_law <- function(values, weights, name, rest = NULL) {
  labelled <- !is.numeric(values)
  values <- values[weights > 0]
  weights <- weights[weights > 0]
  if (labelled || is.unsorted(values, strictly = TRUE)) {
    distinct <- if (labelled) unique(values) else sort(unique(values))
    # as.vector() would spell out a name for each sum.
    weights <- c(rowsum(weights, match(values, distinct)))
    values <- distinct
  }
  total <- sum(weights) + (rest$mass %||% 0)
  if (!is.null(rest)) rest$mass <- rest$mass / total
  outcomes <- if (labelled) as.double(seq_along(values)) else values
  new_law(
    "discrete",
    name = name, values = values, prob = weights / total, rest = rest,
    kernel = c(list(kind = "discrete", parameters = outcomes), guide_table(cumulate(weights, total))),
    discrete = TRUE, labelled = labelled
  )
}

#' The mass of a power-law tail above `x`
#' @param law A discrete law that has a `rest`.
#' @param x Numeric vector, at least its last tabulated value.
#' @noRd
rest_above <- function(law, x) {
  rest <- law$rest
  rest$mass * ((x - rest$origin) / (rest$last - rest$origin))^-rest$power
}

discrete_kind <- function() {
  place <- function(law, x) if (law$labelled) match(x, law$values) else x
  list(
    label = function(law) {
      count <- if (isTRUE(law$endless)) "infinitely many" else format_count(length(law$values))
      paste0(law$name, "(", count, if (law$labelled) " label" else " value", if (count != 1) "s", ")")
    },
    kernels = function(law) if (is.null(law$rest)) list(law$kernel),
    finish = function(law, z, mapped) if (law$labelled) law$values[z],
    quantile = discrete_quantile,
    cdf = function(law, x) {
      p <- c(0, cumsum(law$prob))[findInterval(place(law, x), law$kernel$parameters) + 1]
      if (is.null(law$rest)) return(pmin(p, 1))
      ifelse(x > law$rest$last, 1 - rest_above(law, floor(x)), p)
    },
    log_density = function(law, x) {
      p <- finite_or_zero(law$prob[match(x, law$values)])
      far <- if (!is.null(law$rest)) which(x > law$rest$last & x == floor(x))
      if (length(far) > 0) p[far] <- rest_above(law, x[far]) * law$rest$power / (x[far] - law$rest$origin)
      log(p)
    },
    moments = discrete_moments
  )
}

#' The quantiles and moments of a discrete law
#' @param law A discrete law.
#' @param p Numeric vector of probabilities.
#' @noRd
discrete_quantile <- function(law, p) {
  x <- cpp_quantiles(list(law$kernel), p)
  if (law$labelled) return(law$values[x])
  if (isTRUE(law$endless)) x[p == 1] <- Inf
  rest <- law$rest
  if (is.null(rest)) return(x)
  far <- 1 - p < rest$mass
  reach <- (rest$last - rest$origin) * ((1 - p[far]) / rest$mass)^(-1 / rest$power)
  replace(x, far, ceiling(rest$origin + reach))
}

discrete_moments <- function(law) {
  if (!is.numeric(law$values) && !is.logical(law$values)) fail_lacks(law, "mean")
  rest <- law$rest
  origin <- rest$origin %||% 0
  # The part of E (X - origin)^k that lies in the power-law tail.
  beyond <- function(k) {
    if (is.null(rest)) return(0)
    if (rest$power < k + 1e-3) return(Inf)
    rest$mass * (rest$last - origin)^k * rest$power / (rest$power - k)
  }
  x <- law$values - origin
  mean <- sum(law$prob * x) + beyond(1)
  far <- if (is.finite(beyond(2))) beyond(2) - 2 * mean * beyond(1) + mean^2 * beyond(0) else Inf
  list(mean = origin + mean, variance = sum(law$prob * (x - mean)^2) + far)
}
