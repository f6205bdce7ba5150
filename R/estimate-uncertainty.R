#' Quantiles and shortfalls of a model's outputs
#'
#' `mc_quantile()` estimates quantiles of \eqn{f(X)}, such as a project's P90 cost or a value at risk.
#' `mc_shortfall()` estimates the mean beyond the upper quantile, known as the expected shortfall. Write `f` so that a
#' loss is positive.
#'
#' The estimate is the quantile of all replicates pooled, since the mean of their own quantiles keeps the bias of a
#' small sample (Kaplan, Li, Nakayama and Tuffin 2019). It is the least value whose share reaches the probability, as
#' type 1 of [stats::quantile()], so that of a count is a count. The replicates give the error of its rank, and the
#' interval is read off the pooled values, so it need not be symmetric. Where the quantile is an atom, a shortfall
#' takes the part of that which lies beyond the probability.
#'
#' With neither `n` nor a tolerance, the aim is three significant digits. With fewer than 10 values beyond a quantile,
#' or 20 in a shortfall, a warning gives the `n` that is needed. Only the values near each quantile are kept, so memory
#' grows as the square root of `n`: a hundred million points take under 200 MB.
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

#' Run a model over the law of its inputs
#'
#' Gives every run, to summarise, plot or analyse as you would any data frame. `summary()` gives the means and quantiles
#' of the outputs, with intervals for their sampling error. It also takes any column of numbers that you have added.
#'
#' If a run fails, the error names its inputs, and has them as `inputs`. It has the runs that finished as `partial`, as
#' an interrupt does, and [mc_resume()] makes the rest. That also adds runs to a finished result.
#'
#' If `f` draws random numbers, which ones a run gets depends on whether `f` is vectorised. To compare two models on the
#' same noise, give both calls the same `seed` and `vectorised = FALSE`.
#'
#' @inheritSection mc_integrate The integrand
#' @section Replicates:
#' The runs come in independent replicates, usually 8 to 16, and intervals come from how those differ. So they are
#' narrower for even points, where a formula for random ones would not be. Replicates of `"lhs"` and `"descriptive"`
#' points are slices of one design (Qian 2012, "Sliced Latin hypercube designs"): together they are one Latin hypercube
#' or descriptive sample, which reaches as far into the tails as its size allows. Their intervals then err on the wide
#' side. Unscrambled points give none.
#'
#' In `mc_propagate()`, an `"optimised"` design is taken whole, as is an `"orthogonal"` one unless `n` is 8 to 16 times
#' one of its sizes. Intervals are then those of random points.
#'
#' @inheritParams mc_expect
#' @param n Whole number of runs. Powers of two suit Sobol' points.
#' @param object,x The result of `mc_propagate()`, with all its rows.
#' @param probs Numeric vector of probabilities; for `summary()`, above 0 and below 1.
#' @param type Whole number, as for [stats::quantile()]. Type 1 is that of `summary()`.
#' @param ... Further arguments of `f`; for `tidy()`, of `summary()`; and for `quantile()`, of [stats::quantile()].
#' @return A data frame of class `mc_propagation`, with a row for each run and a column for each input and output. One
#'   output with no name is `f`. Taking rows gives a plain data frame.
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

#' Which inputs drive a model's variance
#'
#' Sobol' indices share out the variance of each output among independent inputs.
#' * The *first-order* index of an input is the share that knowing it would remove, on average.
#' * Its *total* index adds all its interactions. It is the share that would be left if all the others were known, so an
#'   input whose total index is near 0 can be fixed.
#' * The index of a *pair* is the share of their interaction alone.
#'
#' A pilot of up to 4,096 runs fits a sparse polynomial, whose indices are known exactly. Further runs, in which each
#' input in turn is swapped between two points, estimate what the polynomial has missed, by the differences of Jansen
#' (1999) and of Saltelli and others (2010). So a smooth model gets very small errors. Where the polynomial does
#' not help, the classical estimators take its place. The intervals come from independent replicates, and do not rest
#' on the fit.
#'
#' With neither `n` nor a tolerance, the aim is 0.01 on every index. For `rel_tol`, an index counts as at
#' least 0.01. A base point costs 2 runs and one more for each input, or two more with `pairs`. `max_time` does not cut
#' the pilot short, so for a slow model give `n`, which counts the pilot too.
#'
#' Inputs with rare outcomes, such as the yes-or-no events of a risk register, can matter most when they happen
#' together. So the pilot has further runs in which each pair and larger set of them happens on purpose, and later runs
#' favour the sets that matter, with weights that undo this. It works only for events that are inputs, such as
#' `law("binom", 1, 0.02)`, and not for one that is written as `u < 0.02` inside `f`.
#'
#' An estimate can fall just below 0 by sampling error. It is left so, since cutting it would bias sums of indices.
#' An output that is constant, or varies only by rounding, has no indices: they are `NA`, with a warning. Dependent
#' inputs, as under a [copula()] or a conditional margin, are refused unless one group holds them.
#'
#' @inheritSection mc_integrate The integrand
#' @inheritParams mc_expect
#' @param groups A list of vectors of the names or positions of inputs, or `NULL`. Each vector counts as one input,
#'   under its name in the list. Inputs that are in none stay apart. A vector with a label for each input also works:
#'   inputs with the same label form a group.
#' @param pairs Logical: give the index of each pair too?
#' @param n Whole number of runs of the model in all, never exceeded, or `NULL` to aim at a tolerance.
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
