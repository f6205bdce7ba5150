# Opening an estimate of format 1, which kept the integral and the sampling plan in one list, `problem`.
# The layouts that it is turned into are spelt out here, since no engine is called.

#' An estimate of format 1 in the present format
#' @param x An `mc_estimate`.
#' @noRd
from_format_1 <- function(x) {
  simulated <- !is.null(x$simulation)
  problem <- x$problem
  x$steps <- lapply(x$steps, step_from_format_1)
  last <- length(x$steps)
  x$steps[[last]]$heavy <- x$heavy <- rep_len(x$heavy %||% FALSE, length(x$estimate))
  x$kind_of_error <- "standard"
  fields <- integrate_fields(x$estimate, half_width(x$steps[[last]], x$level), x$converged)
  x[names(fields)] <- fields
  x$about <- new_about(
    x$method, x$seed, if (simulated) "model" else "f", if (simulated) "runs" else "evaluations",
    detail = if (simulated) " inputs" else if (isTRUE(problem$replicates > 1)) replicates_detail(problem$replicates),
    flaws = if (isTRUE(problem$unreached)) missed_support_note,
    notes = c(bias_note(x$sampler), if (simulated) dependence_note(x$sampler))
  )
  x$work <- if (simulated) runs_from_format_1(x) else if (!is.null(problem)) sample_from_format_1(x)
  x[c("sampler", "problem", "state", "goal", "simulation", "outputs")] <- NULL
  x$format <- 2L
  x
}

#' Its parts
#' @inheritParams from_format_1
#' @param step A list, one of its steps.
#' @param integrand A list, one of its functions.
#' @noRd
step_from_format_1 <- function(step) do.call(new_step, step[setdiff(names(step), "count")])

integrand_from_format_1 <- function(integrand) {
  if (!is.list(integrand)) return(integrand)
  # Only a probe set `draws`, or found that a plain vector is needed.
  if (is.null(integrand$draws) && integrand$mode != "vector") integrand$trusted <- TRUE
  # `needs_rows` told that one row had not given the block's values. If a bare point fails, the check finds out.
  integrand$alone <- if (is.null(integrand$columns) && is.null(integrand$needs_rows)) "row" else "point"
  if (is.null(integrand$trusted) && may_pool_points(integrand)) integrand$doubted <- TRUE
  `[[<-`(integrand, "needs_rows", NULL)
}

runs_from_format_1 <- function(x) {
  made <- sum(lengths(x$outputs) > 0)
  state <- list(outputs = x$outputs, recent = list(), made = made, target = made, first = Find(length, x$outputs))
  list(
    job = list(engine = "runs", integral = NULL, plan = x$simulation), goal = x$goal,
    progress = list(state = state, history = list(), elapsed = x$elapsed)
  )
}

sample_from_format_1 <- function(x) {
  problem <- x$problem
  old <- x$state
  domain <- domain_from_format_1(problem)
  integral <- list(callee = integrand_from_format_1(problem$callee), map = domain, unreached = isTRUE(problem$unreached))
  kept <- c("sampler", "seed", "inputs", "replicates", "error_bar", "antithetic", "pilot", "group")
  plan <- c(problem[kept], list(
    weighted = domain$kind == "proposal", strata = problem$strata[names(problem$strata) != "share"],
    controls = problem$controls, integrate_out = problem$integrate_out, one_stage = FALSE
  ))
  if (!is.null(plan$controls)) plan$controls$callees <- lapply(plan$controls$callees, integrand_from_format_1)
  state <- c(old[c("stage", "size", "done", "start", "target", "totals", "extremes", "logical")], list(
    share = problem$strata$share, in_pilot = FALSE, names = old$names, first_values = old$witness
  ))
  history <- lapply(old$trace[seq_len(old$stage - 1)], step_from_format_1)
  list(
    job = list(engine = "sample", integral = integral, plan = plan), goal = x$goal,
    progress = list(state = state, history = history, elapsed = old$elapsed)
  )
}

#' The map of a problem of format 1
#' @param problem A list.
#' @noRd
domain_from_format_1 <- function(problem) {
  region <- problem$region
  if (is.list(region$lower)) region$lower <- lapply(region$lower, integrand_from_format_1)
  if (is.list(region$upper)) region$upper <- lapply(region$upper, integrand_from_format_1)
  if (!is.null(region)) region <- c(new_domain("region", region$d, new_layout(region$d), edge = 0), region)
  with_proposal(region %||% law_domain(problem$law), problem$proposal)
}
