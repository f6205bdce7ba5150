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
    usual <- if (subject == "f") "aim a {.arg proposal} or the bounds at it." else "it takes more runs."
    warn_of_unseen(step$estimate, step$unseen, names, x$about$advice %||% usual, subject)
  }
  if (any(step$heavy)) {
    caution(
      "A few extreme values dominate {name_outputs(names, step$heavy, subject)}, so its error bar is not reliable.",
      x = x$about[["tail"]] %||% if (!is.null(x$path)) {
        "Its tail is heavy, or a pole is strong, and the integral may not exist."
      } else if (subject == "f") {
        "The integral may not exist, or its peak may need more points or a {.arg proposal}."
      },
      i = if (run$verdict == "diverges") {
        "The run gave up, since the error does not shrink with a tail this heavy. To go on, give {.arg max_n}."
      },
      class = "quasimc_heavy_tail"
    )
  }
  if (run$verdict == "max_time" || run$verdict == "max_n" && !any(tells_unseen, step$heavy)) {
    caution(
      paste(
        if (any(step[["stuck"]]) && run$verdict == "max_n") "Gave up" else "Stopped at {.arg {run$verdict}},",
        "after {format_count(x$n_eval)} {x$about$unit}, short of the goal."
      ),
      x = if (!is.null(x$about$finding) && any(step[["stuck"]] %||% TRUE)) "{x$about$finding}",
      i = "This is the estimate so far; {.fn mc_resume} continues it.",
      class = "quasimc_not_converged"
    )
  }
  if (!is.null(run$engine$warn)) run$engine$warn(run$job, run$state, step)
}
