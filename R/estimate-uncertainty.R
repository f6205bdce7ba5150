#' Estimate quantiles and expected shortfalls of a model's output
#'
#' @description
#' `mc_quantile()` estimates quantiles of \eqn{f(X)}, such as the cost that a project stays under nine times in ten.
#' `mc_shortfall()` estimates the mean of the values above such a quantile, which is called the expected shortfall. For
#' that, write `f` so that a loss is positive.
#'
#' ```r
#' tasks <- law_joint(a = law("exp"), b = law("exp"))
#' mc_quantile(function(a, b) a + b, tasks, probs = 0.9)
#' ```
#'
#' See `vignette("uncertainty")` for worked examples.
#'
#' @details
#' If you give neither `n` nor a tolerance, the run aims at three significant digits. A quantile needs at least 10
#' values beyond it, and a shortfall needs 20. With fewer, a warning gives the `n` that is needed.
#'
#' The estimate is the smallest value that has at least the given share of the sample at or below it. This is type 1 of
#' [stats::quantile()], so the quantile of a count is a count. It comes from all the replicates together, since the mean
#' of their own quantiles would keep the bias of a small sample (Kaplan, Li, Nakayama and Tuffin 2019).
#'
#' The replicates show how uncertain the rank of that value is. The interval runs between the sample values at the two
#' ends of that range of ranks, so it need not be symmetric. If the quantile is a value with a probability of its own, a
#' shortfall counts only the part of that probability which lies beyond `probs`.
#'
#' Only the values near each quantile are kept, so memory grows as the square root of `n`. A hundred million points take
#' under 200 MB.
#'
#' @inheritSection mc_integrate The integrand
#' @inheritSection mc_propagate Replicates
#' @inheritParams mc_expect
#' @param probs Numeric vector of probabilities, above 0 and below 1.
#' @return An [mc_estimate] with an element for each probability of each output in turn.
#' @references Kaplan, Li, Nakayama and Tuffin (2019). Randomized quasi-Monte Carlo for quantile estimation.
#' @family uncertainty
#' @examples
#' plan <- law_joint(build = law_pert(8, 10, 20), test = law_triangular(2, 4, 9))
#' mc_quantile(function(build, test) build + test, plan, probs = c(0.5, 0.9), seed = 1)
#'
#' returns <- law_empirical(diff(log(EuStockMarkets)))
#' mc_shortfall(function(x) -1e6 * rowMeans(expm1(x)), returns, probs = 0.99, n = 2^14, seed = 1)
#' @export
mc_quantile <- function(f, law, ..., probs = c(0.05, 0.5, 0.95), n = NULL, method = "sobol", abs_tol = NULL,
                        rel_tol = NULL, level = 0.95, max_n = 2^27, max_time = Inf, vectorised = NA,
                        parallel = FALSE, seed = NULL) {
  law <- as_law(law)
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  estimate_pooled(f, args, law, mget(budget_options), check_probs(probs), FALSE)
}

#' @rdname mc_quantile
#' @export
mc_shortfall <- function(f, law, ..., probs = 0.95, n = NULL, method = "sobol", abs_tol = NULL, rel_tol = NULL,
                         level = 0.95, max_n = 2^27, max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL) {
  law <- as_law(law)
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  estimate_pooled(f, args, law, mget(budget_options), check_probs(probs), TRUE)
}

budget_options <- setdiff(names(formals(mc_quantile)), c("f", "law", "...", "probs"))

#' Check the argument `f`, a function of a law's variables
#' @param f The value given.
#' @param law A `quasimc_law`.
#' @noRd
as_model <- function(f, law) {
  check_given(f, "f")
  as_function(f, "f", law_layout(law))
}

#' The shared implementation of `mc_quantile()` and `mc_shortfall()`
#' @inheritParams estimate
#' @inheritParams as_model
#' @param probs Numeric vector.
#' @param shortfall Logical.
#' @noRd
estimate_pooled <- function(f, args, law, options, probs, shortfall) {
  started <- now()
  goal <- new_goal(options)
  plan <- new_plan(as_sampler(options$method), resolve_seed(options$seed), law$inputs)
  if (is_randomised(plan$sampler)) plan <- with_replicates(plan, best_split(plan, goal))
  integral <- new_integral(f, args, model_domain(law, plan), options$vectorised)
  drive(new_job("quantile", integral, c(plan, list(probs = probs, shortfall = shortfall))), goal, started = started)
}

