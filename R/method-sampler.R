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

#' The first state of a method that samples
#'
#' It has the `plan`, the `sample` with its sums, the `traits` of its values, and the `step` of its latest stage.
#' `wants_rays` is true if a stage hints at a singularity, so that values along rays to the boundary are needed next.
#' @inheritParams allows
#' @param proposal `NULL` to sample the domain itself. Otherwise a list with the name of the `method` whose `place()`
#'   maps the points, and the data that it needs. The list may also give the number of `inputs`, and `learnt = TRUE`.
#' @param fills_budget Logical: choose the number of replicates that uses the most of the budget?
#' @noRd
new_sampler_state <- function(problem, proposal, fills_budget = FALSE) {
  plan <- new_plan(as_sampler("sobol"), problem$seed, proposal$inputs %||% problem$domain$inputs, proposal = proposal)
  plan <- add_replicates(plan, list(n = if (fills_budget) problem$budget, max_n = problem$budget), NULL)
  traits <- new_sample_traits(problem$domain, problem$draws, plan)
  list(plan = plan, sample = new_sample_state(plan), traits = traits, step = NULL, wants_rays = FALSE)
}

#' Propose a sample's next stage. A sample too small to trust is taken only if there is no other estimate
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

#' Receive the sums of a sample's stage, or the values along the rays, and update its step
#' @inheritParams propose_stage
#' @param request A list from `new_sample_request()`.
#' @param values A list, the sample with the new sums; or the values along the rays, from `follow_rays()`.
#' @noRd
receive_stage <- function(state, request, values, problem) {
  if (!state$wants_rays) state$sample <- values
  step <- sample_step(state$plan, state$traits, state$sample, if (state$wants_rays) values else state$step$rays)
  state$wants_rays <- step$wants_rays
  # A constant sample may have missed a rare event. If other methods could find one, it is too soon to accept it.
  has_rivals <- problem$engine != "sample"
  if (has_rivals && step$n_eval < 2 * problem$search && isTRUE(all(step$std_error == 0))) step$early <- TRUE
  if (!step$wants_rays) state$step <- compact_step(step)
  state
}

#' Can a sample without a learnt proposal be believed?
#'
#' Its points take no notice of `look_at`. So in several dimensions it waits until a search has started from there.
#' @inheritParams allows
#' @noRd
suits_plain_points <- function(problem) {
  has_looked <- is.null(problem$look_at) || problem$space$d == 1 || problem$is_checked
  has_looked && !problem$concentrated && !problem$diverges
}
