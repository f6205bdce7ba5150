# How the entrants of the engine "auto" begin, and begin again.

#' An entrant with its plan and its first state
#' @inheritParams entrant_job
#' @param state A list from `start_auto()`.
#' @param name String, its name.
#' @noRd
begin_entrant <- function(job, state, entrant, name) {
  scouted <- state$scouted
  if (entrant$engine == "learn") {
    entrant$plan <- learning_plan(with_shift(job, state$shift), state)
    entrant$state <- new_learning_state(entrant$plan)
  } else if (entrant$engine == "rule") {
    axes <- if (name == "sparse") scouted$smooth else scouted$axes
    inner <- if (name == "lines") inner_aim(state)
    entrant$plan <- new_rule_plan(name, state$space, job$plan$seed, state$hints, axes, scouted$anchor, inner)
    entrant$state <- new_rule_state()
  } else {
    entrant$through <- entrant$through %||% sample_through(state, name)
    options <- list(seed = job$plan$seed, antithetic = FALSE)
    goal <- entrant_goal(state, entrant)
    # What learning has left of a small budget is seldom a power of two.
    if (name == "learnt" && goal$max_n < 2^21) goal$n <- goal$max_n
    entrant$plan <- plan_sample(job$integral, sampler("sobol"), options, goal)
    if (!is.null(entrant$through$box)) entrant$plan$inputs <- length(entrant$through$box$lower)
    entrant$state <- new_sample_state(entrant$plan)
  }
  entrant
}

#' What a sample goes through: the boxes of a rule, or a scout's axes; or `NULL`
#' @inheritParams begin_entrant
#' @noRd
sample_through <- function(state, name) {
  scouted <- state$scouted
  if (name != "cells" && is.null(scouted$anchor)) return(NULL)
  boxes <- state$entrants$boxes
  list(
    space = state$space, axes = if (name == "cells") scouted$axes else scouted$plain, anchor = scouted$anchor,
    cells = if (name == "cells") cells_of_boxes(boxes$plan, boxes$state)
  )
}

#' The aim of each inner line, from what the boxes have found
#' @inheritParams begin_entrant
#' @noRd
inner_aim <- function(state) {
  step <- state$entrants$boxes$step
  allowed <- finite_or_zero(tolerance(step, state$goal))
  if (is.null(state$goal$abs_tol) && is.null(state$goal$rel_tol)) allowed <- allowed / 1e3
  # Boxes that have met a pole overrate the integral.
  allowed <- allowed * pmin.int(finite_or_zero(step$magnitude / step$error), 1)
  relative <- min(finite_or_zero(allowed / step$magnitude)) / 32
  # A posterior's steps are ratios, which tell nothing of the size of its integrals.
  new_aim(if (is.null(state$shift)) allowed / 32 else 0, relative, !is.null(step$modulus))
}

#' Can an entrant take a turn? A sample too small to trust is better than no estimate
#' @inheritParams begin_entrant
#' @param goal A list from `entrant_goal()`.
#' @noRd
can_play <- function(state, entrant, name, goal) {
  if (name %in% c("lines", "cells") && is.null(state$entrants$boxes$step)) return(FALSE)
  if (entrant$engine == "rule") return(TRUE)
  goal$max_n >= if (entrant$count == 0 && !is.null(state$step)) least_points else 2
}

#' Once learning has finished, enter a sample through its map, in the place of any before that it betters
#' @inheritParams begin_entrant
#' @noRd
enter_learnt <- function(state) {
  learner <- state$entrants$learner
  old <- state$entrants$learnt
  singular <- learner$state$singular
  if (!is.null(old)) state$entrants$learnt$through$singular <- singular
  found <- if (length(learner$state$tried) > 0) learnt_map(learner$plan, learner$state)
  found <- found %||% list(domain = learner$state$map, score = Inf, needed = Inf, gains = FALSE)
  better <- if (is.null(old)) found$gains || length(state$entrants) == 1 else replaces(found, old, singular)
  state$entrants$learner$left <- if (better || !is.null(old)) "learnt" else "no gain"
  if (!better) return(state)
  if (!is.null(old)) state$entrants[[paste("learnt", length(state$entrants))]] <- `[[<-`(old, "left", "replaced")
  through <- c(learner$plan$view, list(domain = found$map, singular = singular))
  state$entrants$learnt <- c(new_entrant("sample", 1024), found[c("score", "needed")], list(through = through))
  # Where the mass is this concentrated, points that have learnt nothing only seem to do well.
  unlearnt <- intersect(c("sample", "cells", "sparse"), names(state$entrants))
  for (name in if (learner$state$searched || learner$plan$rare) unlearnt) {
    state$entrants[[name]]$left <- state$entrants[[name]]$left %||% "slower"
  }
  `[[<-`(state, "playing", "learnt")
}

