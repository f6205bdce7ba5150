# Laws given by the user's own quantile function.

# Irrational, so that a continuous law is unlikely to give round numbers. The fifth is near 1/2.
trial_probabilities <- stats::plogis(c(-9, -4, -2, -1, 0.001, 1, 2, 4, 9) * sqrt(1.1))

#' Build a law from a quantile function, with a usage warning if it looks like some other function
#' @param quantile A function.
#' @param arg String, the argument's name.
#' @noRd
quantile_law <- function(quantile, arg) {
  mistake <- find_mistake(check_function(quantile, arg))
  if (is.null(mistake)) return(checked_quantile_law(quantile, arg, may_be_density = arg != "quantile"))
  with_mistake(checked_quantile_law(quantile, arg, may_be_density = FALSE), mistake, arg)
}

#' Build a law from a function that must never decrease
#' @inheritParams quantile_law
#' @param may_be_density Logical: could the user have meant a density that no family's name gives away?
#' @noRd
checked_quantile_law <- function(quantile, arg, may_be_density) {
  integrand <- scalar_integrand(quantile, trial_probabilities, arg)
  trial <- function(seed) with_stream(evaluate_one(integrand, trial_probabilities), seed)
  x <- trial(0)
  if (!identical(x, trial(1))) {
    fail("{.arg {arg}} must be a quantile function, but it gives different values at each call.")
  }
  if (may_be_density && is_written_as_density(quantile, integrand)) report_density(quantile, x, arg)
  check_increasing(x, arg, if (all(x >= 0)) density_advice(quantile, "lower = ..., upper = ..."))
  mark_atoms(new_law("quantile", quantile = integrand), x)
}

#' Refuse a quantile function that falls
#' @param x Numeric vector, its values at `trial_probabilities`.
#' @param arg String, its name.
#' @param advice String, a further bullet; or `NULL`.
#' @noRd
check_increasing <- function(x, arg, advice = NULL) {
  i <- which(diff(x) < 0)[1] + 0:1
  if (anyNA(i)) return(invisible())
  fail(
    "{.arg {arg}} must be a quantile function, which never decreases.",
    x = "At {signif(trial_probabilities[i], 3)} it gives {signif(x[i], 5)}.", i = advice,
    i = "If it is a function of an upper tail, such as {.code -log(u)}, write {.code 1 - u} for {.code u}."
  )
}

quantile_kind <- function() {
  list(
    label = function(law) "custom(quantile)",
    quantile = function(law, p) in_pieces(p, function(p) evaluate_one(law$quantile, p, finite = FALSE), FALSE),
    cdf = function(law, x) custom_cdf(law, x) %||% invert_quantile(law, x),
    log_density = custom_log_density
  )
}
