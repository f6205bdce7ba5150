#' An integral, by a method chosen for it
#'
#' Integrates `f` over a region with no choice of method to make. Adaptive rules take on peaks, jumps, singular ends
#' and infinite ranges, scrambled points take over where a rule stalls, a map is learnt where the mass is concentrated,
#' and a claim of success is tested before it is made.
#' The integrand and the region are read as by [mc_integrate()].
#'
#' @section The tolerance:
#' The run stops when `error` is at most `max(abs_tol, rel_tol * abs(estimate))` for every output. With no tolerance
#' the aim is three significant digits, and a rule goes on to eight while that takes under 65,536 evaluations (8,192
#' for a function that takes one point at a time). An integral that cancels to 0 ends at rounding level, and says so.
#'
#' In several dimensions, `abs_tol` counts for at most a tenth of the integral of `abs(f)`. A tiny estimate that has no
#' correct digit may be only the flank of a peak that has not been found yet.
#'
#' If `max_time` runs out before any method has an estimate, as it can during a search for the mass, the result is a
#' guess from 64 points with an infinite `error`. [mc_resume()] goes on with the search.
#'
#' A rule's `error` is its own estimate, which is usually far too large and is never a standard error. A sample's is the
#' half-width of its interval at `level`.
#'
#' @section The engines:
#' * `"rule"` subdivides where the error is. On the line it uses the Gauss-Kronrod rule of 21 nodes, locates jumps and
#'   poles, follows singular ends and slow tails in the logarithm of the distance, and sums oscillating tails under
#'   smooth windows. In up to 4 dimensions it raises the order of a product rule where `f` is smooth and halves boxes
#'   where it is not; in 2 it follows a jump along a curve line by line. From 5 to 15 it uses Genz and Malik's rule.
#' * `"sparse"` is a dimension-adaptive sparse grid, for smooth integrands in about 4 to 20 dimensions, and up to 100.
#' * `"sample"` is [mc_integrate()] or [mc_expect()] with Sobol' points. It alone serves a function that draws random
#'   numbers.
#' * `"learn"` fits a density to the integrand in rounds of trial points, freezes it, and sends fresh scrambled points
#'   through it, so the estimate is unbiased and its interval is that of the replicates. It tries a smooth map of each
#'   axis, a correlated Gaussian, one bent along a curved ridge, and mixtures of those, after a search for any narrow
#'   peaks. One point in 32 ignores what was learnt, which bounds the weights. A tolerance is not met on weights that
#'   have a heavy tail, or an effective number under 100.
#' * `"auto"` forecasts from each method's errors so far which one should finish first, and gives it the next slice of
#'   the budget. Counts of evaluations decide, never the clock. An estimate is refused if another method has seen
#'   clearly more mass. The result's `path` shows what was tried, and `n_eval` counts it all.
#'
#' @section How a claim is tested:
#' Before a rule claims success, its fitted polynomials are compared with `f` at random points, and refined where they
#' differ.
#'
#' A method that fits itself to the mass that it has found would never notice the rest. So in several dimensions each
#' such fit is checked first, with points from far wider densities. The check looks for a second mode, a second region,
#' a wide part under a spike, and the tips of a thin shape. Whatever it finds is added to the fit.
#'
#' On an infinite or very wide range the mass is sought over many scales, so `f` may be called at points such as
#' `1e40`. An error or a warning of `f` at such a point is ignored.
#'
#' @section When it fails:
#' A divergent integral gets a warning of class `quasimc_divergent`, and an infinite `error`. A tolerance that is out of
#' reach gets a warning that says what was found. `NaN` at an isolated point, or far out where `f` has died away, does
#' no harm; on a stretch that matters it is an error.
#'
#' No method can find a narrow peak that leaves no trace at any point, on top of an integrand that is well behaved
#' elsewhere. In many dimensions the same holds for a mode that is several times narrower than another. If you know of
#' such a peak, give its place in `look_at`.
#'
#' @inheritSection mc_integrate The region
#' @param f A function or a one-sided formula, as for [mc_integrate()].
#' @inheritParams mc_integrate
#' @param log_f Logical: does `f` return logarithms, with `-Inf` for 0? The estimate, its `error` and its interval are
#'   then those of the logarithm of the integral, and so is `abs_tol`; `rel_tol` still refers to the integral itself.
#' @param look_at Numeric vector or matrix, or `NULL`: places where something happens, such as a peak. On the line it
#'   is a vector of places, and otherwise one point or a matrix with a row for each, in the coordinates of the bounds or
#'   the values of the law.
#' @param engine String: `"auto"`, or `"rule"`, `"sparse"`, `"sample"` or `"learn"` to force one.
#' @param parallel Logical: share each round of points among the workers of the current `future::plan()`? The result
#'   is the same. A rule has many small rounds, so this pays only for a slow `f`.
#' @param seed Whole number, or `NULL` to take one from R's generator. Inside another integrand `NULL` stands for a
#'   fixed seed, so that the outer integrand is smooth; the outer `error` leaves out the inner one.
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
#' # Eight dimensions, with the mass far from the origin
#' auto_integrate(function(x) exp(-rowSums((x - 30)^2)), -Inf, Inf, d = 8)
#'
#' # An integral of about 1e-870, by its logarithm
#' auto_integrate(function(x) -2000 - rowSums(x^2), -Inf, Inf, d = 3, log_f = TRUE)
#' @export
auto_integrate <- function(f, lower = 0, upper = 1, ..., d = NULL, coordinates = "cartesian", log_f = FALSE,
                           abs_tol = NULL, rel_tol = NULL, look_at = NULL, engine = "auto", level = 0.95,
                           max_n = 2^24, max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL) {
  f <- as_function(f, "f")
  args <- integrand_arguments(f, list(...))
  if (identical(coordinates, "cartesian") && identical(log_f, FALSE)) {
    started <- now()
    call <- new_plain_call(f, args, lower, upper, d, mget(auto_options))
    found <- try_shortcut(call)
    return(if (is.object(found)) found else integrate_plain_call(call, found, started))
  }
  region <- new_region(lower, upper, d, coordinates, f, args, vectorised)
  if (check_flag(log_f, "log_f") && is_fixed_region(region) && prod(sign(region$upper - region$lower)) < 0) {
    fail(
      "With {.arg log_f}, reversed bounds would make the integral negative.", i = "Put {.arg lower} below {.arg upper}."
    )
  }
  estimate_automatically(f, args, region, mget(auto_options), if (log_f) list(kind = "log"))
}

