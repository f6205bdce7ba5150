# The engine "screen": the engine "propagate" at the points of Morris's trajectories. Its plan is one from `new_plan()`
# with the fields of `plan_screening()`.

screen_engine <- function() {
  utils::modifyList(propagate_engine(), list(
    prepare = function(job, goal) {
      runner <- new_runner(job$integral, job$plan, goal$n)
      runner$spec <- given_spec(job$plan$points)
      runner
    },
    check = function(job, goal, state) {
      if (!isTRUE(goal$n == nrow(job$plan$steps))) {
        fail("A screening cannot be extended.", i = "Start again with a larger {.arg n}.")
      }
    },
    conclude = conclude_screening, about = about_screening, warn = warn_of_screening,
    present = function(job, state, x) new_screening(x, job$plan$names)
  ))
}

#' Add what the engine "propagate" needs to a plan from `plan_screening()`
#' @param screening A list of at least its `steps`, `names` and `signed`.
#' @param seed A number.
#' @noRd
screening_plan <- function(screening, seed) {
  c(new_plan(new_sampler("random"), seed, NCOL(screening$points)), screening)
}

#' The step: the mean absolute effect of each group, ordered by output. It also has `mu`, `sigma` and the `outputs`
#' @inheritParams conclude_sample
#' @noRd
conclude_screening <- function(job, state, before) {
  if (state$made == 0) return(NULL)
  plan <- job$plan
  runs <- joined_runs(state)
  if (!any(succeeded(runs))) return(NULL)
  check_real(job$integral$integrand %||% list(label = "f"), "elementary effects")
  check_estimates(ncol(runs$values), length(plan$names), "effects", most_indices)
  effects <- elementary_effects(plan, runs$values[match(seq_len(nrow(plan$steps)), runs$runs), , drop = FALSE] + 0)
  df <- sum(plan$steps$group == 0) - 1
  # A group that has lost effects to failed runs gets the interval for as many as it has.
  widening <- stats::qt(0.975, pmax(effects$count - 1, 1)) / stats::qt(0.975, df)
  outputs <- output_names(colnames(runs$values), ncol(runs$values))
  new_step(
    c(effects$mu_star), state$made + 0, c(effects$std_error * widening) * if (state$made < state$target) NA else 1,
    df = df, names = trimws(paste(rep(outputs, each = length(plan$names)), plan$names)), limits = c(0, Inf),
    own = list(mu = c(effects$mu), sigma = c(effects$sigma), outputs = outputs %||% "f", count = effects$count)
  )
}

#' Describe a screening for its result, as a list from `new_about()`
#' @inheritParams current_plan
#' @noRd
about_screening <- function(job, state) {
  plan <- job$plan
  runs <- if (state$made > 0) joined_runs(state)
  fields <- failure_fields(
    count_reasons(runs$failure), state$made,
    steps_to_failure(plan, seq_len(state$target) %in% runs$runs[!succeeded(runs)])
  )
  detail <- sprintf(", %d trajectories", sum(plan$steps$group == 0))
  new_about("Morris's method", plan$seed, unit = "runs", detail = detail, fields = fields)
}

#' Warn of a model that draws random numbers, and of inputs that have lost all their effects to failed runs
#' @inheritParams warn_of_sample
#' @noRd
warn_of_screening <- function(job, state, step) {
  if (isTRUE(state$noisy) || isTRUE(job$integral$integrand$draws)) {
    caution(
      "{.arg f} draws random numbers, and their noise counts in the effect of every input.",
      i = "To keep it apart, make it an input.", class = "quasimc_noisy"
    )
  }
  lost <- job$plan$names[step$own$count == 0]
  if (length(lost) > 0) {
    caution(
      "Every change of {.val {lost}} began or ended at a failed run, so {?its effect is/their effects are} NA.",
      class = "quasimc_failed_runs"
    )
  }
}
