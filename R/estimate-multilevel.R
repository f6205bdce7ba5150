#' Estimate a mean, and the bias of a time step or a mesh
#'
#' @description
#' `mc_multilevel()` estimates the mean of a model that has to be discretised, such as a differential equation that is
#' solved in time steps. It refines the model until the bias of the steps is small enough, and its error bar includes
#' what is left of that bias.
#'
#' ```r
#' euler <- function(w, times) {   # w has a row for each path, and a column for each time
#'   s <- 100
#'   dt <- diff(c(0, times))
#'   dw <- w - cbind(0, w[, -ncol(w), drop = FALSE])
#'   for (k in seq_along(times)) s <- s + s * (0.05 * dt[k] + 0.2 * dw[, k])
#'   exp(-0.05) * pmax(s - 100, 0)
#' }
#' mc_multilevel(euler, law_brownian(1), abs_tol = 0.01)   # level 0 is one step, to time 1
#' ```
#'
#' @details
#' Level 0 is the coarsest model, and each further level is twice as fine. The mean of the finest model is the mean at
#' level 0, plus the mean difference between each level and the one below. Both terms of a difference use the same
#' random inputs, so it is small, and a few points estimate it well. Most points can then go to the cheap levels.
#' `vignette("asian-option")` explains this with pictures.
#'
#' @section Writing the model:
#' * **With a Brownian motion**, give [law_brownian()] as `law`. Its times are those of level 0, and each level halves
#'   every step. `f` gets a matrix of paths, with a row for each path and a column for each time. If it has an argument
#'   `times`, it gets the times too. There is no column for time 0, unless the law has that time.
#' * **The columns change from level to level.** Write `w[, ncol(w)]` for the end of a path, and `w[, times == 0.5]` for
#'   another time of the law. The matrix may have a single column, so subset it with `drop = FALSE`.
#' * **With several inputs**, give a named list of laws or a [law_joint()]. It may hold several Brownian motions beside
#'   ordinary variables. Each goes to the argument of `f` that has its name. The motions are independent, so mix them in
#'   `f` to correlate them.
#' * **With no Brownian motion**, give `f` an argument `resolution`. It gets 0, 1, 2, and so on. Each must halve the
#'   step, so **take `2^resolution` times as many steps or cells** as at level 0. With `resolution + 1` steps, the bias
#'   falls very slowly, and is harder to estimate. Each resolution is taken to cost twice as much as the one before. A
#'   function of paths may have this argument too.
#'
#' `f` must return the same quantities at every level, and should draw no random numbers of its own. The coarsest model
#' need not be accurate, but it must be stable. If it is not, start from more `times` or a finer mesh.
#'
#' @section The error:
#' The error is the half-width of the confidence interval for the sampling error, plus the estimated bias. The bias is
#' the sum of the means of all the levels beyond the last. It is extrapolated from the last three means, at the rate at
#' which they fall, with a margin for their own errors. So it is meant as a bound, and is usually above the true bias.
#'
#' The levels show only what changes from one to the next. A feature that the first four levels all miss, such as a
#' short pulse between their times, can stay unnoticed.
#'
#' @section Warnings:
#' * If the means of the levels do not shrink, the scheme does not seem to converge. The bias is then infinite.
#' * If their variances do not shrink, the levels are not coupled: the fine and the coarse model do not follow the same
#'   random inputs. The estimate is still valid, but slow, and the run gives up after a million evaluations.
#' * If the bias at `max_level` is too large for the tolerance, the run stops. [mc_resume()] takes a larger `max_level`.
#' * If the coarse levels are unstable, the run also gives up after a million evaluations, and says so.
#'
#' A run also stops at 2^27 evaluations, unless [mc_resume()] is given a larger `max_n`.
#'
#' @param f A function that gives one or more numbers for each point: see "Writing the model".
#' @param law A [law], or a named list of laws.
#' @param abs_tol,rel_tol Numbers, the absolute and the relative error that are wanted, including the bias. The run
#'   stops when either is met. With neither, it aims for three significant digits.
#' @param max_level Whole number, at least 2: the finest level that may be used.
#' @param level Number between 0 and 1, the confidence level of the interval. It is not a level of refinement.
#' @param method String or [sampler()]: the kind of points, which must be randomised.
#' @inheritParams mc_expect
#' @return An [mc_estimate]. `std_error` is that of the sampling alone, and `n_eval` counts the fine and the coarse
#'   evaluations. It has these further fields:
#' * `bias` is the estimated size of the bias, and `error` is the half-width of the interval, which includes it.
#' * `levels` is a data frame with a row for each `level`, and with several outputs for each `output`. It has the number
#'   of points `n`, the `mean` and the `variance` of the differences, and the `cost` of one point. That is the number of
#'   time steps of its fine and its coarse path, or else the number of evaluations at resolution 0 that it is worth.
#'
#' `plot()` shows the means, the variances and the points by level.
#' @references
#' Giles, M. B. (2008). Multilevel Monte Carlo path simulation. *Operations Research*, 56, 607-617.
#'
#' Giles, M. B. and Waterhouse, B. J. (2009). Multilevel quasi-Monte Carlo path simulation. *Advanced Financial
#' Modelling*, 165-181.
#' @family estimators
#' @examples
#' # A decay at a random rate, by Euler's scheme. The exact mean is 1 - exp(-1) = 0.63212.
#' decay <- function(rate, resolution) {
#'   steps <- 2^resolution
#'   y <- 1
#'   for (k in seq_len(steps)) y <- y - rate * y / steps
#'   y
#' }
#' fit <- mc_multilevel(decay, law("unif"), abs_tol = 1e-3, seed = 1)
#' fit
#' fit$levels
#' plot(fit)
#'
#' # The highest point of a Brownian path with a random drift, and how often that is above 1.
#' highest <- function(w, drift, times) {
#'   top <- 0
#'   for (k in seq_along(times)) top <- pmax(top, w[, k] + drift * times[k])
#'   cbind(top = top, above = top > 1)
#' }
#' mc_multilevel(highest, list(w = law_brownian(1), drift = law("norm")), abs_tol = 0.05, seed = 1)
#' @export
mc_multilevel <- function(f, law, ..., abs_tol = NULL, rel_tol = NULL, max_level = 12, method = "sobol", level = 0.95,
                          max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL) {
  started <- now()
  check_given(f, "f")
  law <- as_law(law)
  goal <- new_goal(list(
    abs_tol = abs_tol, rel_tol = rel_tol, level = level, max_n = default_max_n, max_time = max_time, parallel = parallel
  ))
  domain <- levels_domain(prepared_within(law, max_time))
  f <- as_function(f, "f", domain$layout)
  for (name in setdiff(intersect(names(list(...)), c("n", "max_n", "eps")), names(formals_of(f)))) {
    fail(
      "{.fn mc_multilevel} has no argument {.arg {name}}, since it chooses its own points.",
      i = "Give {.arg abs_tol} or {.arg rel_tol}, and {.arg max_time} to limit the work."
    )
  }
  args <- integrand_arguments(f, list(...))
  plan <- list(max_level = check_max_level(max_level, domain), sampler = as_sampler(method), seed = resolve_seed(seed))
  integral <- levels_integral(f, args, domain, check_vectorised(vectorised), plan$max_level)
  drive(new_job("multilevel", integral, plan), goal, started = started)
}

#' Check `max_level`; gives it, or the last level whose paths fit in memory if that is lower
#' @param max_level The user's value, of any type.
#' @param domain A list from `levels_domain()`.
#' @noRd
check_max_level <- function(max_level, domain) {
  levels <- 2:check_whole(max_level, "max_level", 2, 40)
  max(levels[level_inputs(domain, levels) <= most_path_values], 2)
}
