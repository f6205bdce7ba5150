# Plots of laws, and of samples against them.

#' @rdname plots
#' @export
plot.quasimc_law <- function(x, type = NULL, ...) {
  check_no_dots(...)
  law <- as_law(x, "x")
  if (!is.null(type)) type <- check_choice(type, "type", c("density", "cdf", "quantile"))
  use_runtime()
  if (identical(type, "quantile")) as_single_law(law, "x")
  if (is_shape(law) && law$variables > 1) return(plot_region(law))
  if (law$variables > 1) return(plot_sample_of(law))
  at <- plot_range(law)
  type <- type %||% if (is.null(attempt(law_log_density(law, at[1])))) "cdf" else "density"
  name <- law$names %||% "x"
  ggplot <- switch(type,
    density = density_plot(law, at) + ggplot2::labs(x = name),
    cdf = cdf_plot(law, at) + ggplot2::labs(x = name),
    quantile = quantile_plot(law, at) + ggplot2::labs(x = "Probability", y = paste("Quantile of", name))
  )
  ggplot + ggplot2::labs(subtitle = toString(format(law), 70))
}

#' Plot a law's quantile function. A discrete law has a step for each value, with a dot at the end that belongs to it
#' @inheritParams density_plot
#' @noRd
quantile_plot <- function(law, at) {
  if (isTRUE(law$discrete)) {
    to <- law_cdf(law, at)
    steps <- data.frame(from = c(0, utils::head(to, -1)), to = to, value = on_axis(law, at))
    return(
      new_plot(steps[steps$to > steps$from, ], x = "to", y = "value") +
        ggplot2::geom_segment(columns(xend = "from", yend = "value"), colour = palette[1]) +
        ggplot2::geom_point(colour = palette[1])
    )
  }
  p <- 1:999 / 1000
  curve <- data.frame(p = p, value = law_quantile(law, p))
  new_plot(curve[curve$value >= min(at) & curve$value <= max(at), ], x = "p", y = "value") +
    list(ggplot2::geom_line(colour = palette[1]), ggplot2::expand_limits(x = 0:1))
}

#' Plot a sample of the first two variables of a law
#' @param law A `quasimc_law`.
#' @noRd
plot_sample_of <- function(law) {
  sample <- as_columns(draw(law, 1024, "sobol", seed = 1))[1:2]
  titles <- law$names[1:2] %||% c("x1", "x2")
  new_plot(new_frame(list(x = sample[[1]], y = sample[[2]])), x = "x", y = "y") +
    ggplot2::geom_point(colour = palette[1], size = 0.8, alpha = 0.7) +
    ggplot2::labs(x = titles[1], y = titles[2], subtitle = toString(format(law), 70))
}

#' Plot a region. One in more than two dimensions is shown by a sample of its first two coordinates
#' @param region A `quasimc_region`.
#' @noRd
plot_region <- function(region) {
  if (region$variables > 2) return(plot_sample_of(region) + ggplot2::coord_equal())
  vertices <- region[["vertices"]] %||% from_center(region, unit_directions(matrix(0:256 / 256)))
  outline <- data.frame(x = vertices[, 1], y = vertices[, 2], ring = region[["ring"]] %||% 1)
  titles <- region$names %||% c("x1", "x2")
  new_plot(outline, x = "x", y = "y", subgroup = "ring") +
    ggplot2::geom_polygon(fill = if (region$inputs == 2) palette[6] else NA, colour = palette[1], alpha = 0.5) +
    ggplot2::coord_equal() +
    ggplot2::labs(x = titles[1], y = titles[2], subtitle = toString(format(region), 70))
}

