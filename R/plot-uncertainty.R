# Plots of propagations and of sensitivity indices.

#' @rdname plots
#' @export
plot.mc_propagation <- function(x, ..., type = NULL) {
  check_no_dots(...)
  type <- check_choice(type %||% "distribution", "type", c("distribution", "tornado", "inputs"))
  outputs <- lapply(output_columns(x), as.double)
  inputs <- as.list(x)[names(x) %in% names(design_of(x)$inputs)]
  if (type == "distribution") return(plot_outputs(outputs))
  if (length(inputs) == 0) fail("This data frame has no input left.")
  if (type == "tornado") plot_tornado(inputs, outputs) else plot_scatter(inputs, outputs)
}

#' Some columns one below the other: a data frame of each one's `name` and `value`
#' @param columns A named list of vectors.
#' @noRd
stacked <- function(columns) {
  data.frame(name = in_order(rep(names(columns), lengths(columns))), value = unlist(columns, use.names = FALSE))
}

#' A histogram of each output, with its mean and its central 90%
#' @param outputs A named list of numeric vectors.
#' @noRd
plot_outputs <- function(outputs) {
  bars <- do.call(rbind, Map(function(values, name) {
    distinct <- sort(unique(values))
    gap <- min(diff(distinct), Inf)
    breaks <- if (length(distinct) > 60) pretty(values, 40)
    from <- if (is.null(breaks)) distinct - min(gap, max(abs(distinct), 1)) * 0.4 else breaks[-length(breaks)]
    to <- if (is.null(breaks)) 2 * distinct - from else breaks[-1]
    share <- 100 * tabulate(findInterval(values, from), length(from)) / length(values)
    data.frame(name = factor(name, names(outputs)), from = from, to = to, zero = 0, share = share)
  }, outputs, names(outputs)))
  marks <- stacked(lapply(outputs, function(x) c(mean(x), stats::quantile(x, c(0.05, 0.95), type = 1))))
  marks$mark <- in_order(c("Mean", "5% and 95%", "5% and 95%"))
  corners <- columns(xmin = "from", xmax = "to", ymin = "zero", ymax = "share")
  new_plot(bars) +
    ggplot2::geom_rect(corners, fill = palette[1], alpha = 0.7) +
    ggplot2::geom_vline(columns(xintercept = "value", linetype = "mark"), marks, colour = palette[2]) +
    ggplot2::facet_wrap("name", scales = "free") +
    ggplot2::labs(x = NULL, y = "Share of the runs (%)", linetype = NULL)
}

#' For each input, a bar from the least to the greatest mean of the output over its tenths, or over its few values
#'
#' Unlike a correlation, this shows an input whose effect rises and then falls, and works for categorical inputs.
#' @param inputs A named list of vectors.
#' @inheritParams plot_outputs
#' @noRd
plot_tornado <- function(inputs, outputs) {
  count <- min(max(length(outputs[[1]]) %/% 50, 2), 10)
  classes <- lapply(inputs, function(x) {
    if (is.numeric(x) && length(unique(x)) > count) ceiling(rank(x) * count / length(x)) else x
  })
  bars <- do.call(rbind, Map(function(values, name) {
    means <- lapply(classes, function(class) c(tapply(values, factor(class), mean)))
    own <- data.frame(
      name = factor(name, names(outputs)), input = names(inputs), centre = mean(values),
      from = vapply(means, min, 0), to = vapply(means, max, 0)
    )
    utils::tail(own[order(own$to - own$from), ], 20)
  }, outputs, names(outputs)))
  bars$place <- in_order(seq_len(nrow(bars)))
  new_plot(bars, y = "place") +
    ggplot2::geom_crossbar(
      columns(x = "centre", xmin = "from", xmax = "to"),
      fill = palette[6], colour = palette[1], width = 0.7, orientation = "y"
    ) +
    input_axis(bars) +
    ggplot2::facet_wrap("name", scales = "free") +
    ggplot2::labs(x = "Mean output, as one input goes through its range", y = NULL)
}

#' An axis that names the `input` at each `place`, so that each panel can have its own order
#' @param data A data frame of those two.
#' @noRd
input_axis <- function(data) ggplot2::scale_y_discrete(labels = stats::setNames(data$input, data$place))

#' Each output against each input, for up to 2,048 runs. Labels are numbered
#' @inheritParams plot_tornado
#' @noRd
plot_scatter <- function(inputs, outputs) {
  rows <- seq_len(min(length(outputs[[1]]), 2048))
  labels <- lapply(inputs, function(x) if (!is.numeric(x)) factor(x))
  keys <- vapply(labels, function(x) toString(paste0(seq_along(levels(x)), ": ", levels(x)), 30), "")
  x <- stacked(Map(function(x, labels) as.double(labels %||% x)[rows], inputs, labels))
  levels(x$name) <- ifelse(lengths(labels) > 0, paste0(names(inputs), "\n", keys), names(inputs))
  data <- do.call(rbind, Map(function(values, name) {
    cbind(x, output = factor(name, names(outputs)), y = values[rows])
  }, outputs, names(outputs)))
  new_plot(data, x = "value", y = "y") +
    ggplot2::geom_point(colour = palette[1], size = 0.5, alpha = 0.4) +
    ggplot2::facet_grid(output ~ name, scales = "free", switch = "both") +
    ggplot2::labs(x = NULL, y = NULL)
}

#' @rdname plots
#' @export
plot.mc_sensitivity <- function(x, ...) {
  check_no_dots(...)
  indices <- as_estimate(x, "x")$indices
  indices <- indices[!is.na(indices$estimate), ]
  if (nrow(indices) == 0) fail("A constant output has no indices to plot.")
  indices$output <- in_order(indices$output)
  kinds <- c(first = "First order", total = "Total", pair = "Pair")
  key <- paste(indices$output, indices$input)
  ranked <- which(indices$index != "first")
  ranked <- ranked[order(indices$index[ranked], indices$estimate[ranked])]
  indices$place <- factor(key, key[ranked])
  indices$index <- factor(kinds[indices$index], rev(kinds))
  dodge <- ggplot2::position_dodge(0.8)
  new_plot(indices, x = "estimate", y = "place", fill = "index") +
    list(
      ggplot2::geom_col(position = dodge, width = 0.8, orientation = "y"),
      if (!anyNA(indices$lower)) ggplot2::geom_errorbar(
        columns(xmin = "lower", xmax = "upper"), position = dodge, width = 0.3
      ),
      input_axis(indices), if (nlevels(indices$output) > 1) ggplot2::facet_wrap("output", scales = "free_y"),
      ggplot2::scale_fill_manual(
        values = stats::setNames(palette[c(6, 1, 5)], kinds), breaks = intersect(kinds, indices$index)
      )
    ) +
    ggplot2::labs(x = "Share of the variance", y = NULL, fill = NULL, subtitle = describe_sample(x))
}
