#' Estimate an integral by Monte Carlo or quasi-Monte Carlo
#'
#' @description
#' `mc_integrate()` estimates the integral of `f` as an average over many points, and gives a standard error and a
#' confidence interval. You choose the points, and either their number or the error that you will accept.
#'
#' ```r
#' mc_integrate(exp, 0, 1, n = 1000, method = "random")
#' mc_integrate(function(x, y) x * y, abs_tol = 1e-4)
#' ```
#'
#' To have the method chosen for you, use [auto_integrate()]. `vignette("quasimc")` begins a course on these methods.
#'
#' @section The integrand:
#' The integrand is the function `f`. You can write it in any of these ways:
#' * `function(x, y, z)` gets one variable in each argument. If the variables have names, as in a [law_joint()], they
#'   are matched to the arguments by name.
#' * `function(x)` gets all the variables. For an integral, give their number as `d`. The package finds out which of
#'   three forms the function takes. With `rowSums(x^2)` or `x[, 1]`, it gets a matrix with a row for each point, which
#'   is fastest. With `sum(x^2)` or `x[1]`, it gets one point at a time. With `x$a`, `with()` or `predict()`, it gets a
#'   data frame.
#' * A formula uses `.x`, or `.x` and `.y`, or the names of the variables, as in `~ .x^2`.
#' * [integrand()] and [integrand_cpp()] give compiled functions, which run on several threads.
#'
#' It returns one number for each point. It may also return several outputs, as a vector, a matrix or a list, and these
#' are matched by name. `TRUE` and `FALSE` count as 1 and 0.
#'
#' For speed, quasimc passes your function many points at once, and spot-checks the results against one-point calls. If
#' they differ, as they can with `max()` in the place of `pmax()`, it calls your function with one point at a time. The
#' answer is the same, but it takes longer. The checks do not count in `n`. Setting `vectorised` skips them.
#'
#' Some rarer cases:
#' * An argument that you give in `...` is not a variable. An argument with a default keeps it. If that argument has the
#'   name of a variable, you get a warning, or it gets the variable if the function fails otherwise.
#' * A vector input of a [law_joint()], such as a Brownian path, goes whole to the argument that has its name.
#' * A complex output has an error for each part. Time differences are converted to one unit.
#' * If `f` draws random numbers, they are independent of the points, and `seed` fixes them. So `f` should not call
#'   `set.seed()`.
#'
#' @section The number of points:
#' With `n` and `method = "random"`, the interval comes from the central limit theorem. Other points are not
#' independent, so `n` is split into 8 to 16 independent copies, called replicates. The interval then comes from their
#' means, by Student's t. Each replicate has a size that suits the points, so `n_eval` can be
#' about a tenth below `n`. For Sobol' points, a power of two is used in full.
#'
#' With a tolerance, the sample doubles until the half-width of the interval is at most
#' `max(abs_tol, rel_tol * abs(estimate))` for every output. The previous interval must also be within twice the
#' tolerance, in case the last one is narrow by chance.
#'
#' With neither, the tolerance is `rel_tol = 5e-4`, which is three significant digits. An integral of 0 has no
#' such digits. So the run also stops once the error is 0.001% of the integral of `abs(f)`. After a million evaluations,
#' 0.2% is enough.
#'
#' There is no error bar with unscrambled points or `replicates = 1`, which use exactly `n` points. The same holds for
#' `"descriptive"` points in one dimension, or if a replicate would be a single point, since all replicates would then
#' be equal.
#'
#' @section Warnings:
#' You get a warning, and `converged` is `FALSE`, in three cases: the tolerance was not reached, the integrand was 0 at
#' every point, or a few extreme values dominate the sample. If extreme values keep the error from shrinking, the run
#' gives up early, unless you give `max_n`.
#'
#' No method can warn of a narrow peak or a rare event that no point has hit, if the integrand varies elsewhere. A run
#' to a tolerance may stop at 1024 points, so give `n` if you expect such a feature.
#'
#' If `f` has a jump or a long tail, all the replicates can make the same error, and so agree too well. The package
#' raises the standard error to allow for the jumps and tails that it has seen.
#'
#' @section The region:
#' `lower` and `upper` have one bound for each variable, or one for all. A bound may be infinite. Reversing two bounds
#' changes the sign of the integral. In [mc_integrate()] and [auto_integrate()], `lower` may instead be a simplex, a
#' polygon, a ball or a sphere from [regions].
#'
#' If the bounds are a list, a bound may be a function of the earlier variables. For example,
#' `upper = list(1, function(x) x)` is a triangle. Such a function is written as an integrand is, and also gets those
#' arguments in `...` that it names.
#'
#' With other `coordinates`, the bounds are on the radius and the angles. `f` still gets ordinary Cartesian points, and
#' the package multiplies by the Jacobian.
#' * Polar coordinates are \eqn{(r, \phi)}{(r, angle)}, and cylindrical ones are \eqn{(r, \phi, z)}{(r, angle, z)}.
#' * Spherical ones are \eqn{(r, \phi_1, \ldots, \phi_{d-1})}{(r, angle 1, ..., angle d-1)}, where
#'   \eqn{x_1 = r \cos \phi_1}{x1 = r cos(angle 1)}. The last angle runs up to \eqn{2\pi}{2 pi}, and the others up to
#'   \eqn{\pi}{pi}.
#'
#' @param f A function or a one-sided formula: see the section on the integrand.
#' @param lower,upper Numeric vectors of bounds, or lists of numbers and functions.
#' @param ... Further arguments of `f`.
#' @param d Whole number, the number of variables. With `NULL`, it is the number of bounds or of the arguments of `f`,
#'   so a `function(x)` with single bounds gets one variable.
#' @param coordinates String: `"cartesian"`, `"polar"`, `"cylindrical"` or `"spherical"`.
#' @param n Whole number, the most evaluations of `f` that the sample may have; or `NULL` to use a tolerance.
#' @param method The kind of points: a string such as `"random"`, `"sobol"` or `"lhs"`, a [sampler()], or a
#'   `function(n, d)`.
#' @param abs_tol,rel_tol Numbers, or `NULL`: the error that you will accept, in the units of the result or as a share
#'   of it. For a sample, the error is the half-width of the confidence interval.
#' @param level Number between 0 and 1, the confidence level.
#' @param replicates Whole number of independent replicates, or `NULL` to choose it from the number of points.
#' @param antithetic Logical: pair each point \eqn{u} of the cube with \eqn{1 - u}? This helps when `f` only rises or
#'   only falls.
#' @param control A [control_variate()], a list of them, or `NULL`.
#' @param proposal A [law] to draw the points from, for importance sampling; or `NULL`. See [variance-reduction].
#' @param strata The value of [stratify()], or `NULL`.
#' @param integrate_out Whole number or string: a coordinate to average out by quadrature, or
#'   `NULL`. See [variance-reduction].
#' @param max_n Whole number, the most evaluations that a run to a tolerance may take.
#' @param max_time Number of seconds after which the run stops, and returns its estimate so far with a warning.
#' @param vectorised Logical: does `f` take many points at once? `NA` finds out, and keeps checking.
#' @param parallel Logical: share the work among the workers of the current `future::plan()`? The
#'   result is the same.
#' @inheritParams points_random
#' @return An [mc_estimate]. Its main fields are `estimate`, `std_error`, the confidence interval `conf_int`, the number
#'   of evaluations `n_eval`, and `converged`, which says whether the tolerance was met. If the run fails or is
#'   interrupted, [mc_resume()] can continue it.
#' @family estimators
#' @examples
#' mc_integrate(function(x, y) 4 * (x^2 + y^2 <= 1), abs_tol = 1e-3, seed = 1)
#'
#' # Ten dimensions, and two outputs from the same points
#' mc_integrate(function(x) cbind(sum = rowSums(x), norm = sqrt(rowSums(x^2))), d = 10, n = 4096)
#'
#' # The whole line, a triangle and a ball
#' mc_integrate(function(x) exp(-x^2), -Inf, Inf)
#' mc_integrate(function(x, y) x + y, upper = list(1, function(x) x))
#' mc_integrate(function(x) 1, 0, c(1, pi, 2 * pi), coordinates = "spherical", n = 2048)
#' @export
mc_integrate <- function(f, lower = 0, upper = 1, ..., d = NULL, coordinates = "cartesian",
                         n = NULL, method = "sobol", abs_tol = NULL, rel_tol = NULL, level = 0.95,
                         replicates = NULL, antithetic = FALSE, control = NULL, proposal = NULL,
                         strata = NULL, integrate_out = NULL, max_n = 2^27, max_time = Inf,
                         vectorised = NA, parallel = FALSE, seed = NULL) {
  f <- as_function(f, "f", if (is_shape(lower)) law_layout(lower))
  args <- integrand_arguments(f, list(...))
  region <- integration_domain(lower, upper, d, coordinates, f, args, vectorised)
  estimate(f, args, check_measure(region), mget(estimator_options))
}

