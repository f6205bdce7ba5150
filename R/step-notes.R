# Words that a result is described in.

missed_support_note <- "The proposal misses part of the support, which is left out."

#' What follows the method's name for a sample in replicates
#' @param replicates A number.
#' @noRd
replicates_detail <- function(replicates) sprintf(", %.0f replicates", replicates)

#' What an interval from a sampler leaves out, and what the sampler does to a simulation, in a sentence; or `NULL`
#' @param sampler A `quasimc_sampler`.
#' @noRd
bias_note <- function(sampler) {
  if (!is.null(sampler_family(sampler)$midpoints) || !is_randomised(sampler)) {
    "The interval covers the random order of the values, not the bias of a set that never reaches the tails."
  }
}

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
