#' An integral, with an error bar
#'
#' Estimates the integral of `f` over a region, with a fixed number of evaluations or to a
#' tolerance. Memory does not grow with the number of points.
#'
#' @section The integrand:
#' Write `f` in any of these ways:
#' * `function(x, y, z)` gets a coordinate in each argument. If the law has names they go by name, and
#'   a margin of several variables goes whole to the argument of its name. Arguments given in `...`
#'   are not coordinates. Nor are those with a default, unless they are named after margins and no
#'   other reading makes sense.
#' * `function(x)` gets all the coordinates: as a matrix with a row for each point, as one point if
#'   it uses `x[1]` or the like, or as a data frame of the margins if it uses `x$a`, `with()` or
#'   `predict()`.
#' * A formula uses `.x`, or `.x` and `.y`, or the names of margins: `~ .x^2`.
#' * [integrand()] and [integrand_cpp()] run on threads, with no R in the loop.
#'
#' It returns a number for each point, or several outputs as a vector, a matrix or a list. Outputs
#' are matched by name. Logical values count as 0 and 1, complex values have an error for each part,
#' and time differences come in one unit. If `f` draws random numbers, they are independent of the
#' points, and fixed by `seed`, so `f` should not call `set.seed()` itself.
#'
#' The value of `f` at one point alone is its definition. It is called on blocks of points, which is
#' far faster, only as long as that gives the same values: single points are tried beside each block,
#' at random and at the extremes. If they differ, as with `max()` in place of `pmax()`, the run starts
#' again one point at a time, with a message. These trials do not count in `n`, and a given
#' `vectorised` skips them.
#'
#' @section The budget:
#' With `n`, `"random"` points form one sample, and the interval comes from the central limit
#' theorem. Other randomised samplers split `n` into 8 to 16 independent replicates, of a size that
#' suits them, and the interval is Student's; `n_eval` may then be a little below `n`. An
#' unscrambled sampler, or `replicates = 1`, uses exactly `n` points and has no error bar. So do
#' `"descriptive"` points in one dimension, or so few that a replicate would be a single point, since
#' all replicates would then be the same.
#'
#' With a tolerance, the sample doubles until the half-width of the interval is at most
#' `max(abs_tol, rel_tol * abs(estimate))` for every output. To guard against a lucky variance, half
#' of the half-width before the last doubling must pass too. With neither `n` nor a tolerance, the
#' aim is `rel_tol = 5e-4`, three significant digits; an integral that cannot be told from zero
#' stops at 0.001% of the integral of `abs(f)`, or at up to 0.2% if that takes a million evaluations.
#'
#' Even points can hide a jump or a long tail from all replicates alike. So the standard error is
#' never below what the largest jump and the tails among the values seen could cause.
#'
#' A warning, with `converged = FALSE`, tells of a goal that was not reached, of an integrand that
#' was zero at every point, and of one that a few extreme values dominate. No method can warn of a
#' narrow peak or a rare event that no point has hit, on top of an integrand that is well behaved
#' elsewhere. A run to a tolerance may stop at 1024 points, so give `n` if you expect one. If extreme
#' values keep the error from shrinking, the run gives up early, unless `max_n` is given.
#'
#' @section The region:
#' Bounds are recycled to `d`, may be infinite, and change the sign when reversed. In a list, a
#' bound may be a function of the earlier coordinates, written as an integrand is, which also gets
#' any of `...` that it names. With spherical
#' coordinates the bounds are on \eqn{(r, \phi_1, \ldots, \phi_{d-1})}{(r, angle 1, ..., angle d-1)},
#' where \eqn{x_1 = r \cos \phi_1}{x1 = r cos(angle 1)}, the last angle runs up to \eqn{2\pi}{2 pi}
#' and the others up to \eqn{\pi}{pi}; with cylindrical ones they are on \eqn{(r, \phi, z)}{(r, angle, z)}.
#' `f` still gets Cartesian points, and the Jacobian is included.
#'
#' @param f A function or a one-sided formula: see the section on the integrand.
#' @param lower,upper Numeric vectors of bounds, or lists of numbers and functions.
#' @param ... Further arguments of `f`.
#' @param d Whole number, the dimension, or `NULL` to take it from the bounds or from `f`.
#' @param coordinates String: `"cartesian"`, `"polar"`, `"cylindrical"` or `"spherical"`.
#' @param n Whole number of evaluations in the sample, never exceeded, or `NULL` to aim at a tolerance.
#' @param method A [sampler()], the name of one, or a `function(n, d)`.
#' @param abs_tol,rel_tol Numbers, or `NULL`: the half-width wanted, absolute and relative.
#' @param level Number between 0 and 1, the confidence level.
#' @param replicates Whole number of independent replicates, or `NULL` to let the budget decide.
#' @param antithetic Logical: pair each point \eqn{u} of the cube with \eqn{1 - u}? This helps when
#'   `f` is monotone.
#' @param control A [control_variate()], a list of them, or `NULL`.
#' @param proposal A [law] to sample instead, with weights, or `NULL`. See [variance-reduction].
#' @param strata The value of [stratify()], or `NULL`.
#' @param integrate_out Whole number or string: a coordinate to average out by quadrature, or
#'   `NULL`. See [variance-reduction].
#' @param max_n Whole number, the most evaluations on the way to a tolerance.
#' @param max_time Number of seconds after which to return what there is, with a warning.
#' @param vectorised Logical: does `f` take many points at once? `NA` finds out, and keeps checking.
#' @param parallel Logical: share the work among the workers of the current `future::plan()`? The
#'   result is the same.
#' @inheritParams points_random
#' @return An [mc_estimate]. An error or an interrupt on the way carries the work done so far, which
#'   [mc_resume()] continues.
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
  f <- as_function(f, "f")
  args <- integrand_arguments(f, list(...))
  region <- new_region(lower, upper, d, coordinates, f, args, vectorised)
  estimate(f, args, region, mget(estimator_options))
}

#' An expectation, with an error bar
#'
#' Estimates \eqn{E f(X)} for \eqn{X} of a given law, with a fixed number of evaluations or to a
#' tolerance. Memory does not grow with the number of points.
#'
#' @inheritSection mc_integrate The integrand
#' @inheritSection mc_integrate The budget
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
  families <- names(point_families())
  if (is_string(call[["method"]])) families <- union(intersect(call[["method"]], families), families)
  given <- intersect(names(args), c("scramble", "skip", "directions", "bases", "generator", "tent"))
  families <- union(if (is.null(call[["method"]])) "sobol", families)
  family <- Find(function(family) all(given %in% options_of(family)), families)
  if (length(given) == 0 || is.null(family)) return(invisible())
  meant <- deparse1(as.call(c(quote(sampler), family, as.list(call)[given])))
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
