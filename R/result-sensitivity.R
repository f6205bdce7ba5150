# The result of `mc_sensitivity()`: an `mc_estimate` of every index, with a table of them.

#' Build an `mc_sensitivity` from the estimate of all the indices
#' @param x An `mc_estimate`.
#' @param labels A data frame from `index_labels()`.
#' @param control A list from `fit_control()`.
#' @noRd
new_sensitivity <- function(x, labels, control) {
  constant <- last_step(x)$constant
  unknown <- rep(constant, each = nrow(labels))
  for (field in c("estimate", "value", "abs.error", "std_error", "se")) x[[field]][unknown] <- NA
  x$conf_int[unknown, ] <- NA
  x$indices <- data.frame(
    output = rep(output_names(control$names, length(constant)) %||% "f", each = nrow(labels)), labels,
    estimate = unname(x$estimate), lower = unname(x$conf_int[, 1]), upper = unname(x$conf_int[, 2])
  )
  if (all(constant)) x <- as_unconverged(x)
  class(x) <- c("mc_sensitivity", class(x))
  x
}

#' @export
print.mc_sensitivity <- function(x, ...) {
  indices <- as_estimate(x, "x")$indices
  cat("<mc_sensitivity> ", describe_sample(x), "\n", sep = "")
  for (output in unique(indices$output)) {
    own <- indices[indices$output == output, ]
    if (nrow(own) < nrow(indices)) cat(output, ":\n", sep = "")
    if (anyNA(own$estimate)) cat("It is constant, so it has no indices.\n") else print_indices(own, x$level)
  }
  negative <- any(indices$estimate < -5e-6, na.rm = TRUE)
  writeLines(strwrap(c(
    if (!all(is.na(indices$estimate))) estimate_notes(x),
    if (negative) "No index is below 0, but sampling error can put an estimate there: it is too small to tell from 0."
  )))
  invisible(x)
}

#' Print the indices of one output, the largest first, and then any pairs
#' @param indices A data frame, as in the result.
#' @param level A number.
#' @noRd
print_indices <- function(indices, level) {
  digits <- min(max(1 - floor(log10(max(indices$upper - indices$estimate, 0, na.rm = TRUE))), 2), 5)
  if (anyNA(indices$lower)) digits <- 3
  shown <- function(x) with_decimal_mark(sprintf("%.*f", digits, round(x, digits) + 0))
  part <- function(index) {
    own <- indices[indices$index == index, ]
    table <- cbind(shown(own$estimate), sprintf("[%s, %s]", shown(own$lower), shown(own$upper)))
    dimnames(table) <- list(own$input, c(index, interval_heading(level)))
    table[, c(TRUE, !anyNA(own$lower)), drop = FALSE]
  }
  by_size <- function(index) order(-indices$estimate[indices$index == index])
  print(cbind(part("first"), part("total"))[by_size("total"), , drop = FALSE], quote = FALSE, right = TRUE)
  if (any(indices$index == "pair")) print(part("pair")[by_size("pair"), , drop = FALSE], quote = FALSE, right = TRUE)
}

#' @rdname mc_sensitivity
#' @export
as.data.frame.mc_sensitivity <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  x$indices
}

#' @rdname mc_sensitivity
#' @export
tidy.mc_sensitivity <- function(x, ...) {
  indices <- x$indices
  data.frame(
    output = indices$output, term = indices$input, index = indices$index, estimate = indices$estimate,
    std.error = unname(x$std_error), conf.low = indices$lower, conf.high = indices$upper
  )
}
