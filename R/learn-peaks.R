# The peaks of an integrand in the normal scale, found by climbing its logarithm.

#' The logarithm of the magnitude of all outputs together, with -Inf where it has no value
#' @param found A list from `view_values()`.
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

#' Climb from the highest of some points: a list from `cpp_find_peaks()`, whose components have their shares
#' @param heights A function from a matrix of points to the logarithm there.
#' @param y Numeric matrix of points.
#' @param logs Numeric vector, the logarithm at them.
#' @param most A number of evaluations.
#' @noRd
find_peaks <- function(heights, y, logs, most) {
  # The very highest come first, then some spread over the highest eighth, and then the others in order.
  ranks <- unique(c(1:17, round(seq(18, max(length(logs) / 8, 33), length.out = 16)), 18:385))
  starts <- order(-logs)[ranks[ranks <= sum(logs > -Inf)]]
  # A search goes where no sample would, and what fails there has no mass.
  careful <- function(y) {
    tryCatch(suppressWarnings(heights(y)), quasimc_error = function(error) rep(-Inf, nrow(y)))
  }
  found <- cpp_find_peaks(y[starts, , drop = FALSE], logs[starts], careful, most)
  kept <- order(-found$masses)[seq_len(sum(found$masses > max(found$masses) - 14))]
  found$masses <- found$masses[kept]
  found$components <- Map(`[[<-`, found$components[kept], "share", from_logs(found$masses))
  found
}

#' Points of a map from one set of scrambled points, in `replicates` parts: a list from `cpp_learnt_points()`
#' @param map A list from `new_learnt()`.
#' @param d,n,seed Numbers.
#' @param turn A number; each has other points.
#' @param replicates A number.
#' @noRd
pilot_points <- function(map, d, n, seed, turn, replicates = 1) {
  segments <- whole_segments(n / replicates, 2^20 + 16 * turn + seq_len(replicates))
  cpp_learnt_points(map, segment_points(sampler_spec(sampler("sobol"), d, n), segments, d, seed))
}

#' Does some of the mass lie where doubles run out?
#'
#' A divergent integral has a finite value there, which a map would go on to learn.
#' @param view A list from `new_view()`.
#' @param y Numeric matrix of points.
#' @param logs Numeric vector, the logarithms of their weights.
#' @noRd
is_escaping <- function(view, y, logs) {
  scales <- view$scales
  weights <- from_logs(logs)
  heavy <- which(weights > 1e-8)
  far <- logical(length(heavy))
  for (j in which(scales["kind", ] > 0)) {
    own <- y[heavy, j]
    ends <- scales[c("lower", "upper"), j]
    far <- far | if (scales["kind", j] == 1) {
      abs(own) > ifelse(ends == 0, 16, 7.7)[1 + (own > 0)]
    } else {
      abs(own * scales["spread", j]) > if (scales["kind", j] == 2) 1e50 else 115
    }
  }
  sum(weights[heavy][far]) > 1e-3
}

#' Does a logarithm still rise within a billionth of a peak, as at a pole?
#' @inheritParams find_peaks
#' @param peak A component.
#' @noRd
is_pole <- function(heights, peak) {
  way <- cos(seq_along(peak$mean))
  logs <- heights(rep(peak$mean, each = 3) + outer(c(1e-5, 1e-7, 1e-9), way))
  isTRUE(all(diff(logs) > 0.5 & logs[-3] > -Inf))
}
