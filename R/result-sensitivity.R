# The result of `mc_sensitivity()` and `mc_shapley()`: an `mc_estimate` of every index, with a table of them.

#' Build an `mc_sensitivity` from the estimate of all the indices
#' @param x An `mc_estimate`.
#' @param labels A data frame from `index_labels()`.
#' @param outputs Character vector of their names, or `NULL`.
#' @param constant Logical vector, one for each output.
#' @noRd
new_sensitivity <- function(x, labels, outputs, constant) {
  unknown <- rep(constant, each = nrow(labels))
  for (field in c("estimate", "value", "abs.error", "std_error", "se")) x[[field]][unknown] <- NA
  x$conf_int[rep(unknown, 2)] <- NA
  interval <- matrix(x$conf_int, ncol = 2)
  x$indices <- data.frame(
    output = rep(output_names(outputs, length(constant)) %||% "f", each = nrow(labels)), labels,
    estimate = unname(x$estimate), lower = interval[, 1], upper = interval[, 2]
  )
  if (all(constant)) x <- as_unconverged(x)
  class(x) <- c("mc_sensitivity", class(x))
  x
}

#' @export
print.mc_sensitivity <- function(x, ...) {
  indices <- as_estimate(x, "x")$indices
  cat("<mc_sensitivity> ", describe_sample(x), "\n", sep = "")
  print_by_output(indices, "indices", function(own) {
    if (all(is.na(own$estimate))) cat("It is constant, so it has no indices.\n") else print_indices(own, x$level)
  })
  negative <- any(indices$estimate < -5e-6 & indices$index != "prcc", na.rm = TRUE)
  writeLines(strwrap(c(
    if (!all(is.na(indices$estimate))) estimate_notes(x),
    if (negative) "No index is below 0, but sampling error can put an estimate there: it is too small to tell from 0."
  )))
  invisible(x)
}

#' Print a table one output at a time. Of a long time series, only a few outputs are shown
#' @param table A data frame with a column `output`.
#' @param field String, its name in the result.
#' @param print_one A function of the rows of one output.
#' @noRd
print_by_output <- function(table, field, print_one) {
  outputs <- unique(table$output)
  shown <- if (length(outputs) > 24) outputs[ceiling(length(outputs) * c(1, 3, 5) / 6)] else outputs
  for (output in shown) {
    if (length(outputs) > 1) cat(output, ":\n", sep = "")
    print_one(table[table$output == output, ])
  }
  if (length(shown) < length(outputs)) {
    cat(
      "These are 3 of ", format_count(length(outputs)), " outputs. See plot(), or the field `", field, "`.\n", sep = ""
    )
  }
}

#' Print the indices of one output, the largest first, and then any pairs
#' @param indices A data frame, as in the result.
#' @param level A number.
#' @noRd
print_indices <- function(indices, level) {
  digits <- min(max(1 - floor(log10(max(indices$upper - indices$estimate, 0, na.rm = TRUE))), 2), 5)
  if (all(is.na(indices$lower))) digits <- 3
  shown <- function(x) with_decimal_mark(sprintf("%.*f", digits, round(x, digits) + 0))
  part <- function(index) {
    own <- indices[indices$index == index, ]
    table <- cbind(shown(own$estimate), sprintf("[%s, %s]", shown(own$lower), shown(own$upper)))
    dimnames(table) <- list(own$input, c(index, interval_heading(level)))
    table[, c(TRUE, !all(is.na(own$lower))), drop = FALSE]
  }
  by_size <- function(index) order(-indices$estimate[indices$index == index])
  kinds <- setdiff(indices$index, "pair")
  leading <- intersect(c("total", "first", "shapley"), kinds)[1]
  print(do.call(cbind, lapply(kinds, part))[by_size(leading), , drop = FALSE], quote = FALSE, right = TRUE)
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
