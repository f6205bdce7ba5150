# Before it works, a worker must reproduce a few values of the main process.

#' Run the trials in the main process; gives each as a list of its function `fun` and its `values`
#'
#' One that fails here is dropped: if its error matters, the real work will raise it.
#' @param trials A list of functions of `shared`. Each gives numbers, or lists of them.
#' @param shared Any R value.
#' @noRd
set_trials <- function(trials, shared) {
  set <- lapply(trials, function(fun) list(fun = fun, values = attempt(trial_numbers(fun, shared))))
  Filter(function(trial) length(trial$values) > 0, set)
}

#' The values of a trial, as a list of numeric vectors. It is not part of the sample, so its output is suppressed
#' @param fun A function of `shared`.
#' @inheritParams set_trials
#' @noRd
trial_numbers <- function(fun, shared) {
  sink(nullfile())
  on.exit(sink())
  numbers <- function(x) {
    if (is.list(x)) concatenate(lapply(x, numbers)) else if (is.numeric(x) || is.logical(x)) list(as.double(x))
  }
  numbers(suppressMessages(suppressWarnings(with_stream(fun(shared), 0))))
}

#' Repeat the trials on a worker. Gives `NULL`, or a list of the `error` or of the values `here` and `there`
#' @param trials The value of `set_trials()`.
#' @inheritParams set_trials
#' @noRd
failed_trial <- function(trials, shared) {
  for (trial in trials) {
    values <- tryCatch(trial_numbers(trial$fun, shared), error = without_trace)
    if (inherits(values, "error")) return(list(error = values))
    if (!identical(lengths(values), lengths(trial$values))) {
      return(list(here = unlist(trial$values), there = unlist(values)))
    }
    apart <- unlist(Map(beyond_rounding, trial$values, values))
    if (any(apart)) return(list(here = unlist(trial$values)[apart], there = unlist(values)[apart]))
  }
  NULL
}

#' Which numbers differ by more than another machine's arithmetic explains?
#' @param here,there Numeric vectors of one length.
#' @noRd
beyond_rounding <- function(here, there) {
  allowed <- 1e-8 * abs(here) + 1e-14 * max(abs(here[is.finite(here)]), 0)
  ifelse(is.finite(here) & is.finite(there), abs(here - there) > allowed, paste(here) != paste(there))
}

#' Refuse a run whose worker failed a trial
#' @param failure A list from `failed_trial()`.
#' @noRd
fail_trial <- function(failure) {
  if (inherits(failure$error, "quasimc_error")) failure$error$call <- NULL
  fail(
    "A worker cannot reproduce what this process computes.",
    x = if (is.null(failure$error)) "This process got {a_few(failure$here)}, and the worker {a_few(failure$there)}.",
    i = "Options, environment variables and globals with computed names are not sent: pass them as arguments.",
    i = "External pointers, such as connections and compiled functions, cannot be sent: make them in the function.",
    i = "Values must not depend on earlier calls, the clock, or a random generator other than R's.",
    i = "Otherwise, set {.code parallel = FALSE}.",
    class = "quasimc_not_reproduced", parent = failure$error
  )
}

#' The first numbers of a vector, as text
#' @param x Numeric vector.
#' @noRd
a_few <- function(x) toString(c(sprintf("%.10g", utils::head(x, 3)), if (length(x) > 3) "..."))
