# The engine "auto": other engines, run in turns as R/engine-race.R decides. Its plan has the user's choice of
# `engine`, the `seed`, and any points to `look_at`.

auto_engine <- function() {
  list(
    start = start_auto, advance = advance_auto, conclude = function(job, state, before) state$step,
    left = function(job, state) if (is.null(state$open)) 0 else ask_entrant(job, state, "left"),
    pieces = auto_pieces, prepare = function(job, goal) cpp_environment(list(job = job, goal = goal)),
    work = work_for_entrant, absorb = absorb_auto, batch = function(job) block_rows(job$integral$map$inputs),
    shrink = function(result) if (is.null(result$segments)) result else find_engine("sample")$shrink(result),
    trial = function(job) lenient_trial(job$integral), resume = resume_auto, about = about_auto, warn = warn_of_stall,
    earlier = function(job, state, step) state$earlier, details = auto_details
  )
}

# Past so many inputs, only sampling is tried.
most_for_rules <- 40

#' The state after the first turn
#'
#' It has the `entrants`, the `best` of them, and the one whose stage is `open`; the `step` to show and those that came
#' `earlier`; the `goal`; and what all share: the `space`, the `hints` and what was `scouted`.
#' @param job A list from `new_job()`.
#' @param goal A list from `new_goal()`.
#' @noRd
start_auto <- function(job, goal) {
  plan <- job$plan
  integral <- job$integral
  state <- list(goal = goal, best = 1, spent = 0, earlier = list(), traced = 0)
  if (plan$engine == "sample") {
    state$entrants <- list(sample = new_entrant("sample", 0))
  } else {
    space <- state$space <- new_space(integral)
    if (!is.null(plan$look_at)) state$hints <- space_hints(integral$map, space, plan$look_at)
    state$entrants <- choose_entrants(plan$engine, space)
    if (space$d > 1 || !is.null(state$entrants$sparse)) state <- without_nan_warnings(scout_for(job, state))
  }
  if (!is.null(state$step)) return(state)
  advance_auto(job, state, goal) %||% fail(
    "{.arg max_n} is {format_count(goal$max_n)}, which is too few for a first estimate.",
    i = "Raise it, or use {.code engine = \"sample\"}."
  )
}

#' The state with what a scout finds. A tail that does not fall ends the run
#' @inheritParams start_auto
#' @param state A list from `start_auto()`.
#' @noRd
scout_for <- function(job, state) {
  space <- state$space
  integral <- job$integral
  most <- min(search_count(integral$callee), state$goal$max_n / 4) / space$group
  state$scouted <- scout(integral, space, state$hints, job$plan$seed, most)
  state$spent <- state$scouted$count * space$group
  state$hints <- rbind(state$hints, state$scouted$peaks)
  if (!is.null(state$scouted$peaks) && job$plan$engine == "auto") state$entrants$sparse <- NULL
  if (is.null(state$scouted$endless)) return(state)
  values <- space_evaluator(integral, space)(t(state$scouted$anchor))
  state$step <- new_step(
    rep(NA_real_, ncol(values)), state$spent,
    error = rep(Inf, ncol(values)), names = colnames(values), outcome = "diverges", verdict = "stalled"
  )
  state
}

#' An entrant's job, and a call of one of its engine's functions for the entrant whose stage is open
#' @inheritParams scout_for
#' @param entrant A list from `new_entrant()`.
#' @param operation String.
#' @param ... Further arguments.
#' @noRd
entrant_job <- function(job, entrant) {
  job$integral$through <- entrant$through
  job$engine <- entrant$engine
  job$plan <- entrant$plan
  job
}

ask_entrant <- function(job, state, operation, ...) {
  entrant <- state$entrants[[state$open]]
  find_engine(entrant$engine)[[operation]](entrant_job(job, entrant), entrant$state, ...)
}

