# The plot of a multilevel estimate.

#' Plot the mean, the variance and the number of points of each level, with the fitted rates
#' @param x An `mc_estimate` from `mc_multilevel()`, with no complex outputs.
#' @noRd
plot_levels <- function(x) {
  levels <- x$levels
  own <- last_step(x)$own
  output <- in_order(levels$output %||% rep("f", nrow(levels)))
  titles <- c(rate_title("Size of the mean", own$means$rate), rate_title("Variance", own$variances$rate), "Points")
  panel <- function(i, value) data.frame(panel = factor(titles[i], titles), level = levels$level, output, value)
  shown <- rbind(panel(1, abs(levels$mean)), panel(2, levels$variance), panel(3, levels$n))
  # A logarithmic axis has no place for 0.
  shown <- shown[which(shown$value > 0), ]
  # Level 0 is not a difference, so it is not joined to the others. A line needs two points.
  joined <- shown[shown$level > 0 | shown$panel == "Points", ]
  joined <- joined[stats::ave(joined$level, joined$panel, joined$output, FUN = length) > 1, ]
  colours <- rep_len(palette, nlevels(output))
  new_plot(shown, x = "level", y = "value", colour = "output") +
    list(
      ggplot2::geom_line(data = joined), ggplot2::geom_point(), ggplot2::facet_wrap("panel", scales = "free_y"),
      ggplot2::scale_x_continuous(breaks = function(limits) unique(round(pretty(limits)))),
      ggplot2::scale_y_log10(labels = brief_numbers),
      ggplot2::scale_colour_manual(values = colours, guide = if (nlevels(output) %in% 2:8) "legend" else "none")
    ) +
    ggplot2::labs(
      x = "Level", y = NULL, colour = "Output", subtitle = describe_sample(x),
      caption = "At the rate r, each level has 1 / 2^r times the value of the one before."
    )
}

#' The title of a panel, with the rate of each output, or with their range if there are more than three
#' @param title String.
#' @param rates Numeric vector, with `NA` where no rate could be fitted.
#' @noRd
rate_title <- function(title, rates) {
  if (all(is.na(rates))) return(title)
  figures <- function(rates) with_decimal_mark(sprintf("%.1f", round(rates, 1) + 0))
  shown <- if (length(rates) > 3) {
    paste(figures(range(rates, na.rm = TRUE)), collapse = " to ")
  } else {
    toString(ifelse(is.na(rates), "none", figures(rates)))
  }
  paste0(title, "\nrate ", shown)
}
