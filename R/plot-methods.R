#' Plot an estimate, a law or the result of a study
#'
#' @description
#' `plot()` works on most results of the package. It returns a ggplot object, which you can add to.
#' `ggplot2::autoplot()` gives the same object.
#'
#' ```r
#' plot(law("gamma", shape = 3))
#' plot(mc_integrate(exp, abs_tol = 1e-6))
#' ```
#'
#' @details
#' | Object | `type` | What it shows |
#' |---|---|---|
#' | A [law] | `"density"` | Its density, or the probability of each value |
#' | | `"cdf"` | Its distribution function |
#' | | `"quantile"` | Its quantile function |
#' | A law of several variables | | A sample of the first two |
#' | One of the [regions] | | Its shape, or in more than two dimensions a sample |
#' | An [mc_estimate] | `"estimate"` | The estimate and its interval as the sample grew |
#' | One from an `auto_*()` function | `"error"` | How the estimated error fell, on log axes |
#' | | `"points"` | Where the evaluations went: the panels of a rule, or points of a fitted proposal |
#' | | `"work"` | Both of those, side by side |
#' | One from [mc_multilevel()] | `"levels"` | The mean, the variance and the points of each level, with fitted rates |
#' | The result of [compare_methods()] | | The mean squared error against `n` or `d` |
#' | The result of [mc_propagate()] | `"distribution"` | A histogram of each output |
#' | | `"tornado"` | How far each input moves the mean of each output |
#' | | `"inputs"` | Each output against each input |
#' | The result of [mc_sensitivity()] or [mc_shapley()] | | The indices as sorted bars, with their intervals |
#' | | `"first"`, `"total"`, ... | One kind of index alone |
#' | The result of [mc_screen()] | `"sigma"` | Each input's `sigma` against its `mu_star` |
#' | | `"bars"` | `mu_star` as sorted bars, with their intervals |
#' | The result of [design_quality()] | | Each criterion for each design |
#' | The result of [error_components()] | | Each effect's share of the variance |
#'
#' The first type of each object is its default. Every estimate has the type `"estimate"`. A theme or a
#' scale that you add to the type `"work"` does not reach its two halves, so change those one at a time.
#'
#' In a comparison, the bands reach two standard errors to each side. The grey lines mark typical errors that fall as
#' \eqn{n^{-1/2}}{n^-0.5}, \eqn{n^{-1}}{n^-1} and \eqn{n^{-3/2}}{n^-1.5}.
#'
#' For a tornado plot, the runs are sorted into ten groups by the value of an input, or into one group for each of its
#' labels. The bar runs from the smallest to the largest mean output of those groups. Chance alone gives a short bar, so
#' use [mc_sensitivity()] to tell a small effect from none.
#'
#' @section Time series:
#' If a model returns a time series, the runs are drawn as a median with bands, and indices or effects as one curve for
#' each input. Each series gets a panel. The curves are the total indices, unless `type` names another kind.
#'
#' The times are known if the model returns a matrix or a data frame with a column `time`. Otherwise give them as
#' `along`. Outputs then form a series if their names differ only by a final number. If they have no such names, the
#' first `length(along)` outputs are the first series, and so on.
#'
#' @param x The object to plot.
#' @param along Numeric vector or dates, the place of each output of a series on the horizontal axis; or `NULL`.
#' @param against String: `"n"` or `"d"`, or `NULL` for the one that takes more values.
#' @param type String, one of those in the table; or `NULL` for the default.
#' @param ... Not used.
#' @return A ggplot object.
#' @name plots
#' @examples
#' plot(mc_integrate(function(x, y) 4 * (x^2 + y^2 <= 1), n = 2^16, seed = 1))
#' plot(auto_integrate(function(x) abs(x - 0.3)^-0.5), type = "work")
#' plot(law("pois", 3), type = "quantile")
NULL

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
palette <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

#' An empty plot in the package's style
#' @param data A data frame.
#' @param ... Aesthetics, as the names of columns.
#' @noRd
new_plot <- function(data, ...) {
  ggplot2::ggplot(data, columns(...)) +
    ggplot2::theme_bw() +
    ggplot2::theme(panel.grid.minor = ggplot2::element_blank())
}

#' Aesthetics from the names of columns
#' @inheritParams new_plot
#' @noRd
columns <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

#' Labels as a factor in the order of their first appearance
#' @param x A vector.
#' @noRd
in_order <- function(x) factor(x, unique(x))

#' A logarithmic axis of counts
#' @noRd
count_axis <- function() {
  guide <- ggplot2::guide_axis(check.overlap = TRUE)
  ggplot2::scale_x_log10(breaks = count_breaks, labels = brief_numbers, guide = guide)
}

#' The sparsest breaks for a logarithmic axis of counts that give it at least two labels
#' @param limits Numeric vector, the two ends of the axis.
#' @noRd
count_breaks <- function(limits) {
  for (steps in list(1, c(1, 3))) {
    breaks <- outer(steps, 10^(0:16))
    breaks <- breaks[breaks >= limits[1] & breaks <= limits[2]]
    if (length(breaks) >= 2) return(breaks)
  }
  pretty(limits, 4)
}