#' The values at which to draw a law: its atoms, or a grid over its bulk
#' @param law A law of one variable.
#' @param sample A vector that the range must cover too, but for its far outliers; or `NULL`.
#' @noRd
plot_range <- function(law, sample = NULL) {
  if (law$kind == "discrete" && (law$labelled || length(law$values) <= 100) && !isTRUE(law$endless)) {
    return(law$values)
  }
  if (isTRUE(law$discrete)) return(unique(law_quantile(law, seq(5e-4, 1 - 5e-4, length.out = 4000))))
  q <- law_quantile(law, c(0.001, 0.1, 0.9, 0.999))
  # A heavy tail would squeeze the bulk into a line.
  bulk <- c(max(q[1], q[2] - 1.5 * (q[3] - q[2])), min(q[4], q[3] + 1.5 * (q[3] - q[2])))
  if (!is.null(sample)) {
    sample <- sample[abs(sample - stats::median(sample)) <= max(diff(bulk), 10 * stats::IQR(sample))]
  }
  ends <- range(bulk, sample)
  seq(ends[1], ends[2], length.out = 600)
}

#' Convert values for plotting: labels become a factor in the law's order
#' @param law A law of one variable.
#' @param x A vector.
#' @noRd
on_axis <- function(law, x) if (law$labelled) factor(x, plot_range(law)) else x

#' Plot a law's density, over any layer that shows a sample
#' @param law A law of one variable.
#' @param at A vector of values.
#' @param under A layer or `NULL`.
#' @noRd
density_plot <- function(law, at, under = NULL) {
  data <- data.frame(x = on_axis(law, at), y = exp(law_log_density(law, at)), zero = 0)
  colour <- palette[1 + !is.null(under)]
  # An end where the density has no bound would flatten the rest.
  ends <- c(1, nrow(data))
  if (!isTRUE(law$discrete)) data$y[ends[data$y[ends] > 2 * data$y[ends + c(1, -1)]]] <- NA
  marks <- if (isTRUE(law$discrete)) {
    stems <- ggplot2::geom_linerange(columns(ymin = "zero", ymax = "y"), colour = colour)
    list(stems, ggplot2::geom_point(colour = colour))
  } else {
    list(ggplot2::geom_line(colour = colour), ggplot2::expand_limits(y = 0))
  }
  new_plot(data[is.finite(data$y), ], x = "x", y = "y") + c(list(under), marks) +
    ggplot2::labs(y = if (isTRUE(law$discrete)) "Probability" else "Density")
}

#' Plot a law's distribution function, over any layer that shows a sample
#' @inheritParams density_plot
#' @noRd
cdf_plot <- function(law, at, under = NULL) {
  line <- if (isTRUE(law$discrete)) ggplot2::geom_step else ggplot2::geom_line
  if (!law$labelled) at <- padded(at)
  # An extra point just before the first makes a jump there look vertical.
  if (!isTRUE(law$discrete)) at <- append(at, at[2] - (at[2] - at[1]) / 1000, 1)
  new_plot(data.frame(x = on_axis(law, at), y = law_cdf(law, at)), x = "x", y = "y") +
    list(under, line(group = 1, colour = palette[1 + !is.null(under)]), ggplot2::expand_limits(y = 0:1)) +
    ggplot2::labs(y = "Cumulative probability")
}

#' Sorted numbers with one more a little beyond each end, so that the first and last steps show
#' @param x Numeric vector.
#' @noRd
padded <- function(x) {
  margin <- if (x[length(x)] > x[1]) (x[length(x)] - x[1]) / 20 else 1
  c(x[1] - margin, x, x[length(x)] + margin)
}

