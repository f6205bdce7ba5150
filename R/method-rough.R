# The rough estimate that a run gives if its time runs out during a search. It takes a few points from the best density
# that is known by then. They cannot show how much the search would still have found, so the error is infinite.

#' Build the method that gives the rough estimate
#' @noRd
rough_method <- function() {
  new_method(
    "sample", "a few points, as the time ran out",
    hurries = TRUE, applies = function(problem) TRUE, start = function(problem) list(step = NULL, shift = NULL),
    propose = propose_rough, receive = receive_rough, report = function(state, problem) state$step,
    forecast = function(candidate, problem) 0, findings = function(state, problem) list(shift = state$shift)
  )
}

#' Propose the points of the rough estimate
#' @param state A list of the method's `step`, and the `shift` of the logarithms that the step refers to.
#' @inheritParams start_rule
#' @noRd
propose_rough <- function(state, problem) {
  if (!is.null(state$step)) return(NULL)
  scale <- problem_scale(problem)
  map <- problem$learnt %||% new_learnt(scale, problem$modes %||% list())
  points <- pilot_points(map, scale$space$d, tuning$rough_points, problem$seed, 2000)
  normal_request(scale, points$y, "logs", kept = points$log_density)
}

#' Compute the rough estimate from its values. Logarithms are shifted again, since the search may have found no shift
#' @inheritParams propose_rough
#' @inheritParams receive_ends
#' @noRd
receive_rough <- function(state, request, values, problem) {
  found <- split_logs(values)
  logs <- found$log - request$kept
  if (problem$kind == "event") found$factor <- matrix(rowSums(found$factor > 0) == 0)
  if (is_in_logs(problem)) {
    top <- finite_or_zero(apply(logs, 2, max, -Inf, na.rm = TRUE))
    logs <- logs - rep(top, each = nrow(logs))
    state$shift <- (problem$shift %||% 0) + if (problem$kind == "log") top else top[1]
  }
  estimate <- colMeans(finite_or_zero(found$factor * exp(logs[, seq_len(ncol(found$factor))])))
  state$step <- new_step(unname(estimate), nrow(values), error = Inf + 0 * unname(estimate), names = names(estimate))
  state
}
