# Plots of outputs that lie along an axis, such as the days of a time series.

#' Place outputs along an axis: a data frame of each one's `output`, `series` and `along`; or `NULL` if they have no
#' axis
#' @param outputs Character vector of names.
#' @param along The user's argument.
#' @noRd
series_layout <- function(outputs, along) {
  timed <- grepl(series_pattern, outputs)
  if (is.null(along) && (sum(timed) < 2 || !timed[1])) return(NULL)
  layout <- if (is.null(along)) {
    part <- function(i) sub(series_pattern, i, outputs[timed])
    data.frame(output = outputs[timed], series = part("\\1"), along = as.double(part("\\2")))
  } else {
    layout_along(outputs, along)
  }
  left <- setdiff(outputs, layout$output)
  if (length(left) > 0) tell("The plot leaves out {.field {left}}, which {?is/are} not part of a series.")
  layout$series <- in_order(layout$series)
  layout
}

#' The same for a given axis. Outputs form a series if their names differ only by a final number, or else by position
#' @inheritParams series_layout
#' @noRd
layout_along <- function(outputs, along) {
  if (!inherits(along, c("Date", "POSIXct"))) check_numbers(along, "along")
  size <- length(along)
  if (size < 2) fail_argument("along", "a vector of two or more values", along)
  pattern <- "^(.*?)(_t-?|[._]?)([0-9]+([.][0-9]+)?)$"
  stems <- sub(pattern, "\\1", outputs, perl = TRUE)
  whole <- stems %in% names(which(table(stems) == size))
  if (any(whole) && (all(whole) || length(outputs) %% size != 0)) {
    # Reshaping can sort the columns as text, with "day10" before "day2".
    numbers <- as_numbers(sub("^.*?(_t(-?)|[._]?)([0-9]+([.][0-9]+)?)$", "\\2\\3", outputs, perl = TRUE))
    rows <- which(whole)[order(in_order(stems[whole]), numbers[whole])]
    return(data.frame(output = outputs[rows], series = stems[rows], along = along))
  }
  if (length(outputs) %% size != 0) {
    fail(
      "{.arg along} has {size} values, and there are {length(outputs)} outputs.",
      i = "It needs one value for each output of a series."
    )
  }
  series <- paste("Series", rep(seq_len(length(outputs) / size), each = size))
  data.frame(output = outputs, series = series, along = along)
}

#' A panel for each series, and the titles
#' @param layout A data frame from `series_layout()`.
#' @inheritParams series_layout
#' @param y,scales Strings: the title of the vertical axis, and whether the panels share it.
#' @noRd
series_panels <- function(layout, along, y, scales) {
  list(
    if (nlevels(layout$series) > 1) ggplot2::facet_wrap("series", scales = scales),
    ggplot2::labs(x = if (is.null(along)) "time", y = y, fill = NULL, colour = NULL)
  )
}

#' The median of each series, with bands that hold the central 50% and 90% of the runs
#' @inheritParams plot_outputs
#' @inheritParams series_panels
#' @noRd
plot_bands <- function(outputs, layout, along) {
  probs <- c(0.05, 0.25, 0.5, 0.75, 0.95)
  quantiles <- t(vapply(unname(outputs[layout$output]), stats::quantile, probs, probs, names = FALSE, type = 1))
  band <- function(name, ends) cbind(layout, band = name, lower = quantiles[, ends[1]], upper = quantiles[, ends[2]])
  bands <- rbind(band("90% of the runs", c(1, 5)), band("50% of the runs", c(2, 4)))
  bands$band <- in_order(bands$band)
  y <- if (nlevels(layout$series) == 1 && levels(layout$series) != "f") levels(layout$series) else "Output"
  new_plot(cbind(layout, median = quantiles[, 3], line = "Median"), x = "along") +
    ggplot2::geom_ribbon(columns(ymin = "lower", ymax = "upper", fill = "band"), bands, alpha = 0.4) +
    ggplot2::geom_line(columns(y = "median", colour = "line")) +
    ggplot2::scale_fill_manual(values = palette[c(6, 1)]) +
    ggplot2::scale_colour_manual(values = palette[7]) +
    series_panels(layout, along, y, "free_y")
}

#' One curve for each input, with its interval. Beyond as many inputs as there are colours, the weakest are left out
#' @param table A data frame of `output`, `input`, `estimate`, `lower` and `upper`.
#' @inheritParams series_panels
#' @noRd
plot_curves <- function(table, layout, along, y, scales = "fixed") {
  data <- cbind(table, layout[match(table$output, layout$output), c("series", "along")])
  data <- data[!is.na(data$series) & !is.na(data$estimate), ]
  strongest <- names(sort(-tapply(abs(data$estimate), data$input, mean)))
  colours <- c(palette, "#882255", "#44AA99", "#999933", "#332288")
  left <- strongest[-seq_along(colours)]
  if (length(left) > 0) tell("The plot leaves out the {length(left)} weakest input{?s}.")
  data <- data[!data$input %in% left, ]
  data$input <- factor(data$input, setdiff(strongest, left))
  new_plot(data, x = "along", y = "estimate") +
    list(
      if (!anyNA(data$lower)) {
        ggplot2::geom_ribbon(columns(ymin = "lower", ymax = "upper", fill = "input"), alpha = 0.2)
      },
      ggplot2::geom_line(columns(colour = "input")),
      ggplot2::scale_colour_manual(values = colours, aesthetics = c("colour", "fill")),
      series_panels(layout, along, y, scales)
    )
}
