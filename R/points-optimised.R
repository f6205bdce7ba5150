# The search for a good Latin hypercube, whose mathematics is in src/design/, and the sampler that uses it.

most_design_rows <- 5000

#' Check `criterion` and `effort`, and give them in a list
#' @param criterion,effort The user's arguments.
#' @noRd
search_options <- function(criterion = "maximin", effort = 1) {
  effort <- check_number(effort, "effort")
  if (effort < 0 || effort > 1e6) fail_argument("effort", "between 0 and 1e6", effort)
  criterion <- check_choice(criterion, "criterion", c("maximin", "maxpro", "centered", "correlation"))
  list(criterion = criterion, effort = effort)
}

#' Refuse a design too large to search
#' @param n,d Numbers.
#' @noRd
check_design_size <- function(n, d) {
  if (n > most_design_rows || d > 600) {
    fail(
      "A design of {format_count(n)} by {format_count(d)} is past the limit of a search, which is 5,000 by 600.",
      i = "{.fn points_sobol} and {.fn points_lhs} have no such limit."
    )
  }
}

#' Improve a design by swapping values within its columns
#' @param x Numeric matrix.
#' @param options A list from `search_options()`.
#' @param seed,replicate Numbers that name the random stream.
#' @param fixed A number, how many of the first rows must stay as they are.
#' @noRd
improve_design <- function(x, options, seed, replicate = 0, fixed = 0) {
  free <- (nrow(x) - fixed) * ncol(x)
  if (nrow(x) - fixed < 2 || ncol(x) == 1 || options$effort == 0) return(x)
  trials <- ceiling(options$effort * min(800 * free, 2e4 * sqrt(free), 1e10 / nrow(x)))
  run <- cpp_environment(list(started = now()))
  on.exit(close_progress(run))
  use_runtime()
  cpp_improve_design(x, fixed, options$criterion, trials, seed, replicate, function(share) {
    show_progress(run, floor(100 * share), 100, "Searching")
  })
}

optimised_family <- function() {
  list(
    options = search_options,
    spec = function(options, d, n) {
      if (d == 1) return(list(kind = "latin", midpoints = TRUE))
      check_design_size(n, d)
      list(options = options, made = new.env())
    },
    extensible = FALSE, shuffled = TRUE, midpoints = TRUE, whole = TRUE, in_r = optimised_points,
    bias = "the bias of midpoints that a search has arranged"
  )
}

#' Segments of optimised designs. The last design is cached, since the next segment often comes from it too
#' @inheritParams segment_points
#' @noRd
optimised_points <- function(spec, segments, d, seed, kernels) {
  made <- spec$made
  u <- do.call(rbind, Map(function(replicate, first, count, size) {
    if (!identical(made$key, c(replicate, size, d, seed))) {
      start <- cpp_points(list(kind = "latin", midpoints = TRUE), whole_segments(size, replicate), d, seed, list())
      design <- improve_design(start, spec$options, seed, replicate)
      if (!is.null(spec$breaks)) design <- cpp_remove_repeats(design, spec$breaks, seed, replicate)
      list2env(list(design = design, key = c(replicate, size, d, seed)), made)
    }
    made$design[first + seq_len(count), , drop = FALSE]
  }, segments$replicate, segments$first, segments$count, segments$size))
  if (is.null(kernels)) u else apply_kernels(kernels, u)
}
