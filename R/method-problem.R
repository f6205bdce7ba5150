# A problem holds what the methods know about an integral. Methods share their findings only through it, so no method
# needs to know the name of another.

#' Build a problem
#'
#' The arguments say what is to be integrated. Methods add these fields by their `findings`:
#' * `shift`: the number subtracted from the logarithm of each output, to bring its integral near 1;
#' * `modes`: a list of Gaussian components in the normal scale, and `too_many_modes`: may some have been left out?
#' * `places`: a matrix of the modes, or of points where the event happens, in the normal scale's space;
#' * `axes`: axes that are centred and scaled to fit the mass, and `flat_axes`: the same with singular ends flattened;
#' * `anchor`: a point that has mass, and `peaks`: a matrix of the peaks, if there are several;
#' * `past_quantiles`: the mass beyond a law's last quantiles, from `mass_past_quantiles()`;
#' * `is_checked`: have those axes or modes had the check for missed mass, or has learning found nothing to fit?
#' * `has_margin`: do the values of an event's function show how far a point is from the event?
#' * `is_symmetric_done`: have the symmetric rules of a region finished?
#' * `partition`: the boxes of a cubature rule, from `new_partition()`;
#' * `sampled`: the size of the plain sample, or `Inf` if it has a heavy tail or an output that never varied;
#' * `learnt`: the best proposal that has been learnt, from `new_learnt()`, and `concentrated`: is the mass so
#'   concentrated that a sample without a proposal would miss it and still report a small error?
#'
#' The engine adds these before it calls a method:
#' * `domain`: a list from `new_domain()`, and `budget`: the evaluations that the method may still use;
#' * `has_estimate`: has any method an estimate yet? `diverges`: has any seen the integral diverge?
#' * `precision`: the integral's magnitude over the tolerance, as far as that is known;
#' * `heavy_count`: the size of the largest sample whose tail is still heavy;
#' * `hurried`: has the time run out before any estimate?
#' @param space A list from `new_space()`, or `NULL` if only plain points may be used.
#' @param kind String: `"plain"`, or the kind of the integrand's transform: `"log"`, `"posterior"` or `"event"`.
#' @param goal A list from `new_goal()`.
#' @param plan A list from `new_auto_plan()`, whose fields the problem gets.
#' @param integrand A list from `new_integrand()`. The problem records whether it is `complex`, `draws` random numbers,
#'   or takes one point at a time (`is_dear`). That sets how many evaluations count as `cheap`, and how many a `search`
#'   for nonzero values may take at once.
#' @noRd
new_problem <- function(space, kind, goal, plan, integrand) {
  is_dear <- is_pointwise(integrand$transform$weight %||% integrand)
  cheap <- tuning$cheap[[1 + is_dear]]
  list(
    space = space, kind = kind, goal = goal, engine = plan$engine, seed = plan$seed, look_at = plan$look_at,
    complex = !is.null(integrand$complex), draws = integrand$draws, is_dear = is_dear, cheap = cheap,
    search = if (plan$nested) tuning$nested_search else tuning$search_factor * cheap,
    budget = goal$max_n, has_estimate = FALSE, diverges = FALSE, precision = NULL, heavy_count = 0, hurried = FALSE,
    domain = NULL, shift = NULL, modes = NULL, too_many_modes = FALSE, places = NULL, axes = NULL, anchor = NULL,
    peaks = NULL, flat_axes = NULL, partition = NULL, sampled = 0, learnt = NULL, concentrated = FALSE,
    is_checked = FALSE, has_margin = FALSE, past_quantiles = NULL, is_symmetric_done = FALSE
  )
}

#' May this engine be used? It may if the user chose it or left the choice open
#' @param problem A list from `new_problem()`.
#' @param engine String.
#' @noRd
allows <- function(problem, engine) problem$engine == "auto" || problem$engine == engine

#' Is the problem one-dimensional, with quadrature rules allowed?
#' @inheritParams allows
#' @noRd
is_on_line <- function(problem) allows(problem, "rule") && problem$space$d == 1

#' Does the integrand come as logarithms, so that plain points would probably miss its mass?
#' @inheritParams allows
#' @noRd
is_in_logs <- function(problem) problem$kind == "log" || problem$kind == "posterior"

#' May a rule in several dimensions be tried?
#'
#' The indicator of an event is discontinuous, so by default an event gets a rule only in two dimensions.
#' @inheritParams allows
#' @noRd
suits_rules <- function(problem) {
  if (isTRUE(problem$space$has_jumps)) return(FALSE)
  d <- problem$space$d
  most <- if (problem$kind == "event") 2 else tuning$most_for_sparse
  switch(problem$engine, auto = d > 1 && d <= most, rule = d > 1, sparse = d > 0, FALSE)
}

#' The points that methods should look at: the user's `look_at`, and any `places` and `peaks`; a matrix or `NULL`
#' @inheritParams allows
#' @noRd
problem_hints <- function(problem) {
  if (is.null(problem$look_at) && is.null(problem$places)) return(problem$peaks)
  space <- problem$space
  places <- if (!is.null(problem$places)) into_space(new_normal_scale(problem$domain), problem$places, space)
  rbind(space_hints(problem$domain, space, problem$look_at), places, problem$peaks)
}

#' The normal scale of a problem. An integrand in logarithms keeps the scale in which its modes were found
#' @inheritParams allows
#' @noRd
problem_scale <- function(problem) {
  new_normal_scale(problem$domain, problem$axes, if (!is_in_logs(problem)) problem$anchor)
}

#' Convert a method's step to the quantities that the tolerance refers to: complex numbers, or a posterior's ratios
#' @param step A list from `new_step()`.
#' @inheritParams allows
#' @noRd
comparable_step <- function(step, problem) {
  if (problem$complex) step <- pair_parts(step)
  if (problem$kind == "posterior") ratio_step(step) else step
}

#' A row of a result's `path`
#' @param method,outcome Strings.
#' @param n_eval A number.
#' @param step A list from `new_step()`, or `NULL`.
#' @noRd
new_path_row <- function(method, n_eval, outcome, step = NULL) {
  list(method = method, n_eval = n_eval, outcome = outcome, step = step)
}