#' An expectation, by a method chosen for it
#'
#' Computes \eqn{E f(X)} for \eqn{X} of a given law, as [auto_integrate()] does an integral. The function and the law
#' are read as by [mc_expect()].
#'
#' A rule follows a tail as far as the law's quantiles go, which for R's own families is a probability of 1e-290.
#' Independent discrete margins are summed, not sampled, if they have up to 2,048 combinations of values, or about a
#' million when there is no other margin.
#'
#' @inheritSection auto_integrate The tolerance
#' @inheritSection auto_integrate The engines
#' @inheritSection auto_integrate When it fails
#' @inheritParams auto_integrate
#' @inheritParams draw
#' @param ... Further arguments of `f`. Those that `log_weight` names go to it, and to `f` only if that names them too.
#' @param log_weight A function or formula like `f` that gives the logarithm of a weight \eqn{w}, such as a log
#'   likelihood; or `NULL`. The result is then \eqn{E f w / E w}{E[f w] / E[w]}, a posterior mean with `law` as the
#'   prior. The tolerance holds for each such ratio, and for \eqn{E w}{E[w]} as well.
#' @return An [mc_estimate] that also has `error`, `engine` and `path`. With `log_weight`, its `log_normaliser` is an
#'   `mc_estimate` of \eqn{\log E w}{log E[w]}, the log marginal likelihood.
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
  domain <- prepared_domain(law, engine, max_time)
  if (is.null(log_weight)) return(estimate_automatically(f, own, domain, mget(auto_options)))
  use_runtime()
  weight <- integrand_on(domain, log_weight, args[theirs], "log_weight", check_vectorised(vectorised))
  posterior <- with_posterior_proposals(domain, list(kind = "posterior", weight = weight))
  estimate_automatically(f, own, posterior$domain, mget(auto_options), posterior$transform)
}

#' A probability, however small
#'
#' The probability that every output of `f` lies between `lower` and `upper`, both included. Since it sees the values of
#' `f`, and not just hit or miss, it can steer towards a rare event.
#'
#' Rounds of points move through nested levels of `f` until they reach the event (the cross-entropy method), with a
#' mixture for several regions of failure. The last map is frozen and sampled afresh. So write `f` as a margin of safety
#' that shrinks towards the event, and not as `TRUE` or `FALSE`. In one or two dimensions a rule may do better.
#'
#' If no point hits the event, the estimate is 0, the interval ends at an upper bound, and there is a warning. The bound
#' comes from plain points of the law, and is 1 if a rule or a sum has done all the work. A region of failure that lies
#' behind a wall of safe values, where no level leads, can be missed.
#'
#' If `f` is `identity` or `function(x) x`, and the law is Gaussian in up to 1,024 dimensions, the variables are drawn
#' one by one within their bounds, in Genz's order and with Botev's tilt. That keeps its relative accuracy down to
#' 1e-300.
#'
#' @inheritSection auto_integrate The tolerance
#' @inheritSection auto_integrate The engines
#' @inheritParams auto_integrate
#' @inheritParams draw
#' @param lower,upper Numeric vectors, one bound for all outputs or one for each; give at least one. If the bounds and
#'   the outputs have names they go by name, and an output that is not named is unbounded.
#' @inherit auto_integrate return
#' @references
#' Genz (1992), "Numerical computation of multivariate normal probabilities". Botev (2017), "The normal law under linear
#' restrictions: simulation and estimation via minimax tilting". Rubinstein (1997), "Optimization of computer simulation
#' models with rare events".
#' @family estimators
#' @examples
#' # The load passes the strength about once in 2.7 million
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
  estimate_automatically(f, args, prepared_domain(law, engine, max_time), mget(auto_options), event)
}

auto_options <- setdiff(names(formals(auto_expect)), c("f", "law", "...", "log_weight"))
