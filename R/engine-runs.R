# The engine "runs": the mean of a model's outputs over independent runs. Its plan is a list from
# `new_simulation()`, with a `sampler`.

runs_engine <- function() {
  list(
    start = function(job, goal) new_runs_state(),
    advance = function(job, state, goal) {
      if (goal$n <= state$target) return(NULL)
      state$target <- goal$n
      state
    },
    conclude = function(job, state, before) if (state$made > 0) step_of_runs(do.call(rbind, outputs_of(state)), TRUE),
    left = function(job, state) state$target - state$made,
    pieces = next_runs,
    prepare = function(job, goal) list2env(list(simulation = job$plan, last = goal$n)),
    work = function(context, piece) one_run(context, piece$number),
    absorb = absorb_run, batch = function(job) 32,
    trial = function(job) one_run(list2env(list(simulation = job$plan, last = 1)), 1)$value,
    check = function(job, goal, state) {
      if (is.null(goal$n)) fail("A simulation is resumed to a number of runs, {.arg n}, not to a tolerance.")
      check_whole(goal$n, "n", state$made %||% 1, 2^24)
    },
    resume = function(job, state, goal) {
      state$target <- goal$n
      state
    },
    earlier = function(job, state, step) {
      rows <- do.call(rbind, outputs_of(state))
      sizes <- 2^(2:24)
      lapply(sizes[sizes < nrow(rows)], function(size) step_of_runs(rows[seq_len(size), , drop = FALSE]))
    },
    about = about_runs,
    warn = function(job, state, step) {
      if (is_always_median(job$plan)) {
        caution("With {.code n = 1}, a descriptive input is always its median.", i = "Use {.code method = \"random\"}.")
      }
    }
  )
}

#' The state of a simulation, by default before any run
#' @param outputs A list with the outputs of each run, and `NULL` for one that is not made.
#' @param recent A list of results from `one_run()`, not yet in `outputs`, which saves copying those at every run.
#' @param made,target Numbers of runs.
#' @param first Numeric vector, the outputs of the first run made.
#' @noRd
new_runs_state <- function(outputs = list(), recent = list(), made = sum(lengths(outputs) > 0), target = made,
                           first = Find(Negate(is.null), outputs)) {
  list(outputs = outputs, recent = recent, made = made, target = target, first = first)
}

#' The outputs of all runs, by their number
#' @param state A list from `new_runs_state()`.
#' @noRd
outputs_of <- function(state) {
  outputs <- state$outputs
  outputs[vapply(state$recent, `[[`, 0, "number")] <- lapply(state$recent, `[[`, "value")
  outputs
}

#' The next runs that are not made, each as a piece of work
#' @inheritParams absorb_run
#' @param size,most Numbers of runs.
#' @noRd
next_runs <- function(job, state, size, most) {
  size <- min(size, state$target - state$made)
  wanted <- setdiff(seq_len(state$made + size), which(lengths(outputs_of(state)) > 0))
  lapply(wanted[seq_len(size)], function(number) list(size = 1, number = number))
}

#' Keep the outputs of a run
#' @param job A list from `new_job()`.
#' @inheritParams outputs_of
#' @param result A list from `one_run()`.
#' @noRd
absorb_run <- function(job, state, result) {
  state$first <- state$first %||% result$value
  result$value <- same_outputs(result$value, state$first, job$plan$model, run_name(result$number))
  state$recent <- c(state$recent, list(result))
  state$made <- state$made + 1
  if (length(state$recent) < max(sqrt(state$made), 64)) return(state)
  new_runs_state(outputs_of(state), list(), state$made, state$target, state$first)
}

#' The step for the mean of some runs
#' @param rows Numeric matrix, with a row for each.
#' @param judged Logical: look for outputs that are always 0, or that a few runs dominate?
#' @noRd
step_of_runs <- function(rows, judged = FALSE) {
  mean <- mean_of_rows(rows)
  step <- new_step(
    mean$estimate, as.double(nrow(rows)), mean$std_error,
    cor = mean$cor, df = nrow(rows) - 1, names = colnames(rows)
  )
  if (!judged) return(step)
  step$unseen <- nrow(rows) > 1 & unname(colSums(rows != 0)) == 0
  step$heavy <- cpp_heavy_tails(extremes_of(rows))
  step
}

#' Is every input a single midpoint, and so always the median of its law?
#' @param simulation A list from `new_simulation()`, with a `sampler`.
#' @noRd
is_always_median <- function(simulation) simulation$n == 1 && has_midpoints(simulation$sampler)

#' How a simulation is described
#' @inheritParams absorb_run
#' @noRd
about_runs <- function(job, state) {
  sampler <- job$plan$sampler
  new_about(
    method = format(sampler), seed = job$plan$seed, subject = "model", unit = "runs", detail = " inputs",
    notes = c(bias_note(sampler), dependence_note(sampler)),
    runs = do.call(rbind, outputs_of(state)), doubts_fail = FALSE
  )
}
