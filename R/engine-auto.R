# The engine "auto" connects the driver to the methods. A stage is one slice of the budget, which the selector has given
# to one method. The driver evaluates that method's requests, and the engine passes the values back to it.

#' The functions of the engine "auto", as `engine_table()` describes them
#' @noRd
auto_engine <- function() {
  list(
    start = function(job, goal) next_slice(job, new_selection(job, goal)),
    advance = function(job, state, goal) {
      if (is.null(state$request)) return(NULL)
      state$paused <- FALSE
      state
    },
    left = function(job, state) if (is.null(state$request) || state$paused) 0 else state$request$size - state$done,
    pieces = request_pieces, absorb = absorb_piece, batch = function(job) block_rows(job$integral$domain$inputs),
    conclude = function(job, state, before) shown_answer(latest_selection(job, state)),
    blank = function(job, state) if (state$spent > 0) new_step(NA_real_, state$spent, error = Inf, verdict = "open"),
    hurry = hurry_selection, resume = resume_selection, about = about_auto, present = with_log_normaliser,
    warn = warn_of_stall, details = auto_details
  )
}

#' The plan of a job for the engine "auto"
#' @param engine String, the user's choice.
#' @param seed A number.
#' @param nested Logical: is the call inside another integrand?
#' @param look_at Numeric matrix from `check_look_at()`, or `NULL`.
#' @noRd
new_auto_plan <- function(engine, seed, nested, look_at = NULL) {
  list(engine = engine, seed = seed, nested = nested, look_at = look_at)
}

#' The engine's state before any method has been chosen
#'
#' * `problem` is what the methods see. `candidates` is a named list with a record for each method that has begun.
#' * `running` names the method that has the current slice, and `slice_start` is its count when the slice began.
#' * `request` is the request being evaluated. `done` counts its finished evaluations, and `received` has the values.
#' * `paused` is true between two stages of the driver.
#' * `best` names the method whose step is the answer so far, and `verdict` is the verdict on the whole run.
#' * `spent` counts all the evaluations, and `unhurried` is the state to resume from after a rough estimate.
#' @inheritParams drive
#' @noRd
new_selection <- function(job, goal) {
  integrand <- corrected(job$integral$integrand)
  plan <- job$plan
  kind <- integrand$transform$kind %||% "plain"
  # A function may draw random numbers only in a rare branch. If an earlier attempt reached that branch, we must sample.
  for (own in list(integrand, if (kind == "posterior") corrected(integrand$transform$weight))) {
    if (identical(own$deterministic, FALSE)) plan$engine <- engine_for_noise(own, plan$engine)
  }
  space <- if (plan$engine != "sample") {
    space_of(job$integral$domain, if (plan$engine != "learn") tuning$sum_depths[["first"]], allows(plan, "rule"))
  }
  # A sum with more terms than the budget allows is integrated like any other law.
  if (isTRUE(space$group > (goal$n %||% goal$max_n))) space <- space_of(job$integral$domain, NULL, allows(plan, "rule"))
  list(
    problem = new_problem(space, kind, selection_goal(goal, kind, job$integral$domain$inputs), plan, integrand),
    candidates = list(),
    running = NULL, slice_start = 0, request = NULL, done = 0, received = list(), paused = FALSE, best = NULL,
    verdict = "open", spent = 0, unhurried = NULL
  )
}

#' The engine for a function that draws random numbers; an error if the user has forced another
#' @param integrand A list from `new_integrand()`.
#' @param engine String, the user's choice.
#' @noRd
engine_for_noise <- function(integrand, engine) {
  if (engine %in% c("auto", "sample")) return("sample")
  fail(
    "{.arg {integrand$label}} draws random numbers, so the engine {.val {engine}} cannot be used.",
    i = "Leave {.arg engine} out."
  )
}

#' Convert the user's goal to the one that the methods see
#'
#' A fixed budget becomes a tolerance near rounding. An absolute tolerance on a logarithm becomes a relative tolerance.
#'
#' In several dimensions, a tiny estimate whose error is as large as itself may be only the flank of a peak. So there an
#' absolute tolerance counts only once the integral of |f| has a digit. An event needs no such care, since it is bounded
#' by 1.
#' @inheritParams drive
#' @inheritParams new_problem
#' @param d A number, the dimension.
#' @noRd
selection_goal <- function(goal, kind, d) {
  if (d > 1 && kind != "event") goal$flank <- tuning$flank_share
  if (!is.null(goal$n)) goal[c("n", "rel_tol", "max_n", "budgeted")] <- list(NULL, 1e-15, goal$n, TRUE)
  if (kind == "log" && !is.null(goal$abs_tol)) {
    goal[c("abs_tol", "rel_tol")] <- list(NULL, max(-expm1(-goal$abs_tol), goal$rel_tol))
  }
  goal
}

