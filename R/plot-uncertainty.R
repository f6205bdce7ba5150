# Plots of propagations, of sensitivity indices and of screenings.

#' @rdname plots
#' @export
plot.mc_propagation <- function(x, ..., type = NULL, along = NULL) {
  check_no_dots(...)
  if (!is.null(type)) check_choice(type, "type", c("distribution", "tornado", "inputs"))
  if (!is.null(type) && !is.null(along)) fail("Give {.arg type} or {.arg along}, but not both.")
  outputs <- lapply(output_columns(x), as.double)
  inputs <- input_columns(x)
  layout <- if (is.null(type)) series_layout(names(outputs), along)
  if (any(type == c("tornado", "inputs")) && length(inputs) == 0) fail("This data frame has no input left.")
  plot <- if (!is.null(layout)) {
    plot_bands(outputs, layout, along)
  } else {
    check_panel_count(length(outputs))
    switch(type %||% "distribution",
      distribution = plot_outputs(outputs), tornado = plot_tornado(inputs, outputs), plot_scatter(inputs, outputs)
    )
  }
  plot + failure_caption(mean(!good_rows(x)))
}

#' Refuse a plot with a panel for each of very many outputs
#' @param count A number of outputs.
#' @noRd
check_panel_count <- function(count) {
  if (count > 1024) {
    fail(
      "A plot cannot have a panel for each of {format_count(count)} outputs.",
      i = "For a series, give its axis as {.arg along}, and leave {.arg type} out."
    )
  }
}

#' The caption of a plot that leaves out failed runs, or `NULL`
#' @param share A number, the share that failed; or `NULL`.
#' @noRd
failure_caption <- function(share) {
  if (isTRUE(share > 0)) ggplot2::labs(caption = paste("Without the", format_share(share), "of the runs that failed"))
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
plot.mc_sensitivity <- function(x, ..., type = NULL, along = NULL) {
  check_no_dots(...)
  indices <- as_estimate(x, "x")$indices
  layout <- series_layout(unique(indices$output), along)
  leading <- intersect(c("total", "first", "shapley"), indices$index)[1]
  if (!is.null(type) || !is.null(layout)) {
    leading <- check_choice(type %||% leading, "type", unique(indices$index))
    indices <- indices[indices$index == leading, ]
  }
  indices <- indices[!is.na(indices$estimate), ]
  if (nrow(indices) == 0) fail("A constant output has no indices to plot.")
  plot <- if (is.null(layout)) {
    plot_indices(indices, leading)
  } else {
    plot_curves(
      indices, layout, along, paste0(index_titles[[leading]], if (!leading %in% c("shapley", "prcc")) " index")
    )
  }
  plot + ggplot2::labs(subtitle = describe_sample(x)) + failure_caption(x[["failures"]]$share)
}

index_titles <- c(
  first = "First order", total = "Total", pair = "Pair", shapley = "Shapley effect", prcc = "Partial rank correlation"
)

#' Indices as bars with their intervals
#' @param indices A data frame, as in the result.
#' @param leading String, the index by which the inputs are sorted.
#' @noRd
plot_indices <- function(indices, leading) {
  indices$output <- in_order(indices$output)
  check_panel_count(nlevels(indices$output))
  axis <- if (!"prcc" %in% indices$index) "Share of the variance"
  kinds <- index_titles
  key <- paste(indices$output, indices$input)
  ranked <- which(indices$index %in% c(leading, "pair"))
  ranked <- ranked[order(indices$index[ranked] != "pair", indices$estimate[ranked])]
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
        values = stats::setNames(palette[c(6, 1, 5, 1, 2)], kinds), breaks = intersect(kinds, indices$index)
      )
    ) +
    ggplot2::labs(x = axis, y = NULL, fill = NULL)
}

#' @rdname plots
#' @export
plot.mc_screen <- function(x, ..., type = NULL, along = NULL) {
  check_no_dots(...)
  effects <- as_estimate(x, "x")$effects
  layout <- series_layout(unique(effects$output), along)
  effects <- effects[!is.na(effects$mu_star), ]
  if (nrow(effects) == 0) fail("This screening has no effects to plot.")
  type <- check_choice(type %||% if (all(is.na(effects$sigma))) "bars" else "sigma", "type", c("sigma", "bars"))
  plot <- if (!is.null(layout)) {
    plot_curves(cbind(effects, estimate = effects$mu_star), layout, along, mu_star_title, "free_y")
  } else {
    effects$output <- in_order(effects$output)
    check_panel_count(nlevels(effects$output))
    panels <- if (nlevels(effects$output) > 1) ggplot2::facet_wrap("output", scales = "free")
    (if (type == "sigma") plot_morris(effects) else plot_effect_bars(effects)) + panels
  }
  plot + ggplot2::labs(subtitle = describe_sample(x)) + failure_caption(x[["failures"]]$share)
}

mu_star_title <- "mu*: the mean absolute effect"

#' Sigma against mu*, with the names of the inputs that stand out. An input that has no sigma is a dotted vertical line
#' @param effects A data frame, as in the result.
#' @noRd
plot_morris <- function(effects) {
  largest <- stats::ave(effects$mu_star, effects$output, FUN = max)
  unsigned <- is.na(effects$sigma)
  effects$sigma[unsigned] <- stats::ave(finite_or_zero(effects$sigma), effects$output, FUN = max)[unsigned]
  effects$label <- ifelse(
    effects$mu_star > largest / 20 | nrow(effects) <= 8 * nlevels(effects$output), effects$input, ""
  )
  new_plot(effects[!unsigned, ], x = "mu_star", y = "sigma") +
    list(
      ggplot2::geom_point(colour = palette[1]),
      if (any(unsigned)) ggplot2::geom_vline(columns(xintercept = "mu_star"), effects[unsigned, ], linetype = "dotted"),
      ggplot2::geom_text(columns(label = "label"), effects[order(-effects$mu_star), ], vjust = -0.7, size = 3),
      ggplot2::expand_limits(x = 0, y = 0),
      ggplot2::scale_x_continuous(expand = ggplot2::expansion(0.08)),
      ggplot2::scale_y_continuous(expand = ggplot2::expansion(c(0.05, 0.12)))
    ) +
    ggplot2::labs(x = mu_star_title, y = "sigma: curvature and interactions")
}

#' The mean absolute effects as sorted bars, with their intervals
#' @inheritParams plot_morris
#' @noRd
plot_effect_bars <- function(effects) {
  effects <- effects[order(effects$mu_star), ]
  effects$place <- in_order(seq_len(nrow(effects)))
  new_plot(effects, x = "mu_star", y = "place") +
    ggplot2::geom_col(fill = palette[6], width = 0.7, orientation = "y") +
    ggplot2::geom_errorbar(columns(xmin = "lower", xmax = "upper"), width = 0.3, na.rm = TRUE) +
    input_axis(effects) +
    ggplot2::labs(x = mu_star_title, y = NULL)
}
