# Opening estimates of earlier formats. Each conversion raises the format by one.

#' Convert an estimate from format 2 to format 3
#'
#' Format 2 had other names for some fields of the work. Its automatic estimates had a different state, of which only
#' what `plot()` and `summary()` need is kept, as `shown`. They are resumed from the start.
#' @param x An `mc_estimate`.
#' @noRd
from_format_2 <- function(x) {
  x$format <- 3L
  x$se <- x$std_error
  if (!is.null(x[["log_normaliser"]])) x$log_normaliser$format <- 3L
  work <- x$work
  if (is.null(work)) return(x)
  work$progress <- renamed(work$progress, c(revisions = "corrections"))
  if (!is.null(work$job$integral)) {
    work$job$integral <- renamed(work$job$integral, c(callee = "integrand", map = "domain"))
  }
  if (!is.null(work$job$plan$controls)) {
    work$job$plan$controls <- renamed(work$job$plan$controls, c(callees = "integrands"))
  }
  if (work$job$engine == "sample") work$job$plan["proposal"] <- list(NULL)
  if (work$job$engine == "auto") {
    work$shown <- selection_from_format_2(work$progress$state)
    work$progress[c("state", "history", "records")] <- list(NULL, list(), NULL)
  }
  x$work <- work
  x
}

#' Hand an estimate of a Gaussian box, which the engine "auto" once made, to the engine "box". Resuming starts it again
#' @param x An `mc_estimate` of format 3.
#' @noRd
with_box_engine <- function(x) {
  job <- x[["work"]][["job"]]
  if (!identical(job$engine, "auto") || is.null(job$plan[["box"]])) return(x)
  x$work$job$engine <- "box"
  x$work$progress[c("state", "history", "records")] <- list(NULL, list(), NULL)
  x
}

#' A list with other names for some of its elements
#' @param x A named list.
#' @param new Character vector, named by the old names.
#' @noRd
renamed <- function(x, new) {
  known <- names(x) %in% names(new)
  names(x)[known] <- new[names(x)[known]]
  x
}

#' The method that gave an automatic estimate of format 2, in a list like that of `new_selection()`
#' @param old A list, the state of its engine.
#' @noRd
selection_from_format_2 <- function(old) {
  name <- names(old$entrants)[old$best]
  best <- old$entrants[[switch(name, cells = "boxes", waves = "line", name)]]
  proposal <- best$through
  if (!is.null(proposal$map)) {
    scale <- renamed(proposal[c("space", "axes", "anchor", "scales")], c(scales = "changes"))
    proposal <- list(scale = scale, map = renamed(proposal$map, c(guards = "defensive")))
    name <- "learn"
    state <- list(sampler = list(plan = list(proposal = proposal)))
  } else if (!is.null(best$state$stored)) {
    name <- c(line = "gauss_kronrod", boxes = "cubature", lines = "iterated", sparse = "sparse")[[best$plan$scheme]]
    state <- list(plan = c(best$plan, kind = name), stored = best$state$stored, count = best$state$count)
  } else {
    name <- "sample"
    state <- if (best$engine == "sample" && is.null(proposal)) list(plan = best$plan, sample = best$state)
  }
  list(best = name, candidates = stats::setNames(list(list(state = state)), name))
}

#' Convert an estimate from format 1 to format 2. Format 1 kept the integral and the plan in one list, `problem`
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

#' Convert a step from format 1 to format 2
#' @param step A list.
#' @noRd
step_from_format_1 <- function(step) {
  fields <- do.call(new_step, step[intersect(names(step), names(formals(new_step)))])
  c(fields, step[setdiff(names(step), c(names(fields), "count"))])
}

#' Convert an integrand from format 1 to format 2
#' @param integrand A list. Any other value, such as a numeric bound, is left as it is.
#' @noRd
integrand_from_format_1 <- function(integrand) {
  if (!is.list(integrand)) return(integrand)
  # Only a probe set `draws`, or found that a plain vector is needed.
  if (is.null(integrand$draws) && integrand$mode != "vector") integrand$trusted <- TRUE
  # `needs_rows` meant that one row had not given the block's values. If a bare point fails, the spot checks find out.
  integrand$alone <- if (is.null(integrand$columns) && is.null(integrand$needs_rows)) "row" else "point"
  if (is.null(integrand$trusted) && may_pool_points(integrand)) integrand$doubted <- TRUE
  integrand$needs_rows <- NULL
  integrand
}

#' The `work` of a simulation of format 1, in format 2
#' @inheritParams from_format_1
#' @noRd
runs_from_format_1 <- function(x) {
  made <- sum(lengths(x$outputs) > 0)
  state <- list(outputs = x$outputs, recent = list(), made = made, target = made, first = Find(length, x$outputs))
  list(
    job = list(engine = "runs", integral = NULL, plan = x$simulation), goal = x$goal,
    progress = list(state = state, history = list(), elapsed = x$elapsed)
  )
}

#' The `work` of a sampled estimate of format 1, in format 2
#' @inheritParams from_format_1
#' @noRd
sample_from_format_1 <- function(x) {
  problem <- x$problem
  old <- x$state
  domain <- domain_from_format_1(problem)
  integral <- list(
    callee = integrand_from_format_1(problem$callee), map = domain, unreached = isTRUE(problem$unreached)
  )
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

#' The domain of a problem of format 1
#' @param problem A list.
#' @noRd
domain_from_format_1 <- function(problem) {
  region <- problem$region
  if (is.list(region$lower)) region$lower <- lapply(region$lower, integrand_from_format_1)
  if (is.list(region$upper)) region$upper <- lapply(region$upper, integrand_from_format_1)
  if (!is.null(region)) region <- c(new_domain("region", region$d, new_layout(region$d), edge = 0), region)
  with_proposal(region %||% law_domain(problem$law), problem$proposal)
}
