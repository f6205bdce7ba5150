# The classical rules, and their tensor products.

# `weights` are those of one panel, at steps of `1 / per` panels from `offset`. `group` panels hold
# enough nodes for a rule of higher order.
quadrature_rules <- list(
  left = list(weights = 1, offset = 0, per = 1, group = 2, order = 1, constant = 1 / 2),
  right = list(weights = 1, offset = 1, per = 1, group = 2, order = 1, constant = 1 / 2),
  midpoint = list(weights = 1, offset = 0.5, per = 1, group = 3, order = 2, constant = 1 / 24),
  trapezoid = list(weights = c(1, 1) / 2, offset = 0, per = 1, group = 2, order = 2, constant = 1 / 12),
  simpson = list(weights = c(1, 4, 1) / 6, offset = 0, per = 2, group = 2, order = 4, constant = 1 / 2880)
)

#' The number of nodes on an axis
#' @param rule An element of `quadrature_rules`.
#' @param n Numeric vector of panels.
#' @noRd
node_count <- function(rule, n) rule$per * (n - 1) + length(rule$weights)

#' The guaranteed error bound, from a bound on the derivative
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

#' A grid: the plan of the engine "grid"
#' @param rule String.
#' @param n Numeric vector, the panels on each axis.
#' @noRd
new_grid <- function(rule, n) list(rule = rule, n = n, nodes = prod(node_count(quadrature_rules[[rule]], n)))
