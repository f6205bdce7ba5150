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
