# The driver's shortcut for easy integrals. Over an interval, a small box or a region, one rule always runs first and
# alone, and most integrals need nothing else. So the loop starts in C++ (src/shortcut.cpp), with no probe and no
# selector.
#
# The shortcut keeps only the integrand's answers. If it stops early, the loop in R starts from the beginning and reuses
# those answers instead of evaluating again. `work_of()` rebuilds the state of a shortcut's result in the same way.

#' The arguments of a call of `auto_integrate()` over a Cartesian region
#' @param f A function, the integrand.
#' @param args A list, the values of `...`.
#' @param lower,upper,d The user's arguments, of any type, since they have not been checked.
#' @param options A list of the user's other arguments.
#' @noRd
new_plain_call <- function(f, args, lower, upper, d, options) {
  nested <- is_nested()
  seed <- resolve_seed(options$seed, !nested)
  options$seed <- NULL
  list(f = f, args = args, lower = lower, upper = upper, d = d, options = options, seed = seed, nested = nested)
}

#' Try the shortcut; gives an `mc_estimate`, or else a list of the answers that are known, which may be empty
#'
#' An error or a warning from the integrand ends the shortcut. The loop in R then repeats that round and handles it.
#' @param call A list from `new_plain_call()`.
#' @noRd
try_shortcut <- function(call) {
  limits <- shortcut_limits(call$options, call$nested)
  if (is.null(limits) || is.object(call$f)) return(NULL)
  known <- NULL
  frame <- environment()
  takes <- taken_arguments(call$f, call$args)
  if (is_shape(call$lower)) call$rule <- shortcut_rule(call$lower, takes) %||% return(NULL)
  found <- unless_raised(
    if (is_plain_code(call$f, call$args, takes, limits$trusted)) cpp_shortcut(call, takes, limits, spot_checks, frame),
    is_harmless = is_nan_warning
  )
  if (is.null(found)) known else found
}

#' A region's own rule, if that runs first and the function takes the coordinates by position; otherwise `NULL`
#' @param region A `quasimc_region`.
#' @param takes Character vector from `taken_arguments()`.
#' @noRd
shortcut_rule <- function(region, takes) {
  region <- unclass(region)
  is_polygon <- region$kind == "polygon"
  by_position <- if (length(takes) == 1) {
    is.null(region$names) || is_polygon && takes != "y"
  } else {
    length(takes) == region$variables && identical(takes, region$names %||% takes)
  }
  runs_first <- if (is_polygon) first_polygon_cost(region) <= tuning$cheap[["blocks"]] else has_symmetric_rules(region)
  if (by_position && runs_first) law_do(region, "rule")
}

#' Is a function's code safe for the shortcut?
#'
#' It must not reset R's generator. Unless it is trusted, it must not combine the points of a block, as `sum(x)` would.
#' @inheritParams new_integrand
#' @param takes Character vector from `taken_arguments()`.
#' @param trusted Logical: has the user said that it is vectorised?
#' @noRd
is_plain_code <- function(fun, args, takes, trusted) {
  if (!needs_reading(fun, args)) return(TRUE)
  integrand <- list(fun = fun, args = args, takes = takes)
  (trusted || !read_code(integrand)$doubted) && !may_reset(integrand)
}

# The limits of the latest call. In a loop of integrals the options stay the same, and checking them anew would take as
# long as the integral.
latest_limits <- new.env()

#' The shortcut's limits under the user's options, as a list; `NULL` if the shortcut does not apply
#'
#' `rules` has the method that runs first in each dimension, its `setting`, and the evaluations for which it runs
#' `alone`. `region_rules` has the same for regions.
#' @inheritParams new_plain_call
#' @param nested Logical: is the call inside another integrand?
#' @noRd
shortcut_limits <- function(options, nested) {
  key <- c(options, nested)
  if (identical(key, latest_limits$key)) return(latest_limits$limits)
  goal <- new_goal(options)
  vectorised <- check_vectorised(options$vectorised)
  suits <- identical(options$engine, "auto") && is.null(options$look_at) && !goal$parallel && !isFALSE(vectorised)
  plan <- new_auto_plan("auto", 0, nested)
  pilot <- find_method("ends")
  limits <- if (suits) {
    rule <- function(kind, alone, d) {
      problem <- new_problem(new_space(0, 1), "plain", selection_goal(goal, "plain", d), plan, list(mode = "matrix"))
      method <- find_method(kind)
      list(
        kind = kind, alone = alone, engine = method$engine, method = method$describe, setting = rule_setting(problem)
      )
    }
    first <- c("gauss_kronrod", "cubature", "cubature", "sparse")
    list(
      rules = Map(rule, first, c(tuning$line_alone, rep(head_start(goal), 3)), seq_along(first)),
      region_rules = Map(rule, c("symmetric", "polygon"), c(Inf, head_start(goal)), 2),
      pilot = list(engine = pilot$engine, method = pilot$describe, outcome = pilot$ending),
      round = tuning$shortcut_round, max_n = goal$max_n, seconds = min(goal$max_time, tuning$shortcut_seconds),
      width = tuning$wide_range, trusted = isTRUE(vectorised), level = goal$level,
      format = latest_format("mc_estimate")
    )
  }
  list2env(list(key = key, limits = limits), latest_limits)
  limits
}

#' Answer the run's request from the next known answer. If that is for other points, the known answers are dropped
#' @inheritParams finish_stage
#' @noRd
take_known_answer <- function(run) {
  answer <- run$known[[1]]
  request <- run$state$request
  fits <- identical(answer$x, request$x)
  run$known <- if (fits) run$known[-1]
  if (fits) take_result(run, list(first = 0, size = request$size, values = answer$values), request)
}
