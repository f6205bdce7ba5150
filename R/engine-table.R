# An engine is one way of estimating. It knows nothing of time, progress, workers or printing: the driver
# asks it for one stage after another, over a plain state that can be stored.

#' The table of engines
#'
#' Each entry gives a list of functions. They take a `job` from `new_job()`, the engine's own `state`, a
#' `goal` from `new_goal()` and a `step` from `new_step()`. Three functions are required:
#' * `start(job, goal)`: the state before any evaluation;
#' * `advance(job, state, goal)`: the state after one more stage, or `NULL` if the goal allows no more;
#' * `conclude(job, state, before)`: the step so far, or `NULL` if there is none yet; `before` is the step
#'   of the stage before, or `NULL`.
#'
#' An engine may divide its stages into pieces, so that the driver can stop at `max_time` and use workers. `advance()`
#' then only opens a stage, and these functions do the work:
#' * `left(job, state)`: the evaluations that the stage still needs;
#' * `pieces(job, state, size, most)`: a list of the next pieces of work, each a list with its `size` in
#'   evaluations: about `size` in all, and about `most` at most in each. If evaluations differ in their cost,
#'   all sizes may be in another unit, and each piece then has its `evaluations` too;
#' * `prepare(job, goal)`: the context that a process needs for any piece;
#' * `work(context, piece)`: the result of a piece, and `absorb(job, state, result)`: the state with that result added;
#' * `batch(job)`: the evaluations that a worker gets at first, and `trial(job)`: values that it must reproduce;
#' * if the pieces are requests of methods, leave out `prepare`, `work` and `trial`: the driver supplies its own;
#' * optionally `failed(result)`: does a result hold a failure, at which the other workers should stop?
#' * optionally `shrink(result)`: a result that is smaller to send, and `skip(job, state)`: the state as if
#'   its stage were done, where the next stage can be planned without the results.
#'
#' The rest is optional:
#' * `blank(job, state)`: a step with no estimate, so that work can be resumed after an error before the first step;
#' * `hurry(job, state)`: if the time runs out before any step, a state that gives one soon, or `NULL`;
#' * `check(job, goal, state)`: raises an error for a goal that the engine cannot serve; `state` is `NULL` in a new run;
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
    propagate = propagate_engine, indices = indices_engine, screen = screen_engine, box = box_engine,
    multilevel = multilevel_engine
  )
}

# The engines in use, each built when it is first needed.
engines <- new.env()

#' Look up an engine's functions by its name
#' @param name String.
#' @noRd
find_engine <- function(name) engines[[name]] %||% register_engine(name, engine_table()[[name]]())

#' Register an engine under a name until R exits; gives the engine
#' @param name String.
#' @param engine A list of functions.
#' @noRd
register_engine <- function(name, engine) engines[[name]] <- engine

#' Build a job, which says what an engine is to do. It is a plain list, since results store it and workers receive it
#' @param engine String, the engine's name.
#' @param integral A list from `new_integral()`, or `NULL` for a simulation.
#' @param plan A list of whatever else the engine needs and no stage changes; or `NULL`.
#' @noRd
new_job <- function(engine, integral, plan = NULL) list(engine = engine, integral = integral, plan = plan)
