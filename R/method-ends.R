# The pilot that looks for singular faces of a region in several dimensions. Where the integrand goes as a power of the
# distance from a face, the axis gets a change of variable that flattens it. A power of -1 or less means divergence.
# The powers are read in src/rules/faces.h.

#' Build the pilot that looks for singular faces
#' @noRd
ends_method <- function() {
  new_method(
    "rule", "look at the ends", pilot = TRUE,
    applies = function(problem) {
      # A smooth integrand over a region needs only its symmetric rules.
      if (symmetric_applies(problem) && !problem$is_symmetric_done) return(FALSE)
      (suits_rules(problem) || !is.null(problem$anchor)) && any(is.finite(c(problem$space$lower, problem$space$upper)))
    },
    start = new_ends_state, propose = propose_ends, receive = receive_ends, report = divergence_step,
    findings = function(state, problem) list(flat_axes = state$flat_axes), ending = "fitted the axes"
  )
}

#' The first state of the pilot that looks for singular faces
#'
#' The faces are approached from the point `inside`. `suspects` marks the finite faces at which the integral seems to
#' diverge, and which get a closer look. `divergence` is a list from `new_divergence()`, or `NULL`.
#' @inheritParams allows
#' @noRd
new_ends_state <- function(problem) {
  axes <- fitted_axes(problem)
  list(
    axes = axes, inside = problem$anchor %||% generic_point(axes), flat_axes = NULL, suspects = NULL, divergence = NULL
  )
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

#' Estimate the power at each face from the values near it, and flatten the face or record a divergence
#' @inheritParams propose_ends
#' @param request A list from `new_request()`.
#' @param values Numeric matrix, the answer to the request; or `NULL` if an optional request has failed.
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
#' @param faces Integer vector, the indices of the singular faces in the matrix of bounds.
#' @param powers Numeric vector, the power of the distance at each.
#' @noRd
flatten_faces <- function(axes, faces, powers) {
  if (length(faces) == 0) return(axes)
  at_zero <- axes[c("lower", "upper"), ][faces] == 0
  # An exponent of 2 removes a square root. At an end other than 0, an exponent above 3 would run out of digits.
  exponent <- ifelse(abs(abs(powers) - 0.5) < 0.01, 2, ifelse(at_zero, pmin(round(4 / pmax(powers + 1, 0.1)), 12), 3))
  axes[c("a", "b"), ][faces] <- exponent
  axes
}

#' Record that a pilot has seen the integral diverge
#' @param where Numeric vector, the point of the space at which it diverges.
#' @param values Numeric matrix, any values of the integrand.
#' @noRd
new_divergence <- function(where, values) list(where = t(where), outputs = ncol(values), names = colnames(values))

#' The step that ends the run if a pilot's state has a `divergence`; otherwise `NULL`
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
