# What the methods that take scrambled Sobol' points share. Their sample is that of `mc_integrate()`, in stages that
# double it, and may go through a proposal.

#' Build a method that samples
#' @param proposal_of A function of a problem that gives the `proposal` of `new_sampler_state()`.
#' @inheritParams new_method
#' @param ... Further arguments of `new_method()`.
#' @noRd
new_sampling_method <- function(engine, describe, proposal_of, ..., report = function(state, problem) state$step) {
  new_method(
    engine, describe, ...,
    start = function(problem) new_sampler_state(problem, proposal_of(problem)), propose = propose_stage,
    receive = receive_stage, report = report, continues = function(state, count, before) state$wants_rays
  )
}

#' The state of a sample before any evaluation
#'
#' It has the `plan`, the `sample` with its sums, the `traits` of its values, and the `step` of its latest stage. If that
#' hints at a singularity, it `wants_rays` first.
#' @inheritParams allows
#' @param proposal `NULL` for points of the domain itself. Or a list of the name of the `method` whose `place()` moves
#'   them, with all that this needs. It may say how many `inputs` it takes, and that it is `learnt`.
#' @param fills_budget Logical: choose the number of replicates that uses the most of the budget?
#' @noRd
new_sampler_state <- function(problem, proposal, fills_budget = FALSE) {
  plan <- new_plan(as_sampler("sobol"), problem$seed, proposal$inputs %||% problem$domain$inputs, proposal = proposal)
  plan <- add_replicates(plan, list(n = if (fills_budget) problem$budget, max_n = problem$budget), NULL)
  traits <- new_sample_traits(problem$domain, problem$draws, plan)
  list(plan = plan, sample = new_sample_state(plan), traits = traits, step = NULL, wants_rays = FALSE)
}

#' Propose the next stage. A sample too small to trust is taken only if there is no other estimate
#' @param state A list from `new_sampler_state()`.
#' @inheritParams start_rule
#' @noRd
propose_stage <- function(state, problem) {
  plan <- state$plan
  sample <- state$sample
  if (state$wants_rays) return(new_sample_request(plan, sample, boundary_rays(plan$inputs)))
  done <- sum(sample$done)
  if (problem$budget < if (done == 0 && problem$has_estimate) least_points else 2) return(over_budget)
  sizes <- stage_sizes(plan, list(n = NULL, max_n = done + problem$budget))
  size <- sizes[sizes > sample$size][1]
  if (is.na(size)) over_budget else new_sample_request(plan, open_stage(plan, sample, size))
}

#' Receive its sums, or the values along the rays
#' @inheritParams propose_stage
#' @noRd
receive_stage <- function(state, request, values, problem) {
  if (!state$wants_rays) state$sample <- values
  step <- sample_step(state$plan, state$traits, state$sample, if (state$wants_rays) values else state$step$rays)
  state$wants_rays <- step$wants_rays
  # A constant may hide a rare event as well as 0 does, unless nothing but this sample is to be used.
  has_rivals <- problem$engine != "sample" && is.null(problem$box)
  if (has_rivals && step$n_eval < 2 * problem$search && isTRUE(all(step$std_error == 0))) step$early <- TRUE
  if (!step$wants_rays) state$step <- compact_step(step)
  state
}

#' Can a sample without a learnt proposal be believed?
#' @inheritParams allows
#' @noRd
suits_plain_points <- function(problem) !problem$concentrated && !problem$diverges
