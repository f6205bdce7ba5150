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
  # Half of the starts are the very highest, and the rest are spread over the highest eighth.
  ranks <- unique(c(1:16, round(seq(17, max(length(logs) / 8, 32), length.out = 16))))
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

#' Survey an integrand that comes in logarithms
#'
#' Gives a list of the `shift` of each output, which brings its integral near 1; the `view`; the `peaks`, as components;
#' their `places` in the view's space; and the `count` of evaluations.
#' @param integral A list from `new_integral()`.
#' @param hints Numeric matrix of points of the normal scale, or `NULL`.
#' @param seed,most Numbers; the second is of evaluations.
#' @noRd
survey_logs <- function(integral, hints, seed, most) {
  view <- new_view(integral)
  d <- view$space$d
  at <- function(y) view_values(integral, view, y, weight_alone = TRUE)$log
  map <- new_learnt(view, rare = TRUE)
  count <- 0
  for (n in floor_power(min(max(128 * d, 256), 2048, most / 4)) * 8^(0:2)) {
    y <- rbind(hints, pilot_points(map, d, n, seed, 1000)$y)
    logs <- at(y)
    logs[!is.finite(logs)] <- -Inf
    count <- count + nrow(y)
    if (all(colSums(logs > -Inf) > 0) || count + 8 * n > most / 2) break
  }
  found <- lapply(which(colSums(logs > -Inf) > 0), function(k) {
    find_peaks(function(y) log_heights(list(factor = 1, log = at(y)[, k])), y, logs[, k], (most / 2) / ncol(logs))
  })
  shift <- numeric(ncol(logs))
  shift[colSums(logs > -Inf) > 0] <- vapply(found, function(own) own$masses[1], 0)
  peaks <- utils::head(concatenate(lapply(unname(found), `[[`, "components")), most_components)
  list(
    shift = shift, view = view, peaks = peaks, count = count + sum(vapply(found, `[[`, 0, "count")),
    places = if (length(peaks) > 0) cpp_unscale(view$scales, do.call(rbind, lapply(peaks, `[[`, "mean")))$x
  )
}

#' The standard deviation of a component on each axis
#' @param component A list.
#' @noRd
component_spreads <- function(component) sqrt(colSums(matrix(component$root^2, length(component$mean))))

#' Points of a view's space in the normal scale
#' @param view A list from `new_view()`.
#' @param x Numeric matrix, or `NULL`.
#' @noRd
to_normal_scale <- function(view, x) {
  for (j in seq_len(NCOL(x) * !is.null(x))) {
    scale <- view$scales[, j]
    own <- switch(scale[["kind"]] + 1,
      x[, j], stats::qnorm((x[, j] - scale[["lower"]]) / (scale[["upper"]] - scale[["lower"]])),
      x[, j], log(x[, j] - scale[["lower"]]), log(scale[["upper"]] - x[, j])
    )
    x[, j] <- if (scale[["kind"]] > 1) (own - scale[["centre"]]) / scale[["spread"]] else own
  }
  if (!is.null(x)) replace(x, is.infinite(x), 8 * sign(x[is.infinite(x)]))
}

#' Places on a line where an event happens, however narrow it is: a list of the matrix `places` and the `count`
#'
#' Each dip of the distance from the event is followed down.
#' @inheritParams survey_logs
#' @noRd
survey_event <- function(integral) {
  view <- new_view(integral)
  count <- 0
  distance <- function(z) {
    count <<- count + length(z)
    found <- attempt(view_values(integral, view, matrix(z))$factor) %||% matrix(Inf, length(z))
    found <- do.call(pmax.int, as_columns(unname(found)))
    replace(found, is.na(found), Inf)
  }
  z <- seq(-8, 8, length.out = 257) + 0.01
  at <- distance(z)
  dips <- which(at > 0 & at < c(-Inf, at[-257]) & at <= c(at[-1], -Inf))
  dips <- z[utils::head(dips[order(at[dips])], 16)]
  hits <- NULL
  for (width in 2^-4 / 8^(0:12)) {
    if (length(dips) == 0) break
    z <- outer(seq(-1, 1, length.out = 17) * width, dips, `+`)
    at <- matrix(distance(c(z)), 17)
    lowest <- cbind(max.col(-t(at), "first"), seq_along(dips))
    hits <- c(hits, z[lowest][at[lowest] <= 0])
    # A dip that has flattened above 0 is no event.
    dips <- z[lowest][at[lowest] > 0 & at[lowest] < 0.9 * pmax(at[1, ], at[17, ])]
  }
  list(view = view, count = count, places = if (length(hits) > 0) cpp_unscale(view$scales, matrix(hits))$x)
}
