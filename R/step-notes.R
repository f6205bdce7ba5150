# Notes and warnings that describe a result.

missed_support_note <- "The proposal misses part of the support, which is left out."

midpoints_note <- paste(
  "There is no error bar: the midpoints are a fixed set that never reaches the tails, and a sample cannot show that",
  "bias. The method \"lhs\" has none, and gives an interval."
)

#' What follows the method's name for a sample in replicates
#' @param replicates A number.
#' @noRd
replicates_detail <- function(replicates) sprintf(", %d replicates", as.integer(replicates))

#' The note that a sampler's interval leaves out its bias, or `NULL` if it has none
#' @param sampler A `quasimc_sampler`.
#' @noRd
bias_note <- function(sampler) {
  if (has_midpoints(sampler) || !is_randomised(sampler)) {
    bias <- sampler_family(sampler)[["bias"]] %||% "the bias of a set that never reaches the tails"
    paste0("The interval covers the random order of the values, not ", bias, ".")
  }
}

#' The note that a sampler makes the values within a simulation run dependent, or `NULL` for random points
#' @inheritParams bias_note
#' @noRd
dependence_note <- function(sampler) {
  if (sampler$name != "random") {
    "Values within a run are slightly dependent, which can shift an output by a term in 1/n: see ?mc_simulate."
  }
}

#' Some outputs, as the subject of a message
#' @param names Character vector, those of all the outputs, or `NULL`.
#' @param which Logical vector, one for each output.
#' @param subject String, the argument that holds the user's function.
#' @noRd
name_outputs <- function(names, which, subject = "f") {
  paste0("`", subject, "`", if (length(which) > 1) paste0(" (", toString(names[which], 60), ")"))
}

#' Warn of any outputs that never varied
#' @param estimate Numeric vector.
#' @param advice String of inline markup, that ends a sentence.
#' @inheritParams name_outputs
#' @noRd
warn_of_unseen <- function(estimate, which, names, advice, subject = "f") {
  if (!any(which)) return(invisible())
  caution(
    "{name_outputs(names, which, subject)} was {estimate[which][1]} every time, so its error is unknown.",
    i = paste("If that hides a rare event or a narrow peak,", advice), class = "quasimc_unseen"
  )
}

#' Say if a sample may well have missed a rare outcome of its law; gives the words for a result's notes, or `NULL`
#' @param p A number, the probability of that outcome, as from `rarest_outcome()`.
#' @param draws A number, the values that each input has had.
#' @param cost A number, the evaluations for each of those.
#' @param warn Logical: raise the warning too?
#' @noRd
rare_note <- function(p, draws, cost = 1, warn = FALSE) {
  if (p == 1 || p * draws >= 5) return(NULL)
  text <- sprintf("The inputs have an outcome of probability %s, which so few runs may miss.", format(p, digits = 2))
  if (warn) {
    caution(
      text,
      i = "The result and its interval may leave it out: try {.code n = 2^{ceiling(log2(20 * cost / p))}}.",
      class = "quasimc_too_few"
    )
  }
  text
}

#' The draws that a run to a tolerance needs to see a rare outcome about ten times; 0 if that would take too many
#' @inheritParams rare_note
#' @noRd
draws_for_rare <- function(p) {
  needed <- 10 / p
  if (needed <= 2^22) needed else 0
}
