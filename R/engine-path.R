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
  path <- list(engine = NULL, method = NULL, n_eval = NULL, estimate = NULL, error = NULL, outcome = NULL)
  add <- function(...) path <<- .mapply(c, list(path, list(...)), NULL)
  if (isTRUE(state$scouted$count > 0)) {
    found <- if (is.null(state$scouted$endless)) "fitted the axes" else "diverges"
    add("rule", "look at the scales and the ends", state$scouted$count * state$space$group, NA_real_, NA_real_, found)
  }
  for (i in seq_along(state$entrants)) {
    entrant <- state$entrants[[i]]
    if (entrant$count == 0) next
    name <- names(state$entrants)[i]
    step <- entrant$step %||% list(estimate = NA_real_, error = NA_real_)
    outcome <- if (i == state$best && state$step$verdict == "converged") {
      "converged"
    } else if (is.null(entrant$left)) {
      if (i == state$best) "unfinished" else "slower than another"
    } else {
      reasons_left[[if (entrant$left == "stalled") step$outcome %||% "stalled" else entrant$left]]
    }
    error <- half_width(step, state$goal$level)[[1]]
    add(public_engine(name), entrant_method(name, entrant), entrant$count, step$estimate[[1]], error, outcome)
  }
  new_frame(`names<-`(path, c("engine", "method", "n_eval", "estimate", "error", "outcome")))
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
  tried <- if (length(path$method) > 1) setdiff(path$method[!is.na(path$estimate)], entrant_method(name, entrant))
  stall <- auto_finding(job, state)
  unfinished <- state$step$verdict == "open" && entrant$engine == "rule" && is.null(state$open)
  new_about(
    if (entrant$count > 0) entrant_method(name, entrant) else path$method[1], job$plan$seed,
    detail = paste0(
      if (entrant$engine == "sample") replicates_detail(entrant$plan$replicates),
      if (length(tried) > 0) sprintf(", the best of %d methods", length(tried) + 1), ""
    ),
    flaws = if (!is.null(stall)) paste(stall$headline, stall$found),
    notes = if (any(state$step$cancels)) "The integral cancels to 0, as nearly as rounding can tell.",
    advice = if (job$plan$nested) NA else "give its place in {.arg look_at}, or narrow the bounds.",
    finding = if (unfinished) error_finding(job$integral$map, entrant$plan, entrant$state),
    fields = list(engine = public_engine(name), path = path)
  )
}

#' Warn of a stall
#' @inheritParams auto_finding
#' @param step Not used.
#' @noRd
warn_of_stall <- function(job, state, step) {
  stall <- auto_finding(job, state)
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