#' Set a plan's number of replicates. Latin replicates become slices of one Latin hypercube
#' @param plan A list from `new_plan()`.
#' @param replicates A number.
#' @noRd
with_replicates <- function(plan, replicates) {
  plan[c("sampler", "replicates", "error_bar")] <- list(
    sliced_sampler(plan$sampler, replicates), replicates, replicates > 1
  )
  plan
}

#' The domain of a model. Too many dimensions are refused before any run
#' @inheritParams estimate_pooled
#' @inheritParams with_replicates
#' @noRd
model_domain <- function(law, plan) {
  sampler_spec(plan$sampler, plan$inputs, 0)
  law_domain(law_prepare(law))
}

#' The integral of a model, which may return a time series
#'
#' Where failures are recorded, the model may fail at every trial point. It is then run one point at a time.
#' @inheritParams model_domain
#' @inheritParams new_integral
#' @noRd
model_integral <- function(f, args, law, plan, vectorised) {
  domain <- model_domain(law, plan)
  domain$layout$is_model <- TRUE
  read_as <- function(vectorised) new_integral(f, args, domain, vectorised)
  if (!isTRUE(plan$record) || !is.na(check_vectorised(vectorised))) return(read_as(vectorised))
  tryCatch(read_as(NA), quasimc_error = function(error) read_as(FALSE))
}

