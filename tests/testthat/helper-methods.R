# A whole method: the midpoint rule on a finite interval, with three times the panels in each request. It is a toy: it
# never checks its error at independent points, as a real method must.
midpoint_method <- function() {
  new_method(
    engine = "rule", describe = "midpoint rule",
    applies = function(problem) {
      space <- problem$space
      allows(problem, "rule") && space$d == 1 && is.finite(space$upper - space$lower)
    },
    start = function(problem) list(panels = 0, count = 0, estimate = NULL, before = NULL, magnitude = NULL),
    propose = function(state, problem) {
      space <- problem$space
      panels <- max(3 * state$panels, 9)
      width <- (space$upper - space$lower) / panels
      x <- matrix(space$lower + width * (seq_len(panels) - 0.5))
      new_request(x, space, weight = rep(width, panels), repair = list(axes = fitted_axes(problem)))
    },
    receive = function(state, request, values, problem) {
      list(
        panels = nrow(values), count = state$count + request$cost, estimate = colSums(values), before = state$estimate,
        magnitude = colSums(abs(values))
      )
    },
    report = function(state, problem) {
      if (is.null(state$before)) return(NULL)
      error <- unname(abs(state$estimate - state$before) + 1e-15 * state$magnitude)
      new_step(
        unname(state$estimate), state$count,
        error = error, names = names(state$estimate), magnitude = unname(state$magnitude)
      )
    },
    # The error of the rule falls as the square of its work.
    forecast = function(candidate, problem) {
      if (is.null(candidate$step)) 36 else extrapolated_cost(candidate$count, candidate$shortfall, rate = 2)
    },
    first_cost = function(problem) 9
  )
}