#' Is a new map worth throwing away the sample through an old one?
#' @param found A list from `learnt_map()`.
#' @param old The entrant that has that sample.
#' @param singular `TRUE` if learning has found a pole, and otherwise `NULL`.
#' @noRd
replaces <- function(found, old, singular) {
  is.null(singular) && !identical(found$map, old$through$map) && (found$score < old$score / 1.2 || any(old$step$heavy))
}

#' Have learning go on, with larger rounds, where its sample has cost several times as much and is far from the goal
#' @inheritParams begin_entrant
#' @noRd
reopen_learning <- function(state) {
  learner <- state$entrants$learner
  sample <- state$entrants$learnt
  far <- any(sample$step$heavy) || shortfall_of(sample$step, state$goal) > 2.5
  room <- state$goal$max_n - state$spent > 4 * (learner$count + sample$count)
  able <- is.null(learner$state$singular) && length(learner$state$tried) > 0
  if (!far || !room || !able || sample$count < 2 * learner$count) return(state)
  own <- learner$state
  own[c("idle", "reopened", "domain")] <- list(-1, length(own$tried), sample$through$map)
  own$waiting <- min(floor_power(max(sample$count / 4, 1024)), floor_power(2^21 / learner$plan$space$d), 2^16)
  state$entrants$learner$state <- own
  state$entrants$learner$left <- NULL
  state$playing <- "learner"
  state
}

#' A stored state under a new goal. A budget of evaluations is spent on the way to the last digit
#' @inheritParams begin_entrant
#' @param goal A list from `new_goal()`.
#' @noRd
resume_auto <- function(job, state, goal) {
  if ((goal$n %||% goal$max_n) < state$spent) {
    fail_budget(goal, paste("at least the", format_count(state$spent), "evaluations that are done"))
  }
  if (!is.null(state$scouted$endless)) return(state)
  goal <- race_goal(job, goal)
  aims <- c("abs_tol", "rel_tol", "level")
  retargeted <- !identical(goal[aims], state$goal[aims])
  state$goal <- goal
  for (name in names(state$entrants)) state$entrants[[name]] <- resume_entrant(job, state, name, retargeted)
  if (!retargeted || !is.null(state$open)) return(state)
  stepped <- which(lengths(lapply(state$entrants, `[[`, "step")) > 0)
  if (length(stepped) == 0) return(state)
  state$open <- names(state$entrants)[if (state$best %in% stepped) state$best else stepped[1]]
  settle(job, state)
}

#' One entrant under a new goal
#' @inheritParams begin_entrant
#' @param retargeted Logical: has the tolerance changed?
#' @noRd
resume_entrant <- function(job, state, name, retargeted) {
  entrant <- state$entrants[[name]]
  # A rule that ended before its first estimate may only have run out of budget, so it starts again.
  if (entrant$engine == "rule" && is.null(entrant$step) && identical(entrant$left, "stalled")) {
    return(new_entrant("rule", entrant$entry))
  }
  if (identical(entrant$left, "max_n") || retargeted && isTRUE(entrant$left %in% c("stalled", "contradicted"))) {
    entrant$left <- NULL
  }
  if (!retargeted || is.null(entrant$step) || identical(state$open, name)) return(entrant)
  entrant$step$verdict <- "open"
  # Its inner lines were only as exact as the old goal needed.
  if (name == "lines") return(new_entrant("rule", entrant$entry))
  if (entrant$engine == "rule") {
    entrant$state <- resume_rule(entrant_job(job, entrant, state), entrant$state, entrant_goal(state, entrant))
  }
  entrant
}
