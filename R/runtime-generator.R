# Seeds, and R's own generator.

#' Check a seed, or draw one from R's generator
#' @param seed A whole number or `NULL`.
#' @param needed Logical: is a seed needed? If not, R's generator is left alone.
#' @noRd
resolve_seed <- function(seed, needed = TRUE) {
  if (!is.null(seed)) return(check_whole(seed, "seed", -2^53))
  if (needed) sum(floor(stats::runif(2) * 2^24) * c(2^24, 1)) else 0
}

#' Run the user's code on a stream of its own, and put R's generator back afterwards
#' @param code An expression.
#' @param seed,replicate,index Whole numbers that name the stream.
#' @param state Integer vector, a value of `.Random.seed` to start from in its place.
#' @noRd
with_stream <- function(code, seed, replicate = 0, index = 0, state = cpp_generator_state(seed, replicate, index)) {
  global <- globalenv()
  before <- global$.Random.seed
  kinds <- if (is.null(before)) RNGkind()
  on.exit(restore_generator(before, kinds))
  global$.Random.seed <- state
  code
}

#' Put R's generator back
#' @param state Integer vector, or `NULL` if the generator had not been used.
#' @param kinds Character vector from `RNGkind()`, needed when there is no state to record the kinds.
#' @noRd
restore_generator <- function(state, kinds) {
  global <- globalenv()
  if (is.null(state) && !identical(kinds, RNGkind())) {
    suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
  }
  ours <- global$.Random.seed[1]
  global$.Random.seed <- state
  if (is.null(state)) return(rm(".Random.seed", envir = global))
  # R keeps its own note of the kind, which this call refreshes.
  if (is.null(ours) || state[1] != ours) RNGkind()
}
