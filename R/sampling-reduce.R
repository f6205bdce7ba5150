#' Variance reduction
#'
#' Five techniques are arguments of [mc_integrate()] and [mc_expect()]. They combine with each other
#' and with every sampler, `n` still counts evaluations of `f`, and [summary()][mc_estimate] shows
#' what each did and how much variance was saved against plain Monte Carlo.
#'
#' @section Antithetic variates:
#' `antithetic = TRUE` averages `f` at \eqn{u} and at \eqn{1 - u}, within a stratum if there are
#' strata. It removes the part of `f` that is odd about the centre of the cube.
#'
#' @section Control variates and strata:
#' See [control_variate()] and [stratify()].
#'
#' @section Importance sampling:
#' With a `proposal` of density \eqn{q}, the estimate is the mean of \eqn{f(X) p(X) / q(X)}, where
#' \eqn{p} is the density of the law or, in [mc_integrate()], the indicator of the region. Weights
#' are formed from logarithms, and `f` is not called where \eqn{p} is zero. In other coordinates than
#' Cartesian, the proposal is a law of the radius and the angles.
#'
#' The effective sample size is \eqn{(\sum |v_i|)^2 / \sum v_i^2}{sum(|v|)^2 / sum(v^2)} for the
#' weighted values \eqn{v_i}{v}, since a weight does no harm where `f` is zero. A warning tells when a
#' few of them dominate, and when `f` is not zero at a trial point that the proposal cannot reach.
#'
#' @section Conditioning:
#' `integrate_out` replaces `f` by its average over one coordinate of the cube, given the others.
#' The average is a symmetric rule of 32 nodes with a random offset, so it has no bias even on a
#' step, and each point costs 32 evaluations. For a [law_joint()] without a copula, the coordinate
#' may be the name of a margin.
#'
#' @name variance-reduction
#' @family estimators
#' @examples
#' g <- function(x) sqrt(1 - x^2)
#' quarter <- function(...) mc_integrate(g, n = 10000, method = "random", seed = 1, ...)
#' efficiency(
#'   plain = quarter(),
#'   antithetic = quarter(antithetic = TRUE),
#'   control = quarter(control = control_variate(function(x) (1 - x)^2, 1 / 3)),
#'   strata = quarter(strata = stratify(2, "optimal")),
#'   importance = quarter(proposal = law_custom(density = function(x) 1.5 - x, lower = 0, upper = 1))
#' )
NULL

# The nodes of the rule that averages a coordinate out.
conditioning_nodes <- 32

#' The coordinate to average out
#' @param coordinate The user's argument.
#' @param integral A list from `new_integral()`.
#' @param strata A list from `read_strata()`, or `NULL`.
#' @noRd
read_conditioning <- function(coordinate, integral, strata) {
  if (integral$domain$inputs == 1) {
    fail(
      "{.arg integrate_out} would leave no coordinate to sample.",
      i = "For one dimension, use {.fn quadrature}."
    )
  }
  if (is_string(coordinate)) coordinate <- find_coordinate(integral, coordinate, "integrate_out")
  coordinate <- check_whole(coordinate, "integrate_out", 1, integral$domain$inputs)
  if (coordinate %in% strata$coordinate) {
    fail("Coordinate {coordinate} cannot be both stratified and averaged out: nothing is left to stratify.")
  }
  coordinate
}

#' The coordinate of the cube that a name stands for
#' @inheritParams read_conditioning
#' @param name String.
#' @param arg String, the argument's name.
#' @noRd
find_coordinate <- function(integral, name, arg) {
  law <- integral$domain[["law"]]
  names <- if (is.null(law)) {
    if (integral$domain$coordinates == "cartesian") integral$integrand$takes[integral$integrand$columns]
  } else if (law$kind == "joint" && is.null(law$copula) && law$inputs == law$variables) {
    law$names
  }
  if (length(names) == 0) {
    fail("{.arg {arg}} must give coordinates by number here: no variable has one of its own.")
  }
  match(check_choice(name, arg, names), names)
}

#' Do the accumulators get only the values of `f`, with no controls or spreads?
#'
#' The columns are the outputs, then the controls, then the spreads: what `summary()` needs to
#' recover the variance of plain Monte Carlo from values that were averaged or weighted.
#' @param plan A list from `new_plan()`.
#' @noRd
is_plain <- function(plan) is.null(plan$controls) && plan$group == 1 && !plan$weighted

#' Do the accumulators also get spreads, since the values are averaged or weighted?
#' @inheritParams is_plain
#' @noRd
tracks_plain_variance <- function(plan) plan$group > 1 || plan$weighted

#' The number of outputs
#' @param plan A list from `new_plan()`.
#' @param columns A number, how many columns the accumulators have.
#' @noRd
output_count <- function(plan, columns) {
  (columns - length(plan$controls$value)) / (1 + tracks_plain_variance(plan))
}

#' Add antithetic copies of the points, move them into their strata, and repeat them at the conditioning nodes
#'
#' The copies of a point are a whole block apart.
#' @param plan A list from `new_plan()`.
#' @param u Numeric matrix.
#' @param segments The list of segments that it came from.
#' @noRd
expand_points <- function(plan, u, segments) {
  if (plan$antithetic) u <- rbind(u, 1 - u)
  u <- into_strata(plan, u, segments)
  j <- plan$integrate_out
  if (is.null(j)) return(u)
  panels <- conditioning_nodes / 2
  nodes <- outer(u[, j], seq_len(panels) - 1, `+`) / panels
  u <- u[rep(seq_len(nrow(u)), conditioning_nodes), , drop = FALSE]
  u[, j] <- pmin(pmax(c(nodes, 1 - nodes), 2^-53), 1 - 2^-53)
  u
}

#' The columns that the accumulators get
#' @inheritParams new_runner
#' @param mapped The value of `map_points()`.
#' @param n A number, how many points were mapped.
#' @noRd
reduced_values <- function(integral, plan, mapped, n) {
  mapped <- with_some_point(mapped, integral$domain)
  outputs <- weighted_values(integral$integrand, mapped)
  values <- on_all_rows(cbind(outputs, control_values(plan$controls, mapped)), mapped, n)
  means <- if (plan$group == 1) values else over_copies(values, plan$group, rowMeans)
  if (tracks_plain_variance(plan)) {
    spread <- if (!plan$weighted) {
      outputs - means[rep(seq_len(nrow(means)), plan$group), seq_len(ncol(outputs))]
    } else {
      on_all_rows(cpp_weigh(outputs, -mapped$log_weight / 2), mapped, n)
    }
    means <- cbind(means, over_copies(spread, plan$group, row_norms) / sqrt(plan$group))
  }
  attr(means, "logical") <- is.logical(outputs)
  means
}

#' Reduce the copies of each point to one row
#' @param values Numeric matrix.
#' @param group A number, how many copies there are.
#' @param fun A function of a matrix with a column for each copy.
#' @noRd
over_copies <- function(values, group, fun) {
  n <- nrow(values) / group
  reduced <- vapply(seq_len(ncol(values)), function(j) fun(matrix(values[, j], n)), numeric(n))
  matrix(reduced, n, dimnames = list(NULL, colnames(values)))
}

#' Which outputs were zero at every point? Values that cancel exactly within a group do not count as zero
#' @param plan A list from `new_plan()`.
#' @param state A list from `new_sample_state()`.
#' @param unseen Logical vector, one for each output.
#' @noRd
is_unseen <- function(plan, state, unseen) {
  if (!tracks_plain_variance(plan)) return(unseen)
  unseen & utils::tail(state$extremes[nrow(state$extremes), ], length(unseen)) == 0
}
