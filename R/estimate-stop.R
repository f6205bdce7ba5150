# When to stop, and what to warn of.

# A tolerance is not trusted on fewer evaluations, unless `max_n` is lower.
least_evaluations <- 1024

# With no sign of the integrand by here, a run on the default `max_n` gives up.
patience <- 2^20

#' Why a run stops after a stage: "done", "converged", "max_n", or `NULL` to go on
#' @param problem A list from `new_problem()`.
#' @param state A list from `new_state()`.
#' @param goal A list from `new_goal()`.
#' @param last Logical: is the budget spent?
#' @noRd
judge <- function(problem, state, goal, last) {
  if (!is.null(goal$n)) return(if (last) "done")
  if (state$stage == 0) return(NULL)
  result <- state$trace[[state$stage]]
  if (!last && sum(state$done) < least_evaluations) return(NULL)
  met <- stopping_width(state, goal) <= tolerance(problem, state, goal, result)
  if (isTRUE(all(met)) && !any(is_heavy(state, result))) return("converged")
  hopeless <- any(result$unseen) && all(met | result$unseen) && result$n_eval >= patience
  if (last || isTRUE(hopeless) && goal$max_n == 2^27) "max_n"
}

#' The half-width that is held against the tolerance
#'
#' A rule that stops at the first small variance stops on lucky ones. So the half-width counts as
#' at least that of the stage before, reduced by the growth of the sample; with no stage before, it
#' counts double.
#' @inheritParams judge
#' @noRd
stopping_width <- function(state, goal) {
  result <- state$trace[[state$stage]]
  width <- half_width(result, goal$level)
  if (state$stage == 1) return(2 * width)
  before <- state$trace[[state$stage - 1]]
  pmax.int(width, half_width(before, goal$level) * before$n_eval / result$n_eval)
}

#' The half-width wanted for each output
#'
#' The default is three significant digits. An integral that cannot be told from zero has none. It
#' is wanted to a share of the integral of the magnitude: 1e-5 at first, easing to 2e-3 as that
#' proves dear.
#' @inheritParams judge
#' @param result A list from `conclude()`.
#' @noRd
tolerance <- function(problem, state, goal, result) {
  size <- abs(result$estimate)
  if (length(c(goal$abs_tol, goal$rel_tol)) > 0) {
    return(pmax.int(goal$abs_tol %||% 0, (goal$rel_tol %||% 0) * size))
  }
  magnitude <- colMeans(by_replicate(problem, state, "magnitude"))[seq_along(size)]
  cancels <- size <= 2 * half_width(result, goal$level) + 1e-13 * magnitude
  ifelse(cancels, magnitude * min(max(2e-3 * result$n_eval / patience, 1e-5), 2e-3), 5e-4 * size)
}

#' Which outputs are dominated by a few extreme values?
#' @inheritParams tolerance
#' @noRd
is_heavy <- function(state, result) cpp_heavy_tails(state$extremes)[seq_along(result$estimate)]

#' Warn of whatever makes an estimate less than it seems
#' @param x An `mc_estimate`.
#' @param run The environment of its run.
#' @noRd
warn_of_doubts <- function(x, run) {
  unseen <- last_step(x)$unseen
  if (any(unseen)) {
    caution(
      "{name_outputs(x, unseen)} was {x$estimate[unseen][1]} at every point, so its error is unknown.",
      i = "If that hides a rare event or a narrow peak, aim a {.arg proposal} or the bounds at it.",
      class = "quasimc_unseen"
    )
  }
  if (any(x$heavy)) {
    caution(
      "A few extreme values dominate {name_outputs(x, x$heavy)}, so its error bar is not reliable.",
      x = "The integral may not exist, or its peak may need more points or a better {.arg proposal}.",
      class = "quasimc_heavy_tail"
    )
  }
  if (run$verdict == "max_time" || run$verdict == "max_n" && !any(unseen | x$heavy)) {
    caution(
      "Stopped at {.arg {run$verdict}}, after {format_count(x$n_eval)} evaluations, short of the goal.",
      i = "This is the estimate so far; {.fn mc_resume} continues it.",
      class = "quasimc_not_converged"
    )
  }
  if (!is_plain(run$problem)) warn_of_reductions(x)
}

#' Some outputs, as the subject of a message
#' @param x An `mc_estimate`.
#' @param which Logical vector, one for each output.
#' @noRd
name_outputs <- function(x, which) {
  if (length(which) == 1) "`f`" else paste0("`f` (", toString(names(x$estimate)[which], 60), ")")
}
