# A first look at an integrand that plain points would miss: one that comes in logarithms, or a narrow event on a line.

#' Survey an integrand that comes in logarithms
#'
#' Gives a list of the `shift` of each output, which brings its integral near 1; the `view`; the `peaks`, as components;
#' their `places` in the view's space; whether there may be more, so that it is `crowded`; and
#' the `count` of evaluations.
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
  peaks <- concatenate(lapply(unname(found), `[[`, "components"))
  crowded <- any(vapply(found, `[[`, NA, "crowded")) || length(peaks) > 128
  peaks <- utils::head(peaks, 128)
  list(
    shift = shift, view = view, peaks = peaks, crowded = crowded,
    count = count + sum(vapply(found, `[[`, 0, "count")),
    places = if (length(peaks) > 0) cpp_unscale(view$scales, do.call(rbind, lapply(peaks, `[[`, "mean")))$x
  )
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
