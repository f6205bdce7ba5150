# Vectorisation checks for functions that draw random numbers. A point gets different numbers in a block than it does
# alone, so the two values cannot simply be compared.

#' Decide how to call a function that draws, from how many numbers it uses; `NULL` if that does not decide
#'
#' Values alone cannot decide it: one roll of a die for the whole block may equal one roll for each point, and two
#' draws for each point come in a different order when the points are passed together.
#' @param integrand A list from `new_integrand()`, with its mode for a block.
#' @param x A block of points.
#' @noRd
drawing_mode <- function(integrand, x) {
  drawn <- function(integrand, x) {
    with_stream(if (!is.null(attempt(values_of(integrand, x)))) .GlobalEnv$.Random.seed, 0)
  }
  singly <- with_mode(integrand, integrand$alone)
  together <- drawn(integrand, x)
  if (identical(together, drawn(singly, take_rows(x, 1)))) return(singly$mode)
  if (!identical(together, drawn(singly, x))) return(NULL)
  values <- try_values(integrand, x)
  unmoved <- function(i) {
    alike <- try_values(integrand, take_rows(x, rep(i, NROW(x))))
    identical(dim(alike), dim(values)) && agree(values[i, , drop = FALSE], alike[i, , drop = FALSE])
  }
  if (all(vapply(seq_len(NROW(x)), unmoved, NA))) integrand$mode
}

#' Spot-check a block whose evaluation drew random numbers
#'
#' From the same state of the generator, the first row must keep its value when called alone or, if it draws several
#' times, among copies of itself. If it does not, any row of the block may be the cause.
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @param values Numeric matrix.
#' @param rows Integer vector, the rows to check in any case.
#' @param state Integer vector, the generator's state before the block; or `NULL`.
#' @param early Logical: is the block among the first `fully_checked` points?
#' @noRd
check_drawing <- function(integrand, x, values, rows, state, early) {
  if (is.null(state)) return(spot_check_rows(integrand, x, values, rows))
  drawn <- draws_between(state, .GlobalEnv$.Random.seed)
  first_row <- function(copies) {
    with_stream(state = state, {
      again <- attempt(values_of(integrand, take_rows(x, rep(1, copies))))
      list(
        kept = !is.null(again) && agree(values[1, , drop = FALSE], again[1, , drop = FALSE]),
        drawn = draws_between(state, .GlobalEnv$.Random.seed)
      )
    })
  }
  alone <- first_row(1)
  if (alone$kept || first_row(NROW(x))$kept) {
    check_on_constant(integrand, x, rows)
  } else if (!check_on_constant(integrand, x, seq_len(NROW(x)))) {
    give_up_blocks(integrand, x, "With the same random numbers, its first point changes with the others.")
  }
  # Most functions draw the same count of numbers for each point, and then none is shared.
  if (drawn != (NROW(x) * alone$drawn) %% twister_words) check_shared_draws(integrand, x, rows, early)
}

#' Check rows in small groups, on a generator that repeats one number; tells whether all could be compared
#'
#' Each point then gets the same numbers in a group as alone.
#' @inheritParams check_drawing
#' @noRd
check_on_constant <- function(integrand, x, rows) {
  compared <- vapply(seq_len(ceiling(length(rows) / 12)), function(i) {
    own <- rows[(12 * i - 11):min(12 * i, length(rows))]
    group <- take_rows(x, c(own, own[1]))
    state <- constant_state(i)
    on_constant <- function(code) {
      with_stream(state = state, list(values = attempt(code), constant = .GlobalEnv$.Random.seed[3] == state[3]))
    }
    together <- on_constant(values_of(integrand, group))
    alone <- on_constant(values_alone(integrand, integrand_inputs(integrand, group), seq_along(own)))
    comparable <- together$constant && alone$constant && !is.null(together$values)
    if (comparable) compare_rows(integrand, group, together$values, seq_along(own), alone$values)
    comparable
  }, NA)
  all(compared)
}

#' Restart the work if the function was assumed to be deterministic, but has changed the generator's state
#' @inheritParams check_drawing
#' @noRd
note_drawing <- function(integrand, state) {
  # Compiled code may give the generator its first state without drawing.
  if (isTRUE(integrand$deterministic) && !is.null(state)) restart_with(integrand, list(deterministic = FALSE))
}
