# The engine "propagate": a model's runs, each kept with its inputs. Runs are numbered, replicate after replicate within
# each stage. Its plan is a list from `new_plan()`, with `record` set if it goes on past the runs that fail.
#
# The state holds the `stages`, each with one segment for each replicate and the number of its `first_run`; the finished
# runs, in `chunks`; the counts of runs `made` and `tried`; the runs that were tried but `missed`; and any `failure`,
# which is raised only after the runs that finished in the same round have been stored.

propagate_engine <- function() {
  list(
    start = function(job, goal) open_runs(job, list(made = 0, tried = 0, target = 0, sizes = 0), goal),
    advance = open_runs, conclude = conclude_runs, left = function(job, state) state$target - state$made,
    pieces = pieces_of_runs, work = make_runs, absorb = keep_runs,
    prepare = function(job, goal) new_runner(job$integral, job$plan, ceiling(goal$n / job$plan$replicates)),
    batch = function(job) if (is_pointwise(corrected(job$integral$integrand))) 1 else block_rows(job$plan$inputs),
    trial = model_trial, check = check_runs, about = about_propagation, warn = tell_of_noise,
    failed = function(result) !is.null(result$failure),
    resume = function(job, state, goal) {
      state$failure <- NULL
      state
    },
    present = function(job, state, x) {
      runs <- joined_runs(state)
      new_propagation(input_frame(job, runs$x), runs, x)
    }
  )
}

#' The values that a worker must reproduce. Where failures are recorded, a model may fail at the trial points too
#' @inheritParams current_plan
#' @noRd
model_trial <- function(job) {
  if (!isTRUE(job$plan$record)) return(sample_engine()$trial(job))
  x <- map_points(job$integral$domain, points_random(4, job$integral$domain$inputs, seed = 1))$x
  values <- evaluate_runs(job$integral$integrand, x, TRUE)$values
  list(x, finite_or_zero(values), sampler_trial(job$plan$sampler, job$plan$inputs))
}

#' The inputs of some runs as a data frame. Those of a model that ran elsewhere are one already
#' @inheritParams current_plan
#' @param x A block of inputs.
#' @noRd
input_frame <- function(job, x) if (is.null(job$integral)) x else law_frame(job$integral$domain$law, x)

#' Do the runs form a single design in random order? If so, groups of its rows vary as groups of random points would
#' @param plan A list from `new_plan()`.
#' @noRd
is_one_design <- function(plan) plan$replicates == 1 && is_randomised(plan$sampler)

#' How the runs are described
#' @inheritParams current_plan
#' @noRd
about_propagation <- function(job, state) {
  about <- job$plan$about %||% about_plan(job$plan)
  if (all(vapply(state$chunks, function(chunk) is.null(chunk$failure), NA))) return(about)
  runs <- joined_runs(state)
  about$fields <- failure_fields(
    count_reasons(runs$failure), state$made, failure_predictors(as.list(input_frame(job, runs$x)), !succeeded(runs))
  )
  about
}

#' How the points of a propagation are described, as a list from `new_about()`
#' @inheritParams is_one_design
#' @noRd
about_plan <- function(plan) {
  about <- about_sample(list(plan = plan), NULL)
  one <- if (is_one_design(plan)) "One design has no replicates, so intervals are those of random points."
  about[c("unit", "notes")] <- list("runs", c(one, about$notes))
  about
}

#' If the model draws random numbers and turned out not to be vectorised, say how to give two models the same numbers
#'
#' Each run then has a stream of its own, whereas the runs of a block share one.
#' @inheritParams warn_of_sample
#' @noRd
tell_of_noise <- function(job, state, step) {
  if (!isTRUE(state$noisy) || !is.null(job$integral$integrand$trusted) || is_nested()) return(invisible())
  tell(
    "{.arg f} draws random numbers, and is called one run at a time. A vectorised form of it would get other numbers.",
    i = "To give two models the same noise, set {.code vectorised = FALSE} in both calls, or make the noise an input.",
    class = "quasimc_noisy"
  )
}

#' Refuse a goal that is not a number of runs, or that is too large
#' @inheritParams advance_sample
#' @noRd
check_runs <- function(job, goal, state) {
  if (is.null(goal$n)) fail("A propagation is resumed to a number of runs, {.arg n}, not to a tolerance.")
  if (isTRUE(goal$n == state$target)) return(invisible())
  check_size(
    check_whole(goal$n, "n", state$target %||% 1, .Machine$integer.max), 2 * (job$integral$domain$layout$d + 1)
  )
  if (!is.null(state)) check_extensible(job$plan$sampler)
}

