# The rare outcomes that can be read from a law's definition. A sample must be large enough to include them.

#' The probability of a law's rarest notable outcome, or 1 if it has none under 2%
#'
#' An outcome is notable if it is a label, the exception to a nearly constant count, or a value or mixture component
#' that holds a tenth of the variance. So the far end of a long table does not count.
#' @param law A `quasimc_law`, a conditional margin or `NULL`.
#' @noRd
rarest_outcome <- function(law) {
  p <- switch(law$kind %||% "none",
    joint = vapply(law$margins, rarest_outcome, 0),
    discrete = law$prob[values_apart(law)],
    mixture = if (min(law$weights) < 0.02) law$weights[components_apart(law)],
    family = if (isTRUE(law$discrete)) attempt(rare_exception(law))
  )
  min(p[which(p > 0 & p < 0.02)], 1)
}

#' Which parts of a law hold a tenth of its variance?
#' @param prob,means,variances Numeric vectors, with a value for each part.
#' @noRd
standing_apart <- function(prob, means, variances) {
  shares <- prob * (variances + (means - sum(prob * means))^2)
  !(shares < 0.1 * sum(shares)) %in% TRUE
}

#' Which values of a discrete law, or components of a mixture, are notable? Labels all are, if there are few
#' @param law A `quasimc_law`.
#' @noRd
values_apart <- function(law) {
  if (law$labelled) rep(length(law$prob) <= 32, length(law$prob)) else standing_apart(law$prob, law$values, 0)
}

components_apart <- function(law) {
  parts <- if (law$variables == 1) attempt(lapply(law$laws, law_moments))
  if (is.null(parts)) return(rep(TRUE, length(law$weights)))
  standing_apart(law$weights, vapply(parts, `[[`, 0, "mean"), vapply(parts, `[[`, 0, "variance"))
}

#' The probability that a nearly constant count has another value, or `NULL` if it is not nearly constant
#' @inheritParams values_apart
#' @noRd
rare_exception <- function(law) {
  ends <- law_quantile(law, c(0.02, 0.98))
  if (ends[1] == ends[2]) -expm1(law_log_density(law, ends[1]))
}

# An outcome is "usual" if it has at least the first probability. It is "uncommon" if it is below the second, and under
# a third as likely as the likeliest. Three uncommon outcomes come together at most once in a thousand.
usual_share <- 0.6
uncommon_share <- 0.1

# With this few values, a model may treat each one differently. A count with more is treated as continuous.
few_values <- 8

#' The intervals of the uniform variable that give a law's rarer outcomes: a list of `from` and `width`, or `NULL`
#'
#' Each uncommon outcome gets an interval if it is notable or the law has few values. If one outcome is the usual one,
#' all the others count as rare too.
#' @param law A law of one variable with one input, or `NULL`.
#' @noRd
rare_intervals <- function(law) {
  if (is.null(law) || law$kind != "mixture" && isFALSE(law$discrete)) return(NULL)
  prob <- switch(law$kind, discrete = law$prob, mixture = law$weights, attempt(main_outcomes(law)))
  if (length(prob) < 2) return(NULL)
  apart <- prob < min(uncommon_share, max(prob) / 3)
  if (any(apart) && law$kind == "discrete" && length(prob) > few_values) apart <- apart & values_apart(law)
  if (any(apart) && law$kind == "mixture") apart <- apart & components_apart(law)
  # Neighbouring outcomes that are neither usual nor notable share an interval.
  single <- apart | prob >= usual_share
  starts <- single | c(TRUE, single[-length(single)])
  width <- c(rowsum(prob, cumsum(starts)))
  rare <- (apart | max(prob) >= usual_share & prob < usual_share)[starts]
  if (any(rare)) list(from = (cumsum(width) - width)[rare], width = width[rare])
}

#' The probabilities of a law's main values, and of all below and above them; or `NULL`
#'
#' These are the values that a thousand points hit, if they are few, and otherwise the median if it is the usual value.
#' @inheritParams rare_intervals
#' @noRd
main_outcomes <- function(law) {
  values <- unique(law_quantile(law, stats::ppoints(1000)))
  few <- isTRUE(law$discrete) && length(values) <= few_values
  if (!few) values <- law_quantile(law, 0.5)
  prob <- diff(c(0, law_cdf(law, c(just_below(values[1]), values)), 1))
  # A distribution function that was found by bisection is off by a few roundings.
  if (few || prob[2] >= usual_share) prob[prob > 1e-15]
}
