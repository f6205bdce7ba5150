# Finding the error that a grid's own nodes cannot show. The error of a tensor product is the sum, over the axes, of the
# mean error of the rule along lines parallel to that axis, where the earlier coordinates of a line are at nodes and the
# later ones anywhere. So a few lines are integrated adaptively, and compared with the rule. Further lines pass through
# the highest value that a search can find.

#' Check a grid's error against points off its nodes
#'
#' Gives a list of vectors, an element for each output: `error`, raised where it is too small; `missed`,
#' where the rule is far from the integral; and `unseen`, where every value was zero.
#' @param evaluator A function from a matrix of points of the cube to a matrix of weighted values.
#' @param region A list from `new_region()`.
#' @param rule An element of `quadrature_rules`.
#' @param n Numeric vector, the panels on each axis.
#' @param sums A list of the grid's `estimate` and `error`.
#' @noRd
check_grid <- function(evaluator, region, rule, n, sums) {
  outputs <- length(sums$estimate)
  peaks <- list2env(list(height = numeric(outputs), at = matrix(0.5, outputs, region$d)))
  check <- list(
    evaluator = noting_peaks(evaluator, peaks), peaks = peaks, rule = rule, n = n, outputs = outputs,
    open = infinite_axes(region), budget = min(max(prod(node_count(rule, n)) / 8, 2^13), 2^20, 2^24 / outputs)
  )
  found <- if (region$d == 1) check_one_axis(check, sums) else check_axes(check)
  raised <- (found$doubt > 1.5 * sums$error) %in% TRUE
  list(
    error = sums$error + ifelse(raised, found$doubt, 0), missed = raised & found$doubt > found$magnitude / 4,
    unseen = peaks$height == 0 & sums$estimate == 0 & sums$error == 0
  )
}

#' Wrap an evaluator so that it records the largest magnitude of each output, and where it occurred
#' @inheritParams check_grid
#' @param peaks An environment that holds `height` and `at`.
#' @noRd
noting_peaks <- function(evaluator, peaks) {
  function(u) {
    values <- evaluator(u)
    rows <- max.col(t(abs(values)), "first")
    height <- abs(values[cbind(rows, seq_along(rows))])
    higher <- which(height > peaks$height)
    peaks$at[higher, ] <- u[rows[higher], ]
    peaks$height[higher] <- height[higher]
    values
  }
}

#' Check a grid in one dimension; gives the error it does not report (`doubt`), and the integral of the `magnitude`
#' @param check The list that `check_grid()` makes.
#' @inheritParams check_grid
#' @noRd
check_one_axis <- function(check, sums) {
  exact <- integrate_lines(grid_lines(check, matrix(0.5), 1, check$budget %/% 34), max(check$budget / 2, 2^13))
  excess <- excess_error(rbind(sums$estimate), rbind(sums$error), exact)
  list(doubt = drop(abs(excess) + exact$unresolved), magnitude = drop(exact$magnitude))
}

#' Lines along an axis of the grid
#' @inheritParams check_one_axis
#' @inheritParams new_lines
#' @noRd
grid_lines <- function(check, through, axis, pieces) {
  step <- 1 / (check$n[axis] * check$rule$per)
  new_lines(check$evaluator, through, axis, check$outputs, pieces, check$open[axis], step)
}

#' The error of a rule on each line where its own estimate is not to be trusted, and otherwise 0
#' @param estimate,error Numeric matrices of the rule's results, with a row for each line.
#' @param exact A list from `integrate_lines()`.
#' @noRd
excess_error <- function(estimate, error, exact) {
  actual <- estimate - exact$value
  shown <- abs(actual) > 2 * exact$error + 1e-12 * exact$magnitude & (abs(actual) > 2.5 * error | exact$rough)
  unname(replace(actual, !shown %in% TRUE, 0))
}

#' Check a grid in two or more dimensions; gives `doubt` and `magnitude`, as `check_one_axis()` does
#' @inheritParams check_one_axis
#' @noRd
check_axes <- function(check) {
  d <- length(check$n)
  # A line along an axis that holds nearly all the nodes would cost as much as the grid.
  axes <- which(node_count(check$rule, check$n) <= check$budget)
  found <- lapply(axes, sample_lines, check = check)
  total <- function(name) Reduce(`+`, lapply(found, `[[`, name), numeric(check$outputs))
  doubt <- total("doubt")
  magnitude <- total("magnitude") / max(length(axes), 1)
  search_cube(check)
  for (output in if (length(axes) == d) utils::head(which(check$peaks$height > 0), 4)) {
    peak <- check_peak(check, output)
    doubt[output] <- max(doubt[output], peak$doubt, na.rm = TRUE)
    magnitude[output] <- max(magnitude[output], peak$mass, na.rm = TRUE)
  }
  list(doubt = doubt, magnitude = magnitude)
}