#' The goal as an entrant sees it: what the others have spent is gone
#' @inheritParams entrant_job
#' @noRd
entrant_goal <- function(state, entrant) {
  goal <- state$goal
  goal$max_n <- goal$max_n - state$spent + entrant$count
  goal$turn <- entrant$turn
  goal
}

#' An entrant with its plan and its first state
#' @inheritParams entrant_job
#' @param name String, its name.
#' @noRd
begin_entrant <- function(job, state, entrant, name) {
  scouted <- state$scouted
  if (entrant$engine == "rule") {
    axes <- if (name == "sparse") scouted$smooth else if (name != "line") scouted$axes
    inner <- if (name == "lines") inner_aim(state)
    entrant$plan <- new_rule_plan(name, state$space, job$plan$seed, state$hints, axes, scouted$anchor, inner)
    entrant$state <- new_rule_state()
    return(entrant)
  }
  if (name == "cells" || !is.null(scouted$anchor)) {
    boxes <- state$entrants$boxes
    entrant$through <- list(
      space = state$space, axes = if (name == "cells") scouted$axes else scouted$plain, anchor = scouted$anchor,
      cells = if (name == "cells") cells_of_boxes(boxes$plan, boxes$state)
    )
  }
  options <- list(seed = job$plan$seed, antithetic = FALSE)
  entrant$plan <- plan_sample(job$integral, sampler("sobol"), options, entrant_goal(state, entrant))
  entrant$state <- new_sample_state(entrant$plan)
  entrant
}

#' The aim of each inner line, from what the boxes have found
#' @inheritParams scout_for
#' @noRd
inner_aim <- function(state) {
  step <- state$entrants$boxes$step
  allowed <- finite_or_zero(tolerance(step, state$goal))
  if (is.null(state$goal$abs_tol) && is.null(state$goal$rel_tol)) allowed <- allowed / 1e3
  # Boxes that have met a pole overrate the integral.
  allowed <- allowed * pmin.int(finite_or_zero(step$magnitude / step$error), 1)
  new_aim(allowed / 32, min(finite_or_zero(allowed / step$magnitude)) / 32, !is.null(step$modulus))
}

#' Give an entrant its next stage
#' @inheritParams scout_for
#' @inheritParams start_auto
#' @noRd
advance_auto <- function(job, state, goal) {
  if (!is.null(state$step) && state$step$verdict != "open") return(NULL)
  repeat {
    name <- state$playing %||% next_entrant(state)
    if (length(name) == 0) return(NULL)
    entrant <- state$entrants[[name]]
    if (is.null(state$playing)) entrant$turn <- max(2 * entrant$count + 1, line_turn * (name == "line"))
    own <- entrant_goal(state, entrant)
    if (can_play(state, entrant, name, own)) {
      if (is.null(entrant$state)) entrant <- begin_entrant(job, state, entrant, name)
      following <- find_engine(entrant$engine)$advance(entrant_job(job, entrant), entrant$state, own)
      if (!is.null(following)) break
    }
    state$entrants[[name]]$left <- "max_n"
    state$playing <- NULL
  }
  entrant$state <- following
  if (is.null(state$playing) && !is.null(entrant$step)) entrant$history <- c(entrant$history, list(entrant$step))
  state$entrants[[name]] <- entrant
  state$open <- name
  settle(job, state)
}

#' Can an entrant take a turn? A sample too small to trust is better than no estimate
#' @inheritParams begin_entrant
#' @param goal A list from `entrant_goal()`.
#' @noRd
can_play <- function(state, entrant, name, goal) {
  if (entrant$engine == "rule") return(name != "lines" || !is.null(state$entrants$boxes$step))
  if (name == "cells" && is.null(state$entrants$boxes$step)) return(FALSE)
  goal$max_n >= if (entrant$count == 0 && !is.null(state$step)) least_points else 2
}

