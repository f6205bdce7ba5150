# The engine "box": the probability of a box under a Gaussian or a Student law. The variables are drawn one by one
# within their bounds, so every point hits the event, and only its weight is needed. No function of the user's is
# called, and there is no method to choose. The mathematics is in src/learn/gaussian_box.h and src/learn/student_box.h.
#
# Its plan has the `box` and the `seed`. Its state has the `size` and the `sums` of the replicates, and the `extremes`
# of the weights.

# The weights are smooth and bounded, so a few long replicates gain more than their wider interval costs.
box_replicates <- 8

box_engine <- function() {
  list(
    start = function(job, goal) advance_box(job, list(size = 0, sums = 0, extremes = zeros(0, 1)), goal),
    advance = advance_box, conclude = conclude_box, about = about_box,
    present = with_box_path,
    warn = function(job, state, step) {
      if (step$unseen) caution("The probability is below 1e-308, so it is given as 0.", class = "quasimc_unseen")
    },
    check = function(job, goal, state) {
      least <- max(state$size, 1) * box_replicates
      if ((goal$n %||% goal$max_n) < least) fail_budget(goal, paste("at least", format_count(least), "here"))
    }
  )
}

#' Double the sample. A stage takes a fraction of a second at most, so that the driver can stop between stages
#' @inheritParams advance_sample
#' @noRd
advance_box <- function(job, state, goal) {
  box <- job$plan$box
  d <- length(box$lower)
  room <- (goal$n %||% goal$max_n) %/% box_replicates - state$size
  if (room < 1) return(NULL)
  count <- min(max(state$size, least_points / box_replicates), floor_power(2^19 / d / (1 + d / 128)), room)
  segments <- whole_segments(count, seq_len(box_replicates) - 1)
  segments$first <- segments$first + state$size
  weights <- cpp_gaussian_weights(box, segment_points(sobol_spec(), segments, d, job$plan$seed))
  list(
    size = state$size + count, sums = state$sums + .colSums(weights, count, box_replicates),
    extremes = cpp_extremes(state$extremes, weights)
  )
}

#' The step. A probability that underflows counts as `unseen`
#' @inheritParams conclude_sample
#' @noRd
conclude_box <- function(job, state, before) {
  mean <- mean_of_rows(matrix(state$sums / state$size))
  found <- floored_error(mean$std_error, state$extremes, rep(state$size, box_replicates))
  # The normal tails have twelve digits.
  std_error <- max(found$std_error, 1e-12 * mean$estimate)
  new_step(
    mean$estimate, state$size * box_replicates, std_error,
    df = box_replicates - 1, unseen = mean$estimate == 0, limits = c(0, 1)
  )
}

#' Describe the result, and give it the `engine` and the `path` that every automatic estimate has
#' @inheritParams current_plan
#' @param x An `mc_estimate`.
#' @noRd
about_box <- function(job, state) {
  new_about(
    "sobol through a tilted Gaussian", job$plan$seed,
    detail = replicates_detail(box_replicates), advice = NA, fields = list(engine = "learn")
  )
}

with_box_path <- function(job, state, x) {
  outcome <- if (isTRUE(x$converged)) "converged" else "unfinished"
  x$path <- new_path(x$engine, x$method, x$n_eval, x$estimate, x$error, outcome)
  x
}

#' Express an event as a box under a Gaussian or a Student law
#'
#' Gives a list from `cpp_gaussian_box()`, an empty list if the box has no width, or `NULL` if the event is no such box.
#' @param law A `quasimc_law`.
#' @inheritParams event_bounds
#' @noRd
gaussian_box <- function(law, event) {
  parts <- lapply(law_parts(law), function(margin) {
    kernel <- if (margin$kind == "family") family_kernel(margin)[[1]]
    if (!identical(kernel$kind, "norm")) return(margin)
    list(mean = kernel$parameters[[1]], factors = kernel$parameters[[2]])
  })
  is_normal <- vapply(parts, function(part) identical(part$kind %||% "gaussian", "gaussian"), NA)
  df <- if (length(parts) == 1 && identical(parts[[1]]$kind, "student")) parts[[1]]$df else Inf
  if (!all(is_normal) && df == Inf || law$variables > 1024) return(NULL)
  mean <- unlist(lapply(parts, `[[`, "mean"), use.names = FALSE)
  sigma <- matrix(0, law$variables, law$variables)
  last <- 0
  for (part in parts) {
    own <- last + seq_along(part$mean)
    sigma[own, own] <- crossprod(part$factors)
    last <- max(own)
  }
  bounds <- event_bounds(event, law$variables, law$names)
  bounded <- which(is.finite(bounds$lower) | is.finite(bounds$upper))
  if (length(bounded) == 0) return(NULL)
  if (any(bounds$lower == bounds$upper & diag(sigma) > 0)) return(list())
  bounds <- lapply(bounds, function(bound) (bound - mean)[bounded])
  box <- cpp_gaussian_box(sigma[bounded, bounded], bounds$lower, bounds$upper, df)
  if (length(box$lower) > 0) box
}
