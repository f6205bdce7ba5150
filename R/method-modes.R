# The pilot for an integrand that comes in logarithms. It takes a trial sample from a wide density, searches for the
# modes of each output from the highest points, and finds the shift that brings the integral near 1.

#' Build the pilot that searches for modes
#' @noRd
modes_method <- function() {
  new_method(
    "learn", "search for the modes", pilot = TRUE, searches = TRUE, applies = is_in_logs, start = new_modes_state,
    propose = propose_modes, receive = receive_modes, findings = modes_findings, ending = "fitted the axes"
  )
}

#' The first state of the pilot that searches for modes
#'
#' `n` is the size of the next trial sample, and `y` and `logs` are the points and logarithms of the last one. `search`
#' is for the first of the `outputs` that are left. `found` has a list from `found_modes()` for each finished output.
#' @inheritParams allows
#' @noRd
new_modes_state <- function(problem) {
  scale <- new_normal_scale(problem$domain)
  most <- max(problem$budget, 64)
  list(
    scale = scale, most = most, n = floor_power(min(max(128 * scale$space$d, 256), 2048, most / 4)), looks = 0,
    y = NULL, logs = NULL, outputs = NULL, search = NULL, found = list()
  )
}

#' Propose a trial sample, or the next points of the mode search
#' @param state A list from `new_modes_state()`.
#' @inheritParams start_rule
#' @noRd
propose_modes <- function(state, problem) {
  scale <- state$scale
  if (!is.null(state$search)) return(mode_search_request(state$search, scale))
  if (!is.null(state$outputs)) return(NULL)
  hints <- normal_hints(scale, problem)
  y <- rbind(hints, pilot_points(new_learnt(scale, rare = TRUE), scale$space$d, state$n, problem$seed, 1000)$y)
  normal_request(scale, y, kept = y)
}

#' Receive the logarithms for a trial sample or the mode search
#'
#' If some output has no mass in a trial sample, a larger one is taken, up to three samples in all.
#' @inheritParams propose_modes
#' @inheritParams receive_ends
#' @noRd
receive_modes <- function(state, request, values, problem) {
  if (!is.null(state$search)) {
    heights <- if (!is.null(values)) log_heights(list(factor = 1, log = split_logs(values)$log[, state$outputs[1]]))
    state$search <- continue_mode_search(state$search, heights)
    return(next_mode_search(state))
  }
  logs <- split_logs(values)$log
  logs[!is.finite(logs)] <- -Inf
  state[c("y", "logs", "looks", "n")] <- list(request$kept, logs, state$looks + 1, 8 * state$n)
  has_mass <- colSums(logs > -Inf) > 0
  if (!all(has_mass) && state$looks < 3 && state$n * 9 / 8 <= state$most / 2) return(state)
  state$outputs <- unname(which(has_mass))
  next_mode_search(state)
}

#' Store the result of a finished mode search, and start the search for the next output
#' @inheritParams propose_modes
#' @noRd
next_mode_search <- function(state) {
  while (length(state$outputs) > 0) {
    output <- state$outputs[1]
    state$search <- state$search %||% new_mode_search(state$y, state$logs[, output], state$most / 2 / ncol(state$logs))
    if (nrow(state$search$y) > 0) return(state)
    state$found <- c(state$found, list(c(found_modes(state$search), output = output)))
    state[c("outputs", "search")] <- list(state$outputs[-1], NULL)
  }
  state[c("y", "logs")] <- list(NULL, state$logs[0, , drop = FALSE])
  state
}

#' The findings of the mode search: the shift, the modes and their places, and a law's axes centred on the main mode
#' @inheritParams propose_modes
#' @noRd
modes_findings <- function(state, problem) {
  found <- state$found
  if (length(state$search$components) > 0) {
    found <- c(found, list(c(found_modes(state$search), output = state$outputs[1])))
  }
  shift <- numeric(ncol(state$logs) %||% 1)
  for (own in found) shift[own$output] <- own$log_mass
  modes <- concatenate(lapply(found, `[[`, "components"))
  too_many <- any(vapply(found, `[[`, NA, "incomplete")) || length(modes) > tuning$most_modes
  findings <- list(shift = shift, too_many_modes = too_many)
  space <- problem$space
  if (length(modes) == 0 || is.null(space) || space$d == 0) return(findings)
  scale <- state$scale
  findings$modes <- utils::head(modes, tuning$most_modes)
  findings$places <- from_normal_scale(scale, component_means(findings$modes))$x
  if (problem$engine == "auto" && any(abs(findings$places[, scale$space$normal]) > tuning$reach_of_rules)) {
    return(c(findings, list(engine = "learn", space = scale$space)))
  }
  if (any(space$normal)) {
    main <- rbind(modes[[1]]$mean, tuning$axis_scale * component_spreads(modes[[1]]))
    findings$axes <- new_axes(space)
    findings$axes[c("centre", "scale"), space$normal] <- into_space(scale, main, space)[, space$normal]
  }
  findings
}