#' Estimate an expected value by Monte Carlo or quasi-Monte Carlo
#'
#' @description
#' `mc_expect()` estimates \eqn{E[f(X)]} for a random variable or vector \eqn{X} with a given [law], which is the
#' package's word for a distribution. It gives a standard error and a confidence interval.
#'
#' ```r
#' mc_expect(function(x) x^2, law("norm"), n = 1000, method = "random")
#' mc_expect(function(x) x > 3, law("exp"), abs_tol = 0.001) # a probability
#' ```
#'
#' To have the method chosen for you, use [auto_expect()].
#'
#' @inheritSection mc_integrate The integrand
#' @inheritSection mc_integrate The number of points
#' @inheritSection mc_integrate Warnings
#' @inheritParams mc_integrate
#' @inheritParams draw
#' @inherit mc_integrate return
#' @family estimators
#' @examples
#' mc_expect(function(x) pmax(x - 1, 0), law("lnorm", sdlog = 0.5), seed = 1)
#'
#' pair <- law_joint(x = law("exp"), y = law("norm"))
#' mc_expect(function(x, y) x > y, pair, n = 10000, method = "random", seed = 1)
#'
#' # The same as a formula, and as a function of a data frame with a list of outputs
#' mc_expect(~ x > y, pair, seed = 1)
#' outputs <- function(p) list(above = p$x > p$y, excess = pmax(p$x - p$y, 0))
#' mc_expect(outputs, pair, n = 4096, seed = 1)
#'
#' # A rare event, by importance sampling
#' mc_expect(function(x) x > 5, law("norm"), proposal = law("norm", mean = 5), seed = 1)
#' @export
mc_expect <- function(f, law, ..., n = NULL, method = "sobol", abs_tol = NULL, rel_tol = NULL,
                      level = 0.95, replicates = NULL, antithetic = FALSE, control = NULL,
                      proposal = NULL, strata = NULL, integrate_out = NULL, max_n = 2^27,
                      max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL) {
  check_given(f, "f")
  law <- as_law(law)
  f <- as_function(f, "f", law_layout(law))
  args <- integrand_arguments(f, list(...))
  if (is.null(proposal)) law <- prepared_within(law, max_time)
  estimate(f, args, law_domain(law), mget(estimator_options))
}

