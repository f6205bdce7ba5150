# Detecting two ways in which a function's points can share random numbers: one draw for a whole block, and a call of
# set.seed(). The values show neither, but the state in which the function leaves R's generator does.

# The words in the state of the Mersenne Twister. Its position among them counts the numbers drawn, modulo this.
twister_words <- 624

# Tuning constants of the test for shared draws.
sharing <- list(
  # The rows of an early block that are tested. Over the first stages that makes some 40,000.
  rows = 512,
  # A group this small seldom exhausts a generator that repeats one number. If `undecided` groups do, all would.
  group = 32, undecided = 3,
  # A shared variate takes fewer numbers than this. A larger shortfall is more often due to a rejection sampler.
  small = 32,
  # The states to try. By chance, a shortfall is the same from another state at most one time in two.
  states = 24,
  # The words for which the generator gives 1e-6 and 1 - 1e-6, which send a point into a branch of low probability.
  extreme_words = c(-1652949511L, -1885051318L)
)

#' Switch to one-point calls if the function shares a random number among points, as `ifelse(rare, rlnorm(1), 0)` does
#'
#' A draw in a branch may miss all the checked rows, so if the code has a branch, more rows of early blocks are tested.
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @param rows Integer vector, the checked rows.
#' @param early Logical: is the block among the first `fully_checked` points?
#' @noRd
check_shared_draws <- function(integrand, x, rows, early) {
  branches <- early && code_uses(integrand, c("if", "ifelse", "switch", "fcase", "while"))
  if (branches) rows <- union(rows, seq_len(min(NROW(x), sharing$rows)))
  found <- if (length(rows) > 0) shares_draws(integrand, take_rows(x, rows), rows[1])
  if (branches) found <- c(found, shares_after_chance(integrand, take_rows(x, rows[1])))
  groups <- if (anyNA(found)) split(rows, (seq_along(rows) - 1) %/% sharing$group)
  for (group in groups) {
    if (any(found, na.rm = TRUE) || sum(is.na(found)) > sharing$undecided) break
    found <- c(found, shares_draws(integrand, take_rows(x, group), group[1] + 1))
  }
  if (any(found, na.rm = TRUE)) {
    give_up_blocks(
      integrand, x, "It draws fewer random numbers for a block than for its points, which would share them.",
      "To make it faster, draw a number for each point, as `rnorm(length(x))` does."
    )
  }
}

#' Does one call on two copies of some points draw fewer numbers than two calls on one copy? `NA` if that is unclear
#'
#' A rejection sampler draws a random count of numbers, so a shortfall is proof in only two cases. Either the generator
#' repeats one number throughout (the points are halved until it does), or the shortfall is the same from every state.
#' @inheritParams check_shared_draws
#' @param index A number that picks the states.
#' @noRd
shares_draws <- function(integrand, x, index) {
  missing <- missing_draws(integrand, x, constant_state(index))
  if (missing$count == 0) return(FALSE)
  while (!missing$exact && missing$count %in% seq_len(sharing$small) && NROW(x) > 1) {
    half <- seq_len(NROW(x) %/% 2)
    missing <- missing_draws(integrand, take_rows(x, half), constant_state(index))
    x <- take_rows(x, if (missing$count > 0) half else -half)
    if (missing$count == 0) missing <- missing_draws(integrand, x, constant_state(index))
  }
  if (missing$count == 0) return(NA)
  if (missing$exact) return(TRUE)
  differs <- function(turn) missing_draws(integrand, x, constant_state(index + turn))$count != missing$count
  if (is.null(Find(differs, seq_len(sharing$states)))) TRUE else NA
}

#' Do copies of a point share a draw inside a random branch of low probability, such as `runif(n) < 0.01`?
#'
#' The generator is set to give extreme numbers. First it gives nothing else, and the draws are counted. A rejection
#' sampler never ends on those, so it then gives just one to each copy. A shared draw shows as equal but random values.
#' @inheritParams check_shared_draws
#' @param x A block of one point.
#' @noRd
shares_after_chance <- function(integrand, x) {
  # Copies that draw independently are all equal, from each of these states, less than once in a million.
  copies <- 8
  states <- 6
  for (word in sharing$extreme_words) {
    missing <- missing_draws(integrand, x, constant_state(word = word))
    if (missing$exact && missing$count > 0) return(TRUE)
    common <- list()
    for (index in seq_len(states)) {
      state <- cpp_generator_state(0, 0, index)
      state[2:(3 + copies)] <- c(1L, rep(word, copies + 1))
      values <- attempt(with_stream(values_of(integrand, take_rows(x, rep(1, copies))), state = state))
      if (NROW(unique(values)) != 1) break
      common[[index]] <- values[1, ]
    }
    if (length(common) == states && length(unique(common)) > 1) return(TRUE)
  }
  FALSE
}

