# The engine "quantile": the engine "sample" with one more accumulator, a pool for each output. Its plan also has the
# `probs`, and whether it is for a `shortfall`. Its state also has the `pools`, the `fresh` records of the current
# stage, and the `windows` of each output, which change only between stages.

quantile_engine <- function() {
  c(sample_engine()[c("left", "prepare", "batch", "trial", "shrink", "check")], list(
    start = function(job, goal) advance_pools(job, new_sample_state(job$plan), goal),
    advance = advance_pools, conclude = conclude_pools, work = pool_block, absorb = absorb_records,
    pieces = function(job, state, size, most) {
      lapply(sample_pieces(job, state, size, most), c, list(windows = state$windows))
    },
    about = about_pools, warn = function(job, state, step) pool_flaws(job, step$n_eval, TRUE)
  ))
}

#' Open the next stage. A design of over a million points is split into several, so that the windows can narrow
#' @inheritParams advance_sample
#' @noRd
advance_pools <- function(job, state, goal) {
  plan <- job$plan
  following <- advance_sample(job, state, goal)
  if (is.null(following)) return(NULL)
  most <- max(2 * state$size, ceiling(2^20 / plan$replicates))
  if (following$size > 1.5 * most && is_randomised(plan$sampler) && !isTRUE(sampler_family(plan$sampler)$one_size)) {
    following <- open_stage(plan, state, state$size + suited_size(plan, most - state$size))
  }
  if (sum(state$done) * length(state$pools) >= 2^15) {
    following$windows <- Map(narrowed_windows, state$pools, state$windows, list(plan$probs))
  }
  following
}

#' Evaluate a block; gives its accumulators, with the pool `records` of each output
#' @param runners A list from `sample_runners()`.
#' @param piece A list from the engine's `pieces()`.
#' @noRd
pool_block <- function(runners, piece) {
  block <- summarise_block(runners[[1]], piece$segments)
  outputs <- seq_len(ncol(block$values))
  check_estimates(length(outputs), length(runners[[1]]$plan$probs), "quantiles")
  block$records <- Map(
    cpp_pool_block, list(block$values), outputs, list(piece$segments$count), list(piece$segments$cell),
    rep_len(piece$windows %||% list(whole_line), length(outputs))
  )
  block
}

#' Take in a block, and merge the pools at the end of a stage
#' @inheritParams current_plan
#' @param block A list from `pool_block()`.
#' @noRd
absorb_records <- function(job, state, block) {
  before <- state$done
  state <- take_in(job$plan, state, block)
  if (identical(state$done, before)) return(state)
  state$windows <- state$windows %||% rep(list(whole_line), length(block$records))
  state$fresh <- c(state$fresh, list(block$records))
  if (all(state$done == state$target)) state[c("pools", "fresh")] <- list(current_pools(job$plan, state), NULL)
  state
}

#' The pools, with the records of the current stage merged in
#' @inheritParams open_stage
#' @noRd
current_pools <- function(plan, state) {
  if (is.null(state$fresh)) return(state$pools)
  lapply(seq_along(state$windows), function(j) {
    cpp_pool_merge(c(state$pools[j], lapply(state$fresh, `[[`, j)), state$windows[[j]], plan$replicates)
  })
}

