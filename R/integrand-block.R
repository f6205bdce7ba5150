# Blocks of points. A block is a matrix or a data frame with a row for each point, or a vector for one coordinate.

#' The columns of a block, as a list
#' @param x A block of points.
#' @noRd
as_columns <- function(x) {
  if (is.data.frame(x)) return(as.list(x))
  if (!is.matrix(x)) return(list(x))
  columns <- lapply(seq_len(ncol(x)), function(j) x[, j])
  names(columns) <- colnames(x)
  columns
}

#' Some rows of a block
#' @param x A block of points.
#' @param i Integer vector of rows.
#' @noRd
take_rows <- function(x, i) if (is.null(dim(x))) x[i] else x[i, , drop = FALSE]

#' Blocks of points, one below the other
#' @param parts A list of blocks.
#' @noRd
bind_blocks <- function(parts) do.call(if (is.null(dim(parts[[1]]))) c else rbind, parts)

#' A block as a vector or list with one element for each point
#' @param x A block of points.
#' @noRd
as_points <- function(x) if (is.null(dim(x))) x else cpp_each_point(x, nrow(x))

#' One point of a block, as text
#' @param x A block of points.
#' @param i A whole number, the row.
#' @noRd
format_row <- function(x, i) format_point(point_values(take_rows(x, i)))

#' The values of a block of one point, as a list. A column of a data frame may be a matrix, which holds a path
#' @inheritParams format_row
#' @noRd
point_values <- function(x) unlist(lapply(as_columns(x), as_columns), recursive = FALSE)

#' A data frame from columns of equal length, without the cost of `data.frame()`
#' @param columns A named list.
#' @noRd
new_frame <- function(columns) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame", row.names = .set_row_names(NROW(columns[[1]]))
  )
  columns
}
