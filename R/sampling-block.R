# Evaluating a block of segments.

#' Build a runner: an environment, never stored, of what a process needs to evaluate blocks
#' @param integral A list from `new_integral()`.
#' @param plan A list from `new_plan()`.
#' @param n A number, the most points of one cell.
#' @param evaluator A function from points of the cube and their segments to their values, in the place of the domain's
#'   own map; or `NULL`.
#' @noRd
new_runner <- function(integral, plan, n, evaluator = NULL) {
  use_runtime()
  cpp_environment(list(
    integral = integral, plan = plan, kernels = if (is.null(evaluator)) domain_kernels(integral$domain),
    spec = sampler_spec(plan$sampler, plan$inputs, n), draws = integral$integrand$draws %||% NA,
    evaluator = evaluator, route = if (runs_fused(integral, plan)) fused_route(integral)
  ))
}

#' Can the fused loop be used? It makes its own points, and skips the check for infinities that unscrambled ones need
#' @inheritParams new_runner
#' @noRd
runs_fused <- function(integral, plan) {
  is.object(integral$integrand$fun) && is.null(plan$proposal) && is_fused(integral) && is_plain(plan) &&
    is.null(plan$strata) && is.null(sampler_family(plan$sampler)$in_r) &&
    (integral$domain$kind == "region" || is_randomised(plan$sampler))
}

#' Reduce a block to accumulators
#' @param runner An environment from `new_runner()`.
#' @param segments A list from `next_segments()`.
#' @noRd
summarise_block <- function(runner, segments) {
  values <- if (!is.null(runner$route)) fused_values(runner, segments)
  # If a compiled value is not finite, the general route finds the point at fault.
  if (is.null(values) || cpp_first_not_finite(values) > 0) values <- streamed_values(runner, segments)
  if (dim(values)[2] > 1) check_width(runner$plan, dim(values)[2])
  list(
    segments = segments, names = dimnames(values)[[2]], values = values, first_values = first_values(segments, values),
    logical = is.logical(values) || identical(attr(values, "logical"), TRUE),
    summaries = cpp_summarise(values, segments$count, uses_clt(runner$plan))
  )
}

#' The values of a block, from the fused loop
#' @inheritParams summarise_block
#' @noRd
fused_values <- function(runner, segments) {
  segments$first <- segments$first + runner$spec$skip
  cpp_fused(runner$route, runner$spec, segments, runner$plan$seed)
}

#' Refuse more outputs than the accumulators can hold
#' @inheritParams new_runner
#' @param columns A number, how many columns the accumulators get.
#' @noRd
check_width <- function(plan, columns) {
  outputs <- output_count(plan, columns)
  check_output_count(outputs)
  kept <- cell_count(plan) * columns * (3 + if (uses_clt(plan)) columns else 0)
  if (kept > 2^25) {
    fail(
      "{outputs} output{?s} in every stratum and replicate would take {format_count(ceiling(kept / 2^17))} MiB.",
      i = "The limit is 256 MiB. Take the outputs in groups, or use fewer strata or replicates."
    )
  }
}

#' The values of a block, with R's generator on a stream that belongs to each segment
#'
#' An integrand that draws random numbers is called once for each segment. If the probe did not find out whether it
#' draws, the first segment of a run is evaluated alone to find out.
#' @inheritParams summarise_block
#' @noRd
streamed_values <- function(runner, segments) {
  count <- length(segments$count)
  part <- function(i) streamed_values(runner, take_segments(segments, i))
  if (count > 1 && (is.na(runner$draws) || runner$draws)) {
    first <- part(1)
    parts <- c(list(first), lapply(if (runner$draws) 2:count else list(-1), part))
    if (any(vapply(parts, ncol, 0L) != ncol(first))) fail_outputs_changed()
    values <- do.call(rbind, parts)
    attr(values, "logical") <- attr(first, "logical")
    return(values)
  }
  with_stream(seed = runner$plan$seed, replicate = segments$replicate[1], index = segments$first[1], {
    before <- .GlobalEnv$.Random.seed
    values <- block_values(runner, segments)
    runner$draws <- !is.na(runner$draws) && runner$draws || !identical(before, .GlobalEnv$.Random.seed)
  })
  if (count > 1 && runner$draws) part(TRUE) else values
}

#' What the accumulators get from a block: a matrix with a row for each point
#' @inheritParams summarise_block
#' @noRd
block_values <- function(runner, segments) {
  plan <- runner$plan
  early <- segments$place * cell_count(plan) * plan$group < fully_checked
  check_by_segment(rep(segments$count, plan$group), sparse_stride^!early)
  evaluator <- runner$evaluator
  if (!is.null(evaluator)) return(evaluator(segment_points(runner$spec, segments, plan$inputs, plan$seed), segments))
  direct <- plan$group == 1 && is.null(plan$strata)
  u <- segment_points(runner$spec, segments, plan$inputs, plan$seed, if (direct) runner$kernels)
  if (!direct) u <- expand_points(plan, u, segments)
  mapped <- map_points(runner$integral$domain, u, runner$kernels, direct, is_randomised(plan$sampler))
  if (is_plain(plan)) return(weighted_values(runner$integral$integrand, mapped))
  reduced_values(runner$integral, plan, mapped, nrow(u))
}

#' Add a block's accumulators to a sample
#' @param plan A list from `new_plan()`.
#' @param state A list from `new_sample_state()`.
#' @param block A list from `summarise_block()`.
#' @noRd
take_in <- function(plan, state, block) {
  segments <- block$segments
  # After a worker has failed, a block is of use only if it leaves no gap in its cells.
  cell <- segments$cell
  if (any(segments$place > state$done[cell] & cell != c(0, cell)[seq_along(cell)])) return(state)
  columns <- dim(block$values)[2]
  if (is.null(state$totals)) {
    state$totals <- zeros(dim(block$summaries)[1], length(state$done))
    state$extremes <- zeros(0, columns)
    state[c("names", "logical")] <- block[c("names", "logical")]
  }
  if (columns != dim(state$extremes)[2]) fail_outputs_changed()
  state$totals <- cpp_merge(state$totals, block$summaries, segments$cell, columns)
  state$extremes <- cpp_extremes(state$extremes, block$values)
  state$done <- state$totals[1, ]
  longer <- length(block$first_values$values) >= max(length(state$first_values$values), 1)
  if (longer) state$first_values <- block$first_values
  state
}
