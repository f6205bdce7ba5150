# Reading what a user's function returns as a numeric matrix, with a row for each point and a column for
# each output. These fields of an integrand control the conversion:
#   outputs      the names of the outputs, in the order of the columns
#   positional   TRUE if the names vary by accident, so that position counts
#   complex      TRUE if the real parts of the outputs are followed by their imaginary parts
#   units        the unit of time differences
#   is_model     TRUE in an uncertainty analysis, which takes many outputs, and time series: see integrand-series.R

#' Convert the value of a call on a block to a matrix of points by outputs; `NULL` if it does not have that shape
#' @param integrand A list from `new_integrand()`.
#' @param value What the function returned.
#' @param n A number, how many points there were.
#' @noRd
block_outputs <- function(integrand, value, n) {
  if (is.object(value) || is.list(value)) value <- bind_outputs(plain_numbers(value, integrand), n)
  if (!is_numbers(value)) return(NULL)
  if (length(dim(value)) != 2) {
    if (length(value) != n && n != 1) return(NULL)
    names <- if (length(value) > n) list(NULL, names(value))
    attributes(value) <- list(dim = c(n, length(value) / n), dimnames = names)
  }
  if (dim(value)[1] == n) conform(integrand, value)
}

#' Convert the values of one-point calls to a matrix of points by outputs; `NULL` if they do not fit one
#' @param integrand A list from `new_integrand()`.
#' @param values A matrix or a list, from `cpp_call_each()`.
#' @noRd
point_outputs <- function(integrand, values) {
  if (is.list(values)) values <- stack_outputs(integrand, values)
  if (length(values) > 0) conform(integrand, values)
}

#' Refuse more outputs than an estimator can hold
#' @param outputs A number.
#' @param integrand A list from `new_integrand()`.
#' @noRd
check_output_count <- function(outputs, integrand = list(label = "f")) {
  # An integral keeps the correlation of each pair of its outputs, which the analysis of a model does not.
  limit <- if (is.null(integrand$is_model)) 1024 else 65536
  if (outputs > limit) {
    fail(
      "{.arg {integrand$label}} has {format_count(outputs)} outputs, and the limit is {format_count(limit)}.",
      i = "Take them in groups."
    )
  }
}

#' Refuse an integrand whose number of outputs varies
#' @noRd
fail_outputs_changed <- function() {
  fail("{.arg f} must have the same number of outputs at every point, and that number changed.")
}

#' Is there at least one value, and are they all numbers?
#' @param x Any R value.
#' @noRd
is_numbers <- function(x) (is.numeric(x) || is.logical(x) || is.complex(x)) && length(x) > 0

#' Strip a value of its classes, and replace anything that is not a number by an empty string
#' @param value Any R value.
#' @param integrand A list from `new_integrand()`.
#' @noRd
plain_numbers <- function(value, integrand) {
  if (is.data.frame(value) || is.list(value) && !is.object(value)) return(lapply(value, plain_numbers, integrand))
  if (!is.object(value)) return(if (length(value) == 1 && is.atomic(value)) as.vector(value) else value)
  if (is.factor(value) || is.list(value)) return("")
  if (isS4(value)) return(attempt(as.matrix(value)) %||% "")
  if (inherits(value, "difftime")) value <- in_one_unit(value, integrand)
  if (inherits(value, "integer64")) as.double(value) else unclass(value)
}

#' Convert time differences to the first unit that the function returned, or to seconds once it has returned two units
#' @param value A `difftime`.
#' @param integrand A list from `new_integrand()`.
#' @noRd
in_one_unit <- function(value, integrand) {
  if (is.null(integrand$units)) restart_with(integrand, list(units = units(value)))
  if (!integrand$units %in% c(units(value), "secs")) restart_with(integrand, list(units = "secs"))
  units(value) <- integrand$units
  value
}

#' Bind a list of outputs on a block into the columns of a matrix; `NULL` if they do not fit
#' @param outputs The value of `plain_numbers()`.
#' @param n A number, how many points there were.
#' @noRd
bind_outputs <- function(outputs, n) {
  if (!is.list(outputs)) return(outputs)
  outputs <- lapply(outputs, bind_outputs, n)
  rows <- vapply(outputs, NROW, 0)
  if (!any(rows == n) || !all(vapply(outputs, is_numbers, NA) & (rows == n | lengths(outputs) == 1))) return(NULL)
  first <- unlist(lapply(outputs, function(output) if (NCOL(output) > 1) output[1, ] else output[[1]]))
  values <- do.call(cbind, unname(outputs))
  dimnames(values) <- list(NULL, names(first))
  values
}

#' Stack the values of one-point calls as the rows of a matrix; `NULL` if they are not all numbers of one length
#' @param integrand A list from `new_integrand()`.
#' @param values A list of what a function returned at each point.
#' @noRd
stack_outputs <- function(integrand, values) {
  if (!is.null(integrand$is_model)) values <- flatten_series(integrand, values)
  listed <- is.list(values[[1]])
  nested <- !vapply(values, is.atomic, NA) | vapply(values, is.object, NA)
  values[nested] <- lapply(values[nested], function(value) unlist(plain_numbers(value, integrand)))
  k <- length(values[[1]])
  flat <- unlist(values, recursive = FALSE, use.names = FALSE)
  if (!is_numbers(flat) || any(lengths(values) != k)) return(NULL)
  stacked <- matrix(flat, length(values), byrow = TRUE)
  names_of <- function(value) if (k > 1 || listed) names(value) %||% if (NROW(value) == 1) colnames(value)
  reference <- integrand$outputs %||% names_of(values[[1]])
  if (length(reference) != k) return(stacked)
  if (k > 1 && is.null(integrand$positional)) {
    stacked <- sort_outputs(integrand, stacked, lapply(values, names_of), reference)
  }
  dimnames(stacked) <- list(NULL, reference)
  stacked
}

