# Every error and warning goes through this file. A message is a character vector of cli's inline
# markup: the first element is the headline, and the others are bullets named "x" or "i".

#' The call that the user made: the outermost package function in the chain of callers
#' @noRd
user_call <- function() {
  parents <- sys.parents()
  frame <- length(parents)
  package <- topenv()
  found <- NULL
  while (frame > 0) {
    if (identical(environment(sys.function(frame)), package)) found <- frame
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  entry <- entry_frame(found, package)
  call <- sys.call(entry)
  generic <- sys.frame(entry)$.Generic
  if (is.character(generic)) call[[1]] <- as.name(generic)
  call
}

#' The nearest frame at or below `frame` that runs an export or a method
#'
#' A condition handler has no chain of callers that leads back to the user.
#' @param frame Integer, a frame number.
#' @param package The package's namespace.
#' @noRd
entry_frame <- function(frame, package) {
  exports <- mget(getNamespaceExports(package), package, inherits = TRUE)
  for (i in rev(seq_len(frame))) {
    fun <- sys.function(i)
    if (!identical(environment(fun), package)) next
    is_method <- is.character(sys.frame(i)$.Generic)
    if (is_method || any(vapply(exports, identical, NA, fun))) return(i)
  }
  frame
}

#' Interpolate a message. Interrupts are suspended, since one inside cli would break its next message
#' @param message Character vector of inline markup.
#' @param env Environment of the names in it.
#' @noRd
interpolate <- function(message, env) {
  message[] <- suspendInterrupts(vapply(message, cli::format_inline, "", .envir = env))
  message
}

#' Raise a `quasimc_error`
#' @param ... Strings of inline markup: the headline, then named bullets.
#' @param class Character, further classes.
#' @param parent A condition to chain, or `NULL`.
#' @param env Environment of the names in the message.
#' @noRd
fail <- function(..., class = NULL, parent = NULL, env = parent.frame()) {
  rlang::abort(
    interpolate(c(...), env),
    class = c(class, "quasimc_error"), parent = parent, call = user_call()
  )
}

#' Raise a `quasimc_warning`
#' @inheritParams fail
#' @param data A named list of further fields.
#' @noRd
caution <- function(..., class = NULL, data = list(), env = parent.frame()) {
  rlang::warn(interpolate(c(...), env), class = c(class, "quasimc_warning"), call = user_call(), !!!data)
}

#' Give a `quasimc_message`
#' @inheritParams fail
#' @noRd
tell <- function(..., class = NULL, env = parent.frame()) {
  rlang::inform(interpolate(c(...), env), class = c(class, "quasimc_message"))
}

#' Refuse an argument
#' @param arg String, its name.
#' @param wanted String, what it must be.
#' @param x The value given.
#' @param ... Strings, further bullets without markup that needs values.
#' @noRd
fail_argument <- function(arg, wanted, x, ...) {
  fail("{.arg {arg}} must be {wanted}, not {describe(x)}.", ...)
}

#' Run the user's code, and report any error in it as the parent of ours
#' @param code An expression.
#' @param what String that names the code, as the subject of "failed".
#' @noRd
guard <- function(code, what) {
  withCallingHandlers(code, error = function(error) fail("{what} failed.", parent = error))
}

#' The value of `code`, or `NULL` if it fails; warnings are dropped
#' @param code An expression.
#' @noRd
attempt <- function(code) {
  tryCatch(suppressWarnings(code), error = function(error) NULL)
}

#' The value of `code`, or `NULL` if it raises an error or a warning that matters; other warnings are dropped
#'
#' It takes a third of the time of `tryCatch()`.
#' @param code An expression.
#' @param is_harmless A function of a warning.
#' @noRd
unless_raised <- function(code, is_harmless) {
  callCC(function(leave) {
    withCallingHandlers(
      code,
      error = function(error) leave(NULL),
      warning = function(warning) if (is_harmless(warning)) tryInvokeRestart("muffleWarning") else leave(NULL)
    )
  })
}

#' A value in a few words
#' @param x Any R value.
#' @noRd
describe <- function(x) {
  if (is.null(x)) return("NULL")
  if (is.function(x)) return("a function")
  if (is.data.frame(x)) return("a data frame")
  if (is.object(x) || !is.atomic(x) && !is.list(x)) {
    return(paste0("an object of class <", class(x)[1], ">"))
  }
  if (is.matrix(x)) return(sprintf("a %d by %d %s matrix", nrow(x), ncol(x), mode(x)))
  if (!is.atomic(x)) return(paste("a", mode(x), "of length", length(x)))
  if (length(x) != 1) return(sprintf("a %s vector of length %.0f", mode(x), length(x)))
  if (is.character(x)) encodeString(x, quote = "\"") else format(x, digits = 15)
}

#' A count with its thousands marked, in powers of ten if it is huge
#' @param n Numeric vector.
#' @noRd
format_count <- function(n) {
  huge <- with_decimal_mark(sprintf("%.3g", n))
  ifelse(n < 1e16, formatC(n, format = "f", digits = 0, big.mark = thousands_mark()), huge)
}

#' The mark between thousands, which must differ from the session's decimal mark
#' @noRd
thousands_mark <- function() if (getOption("OutDec") == ",") " " else ","

#' Replace the decimal point that `sprintf()` always writes by the session's decimal mark
#' @param text Character vector or matrix.
#' @noRd
with_decimal_mark <- function(text) gsub(".", getOption("OutDec"), text, fixed = TRUE)

#' Numbers as text, each in its own width
#' @param x Numeric vector.
#' @param digits A number, how many are significant.
#' @noRd
format_each <- function(x, digits) vapply(signif(x, digits), format, "", digits = 15)

#' Intervals as text
#' @param from,to Numeric vectors.
#' @inheritParams format_each
#' @noRd
format_interval <- function(from, to, digits) with_decimal_mark(sprintf("[%.*g, %.*g]", digits, from, digits, to))

#' A point as text, cut short in many dimensions
#' @param x A vector, or a list of single values.
#' @noRd
format_point <- function(x) {
  shown <- vapply(utils::head(as.list(x), 8), format, "", digits = 7)
  if (length(x) == 1) shown else paste0("(", toString(c(shown, if (length(x) > 8) "...")), ")")
}

#' A bullet that offers the choice nearest to a misspelt name, or `NULL`
#' @param x String.
#' @param choices Character vector.
#' @noRd
suggest <- function(x, choices) {
  if (length(choices) == 0 || !nzchar(x)) return(NULL)
  distance <- drop(utils::adist(x, choices, ignore.case = TRUE))
  stem <- startsWith(tolower(x), choices) & nchar(choices) > 2 | startsWith(choices, tolower(x))
  distance[stem] <- distance[stem] / 10
  # One letter differs from any other by 1, which is no misspelling.
  if (min(distance) > max(1, nchar(x) / 3) || min(distance) >= nchar(x)) return(NULL)
  c(i = paste0("Did you mean `", choices[which.min(distance)], "`?"))
}
