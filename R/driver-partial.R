# Keeping the work done so far when a run ends early.

# The work that the last interrupt cut short.
interrupted <- new.env()

#' Attach the work done so far to any error or interrupt
#' @param code An expression.
#' @param partial A function of no arguments that gives an estimate, or `NULL` if there is none yet.
#' @noRd
with_partial <- function(code, partial) {
  withCallingHandlers(
    code,
    error = function(error) {
      if (!inherits(error, "quasimc_error")) {
        error <- rlang::catch_cnd(fail("The run failed.", parent = error), "error")
      }
      error$partial <- partial()
      resumable <- c(i = "`mc_resume()` continues from this error's `partial`.")
      if (!is.null(error$partial)) error$footer <- c(error$footer[error$footer != resumable], resumable)
      rlang::cnd_signal(error)
    },
    interrupt = function(interrupt) {
      interrupt$partial <- interrupted$partial <- partial()
      if (is.null(interrupt$partial)) return()
      signalCondition(interrupt)
      message("Interrupted. `mc_resume()` continues from here.")
    }
  )
}
