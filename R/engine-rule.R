# The engine "rule": any of the adaptive rules. Its plan is a list from `new_rule_plan()`. Quick rounds follow each
# other within a stage; a slow one ends the stage, and goes to the driver in pieces, which gives the same values. A goal
# may have a `turn`, the evaluations after which it starts no round.

rule_engine <- function() {
  list(
    start = function(job, goal) new_rule_state(), advance = advance_rule, conclude = conclude_rule,
    left = function(job, state) if (is.null(state$points)) 0 else (state$waiting - state$done) * job$plan$space$group,
    pieces = function(job, state, size, most) round_pieces(state$points, state, size, job$plan$space$group),
    prepare = function(job, goal) job, work = evaluate_piece, absorb = absorb_values,
    batch = function(job) block_rows(job$plan$space$d), trial = function(job) lenient_trial(job$integral),
    resume = function(job, state, goal) resume_rule(job, state, goal),
    about = function(job, state) new_about(rule_methods[[job$plan$scheme]], job$plan$seed)
  )
}

#' Go through the quick rounds, and open the next slow one
#' @param job A list from `new_job()`.
#' @param state A list from `new_rule_state()`.
#' @param goal A list from `new_goal()`.
#' @noRd
advance_rule <- function(job, state, goal) {
  plan <- job$plan
  group <- plan$space$group
  budget <- (goal$n %||% goal$max_n) / group
  if (state$waiting == 0 || state$count + state$waiting > budget) return(NULL)
  if (plan$scheme == "sum") return(summed_state(job$integral, plan))
  state <- aim_rule(job, state, goal)
  if (plan$scheme == "waves") return(without_nan_warnings(wave_state(job$integral, plan, state)))
  before <- state$count
  started <- now()
  state <- without_nan_warnings(rule_rounds(plan, state, rule_evaluator(job$integral, plan)))
  if (state$count > before) state$limits$pace <- (now() - started) / (state$count - before)
  if (state$waiting == 0 || state$count >= state$limits$turn) return(state)
  if (state$count + state$waiting > budget) return(if (state$count > before) state)
  c(state, list(points = cpp_rule_points(plan, state$stored), done = 0, values = list()))
}

#' A state with the `aims` and the `limits` of a goal, which count points
#' @inheritParams advance_rule
#' @noRd
aim_rule <- function(job, state, goal) {
  integrand <- corrected(job$integral$integrand)
  group <- job$plan$space$group
  cheap <- cheap_count(integrand)
  watched <- goal$parallel || goal$max_time < Inf
  state$aims <- rule_aims(goal, !is.null(integrand$complex), !is.null(integrand$transform$weight))
  state$limits <- list(
    budget = (goal$n %||% goal$max_n) / group, turn = (goal$turn %||% Inf) / group, cheap = cheap / sqrt(group),
    searched = search_count(integrand) / group, rows = ceiling(min(cheap / 8, block_rows(job$plan$space$d)) / group),
    seconds = if (watched) 0 else 0.5, pace = state$limits$pace %||% 0
  )
  state
}

#' A stored state under a new goal. A rule that had ended has another look
#' @inheritParams advance_rule
#' @noRd
resume_rule <- function(job, state, goal) {
  if (isTRUE(state$width > 0)) state[c("outcome", "waiting")] <- list(1L, 1)
  if (is.null(state$stored)) return(state)
  state <- aim_rule(job, state, goal)
  if (state$waiting > 0) state else rule_rounds(job$plan, state)
}

#' The next pieces of a round. Workers, and a watched clock, need sixteen at least
#' @param points A list of blocks, each with a row for each point of the round.
#' @param state A list with the points that are `waiting` and `done`, and its `limits`.
#' @param size A number of evaluations.
#' @param group A number, those of one point.
#' @noRd
round_pieces <- function(points, state, size, group) {
  rows <- min(state$limits$rows, if (state$limits$seconds == 0) ceiling(state$waiting / 16))
  lapply(seq(state$done, min(state$done + ceiling(size / group), state$waiting) - 1, by = rows), function(first) {
    own <- seq(first + 1, min(first + rows, state$waiting))
    list(first = first, size = length(own) * group, points = lapply(points, take_rows, own))
  })
}

#' The values of a piece, with its place
#' @inheritParams advance_rule
#' @param piece A list from `round_pieces()`.
#' @noRd
evaluate_piece <- function(job, piece) {
  list(first = piece$first, values = without_nan_warnings(rule_evaluator(job$integral, job$plan)(piece$points)))
}

#' Keep them, unless a worker has failed and left a gap before them
#' @inheritParams round_pieces
#' @param result A list from `evaluate_piece()`.
#' @noRd
gather_values <- function(state, result) {
  if (!identical(result$first, state$done)) return(state)
  if (state$done > 0 && ncol(result$values) != ncol(state$values[[1]])) fail_outputs_changed()
  state$values <- c(state$values, list(result$values))
  `[[<-`(state, "done", state$done + nrow(result$values))
}

#' The rule takes a whole round at once
#' @inheritParams advance_rule
#' @inheritParams gather_values
#' @noRd
absorb_values <- function(job, state, result) {
  state <- gather_values(state, result)
  if (state$done < state$waiting) state else rule_rounds(job$plan, state, values = bind_blocks(state$values))
}

#' The step of a rule, or `NULL` before its first round
#' @inheritParams advance_rule
#' @param before Not used.
#' @noRd
conclude_rule <- function(job, state, before = NULL) {
  if (length(state$totals) == 0) return(NULL)
  step <- rule_step(job$plan, state)
  if (step$outcome == "missing") fail_missing(job$integral, job$plan$space, state$where$x)
  step
}

#' A few points with their values, which need not be finite, for a worker to reproduce
#' @param integral A list from `new_integral()`.
#' @noRd
lenient_trial <- function(integral) {
  x <- trial_points(integral$domain)
  integrands <- c(list(`[[<-`(integral$integrand, "transform", NULL)), integral$integrand$transform["weight"])
  list(x, lapply(Filter(Negate(is.null), integrands), function(integrand) {
    finite_or_zero(without_nan_warnings(evaluate(integrand, x, NA)))
  }))
}
