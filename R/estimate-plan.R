# How a budget is spent. The sample is a set of cells, one for each stratum of each replicate. It
# grows in stages that double it, and a stage is cut into segments. Both depend on the problem
# alone, and each segment is summed by itself, so it does not matter how segments are grouped into
# blocks, or which thread or worker takes them.

#' Check what the user asks for
#' @param options A list of the user's arguments.
#' @noRd
new_goal <- function(options) {
  tolerance <- function(arg) {
    if (is.null(options[[arg]])) return(NULL)
    if (check_number(options[[arg]], arg) < 0) fail_argument(arg, "positive", options[[arg]])
    as.double(options[[arg]])
  }
  goal <- list(
    n = if (!is.null(options[["n"]])) check_whole(options[["n"]], "n", 1, 2^52),
    abs_tol = tolerance("abs_tol"), rel_tol = tolerance("rel_tol"),
    level = check_level(options$level),
    max_n = if (identical(options$max_n, Inf)) 2^52 else check_whole(options$max_n, "max_n", 1, 2^52),
    max_time = check_positive(options$max_time, "max_time", finite = FALSE),
    parallel = check_parallel(options$parallel)
  )
  given <- c(goal$abs_tol, goal$rel_tol)
  if (length(given) > 0 && all(given == 0)) fail("{.arg abs_tol} or {.arg rel_tol} must be positive.")
  if (length(given) > 0 && !is.null(goal$n)) {
    fail(
      "Give a number of evaluations, {.arg n}, or a tolerance, but not both.",
      i = "To put a limit on the way to a tolerance, use {.arg max_n}."
    )
  }
  goal
}

#' Settle the number of replicates, and whether there is an error bar
#' @param problem A list from `new_problem()`.
#' @param goal A list from `new_goal()`.
#' @param replicates The user's argument.
#' @noRd
add_replicates <- function(problem, goal, replicates) {
  if (!is.null(replicates)) replicates <- check_whole(replicates, "replicates", 1, 1e5)
  if (isTRUE(cell_count(problem, replicates) > 1e6)) {
    fail("{.arg replicates} times the number of strata must be at most 1,000,000.")
  }
  randomised <- is_randomised(problem$sampler)
  if (!randomised && isTRUE(replicates > 1)) {
    fail(
      "Replicates of unscrambled points would all be the same.",
      i = "Leave {.arg replicates} out, or use {.code scramble = TRUE}."
    )
  }
  single <- problem$sampler$name == "random" && is.null(replicates)
  problem$replicates <- replicates %||% if (single || !randomised) 1 else best_split(problem, goal)
  problem$error_bar <- single || problem$replicates > 1
  problem
}

#' The number of replicates, from 16 down to 8, that uses the most of the budget
#' @inheritParams add_replicates
#' @noRd
best_split <- function(problem, goal) {
  points <- budget_points(problem, goal)
  most <- points %/% cell_count(problem, 1)
  if (most < 8) return(max(most, 1))
  if (is.null(goal$n) && most >= 2^10) return(16)
  counts <- min(most, 16):8
  counts[which.max(counts * suited_size(problem, points %/% counts))] + 0
}

#' How many points of the sampler a goal allows
#' @inheritParams add_replicates
#' @noRd
budget_points <- function(problem, goal) ((goal$n %||% goal$max_n) - problem$pilot) %/% problem$group

#' The number of cells
#' @param problem A list from `new_problem()`.
#' @param replicates A number.
#' @noRd
cell_count <- function(problem, replicates = problem$replicates) {
  replicates * max(length(problem$strata$probability), 1)
}

#' The largest sizes up to `n` that suit the sampler
#' @param problem A list from `new_problem()`.
#' @param n Numeric vector, each at least 1.
#' @noRd
suited_size <- function(problem, n) {
  suit <- sampler_family(problem$sampler)$suit
  if (is.null(suit)) n else suit(n, problem$sampler$options, problem$inputs)
}

#' Refuse a goal that the sampler cannot serve
#' @inheritParams add_replicates
#' @noRd
check_goal <- function(problem, goal) {
  least <- cell_count(problem) * least_in_stratum(problem)
  if (budget_points(problem, goal) < least) {
    fail_budget(goal, paste("at least", least * problem$group + problem$pilot, "here"),
      i = "Each replicate, stratum and antithetic pair needs points of its own."
    )
  }
  check_controls(problem, budget_points(problem, goal))
  if (!is.null(goal$n)) return(invisible())
  biased <- isTRUE(sampler_family(problem$sampler)$midpoints)
  if (biased || !is_randomised(problem$sampler)) {
    fail(
      "{.val {format(problem$sampler)}} points cannot aim at a tolerance.",
      x = "Replicates of them share a bias, which no error bar would show.",
      i = "Give {.arg n}, or use {if (biased) '\"lhs\"' else 'scrambled points'}."
    )
  }
  if (isTRUE(sampler_family(problem$sampler)$one_size)) {
    fail("A lattice with its own {.arg generator} has one size, so it needs {.arg n}.")
  }
  if (!problem$error_bar) fail("One replicate has no error bar, so it needs {.arg n}, not a tolerance.")
}

