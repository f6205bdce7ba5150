# Indices from runs that exist already, which are taken to be an independent sample: first-order indices, from
# src/analysis/binned.h, and partial rank correlations. Neither needs independent inputs.

# The partial correlations are computed again without each of this many parts of the runs, for their standard errors.
jackknife_parts <- 32

#' The step of all the indices, ordered by output, and which outputs are `constant`
#' @param inputs A named list of numeric vectors and factors.
#' @param values Numeric matrix with a column for each output.
#' @noRd
given_data_step <- function(inputs, values) {
  use_runtime()
  n <- nrow(values)
  # Sorting makes the result independent of the order of the rows.
  rows <- do.call(order, c(unname(inputs), list(values[, 1], method = "radix")))
  inputs <- lapply(inputs, `[`, rows)
  values <- unname(values[rows, , drop = FALSE])
  deviations <- values - rep(colMeans(values), each = n)
  ranges <- cpp_ranges(values)
  constant <- ranges[2, ] - ranges[1, ] <= 4 * .Machine$double.eps * abs(ranges[1, ])
  y <- finite_or_zero(deviations / rep(row_norms(t(deviations)) / sqrt(n - 1), each = n))
  first <- first_order_from_data(inputs, y)
  partial <- partial_rank_correlations(inputs, values)
  heavy <- cpp_heavy_tails(extremes_of(y^2)) & apply(y^2, 2, max) > 0.1 * n & !constant
  step <- new_step(
    c(rbind(first$estimate, partial$estimate)), n + 0, c(rbind(first$std_error, partial$std_error)),
    df = min(jackknife_parts, n) - 1, limits = c(-1, 1), heavy = rep(heavy, each = 2 * length(inputs))
  )
  c(step, list(constant = constant))
}

#' First-order indices: a list of `estimate` and `std_error`, each a matrix of inputs by outputs
#'
#' A standard error that rests on a few large terms is raised, so that the usual interval is Student's for so few.
#' @inheritParams given_data_step
#' @param y Numeric matrix, the standardised outputs.
#' @noRd
first_order_from_data <- function(inputs, y) {
  found <- lapply(inputs, function(x) {
    rows <- order(x)
    cpp_first_order(as.double(x[rows]), rows, is.factor(x), y)
  })
  field <- function(i) do.call(rbind, lapply(found, function(own) own[i, ]))
  widening <- stats::qt(0.975, field(3)) / stats::qnorm(0.975)
  varies <- vapply(inputs, function(x) any(x != x[1]), NA)
  list(estimate = field(1) * varies, std_error = field(2) * widening * varies)
}

#' Partial rank correlations, as for `first_order_from_data()`
#'
#' An input of more than two unordered labels is allowed for in the others' correlations, but has none of its own.
#' @inheritParams given_data_step
#' @noRd
partial_rank_correlations <- function(inputs, values) {
  n <- nrow(values)
  unordered <- vapply(inputs, function(x) is.factor(x) && !is.ordered(x) && nlevels(x) > 2, NA)
  indicators <- concatenate(lapply(inputs[unordered], function(x) lapply(levels(x)[-1], `==`, x)))
  covariates <- c(inputs[!unordered], indicators)
  blank <- matrix(NA_real_, length(inputs), ncol(values))
  # Each part that is left out must leave more runs than the regression has coefficients.
  if (all(unordered) || length(covariates) > min(0.8 * n - 3, 1024)) return(list(estimate = blank, std_error = blank))
  codes <- lapply(c(covariates, as_columns(values)), function(x) match(x, sort(unique(x))))
  own <- seq_len(sum(!unordered))
  without <- function(left_out) {
    ranks <- vapply(codes, function(code) centred_ranks(code[!left_out]), numeric(sum(!left_out)))
    given <- seq_along(covariates)
    partial_correlations(ranks[, given, drop = FALSE], ranks[, -given, drop = FALSE])[own, , drop = FALSE]
  }
  parts <- min(jackknife_parts, n)
  part <- rank(points_random(n, seed = 1), ties.method = "first") %% parts + 1
  again <- do.call(cbind, lapply(seq_len(parts), function(i) c(without(part == i))))
  spread <- rowMeans((again - rowMeans(again, na.rm = TRUE))^2, na.rm = TRUE)
  found <- list(estimate = blank, std_error = blank)
  found$estimate[!unordered, ] <- without(logical(n))
  found$std_error[!unordered, ] <- sqrt((parts - 1) * spread)
  found$std_error[is.na(found$estimate)] <- NA
  found
}

#' Ranks less their mean, with ties averaged, in a time that is linear in their number
#' @param code Integer vector, each value's place among the distinct values.
#' @noRd
centred_ranks <- function(code) {
  counts <- as.double(tabulate(code))
  (cumsum(counts) - (counts + length(code)) / 2)[code]
}

#' The correlation of each column of `x` with each of `y`, given the other columns of `x`; `NA` if those determine it
#' @param x,y Numeric matrices whose columns have mean 0.
#' @noRd
partial_correlations <- function(x, y) {
  tiny <- 1e-10
  unit <- function(z) finite_or_zero(z / rep(sqrt(colSums(z^2)), each = nrow(z)))
  x <- unit(x)
  gram <- inner_products(x)
  inverse <- map_eigenvalues(gram, tiny, function(values) 1 / values)$matrix
  along <- inner_products(x, unit(y))
  slopes <- inverse %*% along
  left <- 1 - colSums(slopes * along)
  left[left < tiny] <- 0
  gain <- slopes^2 / diag(inverse)
  found <- ifelse(gain < tiny^2, 0, sign(slopes) * sqrt(gain / (gain + rep(left, each = ncol(x)))))
  found[rowSums(gram * inverse) < 1 - sqrt(tiny), ] <- NA
  found
}
