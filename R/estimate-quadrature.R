#' Quadrature on a grid
#'
#' The classical rules, as tensor products in any dimension. On a smooth integrand in two or three
#' dimensions they beat every Monte Carlo method, but their cost grows as `n^d`. Nodes are streamed
#' in blocks and summed with compensation, so memory does not grow with their number.
#'
#' | Rule | Nodes on an axis | Bound on the error, for each axis |
#' |---|---|---|
#' | `"left"`, `"right"` | \eqn{n} | \eqn{V M_1 h / 2} |
#' | `"midpoint"` | \eqn{n} | \eqn{V M_2 h^2 / 24} |
#' | `"trapezoid"` | \eqn{n + 1} | \eqn{V M_2 h^2 / 12} |
#' | `"simpson"` | \eqn{2n + 1} | \eqn{V M_4 h^4 / 2880} |
#'
#' Here \eqn{V} is the volume, \eqn{h} the width of a panel, and \eqn{M_k} a bound on the
#' \eqn{k}-th derivative along the axis. The `error` is the distance to a rule of higher order on
#' the same nodes. It is a good estimate for a smooth integrand, and can be far too small for one
#' with a jump; it is `NA` with too few panels.
#'
#' Every rule but the midpoint has nodes on the boundary, where `f` must be finite. On an infinite
#' range it must then fall at least as fast as \eqn{1/x^2}.
#'
#' @inheritSection mc_integrate The integrand
#' @inheritSection mc_integrate The region
#' @inheritParams mc_integrate
#' @param n Whole number of panels on each axis, or a numeric vector of them. There are at most 1e10
#'   nodes in all.
#' @param rule String, one of those in the table.
#' @param derivative_bound Number \eqn{M_k}, a numeric vector with one for each axis, or `NULL`. It
#'   needs a finite box.
#' @return An object of class `quasimc_quadrature`: a list of `estimate`, `error`, `n_eval`, `rule`,
#'   `n` and, with `derivative_bound`, the guaranteed `bound`. It answers `coef()` and `as.data.frame()`.
#' @references Manga (2021). Quasi-Monte-Carlo : un intermédiaire entre les méthodes déterministes
#'   et les méthodes Monte-Carlo, chapter 2.
#' @family estimators
#' @examples
#' quadrature(exp, n = 10, rule = "trapezoid", derivative_bound = exp(1))
#' quadrature(function(x, y) exp(-x^2 - y^2), 0, c(Inf, 2 * pi), coordinates = "polar")
#' @export
quadrature <- function(f, lower = 0, upper = 1, ..., d = NULL, n = 100, rule = "simpson",
                       coordinates = "cartesian", derivative_bound = NULL, vectorised = NA) {
  f <- as_function(f, "f")
  args <- integrand_arguments(f, list(...))
  region <- new_region(lower, upper, d, coordinates, f, args)
  region$edge <- 2^-40
  rule <- check_choice(rule, "rule", names(quadrature_rules))
  n <- for_each_axis(check_wholes(n, "n", 1), "n", region$d)
  n_eval <- prod(node_count(quadrature_rules[[rule]], n))
  if (n_eval > 1e10) {
    fail(
      "This grid needs {format_count(n_eval)} evaluations, and the limit is 10,000,000,000.",
      i = "Lower {.arg n}, or use {.fn mc_integrate}, whose cost does not grow as a power of {.arg d}."
    )
  }
  bound <- if (!is.null(derivative_bound)) error_bound(quadrature_rules[[rule]], region, n, derivative_bound)
  options <- list(method = "random", seed = 0, vectorised = vectorised, antithetic = FALSE)
  problem <- new_problem(f, args, list(region = region), options)
  if (is.null(region$volume)) check_infinite_ends(problem, quadrature_rules[[rule]], n)
  sums <- withCallingHandlers(audited(function() sum_grid(problem, rule, n)), quasimc_not_finite = function(error) {
    if (rule != "midpoint") error$footer <- c(i = "If that is on the boundary, `rule = \"midpoint\"` avoids it.")
    rlang::cnd_signal(error)
  })
  result <- c(sums, list(n_eval = if (is_empty(region)) 0 else n_eval, rule = rule, n = n))
  result$bound <- bound
  new_object(result, "quasimc_quadrature")
}

# `weights` are those of one panel, at steps of `1 / per` panels from `offset`. `group` panels hold
# enough nodes for a rule of higher order.
quadrature_rules <- list(
  left = list(weights = 1, offset = 0, per = 1, group = 2, order = 1, constant = 1 / 2),
  right = list(weights = 1, offset = 1, per = 1, group = 2, order = 1, constant = 1 / 2),
  midpoint = list(weights = 1, offset = 0.5, per = 1, group = 3, order = 2, constant = 1 / 24),
  trapezoid = list(weights = c(1, 1) / 2, offset = 0, per = 1, group = 2, order = 2, constant = 1 / 12),
  simpson = list(weights = c(1, 4, 1) / 6, offset = 0, per = 2, group = 2, order = 4, constant = 1 / 2880)
)

