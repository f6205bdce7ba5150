# The pilot that finds where an event happens on a line, however narrow it is. It computes the distance from the event
# on a grid, and refines the grid around each local minimum, or "dip", of that distance.

# The most dips that are followed, the points of each finer grid, and how many grids there are at most.
most_dips <- 16
dip_points <- 17
most_dip_grids <- 13

#' Build the pilot that searches for an event on a line
#' @noRd
event_search_method <- function() {
  new_method(
    "rule", "look for the event", pilot = TRUE, searches = TRUE,
    applies = function(problem) problem$kind == "event" && is_on_line(problem) && problem$domain$inputs == 1,
    start = function(problem) list(scale = new_normal_scale(problem$domain), grids = 0, dips = NULL, hits = NULL),
    propose = propose_event_search, receive = receive_event_search,
    findings = function(state, problem) {
      if (length(state$hits) > 0) list(places = from_normal_scale(state$scale, matrix(state$hits))$x)
    }
  )
}

#' Propose the first grid in the normal scale, or a finer grid around each dip
#' @param state A list of the `scale`, the number of `grids` so far, the `dips` to follow, and the `hits` of the event.
#' @inheritParams start_rule
#' @noRd
propose_event_search <- function(state, problem) {
  if (state$grids > most_dip_grids || state$grids > 0 && length(state$dips) == 0) return(NULL)
  z <- if (state$grids == 0) {
    seq(-8, 8, length.out = 257) + 0.01
  } else {
    c(outer(seq(-1, 1, length.out = dip_points) / 2 / 8^state$grids, state$dips, `+`))
  }
  normal_request(state$scale, matrix(z), optional = TRUE, kept = z)
}

#' Receive the distances from the event on a grid, record any hits, and choose the dips to refine
#' @inheritParams propose_event_search
#' @inheritParams receive_ends
#' @noRd
receive_event_search <- function(state, request, values, problem) {
  z <- request$kept
  distance <- if (is.null(values)) NA * z else do.call(pmax.int, as_columns(unname(split_logs(values)$factor)))
  distance[is.na(distance)] <- Inf
  state$grids <- state$grids + 1
  if (state$grids == 1) {
    dips <- which(distance > 0 & distance < c(-Inf, distance[-length(z)]) & distance <= c(distance[-1], -Inf))
    state$dips <- z[utils::head(dips[order(distance[dips])], most_dips)]
    return(state)
  }
  dim(z) <- dim(distance) <- c(dip_points, length(state$dips))
  lowest <- cbind(max.col(-t(distance), "first"), seq_along(state$dips))
  state$hits <- c(state$hits, z[lowest][distance[lowest] <= 0])
  # A dip that levels off above 0 never reaches the event, and is dropped.
  deepens <- distance[lowest] < 0.9 * pmax(distance[1, ], distance[dip_points, ])
  state$dips <- z[lowest][distance[lowest] > 0 & deepens]
  state
}
