# The engine "propagate": a model's runs, each kept with its inputs. Runs are numbered, replicate after replicate within
# each stage. Its plan is a list from `new_plan()`.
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
    trial = sample_engine()$trial, check = check_runs, about = about_propagation, warn = tell_of_noise,
    failed = function(result) !is.null(result$failure),
    resume = function(job, state, goal) {
      state$failure <- NULL
      state
    },
    present = function(job, state, x) new_propagation(job$integral$domain$law, joined_runs(state), x)
  )
}

#' Do the runs form a single design in random order? If so, groups of its rows vary as groups of random points would
#' @param plan A list from `new_plan()`.
#' @noRd
is_one_design <- function(plan) plan$replicates == 1 && is_randomised(plan$sampler)

#' How the runs are described
#' @inheritParams current_plan
#' @noRd
about_propagation <- function(job, state) {
  about <- about_sample(job, state)
  one <- if (is_one_design(job$plan)) "One design has no replicates, so intervals are those of random points."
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
  check_size(
    check_whole(goal$n, "n", state$target %||% 1, .Machine$integer.max), 2 * (job$integral$domain$layout$d + 1)
  )
  if (!is.null(state) && goal$n > state$target) check_extensible(job$plan$sampler)
}

#' Add a stage that brings the runs to the goal
#' @inheritParams advance_sample
#' @noRd
open_runs <- function(job, state, goal) {
  if (goal$n <= state$target) return(NULL)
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

#' Make some runs: a list of those `tried`, the `chunk` of those that finished, any `failure`, and `noisy`
#' @param runner An environment from `new_runner()`.
#' @param piece A list from `pieces_of_runs()`.
#' @noRd
make_runs <- function(runner, piece) {
  plan <- runner$plan
  runs <- piece$runs
  u <- segment_points(runner$spec, piece$segments, plan$inputs, plan$seed, runner$kernels)
  x <- map_points(runner$integral$domain, u, runner$kernels, TRUE, is_randomised(plan$sampler))$x
  integrand <- corrected(runner$integral$integrand)
  values <- if (!is_pointwise(integrand)) {
    check_by_segment(length(runs), sparse_stride^(runs[1] > fully_checked))
    tryCatch(with_stream(evaluate(integrand, x), plan$seed, 0, runs[1]), error = function(error) NULL)
  }
  done <- if (is.null(values)) runs_one_by_one(integrand, x, runs, plan$seed) else list(values = values)
  made <- seq_len(NROW(done$values))
  if (length(made) < length(runs)) x <- take_rows(x, made)
  replicate <- rep(piece$segments$cell, piece$segments$count)[made]
  if (is_one_design(plan)) replicate <- (runs[made] - 1) %% 16 + 1
  list(
    tried = runs, failure = done$failure, noisy = done$noisy,
    chunk = if (length(made) > 0) list(runs = runs[made], replicate = replicate, x = x, values = done$values)
  )
}

#' Run the model point by point until a run fails; gives the `values`, any `failure`, and `noisy` if it drew numbers
#' @param integrand A list from `new_integrand()`.
#' @param x A block of inputs.
#' @param runs Numeric vector, their numbers.
#' @param seed A number.
#' @noRd
runs_one_by_one <- function(integrand, x, runs, seed) {
  values <- vector("list", length(runs))
  noisy <- FALSE
  error <- tryCatch(
    for (i in seq_along(runs)) {
      with_stream(seed = seed, index = runs[i], {
        before <- .GlobalEnv$.Random.seed
        values[[i]] <- evaluate(integrand, take_rows(x, i))
        noisy <- noisy || !identical(before, .GlobalEnv$.Random.seed)
      })
      if (ncol(values[[i]]) != ncol(values[[1]])) fail_outputs_changed()
    },
    error = identity
  )
  if (is.null(error)) return(list(values = do.call(rbind, values), noisy = noisy))
  inputs <- lapply(as_columns(take_rows(x, i)), unname)
  list(values = do.call(rbind, values[seq_len(i - 1)]), failure = list(run = runs[i], inputs = inputs, error = error))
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
    i = "If it fails there every time, resuming cannot help: make {.arg f} give a value there, and start again.",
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
  if (state$made > 0 && ncol(chunk$values) != ncol(state$chunks[[1]]$values)) fail_outputs_changed()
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
  fields <- c(runs = "runs", replicate = "replicate", x = "x", values = "values")
  chunk <- lapply(fields, function(field) bind_blocks(lapply(state$chunks, `[[`, field)))
  if (is.unsorted(chunk$runs)) lapply(chunk, take_rows, order(chunk$runs)) else chunk
}

#' The step: each output's mean
#' @inheritParams conclude_sample
#' @noRd
conclude_runs <- function(job, state, before) {
  if (state$made == 0) return(NULL)
  chunk <- joined_runs(state)
  step <- step_of_columns(chunk$values, chunk$replicate)
  step$heavy <- logical(ncol(chunk$values))
  step
}
