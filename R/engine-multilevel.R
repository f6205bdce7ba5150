# The engine "multilevel": the mean at level 0, plus the mean difference between each further level and the one below.
# Each level is a sample in replicates of its own, and a stage doubles some of them or adds a level.
#
# Its plan has the `sampler`, the `seed` and `max_level`. Its state has the `samples` of the levels, from level 0 on,
# the `summaries` of their last finished stages, and whether the function `draws` random numbers. The driver's sizes are
# in the units of `level_cost()`.

# Only this many coordinates come from the sampler, or as many as the law itself has. The others move a path so little
# that random numbers serve as well, and those have no limit on their dimension.
sampled_inputs <- 256

# A path has at most this many values, and so has a block unless it holds a single path. They take 16 MB.
most_path_values <- 2^21

multilevel_engine <- function() {
  list(
    start = function(job, goal) grow_levels(job, list(), rep(level_tuning$first_points, 3)),
    advance = advance_levels, conclude = conclude_levels,
    left = function(job, state) sum(points_left(state) * level_cost(job$integral$domain, levels_of(state))),
    pieces = level_pieces,
    prepare = function(job, goal) list2env(list(job = job, max_n = goal$max_n, runners = list())),
    work = level_block, absorb = absorb_level, shrink = shrink_block, batch = function(job) block_rows(1),
    trial = function(job) {
      u <- points_random(4, level_inputs(job$integral$domain, 1), seed = 1)
      list(level_values(job$integral, u, 1), sampler_trial(job$plan$sampler, job$integral$domain$inputs))
    },
    check = check_levels, about = about_levels, warn = warn_of_levels,
    present = function(job, state, x) with_levels(x, job$integral$domain),
    details = function(job, state, step, names) list(levels = levels_table(step, job$integral$domain, names))
  )
}

#' The levels that a state has begun, from 0; `points_left()` gives the points that each still needs in this stage
#' @param state A list, the engine's state.
#' @noRd
levels_of <- function(state) seq_along(state$samples) - 1

points_left <- function(state) vapply(state$samples, function(sample) sum(sample$target - sample$done), 0)

#' The evaluations that some points take: one at level 0, and two at any other
#' @param points Numeric vector, from level 0 on.
#' @noRd
evaluations_of <- function(points) sum(points * pmin(seq_along(points), 2))

#' The plan of one level's sample
#' @param job A list from `new_job()`.
#' @param level A whole number.
#' @noRd
level_plan <- function(job, level) {
  domain <- job$integral$domain
  inputs <- level_inputs(domain, level)
  plan <- new_plan(
    job$plan$sampler, job$plan$seed, min(inputs, max(sampled_inputs, domain$inputs)),
    replicates = level_tuning$replicates, error_bar = TRUE
  )
  # A scheme in R loops over the steps, and that is slow unless a block has about a thousand paths.
  plan$rows <- min(max(block_rows(inputs), 1024), floor_power(max(most_path_values / inputs, 1)))
  plan
}

#' Open a stage that takes each level to at least a number of points
#' @inheritParams level_plan
#' @inheritParams levels_of
#' @param points Numeric vector, from level 0 on. It may be longer than the state has levels.
#' @noRd
grow_levels <- function(job, state, points) {
  for (i in seq_along(points)) {
    plan <- level_plan(job, i - 1)
    sample <- if (i > length(state$samples)) new_sample_state(plan) else state$samples[[i]]
    size <- points[i] / plan$replicates
    if (size > sample$size) state$samples[[i]] <- open_stage(plan, sample, size)
  }
  state
}

#' The next blocks of a stage, level by level. Each piece also has its `evaluations`
#' @inheritParams grow_levels
#' @param size,most Numbers, the cost of all the blocks and of one.
#' @noRd
level_pieces <- function(job, state, size, most) {
  pieces <- list()
  for (level in levels_of(state)[points_left(state) > 0]) {
    if (size <= 0) break
    plan <- level_plan(job, level)
    cost <- level_cost(job$integral$domain, level)
    segments <- next_segments(plan, state$samples[[level + 1]], ceiling(size / cost))
    size <- size - sum(segments$count) * cost
    pieces <- c(pieces, lapply(split_segments(segments, min(plan$rows, ceiling(most / cost))), function(segments) {
      points <- sum(segments$count)
      list(size = points * cost, evaluations = points * min(level + 1, 2), segments = segments, level = level)
    }))
  }
  pieces
}

