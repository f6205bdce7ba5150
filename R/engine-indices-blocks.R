# The work of the engine "indices" on a block: running the model, and reducing its values to accumulators.

# Failures are traced to the inputs in this many base points of each replicate, and in the pilot.
traced_base_points <- 128

#' The sampling plan of the pilot
#' @param plan A list from `plan_indices()`.
#' @noRd
control_plan <- function(plan) {
  d <- length(plan$design$group)
  new_plan(new_sampler(if (d <= 512) "sobol" else "random"), -plan$seed - 1, d)
}

#' The points of the pilot, with its forced runs. For Shapley effects they are correlated as the inputs are
#' @inheritParams control_plan
#' @noRd
control_points <- function(plan) {
  own <- control_plan(plan)
  u <- sample_points(own$sampler, plan$pilot, own$inputs, own$seed)
  root <- plan$design[["root"]]
  if (is.null(root)) return(with_forced_runs(u, plan$design$risks, plan$forced, own$seed))
  hold_inside(stats::pnorm(multiply(stats::qnorm(u[, seq_len(ncol(root)), drop = FALSE]), t(root))))
}

#' The domain that maps the runs' points to the model's inputs
#' @param job A list from `new_job()`.
#' @noRd
domain_of_runs <- function(job) {
  if (is_shapley(job$plan$design)) law_domain(job$plan$design$margins) else job$integral$domain
}

#' Run the model on a block, with R's generator on a stream that belongs to each segment
#'
#' Gives the runs, and in `noisy` whether the model drew random numbers.
#' @inheritParams domain_of_runs
#' @param x A block of inputs, with `each` runs for every point of the segments.
#' @param segments A list from `next_segments()`.
#' @param each,seed Numbers.
#' @noRd
run_segments <- function(job, x, segments, each, seed) {
  count <- sum(segments$count)
  ends <- cumsum(segments$count)
  rows <- lapply(seq_along(ends), function(i) {
    rep(ends[i] - segments$count[i]:1 + 1, each) + rep((seq_len(each) - 1) * count, each = segments$count[i])
  })
  noisy <- FALSE
  advise <- if (is_shapley(job$plan$design)) identity else offering_to_record
  parts <- lapply(seq_along(rows), function(i) {
    early <- segments$place[i] * job$plan$replicates * each < fully_checked
    check_by_segment(rep(segments$count[i], each), sparse_stride^!early)
    with_stream(seed = seed, replicate = segments$replicate[i], index = segments$first[i], {
      before <- .GlobalEnv$.Random.seed
      own <- if (length(rows) == 1) x else take_rows(x, rows[[i]])
      runs <- advise(evaluate_runs(job$integral$integrand, own, isTRUE(job$plan$record)))
      noisy <<- noisy || !identical(before, .GlobalEnv$.Random.seed)
      runs
    })
  })
  runs <- bind_runs(parts)
  c(if (length(rows) == 1) runs else take_runs(runs, order(unlist(rows))), list(noisy = noisy))
}

#' Make some runs of the pilot. A model that takes one point at a time is first run once, to check its outputs
#' @inheritParams run_segments
#' @param u Numeric matrix, all the points of the pilot.
#' @noRd
pilot_block <- function(job, u, segments) {
  run <- function(segments) {
    x <- map_points(domain_of_runs(job), u[sequence(segments$count, segments$first + 1), , drop = FALSE])$x
    runs <- run_segments(job, x, segments, 1, control_plan(job$plan)$seed)
    check_index_outputs(job$plan$design, ncol(runs$values))
    c(runs, list(x = x))
  }
  if (segments$first[1] > 0 || segments$count[1] == 1 || !is_pointwise(corrected(job$integral$integrand))) {
    return(list(segments = segments, parts = list(run(segments))))
  }
  first <- replace(take_segments(segments, 1), "count", 1)
  rest <- segments
  rest$first[1] <- 1
  rest$count[1] <- rest$count[1] - 1
  list(segments = segments, parts = list(run(first), run(rest)))
}

#' Refuse a model with too many outputs for a design
#' @param design A list from `new_index_design()` or `new_shapley_design()`.
#' @param outputs A number.
#' @noRd
check_index_outputs <- function(design, outputs) {
  check_estimates(outputs, length(for_each_index(design, logical(design$count), any)), "indices", most_indices)
}

#' Run the model at a block of base points; gives a list from `index_accumulators()`
#' @inheritParams run_segments
#' @param spec A list from `sampler_spec()`.
#' @param control A list from `fit_control()`.
#' @noRd
base_block <- function(job, spec, control, segments) {
  plan <- job$plan
  design <- plan$design
  points <- proposed_points(segment_points(spec, segments, plan$inputs, plan$seed), design$risks, control$proposal)
  x <- if (is_shapley(design)) {
    map_points(domain_of_runs(job), shapley_runs(design, points$u))$x
  } else {
    sobol_inputs(design, points$u, job$integral$domain, is_randomised(plan$sampler))
  }
  runs <- run_segments(job, x, segments, design$runs, plan$seed)
  runs <- if (is.null(runs$failure)) runs else fit_runs(runs, t(control$centre))
  if (ncol(runs$values) != length(control$centre)) fail_outputs_changed()
  found <- if (is_shapley(design)) {
    shapley_terms(design, control, points$u, runs, second_points(plan, control$ratio, segments))
  } else {
    sobol_terms(design, control, points, runs)
  }
  index_accumulators(found, segments, x, runs)
}

#' The base points of the second sample of Shapley effects that go with some segments, or `NULL` if it has none
#' @inheritParams control_plan
#' @inheritParams run_segments
#' @param ratio A number from `second_sample_ratio()`.
#' @noRd
second_points <- function(plan, ratio, segments) {
  if (ratio == 0) return(NULL)
  for (field in c("first", "count", "size")) segments[[field]] <- ratio * segments[[field]]
  spec <- sampler_spec(control_plan(plan)$sampler, plan$inputs, 0)
  segment_points(spec, segments, plan$inputs, -plan$seed - 2)
}

#' Reduce the terms of a block to what the state keeps, whose size does not depend on the number of base points
#'
#' Beside the fields that `take_in()` reads, it has the `tails` of each output's variance. If failures are recorded, it
#' also has their reasons, the weight that each segment's terms have `lost`, and the first independent runs as `traced`.
#' @param found A list from `sobol_terms()` or `shapley_terms()`.
#' @inheritParams run_segments
#' @param runs A list of `values` and any `failure`.
#' @noRd
index_accumulators <- function(found, segments, x, runs) {
  terms <- found$terms
  block <- list(
    segments = segments, summaries = cpp_summarise(terms, segments$count, FALSE), values = cpp_ranges(terms),
    tails = extremes_of(terms[, variance_columns(ncol(terms), ncol(runs$values)), drop = FALSE]),
    names = NULL, logical = FALSE, noisy = runs$noisy
  )
  if (is.null(runs$failure)) return(block)
  early <- which(sequence(segments$count, segments$place + 1) <= traced_base_points)
  early <- c(early, nrow(terms) + early)
  c(block, list(
    failure = runs$failure[!is.na(runs$failure)],
    lost = if (!is.null(found$lost)) rowsum(found$lost, rep(seq_along(segments$count), segments$count)),
    traced = if (length(early) > 0) list(list(x = take_rows(x, early), failure = runs$failure[early]))
  ))
}

#' The column of the terms that holds each output's variance without the control
#' @param columns,outputs Numbers.
#' @noRd
variance_columns <- function(columns, outputs) (seq_len(outputs) - 0.5) * columns / outputs + 1