#' The problem to pass to a method, with the domain and the remaining budget filled in
#' @inheritParams drive
#' @param state A list from `new_selection()`.
#' @param pilot Logical: is the method a pilot?
#' @noRd
current_problem <- function(job, state, pilot = FALSE) {
  problem <- state$problem
  problem$domain <- job$integral$domain
  problem$budget <- problem$goal$max_n * (if (pilot) tuning$pilot_share else 1) - state$spent
  problem
}

#' Give the next slice to a method, and take its first request. If the run has ended, the state gets no request
#' @inheritParams current_problem
#' @noRd
next_slice <- function(job, state) {
  while (state$verdict == "open") {
    name <- next_method(job, state)
    if (is.null(name)) return(without_methods(state))
    method <- find_method(name)
    problem <- current_problem(job, state, method$pilot)
    if (is.null(state$candidates[[name]])) state$candidates[[name]] <- new_candidate(method$start(problem))
    state$running <- name
    state$slice_start <- state$candidates[[name]]$count
    state <- take_request(state, method, problem)
    if (!is.null(state$request)) return(state)
    state <- end_slice(job, state)
  }
  state
}

#' End a run that no method can take further
#' @inheritParams current_problem
#' @noRd
without_methods <- function(state) {
  if (is.null(state$best)) {
    fail(
      "{.arg max_n} is {format_count(state$problem$goal$max_n)}, which is too few for a first estimate.",
      i = "Raise it, or use {.code engine = \"sample\"}."
    )
  }
  if (!identical(state$candidates[[state$best]]$closed, "max_n")) state$verdict <- "stalled"
  state
}

#' Take the running method's next request. The method is closed if it has finished or the request is over budget
#' @inheritParams current_problem
#' @param method A list from `new_method()`.
#' @param problem A list from `current_problem()`.
#' @noRd
take_request <- function(state, method, problem) {
  request <- method$propose(state$candidates[[state$running]]$state, problem)
  if (!is.null(request) && request$cost <= problem$budget) {
    state$request <- request
  } else {
    state$candidates[[state$running]]$closed <- if (is.null(request)) "finished" else "max_n"
  }
  state
}

#' Cut the next pieces from the current request
#'
#' Each piece is a list of a `request`, its `size` and the problem's `shift`. A piece of a sample also has `segments`.
#' Any other piece has `first`, the number of the request's evaluations that come before it.
#' @inheritParams current_problem
#' @param size,most Numbers of evaluations: about how many in all, and at most in one piece.
#' @noRd
request_pieces <- function(job, state, size, most) {
  request <- state$request
  shift <- state$problem$shift
  if (request$wants == "sample") {
    job$plan <- request$plan
    shared <- list(
      request = list(wants = "sample", plan = request$plan, sample = request$sample["size"]), shift = shift
    )
    return(lapply(sample_pieces(job, request$sample, size, most), c, shared))
  }
  group <- request$space$group
  each <- if (request$wants == "rays") Inf else min(most, state$problem$cheap / 8, block_rows(request$space$d))
  if (request$size <= each && state$done == 0) {
    request["kept"] <- list(NULL)
    return(list(list(request = request, size = request$size, shift = shift, first = 0)))
  }
  each <- group * ceiling(each / group)
  lapply(seq.int(state$done, min(state$done + size, request$size) - 1, by = each), function(first) {
    rows <- seq.int(first / group + 1, min(first + each, request$size) / group)
    list(request = request_rows(request, rows), size = length(rows) * group, shift = shift, first = first)
  })
}

