#' Simulate a model whose inputs are long sequences
#'
#' @description
#' `mc_simulate()` is for a model such as a queue, in which one run uses many values of each input. It makes independent
#' runs, and gives the mean of each output with an interval. The inputs are descriptive samples by default.
#'
#' ```r
#' mc_simulate(function(step) max(cumsum(step)), list(step = law("norm")), n = 100)
#' ```
#'
#' To see what descriptive sampling gains, run it again with `method = "random"`, and compare the two with
#' [efficiency()]. See `vignette("descriptive-sampling")`.
#'
#' @details
#' In each run, every input gets its own `n` values, in its own random order. That holds for every `method`. The
#' neighbours in a low-discrepancy sequence are far from independent, so its natural order would not do.
#'
#' The values depend only on the seed, the run, and the input's name and law. So two variants of a model get the same
#' inputs from the same seed, and the difference between their `runs` is precise. This is the method of common random
#' numbers.
#'
#' @section What the interval covers:
#' With `"descriptive"` and `"refined"` inputs, the interval covers the random order of the values, but not the bias of
#' midpoints. `"lhs"` removes that bias.
#'
#' Every method but `"random"` also makes the values within a run slightly dependent, since a long service leaves fewer
#' long ones for later. That shifts an output which depends on several values at once, by an amount that shrinks as
#' `1/n`. For the mean wait of 500 customers in a queue that is busy half of the time, descriptive inputs give 0.487,
#' and the truth is 0.497.
#'
#' @inheritSection points_lhs Bias
#' @param model A function with an argument for each input, which gets a vector of `n` values. It
#'   returns numbers, with names if there are several.
#' @param inputs A named list of [law]s, or a [law_joint()], which gives the same result as the list of its margins.
#'   Dependent variables are drawn and shuffled together, so that their `i`th values belong to each other.
#' @param n Whole number of values of each input in one run.
#' @param runs Whole number of independent runs.
#' @inheritParams mc_integrate
#' @return An [mc_estimate] that also holds `runs`, a data frame with a row for each run and a
#'   column for each output.
#' @family simulation
#' @examples
#' queue <- function(gap, service) {
#'   walk <- cumsum(c(0, service[-length(service)] - gap[-1]))
#'   wait <- walk - cummin(walk)
#'   c(wait = mean(wait), delayed = mean(wait > 0))
#' }
#' inputs <- list(gap = law("exp", rate = 1), service = law("exp", rate = 2))
#' mc_simulate(queue, inputs, n = 500, runs = 100, seed = 1)
#' mc_simulate(queue, inputs, n = 500, runs = 100, method = "random", seed = 1)
#' @export
mc_simulate <- function(model, inputs, n, runs = 30, method = "descriptive", level = 0.95,
                        parallel = FALSE, seed = NULL) {
  simulation <- c(new_simulation(model, inputs, n, seed), list(sampler = as_sampler(method)))
  goal <- budget_goal(check_whole(runs, "runs", 1, 2^24), check_level(level), check_parallel(parallel))
  drive(new_job("runs", NULL, simulation), goal)
}