#' Evaluate a piece; gives a list from `summarise_block()` with its `level`, and whether the function `draws`
#' @param context An environment of the `job`, the goal's `max_n`, and the `runners` of the levels that it has served.
#' @param piece A list from `level_pieces()`.
#' @noRd
level_block <- function(context, piece) {
  level <- piece$level
  key <- as.character(level)
  context$runners[[key]] <- context$runners[[key]] %||% level_runner(context$job, level, context$max_n)
  # Every level, and the random coordinates of each, get replicates that no other has.
  piece$segments$replicate <- piece$segments$replicate + level * 2^21
  runner <- context$runners[[key]]
  c(summarise_block(runner, piece$segments), list(level = level, draws = runner$draws))
}

#' The runner of one level
#' @inheritParams level_plan
#' @param max_n A number, the most evaluations of the run.
#' @noRd
level_runner <- function(job, level, max_n) {
  plan <- level_plan(job, level)
  further <- level_inputs(job$integral$domain, level) - plan$inputs
  random <- if (further > 0) sampler_spec(sampler("random"), further, 0)
  new_runner(job$integral, plan, ceiling(max_n / plan$replicates), function(u, segments) {
    segments$replicate <- segments$replicate + 2^20
    if (further > 0) u <- cbind(u, segment_points(random, segments, further, plan$seed))
    check_at_level(level)
    level_values(job$integral, u, level)
  })
}

#' Add a block to its level, and summarise the level if that ends its stage
#' @inheritParams grow_levels
#' @param block A list from `level_block()`.
#' @noRd
absorb_level <- function(job, state, block) {
  i <- block$level + 1
  sample <- state$samples[[i]] <- take_in(level_plan(job, block$level), state$samples[[i]], block)
  state$draws <- isTRUE(state$draws) || block$draws
  if (all(sample$done == sample$target)) state$summaries[i] <- list(summarise_level(job, state, block$level))
  state
}

#' Summarise a level as it stands
#' @inheritParams grow_levels
#' @inheritParams level_plan
#' @noRd
summarise_level <- function(job, state, level) {
  level_summary(level_plan(job, level), state$samples[[level + 1]], level, state$summaries[level + 1][[1]])
}

#' The step so far, or `NULL` if there is none yet. A level after 0 is left out until its first stage is finished
#' @inheritParams grow_levels
#' @param before Not used.
#' @noRd
conclude_levels <- function(job, state, before = NULL) {
  if (is.null(state$samples[[1]]$totals)) return(NULL)
  count <- max(match(0, c(lengths(state$summaries), 0)) - 1, 1)
  unfinished <- points_left(state) > 0
  summaries <- lapply(seq_len(count), function(i) {
    if (unfinished[i]) summarise_level(job, state, i - 1) else state$summaries[[i]]
  })
  points <- vapply(state$samples, function(sample) sum(sample$done), 0)
  step <- levels_step(summaries, evaluations_of(points), isTRUE(state$draws))
  levels <- step$own$levels
  step$early <- !identical(least_level_points(job, levels), levels$n) || doubts_coupling(job, step)
  is_wasteful <- step$own$variances$stalled | starts_unstable(levels)
  if (!step$early && any(is_wasteful)) step$stuck <- is_wasteful
  step
}

#' Refuse a fixed budget, a limit that is already passed, and points whose replicates share a bias
#' @inheritParams advance_levels
#' @noRd
check_levels <- function(job, goal, state) {
  if (!is.null(goal$n)) {
    fail("A multilevel estimate chooses its own points, so it takes a tolerance, and not {.arg n}.")
  }
  begun <- evaluations_of(vapply(state$samples, function(sample) sum(sample$target), 0))
  if (goal$max_n < begun) fail_budget(goal, paste("at least the", format_count(begun), "evaluations done or begun"))
  sampler <- job$plan$sampler
  if (has_midpoints(sampler) || !is_randomised(sampler) || isTRUE(sampler_family(sampler)$one_size)) {
    fail(
      "{.val {format(sampler)}} points cannot be used for a multilevel estimate.",
      i = "It needs points that are randomised, unbiased and of any number, such as {.val sobol} or {.val lhs}."
    )
  }
}
