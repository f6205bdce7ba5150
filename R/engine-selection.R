# After each slice, the engine "auto" updates its answer and asks the selector which method runs next.

#' The names of the methods that can run. If a pilot can run, only the first such pilot is named
#' @inheritParams take_request
#' @noRd
open_methods <- function(state, problem) {
  methods <- all_methods()
  open <- NULL
  for (name in names(methods)) {
    method <- methods[[name]]
    is_open <- method$hurries == problem$hurried && is.null(state$candidates[[name]]$closed)
    if (!is_open || !method$applies(problem)) next
    if (method$pilot) return(name)
    open <- c(open, name)
  }
  open
}

#' The name of the method that gets the next slice, or `NULL` if there is none
#' @inheritParams current_problem
#' @noRd
next_method <- function(job, state) {
  problem <- current_problem(job, state)
  names <- open_methods(state, problem)
  if (length(names) < 2) return(names)
  problem$precision <- wanted_precision(if (!is.null(state$best)) state$candidates[[state$best]]$step, problem$goal)
  needed <- spent <- first_cost <- shortfall <- patience <- effort <- numeric(length(names))
  for (i in seq_along(names)) {
    method <- find_method(names[i])
    candidate <- state$candidates[[names[i]]] %||% new_candidate()
    needed[i] <- forecast_of(names[i], candidate, problem)
    if (needed[i] == 0) return(names[i])
    spent[i] <- candidate$count
    first_cost[i] <- method$first_cost(problem)
    shortfall[i] <- candidate$shortfall
    patience[i] <- method$patience(problem)
    effort[i] <- if (problem$is_dear) 1 else method$effort
  }
  names[select_method(new_forecasts(needed, spent, first_cost, shortfall, patience, effort), problem$budget)]
}

#' The further evaluations that a method is expected to need
#' @param name String, the method's name.
#' @param candidate A list from `new_candidate()`.
#' @inheritParams take_request
#' @noRd
forecast_of <- function(name, candidate, problem) {
  # A refused method is unlikely to recover soon if it claimed to have converged, or if a proposal has been learnt.
  is_wrong <- candidate$refused && (candidate$step$verdict == "converged" || !is.null(problem$learnt))
  if (is_wrong) return(tuning$refused_cost * candidate$count)
  forecast <- find_method(name)$forecast
  needed <- if (!is.null(forecast)) forecast(candidate, problem)
  if (!is_number(needed)) fail("The forecast of the method {.val {name}} must be one number, not {describe(needed)}.")
  needed
}

#' Take the findings and the step of the method whose slice has ended, and choose the answer so far
#' @inheritParams current_problem
#' @noRd
end_slice <- function(job, state) {
  state <- with_findings(job, state)
  name <- state$running
  candidate <- with_report(state$candidates[[name]], find_method(name), current_problem(job, state))
  step <- candidate$step
  if (identical(step$outcome, "missing")) {
    fail_stretch(job$integral, NaN, describe_stretch(job$integral$domain, state$problem$space, step$where))
  }
  state$candidates[[name]] <- candidate
  with_answer(job, state)
}

#' Copy the running method's findings into the state's problem
#' @inheritParams current_problem
#' @noRd
with_findings <- function(job, state) {
  findings_of <- find_method(state$running)$findings
  findings <- if (!is.null(findings_of)) {
    findings_of(state$candidates[[state$running]]$state, current_problem(job, state))
  }
  state$problem[names(findings)] <- findings
  state
}

#' Update a candidate with its method's latest step, and close the candidate if that step has stalled
#' @param candidate A list from `new_candidate()`.
#' @inheritParams take_request
#' @noRd
with_report <- function(candidate, method, problem) {
  step <- method$report(candidate$state, problem)
  before <- candidate$step
  if (!is.null(before) && !is.null(step) && step$n_eval != before$n_eval) {
    before["cor"] <- list(NULL)
    # A method that has started a new sample has no history yet.
    candidate$history <- if (step$n_eval > before$n_eval) c(candidate$history, list(before)) else list()
  }
  if (!is.null(step)) step <- judge_candidate(comparable_step(step, problem), candidate$history, problem)
  candidate[c("step", "shortfall")] <- list(step, shortfall_of(step, problem$goal))
  if (identical(step$verdict, "stalled")) candidate$closed <- "stalled"
  candidate
}

#' Apply the acceptance test to every step, and set the state's `best` method and `verdict`
#' @inheritParams current_problem
#' @noRd
with_answer <- function(job, state) {
  steps <- list()
  for (name in names(state$candidates)) steps[[name]] <- state$candidates[[name]]$step
  state[c("best", "verdict")] <- list(NULL, "open")
  if (length(steps) == 0) return(state)
  state$problem <- with_evidence(state$problem, steps)
  verdict <- character(length(steps))
  shortfall <- numeric(length(steps))
  refused <- distrusted <- logical(length(steps))
  for (i in seq_along(steps)) {
    name <- names(steps)[i]
    step <- steps[[i]]
    refused[i] <- state$candidates[[name]]$refused <- is_refused(step, steps[-i], state$problem)
    verdict[i] <- if (step$verdict == "stalled" && !ends_run(job, state, name)) "open" else step$verdict
    shortfall[i] <- state$candidates[[name]]$shortfall
    distrusted[i] <- is_distrusted(step, steps[-i], state$problem)
  }
  answer <- select_answer(verdict, shortfall, refused, distrusted)
  state[c("best", "verdict")] <- list(names(steps)[answer$place], answer$verdict)
  state
}

#' Record in the problem what the steps show: that there is an estimate, and any divergence or heavy tail
#' @inheritParams take_request
#' @param steps A list of steps.
#' @noRd
with_evidence <- function(problem, steps) {
  problem[c("has_estimate", "diverges", "heavy_count")] <- list(TRUE, FALSE, 0)
  for (step in steps) {
    if (identical(step$outcome, "diverges")) problem$diverges <- TRUE
    if (any(step$heavy)) problem$heavy_count <- max(problem$heavy_count, step$n_eval)
  }
  problem
}

#' Does a method's stall end the run? Not if the reason is among its `own_limits`, or another method may overcome it
#' @inheritParams resume_candidate
#' @noRd
ends_run <- function(job, state, name) {
  method <- find_method(name)
  reason <- stall_reason(state$candidates[[name]]$step)
  if (method$pilot) return(TRUE)
  if (reason %in% method$own_limits) return(FALSE)
  problem <- current_problem(job, state)
  for (other in all_methods()[open_methods(state, problem)]) {
    if (!is.null(other$takes_over) && reason %in% other$takes_over(problem)) return(FALSE)
  }
  TRUE
}

#' The state for reporting, updated with the running method's latest step. A run is never resumed from this state
#' @inheritParams current_problem
#' @noRd
latest_selection <- function(job, state) {
  if (is.null(state$request) || state$paused) return(state)
  name <- state$running
  state$candidates[[name]] <- with_report(state$candidates[[name]], find_method(name), current_problem(job, state))
  state <- with_answer(job, state)
  state$verdict <- "open"
  state
}
