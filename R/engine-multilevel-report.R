# What a multilevel estimate tells the user: its table of levels, its notes and its warnings.

#' Describe a multilevel estimate, as a list from `new_about()`
#' @inheritParams grow_levels
#' @noRd
about_levels <- function(job, state) {
  step <- conclude_levels(job, state)
  last <- length(step$own$levels$n) - 1
  about <- new_about(
    paste("multilevel", format(job$plan$sampler)), job$plan$seed,
    detail = if (last > 0) sprintf(", levels 0 to %.0f", last) else ", level 0",
    flaws = if (any(step$own$means$stalled)) "The means of the levels do not shrink, so the bias is unknown.",
    notes = c(
      if (last > 1) "The interval includes the bias." else "There are too few levels to estimate the bias.",
      if (any(is_uncoupled(step))) "The variances of the levels do not shrink.",
      rare_note(rarest_outcome(job$integral$domain$law), sum(state$samples[[1]]$done))
    ),
    advice = "make the event less rare by a change of drift, and multiply by the likelihood ratio."
  )
  about$tail <- "It has a heavy tail, so its mean may not exist, or the scheme is unstable with long steps."
  if (is.null(step)) return(about)
  if (any(starts_unstable(step$own$levels))) {
    about$finding <- "The coarse levels vary far more than the fine ones. Start from more `times`, or a finer mesh."
  }
  if (any(is_cut_off(job, step))) {
    about$limit <- "max_level"
    about$finding <- sprintf(
      "The bias beyond level %.0f is %s. To allow more levels, give `mc_resume()` a larger `max_level`.",
      last, if (all(step$bias < Inf)) paste("up to", format_each(max(step$bias), 2)) else "unknown"
    )
  }
  about
}

#' For each output, have its variances been found not to shrink?
#' @inheritParams levels_table
#' @noRd
is_uncoupled <- function(step) step$own$variances$stalled & !isTRUE(step$early)

#' Add the field `levels` to an estimate
#' @param x An `mc_estimate`.
#' @param domain A list from `levels_domain()`.
#' @noRd
with_levels <- function(x, domain) {
  x$levels <- levels_table(last_step(x), domain, names(in_parts(x)$estimate))
  x
}

#' A data frame with a row for each level, and for each output if there are several
#' @param step A list from `conclude_levels()`.
#' @inheritParams with_levels
#' @param names Character vector, the names of the outputs; or `NULL`.
#' @noRd
levels_table <- function(step, domain, names) {
  levels <- step$own$levels
  outputs <- ncol(levels$mean)
  level <- rep(seq_along(levels$n) - 1L, outputs)
  new_frame(c(
    if (outputs > 1) list(output = rep(names, each = length(levels$n))),
    list(
      level = level, n = rep(levels$n, outputs), mean = c(levels$mean), variance = c(levels$spread^2),
      cost = level_cost(domain, level)
    )
  ))
}

#' Warn of means or variances that do not shrink, and of a rare outcome of the law that may be missed
#' @inheritParams grow_levels
#' @inheritParams levels_table
#' @noRd
warn_of_levels <- function(job, state, step) {
  names <- output_names(step$names, length(step$estimate)) # nolint: object_usage_linter.
  stalled <- step$own$means$stalled
  if (any(stalled)) {
    caution(
      "The means of the levels of {name_outputs(names, stalled)} do not shrink, so its bias is unknown.",
      i = "The scheme may not converge. Check that its step is taken from {.arg times} or {.arg resolution}.",
      i = "{.fn plot} of the result shows the levels.", class = "quasimc_no_limit"
    )
  }
  uncoupled <- is_uncoupled(step)
  if (any(uncoupled)) {
    caution(
      "The variances of the levels of {name_outputs(names, uncoupled)} do not shrink: the levels are not coupled.",
      x = "The estimate is valid, but it costs more than a single level would.",
      i = "Take every random number from {.arg law}, and draw none in {.arg f}. A chaotic model has the same effect.",
      class = "quasimc_uncoupled"
    )
  }
  missed <- rare_note(rarest_outcome(job$integral$domain$law), sum(state$samples[[1]]$done))
  if (!is.null(missed)) caution(missed, i = "The result and its interval may leave it out.", class = "quasimc_too_few")
}
