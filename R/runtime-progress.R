# The clock and the progress bar.

#' Seconds on the clock
#' @noRd
now <- cpp_now

#' A progress bar, once work has lasted a second
#' @param run An environment that holds `started`, and keeps the bar.
#' @param done,total Numbers; `total` is `NA` if it is not known.
#' @param unit String.
#' @noRd
show_progress <- function(run, done, total, unit) {
  if (now() - run$started < 1) return(invisible())
  if (is.null(run$bar)) {
    run$bar <- cli::cli_progress_bar(unit, total = total, .auto_close = FALSE, auto_terminate = FALSE)
  }
  cli::cli_progress_update(id = run$bar, set = done)
}

#' Close a run's progress bar, if it has one
#' @inheritParams show_progress
#' @noRd
close_progress <- function(run) if (!is.null(run$bar)) cli::cli_progress_done(run$bar)