#' Take stock of the entrant whose stage is open, and close that if it is done
#' @inheritParams scout_for
#' @noRd
settle <- function(job, state) {
  name <- state$open
  entrant <- state$entrants[[name]]
  engine <- find_engine(entrant$engine)
  own <- entrant_job(job, entrant)
  busy <- engine$left(own, entrant$state) > 0
  is_rule <- entrant$engine == "rule"
  if (busy && !is_rule) return(state)
  step <- engine$conclude(own, entrant$state, entrant$step)
  count <- step$n_eval %||% (entrant$state$count * state$space$group)
  if (is.null(step) && entrant$state$waiting == 0) entrant$left <- "stalled"
  others <- state$spent - entrant$count
  if (length(entrant$state$rounds) > 0 && names(state$entrants)[state$best] == name) {
    state <- add_rounds(state, entrant$state$rounds, step, others)
  }
  state$spent <- others + count
  entrant$count <- count
  if (!is.null(step)) entrant$step <- judge_entrant(job, state, entrant, step)
  entrant$state$rounds <- NULL
  state$entrants[[name]] <- entrant
  going <- is_rule && entrant$state$waiting > 0 && count < entrant$turn
  state$playing <- if (going) name
  if (!busy) state$open <- NULL
  show_best(state, name)
}

#' An entrant's step with its verdict
#' @inheritParams entrant_job
#' @param step A list from its engine.
#' @noRd
judge_entrant <- function(job, state, entrant, step) {
  if (length(step$estimate) > 1 && !is.null(revised(job$integral$callee)$complex)) step <- pair_parts(step)
  if (entrant$engine == "rule") return(judge_rule(step, state$goal))
  goal <- `[[<-`(state$goal, "max_n", default_max_n)
  verdict <- judge(entrant$history, step, goal, last = FALSE) %||% "open"
  `[[<-`(step, "verdict", if (verdict == "max_n") "stalled" else verdict)
}

#' Add the rounds that a rule has logged to the steps of the trace
#' @inheritParams judge_entrant
#' @param log Numeric vector, as in a rule's state.
#' @param others A number, what the other entrants have spent.
#' @noRd
add_rounds <- function(state, log, step, others) {
  k <- length(step$estimate)
  dim(log) <- c(1 + 3 * k, length(log) / (1 + 3 * k))
  counts <- log[1, ] * state$space$group + others
  for (i in which(counts > state$traced)) {
    step$estimate <- log[1 + seq_len(k), i]
    step$error <- log[1 + k + seq_len(k), i]
    step$n_eval <- state$traced <- counts[i]
    state$earlier[[length(state$earlier) + 1]] <- step
  }
  state
}

#' Choose the step to show, once an entrant has a new one
#' @inheritParams begin_entrant
#' @noRd
show_best <- function(state, name) {
  entrant <- state$entrants[[name]]
  verdict <- entrant$step$verdict %||% "open"
  several <- state$spent > entrant$count + (state$scouted$count %||% 0)
  if (verdict == "converged" && several && (is_contradicted(name, state) || name == "sample" && has_missed_peak(state))) {
    verdict <- "open"
    if (entrant$engine == "rule") state$entrants[[name]]$left <- "contradicted"
  } else if (verdict == "stalled") {
    state$entrants[[name]]$left <- "stalled"
    if (identical(entrant$step$outcome, "diverges")) state <- leave_samples(state)
    if (!is_final(entrant, name, state)) verdict <- "open"
  }
  if (verdict != "open" || !several && !is.null(entrant$step)) {
    state$best <- match(name, names(state$entrants))
  } else if (is.null(state$playing)) {
    state$best <- best_entrant(state)
  }
  step <- state$entrants[[state$best]]$step
  if (is.null(step)) return(state)
  if (verdict == "open" && !is.null(state$entrants[[name]]$left) && length(next_entrant(state)) == 0) {
    verdict <- if (identical(state$entrants[[state$best]]$left, "max_n")) "open" else "stalled"
  }
  by_turn <- is.null(state$playing) && verdict == "open"
  state$step <- `[<-`(step, c("n_eval", "verdict"), list(state$spent, verdict))
  if (by_turn) state[c("earlier", "traced")] <- list(c(state$earlier, list(state$step)), state$spent)
  state
}

