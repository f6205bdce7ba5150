# When a step meets a goal.

# The default `max_n` of `mc_integrate()`.
default_max_n <- 2^27

# A run with the default `max_n` gives up after this many evaluations if it has seen only zeros.
patience <- 2^20

# It also gives up, after this many evaluations, on an output that seems to have no mean. The limits are for calls on
# blocks and on single points, and each takes a few seconds for a cheap function.
patience_with_tails <- c(blocks = 2^24, points = 2^17)

# With no goal from the user, an analysis of over 1,024 indices is done after this many runs. Some output of a long time
# series is usually nearly constant or has a heavy tail, and would keep the run going for hours.
patience_with_series <- 2^14

#' Why a run stops after a stage: "done", "converged", "stalled", "diverges", "max_n", or `NULL` to go on
#' @param history A list, the steps of the earlier stages.
#' @param step A list from `new_step()`, or `NULL`.
#' @param goal A list from `new_goal()`.
#' @param last Logical: is the budget spent?
#' @param pointwise Logical: is the function called for one point at a time?
#' @noRd
judge <- function(history, step, goal, last, pointwise = FALSE) {
  if (!is.null(goal$n)) return(if (last || isTRUE(step$n_eval >= goal$n)) "done")
  verdict <- step$verdict %||% judge_error(history, step, goal, last, pointwise) %||% "open"
  if (verdict != "open") verdict else if (last) "max_n"
}

#' The verdict on a step from its error alone, or `NULL` to go on
#' @inheritParams judge
#' @noRd
judge_error <- function(history, step, goal, last, pointwise) {
  if (is.null(step) || step$early && !last) return(NULL)
  met <- stopping_width(history, step, goal$level) <= tolerance(step, goal)
  if (isTRUE(all(met)) && !any(step$heavy)) return("converged")
  if (goal$max_n != default_max_n) return(NULL)
  if (isTRUE(goal$is_default) && length(met) > 1024 && step$n_eval >= patience_with_series) return("done")
  if (is_hopeless(step, met)) return("max_n")
  if (step$n_eval >= patience_with_tails[[1 + pointwise]] && any(has_no_mean(history, step))) "diverges"
}

#' Has each output had a tail too heavy for a mean, in this stage and the one before? Its error then never shrinks
#'
#' A mean exists if the tail's index is under 1, and the index is estimated to within about 0.05.
#' @inheritParams judge
#' @noRd
has_no_mean <- function(history, step) {
  before <- if (length(history) > 0) history[[length(history)]]$tail_index
  pmin(step$tail_index %||% 0, before %||% 0) > 0.9
}

#' Should a long run give up, since each output that misses its tolerance is `unseen` or has an irreducible error?
#' @inheritParams judge
#' @param met Logical vector: is each output's tolerance met?
#' @noRd
is_hopeless <- function(step, met) {
  lacking <- step$unseen | step[["stuck"]] %||% FALSE
  isTRUE(any(lacking) && all(met | lacking)) && step$n_eval >= patience
}

#' The half-width that is compared with the tolerance
#'
#' Stopping at the first small variance would favour lucky samples. So the half-width from a standard error counts as at
#' least the previous stage's, divided by the growth of the sample. In the first stage it counts double. A
#' multilevel estimate, whose step has a `bias`, has already done this for each of its levels.
#' @inheritParams judge
#' @param level A number.
#' @noRd
stopping_width <- function(history, step, level) {
  width <- half_width(step, level)
  if (!is.null(step[["error"]]) || !is.null(step[["bias"]])) return(width)
  if (length(history) == 0) return(2 * width)
  before <- history[[length(history)]]
  pmax.int(width, half_width(before, level) * before$n_eval / step$n_eval)
}

#' The half-width wanted for each output
#'
#' The default is three significant digits. That is impossible for an integral that cannot be told from zero, so its
#' tolerance is a share of the integral of the magnitude: 1e-5 at first, rising to 2e-3 as the run grows long.
#'
#' If the goal has a `flank`, an absolute tolerance counts for at most that share of the integral of the magnitude.
#' @inheritParams judge
#' @noRd
tolerance <- function(step, goal) {
  size <- step$modulus %||% abs(step$estimate)
  if (length(c(goal$abs_tol, goal$rel_tol)) > 0) {
    absolute <- goal$abs_tol %||% 0
    if (!is.null(goal$flank)) absolute <- pmin.int(absolute, goal$flank * step$magnitude)
    return(pmax.int(absolute, (goal$rel_tol %||% 0) * size))
  }
  cancels <- size <= 2 * half_width(step, goal$level) + 1e-13 * step$magnitude
  ifelse(cancels, step$magnitude * min(max(2e-3 * step$n_eval / patience, 1e-5), 2e-3), tuning$default_tolerance * size)
}

#' The ratio of a step's error to its tolerance, for the worst output; `Inf` if that is unknown
#' @inheritParams judge
#' @noRd
shortfall_of <- function(step, goal) {
  if (is.null(step) || any(step$unseen)) return(Inf)
  ratio <- half_width(step, goal$level) / pmax.int(tolerance(step, goal), 1e-15 * step$magnitude, 1e-300)
  if (anyNA(ratio)) Inf else max(ratio)
}
