# The pictures of an automatic estimate: how its error fell, and where its evaluations went.

#' Plot the error or the points of an automatic estimate, or both
#' @param x An `mc_estimate` with a `path`, from `in_parts()`.
#' @param type String: "error", "points", or "work" for both.
#' @noRd
plot_automatic <- function(x, type) {
  plots <- list(if (type != "points") plot_error(x), if (type != "error") plot_spread(work_of(x)))
  plots <- Filter(Negate(is.null), plots)
  # An integral that is exactly 0 has no error to show on a log axis.
  if (length(plots) == 0 && type != "points") return(plot(x, type = "estimate"))
  if (length(plots) == 0) {
    fail(
      "This estimate has no points of its own to plot: its method spread them uniformly.",
      i = "Try {.code type = \"error\"}."
    )
  }
  whole <- if (length(plots) == 1) plots[[1]] else side_by_side(plots[[1]], plots[[2]])
  whole + ggplot2::labs(subtitle = paste(strwrap(describe_sample(x), 70), collapse = "\n"))
}

#' One ggplot that shows two others, each with its own axes
#' @param left,right ggplot objects.
#' @noRd
side_by_side <- function(left, right) {
  half <- function(plot, from) {
    # The delay keeps a graphics device from opening before the plot is drawn.
    picture <- grid::delayGrob(ggplot2::ggplotGrob(plot), list(plot = plot))
    ggplot2::annotation_custom(picture, xmin = from, xmax = from + 0.5)
  }
  ggplot2::ggplot() +
    list(half(left, 0), half(right, 0.5), ggplot2::coord_cartesian(xlim = 0:1, ylim = 0:1, expand = FALSE)) +
    ggplot2::theme_void() +
    ggplot2::theme(plot.margin = ggplot2::margin(5, 5, 0, 5))
}

#' Plot the estimated error against the evaluations, on log axes; `NULL` if no error is positive and finite
#' @inheritParams plot_automatic
#' @noRd
plot_error <- function(x) {
  trace <- x$trace
  error <- pmax((trace$upper - trace$lower) / 2, 1e-16 * abs(trace$estimate))
  errors <- data.frame(n_eval = trace$n_eval, error = error, output = in_order(trace$output))
  errors <- errors[is.finite(log(error)) & trace$n_eval > 0, ]
  if (nrow(errors) == 0) return(NULL)
  new_plot(errors, x = "n_eval", y = "error", colour = "output") +
    list(
      if (anyDuplicated(errors$output)) ggplot2::geom_line(), ggplot2::geom_point(),
      count_axis(), ggplot2::scale_y_log10(labels = brief_numbers),
      ggplot2::scale_colour_manual(
        values = rep_len(palette, length(x$estimate)), guide = if (length(x$estimate) > 1) "legend" else "none"
      )
    ) +
    ggplot2::labs(x = "Evaluations", y = "Estimated error", colour = NULL)
}

#' Plot where the evaluations went; `NULL` if they were spread uniformly
#'
#' A method's `spread()` gives a list of a normal `scale` and a fitted `map`; or of the `nodes` along each axis; or of
#' `regions`, as from `rule_regions()`, with their `space` and any `axes`.
#' @param work A list, the `work` of an estimate.
#' @noRd
plot_spread <- function(work) {
  if (work$job$engine != "auto") return(NULL)
  spread <- best_spread(work$shown %||% latest_selection(work$job, work$progress$state))
  if (!is.null(spread$map)) return(plot_proposal(work$job$integral$domain, spread$scale, spread$map))
  if (!is.null(spread$nodes)) {
    axis <- seq_along(spread$nodes)
    bars <- plot_rectangles(axis - 0.4, axis + 0.4, 0, spread$nodes)
    return(bars + ggplot2::labs(x = "Coordinate", y = "Nodes of the sparse grid"))
  }
  if (is.null(spread$regions)) return(NULL)
  if (spread$space$d > 1) return(plot_boxes(spread$regions))
  plot_subintervals(spread$regions, spread$space, is_over_region(work$job$integral))
}

