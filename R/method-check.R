# The pilot that applies the check for missed mass (R/learn-check.R) to the axes or the modes that earlier pilots have
# fitted. The learning method applies the same check to each proposal that it fits.

#' Build the pilot that checks for missed mass
#' @noRd
check_method <- function() {
  new_method(
    "learn", "look for missed mass", pilot = TRUE, searches = TRUE, applies = check_applies, start = new_pilot_check,
    propose = function(state, problem) if (state$phase != "finished") check_request(state),
    receive = function(state, request, values, problem) {
      continue_check(state, request, if (!is.null(values)) log_heights(split_logs(values)))
    },
    findings = check_findings, ending = "checked the fit"
  )
}

#' Is there a fit to check, or a place that the user has pointed at? On the line, the rule's own nodes cover every scale
#' @inheritParams allows
#' @noRd
check_applies <- function(problem) {
  is_fitted <- if (is_in_logs(problem)) !is.null(problem$modes) else !is.null(problem$anchor)
  inputs <- problem$domain$inputs
  (is_fitted || !is.null(problem$look_at)) && inputs > 1 && inputs <= most_correlated && problem$kind != "event"
}

#' The first state of the pilot, a list from `new_check()`
#'
#' A rule or a sample on fitted axes reaches well beyond the Gaussian that they describe. So the fit that is checked
#' also has that Gaussian at twice and three times its width.
#' @inheritParams allows
#' @noRd
new_pilot_check <- function(problem) {
  scale <- problem_scale(problem)
  d <- scale$space$d
  modes <- problem$modes %||% list(list(share = 1, mean = numeric(d), root = c(diag(d))))
  widened <- function(k) lapply(modes, function(own) list(share = own$share / k, mean = own$mean, root = k * own$root))
  map <- new_learnt(scale, utils::head(concatenate(lapply(1:3, widened)), tuning$most_modes))
  hints <- normal_hints(scale, problem)
  aim <- new_check_aim(
    problem$cheap, max(1 / wanted_precision(NULL, problem$goal) / 4, tuning$least_missed), TRUE, problem$is_dear,
    starts = if (!is_in_logs(problem)) rbind(to_normal_scale(scale, rbind(problem$anchor, problem$peaks)), hints),
    hints = hints
  )
  new_check(scale, map, problem$modes, aim, problem$seed, 0, problem$budget)
}

#' The findings of the pilot. Missed mass becomes further modes, and places that the rules must look at
#' @param state A list from `new_check()`.
#' @inheritParams allows
#' @noRd
check_findings <- function(state, problem) {
  if (length(state$missed) == 0) return(list(is_checked = TRUE))
  scale <- state$scale
  known <- problem$modes %||% list(outline_of(state$map, scale$space$d))
  covered <- Filter(function(own) own$share > 1 / tuning$most_modes, setdiff(state$modes, state$missed))
  if (!is_in_logs(problem) && length(covered) > 0) known <- covered[1]
  modes <- c(with_total_share(known, 1), state$missed)
  list(
    modes = modes, places = from_normal_scale(scale, component_means(modes))$x, concentrated = TRUE, is_checked = TRUE
  )
}