#' The value of `integrate_lines()`, with the `excess` error of the rule on each line
#' @inheritParams check_one_axis
#' @inheritParams new_lines
#' @noRd
compare_lines <- function(check, through, axis) {
  grid <- axis_nodes(check, axis)
  nodes <- nrow(grid$u)
  count <- nrow(through)
  lines <- grid_lines(check, through, axis, max(nodes %/% 68, 4))
  values <- matrix(line_values(lines, rep(seq_len(count), each = nodes), rep(grid$u, count)), nodes)
  rules <- crossprod(values, grid$weights)
  exact <- integrate_lines(lines, count * line_refinement)
  c(exact, list(excess = excess_error(matrix(rules[, 1], count), matrix(abs(rules[, 2] - rules[, 1]), count), exact)))
}

# The evaluations that a line may spend on bisection: enough to locate two jumps.
line_refinement <- 800

#' The nodes `u` of the rule on one axis, and their `weights`
#' @inheritParams compare_lines
#' @noRd
axis_nodes <- function(check, axis) {
  cpp_grid(list(grid_axis(check$n[axis], check$rule)), 0, node_count(check$rule, check$n[axis]))
}

#' The extra error along one axis (`doubt`): the mean excess error of evenly spread lines, plus its standard error
#' @inheritParams compare_lines
#' @noRd
sample_lines <- function(check, axis) {
  d <- length(check$n)
  nodes <- node_count(check$rule, check$n[axis])
  least <- min(8, max(check$budget %/% nodes, 1))
  count <- floor_power(max(check$budget / d / (1.25 * nodes + line_refinement), least))
  through <- sample_points(new_sampler("lhs"), count, d, axis)
  for (j in seq_len(axis - 1)) through[, j] <- node_for(through[, j], check$rule, check$n[j])
  lines <- compare_lines(check, through, axis)
  excess <- colMeans(lines$excess)
  spread <- row_norms(t(lines$excess) - excess) + row_norms(t(lines$unresolved))
  list(doubt = abs(excess) + ifelse(is.finite(excess), spread / count, 0), magnitude = colMeans(lines$magnitude))
}

#' Round uniform values to the nodes of a rule, so that each node is chosen with a probability equal to its weight
#' @param u Numeric vector in (0, 1).
#' @param rule An element of `quadrature_rules`.
#' @param n A number of panels.
#' @noRd
node_for <- function(u, rule, n) {
  (floor(u * n) + (findInterval((u * n) %% 1, cumsum(rule$weights)) + rule$offset) / rule$per) / n
}

#' Evaluate random points, so that the evaluator records any peaks. On an infinite range, half of them lie far out
#' @inheritParams check_one_axis
#' @noRd
search_cube <- function(check) {
  d <- length(check$n)
  u <- sample_points(new_sampler("random"), min(max(check$budget %/% 8, 2^12), 2^15), d, 0)
  far <- seq_len(nrow(u)) %% 2 == 0
  u[far, check$open] <- stats::plogis(pmin(pmax(3 * stats::qlogis(u[far, check$open]), -25), 25))
  spare_values(check$evaluator, u, check$outputs, far)
}

#' Find an output's peak by coordinate ascent; gives its `mass`, and the grid's error on that mass (`doubt`)
#'
#' The peak is modelled as the product of its sections along the axes. A broad peak is left to `sample_lines()`.
#' @inheritParams check_one_axis
#' @param output A whole number.
#' @noRd
check_peak <- function(check, output) {
  peaks <- check$peaks
  for (sweep in 1:6) {
    before <- peaks$height[output]
    sections <- vapply(seq_along(check$n), function(axis) {
      line <- compare_lines(check, peaks$at[output, , drop = FALSE], axis)
      size <- line$magnitude[output]
      c(width = size / peaks$height[output], error = line$excess[output] * sign(line$value[output]) / size)
    }, numeric(2))
    if (peaks$height[output] < 2 * before) break
  }
  share <- prod(sections["width", ])
  mass <- peaks$height[output] * share
  list(mass = mass, doubt = if (share < 0.1) mass * abs(prod(1 + sections["error", ]) - 1) else 0)
}

#' Warn of what `check_grid()` found
#' @param found Its value.
#' @param sums A list that holds the grid's `estimate`.
#' @noRd
warn_of_grid <- function(found, sums) {
  names <- names(sums$estimate)
  warn_of_unseen(sums$estimate, found$unseen, names, "set the bounds close around it.")
  if (any(found$missed)) {
    caution(
      "The grid does not resolve {name_outputs(names, found$missed)}: points off its nodes give another integral.",
      x = "It misses a peak, a wave, a singularity or a slow tail, so even its {.field error} is rough.",
      i = "Raise {.arg n}, narrow the bounds, or change the variable.",
      class = "quasimc_unresolved"
    )
  }
}
