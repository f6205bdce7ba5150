# A whole method: the midpoint rule on a finite interval, with three times the panels in each request.
midpoint_method <- function() {
  new_method(
    "rule", "midpoint rule",
    applies = function(problem) is_on_line(problem) && is.finite(problem$space$upper - problem$space$lower),
    start = function(problem) list(panels = 0, count = 0, estimate = NULL, before = NULL),
    propose = function(state, problem) {
      panels <- max(3 * state$panels, 9)
      width <- problem$space$upper - problem$space$lower
      x <- problem$space$lower + width * (seq_len(panels) - 0.5) / panels
      new_request(matrix(x), problem$space, weight = rep(width / panels, panels))
    },
    receive = function(state, request, values, problem) {
      count <- state$count + request$cost
      list(panels = nrow(values), count = count, estimate = colSums(values), before = state$estimate)
    },
    report = function(state, problem) {
      if (is.null(state$before)) return(NULL)
      error <- abs(state$estimate - state$before)
      new_step(unname(state$estimate), state$count, error = unname(error), names = names(state$estimate))
    },
    forecast = function(candidate, problem) 0
  )
}
