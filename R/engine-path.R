# What the engine "auto" tells of its run.

#' The name by which users know an entrant's engine, and its method in a few words
#' @param name String, the entrant's name.
#' @param entrant A list from `new_entrant()`.
#' @noRd
public_engine <- function(name) {
  if (startsWith(name, "learn") || name == "tilted") return("learn")
  switch(name, sparse = "sparse", sample = , cells = "sample", "rule")
}

entrant_method <- function(name, entrant) {
  if (entrant$engine == "rule") return(rule_methods[[name]])
  if (entrant$engine == "learn") return(paste(length(entrant$state$tried), "rounds of learning"))
  through <- entrant$through
  if (!is.null(through$map)) return(paste("sobol through", describe_learnt(through$map)))
  switch(name,
    cells = "sobol in a rule's boxes", tilted = "sobol through a tilted Gaussian",
    if (is.null(through)) "sobol" else "sobol round the mass"
  )
}

# Why an entrant was left, by what stalled it or else by its `left`.
reasons_left <- c(
  rounding = "at rounding level", pole = "at the limit of doubles", diverges = "diverges", oscillates = "oscillates",
  crowded = "at its limit of regions", rough = "not smooth enough", met = "saw too little", max_n = "max_n",
  contradicted = "another method saw more", stalled = "saw too little", learnt = "froze its best map",
  `no gain` = "no map would pay", peaks = "too many peaks",
  slower = "slower than another", replaced = "a better map was learnt"
)

#' What was tried, as a data frame. `estimate` and `error` are those of the first output
#' @param job A list from `new_job()`.
#' @param state A list from `start_auto()`.
#' @noRd
auto_path <- function(job, state) {
  engine <- method <- n_eval <- estimate <- error <- outcome <- NULL
  if (state$before > 0) {
    engine <- if (is.null(state$shift)) "rule" else "learn"
    method <- if (is.null(state$shift)) "look at the scales and the ends" else "climb to the peaks"
    n_eval <- state$before
    estimate <- error <- NA_real_
    outcome <- if (is.null(state$scouted$endless)) "fitted the axes" else "diverges"
  }
  names <- names(state$entrants)
  for (i in seq_along(names)) {
    entrant <- state$entrants[[i]]
    if (entrant$count == 0) next
    step <- shown_step(job, state, entrant$step)
    engine <- c(engine, public_engine(names[i]))
    method <- c(method, entrant_method(names[i], entrant))
    n_eval <- c(n_eval, entrant$count)
    estimate <- c(estimate, if (is.null(step)) NA else step$estimate[[1]])
    error <- c(error, if (is.null(step)) NA else half_width(step, state$goal$level)[[1]])
    outcome <- c(outcome, entrant_outcome(entrant, if (i == state$best) state$step$verdict))
  }
  new_frame(list(
    engine = engine, method = method, n_eval = n_eval, estimate = estimate, error = error, outcome = outcome
  ))
}

#' A step, or the earlier ones, as the quantities that the user asked for
#' @inheritParams auto_path
#' @param step A list from `new_step()`, or `NULL`.
#' @param later A number, the evaluations since that step, any of which may have been plain points.
#' @noRd
shown_step <- function(job, state, step, later = 0) {
  # A rule that is cut short in its search for mass has an error of 0, and has not yet called it unseen.
  if (identical(step$outcome, "working")) step$unseen <- step$unseen | step$magnitude == 0
  kind <- job$integral$integrand$transform$kind
  if (is.null(kind) || is.null(step)) return(step)
  switch(kind,
    log = log_step(step, state$shift),
    posterior = step_outputs(step, -length(step$estimate)),
    event = event_step(step, plain_count(state) - later, state$goal$level)
  )
}

shown_steps <- function(job, state, step) {
  if (is.null(job$integral$integrand$transform)) return(state$earlier)
  lapply(state$earlier, function(before) shown_step(job, state, before, state$spent - before$n_eval))
}

#' How many points of the law itself a run has tried for an event, or as good as that
#' @inheritParams auto_path
#' @noRd
plain_count <- function(state) {
  learnt <- state$entrants$learnt
  sum(state$entrants$sample$count, learnt$count * learnt$through$map$defensive[[1]]$share)
}