#' Add a stage that brings the runs to the goal. At the goal, some run must have succeeded
#' @inheritParams advance_sample
#' @noRd
open_runs <- function(job, state, goal) {
  if (goal$n <= state$target) {
    runs <- joined_runs(state)
    if (!any(succeeded(runs))) fail_too_many_failures("Every run has failed.", count_reasons(runs$failure))
    return(NULL)
  }
  count <- job$plan$replicates
  sizes <- goal$n %/% count + (seq_len(count) <= goal$n %% count)
  before <- rep_len(state$sizes, count)
  stage <- length(state$stages) + 1
  added <- cpp_next_segments(before, before, sizes, Inf, Inf, stage, sampler_family(job$plan$sampler)$extensible)
  added$first_run <- state$target + cumsum(added$count) - added$count + 1
  state[c("stages", "sizes", "target")] <- list(c(state$stages, list(added)), sizes, goal$n)
  state
}

#' The next pieces of runs. For a vectorised model their limits depend only on the stage. Any other model gets few runs
#' at first, and in the main process one piece at a time, so that an interrupt or a failure loses little
#' @inheritParams sample_pieces
#' @noRd
pieces_of_runs <- function(job, state, size, most) {
  if (!is.null(state$failure)) fail_run(state$failure)
  stage <- state$stages[[length(state$stages)]]
  pointwise <- is_pointwise(corrected(job$integral$integrand))
  unit <- min(block_rows(job$plan$inputs), max(ceiling(sum(stage$count) / 16), 64))
  count <- if (most < Inf) size else if (pointwise) min(size, max(state$made, 1)) else 1
  if (pointwise) unit <- min(count, most, unit)
  runs <- state$missed
  if (length(runs) == 0) runs <- state$tried + seq_len(min(ceiling(count / unit) * unit, state$target - state$tried))
  runs <- utils::head(runs, ceiling(count / unit) * unit)
  cuts <- if (pointwise) seq_along(runs) - 1 else runs - stage$first_run[1]
  pieces <- lapply(unname(split(runs, as.integer(cuts %/% unit))), function(runs) {
    list(size = length(runs), runs = runs, segments = segments_of_runs(stage, runs))
  })
  if (most < Inf) pieces else pieces[1]
}

#' The segments of some runs of a stage
#' @param stage A list, one of the state's `stages`.
#' @param runs Numeric vector, rising.
#' @noRd
segments_of_runs <- function(stage, runs) {
  own <- findInterval(runs, stage$first_run)
  starts <- which(c(TRUE, diff(runs) > 1 | diff(own) > 0))
  segments <- take_segments(stage, own[starts])
  segments$first <- segments$first + runs[starts] - segments$first_run
  segments$count <- diff(c(starts, length(runs) + 1))
  segments
}

#' The inputs of the runs of some segments
#' @param runner An environment from `new_runner()`.
#' @param segments A list from `segments_of_runs()`.
#' @noRd
inputs_of_runs <- function(runner, segments) {
  plan <- runner$plan
  u <- segment_points(runner$spec, segments, plan$inputs, plan$seed, runner$kernels)
  map_points(runner$integral$domain, u, runner$kernels, TRUE, is_randomised(plan$sampler))$x
}

#' The replicate of each run of some segments
#' @inheritParams is_one_design
#' @inheritParams inputs_of_runs
#' @inheritParams segments_of_runs
#' @noRd
replicates_of_runs <- function(plan, segments, runs) {
  if (is_one_design(plan)) (runs - 1) %% 16 + 1 else rep(segments$cell, segments$count)
}

#' Make some runs: a list of those `tried`, the `chunk` of those that finished, any `failure`, and `noisy`
#' @inheritParams inputs_of_runs
#' @param piece A list from `pieces_of_runs()`.
#' @noRd
make_runs <- function(runner, piece) {
  plan <- runner$plan
  runs <- piece$runs
  record <- isTRUE(plan$record)
  x <- inputs_of_runs(runner, piece$segments)
  integrand <- corrected(runner$integral$integrand)
  values <- if (!is_pointwise(integrand)) {
    check_by_segment(length(runs), sparse_stride^(runs[1] > fully_checked))
    finite <- if (record) NA else TRUE
    tryCatch(with_stream(evaluate(integrand, x, finite), plan$seed, 0, runs[1]), error = function(error) NULL)
  }
  done <- if (is.null(values)) {
    runs_one_by_one(integrand, x, runs, plan$seed, record)
  } else {
    list(runs = if (record) finite_runs(values) else list(values = values))
  }
  made <- seq_len(NROW(done$runs$values))
  if (length(made) < length(runs)) x <- take_rows(x, made)
  replicate <- replicates_of_runs(plan, piece$segments, runs)[made]
  list(
    tried = runs, failure = done$failure, noisy = done$noisy,
    chunk = if (length(made) > 0) c(list(runs = runs[made], replicate = replicate, x = x), done$runs)
  )
}

