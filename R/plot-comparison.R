# The plot of a comparison of methods.

#' @rdname plots
#' @export
plot.quasimc_comparison <- function(x, against = NULL, ...) {
  check_no_dots(...)
  column <- error_column(x)
  against <- against %||% if (length(unique(x$d)) > length(unique(x$n))) "d" else "n"
  other <- setdiff(c("n", "d"), check_choice(against, "against", c("n", "d")))
  data <- data.frame(
    method = in_order(x$method), at = if (against == "n") x$n_eval else x$d, error = x[[column]],
    panel = in_order(paste(other, "=", format_count(x[[other]]))), random = x$variance > 0
  )
  # The band is symmetric on the log scale, so that it never reaches zero.
  reach <- exp(2 * finite_or_zero(x$mse_se / x$mse))
  data <- cbind(data, low = data$error / reach, high = data$error * reach)[which(data$error > 0), ]
  if (nrow(data) == 0) fail("No method has an error above zero to draw on a log axis.")
  count <- nlevels(data$method)
  joined <- anyDuplicated(data[c("method", "panel")]) > 0
  notes <- c(
    if (against == "n" && joined) "Grey lines: typical errors (root MSE) that fall as 1/sqrt(n), 1/n and 1/n^1.5",
    if (any(x[[column]] == 0, na.rm = TRUE)) "Values of zero cannot be shown on a log axis."
  )
  new_plot(data, x = "at", y = "error") +
    list(
      if (against == "n" && joined) reference_slopes(data),
      if (joined) ggplot2::geom_ribbon(columns(ymin = "low", ymax = "high", fill = "method"), alpha = 0.2),
      if (joined) ggplot2::geom_line(columns(colour = "method")),
      ggplot2::geom_point(columns(colour = "method", shape = "method")),
      ggplot2::scale_colour_manual(values = rep_len(palette, count), aesthetics = c("colour", "fill"), drop = FALSE),
      ggplot2::scale_shape_manual(values = rep_len(c(16, 17, 15, 18, 1, 2, 0), count), drop = FALSE),
      ggplot2::scale_y_log10(labels = brief_numbers), if (against == "n") count_axis(), ggplot2::facet_wrap("panel")
    ) +
    ggplot2::labs(
      x = if (against == "n") "Evaluations" else "Dimension", colour = NULL, fill = NULL, shape = NULL,
      y = if (column == "mse") "Mean squared error" else "Variance (no exact value was given)",
      caption = if (length(notes) > 0) paste(notes, collapse = "\n")
    )
}

#' Lines of known slope from the worst sampler's first point in each panel, cut at the lowest error
#' @param data A data frame of `at`, `error`, `panel` and `random`.
#' @noRd
reference_slopes <- function(data) {
  lines <- do.call(rbind, lapply(split(data, data$panel, drop = TRUE), function(part) {
    if (any(part$random)) part <- part[part$random, ]
    from <- min(part$at)
    top <- 2 * max(part$error[part$at == from])
    to <- pmin(max(part$at), from * (top / min(data$error))^(1 / 1:3))
    data.frame(panel = part$panel[1], at = from, error = top, to = to, end = top * (to / from)^-(1:3))
  }))
  ggplot2::geom_segment(columns(xend = "to", yend = "end"), lines, colour = "grey65", linetype = "dashed")
}