#' Short labels for the breaks of a logarithmic axis, such as 300, 1e5 and 1e-8
#' @param x Numeric vector.
#' @noRd
brief_numbers <- function(x) {
  powers <- sub("e[+]?(-?)0?", "e\\1", vapply(x, format, "", scientific = TRUE))
  ifelse(x == 0 | abs(x) >= 1e-2 & abs(x) < 1e4, as.character(x), powers)
}

#' @rdname plots
#' @export
plot.mc_estimate <- function(x, ..., type = NULL) {
  check_no_dots(...)
  x <- in_parts(as_estimate(x, "x"))
  automatic <- !is.null(x[["path"]]) && !is.null(x$work)
  types <- c(if (automatic) c("error", "points", "work"), if (!is.null(x[["levels"]])) "levels", "estimate")
  type <- check_choice(type %||% types[1], "type", types)
  if (type == "levels") return(plot_levels(x))
  if (type != "estimate") return(plot_automatic(x, type))
  trace <- x$trace[!is.na(x$trace$estimate) & x$trace$n_eval > 0, ]
  if (nrow(trace) == 0) fail("This estimate has no evaluations to plot.")
  trace$output <- in_order(trace$output)
  bounded <- trace[is.finite(trace$lower), ]
  interval_name <- if (x$kind_of_error == "rule") "error" else paste0(100 * x$level, "% interval")
  interval <- columns(ymin = "lower", ymax = "upper")
  layers <- if (anyDuplicated(bounded$output)) {
    ggplot2::geom_ribbon(interval, bounded, fill = palette[1], alpha = 0.2)
  } else if (nrow(bounded) > 0) {
    ggplot2::geom_linerange(interval, bounded, colour = palette[1])
  }
  new_plot(trace, x = "n_eval", y = "estimate") +
    list(
      layers, if (anyDuplicated(trace$output)) ggplot2::geom_line(colour = palette[1]),
      ggplot2::geom_point(colour = palette[1]), count_axis(),
      if (length(x$estimate) > 1) ggplot2::facet_wrap("output", scales = "free_y")
    ) +
    ggplot2::labs(
      x = if (is.null(x$runs)) "Evaluations" else "Runs", subtitle = describe_sample(x),
      y = paste0("Estimate", if (nrow(bounded) > 0) paste(" and", interval_name))
    )
}

#' @rdname plots
#' @export
plot.quasimc_components <- function(x, ...) {
  check_no_dots(...)
  shares <- data.frame(
    output = factor(x$output, rev(unique(x$output))), effect = in_order(rep(effect_names, each = nrow(x))),
    share = 100 * finite_or_zero(unlist(x[effect_names]) / x$total)
  )
  new_plot(shares, x = "share", y = "output", fill = "effect") +
    ggplot2::geom_col(position = ggplot2::position_stack(reverse = TRUE), width = 0.6) +
    ggplot2::scale_fill_manual(values = palette[c(1, 5, 8)]) +
    ggplot2::labs(x = "Share of the variance of one run (%)", y = NULL, fill = "Effect")
}

#' @rdname plots
#' @export
plot.quasimc_quality <- function(x, ...) {
  check_no_dots(...)
  titles <- c(
    min_distance = "Smallest distance (more is better)", maxpro = "MaxPro (less is better)",
    discrepancy = "Centred discrepancy (less is better)", max_correlation = "Largest correlation (less is better)"
  )
  titles <- titles[names(titles) %in% names(x)]
  bars <- cbind(stacked(stats::setNames(as.list(x)[names(titles)], titles)), design = factor(x$design, rev(x$design)))
  bars$label <- paste0(" ", format_each(bars$value, 3))
  bars$value <- finite_or_zero(bars$value)
  new_plot(bars, x = "value", y = "design", label = "label") +
    ggplot2::geom_col(fill = palette[1], width = 0.6, orientation = "y") +
    ggplot2::geom_text(hjust = 0, size = 3) +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(c(0, 0.25))) +
    ggplot2::facet_wrap("name", scales = "free_x") +
    ggplot2::labs(x = NULL, y = NULL)
}

#' The `autoplot()` method of every class. R registers it when ggplot2 is loaded, and not before
#' @param object,... As for `plot()`.
#' @rawNamespace S3method(ggplot2::autoplot, mc_estimate, autoplot_by_plot)
#' @rawNamespace S3method(ggplot2::autoplot, mc_propagation, autoplot_by_plot)
#' @rawNamespace S3method(ggplot2::autoplot, quasimc_comparison, autoplot_by_plot)
#' @rawNamespace S3method(ggplot2::autoplot, quasimc_components, autoplot_by_plot)
#' @rawNamespace S3method(ggplot2::autoplot, quasimc_quality, autoplot_by_plot)
#' @rawNamespace S3method(ggplot2::autoplot, quasimc_law, autoplot_by_plot)
#' @noRd
autoplot_by_plot <- function(object, ...) plot(object, ...)
