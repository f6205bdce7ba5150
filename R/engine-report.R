# How the engine "auto" reports its run: the answer, the path of the methods that were tried, and any warnings.

# What the path says of a method that has stalled, for each reason.
stall_outcomes <- c(
  rounding = "at rounding level", pole = "at the limit of doubles", diverges = "diverges", oscillates = "oscillates",
  memory = "at its limit of regions", rough = "not smooth enough", met = "saw too little", unseen = "saw too little",
  heavy = "saw too little", modes = "too many peaks", leak = "beyond the law's quantiles",
  unreached = "kept missing mass"
)

#' The answer so far as the step that the driver sees, or `NULL`
#' @inheritParams current_problem
#' @noRd
shown_answer <- function(state) {
  if (is.null(state$best)) return(NULL)
  step <- state$candidates[[state$best]]$step
  step$n_eval <- state$spent
  step$verdict <- if (state$problem$hurried) "max_time" else state$verdict
  shown_step(state, step)
}

#' Convert a step to the quantities that the user asked for. A posterior's step gets a `log_normaliser` step too
#' @inheritParams current_problem
#' @param step A list from `new_step()`.
#' @noRd
shown_step <- function(state, step) {
  # A rule that is stopped before it finds any mass has an error of 0, and has not yet marked the output as `unseen`.
  if (identical(step$outcome, "working")) step$unseen <- step$unseen | step$magnitude == 0
  problem <- state$problem
  last <- length(step$estimate)
  switch(problem$kind,
    plain = step,
    log = log_step(step, problem$shift),
    posterior = c(step_outputs(step, -last), list(log_normaliser = log_step(step_outputs(step, last), problem$shift))),
    event = {
      plain_points <- lapply(state$candidates, function(candidate) candidate$step$plain_points)
      event_step(step, sum(unlist(plain_points)), problem$goal$level)
    }
  )
}

#' Add the `log_normaliser` to a posterior's estimate. Any other estimate is left as it is
#' @inheritParams current_problem
#' @param x An `mc_estimate`.
#' @noRd
with_log_normaliser <- function(job, state, x) {
  if (is.null(last_step(x)$log_normaliser)) return(x)
  steps <- lapply(x$steps, function(step) replace(step$log_normaliser, "names", list(NULL)))
  about <- x$about
  about$fields <- list(engine = x$engine)
  x$log_normaliser <- new_estimate(steps, x$level, state$verdict == "converged", about)
  x
}

#' The result's `path`: a data frame of the methods tried, with the `estimate` and `error` of the first output
#' @inheritParams current_problem
#' @noRd
auto_path <- function(state) {
  engine <- method <- outcome <- character()
  n_eval <- estimate <- error <- numeric()
  for (name in names(state$candidates)) {
    for (row in path_rows(state, name)) {
      step <- if (!is.null(row$step)) shown_step(state, row$step)
      engine <- c(engine, find_method(name)$engine)
      method <- c(method, row$method)
      n_eval <- c(n_eval, row$n_eval)
      estimate <- c(estimate, if (is.null(step)) NA else step$estimate[[1]])
      error <- c(error, if (is.null(step)) NA else half_width(step, state$problem$goal$level)[[1]])
      outcome <- c(outcome, row$outcome)
    }
  }
  new_path(engine, method, n_eval, estimate, error, outcome)
}

#' The data frame of a path
#' @param engine,method,outcome Character vectors.
#' @param n_eval,estimate,error Numeric vectors.
#' @noRd
new_path <- function(engine, method, n_eval, estimate, error, outcome) {
  cpp_frame(list(
    engine = engine, method = method, n_eval = n_eval, estimate = estimate, error = error, outcome = outcome
  ))
}

#' The rows that one method adds to the path, in a list
#' @inheritParams resume_candidate
#' @noRd
path_rows <- function(state, name) {
  candidate <- state$candidates[[name]]
  method <- find_method(name)
  rows <- if (!is.null(method$earlier)) method$earlier(candidate$state)
  count <- candidate$count
  for (row in rows) count <- count - row$n_eval
  if (count == 0) return(rows)
  step <- candidate$step
  is_best <- identical(name, state$best)
  outcome <- if (is_best && state$verdict == "converged") {
    "converged"
  } else if (candidate$refused) {
    "another method saw more"
  } else if (is.null(candidate$closed)) {
    if (is_best || state$problem$hurried) "unfinished" else "slower than another"
  } else {
    switch(candidate$closed, stalled = stall_outcomes[[stall_reason(step)]], finished = method$ending, candidate$closed)
  }
  c(rows, list(new_path_row(describe_method(method, candidate$state), count, outcome, step)))
}

#' Describe a method in a few words
#' @param method A list from `new_method()`.
#' @param state A list, the method's own state.
#' @noRd
describe_method <- function(method, state) {
  if (is.character(method$describe)) method$describe else method$describe(state)
}

