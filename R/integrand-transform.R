# An integrand may have a `transform`, which turns the function's values into the quantity to integrate. It is a list
# with a `kind`:
#   "log"        the values are logarithms: those of the function, or of the integrand `weight` if there is one
#   "posterior"  they are weighed by the exponential of the integrand `weight`, which is added as a last output;
#                any `ratios` correct that weight for a margin that was replaced: see integral-prior.R
#   "event"      the integrand is 1 where every output lies between `lower` and `upper`
# The integrand's `shift` is subtracted from logarithms, so that the integral is near 1.

#' Evaluate an integrand and apply its transform; gives a matrix with a row for each point
#' @inheritParams evaluate
#' @noRd
transformed_values <- function(integrand, x, finite) {
  if (integrand$transform$kind == "event") {
    inside <- event_distances(integrand, x, if (is.na(finite)) NA else FALSE) <= 0
    return(matrix(.rowSums(inside, nrow(inside), ncol(inside)) == ncol(inside)))
  }
  logs <- log_values(integrand, x, finite)
  values <- logs$factor * exp(logs$log - rep(integrand$shift %||% 0, each = NROW(x)))
  if (isTRUE(finite)) check_values_at(list(label = "f", trusted = TRUE), x, values, TRUE)
  values
}

#' The integrand as `factor * exp(log)`, before any shift: a list of those two, which recycle to a matrix
#' @inheritParams evaluate
#' @param weight_alone Logical: leave out all but the weight of a posterior?
#' @noRd
log_values <- function(integrand, x, finite, weight_alone = FALSE) {
  transform <- integrand$transform
  integrand$transform <- NULL
  missing <- if (is.na(finite)) NA else FALSE
  if (is.null(transform$weight)) {
    return(list(factor = 1, log = real_values(integrand, x, missing, "With `log_f`, `f`") + 0))
  }
  log <- evaluate_one(transform$weight, x, missing)
  for (ratio in transform$ratios) {
    place <- match(x[, ratio$column], ratio$values, nomatch = length(ratio$values) + 1)
    log <- log + c(ratio$log_ratio, ratio$elsewhere)[place]
  }
  if (weight_alone || transform$kind == "log") return(list(factor = 1, log = matrix(log)))
  values <- cbind(real_values(integrand, x, NA, "With `log_weight`, `f`"), 1)
  # Where there is no weight, `f` need have no value.
  values[log %in% -Inf, ] <- 0
  list(factor = values, log = log)
}

#' The values of an integrand that must not be complex
#' @inheritParams evaluate
#' @param subject String, the start of the message.
#' @noRd
real_values <- function(integrand, x, finite, subject) {
  values <- evaluate(integrand, x, finite)
  if (!is.null(corrected(integrand)$complex)) fail("{subject} must return real numbers, not complex ones.")
  values
}

#' How far each output lies outside its bounds, or inside them if that is negative
#' @inheritParams evaluate
#' @noRd
event_distances <- function(integrand, x, finite) {
  event <- integrand$transform
  integrand$transform <- NULL
  values <- real_values(integrand, x, finite, "For a probability, `f`")
  bounds <- event_bounds(event, ncol(values), colnames(values))
  beyond <- function(distance, bound) {
    distance[, is.infinite(bound)] <- -Inf
    distance
  }
  pmax(
    beyond(rep(bounds$lower, each = nrow(values)) - values, bounds$lower),
    beyond(values - rep(bounds$upper, each = nrow(values)), bounds$upper)
  )
}

#' An event's bounds for each output, in a list. Named bounds are matched by name, and leave the other outputs unbounded
#' @param event A list of `lower` and `upper`.
#' @param count A number, of the outputs.
#' @param names Character vector, their names; or `NULL`.
#' @noRd
event_bounds <- function(event, count, names) {
  bounds <- Map(function(bound, arg, open) {
    if (!is.null(names(bound)) && !is.null(names) && (count > 1 || length(bound) > 1)) {
      if (!all(names(bound) %in% names) || anyDuplicated(names(bound))) {
        fail("The names of {.arg {arg}} must be among the outputs {.val {names}}, and each used once.")
      }
      return(replace(rep(open, count), match(names(bound), names), bound))
    }
    if (!length(bound) %in% c(1, count)) {
      fail("{.arg {arg}} has {length(bound)} bounds, and {.arg f} has {count} output{?s}.")
    }
    rep_len(unname(bound), count)
  }, event[c("lower", "upper")], c("lower", "upper"), c(-Inf, Inf))
  if (any(bounds$lower > bounds$upper | bounds$lower == Inf | bounds$upper == -Inf)) {
    fail("Each bound in {.arg lower} must be under Inf and at most that in {.arg upper}, which must be over -Inf.")
  }
  bounds
}
