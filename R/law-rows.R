# The empirical law of the rows of a table.

#' Build the law that resamples the rows of a table
#' @param x A data frame or a matrix.
#' @noRd
rows_law <- function(x) {
  if (nrow(x) == 0 || ncol(x) == 0) fail("{.arg x} must have at least one row and one column.")
  columns <- as_columns(x)
  names <- if (!is.null(names(columns))) names_or(columns, paste0("x", seq_along(columns)))
  if (length(columns) == 1) return(joint_law(stats::setNames(list(law_empirical(columns[[1]])), names)))
  whole <- vapply(columns, is.integer, NA, USE.NAMES = FALSE)
  columns <- Map(
    check_values, columns, if (is.null(names)) sprintf("x[, %d]", seq_along(whole)) else paste0("x$", names)
  )
  labelled <- !all(vapply(columns, is.numeric, NA))
  if (labelled) names <- names %||% paste0("x", seq_along(columns))
  columns <- lapply(columns, `[`, row_order(columns))
  names(columns) <- names
  check_distinct(new_law(
    "rows",
    rows = if (labelled) new_frame(columns) else do.call(cbind, columns), whole = whole,
    variables = length(columns), names = names, discrete = TRUE, labelled = labelled
  ))
}

#' An order in which neighbouring rows are alike, so that even points give an even choice of rows
#'
#' Rows are sorted by the sum of their ranks, with each column reversed if it correlates negatively with those before.
#' @param columns A list of vectors.
#' @noRd
row_order <- function(columns) {
  score <- 0
  for (column in columns) {
    ranks <- rank(if (is.character(column)) match(column, column) else xtfrm(column)) - (length(column) + 1) / 2
    score <- score + if (sum(score * ranks) < 0) -ranks else ranks
  }
  order(score)
}

#' The law of each column alone, in a list
#' @param law A law of rows.
#' @noRd
column_laws <- function(law) lapply(as_columns(law$rows), law_empirical)

rows_kind <- function() {
  # For each row of `x`, the share of the law's rows that pass a test in every column.
  share <- function(law, x, test) {
    own <- as_columns(law$rows)
    asked <- as_columns(x)
    vapply(seq_len(NROW(x)), function(i) mean(Reduce(`&`, Map(test, own, lapply(asked, `[`, i)))), 0)
  }
  list(
    label = function(law) sprintf("empirical(%s rows of %d variables)", format_count(nrow(law$rows)), law$variables),
    finish = function(law, u, mapped) {
      picked <- pmax(ceiling(u[, 1] * nrow(law$rows)), 1)
      if (law$labelled) new_frame(lapply(law$rows, `[`, picked)) else law$rows[picked, , drop = FALSE]
    },
    quantile = function(law, p) {
      columns <- lapply(column_laws(law), law_quantile, p)
      if (law$labelled) new_frame(columns) else do.call(cbind, columns)
    },
    cdf = function(law, x) if (!law$labelled) share(law, x, `<=`),
    log_density = function(law, x) log(share(law, x, function(own, asked) own == as.vector(asked))),
    moments = function(law) joined_moments(column_laws(law))
  )
}