#' The nodes on an axis
#' @param rule An element of `quadrature_rules`.
#' @param n Numeric vector of panels.
#' @noRd
node_count <- function(rule, n) rule$per * (n - 1) + length(rule$weights)

#' The guaranteed bound
#' @inheritParams node_count
#' @param region A list from `new_region()`.
#' @param derivative The user's argument.
#' @noRd
error_bound <- function(rule, region, n, derivative) {
  check_numbers(derivative, "derivative_bound")
  check_elements(derivative, derivative >= 0, "derivative_bound", "zero or more")
  if (is.null(region$volume) && !is_empty(region)) {
    fail("{.arg derivative_bound} needs a finite box in Cartesian coordinates.")
  }
  derivative <- for_each_axis(derivative, "derivative_bound", region$d)
  if (is_empty(region)) return(0)
  abs(region$volume) * rule$constant * sum(derivative * (abs(region$upper - region$lower) / n)^rule$order)
}

#' Describe an axis for src/estimate/grid.h
#' @inheritParams node_count
#' @param n A number of panels.
#' @noRd
grid_axis <- function(n, rule) {
  group <- rule$group
  short <- min(n, 3 * group + n %% group)
  weights <- matrix(0, 2, node_count(rule, short))
  at <- (seq_len(node_count(rule, group)) - 1 + rule$offset) / rule$per
  for (panel in seq_len(short) - 1) {
    own <- panel * rule$per + seq_along(rule$weights)
    weights[1, own] <- weights[1, own] + rule$weights
    if (short < group) next
    # The finer rule integrates the polynomial through the nodes of the panel's group.
    start <- min(panel - panel %% group, short - group)
    near <- start * rule$per + seq_along(at)
    moments <- diff(outer(panel - start + 0:1, seq_along(at), `^`)) / seq_along(at)
    weights[2, near] <- weights[2, near] + solve(t(outer(at, seq_along(at) - 1, `^`)), drop(moments))
  }
  if (short < group) weights[2, ] <- NA
  list(
    nodes = node_count(rule, n), offset = rule$offset, steps = n * rule$per,
    period = group * rule$per, weights = weights / n
  )
}

#' Sum a rule over its grid: a list of `estimate` and `error`
#' @param problem A list from `new_problem()`.
#' @param rule String.
#' @param n Numeric vector, the panels on each axis.
#' @noRd
sum_grid <- function(problem, rule, n) {
  if (is_empty(problem$region)) {
    zero <- empty_estimate(problem, list(level = 0.5))$estimate
    return(list(estimate = zero, error = zero))
  }
  run <- list2env(list(started = now()))
  on.exit(close_progress(run))
  axes <- lapply(unique(n), grid_axis, quadrature_rules[[rule]])[match(n, unique(n))]
  total <- prod(node_count(quadrature_rules[[rule]], n))
  kernels <- domain_kernels(problem)
  rows <- block_rows(problem)
  sums <- NULL
  for (block in seq_len(ceiling(total / rows))) {
    first <- (block - 1) * rows
    grid <- cpp_grid(axes, first, min(rows, total - first))
    values <- weighted_values(problem$callee, domain_map(problem, grid$u, kernels))
    sums <- sums %||% matrix(0, 4, ncol(values))
    if (ncol(values) != ncol(sums)) fail_outputs_changed()
    sums <- cpp_add_products(sums, values, grid$weights)
    show_progress(run, first, total, "nodes")
  }
  colnames(sums) <- output_names(colnames(values), ncol(values))
  estimate <- colSums(sums[1:2, , drop = FALSE])
  list(estimate = estimate, error = abs(colSums(sums[3:4, , drop = FALSE]) - estimate))
}

#' @export
coef.quasimc_quadrature <- function(object, ...) object$estimate

#' @export
as.data.frame.quasimc_quadrature <- function(x, ...) {
  figures <- lapply(x[intersect(c("estimate", "error", "bound", "n_eval", "rule"), names(x))], unname)
  data.frame(output = names(x$estimate) %||% "f", figures)
}

#' @export
print.quasimc_quadrature <- function(x, ...) {
  cat("<quadrature> ", x$rule, ", ", format_count(x$n_eval), " evaluations\n", sep = "")
  brief <- function(value) formatC(value, digits = 2, format = "g")
  table <- cbind(estimate = format_to_error(x$estimate, x$error)[, 1], error = brief(x$error))
  if (!is.null(x$bound)) table <- cbind(table, bound = brief(x$bound))
  rownames(table) <- names(x$estimate) %||% ""
  print(table, quote = FALSE, right = TRUE)
  invisible(x)
}
