# The engine "auto": other engines, run in turns as R/engine-race.R decides. Its plan has the user's choice of
# `engine`, the `seed`, any points to `look_at`, whether it is `nested` in an integrand, and any Gaussian `box`.

auto_engine <- function() {
  list(
    start = start_auto, advance = advance_auto,
    conclude = function(job, state, before) shown_step(job, state, state$step),
    left = function(job, state) if (is.null(state$open)) 0 else ask_entrant(job, state, "left"),
    pieces = auto_pieces, prepare = function(job, goal) cpp_environment(list(job = job, goal = goal)),
    work = work_for_entrant, absorb = absorb_auto, batch = function(job) block_rows(job$integral$domain$inputs),
    shrink = function(result) if (is.null(result$segments)) result else find_engine("sample")$shrink(result),
    trial = function(job) lenient_trial(job$integral), resume = resume_auto, about = about_auto, warn = warn_of_stall,
    earlier = shown_steps, details = auto_details, works_ahead = TRUE
  )
}

#' The state after the first turn
#'
#' It has the `entrants`, the `best` of them, the one that is `playing` its turn, and the one whose stage is `open`; the
#' `step` to show and those that came `earlier`; the `goal` and what is `spent`; and what all share: the `space`, the
#' `hints`, any `shift`, and what was `surveyed` and `scouted`.
#' @param job A list from `new_job()`.
#' @param goal A list from `new_goal()`.
#' @noRd
start_auto <- function(job, goal) {
  plan <- job$plan
  # A function may draw only in a rare branch, which a first attempt has then met.
  for (integrand in Filter(length, list(job$integral$integrand, job$integral$integrand$transform$weight))) {
    if (!isFALSE(corrected(integrand)$deterministic)) next
    check_serves_noise(integrand, plan$engine)
    plan$engine <- "sample"
  }
  state <- list(goal = race_goal(job, goal), best = 1, spent = 0, earlier = list(), traced = 0)
  transform <- job$integral$integrand$transform
  if (!is.null(transform) && transform$kind != "event") state <- survey_for(job, state)
  if (!is.null(plan$box)) {
    state$entrants <- list(tilted = c(new_entrant("sample", 0), list(through = list(box = plan$box))))
  } else if (plan$engine == "sample") {
    state$entrants <- list(sample = new_entrant("sample", 0))
  } else {
    state <- lay_out(with_shift(job, state$shift), state)
  }
  state$before <- state$spent
  if (!is.null(state$step)) return(state)
  advance_auto(job, state, goal) %||% fail_too_few(goal)
}

#' Refuse the user's choice of an engine for a function that draws random numbers
#' @param integrand A list from `new_integrand()`.
#' @param engine String, that choice.
#' @noRd
check_serves_noise <- function(integrand, engine) {
  if (engine %in% c("auto", "sample")) return(invisible())
  fail(
    "{.arg {integrand$label}} draws random numbers, so the engine {.val {engine}} cannot serve it.",
    i = "Leave {.arg engine} out."
  )
}

#' Refuse a budget that gives no estimate
#' @inheritParams start_auto
#' @noRd
fail_too_few <- function(goal) {
  fail(
    "{.arg max_n} is {format_count(goal$max_n)}, which is too few for a first estimate.",
    i = "Raise it, or use {.code engine = \"sample\"}."
  )
}

#' The goal as the race has it. A budget aims at the last digit, and a logarithm's error is relative
#' @inheritParams start_auto
#' @noRd
race_goal <- function(job, goal) {
  if (!is.null(goal$n)) goal[c("n", "rel_tol", "max_n", "budgeted")] <- list(NULL, 1e-15, goal$n, TRUE)
  if (!is.null(goal$abs_tol) && identical(job$integral$integrand$transform$kind, "log")) {
    goal[c("abs_tol", "rel_tol")] <- list(NULL, max(-expm1(-goal$abs_tol), goal$rel_tol))
  }
  goal
}