#' Plot a sample of a fitted proposal in its first two variables, or a histogram if it has one
#' @param domain A list from `new_domain()`.
#' @inheritParams from_normal_scale
#' @inheritParams describe_learnt
#' @noRd
plot_proposal <- function(domain, scale, map) {
  y <- pilot_points(map, scale$space$d, 1024, 1, 0)
  x <- space_points(domain, scale$space, from_normal_scale(scale, y$y)$x)$x
  # The defensive components reach so far that they would hide the rest.
  typical <- y$log_density >= stats::quantile(y$log_density, 0.04)
  x <- lapply(utils::head(as_columns(x), 2), function(own) xtfrm(if (is.character(own)) factor(own) else own)[typical])
  titles <- domain$layout$names %||% if (length(x) == 2) paste("Coordinate", 1:2) else "x"
  if (length(x) == 2) {
    return(
      new_plot(data.frame(x = x[[1]], y = x[[2]]), x = "x", y = "y") +
        ggplot2::geom_point(colour = palette[2], size = 0.3) +
        ggplot2::labs(x = titles[1], y = titles[2], caption = "Points from the fitted proposal")
    )
  }
  breaks <- unique(stats::quantile(x[[1]], 0:32 / 32, names = FALSE))
  density <- diff(stats::ecdf(x[[1]])(breaks)) / diff(breaks)
  plot_rectangles(utils::head(breaks, -1), breaks[-1], 0, density) +
    ggplot2::labs(x = titles[1], y = "Density of the fitted proposal")
}

#' Plot rectangles
#' @param xmin,xmax,ymin,ymax,shade Numeric vectors.
#' @noRd
plot_rectangles <- function(xmin, xmax, ymin, ymax, shade = 0.6) {
  corners <- columns(xmin = "xmin", xmax = "xmax", ymin = "ymin", ymax = "ymax", alpha = "shade")
  new_plot(data.frame(xmin, xmax, ymin, ymax, shade)) +
    ggplot2::geom_rect(corners, fill = palette[2], colour = "grey30", linewidth = 0.1) +
    ggplot2::scale_alpha_identity()
}

#' Plot the density of nodes in each subinterval of a one-dimensional rule
#' @param regions A list from `rule_regions()`.
#' @param space A list from `new_space()`.
#' @param over_region Logical: is the integral over a region, and not under a law?
#' @noRd
plot_subintervals <- function(regions, space, over_region) {
  ends <- cbind(regions$lower, regions$upper)
  if (isTRUE(space$tails)) ends <- ends + (rowSums(ends) < 0)
  is_wide <- length(wide_axes(space)) > 0
  if (is_wide) ends <- signed_log(ends)
  height <- regions$n_eval / (ends[, 2] - ends[, 1])
  shown <- is.finite(log(height))
  title <- if (is_wide) "x, on a log scale to each side of 0" else if (over_region) "x" else "Cumulative probability"
  plot_rectangles(ends[shown, 1], ends[shown, 2], min(height[shown], 10) / 10, height[shown]) +
    list(ggplot2::scale_y_log10(labels = brief_numbers), if (is_wide) signed_log_axis(ends[shown, ])) +
    ggplot2::labs(x = title, y = "Density of evaluations")
}

#' A logarithm that is linear near 0, and keeps the sign
#' @param x Numeric vector or matrix.
#' @noRd
signed_log <- function(x) sign(x) * log10(1 + abs(x))

#' An axis for values of `signed_log()`, labelled with the powers of ten that they stand for
#' @param x Numeric vector or matrix, those values.
#' @noRd
signed_log_axis <- function(x) {
  powers <- unique(round(pretty(c(x, 0))))
  values <- sign(powers) * 10^abs(powers)
  values <- values[is.finite(values)]
  ggplot2::scale_x_continuous(breaks = signed_log(values), labels = brief_numbers(values))
}

#' Plot a rule's boxes on the first two axes, shaded by their density of nodes
#' @inheritParams plot_subintervals
#' @noRd
plot_boxes <- function(regions) {
  lower <- regions$lower
  upper <- regions$upper
  density <- log(regions$n_eval + 1) - rowSums(log(upper - lower))
  shade <- 0.1 + 0.7 * finite_or_zero((density - min(density)) / diff(range(density)))
  plot_rectangles(lower[, 1], upper[, 1], lower[, 2], upper[, 2], shade / sqrt(ncol(lower) - 1)) +
    ggplot2::labs(
      x = "Coordinate 1, scaled to [0, 1]", y = "Coordinate 2, scaled to [0, 1]",
      caption = "Darker boxes have denser points"
    )
}
