#' Draw a sample from a law, a region or a posterior
#'
#' @description
#' `draw()` gives `n` values of a random variable or vector. They are independent by default. With another `method`,
#' such as `"sobol"`, they follow the law more closely than independent values do.
#'
#' ```r
#' draw(law("exp", rate = 2), 5)
#' draw(law("exp", rate = 2), 8, method = "sobol")
#' ```
#'
#' @details
#' `draw()` applies the law's quantile function to uniform points wherever it can. So the values are as well spread as
#' the points.
#'
#' With `"lhs"` or `"descriptive"` points, each variable has one value in each of `n` equally likely intervals. That is
#' lost if the variables are correlated by a [copula()] or [law_mvnorm()], and a warning says so. To keep it, draw
#' independent variables and use [impose_correlation()].
#'
#' If all the variables are discrete, the `"optimised"` points of [design_lhs()] repeat a combination of values only as
#' often as its probability calls for.
#'
#' @section Draws from a posterior:
#' `law` may be an estimate from [auto_expect()] with `log_weight`. The draws then follow the posterior: the prior times
#' the weight. It may also be one from [auto_integrate()] with `log_f = TRUE`, and they follow the integrand. That is
#' the way to a posterior under a flat prior. Their quantiles give credible intervals.
#'
#' The method is importance resampling. Points come from a proposal that is fitted to the density, until their effective
#' number is four times `n`. Then `n` of them are chosen in proportion to their weights, in random order. So the
#' function is evaluated again, typically 10 to 30 times for each draw, and a few draws may repeat. `method` does not
#' apply.
#'
#' A warning of class `quasimc_poor_weights` tells you if the effective sample size is under `n`, if the weights have a
#' heavy tail (a Pareto shape over 0.7), or if the points have not found the mass that the estimate found. It holds the
#' first two figures in its fields `ess` and `pareto_k`.
#'
#' The result always has named columns, so `posterior::as_draws()` accepts it.
#'
#' @inheritSection law Large samples
#' @param law A [law], such as `law("exp", rate = 2)`; a named list of laws; a quantile function, such as `qnorm`;
#'   one of the [regions]; or an estimate of a posterior.
#' @param n Whole number of values.
#' @param method The kind of points: a string such as `"random"`, `"sobol"` or `"lhs"`, a [sampler()], or a
#'   `function(n, d)`.
#' @inheritParams points_random
#' @param frame Logical: always give a data frame? Counts and values that were given as integers are then integers.
#' @return A vector for one variable, a matrix for several, and a data frame if one of several is text, a factor or
#'   logical. Take a variable from a matrix with `x[, "name"]`, or set `frame = TRUE`.
#' @family laws
#' @examples
#' draw(law("weibull", shape = 2), 5, seed = 1)
#'
#' # The mean from Sobol' points is much closer to the true mean, 1.
#' mean(draw(law("exp"), 1024, seed = 1))
#' mean(draw(law("exp"), 1024, "sobol", seed = 1))
#'
#' month <- list(claims = law("pois", 3), late = law_discrete(c(FALSE, TRUE)))
#' str(draw(month, 5, seed = 1, frame = TRUE))
#'
#' # A 95% credible interval for a chance of success, after 7 successes in 10 trials
#' fit <- auto_expect(identity, law("unif"), log_weight = function(p) dbinom(7, 10, p, log = TRUE))
#' quantile(draw(fit, 4000, seed = 1), c(0.025, 0.975))
#' @export
draw <- function(law, n, method = "random", seed = NULL, frame = FALSE) {
  check_given(law, "law")
  if (!inherits(law, "mc_estimate")) return(draw_from_law(law, n, method, seed, frame))
  fit <- as_estimate(law, "law")
  n <- check_whole(n, "n", 1)
  check_flag(frame, "frame")
  if (!identical(method, "random")) fail("{.arg method} does not apply to draws from an estimate.", i = "Leave it out.")
  use_runtime()
  columns <- lapply(as_columns(posterior_draws(fit, n, resolve_seed(seed))), unname)
  names(columns) <- draw_names(fit$work$job$integral)
  if (frame || !all(vapply(columns, is.numeric, NA))) new_frame(columns) else do.call(cbind, columns)
}