#' Count how many fewer numbers one call on two copies of some points draws than two calls on one copy
#'
#' Gives a list of that `count`, which is modulo `twister_words` unless it is `exact`.
#' @inheritParams shares_draws
#' @param start Integer vector from `constant_state()`.
#' @noRd
missing_draws <- function(integrand, x, start) {
  once <- state_after(integrand, x, start)
  twice <- state_after(integrand, take_rows(x, rep(seq_len(NROW(x)), 2)), start)
  count <- 2 * draws_between(start, once) - draws_between(start, twice)
  exact <- once[3] == start[3] && twice[3] == start[3]
  list(count = if (exact) max(count, 0) else count %% twister_words, exact = exact)
}

#' The state of R's generator after a call of the function from some state, whether or not the call fails
#' @inheritParams check_shared_draws
#' @param state Integer vector, a value of `.Random.seed`.
#' @noRd
state_after <- function(integrand, x, state) {
  with_stream(state = state, {
    attempt(values_of(integrand, x))
    .GlobalEnv$.Random.seed
  })
}

#' How many numbers were drawn between two states, modulo `twister_words`
#' @param from,to Integer vectors, values of `.Random.seed`.
#' @noRd
draws_between <- function(from, to) (as.double(to[2]) - from[2]) %% twister_words

#' A state in which the generator repeats one number. A Mersenne Twister whose words are all equal does that 623 times
#' @inheritParams shares_draws
#' @param word Integer, the word to repeat; or `NULL` for one that the index picks.
#' @noRd
constant_state <- function(index = 0, word = NULL) {
  fresh <- cpp_generator_state(0, 0, index)
  c(fresh[1], 1L, rep(word %||% fresh[3], twister_words))
}

#' Warn of a function that calls `set.seed()` with the same seed at every point
#' @param end_of A function of a point's number and a state, which gives the state after a call at that point.
#' @param count A number, how many points there are to try.
#' @param label String, the function's name.
#' @noRd
warn_of_reset <- function(end_of, count, label) {
  starts <- lapply(1:2, function(index) cpp_generator_state(0, 0, index))
  ends <- lapply(seq_len(count), end_of, starts[[1]])
  ends <- ends[vapply(seq_len(count), function(i) identical(ends[[i]], end_of(i, starts[[2]])), NA)]
  # A seed that is one of the inputs puts each point on a stream of its own, which is sound.
  if (length(ends) == 0 || !all(vapply(ends[-1], on_one_stream, NA, ends[[1]]))) return(invisible())
  caution_usage(
    "{.arg {label}} resets R's random number generator, so every call of it gets the same random numbers.",
    x = "The result holds for those numbers alone, and its interval leaves out their randomness.",
    i = "Remove {.fn set.seed} from {.arg {label}}, and give {.arg seed} here to make the result repeatable.",
    i = "If the same numbers are meant, use {.fn withr::with_seed} in {.arg {label}}, which also ends this warning."
  )
}

#' Warn of an integrand that calls `set.seed()` with the same seed at every point
#' @inheritParams check_shared_draws
#' @noRd
check_reset <- function(integrand, x) {
  alone <- if (is_pointwise(integrand)) integrand else with_mode(integrand, integrand$alone %||% integrand$mode)
  if (alone$mode == "pair") alone <- integrand
  end_of <- function(i, state) state_after(alone, take_rows(x, rep(i, if (is_pointwise(alone)) 1 else 2)), state)
  warn_of_reset(end_of, NROW(x), integrand$label)
}

#' Does the code of a function, or of its helpers, name a way to reset the generator?
#' @inheritParams check_shared_draws
#' @noRd
may_reset <- function(integrand) {
  !identical(attempt(needs_reading(integrand$fun, integrand$args)), FALSE) && code_uses(integrand, resetting)
}

resetting <- c("set.seed", ".Random.seed")

#' Are two states of the generator on the same stream, within a million numbers of each other?
#' @param a,b Integer vectors, values of `.Random.seed`.
#' @noRd
on_one_stream <- function(a, b) {
  leads_to <- function(from, to) {
    numbers <- with_stream(stats::runif(2^20), state = from)
    wanted <- with_stream(stats::runif(2), state = to)
    any(numbers[which(numbers == wanted[1]) + 1] == wanted[2], na.rm = TRUE)
  }
  identical(a, b) || leads_to(a, b) || leads_to(b, a)
}
