# The engine "grid": a fixed rule on a tensor grid, in one stage. Its plan is a list from `new_grid()`, and
# its error is the distance to a rule of higher order on the same nodes.

grid_engine <- function() {
  list(
    start = function(job, goal) new_grid_state(),
    advance = function(job, state, goal) {
      if (state$target != 0) return(NULL)
      state$target <- job$plan$nodes
      state
    },
    conclude = conclude_grid,
    left = function(job, state) state$target - state$done,
    pieces = grid_pieces, prepare = prepare_grid, work = sum_nodes, absorb = absorb_sums,
    batch = function(job) block_rows(job$integral$domain$inputs),
    trial = function(job) integral_trial(job$integral),
    check = function(job, goal, state) {
      if (!identical(goal$n, job$plan$nodes)) {
        fail("A grid has {job$plan$nodes} nodes, so it cannot take a tolerance or another {.arg n}.")
      }
    },
    about = function(job, state) new_about(job$plan$rule)
  )
}

#' The state of a grid, by default before any evaluation
#' @param done,target Numbers of nodes.
#' @param sums Numeric matrix with a column for each output: the rule's sum and the finer rule's, each
#'   followed by what rounding has lost from it.
#' @param names Character vector, the names of the columns.
#' @noRd
new_grid_state <- function(done = 0, target = 0, sums = NULL, names = NULL) {
  list(done = done, target = target, sums = sums, names = names)
}

#' The next blocks of nodes. They are always cut at the same places, so that their sums are rounded in the same way
#' @param job A list from `new_job()`.
#' @param state A list from `new_grid_state()`.
#' @param size,most Numbers of nodes.
#' @noRd
grid_pieces <- function(job, state, size, most) {
  rows <- block_rows(job$integral$domain$inputs)
  firsts <- seq(state$done, min(state$done + size, state$target) - 1, by = rows)
  lapply(firsts, function(first) list(first = first, size = min(rows, state$target - first)))
}

#' What a process needs to sum blocks
#' @inheritParams grid_pieces
#' @param goal A list from `new_goal()`.
#' @noRd
prepare_grid <- function(job, goal) {
  use_runtime()
  n <- job$plan$n
  list(
    axes = lapply(unique(n), grid_axis, quadrature_rules[[job$plan$rule]])[match(n, unique(n))],
    values_at = integral_evaluator(job$integral), stride = check_stride(job$plan$nodes)
  )
}

#' Evaluate a block of nodes; gives the block with its weighted `sums` and the `names` of the outputs
#' @param context A list from `prepare_grid()`.
#' @param block A list from `grid_pieces()`.
#' @noRd
sum_nodes <- function(context, block) {
  grid <- cpp_grid(context$axes, block$first, block$size)
  check_by_segment(block$size, context$stride)
  values <- context$values_at(grid$u)
  c(block, list(sums = cpp_add_products(matrix(0, 4, ncol(values)), values, grid$weights), names = colnames(values)))
}

#' Add the sums of a block, unless a worker has failed and left a gap before it
#' @inheritParams grid_pieces
#' @param block A list from `sum_nodes()`.
#' @noRd
absorb_sums <- function(job, state, block) {
  if (block$first != state$done) return(state)
  if (state$done == 0) return(new_grid_state(block$size, state$target, block$sums, block$names))
  if (ncol(block$sums) != ncol(state$sums)) fail_outputs_changed()
  # The finer rule has NA for weights if there are too few panels, which must not reach the other sum.
  finer <- is.na(block$sums[3, ])
  state$sums <- cpp_add_products(state$sums, finite_or_zero(block$sums), cbind(c(1, 1, 0, 0), c(0, 0, 1, 1)))
  state$sums[3, finer] <- NA
  state$done <- state$done + block$size
  state
}

#' The estimate from a finished grid. An unfinished one covers only part of the region, so it gives `NULL`
#' @inheritParams grid_pieces
#' @param before Not used.
#' @noRd
conclude_grid <- function(job, state, before = NULL) {
  if (state$done < job$plan$nodes) return(NULL)
  estimate <- colSums(state$sums[1:2, , drop = FALSE])
  new_step(estimate, state$done, error = abs(colSums(state$sums[3:4, , drop = FALSE]) - estimate), names = state$names)
}