#' Compare a sample with a law in a plot
#'
#' @description
#' `plot_fit()` draws the sample in blue and the law in orange. It can show their distribution functions, their
#' quantiles against each other, or a histogram under the density.
#'
#' ```r
#' plot_fit(rexp(200), law("exp"), "histogram")
#' ```
#'
#' @details
#' For a discrete law, the histogram has a bar for each value. Only the plot of the quantiles shows far outliers.
#'
#' @param x A vector of values, or a matrix with one column.
#' @param law A [law] of one variable, or a quantile function.
#' @param type String: `"ecdf"`, `"qq"` or `"histogram"`.
#' @return A ggplot object.
#' @family laws
#' @examples
#' x <- draw(law("exp"), 200, seed = 1)
#' plot_fit(x, law("exp"))
#' plot_fit(x, law("exp"), "qq")
#' @export
plot_fit <- function(x, law, type = "ecdf") {
  law <- as_single_law(law)
  x <- check_values(x, "x")
  type <- check_choice(type, "type", c("ecdf", "qq", "histogram"))
  if (law$labelled) check_elements(x, x %in% plot_range(law), "x", "labels of the law") else check_numbers(x, "x")
  use_runtime()
  x <- sort(on_axis(law, x))
  at <- if (isTRUE(law$discrete) && !law$labelled) sort(unique(c(plot_range(law), x))) else plot_range(law, x)
  ggplot <- switch(type,
    ecdf = cdf_plot(law, at, ecdf_layer(x, at)) + ggplot2::labs(x = "x"),
    qq = qq_plot(law, x),
    histogram = density_plot(law, at, histogram_layer(x, at, isTRUE(law$discrete))) + ggplot2::labs(x = "x")
  )
  subtitle <- paste0("Blue: ", format_count(length(x)), " values\nOrange: ", toString(format(law), 45))
  ggplot + ggplot2::labs(subtitle = subtitle)
}

#' A layer with a sample's distribution function. A large sample is thinned to 2000 order statistics, with both ends
#' @param x A sorted vector.
#' @param at A vector, where the law is drawn.
#' @noRd
ecdf_layer <- function(x, at) {
  i <- unique(round(seq(1, length(x), length.out = 2000)))
  steps <- data.frame(x = x[c(1, i, length(x))], y = c(0, i / length(x), 1))
  if (is.numeric(x)) {
    shown <- range(padded(at))
    steps$x <- pmin(pmax(c(-Inf, x[i], Inf), shown[1]), shown[2])
  }
  ggplot2::geom_step(data = steps, group = 1, colour = palette[1])
}

#' Plot a sorted sample against a law's quantiles
#' @inheritParams density_plot
#' @inheritParams ecdf_layer
#' @noRd
qq_plot <- function(law, x) {
  n <- length(x)
  i <- unique(c(seq_len(min(n, 50)), round(seq(1, n, length.out = 2000)), max(n - 50, 1):n))
  new_plot(data.frame(x = on_axis(law, law_quantile(law, (i - 0.5) / n)), y = x[i]), x = "x", y = "y") +
    ggplot2::geom_abline(colour = palette[2]) +
    ggplot2::geom_point(colour = palette[1], size = 1) +
    ggplot2::labs(x = "Quantile of the law", y = "Sorted sample")
}

#' A layer with a sample's histogram, or with a bar for each value if the law is discrete
#' @inheritParams ecdf_layer
#' @param discrete Logical.
#' @noRd
histogram_layer <- function(x, at, discrete) {
  if (discrete) {
    values <- unique(x)
    bars <- data.frame(x = values, y = tabulate(match(x, values)) / length(x))
    return(ggplot2::geom_col(data = bars, fill = palette[1], alpha = 0.5))
  }
  total <- length(x)
  x <- x[x >= at[1] & x <= at[length(at)]]
  top <- max(x[length(x)], x[1] + 1e-8 * max(abs(x[1]), 1))
  # Freedman and Diaconis's width, between Rice's count of bars and 100.
  count <- length(x)^(1 / 3) * max(2, (top - x[1]) / (2 * stats::IQR(x)))
  breaks <- seq(x[1], top, length.out = min(count, 100) + 2)
  counts <- tabulate(findInterval(x, breaks, all.inside = TRUE), length(breaks) - 1)
  bars <- data.frame(x = breaks[-1] - diff(breaks) / 2, y = counts / total / diff(breaks))
  ggplot2::geom_col(data = bars, width = diff(breaks)[1] * 0.999, fill = palette[1], alpha = 0.5)
}