#' Run a model on a sample of its uncertain inputs
#'
#' @description
#' `mc_propagate()` draws the inputs from their law, runs the model on each set of inputs, and returns all the runs as a
#' data frame. `summary()` gives the means and quantiles of the outputs, with intervals for their sampling error.
#'
#' ```r
#' tasks <- law_joint(a = law("exp"), b = law("exp"))
#' runs <- mc_propagate(function(a, b) a + b, tasks)
#' summary(runs)
#' ```
#'
#' See `vignette("uncertainty")` for worked examples.
#'
#' @details
#' You can add columns of numbers to the result, and `summary()` includes them. [mc_resume()] adds more runs.
#'
#' If a failed run stops the analysis, the error names its inputs, and holds them in its field `inputs`. Its field
#' `partial` holds the runs that finished, as that of an interrupt does. [mc_resume()] then makes the rest.
#'
#' If `f` draws random numbers, which ones a run gets depends on whether `f` is vectorised. To compare two models on the
#' same random numbers, give both calls the same `seed`, and `vectorised = FALSE`.
#'
#' @section The model:
#' The model is a function, which is called as an integrand is: see [mc_integrate()]. It may return one number, a named
#' vector or list of several, or a time series.
#'
#' A time series is a matrix or a data frame with a column `time`, as `deSolve::ode()` returns it, and with the same
#' times in every run. Each of its other values is an output. The column `I` at time 10 gives the output `I_t10`, and
#' `plot()` draws the series along their times.
#'
#' Finding out how to call the model takes about twenty extra runs. If runs are costly, set `vectorised = FALSE`. If the
#' model is not an R function, use [mc_design()].
#'
#' @section Failed runs:
#' A run fails if it raises an error, if an output is not finite, or if it returns fewer outputs than other runs do. By
#' default that stops the analysis. With `on_error = "record"` it goes on, and one warning reports the failures.
#'
#' The results then use the good runs, so they are *conditional on success*. If the model fails where its output would
#' be extreme, they understate the risk. So the report names the inputs that predict failure. It is in the field
#' `failures` of the result, or for a propagation in that attribute of its summary: a list of their `count`, their
#' `share`, and the data frames `reasons` and `predictors`.
#'
#' * In a propagation, a failed run has `NA` for its outputs, and its reason is in the column `failure`.
#' * A Sobol' index or an elementary effect compares several runs, and uses only the sets in which all have succeeded.
#'   If failure depends on several inputs together, the good runs have dependent inputs. Sobol' indices are then only a
#'   guide.
#'
#' @section Replicates:
#' The runs come in independent groups, called replicates. There are usually 8 to 16, and the intervals come from the
#' differences between them. So the intervals are narrower for well-spread points than a formula for random points would
#' make them. Unscrambled points give no intervals.
#'
#' The replicates of `"lhs"` and `"descriptive"` points are slices of one design (Qian 2012, "Sliced Latin hypercube
#' designs"). Together they form one Latin hypercube or descriptive sample, which reaches as far into the tails as its
#' size allows. Their intervals are then somewhat too wide.
#'
#' `mc_propagate()` does not split an `"optimised"` design. Nor does it split an `"orthogonal"` one, unless `n` is 8 to
#' 16 times one of its possible sizes. The intervals are then those that random points would have.
#'
#' @inheritParams mc_expect
#' @param n Whole number of runs. Powers of two suit Sobol' points.
#' @param on_error String: `"stop"` at the first run that fails, or `"record"` the failures and go on.
#' @param object,x The result of `mc_propagate()`, with all its rows.
#' @param probs Numeric vector of probabilities; for `summary()`, above 0 and below 1.
#' @param type Whole number, as for [stats::quantile()]. Type 1 is that of `summary()`.
#' @param ... Further arguments of `f`; for `tidy()`, of `summary()`; and for `quantile()`, of [stats::quantile()].
#' @return A data frame of class `mc_propagation`, with a row for each run and a column for each input and output. A
#'   single output with no name is called `f`. Taking rows gives a plain data frame.
#'
#'   `summary()` gives a data frame of `output`, `statistic`, `estimate`, `lower` and `upper`, and `tidy()` the same
#'   under the names that broom uses. `quantile()` gives the quantiles alone: a vector for one output, and otherwise a
#'   matrix with a column for each. For `plot()`, see [plots].
#' @family uncertainty
#' @examples
#' plan <- law_joint(
#'   build = law_pert(8, 10, 20), test = law_triangular(2, 4, 9),
#'   rate = law("norm", 5, 0.5)
#' )
#' project <- function(build, test, rate) list(weeks = build + test, cost = (build + test) * rate)
#' runs <- mc_propagate(project, plan, seed = 1)
#' summary(runs, probs = c(0.5, 0.9))
#' plot(runs)
#' plot(runs, type = "tornado")
#' @export
mc_propagate <- function(f, law, ..., n = 1024, method = "sobol", vectorised = NA, parallel = FALSE, seed = NULL,
                         on_error = "stop") {
  started <- now()
  law <- as_law(law)
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  goal <- budget_goal(check_whole(n, "n", 1, .Machine$integer.max), parallel = check_parallel(parallel))
  plan <- plan_propagation(law, as_sampler(method), resolve_seed(seed), goal)
  plan$record <- records_failures(on_error)
  drive(new_job("propagate", model_integral(f, args, law, plan, vectorised), plan), goal, started = started)
}

#' The plan of a propagation
#' @inheritParams plan_indices
#' @noRd
plan_propagation <- function(law, sampler, seed, goal) {
  plan <- new_plan(sampler_for_law(sampler, law), seed, law$inputs)
  if (is_randomised(sampler)) with_replicates(plan, whole_split(plan, goal$n)) else plan
}

#' The number of replicates for exactly `n` runs: a divisor of `n`, if possible one whose quotient suits the sampler
#' @inheritParams with_replicates
#' @param n A number.
#' @noRd
whole_split <- function(plan, n) {
  family <- sampler_family(plan$sampler)
  if (isTRUE(family$whole)) return(1)
  if (!is.null(family$sizes)) {
    counts <- (16:8)[(n / 16:8) %in% setdiff(family$sizes(plan$inputs), 1)]
    if (length(counts) == 0) check_sampler_size(plan$sampler, n, plan$inputs)
    return(c(counts, 1)[1])
  }
  # The slices of one Latin hypercube must be equal, however many that takes.
  counts <- c(16:8, if (is_latin(plan$sampler)) 17:4096)
  counts <- counts[n %% counts == 0]
  c(counts[suited_size(plan, n / counts) == n / counts], counts, min(n, 8))[1] + 0
}
