# The search for the modes of an integrand's logarithm in the normal scale. Its mathematics is in src/learn/modes.h.

#' The logarithm of the magnitude of all outputs together, with -Inf where it has no value
#' @param found A list from `split_logs()`.
#' @param sizes Numeric vector, the logarithm of each output's size.
#' @noRd
log_heights <- function(found, sizes = 0) {
  logs <- log(abs(found$factor)) + found$log
  logs <- as.matrix(logs) - rep(sizes, each = NROW(logs))
  logs[!is.finite(logs)] <- -Inf
  if (ncol(logs) == 1) return(logs[, 1])
  top <- do.call(pmax.int, as_columns(unname(logs)))
  replace(top + log(rowSums(exp(logs - top))), top == -Inf, -Inf)
}

#' Start a search from the highest of some points
#'
#' Gives a list from `cpp_start_mode_search()`. The search needs the log integrand at its points `y` next; `y` has no
#' rows once it has finished.
#' @param y Numeric matrix of points.
#' @param logs Numeric vector, the logarithm at them.
#' @param most A number of evaluations.
#' @noRd
new_mode_search <- function(y, logs, most) {
  # The very highest come first, then some spread over the highest eighth, and then the others in order.
  ranks <- unique(c(1:17, round(seq(18, max(length(logs) / 8, 33), length.out = 16)), 18:385))
  starts <- order(-logs)[ranks[ranks <= sum(logs > -Inf)]]
  cpp_start_mode_search(y[starts, , drop = FALSE], logs[starts], most, list())
}

#' The next request of a mode search. It is optional, since the integrand may fail far outside any sample
#' @param search A list from `new_mode_search()`.
#' @inheritParams from_normal_scale
#' @noRd
mode_search_request <- function(search, scale) normal_request(scale, search$y, optional = TRUE)

#' Advance a mode search with the log integrand at its points
#' @inheritParams mode_search_request
#' @param heights Numeric vector, or `NULL` if the integrand has failed. The points then count as having no mass.
#' @noRd
continue_mode_search <- function(search, heights) {
  cpp_continue_mode_search(search$stored, heights %||% rep(-Inf, nrow(search$y)))
}

#' The modes of a search that have a millionth of the mass or more, the heaviest first
#'
#' Gives a list of their `components`, the `log_mass` of the first, and whether they may be `incomplete`.
#' @inheritParams mode_search_request
#' @noRd
found_modes <- function(search) {
  masses <- search$log_masses
  kept <- order(-masses)[seq_len(sum(masses > max(masses) - 14))]
  components <- Map(replace, search$components[kept], "share", from_logs(masses[kept]))
  list(components = components, log_mass = max(masses), incomplete = search$incomplete)
}

#' Draw `n` points from a learnt map, in `replicates` scrambled Sobol' sets; gives a list from `cpp_learnt_points()`
#' @param map A list from `new_learnt()`.
#' @param d,n,seed Numbers.
#' @param set A number; each has other points.
#' @param replicates A number.
#' @noRd
pilot_points <- function(map, d, n, seed, set, replicates = 1) {
  segments <- whole_segments(n / replicates, 2^20 + 16 * set + seq_len(replicates))
  cpp_learnt_points(map, segment_points(sampler_spec(as_sampler("sobol"), d, n), segments, d, seed))
}

#' Does some of the mass lie at the limits of floating-point range or precision?
#'
#' Those limits cut a divergent integral off at a finite value, which a map would go on to learn.
#' @inheritParams mode_search_request
#' @param y Numeric matrix of points.
#' @param logs Numeric vector, the logarithms of their weights.
#' @noRd
is_escaping <- function(scale, y, logs) {
  changes <- scale$changes
  far <- logical(nrow(y))
  for (j in which(changes["kind", ] > 0)) {
    reach <- if (changes["kind", j] == 1) {
      ifelse(changes[c("lower", "upper"), j] == 0, 16, 7.7)
    } else {
      rep(if (changes["kind", j] == 2) 1e50 else 115, 2) / changes["spread", j]
    }
    far <- far | y[, j] < -reach[1] | y[, j] > reach[2]
  }
  any(far) && sum(from_logs(logs)[far]) > 1e-3
}

#' Three points that close in on a mode, to within a billionth
#' @param mode A component.
#' @noRd
pole_points <- function(mode) rep(mode$mean, each = 3) + outer(c(1e-5, 1e-7, 1e-9), cos(seq_along(mode$mean)))

#' Does the log integrand keep rising along `pole_points()`, as it does at a pole?
#' @param heights Numeric vector.
#' @noRd
is_pole <- function(heights) isTRUE(all(diff(heights) > 0.5 & heights[-3] > -Inf))
