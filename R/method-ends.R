# The pilot that looks for singular faces of a region in several dimensions. Where the integrand goes as a power of the
# distance from a face, the axis gets a change of variable that flattens it. A power of -1 or less means divergence.

# How many times the distance from each face is halved, at the three points that give its power.
face_halvings <- c(14, 19, 24)

ends_method <- function() {
  new_method(
    "rule", "look at the ends", pilot = TRUE,
    applies = function(problem) {
      (suits_rules(problem) || !is.null(problem$anchor)) && any(is.finite(c(problem$space$lower, problem$space$upper)))
    },
    start = new_ends_state, propose = propose_ends, receive = receive_ends, report = divergence_step,
    findings = function(state, problem) list(flat_axes = state$flat_axes), ending = "fitted the axes"
  )
}

#' Its state
#'
#' `faces` are those to look at next, as places in the `bounds`, which have a column for each axis. They are approached
#' from the point `inside`, with a column of `halvings` for each. `divergence` is as for `divergence_step()`.
#' @inheritParams allows
#' @noRd
new_ends_state <- function(problem) {
  axes <- fitted_axes(problem)
  bounds <- axes[1:2, , drop = FALSE]
  faces <- which(is.finite(bounds))
  list(
    axes = axes, bounds = bounds, inside = problem$anchor %||% generic_point(axes), faces = faces,
    halvings = rep(face_halvings, length(faces)), flat_axes = NULL, divergence = NULL
  )
}

#' Propose three points on the way to each face
#' @param state A list from `new_ends_state()`.
#' @inheritParams start_rule
#' @noRd
propose_ends <- function(state, problem) {
  if (length(state$faces) == 0) return(NULL)
  face <- rep(state$faces, each = 3)
  axis <- (face + 1) %/% 2
  x <- matrix(state$inside, length(face), length(state$inside), byrow = TRUE)
  x[cbind(seq_along(face), axis)] <- state$bounds[face] + 2^-state$halvings * (state$inside[axis] - state$bounds[face])
  new_request(x, problem$space)
}

#' Receive their values. A face that seems to diverge is looked at again, as closely as doubles allow
#' @inheritParams propose_ends
#' @noRd
receive_ends <- function(state, request, values, problem) {
  heights <- matrix(.rowSums(abs(values), nrow(values), ncol(values)), 3)
  halvings <- matrix(state$halvings, 3)
  powers <- -singular_power(heights, log(2) * (halvings[2, ] - halvings[1, ]))
  rises <- heights[2:3, , drop = FALSE] - heights[1:2, , drop = FALSE]
  powers[which(abs(rises[2, ]) <= 1e-11 * heights[3, ] | rises[1, ] * rises[2, ] < 0)] <- NA
  faces <- state$faces
  state$faces <- integer()
  if (is.null(state$flat_axes)) {
    state$flat_axes <- flatten_faces(state$axes, faces, powers)
    state$faces <- faces[which(powers < -0.995)]
    state$halvings <- unlist(lapply(state$faces, function(face) {
      bound <- state$bounds[face]
      if (bound == 0) c(90, 95, 100) else log2(abs(state$inside[(face + 1) %/% 2] / bound - 1)) + c(36, 39, 42)
    }))
  } else if (any(powers < -0.9995, na.rm = TRUE)) {
    face <- faces[which(powers < -0.9995)[1]]
    state$divergence <- new_divergence(replace(state$inside, (face + 1) %/% 2, state$bounds[face]), values)
  }
  state
}

#' Give each face that has a small or negative power the exponent that flattens it
#' @inheritParams generic_point
#' @param faces Integer vector, places in the matrix of bounds.
#' @param powers Numeric vector, the power of the distance at each, or `NA`.
#' @noRd
flatten_faces <- function(axes, faces, powers) {
  singular <- which(powers < 0.9 & powers > -1.5)
  if (length(singular) == 0) return(axes)
  at_zero <- axes[c("lower", "upper"), ][faces] == 0
  # Squaring takes a root away. Beside any end but 0, a higher exponent would run out of digits.
  exponent <- ifelse(abs(abs(powers) - 0.5) < 0.01, 2, ifelse(at_zero, pmin(round(4 / pmax(powers + 1, 0.1)), 12), 3))
  axes[c("a", "b"), ][faces[singular]] <- exponent[singular]
  axes
}

#' What a pilot keeps once it has seen the integral diverge
#' @param where Numeric vector, the point of the space at which it does.
#' @param values Numeric matrix, any values of the integrand.
#' @noRd
new_divergence <- function(where, values) list(where = t(where), outputs = ncol(values), names = colnames(values))

#' The step of a pilot whose state has such a `divergence`, which ends the run; otherwise `NULL`
#' @inheritParams propose_ends
#' @noRd
divergence_step <- function(state, problem) {
  found <- state$divergence
  if (is.null(found)) return(NULL)
  new_step(
    rep(NA_real_, found$outputs), 0,
    error = rep(Inf, found$outputs), names = found$names, outcome = "diverges", where = found$where
  )
}
