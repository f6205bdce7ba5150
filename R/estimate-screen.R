#' Find the few inputs that matter, from few runs
#'
#' @description
#' `mc_screen()` ranks the inputs of a costly model by Morris's method, with about ten runs for each input. Use it to
#' find the inputs that you can fix, before you spend more runs on the others.
#'
#' ```r
#' inputs <- law("unif", min = c(a = 0, b = 0, c = 0, d = 0))
#' mc_screen(function(a, b, c, d) 5 * a + b * c, inputs)
#' ```
#'
#' See `vignette("uncertainty")` for a worked example.
#'
#' @details
#' A *trajectory* starts at a random point, and changes one input after another. The change of the output, divided by
#' the size of the step, is an *elementary effect* of that input. Each trajectory gives one for each input, and these
#' are their statistics:
#'
#' * `mu_star` is the mean of their absolute values. It ranks the inputs.
#' * `mu` is their mean. Its sign tells whether the output rises or falls with the input.
#' * `sigma` is their standard deviation. It is large if the effect is curved, or depends on other inputs.
#'
#' An input that acts only in a small part of the space can be missed. Its effects are then all 0, and so is the width
#' of its interval. More runs make that less likely.
#'
#' @section The steps:
#' A step moves an input by about half of its probability, and together the trajectories give each input evenly spaced
#' probabilities. So an input may be unbounded. A discrete input always moves to another value, however rare that is.
#' The best spread of 32 sets of trajectories is used.
#'
#' Steps are measured in a unit that makes the inputs comparable. For a uniform input it is the range, so the effect of
#' `5 * a` above is 5. That range is \eqn{\sqrt{12}}{sqrt(12)} standard deviations, which is the unit for other inputs.
#' A continuous one is first transformed to a normal variable. Its effect then has a `sigma` of 0 only if the model is
#' linear in that variable.
#'
#' A group of inputs, or an input with more than two labels, changes in no one direction. Its `mu` and `sigma` are `NA`.
#' Dependent inputs must be in one group.
#'
#' @inheritSection mc_propagate The model
#' @inheritSection mc_propagate Failed runs
#' @inheritParams mc_sensitivity
#' @inheritParams mc_expect
#' @param n Whole number, the most runs; or `NULL` for 10 times the number of inputs or groups. A trajectory takes one
#'   run more than there are of those.
#' @param x The result of `mc_screen()`.
#' @return An [mc_estimate] of class `mc_screen`, with `n_eval` and `effects`: a data frame of `output`, `input`,
#'   `mu_star`, the `lower` and `upper` ends of its 95% interval, `mu` and `sigma`. `as.data.frame()` gives that table,
#'   and `tidy()` the same under the names that broom uses. For `plot()`, see [plots].
#' @references Morris (1991). Factorial sampling plans for preliminary computational experiments.
#'
#'   Campolongo, Cariboni and Saltelli (2007). An effective screening design for sensitivity analysis of large models.
#' @family uncertainty
#' @examples
#' model <- function(x) 3 * x[, 2] + x[, 5]^2 + 2 * x[, 7] * x[, 11]
#' fit <- mc_screen(model, law("norm", numeric(12)), seed = 1)
#' fit
#' plot(fit)
#' @export
mc_screen <- function(f, law, ..., n = NULL, groups = NULL, on_error = "stop", vectorised = NA, parallel = FALSE,
                      seed = NULL) {
  started <- now()
  law <- as_law(law)
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  record <- records_failures(on_error)
  seed <- resolve_seed(seed)
  law <- law_prepare(law)
  plan <- screening_plan(with_spot_checks(function() plan_screening(law, groups, n, as_sampler("sobol"), seed)), seed)
  plan$record <- record
  goal <- budget_goal(nrow(plan$steps), parallel = check_parallel(parallel))
  drive(new_job("screen", model_integral(f, args, law, plan, vectorised), plan), goal, started = started)
}