estimator_options <- setdiff(names(formals(mc_expect)), c("f", "law", "..."))

#' Estimate an integral by sampling: the work shared by `mc_integrate()` and `mc_expect()`
#' @param f The integrand.
#' @param args A list, the values of `...`.
#' @param domain A list from `new_domain()`.
#' @param options A list of the user's other arguments.
#' @noRd
estimate <- function(f, args, domain, options) {
  started <- now()
  goal <- new_goal(options)
  sampler <- as_sampler(options$method)
  options$seed <- resolve_seed(options$seed)
  sampled <- with_proposal(domain, options$proposal)
  # Too many dimensions are refused before any call of `f`. No sampler has a lower limit than this.
  if (sampled$inputs > 256) sampler_spec(sampler, sampled$inputs, 0)
  integral <- new_integral(f, args, sampled, options$vectorised)
  job <- new_job("sample", integral, plan_sample(integral, sampler, options, goal))
  if (!is_empty(domain)) return(drive(job, goal, started = started))
  check_goal(job$plan, goal)
  about <- new_about(format(sampler), options$seed)
  new_estimate(list(empty_step(integral)), goal$level, if (is.null(goal$n)) TRUE else NA, about, 0, integral$integrand)
}

#' The step for a region with equal bounds, where the integral is 0
#' @param integral A list from `new_integral()`.
#' @noRd
empty_step <- function(integral) {
  values <- attempt(with_stream(evaluate(integral$integrand, trial_points(target_of(integral$domain)), NA), 0))
  zero <- numeric(ncol(values) %||% (1 + !is.null(integral$integrand$complex)))
  new_step(zero, 0, zero, names = colnames(values))
}

