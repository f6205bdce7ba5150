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
#' It also works on runs that you have already, as in `mc_sensitivity(runs)` or `mc_sensitivity(cost ~ ., past_runs)`.
#' See `vignette("uncertainty")` for worked examples.
#'
#' @details
#' If you give neither `n` nor a tolerance, the run aims at an error of 0.01 on every index. With over 1,024
#' indices, as for a time series, it stops after 16,384 to 32,768 runs in any case. For `rel_tol`, an index
#' counts as at least 0.01. An estimate can fall just below 0 by sampling error. It is left so, since raising it would
#' bias any sum of indices.
#'
#' Dependent inputs, as under a [copula()] or a conditional law, are refused unless one of the `groups` holds them all.
#' For those, see [mc_shapley()], or the indices from existing runs below.
#' An output that is constant, or varies only by rounding, has no indices. They are `NA`, with a warning.
#'
#' @section Indices from existing runs:
#' `f` may be the result of [mc_propagate()] or [mc_collect()]. It may also be a formula such as `cost ~ a + b`, with
#' any data frame as the second argument. The model is not run, the inputs may be dependent, and they may be numbers or
#' labels. There are two indices:
#'
#' * `"first"` is the first-order index. If the inputs are dependent, it counts what an input tells about the others
#'   too. It comes from straight lines that are fitted in bins of the input, with a correction for their noise.
#' * `"prcc"` is the partial rank correlation: the correlation between the ranks of the input and of the output, after
#'   the linear effect of the other inputs' ranks is removed from both. It lies between -1 and 1, and suits a model that
#'   only rises or only falls with each input. An input with more than two unordered labels has none.
#'
#' The intervals treat the rows as an independent sample, so for Sobol' points they are somewhat too wide. Of the other
#' arguments, only `level` and `on_error` apply.
#'
#' @inheritSection mc_propagate The model
#' @inheritSection mc_propagate Failed runs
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
#' @inheritParams mc_propagate
#' @param groups A list of vectors of the names or positions of inputs, or `NULL`. Each vector counts as one input,
#'   under its name in the list. An input that is in no group keeps its own index. A vector with a label for each input
#'   also works: inputs with the same label form a group.
#' @param pairs Logical: give the index of each pair too?
#' @param n Whole number, the most runs of the model in all; or `NULL` to use a tolerance.
#' @param x The result of `mc_sensitivity()`.
#' @param row.names,optional Not used.
#' @return An [mc_estimate] of class `mc_sensitivity`, with `n_eval`, `converged`, and `indices`: a data frame of
#'   `output`, `input`, `index` (`"first"`, `"total"`, `"pair"` or `"prcc"`), `estimate`, `lower` and `upper`. A pair's
#'   `input` is as in `"a:b"`. `as.data.frame()` gives that table, and `tidy()` the same under the names that broom
#'   uses. For `plot()`, see [plots].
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
#'
#' # From data: which measurements tell most about the ozone in New York?
#' mc_sensitivity(Ozone ~ Solar.R + Wind + Temp, na.omit(airquality))
#' @export
mc_sensitivity <- function(f, law, ..., groups = NULL, pairs = FALSE, n = NULL, method = "sobol", abs_tol = NULL,
                           rel_tol = NULL, level = 0.95, max_n = 2^27, max_time = Inf, vectorised = NA,
                           parallel = FALSE, seed = NULL, on_error = "stop") {
  started <- now()
  check_given(f, "f")
  record <- records_failures(on_error)
  if (is_given_data(f)) {
    data <- if (missing(law)) list(...)[["data"]] else law
    given <- names_or(as.list(match.call())[-1])
    for (name in setdiff(given, c("f", if (missing(law)) "data" else "law", "level", "on_error"))) {
      fail_unused(
        name, c("level", "on_error"), i = "Indices from existing runs take only {.arg level} and {.arg on_error}."
      )
    }
    return(indices_from_data(f, data, check_level(level), record))
  }
  law <- law_prepare(as_law(law))
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  use_runtime()
  groups <- input_groups(law, groups, needs_independence[["sobol"]])
  design <- new_index_design(groups, input_laws(law), pairs, new_risks(law))
  estimate_indices(f, args, law, design, mget(budget_options), record, started)
}

