# Importance sampling from a learnt proposal. Rounds of trial points fit the proposal (R/learn-rounds.R), which is then
# frozen and sampled afresh, so that no round enters the estimate. If that sample stays far from the goal, learning goes
# on with larger rounds, and a better proposal starts a new sample.

#' Build the method that samples from a learnt proposal
#' @noRd
learn_method <- function() {
  new_method(
    "learn", describe_learning, applies = learn_applies, start = new_learn_state, propose = propose_learning,
    receive = receive_learning, report = weighted_step,
    forecast = forecast_learning, continues = function(state, count, before) !state$has_new_step,
    first_cost = function(problem) first_round(problem$domain$inputs), findings = learning_findings, searches = TRUE,
    effort = tuning$effort[["learn"]],
    takes_over = function(problem) c("unseen", "heavy"), place = place_learnt, ending = "no map would pay",
    earlier = earlier_learning, spread = function(state) state$sampler$plan$proposal[c("scale", "map")]
  )
}

#' Does learning apply to a problem? In one dimension a rule does better, so there the user must ask for learning
#' @inheritParams allows
#' @noRd
learn_applies <- function(problem) {
  if (problem$engine == "auto") problem$space$d > 1 && !problem$diverges else problem$engine == "learn"
}

#' The first state of the learning method
#'
#' It has the `learner`, the `sampler` for the best proposal so far, and a row of the path for each sample that was
#' `replaced`. `score`, `misses` and `unreached` are as they were when that proposal was frozen. `has_new_step` says
#' that a stage of the sample has just ended.
#' @inheritParams allows
#' @noRd
new_learn_state <- function(problem) {
  scale <- problem_scale(problem)
  hints <- if (problem$domain$kind != "law") {
    problem_hints(problem)
  } else {
    space_hints(problem$domain, scale$space, problem$look_at)
  }
  hints <- if (!is_in_logs(problem)) to_normal_scale(scale, rbind(scale$anchor, hints))
  learner <- new_learner(scale, problem$seed, problem$kind == "event", hints, problem$modes, problem$budget)
  state <- list(
    learner = learner, sampler = NULL, score = Inf, misses = 0, unreached = 0, replaced = list(), has_new_step = FALSE
  )
  if (learner$phase == "finished") freeze_proposal(state, problem) else state
}

#' Propose the learner's points, or the next stage of the sample
#' @param state A list from `new_learn_state()`.
#' @inheritParams start_rule
#' @noRd
propose_learning <- function(state, problem) {
  if (state$learner$phase != "finished") return(learner_request(state$learner))
  if (!is.null(state$sampler)) propose_stage(state$sampler, problem)
}

#' Pass the values to the learner or to the sample, and switch between learning and sampling when that is due
#' @inheritParams propose_learning
#' @param request A list from `propose_learning()`.
#' @param values The answer: a numeric matrix or `NULL` for the learner, and otherwise as in `receive_stage()`.
#' @noRd
receive_learning <- function(state, request, values, problem) {
  state$has_new_step <- state$learner$phase == "finished"
  if (!state$has_new_step) {
    state$learner <- teach_learner(state$learner, request, values, problem)
    return(if (state$learner$phase == "finished") freeze_proposal(state, problem) else state)
  }
  state$sampler <- receive_stage(state$sampler, request, values, problem)
  if (needs_more_learning(state, problem)) {
    state$learner <- reopen_learner(state$learner, state$sampler$plan$proposal$map, state$sampler$step$n_eval / 4)
  }
  state
}

#' Freeze the learner's best proposal and start a new sample from it, if it is enough of an improvement
#' @inheritParams propose_learning
#' @noRd
freeze_proposal <- function(state, problem) {
  learner <- state$learner
  best <- best_proposal(learner)
  old <- state$sampler
  if (is.null(old) && !best$gains && problem$engine == "auto") return(state)
  if (!is.null(old)) {
    step <- weighted_step(state)
    is_better <- best$score < state$score / tuning$least_gain || any(step$heavy) || learner$misses > state$misses
    if (identical(best$map, old$plan$proposal$map)) state$unreached <- learner$unreached
    if (learner$singular || identical(best$map, old$plan$proposal$map) || !is_better) return(state)
    row <- new_path_row(
      describe_learning(state), step$n_eval, "a better map was learnt", comparable_step(step, problem)
    )
    state$replaced <- c(state$replaced, list(row))
  }
  proposal <- list(
    method = "learn", learnt = TRUE, scale = learner$scale, map = best$map, in_logs = is_in_logs(problem)
  )
  # What learning has left of a small budget is seldom a power of two.
  state$sampler <- new_sampler_state(problem, proposal, fills_budget = problem$budget < 2^21)
  state[c("score", "misses", "unreached")] <- list(best$score, learner$misses, learner$unreached)
  state
}

