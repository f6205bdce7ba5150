# The options that govern the compiled code, and R's own generator.

#' Pass the options on to the kernels; gives the instruction set in use, invisibly
#' @noRd
use_runtime <- function() {
  sets <- c("portable", "avx2", "avx512")
  threads <- check_whole(getOption("quasimc.threads", 2), "options(quasimc.threads)", 1, 1024)
  simd <- getOption("quasimc.simd", TRUE)
  if (!is_flag(simd) && !identical(simd, "avx2")) {
    fail_argument("options(quasimc.simd)", "TRUE, FALSE or \"avx2\"", simd)
  }
  invisible(sets[cpp_use_runtime(threads, if (is.character(simd)) 1L else 2L * simd) + 1])
}

#' Refuse a result too large to hold, before allocating it
#' @param rows,columns Numbers, its dimensions.
#' @noRd
check_size <- function(rows, columns = 1) {
  limit <- check_positive(getOption("quasimc.max_bytes", 2^34), "options(quasimc.max_bytes)", FALSE)
  if (8 * rows * columns > limit) {
    fail(
      "{format_count(rows)} by {format_count(columns)} values are more than can be held.",
      x = "They take {format_bytes(8 * rows * columns)}, and the limit is {format_bytes(limit)}.",
      i = "Ask for fewer at a time, or raise {.code options(quasimc.max_bytes)}."
    )
  }
  if (max(rows, columns) > .Machine$integer.max) {
    fail(
      "{format_count(max(rows, columns))} rows or columns are past R's limit of 2^31 - 1.",
      i = "Ask for fewer at a time."
    )
  }
}

#' A size as text
#' @param bytes A number.
#' @noRd
format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "IEC")
}

#' Check a seed, or draw one from R's generator
#' @param seed A whole number or `NULL`.
#' @param needed Logical. Work with no randomness leaves R's generator alone.
#' @noRd
resolve_seed <- function(seed, needed = TRUE) {
  if (!is.null(seed)) return(check_whole(seed, "seed", -2^53))
  if (needed) sum(floor(stats::runif(2) * 2^24) * c(2^24, 1)) else 0
}

#' Run the user's code on a stream of its own, and put R's generator back afterwards
#' @param code An expression.
#' @param seed,replicate,index Whole numbers that name the stream.
#' @noRd
with_stream <- function(code, seed, replicate = 0, index = 0) {
  with_generator(code, cpp_generator_state(seed, replicate, index))
}

#' The same from any state of the generator
#' @param code An expression.
#' @param state Integer vector, a value of `.Random.seed`.
#' @noRd
with_generator <- function(code, state) {
  global <- globalenv()
  before <- global$.Random.seed
  kinds <- if (is.null(before)) RNGkind()
  on.exit(restore_generator(before, kinds))
  global$.Random.seed <- state
  code
}

#' Put R's generator back
#' @param state Integer vector, or `NULL` if the generator had not been used.
#' @param kinds Character vector from `RNGkind()`, which only a state would otherwise record.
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
  if (!identical(state[1], ours)) RNGkind()
}

#' Mark a list as one of the package's objects, with the version of its layout
#' @param fields A named list.
#' @param class Character vector of classes.
#' @noRd
new_object <- function(fields, class) {
  fields$format <- 1L
  class(fields) <- class
  fields
}

#' Refuse an object stored by a later release
#' @param x One of the package's objects.
#' @param arg String, the argument's name.
#' @noRd
check_format <- function(x, arg) {
  if (!identical(x$format, 1L)) {
    fail(
      "{.arg {arg}} is in format {describe(x$format)}, and this release reads format 1.",
      i = "Update quasimc to open it."
    )
  }
  x
}

#' `x`, or `y` if that is `NULL`
#' @param x,y Any R values.
#' @noRd
`%||%` <- function(x, y) if (is.null(x)) y else x

#' The names of a list or vector, with others where it has none
#' @param x A list or vector.
#' @param others Character vector, recycled.
#' @noRd
names_or <- function(x, others = "") {
  given <- names(x) %||% character(length(x))
  blank <- is.na(given) | !nzchar(given)
  replace(given, blank, rep_len(others, length(x))[blank])
}
