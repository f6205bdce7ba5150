# The engine "learn": rounds that fit a map, and give no estimate. Its plan is a list from `new_learning_plan()`. The
# engine "auto" hands the frozen map to a sample.

learn_engine <- function() {
  list(
    start = function(job, goal) new_learning_state(job$plan), advance = advance_learning,
    conclude = function(job, state, before) NULL,
    left = function(job, state) if (is.null(state$points)) 0 else state$waiting - state$done,
    pieces = function(job, state, size, most) round_pieces(state$points["y"], state, size, 1),
    prepare = function(job, goal) job,
    work = function(job, piece) {
      check_by_block()
      list(
        first = piece$first, values = without_nan_warnings(round_values(job$integral, job$plan$view, piece$points$y))
      )
    },
    absorb = function(job, state, result) {
      state <- gather_values(state, result)
      if (state$done < state$waiting) state else digest_round(job$plan, state, bind_blocks(state$values))
    }
  )
}

#' Open the next round, after any climb
#' @param job A list from `new_job()`.
#' @param state A list from `new_learning_state()`.
#' @param goal A list from `new_goal()`.
#' @noRd
advance_learning <- function(job, state, goal) {
  integrand <- corrected(job$integral$integrand)
  watched <- goal$parallel || goal$max_time < Inf
  state$goal <- goal[c("abs_tol", "rel_tol")]
  state$limits <- list(
    budget = goal$max_n, searched = search_count(integrand), seconds = if (watched) 0 else Inf,
    rows = min(cheap_count(integrand) / 8, block_rows(job$plan$space$d))
  )
  use_runtime()
  if (!is.null(state$to_climb)) {
    check_by_block()
    return(climb_round(job$integral, job$plan, state))
  }
  # A sample must still have room.
  if (state$count == 0) state$waiting <- min(state$waiting, floor_power(max(goal$max_n / 4, 1)))
  if (state$waiting < 64 || state$count + state$waiting > 0.8 * goal$max_n) return(`[[<-`(state, "waiting", 0))
  `[<-`(state, c("points", "done", "values"), list(round_points(job$plan, state), 0, list()))
}