#' Put each row in the order of the reference names
#' @param integrand A list from `new_integrand()`.
#' @param values A matrix.
#' @param names A list, the names that came with each row.
#' @param reference Character vector.
#' @noRd
sort_outputs <- function(integrand, values, names, reference) {
  distinct <- unique(names)
  delayedAssign("code", code_text(integrand))
  orders <- lapply(distinct, function(given) output_order(integrand, given, reference, code))
  moved <- which(lengths(orders) > 0)
  kinds <- if (length(moved) > 0) match(names, distinct)
  for (i in moved) values[kinds == i, ] <- values[kinds == i, orders[[i]]]
  values
}

#' Put the columns in the order of the integrand's outputs, and split complex ones into real and imaginary parts
#' @param integrand A list from `new_integrand()`.
#' @param values A matrix.
#' @noRd
conform <- function(integrand, values) {
  outputs <- integrand$outputs
  if (length(outputs) == dim(values)[2] && !identical(names <- dimnames(values)[[2]], outputs)) {
    order <- if (is.null(integrand$positional)) output_order(integrand, names, outputs, code_text(integrand))
    if (!is.null(order)) values <- values[, order, drop = FALSE]
    dimnames(values) <- list(NULL, outputs)
  }
  if (is.null(integrand$complex)) {
    if (is.complex(values)) restart_with(integrand, list(complex = TRUE))
    return(values)
  }
  cbind(Re(values), Im(values))
}

#' The names that a function gave to its outputs
#' @param integrand A list from `new_integrand()`.
#' @param names Character vector, those of the columns of its values; or `NULL`.
#' @noRd
outputs_named <- function(integrand, names) if (is.null(integrand$complex)) names else names[seq_len(length(names) / 2)]

#' Where each of the reference names stands among those given; `NULL` if position counts
#'
#' Names that R has carried over from data, as "low" in `c(cost = prices["low"])`, do not count.
#' @param integrand A list from `new_integrand()`.
#' @param given,reference Character vectors of one length; `given` may be `NULL`.
#' @param code Character vector from `code_text()`, which is seldom evaluated.
#' @noRd
output_order <- function(integrand, given, reference, code) {
  if (is.null(given) || identical(given, reference)) return(NULL)
  written <- function(names) vapply(names, is_written, NA, code)
  stems <- function(names) ifelse(written(names), names, sub("[.].*", "", names))
  order <- match_once(reference, given) %||% match_once(stems(reference), stems(given))
  if (is.null(order) && any(given != reference & written(given) & written(reference))) {
    fail(
      "The outputs of {.arg {integrand$label}} must have the same names at every point.",
      x = "They are {.val {reference}} at one, and {.val {given}} at another.",
      class = "quasimc_outputs"
    )
  }
  if (!is.unsorted(order)) return(NULL)
  if (sorts_values(code, any(written(given))) || all(given %in% integrand$coordinates) && !any(written(given))) {
    keep_positions(integrand, replace(reference, order != seq_along(order), ""), any(written(given)))
  }
  order
}

#' Does some code sort its outputs, so that their names may change places by accident?
#' @param code Character vector from `code_text()`.
#' @param written Logical: are the names written in it? It must then sort a vector that it names.
#' @noRd
sorts_values <- function(code, written) {
  if (!written) return(any(grepl("\\b(sort|order|rank)\\(", code)))
  tagged <- "(c|list|unlist|setNames)\\(.*( = |\")"
  holders <- sub(" .*", "", trimws(grep(paste0("^ *[[:alnum:]._]+ (<-|=) ", tagged), code, value = TRUE)))
  sorted <- c(paste0("sort\\(", c(tagged, sprintf("%s\\b", holders))), sprintf("\\b%s\\[.*(order|rank)\\(", holders))
  any(grepl(paste(sorted, collapse = "|"), code))
}

#' `match(x, table)` if that is a permutation, and otherwise `NULL`
#' @param x,table Character vectors of one length.
#' @noRd
match_once <- function(x, table) {
  order <- match(x, table)
  if (!anyNA(order) && !anyDuplicated(order)) order
}

#' Does a name stand in some code, as a tag or a string?
#' @param name String.
#' @param code Character vector from `code_text()`.
#' @noRd
is_written <- function(name, code) {
  nzchar(name) && any(grepl(paste0("(^|[(, `])\\Q", name, "\\E`? = |\"\\Q", name, "\\E\""), code, perl = TRUE))
}

#' Match the outputs by position from now on, since the function sorts them and their names move with the values
#' @param integrand A list from `new_integrand()`.
#' @param outputs Character vector, with "" for the names that vary.
#' @param written Logical: did the user write the names, and so perhaps mean them?
#' @noRd
keep_positions <- function(integrand, outputs, written) {
  notice <- if (written) {
    new_notice(
      paste(
        "The named outputs of {.arg {integrand$label}} come in varying order,",
        "and are taken by position, as sorted values."
      ),
      i = "If that is meant, wrap them in {.fn unname}. To take them by name, return them in one order.",
      warn = TRUE
    )
  }
  restart_with(integrand, list(positional = TRUE, outputs = outputs), notice)
}