#' Check that the arguments meant for `f` reach it from the estimator that calls this; gives `args`
#' @param f A function.
#' @param args A list, the values of `...`.
#' @noRd
integrand_arguments <- function(f, args) {
  frame <- sys.parent()
  typed <- sys.call(frame)
  # Most calls pass nothing on, and share no name with the integrand.
  theirs <- names(formals(f))
  forwarded <- any(all.names(typed, FALSE) == "...")
  takes_point <- length(theirs) > 0 || is.primitive(f)
  if (length(args) == 0 && takes_point && !forwarded && all(is.na(match(names(typed), theirs)))) return(args)
  # Matching against no formals keeps the names as typed, and expands any dots of the caller's own.
  call <- match.call(function(...) NULL, typed, envir = parent.frame(2))
  ours <- names(formals(sys.function(frame)))
  if (length(args) > 0 && !"..." %in% theirs) check_no_sampler_options(args[!names_or(args) %in% theirs], call, ours)
  check_arguments_reach(f, args, names(call), ours)
  shared <- ours[ours %in% names(call) & ours %in% names(formals(f))[-1]]
  if (length(shared) > 0) warn_of_shared_arguments(f, mget(shared, sys.frame(frame)))
  args
}

#' Refuse options of the points, such as `scramble`, that were given to an estimator in place of its sampler
#' @param args A list, the values of `...` that the user's function does not take.
#' @param call The user's call.
#' @param ours Character vector, the arguments of the function that the user called.
#' @noRd
check_no_sampler_options <- function(args, call, ours) {
  options_of <- function(family) names(formals(named_family(family)$options))
  given <- intersect(names(args), c("scramble", "skip", "directions", "bases", "generator", "tent"))
  if (length(given) == 0) return(invisible())
  # The advice names the user's own kind of points if that has these options, and otherwise the first that has.
  chosen <- if (is_string(call[["method"]])) call[["method"]]
  families <- intersect(c(chosen, "sobol", names(point_families())), names(point_families()))
  family <- Find(function(family) all(given %in% options_of(family)), families)
  if (is.null(family)) return(invisible())
  meant <- deparse1(as.call(c(quote(sampler), family, as.list(call)[given]))) # nolint: object_usage_linter.
  fail(
    "{.arg {given}} {?is an option/are options} of the points, and not of this function.",
    i = if ("method" %in% ours) "Write {.code method = {meant}}.",
    i = if ("methods" %in% ours) "Put {.code {meant}} in the list of {.arg methods}.",
    i = if (!any(c("method", "methods") %in% ours)) "To choose the points, call {.fn mc_integrate} or {.fn mc_expect}.",
    i = if ("method" %in% ours && isFALSE(args[["scramble"]]) && is.null(call[["n"]])) {
      "Unscrambled points give no error bar, so give their number too, as in {.code n = 1024}."
    }
  )
}