#' An entrant's job, and a call of one of its engine's functions for the entrant whose stage is open
#' @inheritParams start_auto
#' @param entrant A list from `new_entrant()`.
#' @param state A list from `start_auto()`, or any that has its `shift`.
#' @param operation String.
#' @param ... Further arguments.
#' @noRd
entrant_job <- function(job, entrant, state) {
  job$integral$through <- entrant$through
  job$engine <- entrant$engine
  job$plan <- entrant$plan
  with_shift(job, state$shift)
}

ask_entrant <- function(job, state, operation, ...) {
  entrant <- state$entrants[[state$open]]
  find_engine(entrant$engine)[[operation]](entrant_job(job, entrant, state), entrant$state, ...)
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

#' Give an entrant its next stage
#' @inheritParams entrant_job
#' @inheritParams start_auto
#' @noRd
advance_auto <- function(job, state, goal) {
  if (!is.null(state$step) && state$step$verdict != "open") return(NULL)
  repeat {
    name <- state$playing %||% next_entrant(state)
    if (length(name) == 0) return(if (is.null(state$step) && state$spent > state$before) fail_too_few(goal))
    entrant <- state$entrants[[name]]
    if (is.null(state$playing)) entrant$turn <- max(2 * entrant$count + 1, line_turn * (name == "line"))
    own <- entrant_goal(state, entrant)
    if (can_play(state, entrant, name, own)) {
      if (is.null(entrant$state)) entrant <- begin_entrant(job, state, entrant, name)
      following <- find_engine(entrant$engine)$advance(entrant_job(job, entrant, state), entrant$state, own)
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

#' Take stock of the entrant whose stage is open, and close that if it is done
#' @inheritParams entrant_job
#' @noRd
settle <- function(job, state) {
  name <- state$open
  entrant <- state$entrants[[name]]
  engine <- find_engine(entrant$engine)
  own <- entrant_job(job, entrant, state)
  busy <- engine$left(own, entrant$state) > 0
  if (busy && entrant$engine != "rule") return(state)
  if (!busy) state$open <- NULL
  step <- engine$conclude(own, entrant$state, entrant$step)
  count <- step$n_eval %||% (entrant$state$count * entrant$plan$space$group)
  others <- state$spent - entrant$count
  state$spent <- others + count
  entrant$count <- count
  if (entrant$engine == "learn") return(settle_learner(state, entrant))
  if (!is.null(step)) entrant$step <- judge_entrant(job, state, entrant, step)
  state$playing <- NULL
  if (entrant$engine == "rule") {
    leads <- !is.null(step) && names(state$entrants)[state$best] == name
    if (leads) state <- add_rounds(job, state, entrant, step, others)
    entrant$state$rounds <- NULL
    if (is.null(step) && entrant$state$waiting == 0) entrant$left <- "stalled"
    if (entrant$state$waiting > 0 && count < entrant$turn) state$playing <- name
  }
  state$entrants[[name]] <- entrant
  state <- show_best(state, name)
  if (name == "learnt" && state$step$verdict == "open") reopen_learning(state) else state
}

#' The same for the learner, which plays until it has finished
#' @inheritParams entrant_job
#' @noRd
settle_learner <- function(state, entrant) {
  state$entrants$learner <- entrant
  if (!is.null(state$step)) state$step$n_eval <- state$spent
  state$playing <- if (entrant$state$waiting > 0) "learner"
  if (entrant$state$waiting > 0) state else enter_learnt(state)
}

#' An entrant's step with its verdict
#' @inheritParams entrant_job
#' @param step A list from its engine.
#' @noRd
judge_entrant <- function(job, state, entrant, step) {
  integrand <- job$integral$integrand
  if (!is.null(entrant$through$map)) step <- weighted_step(entrant, step)
  if (length(step$estimate) > 1 && !is.null(corrected(integrand)$complex)) step <- pair_parts(step)
  if (!is.null(integrand$transform$weight)) step <- ratio_step(step)
  if (entrant$engine == "rule") return(judge_rule(step, state$goal))
  goal <- `[[<-`(state$goal, "max_n", default_max_n)
  verdict <- judge(entrant$history, step, goal, last = FALSE, is_pointwise(corrected(integrand))) %||% "open"
  # A constant may hide a rare event as well as 0 does.
  constant <- length(state$entrants) > 1 && isTRUE(all(step$std_error == 0))
  if (constant && step$n_eval < 2 * search_count(integrand)) verdict <- "open"
  `[[<-`(step, "verdict", if (verdict %in% c("max_n", "diverges")) "stalled" else verdict)
}

#' The step of a sample through a learnt map
#'
#' An output that rests on under 100 points in effect cannot be trusted, nor one that learning has
#' found a pole in. Weights are skewed, so most samples fall a
#' little short and vary too little; a sixth more on the standard error makes up for that in docs/reliability.md.
#' @inheritParams judge_entrant
#' @noRd
weighted_step <- function(entrant, step) {
  few <- effective_size(entrant$plan, entrant$state, length(step$estimate)) < 100
  step$heavy <- step$heavy | !step$unseen & (few | !is.null(entrant$through$singular))
  `[[<-`(step, "std_error", step$std_error * 7 / 6)
}

#' Add the rounds that a rule has logged to the steps of the trace
#' @inheritParams judge_entrant
#' @param others A number, what the other entrants have spent.
#' @noRd
add_rounds <- function(job, state, entrant, step, others) {
  log <- entrant$state$rounds
  k <- length(step$estimate)
  if (length(log) == 0) return(state)
  dim(log) <- c(1 + 3 * k, length(log) / (1 + 3 * k))
  counts <- log[1, ] * state$space$group + others
  is_ratio <- !is.null(job$integral$integrand$transform$weight)
  for (i in which(counts > state$traced)) {
    step$estimate <- log[1 + seq_len(k), i]
    step$error <- log[1 + k + seq_len(k), i]
    step$n_eval <- state$traced <- counts[i]
    state$earlier[[length(state$earlier) + 1]] <- if (is_ratio) ratio_step(step) else step
  }
  state
}

#' Choose the step to show, once an entrant has a new one
#' @inheritParams begin_entrant
#' @noRd
show_best <- function(state, name) {
  several <- state$spent > state$entrants[[name]]$count + state$before
  state <- weigh_verdict(state, name, several)
  verdict <- state$verdict
  if (verdict != "open" || !several && !is.null(state$entrants[[name]]$step)) {
    state$best <- match(name, names(state$entrants))
  } else if (is.null(state$playing)) {
    state$best <- best_entrant(state)
  }
  best <- state$entrants[[state$best]]
  if (is.null(best$step)) return(state)
  if (verdict == "open" && !is.null(state$entrants[[name]]$left) && length(next_entrant(state)) == 0) {
    verdict <- if (identical(best$left, "max_n")) "open" else "stalled"
  }
  state$step <- `[<-`(best$step, c("n_eval", "verdict"), list(state$spent, verdict))
  if (is.null(state$playing) && verdict == "open") {
    state[c("earlier", "traced")] <- list(c(state$earlier, list(state$step)), state$spent)
  }
  state
}

#' The pieces of the open stage. Each carries its entrant's plan, which a worker may not have seen
#' @inheritParams entrant_job
#' @param size,most Numbers of evaluations.
#' @noRd
auto_pieces <- function(job, state, size, most) {
  open <- state$entrants[[state$open]]
  key <- paste(state$open, length(state$entrants))
  entrant <- list(engine = open$engine, plan = open$plan, through = open$through, shift = state$shift, key = key)
  lapply(ask_entrant(job, state, "pieces", size, most), c, list(entrant = entrant))
}

#' Do one
#' @param context An environment of the `job`, the `goal`, and each entrant's own context once it is needed.
#' @param piece A list from `auto_pieces()`.
#' @noRd
work_for_entrant <- function(context, piece) {
  entrant <- piece$entrant
  engine <- find_engine(entrant$engine)
  own <- context[[entrant$key]] %||% engine$prepare(entrant_job(context$job, entrant, entrant), context$goal)
  context[[entrant$key]] <- own
  engine$work(own, piece)
}

#' Take in its result
#' @inheritParams entrant_job
#' @param result What the entrant's engine gave.
#' @noRd
absorb_auto <- function(job, state, result) {
  if (is.null(state$open)) return(state)
  state$entrants[[state$open]]$state <- ask_entrant(job, state, "absorb", result)
  if (ask_entrant(job, state, "left") > 0) state else settle(job, state)
}