#' The description of an automatic run: a list from `new_about()`
#' @inheritParams current_problem
#' @noRd
about_auto <- function(job, state) {
  state <- latest_selection(job, state)
  if (is.null(state$best)) {
    return(new_about("a search, with no estimate yet", job$plan$seed, fields = list(path = auto_path(state))))
  }
  method <- find_method(state$best)
  candidate <- state$candidates[[state$best]]
  step <- candidate$step
  path <- auto_path(state)
  tried <- sum(!is.na(.subset2(path, "estimate")))
  stall <- auto_stall(job, state)
  new_about(
    describe_method(method, candidate$state), job$plan$seed,
    detail = if (tried > 1) {
      sprintf(", the best of %d methods", tried)
    } else if (is.null(step[["error"]])) {
      replicates_detail(step$df + 1)
    },
    flaws = if (!is.null(stall)) paste(stall$headline, stall$found), notes = auto_notes(state, step),
    advice = if (job$plan$nested) NA else unseen_advice(state$problem, job$integral$domain, step),
    finding = if (state$verdict == "open" && !is.null(step$outcome)) {
      worst_region(job$integral$domain, best_spread(state))
    },
    fields = list(engine = method$engine, path = path)
  )
}

#' Why a run has stalled, from `stall_finding()`; `NULL` if it has not stalled, or the stall needs no warning of its own
#' @inheritParams current_problem
#' @noRd
auto_stall <- function(job, state) {
  if (state$verdict != "stalled") return(NULL)
  step <- state$candidates[[state$best]]$step
  if (is.null(step$outcome) || step$outcome == "met" && any(step$unseen)) return(NULL)
  if (!is.null(state$problem$goal$budgeted) && all(is.finite(step$error)) && step$outcome != "modes") return(NULL)
  if (job$plan$nested && isTRUE(all(step$magnitude < 1e-280))) return(NULL)
  stall_finding(job$integral$domain, state$problem$space, step)
}

#' Warn of a stall
#' @inheritParams shown_step
#' @inheritParams current_problem
#' @noRd
warn_of_stall <- function(job, state, step) {
  stall <- auto_stall(job, state)
  if (!is.null(stall)) caution("{stall$headline}", x = "{stall$found}", i = "{stall$advice}", class = stall$class)
}

#' Where the points of the best method went, as its `spread()` tells; or `NULL`
#' @inheritParams current_problem
#' @noRd
best_spread <- function(state) {
  spread_of <- if (!is.null(state$best)) find_method(state$best)$spread
  if (!is.null(spread_of)) spread_of(state$candidates[[state$best]]$state)
}

#' A sentence on where much of an unfinished rule's error lies; `NULL` if no region has over a fifth of it
#' @inheritParams stall_finding
#' @param spread A list from `best_spread()`, or `NULL`.
#' @noRd
worst_region <- function(domain, spread) {
  regions <- spread$regions
  worst <- which.max(regions$error)
  if (!isTRUE(regions$error[worst] > sum(regions$error) / 5)) return(NULL)
  x <- (regions$lower[worst, ] + regions$upper[worst, ]) / 2
  if (!is.null(spread$axes)) x <- c(cpp_place(spread$axes, t(x))$x)
  paste0("Much of the error lies ", describe_place(domain, spread$space, x), ".")
}

#' What to do about an output that never varied, as the end of a sentence
#' @inheritParams allows
#' @inheritParams stall_finding
#' @noRd
unseen_advice <- function(problem, domain, step) {
  switch(problem$kind,
    event = if (isTRUE(step$estimate[1] > 0.5)) {
      "ask for the probability of the opposite event, which keeps its digits however small it is."
    } else if (isTRUE(problem$has_margin)) {
      "raise {.arg max_n}, and check that {.arg f} can reach the bounds."
    } else {
      "raise {.arg max_n}, or let {.arg f} return a number that shows how near the event is."
    },
    posterior = "give its place in {.arg look_at}; and check that {.arg log_weight} is not -Inf throughout.",
    if (domain$kind == "region") {
      "give its place in {.arg look_at}, or narrow the bounds."
    } else {
      "give its place in {.arg look_at}."
    }
  )
}

#' The notes that are printed with an automatic estimate, as sentences; or `NULL`
#' @inheritParams shown_step
#' @noRd
auto_notes <- function(state, step) {
  c(
    if (any(step$cancels)) "The integral cancels to 0, as nearly as rounding can tell.",
    if (state$problem$hurried) "The time ran out during a search, so this is only a guess from a few points.",
    switch(state$problem$kind,
      log = "This is the logarithm of the integral.",
      posterior = "These are means under the weights; `log_normaliser` has the logarithm of the mean weight.",
      event = if (shown_step(state, step)$unseen) {
        "All the points fell on the same side of the event, so the interval is only a bound."
      }
    )
  )
}

#' The fields that a summary has if the answer is that of a plain sample
#' @inheritParams warn_of_stall
#' @param names Character vector, the names of the outputs; or `NULL`.
#' @noRd
auto_details <- function(job, state, step, names) {
  own <- if (!is.null(state$best)) state$candidates[[state$best]]$state
  kind <- job$integral$integrand$transform$kind %||% "plain"
  if (is.null(own[["sample"]]) || !is.null(own$plan$proposal) || kind %in% c("log", "posterior")) return(NULL)
  job$plan <- own$plan
  sample_details(job, own$sample, step, names)
}
