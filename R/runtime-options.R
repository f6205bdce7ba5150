# The options that govern the compiled code.

#' Pass the options on to the kernels; gives the instruction set in use, invisibly
#' @noRd
use_runtime <- function() {
  threads <- getOption("quasimc.threads")
  threads <- if (is.null(threads)) 2 else check_whole(threads, "options(quasimc.threads)", 1, 1024)
  if (process$forked) threads <- 1
  simd <- getOption("quasimc.simd")
  widest <- if (is.null(simd)) 3L else if (is_flag(simd)) 3L * simd else if (is_string(simd)) simd_paths[simd] else NA
  if (is.na(widest)) {
    fail_argument("options(quasimc.simd)", "TRUE, FALSE, \"sse4\", \"neon\", \"avx2\" or \"avx512\"", simd)
  }
  invisible(cpp_use_runtime(threads, widest))
}

simd_paths <- c(portable = 0L, sse4 = 1L, neon = 1L, avx2 = 2L, avx512 = 3L)

# The compiled code notices a fork that happens after it is loaded. An earlier one is known only to the package
# parallel.
process <- list2env(list(forked = FALSE))

.onLoad <- function(libname, pkgname) {
  is_child <- if (isNamespaceLoaded("parallel")) get0("isChild", asNamespace("parallel"), inherits = FALSE)
  process$forked <- is.function(is_child) && isTRUE(is_child())
}

.onUnload <- function(libpath) {
  cpp_stop_threads()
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
