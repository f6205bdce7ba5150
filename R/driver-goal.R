# A goal is what the user asks for: a number of evaluations or a tolerance, with limits on the work and the time.

#' Check the user's options, and build a goal from them
#' @param options A list of the user's arguments.
#' @noRd
new_goal <- function(options) {
  max_n <- options$max_n
  goal <- list(
    n = if (!is.null(options[["n"]])) check_whole(options[["n"]], "n", 1, 2^52),
    abs_tol = if (!is.null(options$abs_tol)) check_tolerance(options$abs_tol, "abs_tol"),
    rel_tol = if (!is.null(options$rel_tol)) check_tolerance(options$rel_tol, "rel_tol"),
    level = check_level(options$level),
    max_n = if (is_number(max_n) && max_n == Inf) 2^52 else check_whole(max_n, "max_n", 1, 2^52),
    max_time = check_positive(options$max_time, "max_time", finite = FALSE),
    parallel = check_parallel(options$parallel)
  )
  given <- c(goal$abs_tol, goal$rel_tol)
  if (is.null(given)) return(goal)
  if (all(given == 0)) fail("{.arg abs_tol} or {.arg rel_tol} must be positive.")
  if (!is.null(goal$n)) {
    fail(
      "Give a number of evaluations, {.arg n}, or a tolerance, but not both.",
      i = "To limit the evaluations that a tolerance may take, use {.arg max_n}."
    )
  }
  goal
}

#' Check `abs_tol` or `rel_tol`. Zero is allowed, since the other may be positive
#' @param x The user's value, of any type.
#' @param arg String, the argument's name.
#' @noRd
check_tolerance <- function(x, arg) {
  if (check_number(x, arg) < 0) fail_argument(arg, "positive", x)
  as.double(x)
}

#' The goal of a fixed budget
#' @param n A number of evaluations.
#' @param level A number.
#' @param parallel Logical.
#' @noRd
budget_goal <- function(n, level = 0.95, parallel = FALSE) {
  list(
    n = n, abs_tol = NULL, rel_tol = NULL, level = level, max_n = max(n, default_max_n), max_time = Inf,
    parallel = parallel
  )
}