#' Should learning resume? Yes if the budget allows, and the sample is far from the goal after twice the learning's work
#' @inheritParams propose_learning
#' @noRd
needs_more_learning <- function(state, problem) {
  learner <- state$learner
  step <- comparable_step(weighted_step(state), problem)
  is_far <- any(step$heavy) || shortfall_of(step, problem$goal) > tuning$relearn_shortfall
  has_room <- problem$budget > 4 * (learner$count + step$n_eval)
  is_far && has_room && !learner$singular && length(learner$tried) > 0 && step$n_eval >= 2 * learner$count
}

#' The step of a sample through a learnt proposal, or `NULL`. At a pole its weights always count as heavy
#' @inheritParams propose_learning
#' @noRd
weighted_step <- function(state, problem = NULL) {
  sampler <- state$sampler
  step <- sampler$step
  if (is.null(step)) return(NULL)
  few <- effective_size(sampler$plan, sampler$sample, length(step$estimate)) < tuning$least_effective
  step$heavy <- step$heavy | !step$unseen & (few | state$learner$singular)
  doublings <- floor(log2(step$n_eval * c(1, tuning$growth_to_reach)))
  step$unreached <- state$unreached[pmin(doublings + 1, length(state$unreached))]
  step$std_error <- step$std_error * tuning$weight_allowance
  step$plain_points <- step$n_eval * sampler$plan$proposal$map$defensive[[1]]$share
  step
}

#' Forecast the evaluations that the learning method still needs
#'
#' Learning first waits for a plain sample, where that may be enough. Until it has a step, the guess is several rounds.
#' @inheritParams rule_forecast
#' @noRd
forecast_learning <- function(candidate, problem) {
  if (!is.null(candidate$step)) return(sample_forecast(candidate))
  wanted <- if (problem$is_dear || problem$kind == "event") 1 else tuning$sample_before_learning
  if (!is_in_logs(problem) && suits_plain_points(problem) && problem$sampled < wanted) return(Inf)
  (if (problem$sampled > 0) 16 else 4) * first_round(problem$space$d) + problem$precision^1.25
}

#' The findings of learning: the best proposal, and whether the mass is concentrated or has too many modes
#' @inheritParams propose_learning
#' @noRd
learning_findings <- function(state, problem) {
  learner <- state$learner
  if (is.null(state$sampler)) {
    own <- if (learner$phase == "finished") list(is_checked = TRUE) else list(learnt = learner$map)
    return(c(own, has_margin = learner$varies))
  }
  list(
    learnt = state$sampler$plan$proposal$map, concentrated = learner$searched || learner$rare,
    too_many_modes = problem$too_many_modes || learner$too_many_modes
  )
}

#' Map points of the unit cube through a learnt proposal; gives a request
#' @param proposal A list of the normal `scale`, the `map`, and whether the integrand comes `in_logs`.
#' @inheritParams place_on_axes
#' @noRd
place_learnt <- function(proposal, u) {
  scale <- proposal$scale
  points <- cpp_learnt_points(proposal$map, u)
  placed <- from_normal_scale(scale, points$y, points$log_density)
  if (proposal$in_logs) return(new_request(placed$x, scale$space, "exp_logs", log_weight = placed$log_weight))
  weight <- exp(placed$log_weight)
  x <- if (min(weight) == 0) move_inside(scale, placed$x, weight == 0) else placed$x
  new_request(x, scale$space, weight = weight, repair = scale[c("axes", "anchor")])
}

#' Describe the learning method in a few words
#' @inheritParams propose_learning
#' @noRd
describe_learning <- function(state) {
  map <- state$sampler$plan$proposal$map
  if (is.null(map)) {
    paste(length(state$learner$tried), "rounds of learning")
  } else {
    paste("sobol through", describe_learnt(map))
  }
}

#' The rows of the path that come before the current sample: the learning, and any samples that were replaced
#' @inheritParams propose_learning
#' @noRd
earlier_learning <- function(state) {
  if (is.null(state$sampler)) return(NULL)
  learning <- new_path_row(describe_learning(state["learner"]), state$learner$count, "froze its best map")
  c(list(learning), state$replaced)
}
