# The picture of an automatic estimate: how its error fell, and where its evaluations went.

#' Plot the error and the points of an automatic estimate. The panels have different axes, which their titles name
#' @param x An `mc_estimate` with a `path`, from `in_parts()`.
#' @param type String: "error", "points" or "work" for both.
#' @noRd
plot_work <- function(x, type) {
  trace <- x$trace
  error <- (trace$upper - trace$lower) / 2
  error <- pmax(error, 1e-16 * abs(trace$estimate))
  falls <- data.frame(
    panel = "Error (log10) against evaluations (log10)", x = log10(trace$n_eval), y = log10(error),
    output = in_order(trace$output)
  )
  falls <- if (type != "points") falls[is.finite(falls$y), ]
  spread <- if (type != "error") spread_of_points(work_of(x))
  if (NROW(falls) == 0 && is.null(spread)) {
    fail("This estimate has nothing of that to plot.", i = "Try {.code type = \"estimate\"}.")
  }
  cloud <- if (!is.null(spread[["x"]])) spread
  if (!is.null(cloud)) spread <- NULL
  several <- length(x$estimate) > 1
  by_output <- if (several) columns(x = "x", y = "y", colour = "output") else columns(x = "x", y = "y")
  trail <- function(geom) if (several) geom(by_output, falls) else geom(by_output, falls, colour = palette[1])
  corners <- columns(xmin = "xmin", xmax = "xmax", ymin = "ymin", ymax = "ymax", alpha = "shade")
  new_plot(NULL) +
    list(
      if (anyDuplicated(falls$output)) trail(ggplot2::geom_line), if (NROW(falls) > 0) trail(ggplot2::geom_point),
      if (!is.null(spread)) ggplot2::geom_rect(corners, spread, fill = palette[2], colour = "grey30", linewidth = 0.1),
      if (!is.null(cloud)) ggplot2::geom_point(columns(x = "x", y = "y"), cloud, colour = palette[2], size = 0.3),
      ggplot2::scale_alpha_identity(), ggplot2::scale_colour_manual(values = rep_len(palette, length(x$estimate))),
      ggplot2::facet_wrap("panel", scales = "free")
    ) +
    ggplot2::labs(x = NULL, y = NULL, colour = NULL, subtitle = describe_sample(x))
}

#' Rectangles or points that show where the evaluations went, as a data frame; `NULL` if they were spread evenly
#'
#' A method's `spread()` gives a list of a normal `scale` and a learnt `map`; or of the `nodes` along each axis; or of
#' `regions`, as from `rule_regions()`, with their `space` and any `axes`.
#' @param work A list, the `work` of an estimate.
#' @noRd
spread_of_points <- function(work) {
  spread <- best_spread(work$shown %||% latest_selection(work$job, work$progress$state))
  if (!is.null(spread$map)) return(spread_of_map(work$job$integral$domain, spread$scale, spread$map))
  if (!is.null(spread$nodes)) {
    axis <- seq_along(spread$nodes)
    return(rectangles("Nodes along each axis", axis - 0.4, axis + 0.4, 0, spread$nodes))
  }
  if (is.null(spread$regions)) return(NULL)
  if (spread$space$d > 1) return(spread_in_boxes(spread$regions))
  spread_on_line(spread$regions, spread$space, is_over_region(work$job$integral))
}

#' Points of a learnt map: a data frame of the first two coordinates, or of bars for one
#' @param domain A list from `new_domain()`.
#' @inheritParams from_normal_scale
#' @inheritParams describe_learnt
#' @noRd
spread_of_map <- function(domain, scale, map) {
  y <- pilot_points(map, scale$space$d, 1024, 1, 0)
  x <- space_points(domain, scale$space, from_normal_scale(scale, y$y)$x)$x
  # The defensive components reach so far that they would hide the rest.
  learnt <- y$log_density >= stats::quantile(y$log_density, 0.04)
  x <- lapply(utils::head(as_columns(x), 2), function(own) xtfrm(if (is.character(own)) factor(own) else own)[learnt])
  if (length(x) == 2) return(data.frame(panel = "Points of the map, on the first two axes", x = x[[1]], y = x[[2]]))
  breaks <- unique(stats::quantile(x[[1]], 0:32 / 32, names = FALSE))
  density <- diff(stats::ecdf(x[[1]])(breaks)) / diff(breaks)
  rectangles("Density of the learnt map", utils::head(breaks, -1), breaks[-1], 0, density)
}

#' A data frame of rectangles
#' @param panel String, its title.
#' @param xmin,xmax,ymin,ymax,shade Numeric vectors.
#' @noRd
rectangles <- function(panel, xmin, xmax, ymin, ymax, shade = 0.6) data.frame(panel, xmin, xmax, ymin, ymax, shade)

#' Rectangles that show the density of nodes in each region of a one-dimensional rule
#' @param regions A list from `rule_regions()`.
#' @param space A list from `new_space()`.
#' @param over_region Logical: is the integral over a region, and not under a law?
#' @noRd
spread_on_line <- function(regions, space, over_region) {
  ends <- cbind(regions$lower, regions$upper)
  axis <- if (over_region) "x" else "probability"
  if (isTRUE(space$tails)) ends <- ends + (rowSums(ends) < 0)
  if (length(wide_axes(space)) > 0) {
    ends <- sign(ends) * log10(1 + abs(ends))
    axis <- "sign(x) log10(1 + |x|)"
  }
  height <- log10(regions$n_eval / (ends[, 2] - ends[, 1]))
  shown <- is.finite(height)
  floor <- min(height[shown], 1) - 1
  rectangles(paste("Density of nodes (log10) against", axis), ends[shown, 1], ends[shown, 2], floor, height[shown])
}

#' Rectangles that show a rule's regions on the first two axes, shaded by their density of nodes
#' @inheritParams spread_on_line
#' @noRd
spread_in_boxes <- function(regions) {
  density <- log(regions$n_eval + 1) - rowSums(log(regions$upper - regions$lower))
  shade <- 0.1 + 0.7 * finite_or_zero((density - min(density)) / diff(range(density)))
  rectangles(
    "Regions, on the first two axes of the unit cube", regions$lower[, 1], regions$upper[, 1], regions$lower[, 2],
    regions$upper[, 2], shade / sqrt(ncol(regions$lower) - 1)
  )
}
