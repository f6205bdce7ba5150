# The warnings of a finished run, worded once for every engine.

#' Warn if an estimate is unreliable or has not met its goal
#' @param x An `mc_estimate`.
#' @param run The environment of its run.
#' @noRd
warn_of_diagnostics <- function(x, run) {
  step <- last_step(x)
  subject <- x$about$subject
  delayedAssign("names", base::names(in_parts(x)$estimate))
  tells_unseen <- any(step$unseen) && !anyNA(x$about$advice)
  if (tells_unseen) {
    usual <- if (subject == "f") "narrow the bounds, or give a {.arg proposal} that samples it." else "make more runs."
    warn_of_unseen(step$estimate, step$unseen, names, x$about$advice %||% usual, subject)
  }
  if (any(step$heavy)) {
    caution(
      "A few extreme values dominate {name_outputs(names, step$heavy, subject)}, so its error bar is not reliable.",
      heavy_tail_causes(x, step),
      i = if (run$verdict == "diverges") {
        "The run gave up, since the error does not shrink with a tail this heavy. To go on, give {.arg max_n}."
      },
      class = "quasimc_heavy_tail"
    )
  }
  if (run$verdict == "max_time" || run$verdict == "max_n" && !any(tells_unseen, step$heavy)) {
    limit <- if (run$verdict == "max_n") x$about[["limit"]] %||% "max_n" else "max_time"
    caution(
      paste(
        if (any(step[["stuck"]]) && limit == "max_n") "Gave up" else "Stopped at {.arg {limit}},",
        "after {format_count(x$n_eval)} {x$about$unit}, before the goal was reached."
      ),
      x = if (!is.null(x$about$finding) && any(step[["stuck"]] %||% TRUE)) "{x$about$finding}",
      i = "This is the estimate so far; {.fn mc_resume} continues it.",
      class = "quasimc_not_converged"
    )
  }
  warn_of_failures(x[["failures"]])
  if (!is.null(run$engine$warn)) run$engine$warn(run$job, run$state, step)
}

#' The bullets that say why a few values may dominate an estimate, and what to do
#' @inheritParams warn_of_diagnostics
#' @param step A list, its last step.
#' @noRd
heavy_tail_causes <- function(x, step) {
  if (!is.null(x$about[["tail"]])) return(c(x = x$about[["tail"]]))
  if (!is.null(x$path)) return(c(x = "It has a heavy tail or a strong singularity, and the integral may not exist."))
  if (x$about$subject != "f") return(NULL)
  is_skewed <- !is.null(step$skewed) && all(step$skewed[step$heavy])
  more <- sprintf("{.code n = 2^%.0f}", ceiling(log2(x$n_eval)) + 4)
  c(
    x = if (is_skewed) {
      "Its variance seems to be finite, but its values are too skewed for a sample of this size."
    } else {
      "The sample may be too small for a narrow peak or a long tail, or the integral may not exist."
    },
    i = paste("Try", more, "or more, or a {.arg proposal} that puts more points where {.arg f} is large.")
  )
}
