#' Plot a set of points
#'
#' @description
#' `plot_points()` draws two coordinates of one set of points, or of several sets side by side.
#'
#' ```r
#' plot_points(list(random = points_random(256, 2), sobol = points_sobol(256, 2)))
#' ```
#'
#' @param x Numeric matrix or data frame with a row for each point, or a named list of them. A set
#'   with one coordinate is drawn against its index.
#' @param dims Numeric vector of two whole numbers, the coordinates to draw.
#' @return A ggplot object.
#' @family points
#' @examples
#' plot_points(list(random = points_random(256, 2, seed = 1), sobol = points_sobol(256, 2, seed = 1)))
#' @export
plot_points <- function(x, dims = c(1, 2)) {
  check_given(x, "x")
  several <- is.list(x) && !is.data.frame(x) && length(x) > 0
  sets <- lapply(if (several) x else list(x), check_point_matrix, "x")
  dims <- check_wholes(dims, "dims", 1)
  if (length(dims) != 2) fail_argument("dims", "two coordinates", dims)
  flat <- all(vapply(sets, ncol, 0L) == 1) && all(dims == 1:2)
  if (flat) sets <- lapply(sets, function(set) cbind(set, seq_along(set)))
  check_wholes(dims, "dims", 1, min(vapply(sets, ncol, 0L)))
  labels <- make.unique(names_or(sets, paste("set", seq_along(sets))))
  points <- do.call(rbind, lapply(sets, function(set) set[, dims, drop = FALSE]))
  counts <- vapply(sets, nrow, 0L)
  data <- data.frame(x = points[, 1], y = points[, 2], set = in_order(rep(labels, counts)), row.names = NULL)
  titles <- if (flat) c("Value", "Index") else colnames(points) %||% paste("Coordinate", dims)
  new_plot(data, x = "x", y = "y") +
    list(
      ggplot2::geom_point(colour = palette[1], shape = 16, size = min(max(20 / sqrt(max(counts)), 0.3), 2)),
      if (!flat && all(points >= 0 & points <= 1)) unit_square(),
      if (several) ggplot2::facet_wrap("set")
    ) +
    ggplot2::labs(x = titles[1], y = titles[2])
}

#' Equal axes from 0 to 1
#' @noRd
unit_square <- function() {
  list(
    ggplot2::coord_fixed(xlim = 0:1, ylim = 0:1),
    ggplot2::scale_x_continuous(breaks = 0:4 / 4, labels = c("0", "", "0.5", "", "1")),
    ggplot2::scale_y_continuous(breaks = 0:4 / 4, labels = c("0", "", "0.5", "", "1"))
  )
}
