#' Compute an integral, with the method chosen for you
#'
#' @description
#' `auto_integrate()` integrates a function of one or more variables, and says how large the error may be. It copes with
#' peaks, jumps, singularities and infinite ranges. Start here if you only want the answer.
#'
#' ```r
#' auto_integrate(function(x) exp(-x^2), -Inf, Inf)
#' auto_integrate(function(x, y) x * y, lower = c(0, 0), upper = c(1, 2))
#' ```
#'
#' Write the function and the bounds as for [mc_integrate()]. A triangle, a polygon, a ball or a sphere can take the
#' place of the bounds: see [regions]. The result has the fields `estimate` and `error`.
#'
#' You need not know the methods to use this function. The later sections name them, and `vignette("adaptive")`
#' explains them. There are two kinds: samples of points, and *quadrature rules*, which fit polynomials to `f` as
#' Simpson's rule does.
#'
#' @section The tolerance:
#' The tolerance is the error that you will accept. The run stops when `error` is at most
#' `max(abs_tol, rel_tol * abs(estimate))` for every output. If you give no tolerance, the run aims at three significant
#' digits. A quadrature rule then goes on to eight digits if that takes under 65,536 evaluations, or under 8,192 for a
#' function that takes one point at a time.
#'
#' If the answer comes from a sample, `error` is the half-width of its confidence interval. If it comes from a
#' quadrature rule, `error` is the rule's own estimate of its error. It is not a standard error, and the true error is
#' usually much smaller.
#'
#' Three cases are special:
#' * An integral that cancels to 0 stops when only rounding error is left, and says so.
#' * In several dimensions, `abs_tol` is reduced to at most a tenth of the integral of `abs(f)`. Otherwise a tiny
#'   estimate could pass, when it has only seen the edge of a large peak.
#' * If `max_time` runs out before any method has an estimate, the result is a guess from 64 points, with an infinite
#'   `error`. [mc_resume()] continues the work.
#'
#' @inheritSection mc_integrate The region
#' @section When it fails:
#' An integral that diverges gets a warning of class `quasimc_divergent`, and an infinite `error`. A tolerance that
#' cannot be reached gets a warning that gives the reason. It does no harm if `f` is `NaN` at an isolated point, or far
#' out where it is negligible. If it is `NaN` on a part of the region that matters, you get an error.
#'
#' No method can find a narrow peak that changes none of the values it looks at. That can happen if the peak sits on an
#' integrand that is well behaved elsewhere. In many dimensions, it can also happen to a second peak that is several
#' times narrower than the first. If you know of such a peak, give its place in `look_at`.
#'
#' @section The engines:
#' By default, the package predicts from each method's errors so far which one will finish first, and gives it the next
#' share of the evaluations. It counts evaluations and not seconds, so a seed fixes the result. It rejects an estimate
#' if another method has found clearly more of the integral. You can force one kind of method with `engine`:
#'
#' * `"rule"` is adaptive quadrature, which splits the region where the error is largest. In one dimension it uses the
#'   Gauss-Kronrod rule of 21 nodes. It locates jumps and poles, changes the variable at singular ends and long tails,
#'   and sums oscillating tails. In up to 4 dimensions it uses product rules in boxes, and in 2 it can follow a jump
#'   along a curve. From 5 to 15 it uses Genz and Malik's rule.
#' * `"sparse"` is a sparse grid, which refines the variables that matter most. It suits smooth integrands in about 4 to
#'   20 dimensions, and takes up to 100.
#' * `"sample"` is [mc_integrate()] or [mc_expect()] with Sobol' points. It is the only engine for a function that draws
#'   random numbers.
#' * `"learn"` is adaptive importance sampling. It fits a proposal density to the integrand in rounds of trial points.
#'   It then makes the estimate from fresh Sobol' points, so that it has no bias. One point in 32 ignores the fit, which
#'   keeps the weights bounded. The tolerance does not count as met if the weights have a heavy tail, or if their
#'   effective number is under 100.
#'
#' @section Reading the result:
#' The first line names the method that gave the answer. The field `path` lists all that were tried, and `n_eval` counts
#' all their evaluations. Both use a few short terms:
#'
#' | Term | Meaning |
#' |---|---|
#' | the mass | The part of the region that contributes most of the integral |
#' | a mode | A peak of the integrand |
#' | a map | A fitted proposal. It is a change of variables that moves uniform points to where they are needed |
#' | a map of each axis | A proposal with a density of its own for each variable |
#' | a Gaussian, bent or in a mixture | A normal proposal, one that follows a curved ridge, or a sum of several |
#' | a tilted Gaussian | A normal proposal that is shifted into a box, for [auto_probability()] |
#' | a symmetric rule | A quadrature rule for a whole simplex, ball or sphere: see [regions] |
#' | learning | The rounds of trial points that fit the proposal |
#'
#' @section How success is checked:
#' A quadrature rule fits polynomials to `f`. Before it reports success, they are compared with `f` at random points,
#' and refined where they differ.
#'
#' A method that adapts to the peak it has found could overlook everything else. So in several dimensions, each fit is
#' first checked with points from far wider densities. The check looks for a second peak, a second region, a wide base
#' under a spike, and the tips of a thin shape. Whatever it finds is added to the fit.
#'
#' On an infinite or very wide range, the search covers many scales, so `f` may be called at points such as `1e40`. An
#' error or a warning from `f` at such a point is ignored.
#'
#' @param f A function or a one-sided formula, as for [mc_integrate()].
#' @inheritParams mc_integrate
#' @param log_f Logical: does `f` return logarithms, with `-Inf` for 0? The estimate, its `error`, its interval and
#'   `abs_tol` then refer to the logarithm of the integral. `rel_tol` still refers to the integral itself.
#' @param look_at Numeric vector or matrix, or `NULL`: places that the method must look at, such as a narrow peak. In
#'   one dimension it is a vector of places. In more, it is one point, or a matrix with a row for each. Give them in the
#'   units of the bounds, or as values of the law.
#' @param engine String: `"auto"`, or `"rule"`, `"sparse"`, `"sample"` or `"learn"` to force one.
#' @param parallel Logical: share each round of points among the workers of the current `future::plan()`? The result
#'   is the same. A rule has many small rounds, so this pays only for a slow `f`.
#' @param seed Whole number that makes the result repeatable, or `NULL` to take one from R's generator.
#'   If this call is inside another integrand, `NULL`
#'   stands for a fixed seed, so that the outer integrand is smooth. The outer `error` does not include the inner one.
#' @return An [mc_estimate] that also has `error`, `engine` and `path`. [mc_resume()] continues it.
#' @references
#' Gonnet (2012), "A review of error estimation in adaptive quadrature". Genz and Malik (1980), "An adaptive algorithm
#' for numerical integration over an n-dimensional rectangular region". Gerstner and Griebel (2003),
#' "Dimension-adaptive tensor-product quadrature". Lepage (1978), "A new algorithm for adaptive multidimensional
#' integration".
#' @family estimators
#' @examples
#' auto_integrate(function(x) x^-0.9, 0, 1)
#' auto_integrate(function(x) dnorm(x, 500, 50), -Inf, Inf)
#'
#' # A jump along a curve, and what was tried on it
#' disc <- auto_integrate(function(x, y) 4 * (x^2 + y^2 <= 1), rel_tol = 1e-8)
#' summary(disc)
#'
#' # Eight dimensions, with the peak far from the origin
#' auto_integrate(function(x) exp(-rowSums((x - 30)^2)), -Inf, Inf, d = 8)
#'
#' # An integral of about 1e-870, by its logarithm
#' auto_integrate(function(x) -2000 - rowSums(x^2), -Inf, Inf, d = 3, log_f = TRUE)
#' @export
auto_integrate <- function(f, lower = 0, upper = 1, ..., d = NULL, coordinates = "cartesian", log_f = FALSE,
                           abs_tol = NULL, rel_tol = NULL, look_at = NULL, engine = "auto", level = 0.95,
                           max_n = 2^24, max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL) {
  f <- as_function(f, "f", if (is_shape(lower)) law_layout(lower))
  args <- integrand_arguments(f, list(...))
  if (identical(coordinates, "cartesian") && identical(log_f, FALSE)) {
    started <- now()
    # A mistake is refused here, since the shortcut does not look at `upper` or `d` for a region.
    if (is_shape(lower)) check_shape(lower, upper, d, coordinates)
    call <- new_plain_call(f, args, lower, upper, d, mget(auto_options))
    found <- try_shortcut(call)
    return(if (is.object(found)) found else integrate_plain_call(call, found, started))
  }
  region <- integration_domain(lower, upper, d, coordinates, f, args, vectorised)
  # The names of the bounds name the columns of draws from the integrand.
  region$variables <- if (!is_shape(lower)) names(lower) %||% names(upper)
  if (check_flag(log_f, "log_f") && is_fixed_region(region) && prod(sign(region$upper - region$lower)) < 0) {
    fail(
      "With {.arg log_f}, reversed bounds would make the integral negative.", i = "Put {.arg lower} below {.arg upper}."
    )
  }
  estimate_automatically(f, args, region, mget(auto_options), if (log_f) list(kind = "log"))
}

