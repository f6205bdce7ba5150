# What the engine "auto" tells of its run.

#' The name by which users know an entrant's engine, and its method in a few words
#' @param name String, the entrant's name.
#' @param entrant A list from `new_entrant()`.
#' @noRd
public_engine <- function(name) switch(name, sparse = "sparse", sample = , cells = "sample", "rule")

entrant_method <- function(name, entrant) {
  if (entrant$engine == "rule") return(rule_methods[[name]])
  if (name == "cells") "sobol in a rule's boxes" else if (is.null(entrant$through)) "sobol" else "sobol round the mass"
}

# Why an entrant was left, by what stalled it or else by its `left`.
reasons_left <- c(
  rounding = "at rounding level", pole = "at the limit of doubles", diverges = "diverges", oscillates = "oscillates",
  crowded = "at its limit of regions", rough = "not smooth enough", met = "saw too little", max_n = "max_n",
  contradicted = "another method saw more", stalled = "saw too little"
)

#' What was tried, as a data frame. `estimate` and `error` are those of the first output
#' @param state A list from `start_auto()`.
#' @noRd
auto_path <- function(state) {
  engine <- method <- n_eval <- estimate <- error <- outcome <- NULL
  if (!is.null(state$scouted) && state$scouted$count > 0) {
    engine <- "rule"
    method <- "look at the scales and the ends"
    n_eval <- state$scouted$count * state$space$group
    estimate <- error <- NA_real_
    outcome <- if (is.null(state$scouted$endless)) "fitted the axes" else "diverges"
  }
  names <- names(state$entrants)
  for (i in seq_along(names)) {
    entrant <- state$entrants[[i]]
    if (entrant$count == 0) next
    step <- entrant$step
    engine <- c(engine, public_engine(names[i]))
    method <- c(method, entrant_method(names[i], entrant))
    n_eval <- c(n_eval, entrant$count)
    estimate <- c(estimate, if (is.null(step)) NA else step$estimate[[1]])
    error <- c(error, if (is.null(step)) NA else half_width(step, state$goal$level)[[1]])
    outcome <- c(outcome, entrant_outcome(entrant, if (i == state$best) state$step$verdict))
  }
  new_frame(list(engine = engine, method = method, n_eval = n_eval, estimate = estimate, error = error, outcome = outcome))
}

#' How an entrant has fared, in a few words
#' @inheritParams entrant_method
#' @param verdict String, that of the run if this entrant is its best; or `NULL`.
#' @noRd
entrant_outcome <- function(entrant, verdict) {
  if (!is.null(verdict) && verdict == "converged") return(verdict)
  if (is.null(entrant$left)) return(if (is.null(verdict)) "slower than another" else "unfinished")
  reasons_left[[if (entrant$left == "stalled") entrant$step$outcome %||% "stalled" else entrant$left]]
}

#' Why a run has stalled, as from `stall_finding()`; or `NULL`
#' @param job A list from `new_job()`.
#' @inheritParams auto_path
#' @noRd
auto_finding <- function(job, state) {
  step <- state$step
  if (!identical(step$verdict, "stalled") || is.null(step$outcome) || step$outcome == "met" && any(step$unseen)) {
    return(NULL)
  }
  if (!is.null(state$goal$budgeted) && all(is.finite(step$error))) return(NULL)
  if (job$plan$nested && all(step$magnitude < 1e-280)) return(NULL)
  where <- if (is.null(state$scouted$endless)) state$entrants[[state$best]]$state$where$x else t(state$scouted$endless)
  stall_finding(job$integral$map, state$space, step, where)
}

#' How the run is described
#' @inheritParams auto_finding
#' @noRd
about_auto <- function(job, state) {
  if (is.null(state$step)) return(new_about("auto"))
  name <- names(state$entrants)[state$best]
  entrant <- state$entrants[[name]]
  path <- auto_path(state)
  tried <- sum(!is.na(.subset2(path, "estimate")))
  stall <- if (state$step$verdict == "stalled") auto_finding(job, state)
  unfinished <- state$step$verdict == "open" && entrant$engine == "rule" && is.null(state$open)
  new_about(
    if (entrant$count > 0) entrant_method(name, entrant) else path$method[1], job$plan$seed,
    detail = c(
      if (tried > 1) sprintf(", the best of %d methods", tried),
      if (entrant$engine == "sample") replicates_detail(entrant$plan$replicates)
    )[1],
    flaws = if (!is.null(stall)) paste(stall$headline, stall$found),
    notes = if (any(state$step$cancels)) "The integral cancels to 0, as nearly as rounding can tell.",
    advice = if (job$plan$nested) NA else "give its place in {.arg look_at}, or narrow the bounds.",
    finding = if (unfinished) error_finding(job$integral$map, entrant$plan, entrant$state),
    fields = list(engine = public_engine(name), path = path)
  )
}

#' Warn of a stall
#' @inheritParams auto_finding
#' @param step A list from `new_step()`.
#' @noRd
warn_of_stall <- function(job, state, step) {
  stall <- if (step$verdict == "stalled") auto_finding(job, state)
  if (!is.null(stall)) caution("{stall$headline}", x = "{stall$found}", i = "{stall$advice}", class = stall$class)
}

#' The fields of a summary: the path, and those of a plain sample
#' @inheritParams warn_of_stall
#' @param names Character vector, those of the outputs; or `NULL`.
#' @noRd
auto_details <- function(job, state, step, names) {
  entrant <- state$entrants[[state$best]]
  plain <- entrant$engine == "sample" && is.null(entrant$through)
  c(list(path = auto_path(state)), if (plain) sample_details(entrant_job(job, entrant), entrant$state, step, names))
}