#' The shared implementation of `mc_sensitivity()` and `mc_shapley()`
#' @inheritParams estimate_pooled
#' @inheritParams plan_indices
#' @inheritParams evaluate_runs
#' @inheritParams drive
#' @noRd
estimate_indices <- function(f, args, law, design, options, record, started) {
  is_default <- all(lengths(options[c("n", "abs_tol", "rel_tol")]) == 0)
  if (is_default) options$abs_tol <- 0.01
  goal <- new_goal(options)
  goal$is_default <- is_default
  plan <- plan_indices(design, law, as_sampler(options$method), resolve_seed(options$seed), goal)
  plan$record <- record
  drive(new_job("indices", model_integral(f, args, law, plan, options$vectorised), plan), goal, started = started)
}

#' Share the variance of a model's output among dependent inputs
#'
#' @description
#' `mc_shapley()` estimates Shapley effects. Each is an input's share of the variance of an output. Unlike Sobol'
#' indices, the shares add up to 1 even if the inputs are correlated or interact.
#'
#' ```r
#' cor <- matrix(c(1, 0.8, 0, 0.8, 1, 0, 0, 0, 1), 3)
#' mc_shapley(function(a, b, c) a + b + c, law_mvnorm(c(a = 0, b = 0, c = 0), cor))
#' ```
#'
#' See `vignette("uncertainty")` for a worked example.
#'
#' @details
#' Suppose that you learn the inputs one after another. Each then removes a part of the variance that is left. The
#' Shapley effect of an input is its part, averaged over all the orders in which you could learn them (Owen 2014).
#'
#' For independent inputs, it lies between the first-order and the total index. For correlated ones, an input that the
#' model never reads can have a share, since it tells you about an input that the model does read.
#'
#' The inputs may be independent, come from [law_mvnorm()] or [law_brownian()], or be joined by a Gaussian [copula()].
#' Correlated margins must be continuous. Inputs with any other dependence must be together in one of the `groups`.
#'
#' If you give neither `n` nor a tolerance, the run aims at an error of 0.01 on every share.
#'
#' @section Method and cost:
#' Each set of runs follows one random order and its reverse, so it costs two runs for each input. As in
#' [mc_sensitivity()], a polynomial is first fitted to a pilot sample. Its Shapley effects are estimated from up to 32
#' times as many points, and the model's runs then only have to estimate the difference. The intervals come from
#' independent replicates, and hold whether the fit is good or not.
#'
#' @inheritSection mc_propagate The model
#' @inheritParams mc_sensitivity
#' @inheritParams mc_expect
#' @return An [mc_estimate] of class `mc_sensitivity`, as from [mc_sensitivity()], whose `index` is `"shapley"`.
#' @references Owen (2014). Sobol' indices and Shapley value.
#'
#'   Song, Nelson and Staum (2016). Shapley effects for global sensitivity analysis: theory and computation.
#' @family uncertainty
#' @examples
#' linked <- copula("gaussian", spearman = 0.7)
#' inputs <- law_joint(price = law("lnorm", 0, 0.3), demand = law("gamma", 20), copula = linked)
#' fit <- mc_shapley(function(price, demand) price * demand, inputs, seed = 1)
#' fit
#' plot(fit)
#' @export
mc_shapley <- function(f, law, ..., n = NULL, method = "sobol", abs_tol = NULL, rel_tol = NULL, level = 0.95,
                       max_n = 2^27, max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL, groups = NULL) {
  started <- now()
  law <- law_prepare(as_law(law))
  f <- as_model(f, law)
  args <- integrand_arguments(f, list(...))
  use_runtime()
  estimate_indices(f, args, law, new_shapley_design(law, groups), mget(budget_options), FALSE, started)
}