#' Compute an expected value, with the method chosen for you
#'
#' @description
#' `auto_expect()` computes \eqn{E[f(X)]} for a random variable or vector \eqn{X} with a given [law], which is the
#' package's word for a distribution. It uses the methods of [auto_integrate()].
#'
#' ```r
#' auto_expect(function(x) x^4, law("norm")) # 3
#' ```
#'
#' Write the function as for [mc_expect()]. With `log_weight`, the result is a posterior mean, and includes the marginal
#' likelihood.
#'
#' @details
#' Independent discrete variables are summed, and not sampled, if they have up to 2,048 combinations of values. If all
#' the variables are discrete, that limit is about a million. A quadrature rule follows a tail as far as the law's
#' quantile function goes, which for R's own families is to a probability of 1e-290.
#'
#' @inheritSection auto_integrate The tolerance
#' @inheritSection auto_integrate When it fails
#' @inheritSection auto_integrate The engines
#' @inheritParams auto_integrate
#' @inheritParams draw
#' @param ... Further arguments of `f`. If `log_weight` has an argument of that name, it gets the value, and `f` gets it
#'   only if it has such an argument too.
#' @param log_weight A function or formula like `f` that gives the logarithm of a weight \eqn{w}, such as a log
#'   likelihood; or `NULL`. The result is then \eqn{E f w / E w}{E[f w] / E[w]}, a posterior mean with `law` as the
#'   prior. The tolerance holds for each such ratio, and for \eqn{E w}{E[w]} as well.
#' @return An [mc_estimate] that also has `error`, `engine` and `path`. With `log_weight`, its `log_normaliser` is an
#'   `mc_estimate` of \eqn{\log E w}{log E[w]}, the log marginal likelihood, and [draw()] gives draws from the
#'   posterior.
#' @family estimators
#' @examples
#' auto_expect(function(x) pmax(x - 1, 0), law("lnorm", sdlog = 0.5))
#' auto_expect(function(x) x > 8, law("norm"))
#'
#' # The count is summed, and the rate integrated
#' auto_expect(function(n, rate) exp(-n * rate), law_joint(n = law("pois", 2), rate = law("exp")))
#'
#' # A posterior mean and variance, with the marginal likelihood
#' y <- qnorm(ppoints(200)) + 0.3
#' likelihood <- function(m) sum(dnorm(y, m, log = TRUE))
#' fit <- auto_expect(function(m) cbind(m1 = m, m2 = m^2), law("norm"), log_weight = likelihood)
#' delta_method(fit, function(m1, m2) c(mean = m1, variance = m2 - m1^2))
#' fit$log_normaliser
#' @export
auto_expect <- function(f, law, ..., log_weight = NULL, abs_tol = NULL, rel_tol = NULL, look_at = NULL,
                        engine = "auto", level = 0.95, max_n = 2^24, max_time = Inf, vectorised = NA,
                        parallel = FALSE, seed = NULL) {
  check_given(f, "f")
  law <- as_law(law)
  f <- as_function(f, "f", law_layout(law))
  if (!is.null(log_weight)) log_weight <- as_function(log_weight, "log_weight", law_layout(law))
  args <- list(...)
  # Each function gets the named arguments that it has.
  theirs <- names_or(args) %in% if (!is.null(log_weight)) names(formals_of(log_weight))
  own <- integrand_arguments(f, args[!theirs | names_or(args) %in% names(formals_of(f))])
  domain <- if (is_shape(law)) shape_domain(law, is_mean = TRUE) else prepared_domain(law, engine, max_time)
  if (is.null(log_weight)) return(estimate_automatically(f, own, domain, mget(auto_options)))
  use_runtime()
  weight <- integrand_on(domain, log_weight, args[theirs], "log_weight", check_vectorised(vectorised))
  posterior <- with_posterior_proposals(domain, list(kind = "posterior", weight = weight))
  estimate_automatically(f, own, posterior$domain, mget(auto_options), posterior$transform)
}

