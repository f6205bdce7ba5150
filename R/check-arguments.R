# Argument checkers. Each returns its argument, without attributes where it is a single value.

#' Refuse a required argument that was left out
#' @param x The argument, passed on unevaluated.
#' @param arg String, its name.
#' @noRd
check_given <- function(x, arg) {
  if (missing(x)) fail("{.arg {arg}} is missing, and has no default.")
}

#' Is a value a single number that is not missing?
#' @param x Any R value.
#' @noRd
is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

#' Is a value a single string that is not missing?
#' @inheritParams is_number
#' @noRd
is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

#' Is a value `TRUE` or `FALSE`?
#' @inheritParams is_number
#' @noRd
is_flag <- function(x) is.logical(x) && length(x) == 1 && !is.na(x)

#' A limit as text, as a power of two where it is a large one
#' @param limit A number.
#' @noRd
format_limit <- function(limit) {
  power <- log2(abs(limit))
  if (power > 20 && power == round(power)) return(paste0(if (limit < 0) "-", "2^", power))
  format_count(limit)
}

#' Check a whole number within limits
#' @param x The value given.
#' @param arg String, the argument's name.
#' @param min,max Numbers, the least and the most allowed.
#' @noRd
check_whole <- function(x, arg, min = 0, max = 2^53) {
  if (missing(x)) check_given(x, arg)
  if (!is_number(x) || !is.finite(x) || x != trunc(x)) fail_argument(arg, "a whole number", x)
  if (x < min) fail_argument(arg, paste("at least", format_limit(min)), x)
  if (x > max) fail_argument(arg, paste("at most the limit of", format_limit(max)), x)
  as.double(x)
}

#' Check a single number
#' @inheritParams check_whole
#' @param finite Logical: is `Inf` refused?
#' @noRd
check_number <- function(x, arg, finite = TRUE) {
  if (missing(x)) check_given(x, arg)
  if (!is_number(x) || finite && !is.finite(x)) {
    fail_argument(arg, if (finite) "a finite number" else "a number", x)
  }
  as.double(x)
}

#' Check a positive number
#' @inheritParams check_number
#' @noRd
check_positive <- function(x, arg, finite = TRUE) {
  x <- check_number(x, arg, finite)
  if (x <= 0) fail_argument(arg, "positive", x)
  x
}

#' Check a confidence level
#' @inheritParams check_whole
#' @noRd
check_level <- function(x, arg = "level") {
  if (!is_number(x) || x <= 0 || x >= 1) fail_argument(arg, "a number between 0 and 1", x)
  as.double(x)
}

#' Check that a value is `TRUE` or `FALSE`
#' @inheritParams check_whole
#' @noRd
check_flag <- function(x, arg) {
  if (!is_flag(x)) fail_argument(arg, "TRUE or FALSE", x)
  as.vector(x)
}

#' Check that a string is one of some choices
#' @inheritParams check_whole
#' @param choices Character vector of the values allowed.
#' @noRd
check_choice <- function(x, arg, choices) {
  check_given(x, arg)
  if (is_string(x) && x %in% choices) return(as.vector(x))
  wanted <- paste("one of", toString(encodeString(choices, quote = "\"")))
  fail_argument(arg, wanted, x, if (is_string(x)) suggest(x, choices))
}

#' Check that a value is a function
#' @inheritParams check_whole
#' @noRd
check_function <- function(x, arg) {
  check_given(x, arg)
  if (!is.function(x)) fail_argument(arg, "a function", x)
  x
}

#' Check a numeric vector
#' @param x The value given.
#' @param arg String, the argument's name.
#' @param finite Logical: is `Inf` refused?
#' @param empty Logical: is length 0 allowed?
#' @noRd
check_numbers <- function(x, arg, finite = TRUE, empty = FALSE) {
  check_given(x, arg)
  if (!is.numeric(x) || !empty && length(x) == 0) fail_argument(arg, "a numeric vector", x)
  check_elements(x, if (finite) is.finite(x) else !is.na(x), arg, if (finite) "finite" else "known")
}

#' Check a vector of whole numbers within limits
#' @inheritParams check_whole
#' @noRd
check_wholes <- function(x, arg, min = 0, max = 2^53) {
  check_numbers(x, arg)
  wanted <- paste("whole numbers from", format_limit(min), "to", format_limit(max))
  as.double(check_elements(x, x == trunc(x) & x >= min & x <= max, arg, wanted))
}

#' Name the first element or cell that fails a test
#' @param x A vector or matrix.
#' @param good Logical vector, one for each element.
#' @param arg String, the argument's name.
#' @param wanted String, what the values must be.
#' @noRd
check_elements <- function(x, good, arg, wanted) {
  force(x)
  if (isTRUE(all(good))) return(x)
  i <- which(is.na(good) | !good)[1]
  if (length(dim(x)) == 2) i <- arrayInd(i, dim(x))
  fail("The values of {.arg {arg}} must be {wanted}.", x = "{.code {arg}[{toString(i)}]} is {x[i]}.")
}

#' Refuse arguments that fell into `...`
#' @param ... The method's own dots.
#' @noRd
check_no_dots <- function(...) {
  if (...length() == 0) return(invisible())
  fail_unused(c(names(substitute(list(...)))[-1], "")[1], names(formals(sys.function(-1))))
}

#' Refuse an argument that nothing takes
#' @param name String, empty for an argument given by position.
#' @param known Character vector of the names that are taken.
#' @param ... Strings, further bullets.
#' @noRd
fail_unused <- function(name, known, ...) {
  if (!nzchar(name)) fail("An argument without a name is not used.", ...)
  advice <- advice_on_unused(name, known) %||% suggest(name, setdiff(known, "..."))
  fail("The argument {.arg {name}} is not used.", advice, ...)
}

#' A bullet for an argument that newcomers expect from other functions, or `NULL`
#' @inheritParams fail_unused
#' @noRd
advice_on_unused <- function(name, known) {
  advice <- switch(name,
    tol = if ("abs_tol" %in% known) "Give an absolute error as {.arg abs_tol}, or a relative one as {.arg rel_tol}.",
    n = if ("engine" %in% known) "Give a tolerance or {.arg max_n}, or use {.fn mc_integrate} or {.fn mc_expect}.",
    d = if ("law" %in% known) "The law sets the number of variables. For several, use {.fn law_joint}.",
    main = , xlab = , ylab = "This is a ggplot. Add titles to it, as in {.code plot(x) + ggplot2::labs(title = \"A\")}."
  )
  c(i = advice)
}

#' Refuse a name that R matched, by its first letters, to an argument before `...`
#' @param given Character vector, the names in the call.
#' @param before Character vector, the arguments before the dots.
#' @param theirs Character vector, the arguments of the function that the dots go to.
#' @noRd
check_not_captured <- function(given, before, theirs) {
  for (name in given[given %in% theirs & nzchar(given) & !given %in% before]) {
    ours <- before[startsWith(before, name) & !before %in% given]
    if (length(ours) > 0) {
      fail(
        "R reads {.arg {name}} as short for {.arg {ours}}, so it does not reach your function.",
        i = "Give {.arg {ours}} by its full name too."
      )
    }
  }
}

#' Recycle an argument to one value for each axis; it must have one value or `d`
#' @param x Numeric vector.
#' @param arg String, the argument's name.
#' @param d A number.
#' @noRd
for_each_axis <- function(x, arg, d) {
  if (!length(x) %in% c(1, d)) fail("{.arg {arg}} must have one value, or {d}: one for each axis.")
  rep_len(x, d)
}
