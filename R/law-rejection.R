#' Draw a sample by rejection
#'
#' @description
#' `rejection_sample()` draws from a density \eqn{f} with the help of a law that is easy to draw from, called the
#' proposal. It draws \eqn{X} from the proposal, whose density is \eqn{g}, and keeps it with the probability
#' \eqn{f(X) / (M g(X))}. The bound \eqn{M} must make \eqn{M g} at least \eqn{f} everywhere.
#'
#' ```r
#' rejection_sample(function(x) 6 * x * (1 - x), 5, proposal = law("unif"), bound = 1.5)
#' ```
#'
#' @details
#' The share of the tries that are kept is the integral of \eqn{f}, divided by \eqn{M}.
#'
#' If you give no `bound`, the package looks for the largest \eqn{f / g}, first in a sample of the proposal and then by
#' a local search. It checks the inequality at every point that it tries. If your own bound fails, you get an error. If
#' a bound that the package found fails, it is raised, and the sampling starts again. If it keeps rising, the tails of
#' the proposal are too light, and you get an error.
#'
#' You also get an error if nothing is kept in 4,194,304 tries, or if the whole sample would take more than
#' \eqn{2^{32}}{2^32} tries.
#'
#' @param density A function, written as an integrand is for [mc_expect()]. It need not be
#'   normalised. Only its part within the proposal's support is sampled.
#' @param n Whole number of values wanted.
#' @param proposal A [law] that has a density.
#' @param bound Positive number \eqn{M}, or `NULL` to find one.
#' @inheritParams points_random
#' @return The values, as from [draw()], with the attributes `acceptance`, the share of tries that
#'   were kept, and `bound`.
#' @family generators
#' @examples
#' x <- rejection_sample(function(x) dbeta(x, 2, 2), 1000, law("unif"), bound = 1.5, seed = 1)
#' attr(x, "acceptance") # near 2 / 3
#'
#' square <- law_joint(x = law("unif", -1, 1), y = law("unif", -1, 1))
#' disc <- rejection_sample(function(x, y) x^2 + y^2 <= 1, 500, square, seed = 1)
#' plot(disc, asp = 1, pch = 20)
#' @export
rejection_sample <- function(density, n, proposal, bound = NULL, seed = NULL) {
  check_given(density, "density")
  n <- check_whole(n, "n")
  proposal <- law_prepare(as_law(proposal, "proposal"))
  check_size(n, proposal$variables)
  if (!is.null(bound)) bound <- check_positive(bound, "bound")
  seed <- resolve_seed(seed)
  use_runtime()
  propose <- rejection_step(as_function(density, "density", law_layout(proposal)), proposal)
  with_spot_checks(function() reject(propose, n, proposal, bound, seed))
}

#' Sample under the bound given, or under one that is raised until it holds
#' @param propose A function from `rejection_step()`.
#' @param n,seed Numbers.
#' @param proposal A `quasimc_law`.
#' @param bound A number, or `NULL`.
#' @noRd
reject <- function(propose, n, proposal, bound, seed) {
  peak <- highest_ratio(propose, proposal$inputs)
  for (round in 1:5) {
    log_bound <- if (is.null(bound)) peak$log_ratio + 1e-3 else log(bound)
    if (peak$log_ratio > log_bound + 1e-9) fail_bound(peak, bound)
    result <- accept(propose, n, proposal$inputs, log_bound, seed)
    if (is.null(result$breach)) {
      x <- as_variates(result$x)
      return(structure(x, acceptance = result$acceptance, bound = bound %||% exp(log_bound)))
    }
    peak <- highest_ratio(propose, proposal$inputs, result$breach)
  }
  fail_bound(peak, bound)
}

#' A function from points of the cube to a list of proposals `x` and their `log_ratio`
#' @param density The user's function.
#' @param proposal A `quasimc_law`.
#' @noRd
rejection_step <- function(density, proposal) {
  trial <- law_map(proposal, probe_points(proposal$inputs))
  integrand <- read_integrand(density, list(), law_layout(proposal), "density", trial)
  function(u) {
    x <- check_variates(law_map(proposal, u))
    f <- evaluate_one(integrand, x, finite = FALSE)
    if (any(f < 0)) {
      fail(
        "{.arg density} must not be negative.",
        x = "It is {min(f)} at the point {format_point(as_columns(take_rows(x, which.min(f))))}."
      )
    }
    list(x = x, log_ratio = ifelse(f > 0, log(f) - law_log_density(proposal, as_variates(x)), -Inf))
  }
}