#' Compute a probability, however small
#'
#' @description
#' `auto_probability()` gives the probability that every output of `f` lies between `lower` and `upper`, both included.
#'
#' ```r
#' pair <- law_joint(x = law("norm"), y = law("exp"))
#' auto_probability(function(x, y) x + y, pair, lower = 20)
#' ```
#'
#' Let `f` return a number that shows how near the event is, such as the strength minus the load, and not `TRUE` or
#' `FALSE`. The method uses those numbers to find a rare event.
#'
#' @details
#' The main method is the cross-entropy method. Each round moves a proposal density to the points that came nearest to
#' the event, until it reaches the event. If there are several regions of failure, the proposal is a mixture. The
#' estimate then comes from fresh points of the last proposal. In one or two dimensions, a quadrature rule may do
#' better.
#'
#' A Gaussian law or a [law_mvt()] of up to 1,024 variables has a faster method, if `f` is `identity` or
#' `function(x) x`. It draws the variables one by one within their bounds, as described by Genz (1992) and Botev (2017).
#' It keeps its relative accuracy down to a probability of 1e-300.
#'
#' If no point falls in the event, you get a warning, the estimate is 0, and the interval ends at an upper bound. That
#' bound comes from ordinary points of the law, and is 1 if a quadrature rule or a sum did all the work. The search can
#' miss a region of failure if the values of `f` around it do not lead towards it.
#'
#' @inheritSection auto_integrate The tolerance
#' @inheritSection auto_integrate The engines
#' @inheritParams auto_integrate
#' @inheritParams draw
#' @param lower,upper Numeric vectors, one bound for all outputs or one for each; give at least one. If the bounds and
#'   the outputs have names, they are matched by name, and an output with no bound is free.
#' @inherit auto_integrate return
#' @references
#' Genz (1992), "Numerical computation of multivariate normal probabilities". Botev (2017), "The normal law under linear
#' restrictions: simulation and estimation via minimax tilting". Rubinstein (1997), "Optimization of computer simulation
#' models with rare events".
#' @family estimators
#' @examples
#' # The load exceeds the strength about once in 2.7 million
#' beam <- law_joint(strength = law("norm", 9), load = law("norm", 2))
#' auto_probability(function(strength, load) strength - load, beam, upper = 0, rel_tol = 0.01)
#'
#' # Ten normal variables with all correlations 1/2 are all positive once in 11
#' auto_probability(identity, law_mvnorm(0, (1 + diag(10)) / 2), lower = 0)
#' @export
auto_probability <- function(f, law, ..., lower = -Inf, upper = Inf, abs_tol = NULL, rel_tol = NULL, look_at = NULL,
                             engine = "auto", level = 0.95, max_n = 2^24, max_time = Inf, vectorised = NA,
                             parallel = FALSE, seed = NULL) {
  check_given(f, "f")
  law <- as_law(law)
  f <- as_function(f, "f", law_layout(law))
  args <- integrand_arguments(f, list(...))
  bound <- function(x, arg) stats::setNames(as.double(check_numbers(x, arg, finite = FALSE)), names(x))
  event <- list(kind = "event", lower = bound(lower, "lower"), upper = bound(upper, "upper"))
  if (missing(lower) && missing(upper)) {
    fail(
      "Give {.arg lower} or {.arg upper}, the bounds that {.arg f} is to lie within.",
      i = "If {.arg f} is {.code TRUE} on the event, use {.code lower = 1}.",
      i = "A rare event is found sooner if {.arg f} returns a number that shows how near the event is."
    )
  }
  options <- mget(auto_options)
  estimate_box(f, law, event, options) %||%
    estimate_automatically(f, args, prepared_domain(law, engine, max_time), options, event)
}

auto_options <- setdiff(names(formals(auto_expect)), c("f", "law", "...", "log_weight"))