#' Run the model point by point; gives the finished `runs`, any `failure` that stopped them, and `noisy` if it drew
#' numbers
#' @param integrand A list from `new_integrand()`.
#' @param x A block of inputs.
#' @param runs Numeric vector, their numbers.
#' @param seed A number.
#' @inheritParams evaluate_runs
#' @noRd
runs_one_by_one <- function(integrand, x, runs, seed, record) {
  parts <- vector("list", length(runs))
  noisy <- FALSE
  error <- tryCatch(
    for (i in seq_along(runs)) {
      with_stream(seed = seed, index = runs[i], {
        before <- .GlobalEnv$.Random.seed
        parts[[i]] <- evaluate_runs(integrand, take_rows(x, i), record)
        noisy <- noisy || !identical(before, .GlobalEnv$.Random.seed)
      })
      if (!record && ncol(parts[[i]]$values) != ncol(parts[[1]]$values)) fail_outputs_changed()
    },
    error = identity
  )
  if (is.null(error)) return(list(runs = bind_runs(parts), noisy = noisy))
  inputs <- lapply(as_columns(take_rows(x, i)), unname)
  list(
    runs = if (i > 1) bind_runs(parts[seq_len(i - 1)]), failure = list(run = runs[i], inputs = inputs, error = error)
  )
}

#' Raise a run's failure, with its inputs in the message and in the field `inputs`
#' @param failure A list from `runs_one_by_one()`.
#' @noRd
fail_run <- function(failure) {
  inputs <- failure$inputs
  names(inputs) <- names_or(inputs, if (length(inputs) == 1) "x" else paste0("x", seq_along(inputs)))
  error <- rlang::catch_cnd(classes = "error", fail(
    paste(
      "Run {format_count(failure$run)} failed, at",
      "{toString(paste(names(inputs), '=', vapply(inputs, format, '', digits = 7)), 1000)}."
    ),
    i = "To go on past the runs that fail, set {.code on_error = \"record\"}, in this call or in {.fn mc_resume}.",
    parent = failure$error[["parent"]] %||% failure$error
  ))
  error$inputs <- new_frame(inputs)
  rlang::cnd_signal(error)
}

#' Add the finished runs of a piece to the state, and record any that were missed or failed
#' @inheritParams current_plan
#' @param result A list from `make_runs()`.
#' @noRd
keep_runs <- function(job, state, result) {
  chunk <- result$chunk
  tried <- max(state$tried, result$tried)
  if (length(state$missed) > 0 || tried - state$tried != length(chunk$runs)) {
    state$missed <- setdiff(c(state$missed, state$tried + seq_len(tried - state$tried)), chunk$runs)
  }
  state$tried <- tried
  state$failure <- state$failure %||% result$failure
  if (isTRUE(result$noisy)) state$noisy <- TRUE
  if (is.null(chunk)) return(state)
  width <- ncol(chunk$values)
  check_output_count(width, job$integral$integrand)
  if (state$made > 0 && is.null(chunk$failure) && width != ncol(state$chunks[[1]]$values)) {
    offering_to_record(fail_outputs_changed())
  }
  state$chunks <- c(state$chunks, list(chunk))
  state$made <- state$made + length(chunk$runs)
  if (state$made == state$target) state$chunks <- list(joined_runs(state))
  state
}

#' The finished runs as one chunk, in order
#' @inheritParams current_plan
#' @noRd
joined_runs <- function(state) {
  if (length(state$chunks) == 1) return(state$chunks[[1]])
  fields <- c(runs = "runs", replicate = "replicate", x = "x")
  chunk <- c(lapply(fields, function(field) bind_blocks(lapply(state$chunks, `[[`, field))), bind_runs(state$chunks))
  if (is.unsorted(chunk$runs)) lapply(chunk, take_rows, order(chunk$runs)) else chunk
}

#' The step: each output's mean over the good runs
#' @inheritParams conclude_sample
#' @noRd
conclude_runs <- function(job, state, before) {
  if (state$made == 0) return(NULL)
  chunk <- joined_runs(state)
  good <- succeeded(chunk)
  if (!any(good)) return(NULL)
  step <- step_of_columns(if (all(good)) chunk$values else take_rows(chunk$values, good), chunk$replicate[good])
  step[c("n_eval", "heavy")] <- list(state$made + 0, logical(ncol(chunk$values)))
  step
}
