# The warnings of a finished run, worded once for every engine.

#' Warn of whatever makes an estimate less than it seems
#' @param x An `mc_estimate`.
#' @param run The environment of its run.
#' @noRd
warn_of_doubts <- function(x, run) {
  step <- last_step(x)
  sampled <- x$about$subject == "f"
  if (any(step$unseen)) {
    caution(
      "{name_outputs(x, step$unseen)} was {step$estimate[step$unseen][1]} every time, so its error is unknown.",
      i = if (sampled) "If that hides a rare event or a narrow peak, aim a {.arg proposal} or the bounds at it.",
      i = if (!sampled) "If that hides a rare event, it takes more runs.",
      class = "quasimc_unseen"
    )
  }
  if (any(step$heavy)) {
    caution(
      "A few extreme values dominate {name_outputs(x, step$heavy)}, so its error bar is not reliable.",
      x = if (sampled) "The integral may not exist, or its peak may need more points or a better {.arg proposal}.",
      class = "quasimc_heavy_tail"
    )
  }
  if (run$verdict == "max_time" || run$verdict == "max_n" && !any(step$unseen | step$heavy)) {
    caution(
      "Stopped at {.arg {run$verdict}}, after {format_count(x$n_eval)} {x$about$unit}, short of the goal.",
      i = "This is the estimate so far; {.fn mc_resume} continues it.",
      class = "quasimc_not_converged"
    )
  }
  if (!is.null(run$engine$warn)) run$engine$warn(run$job, run$state, step)
}

#' Some outputs, as the subject of a message
#' @param x An `mc_estimate`.
#' @param which Logical vector, one for each output.
#' @noRd
name_outputs <- function(x, which) {
  names <- if (length(which) > 1) paste0(" (", toString(names(in_parts(x)$estimate)[which], 60), ")")
  paste0("`", x$about$subject, "`", names)
}
