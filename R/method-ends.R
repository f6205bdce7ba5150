# The pilot that looks for singular faces of a region in several dimensions. Where the integrand goes as a power of the
# distance from a face, the axis gets a change of variable that flattens it. A power of -1 or less means divergence.
# The powers are read in src/rules/faces.h.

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
#' The faces are approached from the point `inside`. `suspects` says of each finite face whether it seems to diverge, and
#' is to be looked at more closely. `divergence` is as for `divergence_step()`.
#' @inheritParams allows
#' @noRd
new_ends_state <- function(problem) {
  axes <- fitted_axes(problem)
  list(axes = axes, inside = problem$anchor %||% generic_point(axes), flat_axes = NULL, suspects = NULL, divergence = NULL)
}

#' Propose three points on the way to each face
#' @param state A list from `new_ends_state()`.
#' @inheritParams start_rule
#' @noRd
propose_ends <- function(state, problem) {
  if (is.null(state$flat_axes)) return(new_request(cpp_face_points(state$axes, state$inside, FALSE), problem$space))
  if (!any(state$suspects)) return(NULL)
  x <- cpp_face_points(state$axes, state$inside, TRUE)
  new_request(x[rep(state$suspects, each = 3), , drop = FALSE], problem$space)
}

#' Receive their values
#' @inheritParams propose_ends
#' @noRd
receive_ends <- function(state, request, values, problem) {
  found <- cpp_face_powers(rowSums(abs(values)))
  bounds <- state$axes[c("lower", "upper"), , drop = FALSE]
  faces <- which(is.finite(bounds))
  if (is.null(state$flat_axes)) {
    state$flat_axes <- flatten_faces(state$axes, faces[found$singular], found$power[found$singular])
    state$suspects <- (found$power < -0.995) %in% TRUE
    return(state)
  }
  face <- faces[state$suspects][which(found$power < -0.9995)[1]]
  if (!is.na(face)) state$divergence <- new_divergence(replace(state$inside, (face + 1) %/% 2, bounds[face]), values)
  state$suspects <- FALSE
  state
}

#' Give each singular face the exponent that flattens it
#' @inheritParams generic_point
#' @param faces Integer vector, their places in the matrix of bounds.
#' @param powers Numeric vector, the power of the distance at each.
#' @noRd
flatten_faces <- function(axes, faces, powers) {
  if (length(faces) == 0) return(axes)
  at_zero <- axes[c("lower", "upper"), ][faces] == 0
  # Squaring takes a root away. Beside any end but 0, a higher exponent would run out of digits.
  exponent <- ifelse(abs(abs(powers) - 0.5) < 0.01, 2, ifelse(at_zero, pmin(round(4 / pmax(powers + 1, 0.1)), 12), 3))
  axes[c("a", "b"), ][faces] <- exponent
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