#' No sample is to be believed once a rule has seen the integral diverge
#' @inheritParams scout_for
#' @noRd
leave_samples <- function(state) {
  for (name in intersect(c("sample", "cells"), names(state$entrants))) state$entrants[[name]]$left <- "diverges"
  state
}

#' The place of the entrant that is nearest the goal, among those that are believed
#' @inheritParams scout_for
#' @noRd
best_entrant <- function(state) {
  short <- unlist(Map(function(entrant, name) {
    if (is.null(entrant$step) || name == "waves" && !is.null(entrant$left)) return(NA)
    if (identical(entrant$left, "diverges") || is_contradicted(name, state)) return(Inf)
    # Until its test, a sparse grid's error is only its own word.
    min(shortfall_of(entrant$step, state$goal) * if (name == "sparse") 8 else 1, 1e300)
  }, state$entrants, names(state$entrants)))
  c(which.min(short), 1)[[1]]
}

#' The pieces of the open stage. Each carries its entrant's plan, which a worker may not have seen
#' @inheritParams scout_for
#' @param size,most Numbers of evaluations.
#' @noRd
auto_pieces <- function(job, state, size, most) {
  entrant <- c(state$entrants[[state$open]][c("engine", "plan")], name = state$open)
  entrant$through <- state$entrants[[state$open]]$through
  lapply(ask_entrant(job, state, "pieces", size, most), c, list(entrant = entrant))
}

#' Do one
#' @param context An environment of the `job`, the `goal`, and each entrant's own context once it is needed.
#' @param piece A list from `auto_pieces()`.
#' @noRd
work_for_entrant <- function(context, piece) {
  entrant <- piece$entrant
  engine <- find_engine(entrant$engine)
  own <- context[[entrant$name]] %||% engine$prepare(entrant_job(context$job, entrant), context$goal)
  context[[entrant$name]] <- own
  engine$work(own, piece)
}

#' Take in its result
#' @inheritParams scout_for
#' @param result What the entrant's engine gave.
#' @noRd
absorb_auto <- function(job, state, result) {
  if (is.null(state$open)) return(state)
  state$entrants[[state$open]]$state <- ask_entrant(job, state, "absorb", result)
  if (ask_entrant(job, state, "left") > 0) state else settle(job, state)
}

#' A stored state under a new goal. A budget of evaluations is spent on the way to the last digit
#' @inheritParams scout_for
#' @inheritParams start_auto
#' @noRd
resume_auto <- function(job, state, goal) {
  if ((goal$n %||% goal$max_n) < state$spent) {
    fail_budget(goal, paste("at least the", format_count(state$spent), "evaluations that are done"))
  }
  if (!is.null(state$scouted$endless)) return(state)
  if (!is.null(goal$n)) goal[c("n", "rel_tol", "max_n", "budgeted")] <- list(NULL, 1e-15, goal$n, TRUE)
  retargeted <- !identical(goal[c("abs_tol", "rel_tol", "level")], state$goal[c("abs_tol", "rel_tol", "level")])
  state$goal <- goal
  open <- state$open
  for (name in names(state$entrants)) {
    entrant <- state$entrants[[name]]
    if (retargeted && name == "lines" && !identical(open, name)) {
      # Its inner lines were only as exact as the old goal needed.
      state$entrants$lines <- new_entrant("rule", entrant$entry)
      next
    }
    if (retargeted || identical(entrant$left, "max_n")) state$entrants[[name]]$left <- NULL
    if (!retargeted || is.null(entrant$step) || identical(open, name)) next
    if (entrant$engine == "rule") {
      state$entrants[[name]]$state <- resume_rule(entrant_job(job, entrant), entrant$state, entrant_goal(state, entrant))
    }
  }
  if (!retargeted || !is.null(open)) return(state)
  state$open <- names(state$entrants)[if (is.null(state$entrants[[state$best]]$step)) 1 else state$best]
  settle(job, state)
}