#' The step. An error is irreducible (`stuck`) if it has not fallen in five stages, as for a quantile at a gap
#' @inheritParams conclude_sample
#' @noRd
conclude_pools <- function(job, state, before) {
  plan <- job$plan
  sizes <- state$done * seq_along(state$done) %in% usable_replicates(plan, state)
  if (sum(sizes) == 0) return(NULL)
  check_real(job$integral$integrand, "quantiles")
  pools <- current_pools(plan, state)
  if (any(sizes < state$done)) pools <- lapply(pools, function(pool) pool[, sizes[pool[2, ]] > 0, drop = FALSE])
  extremes <- as_columns(state$extremes)
  estimates <- Map(
    pooled_estimates, pools, state$windows, list(plan$probs), list(sizes), if (plan$shortfall) extremes else list(NULL)
  )
  each <- function(x) rep(x, each = length(plan$probs))
  names <- trimws(paste(each(output_names(state$names, length(pools))), percent_names(plan$probs)))
  rare <- if (plan$shortfall) draws_for_rare(rarest_outcome(job$integral$domain$law))
  step <- pooled_step(
    unlist(estimates, FALSE), sizes,
    names = rep_len(names, length(pools) * length(plan$probs)),
    magnitude = each(colMeans(by_replicate(plan, state, "magnitude"))),
    early = sum(sizes) < max(least_points, 4 * pool_needs(plan), rare)
  )
  if (plan$shortfall) step <- doubt_shortfalls(step, state$extremes)
  step$n_eval <- sum(state$done)
  # At a gap in the values, the error jumps to 0 and back. That does not count as a fall.
  fallen <- (step$std_error > 0 & step$std_error <= 0.9 * before[["lowest"]] %||% Inf) %in% TRUE
  step$lowest <- ifelse(fallen, step$std_error, before[["lowest"]] %||% Inf)
  step$still <- ((before[["still"]] %||% 0) + 1) * !fallen
  step$stuck <- step$still >= 5 & is.finite(step$std_error)
  step
}

#' Mark the shortfalls of an output that never varied, or whose upper tail is too heavy for a mean
#' @param step A list from `pooled_step()`.
#' @param extremes Numeric matrix from `extremes_of()`.
#' @noRd
doubt_shortfalls <- function(step, extremes) {
  each <- function(x) rep(x, each = length(step$estimate) / ncol(extremes))
  upper <- pmax(extremes, rep(extremes[ceiling(nrow(extremes) / 2), ], each = nrow(extremes)))
  step$heavy <- each(cpp_heavy_tails(upper)) & step$df > 0
  step$unseen <- each(extremes[1, ] == extremes[nrow(extremes), ])
  step$std_error[step$unseen] <- step$ends$upper[step$unseen, ] <- NA
  step
}

#' Refuse complex outputs
#' @param integrand A list from `new_integrand()`.
#' @param what String.
#' @noRd
check_real <- function(integrand, what) {
  if (!is.null(corrected(integrand)$complex)) {
    fail("{.arg f} gives complex values, which have no {what}.", i = "Return {.fn Re}, {.fn Im} or {.fn Mod} of them.")
  }
}

#' The evaluations that each probability needs. Unsliced midpoints are the same in every replicate, so they need more
#' @param plan The engine's plan.
#' @noRd
pool_needs <- function(plan) {
  apart <- has_midpoints(plan$sampler) && is.null(plan$sampler$slices)
  needed_for(plan$probs, plan$shortfall) * if (apart) plan$replicates else 1
}

#' Why a sample is too small, in a sentence; or `NULL`
#' @inheritParams current_plan
#' @inheritParams too_few_for
#' @noRd
pool_flaws <- function(job, n, warn = FALSE) {
  plan <- job$plan
  few <- too_few_for(pool_needs(plan), plan$probs, n, warn)
  few %||% if (plan$shortfall) rare_note(rarest_outcome(job$integral$domain$law), n, 1, warn)
}

#' How the estimates are described
#' @inheritParams current_plan
#' @noRd
about_pools <- function(job, state) {
  plan <- job$plan
  about <- about_sample(job, state)
  about$method <- paste(if (plan$shortfall) "shortfalls" else "quantiles", "by", about$method)
  about$flaws <- pool_flaws(job, sum(state$done))
  about[c("advice", "tail")] <- list("raise {.arg n}.", "The shortfall may be infinite, where a quantile is not.")
  if (!plan$shortfall) {
    about$finding <- "If a probability is that of a gap in the values, as 0.5 is for a die, the interval spans the gap."
  }
  about
}
