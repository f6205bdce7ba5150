# The engine "sample": the mean of the integral over replicates of a sampler's points.

sample_engine <- function() {
  list(
    start = function(job, goal) {
      if (job$plan$pilot > 0) pilot_state(job$plan) else advance_sample(job, new_sample_state(job$plan), goal)
    },
    advance = advance_sample, conclude = conclude_sample,
    left = function(job, state) sum(state$target - state$done) * job$plan$group,
    pieces = sample_pieces, prepare = sample_runners,
    work = function(runners, piece) summarise_block(runners[[piece$runner]], piece$segments),
    absorb = function(job, state, block) take_in(current_plan(job, state), state, block),
    batch = function(job) block_rows(job$plan$inputs) * if (is_compiled(job$integral$integrand$fun)) 64 else 1,
    trial = function(job) {
      list(integral_trial(job$integral, job$plan$controls$integrands), sampler_trial(job$plan$sampler, job$plan$inputs))
    },
    shrink = shrink_block, skip = function(job, state) if (!state$in_pilot) replace(state, "done", list(state$target)),
    check = check_sample, earlier = steps_of_replicates, about = about_sample, warn = warn_of_sample,
    details = sample_details
  )
}

#' The plan that the current stage follows
#' @param job A list from `new_job()`.
#' @param state A list from `new_sample_state()`.
#' @noRd
current_plan <- function(job, state) if (state$in_pilot) pilot_plan(job$plan) else job$plan

#' Open the next stage
#' @inheritParams current_plan
#' @param goal A list from `new_goal()`.
#' @noRd
advance_sample <- function(job, state, goal) {
  plan <- job$plan
  if (state$in_pilot) state <- new_sample_state(plan, pilot_shares(plan, state))
  sizes <- stage_sizes(plan, goal)
  size <- sizes[sizes > state$size][1]
  if (!is.na(size)) open_stage(plan, state, size)
}

#' The step (estimate and error) of the sample so far, or `NULL` if it has no points yet
#' @inheritParams current_plan
#' @param before A list, the step of the previous stage; or `NULL`.
#' @noRd
conclude_sample <- function(job, state, before) {
  if (state$in_pilot || is.null(state$totals)) return(NULL)
  plan <- job$plan
  traits <- new_sample_traits(job$integral$domain, job$integral$integrand$draws, plan)
  step <- sample_step(plan, traits, state, before$rays)
  follow <- function() follow_rays(integral_evaluator(job$integral), boundary_rays(plan$inputs), length(step$estimate))
  if (step$wants_rays) step <- sample_step(plan, traits, state, follow())
  if (!any(step$heavy) || !traits$has_rays || !samples_integrand(plan)) return(step)
  rays <- step$rays %||% before$tail_rays %||% if (can_afford_rays(plan, state, step)) follow()
  if (is.null(rays)) step else judge_far_tails(state, step, rays)
}

#' Shrink a block's result before a worker sends it, by keeping only the extremes of its values
#' @param result A list from `summarise_block()`. Any other is left as it is.
#' @noRd
shrink_block <- function(result) {
  if (!is.null(result$segments)) result$values <- extremes_of(result$values)
  result
}

#' The next blocks. Compiled code does its own blocking, and shares a large block among threads
#' @inheritParams current_plan
#' @param size,most Numbers of evaluations, in all and in one block.
#' @noRd
sample_pieces <- function(job, state, size, most) {
  plan <- current_plan(job, state)
  rows <- sample_rows(plan)
  segments <- next_segments(plan, state, ceiling(size / plan$group), rows)
  if (runs_fused(job$integral, plan)) rows <- 2^21
  lapply(split_segments(segments, min(rows, ceiling(most / plan$group))), function(segments) {
    list(size = sum(segments$count) * plan$group, segments = segments, runner = 1 + state$in_pilot)
  })
}

#' The runner of the sample, and that of any pilot, in a list
#' @inheritParams advance_sample
#' @noRd
sample_runners <- function(job, goal) {
  plan <- job$plan
  list(
    new_runner(job$integral, plan, max(stage_sizes(plan, goal))),
    if (plan$pilot > 0) new_runner(job$integral, pilot_plan(plan), plan$pilot)
  )
}

#' Refuse a goal that the sampler cannot serve, a budget that is already spent, and a design that cannot grow
#' @inheritParams advance_sample
#' @noRd
check_sample <- function(job, goal, state) {
  plan <- job$plan
  check_goal(plan, goal)
  if (is.null(state)) return(warn_of_skip(plan$sampler, max(stage_sizes(plan, goal)), plan$inputs))
  begun <- sum(state$target) * plan$group + plan$pilot
  if ((goal$n %||% goal$max_n) < begun) {
    fail_budget(goal, paste("at least the", format_count(begun), "evaluations that are done or begun"))
  }
  if (max(stage_sizes(plan, goal)) > state$size) check_extensible(plan$sampler)
}

#' Refuse to add points to a design that cannot grow
#' @param sampler A `quasimc_sampler`.
#' @noRd
check_extensible <- function(sampler) {
  if (!is_randomised(sampler) && !sampler_family(sampler)$extensible) {
    fail("An unscrambled design of fixed size cannot be extended.", i = "Start again with a larger {.arg n}.")
  }
}

#' Describe a sample for its result, as a list from `new_about()`
#' @inheritParams current_plan
#' @noRd
about_sample <- function(job, state) {
  plan <- job$plan
  new_about(
    method = format.quasimc_sampler(plan$sampler), seed = plan$seed,
    detail = if (plan$replicates > 1) replicates_detail(plan$replicates),
    flaws = if (isTRUE(job$integral$unreached)) missed_support_note, notes = bias_note(plan$sampler),
    no_error = if (has_midpoints(plan$sampler)) midpoints_note
  )
}

#' Warn of a variance reduction that went wrong, of identical replicates, and of a rare outcome that may be missed
#' @inheritParams current_plan
#' @param step A list from `conclude_sample()`.
#' @noRd
warn_of_sample <- function(job, state, step) {
  warn_of_reductions(job, state, step)
  if (any(step$repeated)) {
    caution(
      paste(
        "The order of the points does not matter to {name_outputs(step$names, step$repeated)}, so its",
        "{job$plan$replicates} replicates of {format_count(state$size)} midpoints agree, and its error is unknown."
      ),
      i = "Use {.code replicates = 1} for one design of all {.arg n} midpoints, which has less bias.",
      i = "Use {.code method = \"lhs\"} for an error bar.", class = "quasimc_repeated"
    )
  }
  domain <- job$integral$domain
  plain <- is.null(job$plan$strata) && is.null(job$plan$controls) && !any(step$unseen, step$heavy)
  if (domain$kind == "law" && plain) rare_note(rarest_outcome(domain$law), step$n_eval, warn = TRUE)
}
