# Evaluating a block of segments.

#' What a process needs to evaluate blocks of a problem: an environment, never stored
#' @param problem A list from `new_problem()`.
#' @param n A number, the most points of one cell.
#' @noRd
new_runner <- function(problem, n) {
  use_runtime()
  kernels <- domain_kernels(problem)
  list2env(list(
    problem = problem, kernels = kernels, spec = sampler_spec(problem$sampler, problem$inputs, n),
    compiled = compiled_route(problem, kernels), draws = problem$callee$draws %||% NA
  ))
}

#' Segments as blocks. Compiled code does its own blocking, and shares a large block among threads
#' @param runner An environment from `new_runner()`.
#' @param segments A list from `next_segments()`.
#' @noRd
runner_blocks <- function(runner, segments) {
  split_segments(segments, if (is.null(runner$compiled)) block_rows(runner$problem) else 2^21)
}

#' Reduce a block to accumulators
#' @inheritParams runner_blocks
#' @noRd
summarise_block <- function(runner, segments) {
  values <- if (!is.null(runner$compiled)) compiled_values(runner, segments)
  # If a compiled value is not finite, the general route finds the point at fault.
  if (is.null(values) || cpp_first_not_finite(values) > 0) values <- streamed_values(runner, segments)
  check_width(runner$problem, ncol(values))
  list(
    segments = segments, names = dimnames(values)[[2]], values = values,
    witness = take_witness(segments, values),
    logical = is.logical(values) || isTRUE(attr(values, "logical")),
    summaries = cpp_summarise(values, segments$count, uses_clt(runner$problem))
  )
}

#' Refuse more outputs than the accumulators can hold
#' @inheritParams new_runner
#' @param columns A number, how many columns the accumulators get.
#' @noRd
check_width <- function(problem, columns) {
  outputs <- output_count(problem, columns)
  if (outputs > 1024) fail("{.arg f} has {outputs} outputs, and the limit is 1,024.", i = "Take them in groups.")
  kept <- cell_count(problem) * columns * (3 + if (uses_clt(problem)) columns else 0)
  if (kept > 2^25) {
    fail(
      "{outputs} output{?s} in every stratum and replicate would take {format_count(ceiling(kept / 2^17))} MiB.",
      i = "The limit is 256 MiB. Take the outputs in groups, or use fewer strata or replicates."
    )
  }
}

#' The values of a block, with R's generator on a stream that belongs to each segment
#'
#' An integrand that draws random numbers is called once for each segment. Unless the probe has
#' told whether it does, the first segment of a run goes alone, to find out.
#' @inheritParams runner_blocks
#' @noRd
streamed_values <- function(runner, segments) {
  count <- length(segments$count)
  part <- function(i) streamed_values(runner, take_segments(segments, i))
  if (count > 1 && !isFALSE(runner$draws)) {
    first <- part(1)
    parts <- c(list(first), lapply(if (runner$draws) 2:count else list(-1), part))
    if (any(vapply(parts, ncol, 0L) != ncol(first))) fail_outputs_changed()
    return(`attr<-`(do.call(rbind, parts), "logical", attr(first, "logical")))
  }
  with_stream(seed = runner$problem$seed, replicate = segments$replicate[1], index = segments$first[1], {
    before <- globalenv()$.Random.seed
    values <- block_values(runner, segments)
    runner$draws <- isTRUE(runner$draws) || !identical(before, globalenv()$.Random.seed)
  })
  if (count > 1 && runner$draws) part(TRUE) else values
}

#' Refuse an integrand whose number of outputs varies
#' @noRd
fail_outputs_changed <- function() {
  fail("{.arg f} must have the same number of outputs at every point, and that number changed.")
}

#' What the accumulators get from a block: a matrix with a row for each point
#' @inheritParams runner_blocks
#' @noRd
block_values <- function(runner, segments) {
  problem <- runner$problem
  early <- segments$place * cell_count(problem) * problem$group < fully_audited
  audit_by_segment(rep(segments$count, problem$group), ifelse(early, 1, sparse_stride))
  direct <- problem$group == 1 && is.null(problem$strata)
  u <- segment_points(runner$spec, segments, problem$inputs, problem$seed, if (direct) runner$kernels)
  if (!direct) u <- expand_points(problem, u, segments)
  mapped <- domain_map(problem, u, runner$kernels, direct)
  if (is_plain(problem)) weighted_values(problem$callee, mapped) else reduced_values(problem, mapped, nrow(u))
}

#' The smallest and largest values of each column, sorted
#' @param values Numeric matrix.
#' @noRd
extremes_of <- function(values) cpp_extremes(matrix(0, 0, ncol(values)), values)