#' The value of `law_map()` as a law's own functions take it: a vector for one variable
#' @param x A matrix, a data frame or a vector.
#' @noRd
as_variates <- function(x) if (is.matrix(x) && ncol(x) == 1) as.vector(x) else x

#' The proposal with the highest ratio that a search finds: a list of `x` and `log_ratio`
#'
#' The search works in logits, from the best of a sample, with steps that adapt to its success.
#' A ratio that is still rising at the edge of the cube has no bound.
#' @param propose A function from `rejection_step()`.
#' @param d A number, the dimension of the cube.
#' @param start Numeric matrix of one more point to start from, or `NULL`.
#' @noRd
highest_ratio <- function(propose, d, start = NULL) {
  ratio <- function(z, edge = 30) propose(stats::plogis(pmin(pmax(z, -edge), edge)))$log_ratio
  z <- stats::qlogis(rbind(start, points_random(4096, d, seed = 1)))
  value <- ratio(z)
  best <- utils::head(order(value, decreasing = TRUE), 8)
  z <- z[best, , drop = FALSE]
  value <- value[best]
  step <- rep(0.5, 8)
  for (round in seq_len(min(40 + 10 * d, 400))) {
    moves <- z[rep(1:8, 16), , drop = FALSE] + step * stats::qnorm(points_random(128, d, seed = round))
    tried <- matrix(ratio(moves), 8)
    pick <- 1:8 + 8 * (max.col(tried, "first") - 1)
    better <- tried[pick] > value
    z[better, ] <- pmin(pmax(moves[pick[better], ], -30), 30)
    value[better] <- tried[pick[better]]
    step <- pmin(step * ifelse(better, 1.3, 0.5), 8)
  }
  top <- z[which.max(value), , drop = FALSE]
  peak <- propose(stats::plogis(top))
  if (max(value) == Inf || max(abs(top)) > 25 && max(value) > ratio(top, 20) + 0.1) peak$log_ratio <- Inf
  peak$found <- max(value)
  if (peak$log_ratio == Inf) fail_bound(peak, NULL)
  peak
}

#' Refuse a bound that fails, or a ratio that has none
#' @param peak A list from `highest_ratio()`.
#' @param bound The user's bound, or `NULL`.
#' @noRd
fail_bound <- function(peak, bound) {
  fail(
    if (is.null(bound)) "The ratio of {.arg density} to the proposal has no bound.",
    if (!is.null(bound)) "{.arg bound} is {bound}, which is too low.",
    x = "At the point {format_point(as_columns(peak$x))} the ratio is {signif(exp(peak$found), 6)}.",
    i = if (is.null(bound)) "Use a proposal with heavier tails." else "Raise it, or leave it out."
  )
}

#' Sample in batches until `n` are kept; gives `x` and `acceptance`, or as `breach` a point that exceeds the bound
#' @inheritParams highest_ratio
#' @param n,log_bound,seed Numbers.
#' @noRd
accept <- function(propose, n, d, log_bound, seed) {
  run <- list2env(list(started = now()))
  on.exit(close_progress(run))
  parts <- list()
  kept <- tries <- 0
  repeat {
    size <- ceiling(min(max(1.1 * (n - kept) * (tries + 1) / (kept + 1), 256), 2^19 / d))
    u <- points_random(size, d + 1, skip = tries, seed = seed)
    batch <- propose(u[, -1, drop = FALSE])
    if (max(batch$log_ratio) > log_bound + 1e-9) {
      return(list(breach = u[which.max(batch$log_ratio), -1, drop = FALSE]))
    }
    rows <- utils::head(which(log(u[, 1]) + log_bound < batch$log_ratio), n - kept)
    parts[[length(parts) + 1]] <- take_rows(batch$x, rows)
    kept <- kept + length(rows)
    tries <- tries + if (kept == n) max(rows, 0) else size
    if (kept == n) break
    check_progress(kept, tries, n)
    show_progress(run, kept, n, "values")
  }
  list(x = bind_blocks(parts), acceptance = if (n > 0) n / tries else NA_real_)
}

#' Give up on a hopeless rate of acceptance
#' @param kept,tries,n Numbers.
#' @noRd
check_progress <- function(kept, tries, n) {
  if (tries < 2^22 || kept > 0 && n / kept * tries <= 2^32) return(invisible())
  fail(
    "Only {kept} of {format_count(tries)} tries were kept.",
    i = "The proposal must often fall where {.arg density} is large, and {.arg bound} must not be far too high."
  )
}
