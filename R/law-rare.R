# The rare outcomes that a law declares, which a sample must be large enough to meet.

#' The probability of a law's rarest outcome that stands apart, or 1 if it has none under 2%
#'
#' Those are a label, the exception to a nearly constant count, and a value or a component of a mixture that holds a
#' tenth of the variance. So the far end of a long table is none.
#' @param law A `quasimc_law`, a conditional margin or `NULL`.
#' @noRd
rarest_outcome <- function(law) {
  p <- switch(law$kind %||% "none",
    joint = vapply(law$margins, rarest_outcome, 0),
    discrete = if (law$labelled) law$prob[length(law$prob) <= 32] else standing_apart(law$prob, law$values, 0),
    mixture = if (min(law$weights) < 0.02) rare_components(law),
    family = if (isTRUE(law$discrete)) attempt(rare_exception(law))
  )
  min(p[which(p > 0 & p < 0.02)], 1)
}

#' The probabilities of the parts that hold a tenth of the variance
#' @param prob,means,variances Numeric vectors, with a value for each part.
#' @noRd
standing_apart <- function(prob, means, variances) {
  shares <- prob * (variances + (means - sum(prob * means))^2)
  prob[!(shares < 0.1 * sum(shares)) %in% TRUE]
}

#' The same for a mixture, and for a counting family
#' @param law A `quasimc_law`.
#' @noRd
rare_components <- function(law) {
  parts <- if (law$variables == 1) attempt(lapply(law$laws, law_moments))
  if (is.null(parts)) return(law$weights)
  standing_apart(law$weights, vapply(parts, `[[`, 0, "mean"), vapply(parts, `[[`, 0, "variance"))
}

rare_exception <- function(law) {
  ends <- law_quantile(law, c(0.02, 0.98))
  if (ends[1] == ends[2]) -expm1(law_log_density(law, ends[1]))
}
