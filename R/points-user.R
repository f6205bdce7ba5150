# A user's function(n, d) as a sampler.

#' Wrap the function, and find out whether it is randomised
#' @param fun A function.
#' @param arg String, the argument's name.
#' @noRd
user_sampler <- function(fun, arg) {
  takes <- names(formals_of(fun))
  if (length(takes) < 2 && !"..." %in% takes) {
    fail("A function given as {.arg {arg}} must take two arguments, {.arg n} and {.arg d}.")
  }
  trial <- function(replicate) attempt(with_stream(fun(16, 2), 0, replicate))
  first <- trial(0)
  scramble <- is.null(first) || !identical(first, trial(1))
  new_object(list(name = "user", options = list(fun = fun, scramble = scramble)), "quasimc_sampler")
}

#' Call the function for each segment, which is a whole replicate
#' @inheritParams segment_points
#' @noRd
user_points <- function(spec, segments, d, seed, kernels) {
  fun <- spec$fun
  parts <- Map(function(replicate, n) {
    points <- with_stream(guard(fun(n, d), "The sampler"), seed, replicate, -1)
    check_user_points(points, n, d)
  }, segments$replicate, segments$count)
  u <- do.call(rbind, parts)
  if (is.null(kernels)) u else apply_kernels(kernels, u)
}

#' Check what the function returned
#' @param u The value returned.
#' @param n,d Numbers, the dimensions asked for.
#' @noRd
check_user_points <- function(u, n, d) {
  if (is.data.frame(u)) u <- as.matrix(u)
  dropped <- is.null(dim(u)) && min(n, d) == 1 && length(u) == n * d
  if (!is.numeric(u) || !dropped && !identical(as.double(dim(u)), as.double(c(n, d)))) {
    fail("The sampler must return a {n} by {d} numeric matrix, not {describe(u)}.")
  }
  u <- matrix(as.double(u), n, d)
  check_elements(u, u >= 0 & u <= 1, "method(n, d)", "in [0, 1]")
}

#' Apply a compiled quantile function to each column
#' @param kernels A list of kernels.
#' @param u Numeric matrix of probabilities.
#' @noRd
apply_kernels <- function(kernels, u) cpp_quantiles(kernels, u, TRUE)

#' A few points of a user's sampler, for a worker to reproduce; `NULL` for any other method
#' @param method A sampler, or the name of a rule.
#' @param d A number.
#' @noRd
sampler_trial <- function(method, d) if (is.list(method) && method$name == "user") sample_points(method, 16, d, 1)

#' A spec like that of `sampler_spec()`, for one replicate whose points are given
#' @param u Numeric matrix.
#' @noRd
given_spec <- function(u) {
  list(in_r = function(spec, segments, d, seed, kernels) {
    rows <- u[sequence(segments$count, segments$first + 1), , drop = FALSE]
    if (is.null(kernels)) rows else apply_kernels(kernels, rows)
  })
}