#' The estimate of the logarithm of a posterior's normalising constant
#' @inheritParams auto_path
#' @param about A list from `new_about()`.
#' @noRd
log_normaliser <- function(job, state, about) {
  last <- length(state$step$estimate)
  steps <- c(Filter(function(step) step$n_eval < state$step$n_eval, state$earlier), list(state$step))
  steps <- lapply(steps, function(step) `[[<-`(log_step(step_outputs(step, last), state$shift), "names", NULL))
  about$fields$path <- NULL
  new_estimate(steps, state$goal$level, state$step$verdict == "converged", about)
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
#' @inheritParams auto_path
#' @noRd
auto_finding <- function(job, state) {
  step <- state$step
  if (!identical(step$verdict, "stalled") || is.null(step$outcome) || step$outcome == "met" && any(step$unseen)) {
    return(NULL)
  }
  if (!is.null(state$goal$budgeted) && all(is.finite(step$error)) && step$outcome != "peaks") return(NULL)
  if (job$plan$nested && all(step$magnitude < 1e-280)) return(NULL)
  where <- if (is.null(state$scouted$endless)) state$entrants[[state$best]]$state$where$x else t(state$scouted$endless)
  stall_finding(job$integral$domain, state$space, step, where)
}

#' How the run is described
#' @inheritParams auto_finding
#' @noRd
about_auto <- function(job, state) {
  if (is.null(state$step)) return(new_about("auto"))
  name <- names(state$entrants)[state$best]
  entrant <- state$entrants[[name]]
  path <- auto_path(job, state)
  tried <- sum(!is.na(.subset2(path, "estimate")))
  stall <- if (state$step$verdict == "stalled") auto_finding(job, state)
  unfinished <- state$step$verdict == "open" && entrant$engine == "rule" && is.null(state$open)
  about <- new_about(
    if (entrant$count > 0) entrant_method(name, entrant) else path$method[1], job$plan$seed,
    detail = c(
      if (tried > 1) sprintf(", the best of %d methods", tried),
      if (entrant$engine == "sample") replicates_detail(entrant$plan$replicates)
    )[1],
    flaws = if (!is.null(stall)) paste(stall$headline, stall$found),
    notes = auto_notes(job, state),
    advice = if (job$plan$nested) NA else unseen_advice(job$integral),
    finding = if (unfinished) error_finding(job$integral$domain, entrant$plan, entrant$state),
    fields = list(engine = public_engine(name), path = path)
  )
  if (!is.null(job$integral$integrand$transform$weight)) about$fields$log_normaliser <- log_normaliser(job, state, about)
  about
}

#' What to do about an output that never varied, as the end of a sentence
#' @param integral A list from `new_integral()`.
#' @noRd
unseen_advice <- function(integral) {
  switch(integral$integrand$transform$kind %||% "none",
    event = "raise {.arg max_n}, or write {.arg f} as a margin that shrinks towards the event.",
    posterior = "give its place in {.arg look_at}; and check that {.arg log_weight} is not -Inf throughout.",
    paste0("give its place in {.arg look_at}", if (is_over_region(integral)) ", or narrow the bounds", ".")
  )
}

#' What a reader must know of the estimate, in sentences; or `NULL`
#' @inheritParams auto_finding
#' @noRd
auto_notes <- function(job, state) {
  kind <- job$integral$integrand$transform$kind
  c(
    if (any(state$step$cancels)) "The integral cancels to 0, as nearly as rounding can tell.",
    if (!is.null(kind)) {
      switch(kind,
        log = "This is the logarithm of the integral.",
        posterior = "These are means under the weights; `log_normaliser` has the logarithm of the mean weight.",
        event = if (shown_step(job, state, state$step)$unseen) {
          "No point has told the event from its opposite, so the interval is a bound."
        }
      )
    }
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
  plain <- entrant$engine == "sample" && is.null(entrant$through) && is.null(state$shift)
  c(
    list(path = auto_path(job, state)),
    if (plain) sample_details(entrant_job(job, entrant, state), entrant$state, step, names)
  )
}
