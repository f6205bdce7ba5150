# An engine is one way of estimating. It knows nothing of time, progress, workers or printing: the driver
# asks it for one stage after another, over a plain state that can be stored.

#' The table of engines
#'
#' Each entry gives a list of functions. They take a `job` from `new_job()`, the engine's own `state`, a
#' `goal` from `new_goal()` and a `step` from `new_step()`. Three are needed:
#' * `start(job, goal)`: the state before any evaluation;
#' * `advance(job, state, goal)`: the state after one more stage, or `NULL` if the goal allows no more;
#' * `conclude(job, state, before)`: the step so far, or `NULL` if there is none yet; `before` is the step
#'   of the stage before, or `NULL`.
#'
#' To have long stages watched by the clock and shared among workers, `advance()` only opens a stage, and
#' these do its work:
#' * `left(job, state)`: the evaluations that the stage still needs;
#' * `pieces(job, state, size, most)`: a list of the next pieces of work, each a list with its `size` in
#'   evaluations: about `size` in all, and about `most` at most in each;
#' * `prepare(job, goal)`: the context that a process needs for any piece;
#' * `work(context, piece)`: its result, and `absorb(job, state, result)`: the state with that taken in;
#' * `batch(job)`: the evaluations that a worker gets at first, and `trial(job)`: values that it must reproduce;
#' * an engine whose pieces are requests of methods has no `prepare`, `work` or `trial`: the driver answers those itself;
#' * optionally `failed(result)`: does a result hold a failure, at which the other workers should stop?
#' * optionally `shrink(result)`: a result that is smaller to send, and `skip(job, state)`: the state as if
#'   its stage were done, where the next stage can be planned without the results.
#'
#' The rest is optional:
#' * `blank(job, state)`: if an error comes before any step, one with no estimate, so that the work can be resumed;
#' * `hurry(job, state)`: if the time runs out before any step, a state that gives one soon, or `NULL`;
#' * `check(job, goal, state)`: refuses a goal that it cannot serve; `state` is `NULL` for a new run;
#' * `resume(job, state, goal)`: a stored state, fitted to a new goal;
#' * `earlier(job, state, step)`: steps before `step`, for the trace of a run that has no others;
#' * `about(job, state)`: a list from `new_about()`;
#' * `present(job, state, x)`: what the user gets in the place of the `mc_estimate`;
#' * `warn(job, state, step)`: raises warnings of its own;
#' * `details(job, state, step, names)`: fields for `summary()`.
#' @noRd
engine_table <- function() {
  list(
    sample = sample_engine, grid = grid_engine, runs = runs_engine, auto = auto_engine, quantile = quantile_engine,
    propagate = propagate_engine, indices = indices_engine
  )
}

# The engines in use, each built when it is first needed.
engines <- new.env()

#' An engine's functions
#' @param name String.
#' @noRd
find_engine <- function(name) engines[[name]] %||% register_engine(name, engine_table()[[name]]())

#' Make an engine known under a name, in this session; gives it
#' @param name String.
#' @param engine A list of functions.
#' @noRd
register_engine <- function(name, engine) engines[[name]] <- engine

#' What an engine is to do: a plain list, which a result keeps and a worker gets
#' @param engine String, its name.
#' @param integral A list from `new_integral()`, or `NULL` for a simulation.
#' @param plan Whatever else the engine needs, and that no stage changes.
#' @noRd
new_job <- function(engine, integral, plan = NULL) list(engine = engine, integral = integral, plan = plan)
