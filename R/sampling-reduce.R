#' Get a smaller error from the same number of evaluations
#'
#' @description
#' Five techniques of variance reduction are arguments of [mc_integrate()] and [mc_expect()]: `antithetic`, `control`,
#' `strata`, `proposal` and `integrate_out`.
#'
#' ```r
#' summary(mc_integrate(exp, n = 1000, method = "random", antithetic = TRUE))
#' ```
#'
#' They work with each other, and with every kind of points. `n` still counts the evaluations of `f`.
#' [summary()][mc_estimate] shows what each did, and compares the variance with that of plain Monte Carlo for as many
#' evaluations. `vignette("variance-reduction")` explains them with pictures.
#'
#' @section Antithetic variates:
#' `antithetic = TRUE` averages `f` at each point \eqn{u} of the unit cube and at its mirror image \eqn{1 - u}. It helps
#' when `f` only rises or only falls. With strata, the mirror image lies in the same stratum.
#'
#' @section Control variates and strata:
#' See [control_variate()] and [stratify()].
#'
#' @section Importance sampling:
#' A `proposal` is a [law] to draw the points from, which should put them where `f` matters most. To make one from a
#' density, use [law_custom()].
#'
#' If the proposal has the density \eqn{q}, the estimate is the mean of \eqn{f(X) p(X) / q(X)}. In [mc_expect()],
#' \eqn{p} is the density of the law. In [mc_integrate()], it is 1 inside the region and 0 outside. `f` is not called
#' where \eqn{p} is 0. The weights \eqn{p / q} are computed from logarithms. With polar or spherical coordinates, the
#' proposal is a law of the radius and the angles.
#'
#' The summary gives the effective sample size, which is \eqn{(\sum |v_i|)^2 / \sum v_i^2}{sum(|v|)^2 / sum(v^2)} for
#' the weighted values \eqn{v_i}{v}. It uses those values, and not the weights alone, since a large weight does no harm
#' where `f` is 0. You get a warning if a few of them dominate, or if `f` is not 0 at a trial point that the proposal
#' cannot reach.
#'
#' @section Conditioning:
#' `integrate_out` replaces `f` by its average over one coordinate, given the others. That never raises the variance for
#' each point. But each point then costs 32 evaluations, so it pays only if this coordinate causes nearly all the
#' variance.
#'
#' The average is taken over 32 symmetric nodes with a random offset, so it has no bias, even at a jump. For a
#' [law_joint()] with no copula, you can give the name of a variable.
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
    if (identical(integral$domain$coordinates, "cartesian")) integral$integrand$takes[integral$integrand$columns]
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
