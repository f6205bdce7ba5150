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
  integral <- model_integral(f, args, law, plan, options$vectorised)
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

#' The integral of a model. Too many dimensions are refused before any run
#' @inheritParams estimate_pooled
#' @inheritParams with_replicates
#' @inheritParams new_integral
#' @noRd
model_integral <- function(f, args, law, plan, vectorised) {
  sampler_spec(plan$sampler, plan$inputs, 0)
  new_integral(f, args, law_domain(law_prepare(law)), vectorised)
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
#' If a run fails, the error names its inputs, and holds them in its field `inputs`. Its field `partial` holds the runs
#' that finished, as that of an interrupt does. [mc_resume()] then makes the rest.
#'
#' If `f` draws random numbers, which ones a run gets depends on whether `f` is vectorised. To compare two models on the
#' same random numbers, give both calls the same `seed`, and `vectorised = FALSE`.
#'
#' @inheritSection mc_integrate The integrand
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
mc_propagate <- function(f, law, ..., n = 1024, method = "sobol", vectorised = NA, parallel = FALSE, seed = NULL) {
  started <- now()
  law <- as_law(law)
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  goal <- budget_goal(check_whole(n, "n", 1, .Machine$integer.max), parallel = check_parallel(parallel))
  plan <- new_plan(sampler_for_law(as_sampler(method), law), resolve_seed(seed), law$inputs)
  if (is_randomised(plan$sampler)) plan <- with_replicates(plan, whole_split(plan, goal$n))
  drive(new_job("propagate", model_integral(f, args, law, plan, vectorised), plan), goal, started = started)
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

#' Find which inputs cause the variance of a model's output
#'
#' @description
#' `mc_sensitivity()` estimates Sobol' indices, which split the variance of each output among independent inputs.
#'
#' ```r
#' inputs <- law_joint(a = law("norm"), b = law("norm"))
#' mc_sensitivity(function(a, b) 2 * a + b, inputs) # a causes 80%, and b 20%
#' ```
#'
#' * The *first-order* index of an input is the share of the variance that you would remove, on average, by learning its
#'   value.
#' * Its *total* index also counts its interactions with other inputs. It is the share that would be left if you learnt
#'   all the others. So an input whose total index is near 0 can be fixed.
#' * The index of a *pair* is the share that comes from their interaction alone.
#'
#' See `vignette("uncertainty")` for worked examples.
#'
#' @details
#' If you give neither `n` nor a tolerance, the run aims at an error of 0.01 on every index. For `rel_tol`, an index
#' counts as at least 0.01. An estimate can fall just below 0 by sampling error. It is left so, since raising it would
#' bias any sum of indices.
#'
#' Dependent inputs, as under a [copula()] or a conditional law, are refused unless one of the `groups` holds them all.
#' An output that is constant, or varies only by rounding, has no indices. They are `NA`, with a warning.
#'
#' @inheritSection mc_integrate The integrand
#' @section Method and cost:
#' A first sample of up to 4,096 runs, called the pilot, fits a polynomial to the model. The indices of that polynomial
#' are known exactly. Further runs estimate what it has missed, so a smooth model gets very small errors. Where the
#' polynomial does not help, the classical estimators take its place. The intervals come from independent replicates,
#' and hold whether the fit is good or not.
#'
#' Those further runs start from two points, and exchange each input in turn between them (Jansen 1999; Saltelli and
#' others 2010). Each such set costs two runs, and one more for each input, or two more with `pairs`. `max_time` does
#' not cut the pilot short. So for a slow model, give `n`, which counts the pilot too.
#'
#' @section Inputs with rare outcomes:
#' Rare events, such as the yes-or-no risks of a project, can matter most when they happen together. So the pilot has
#' further runs in which each pair and larger set of them is made to happen. Later runs favour the sets that matter,
#' with weights that correct for this.
#'
#' This works only for an event that is an input, such as `law("binom", 1, 0.02)`. It does not work for one that is
#' written as `u < 0.02` inside `f`.
#'
#' @inheritParams mc_expect
#' @param groups A list of vectors of the names or positions of inputs, or `NULL`. Each vector counts as one input,
#'   under its name in the list. An input that is in no group keeps its own index. A vector with a label for each input
#'   also works: inputs with the same label form a group.
#' @param pairs Logical: give the index of each pair too?
#' @param n Whole number, the most runs of the model in all; or `NULL` to use a tolerance.
#' @param x The result of `mc_sensitivity()`.
#' @param row.names,optional Not used.
#' @return An [mc_estimate] of class `mc_sensitivity`, with `n_eval`, `converged`, and `indices`: a data frame of
#'   `output`, `input`, `index` (`"first"`, `"total"` or `"pair"`), `estimate`, `lower` and `upper`. A pair's `input` is
#'   as in `"a:b"`. `as.data.frame()` gives that table, and `tidy()` the same under the names that broom uses. For
#'   `plot()`, see [plots].
#' @references Jansen (1999). Analysis of variance designs for model output.
#'
#'   Saltelli, Annoni, Azzini, Campolongo, Ratto and Tarantola (2010). Variance based sensitivity analysis of model
#'   output.
#' @family uncertainty
#' @examples
#' ishigami <- function(a, b, c) sin(a) * (1 + c^4 / 10) + 7 * sin(b)^2
#' angles <- law("unif", min = c(a = -pi, b = -pi, c = -pi), max = pi)
#' fit <- mc_sensitivity(ishigami, angles, pairs = TRUE, seed = 1)
#' fit
#' plot(fit)
#'
#' mc_sensitivity(ishigami, angles, groups = list(both = c("a", "c")), seed = 1)
#'
#' # A fire is costly only if the sprinkler fails too, which happens in one run of 1,600
#' risks <- list(fire = law("binom", 1, 0.025), fault = law("binom", 1, 0.025), base = law("norm"))
#' mc_sensitivity(function(fire, fault, base) base + 100 * fire * fault, risks, seed = 1)
#' @export
mc_sensitivity <- function(f, law, ..., groups = NULL, pairs = FALSE, n = NULL, method = "sobol", abs_tol = NULL,
                           rel_tol = NULL, level = 0.95, max_n = 2^27, max_time = Inf, vectorised = NA,
                           parallel = FALSE, seed = NULL) {
  started <- now()
  law <- as_law(law)
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  if (all(lengths(list(n, abs_tol, rel_tol)) == 0)) abs_tol <- 0.01
  goal <- new_goal(mget(budget_options))
  law <- law_prepare(law)
  use_runtime()
  plan <- plan_indices(new_index_design(law, groups, pairs), law, as_sampler(method), resolve_seed(seed), goal)
  drive(new_job("indices", model_integral(f, args, law, plan, vectorised), plan), goal, started = started)
}
