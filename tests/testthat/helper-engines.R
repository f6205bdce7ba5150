# A whole engine: the trapezoid rule on the line, with twice the panels at each stage.
toy_engine <- list(
  start = function(job, goal) list(panels = 0, sums = NULL),
  advance = function(job, state, goal) {
    panels <- max(2 * state$panels, 1)
    if (panels + 1 > (goal$n %||% goal$max_n)) return(NULL)
    u <- if (panels == 1) c(0, 1) else seq(1, panels, by = 2) / panels
    added <- colMeans(integral_evaluator(job$integral)(matrix(u)))
    list(panels = panels, before = state$sums, sums = if (panels == 1) added else (state$sums + added) / 2)
  },
  conclude = function(job, state, before) {
    if (state$panels < 2) return(NULL)
    sums <- unname(state$sums)
    new_step(sums, state$panels + 1, error = abs(sums - unname(state$before)), names = names(state$sums))
  }
)
register_engine("toy", toy_engine)

goal_of <- function(...) {
  new_goal(modifyList(list(level = 0.95, max_n = 2^27, max_time = Inf, parallel = FALSE), list(...)))
}

toy_integrate <- function(f, ...) drive(new_job("toy", cube_integral(f, list(), 1)), goal_of(...))