#' Store the result of a piece, and pass the values to the method once the whole request is answered
#' @inheritParams current_problem
#' @param result A list from `evaluate_piece()`.
#' @noRd
absorb_piece <- function(job, state, result) {
  request <- state$request
  if (request$wants == "sample") {
    sample <- state$request$sample <- take_in(request$plan, request$sample, result)
    state$done <- request$size - sum(sample$target - sample$done)
    return(if (state$done < request$size) state else deliver(job, state, sample))
  }
  # After a worker has failed, a piece is of use only if it leaves no gap.
  if (result$first != state$done) return(state)
  if (result$size == request$size) return(deliver(job, state, result$values))
  state$received <- c(state$received, list(result$values))
  state$done <- state$done + result$size
  if (state$done < request$size) return(state)
  if (any(lengths(state$received) == 0)) return(deliver(job, state, NULL))
  if (length(unique(vapply(state$received, ncol, 0L))) > 1) fail_outputs_changed()
  deliver(job, state, bind_blocks(state$received))
}

#' Give the running method the answer to its request, and then continue its slice or begin the next one
#' @inheritParams current_problem
#' @param values A numeric matrix, the updated sample for a request of one, or `NULL` if an optional request failed.
#' @noRd
deliver <- function(job, state, values) {
  request <- state$request
  method <- find_method(state$running)
  candidate <- state$candidates[[state$running]]
  state$spent <- state$spent + request$cost
  problem <- current_problem(job, state, method$pilot)
  candidate$count <- candidate$count + request$cost
  candidate$state <- method$receive(candidate$state, request, values, problem)
  state$candidates[[state$running]] <- candidate
  state[c("request", "done", "received")] <- list(NULL, 0, list())
  if (method$continues(candidate$state, candidate$count, state$slice_start)) {
    state <- take_request(state, method, problem)
    if (!is.null(state$request)) return(state)
  }
  state <- next_slice(job, end_slice(job, state))
  state$paused <- !is.null(state$best)
  state
}

#' Switch to a rough estimate when the time has run out; gives the new state, or `NULL` if no search is under way
#' @inheritParams current_problem
#' @noRd
hurry_selection <- function(job, state) {
  if (!find_method(state$running)$searches) return(NULL)
  hurried <- with_findings(job, state)
  hurried[c("request", "done", "received", "unhurried")] <- list(NULL, 0, list(), state)
  hurried$problem$hurried <- TRUE
  # Raise `max_n` if needed, so that the few points of the rough estimate always fit in the budget.
  hurried$problem$goal$max_n <- max(state$problem$goal$max_n, state$spent + tuning$rough_points)
  next_slice(job, hurried)
}

#' Adapt a stored state of the engine to a new goal
#' @inheritParams current_problem
#' @inheritParams drive
#' @noRd
resume_selection <- function(job, state, goal) {
  state <- state$unhurried %||% state
  begun <- state$spent + if (state$done > 0) state$request$cost else 0
  if ((goal$n %||% goal$max_n) < begun) {
    fail_budget(goal, paste("at least the", format_count(begun), "evaluations that are done or begun"))
  }
  goal <- selection_goal(goal, state$problem$kind, job$integral$domain$inputs)
  targets <- c("abs_tol", "rel_tol", "level")
  is_new_tolerance <- !identical(goal[targets], state$problem$goal[targets])
  state$problem$goal <- goal
  is_under_way <- !is.null(state$request) && !state$paused && state$request$cost <= goal$max_n - state$spent
  for (name in names(state$candidates)) {
    is_running <- is_under_way && name == state$running
    state$candidates[[name]] <- resume_candidate(job, state, name, is_new_tolerance, is_running)
  }
  state <- with_answer(job, state)
  if (is_under_way && state$verdict == "open" && !is.null(state$candidates[[state$running]])) return(state)
  state[c("request", "done", "received")] <- list(NULL, 0, list())
  state <- next_slice(job, state)
  state$paused <- !is.null(state$best)
  state
}

#' Adapt one candidate to a new goal; gives `NULL` if its method must start again
#' @inheritParams current_problem
#' @param name String, the method's name.
#' @param is_new_tolerance Logical: has the tolerance changed?
#' @param is_running Logical: is its slice under way?
#' @noRd
resume_candidate <- function(job, state, name, is_new_tolerance, is_running) {
  candidate <- state$candidates[[name]]
  method <- find_method(name)
  if (method$pilot) return(candidate)
  # A method that has done nothing may start differently under the new budget.
  if (candidate$count == 0 && !is_running) return(NULL)
  if (is_new_tolerance || identical(candidate$closed, "max_n")) candidate["closed"] <- list(NULL)
  if (!is_new_tolerance) return(candidate)
  problem <- current_problem(job, state)
  if (!is.null(method$resume)) candidate$state <- method$resume(candidate$state, problem) %||% return(NULL)
  with_report(candidate, method, problem)
}