#' Refuse `n`, or `max_n` on the way to a tolerance
#' @param goal A list from `new_goal()`.
#' @inheritParams fail_argument
#' @noRd
fail_budget <- function(goal, wanted, ...) {
  fail_argument(if (is.null(goal$n)) "max_n" else "n", wanted, goal$n %||% goal$max_n, ...)
}

#' The sizes of one replicate at the end of each stage
#'
#' A design that cannot be extended takes a fixed budget in one stage. On the way to a tolerance,
#' each stage adds an independent design to each replicate.
#' @inheritParams add_replicates
#' @noRd
stage_sizes <- function(problem, goal) {
  last <- budget_points(problem, goal) %/% problem$replicates
  exact <- problem$replicates == 1 || !is.null(problem$strata)
  if (!exact) last <- suited_size(problem, last)
  extensible <- sampler_family(problem$sampler)$extensible
  if (!extensible && !is.null(goal$n)) return(last)
  first <- max(if (problem$replicates == 1) 32 else 1024 / problem$replicates, 8 * cell_count(problem, 1))
  if (first >= last) return(last)
  sizes <- 2^(ceiling(log2(first)):52)
  sizes <- sizes[sizes < last]
  if (!exact) sizes <- suited_size(problem, sizes)
  unique(c(sizes, last))
}

#' The state of a run before any evaluation
#'
#' For each cell, `done` points are in the accumulators, and the current stage runs from `start` to
#' `target`. `size` is that of one replicate at the end of the stage.
#' @param problem A list from `new_problem()`.
#' @noRd
new_state <- function(problem) {
  none <- numeric(cell_count(problem))
  list(stage = 0, size = 0, start = none, done = none, target = none, trace = list(), elapsed = 0)
}

#' Begin a stage
#' @param problem A list from `new_problem()`.
#' @param state A list from `new_state()`.
#' @param size A number, the size of one replicate at its end.
#' @noRd
open_stage <- function(problem, state, size) {
  counts <- if (is.null(problem$strata)) size else allocate(problem, size, state$done)
  state$stage <- state$stage + 1
  state$size <- size
  state$start <- state$done
  state$target <- rep_len(counts, length(state$done))
  state
}

#' The rows of a block: about a megabyte of points, which stays in the cache
#' @param problem A list from `new_problem()`.
#' @noRd
block_rows <- function(problem) {
  floor_power(min(max(2^18 / problem$inputs, 128), 2^15) %/% problem$group)
}

#' The next segments of the current stage, with `points` points in all or a few more
#'
#' Gives the vectors that `segment_points()` needs, with each segment's `cell` and its `place` in
#' the cell. A stage has some sixteen segments at least, so that workers can share it.
#' @inheritParams open_stage
#' @param points A number.
#' @noRd
next_segments <- function(problem, state, points) {
  added <- state$target - state$start
  rows <- block_rows(problem)
  piece <- if (problem$sampler$name == "user") max(added) else min(rows, ceiling(sum(added) / 16))
  left <- state$target - state$done
  wanted <- pmin.int(left, pmax.int(points - cumsum(left) + left, 0))
  pieces <- ceiling(wanted / piece)
  cell <- rep(seq_along(pieces), pieces)
  place <- state$done[cell] + piece * (sequence(pieces) - 1)
  segments <- list(
    cell = cell, place = place, replicate = cell - 1, first = place,
    count = pmin.int(state$target[cell] - place, piece), size = added[cell],
    opens = cell == 1 & place == state$start[1]
  )
  if (sampler_family(problem$sampler)$extensible) return(segments)
  segments$replicate <- cell - 1 + (state$stage - 1) * length(added)
  segments$first <- place - state$start[cell]
  segments
}

#' Segments in groups of about `rows` points
#' @param segments A list from `next_segments()`.
#' @param rows A number.
#' @noRd
split_segments <- function(segments, rows) {
  group <- (cumsum(segments$count) - segments$count) %/% rows
  if (group[length(group)] == 0) return(list(segments))
  lapply(unique(group), function(i) take_segments(segments, group == i))
}

#' Some of the segments
#' @inheritParams split_segments
#' @param i An index.
#' @noRd
take_segments <- function(segments, i) lapply(segments, `[`, i)
