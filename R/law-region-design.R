# Points that lie far apart in a region, for `draw(region, n, "optimised")`. The search is in src/design/exchange.h.

# Tuning constants of the search.
far_apart <- list(
  # There are this many candidates for each point, within limits. The least puts them a hundredth apart in the plane.
  candidates = 64, least = 2^13, most = 2^16,
  # Candidates are drawn from a cube that is wider by this much, and then moved back. So some lie on the boundary.
  overshoot = 0.05,
  # The distances that the search computes at an `effort` of 1, which take about a fifth of a second, and its limits.
  work = 2^28, most_passes = 40, most_starts = 64
)

#' Choose `n` points of a region that are far apart
#' @param region A `quasimc_region`.
#' @param n A number.
#' @param options A list from `search_options()`.
#' @param seed The user's argument.
#' @noRd
spread_in_region <- function(region, n, options, seed) {
  if (options$criterion != "maximin") {
    fail("In a region, points are optimised by their distance, and not by the criterion {.val {options$criterion}}.")
  }
  check_design_size(n, region$variables)
  size <- floor_power(min(max(far_apart$candidates * n, far_apart$least), far_apart$most))
  u <- sample_points(as_sampler("sobol"), size, region$inputs, seed)
  # A boundary is thin in the cube if its map has a root there, so half of the candidates are warped towards it.
  warped <- seq_len(size / 2)
  u[warped, ] <- pmin(pmax((u[warped, ] - 0.5) * (1 + 2 * far_apart$overshoot) + 0.5, 0), 1)
  u[warped, ] <- warp(u[warped, , drop = FALSE], law_do(region, "powers"))$u
  x <- unique(rbind(law_map(region, u), region[["vertices"]], deparse.level = 0))
  if (n == 0) return(x[0, , drop = FALSE])
  passes <- options$effort * far_apart$work / (n * length(x))
  starts <- min(max(floor(passes / far_apart$most_passes), 1), far_apart$most_starts * max(options$effort, 1), size)
  x[cpp_far_apart(x, n, starts, min(ceiling(passes), far_apart$most_passes)), , drop = FALSE]
}
