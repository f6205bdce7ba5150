#' Integrate by the rectangle, midpoint, trapezoid or Simpson rule
#'
#' @description
#' `quadrature()` cuts each axis into `n` equal panels, and applies a classical rule on the resulting grid.
#'
#' ```r
#' quadrature(exp, 0, 1, n = 10, rule = "trapezoid")
#' ```
#'
#' On a smooth integrand in up to three dimensions, these rules are usually far more accurate than Monte Carlo. But the
#' number of points, or nodes, grows as `n^d`.
#'
#' @details
#' | Rule | Nodes on an axis | Bound on the error, for each axis |
#' |---|---|---|
#' | `"left"`, `"right"` | \eqn{n} | \eqn{V M_1 h / 2} |
#' | `"midpoint"` | \eqn{n} | \eqn{V M_2 h^2 / 24} |
#' | `"trapezoid"` | \eqn{n + 1} | \eqn{V M_2 h^2 / 12} |
#' | `"simpson"` | \eqn{2n + 1} | \eqn{V M_4 h^4 / 2880} |
#'
#' Here \eqn{V} is the volume of the region, \eqn{h} is the width of a panel, and \eqn{M_k} is a bound on the \eqn{k}-th
#' derivative along the axis.
#'
#' Every rule but the midpoint rule has nodes on the boundary, so `f` must be finite there. On an infinite range, it
#' must then fall at least as fast as \eqn{1/x^2}. The nodes are made in blocks and added with compensated summation, so
#' memory does not grow with their number.
#'
#' @inheritSection mc_integrate The integrand
#' @inheritSection mc_integrate The region
#' @section The error:
#' The estimate is always that of the rule you chose. For a smooth integrand, `error` is its distance from a more
#' accurate rule on the same nodes. If there are too few panels for that, `error` is `NA`, and nothing is checked.
#'
#' The nodes alone cannot show a peak between them, a wave in step with them, or what lies beyond the last one. So the
#' rule is also compared with adaptive integrals along lines through the region. If those show a larger error, as they
#' also do at jumps, kinks and singular ends, then `error` is raised. You get a warning if it exceeds a quarter of the
#' integral of \eqn{|f|}, or if `f` was 0 everywhere.
#'
#' This check takes about 4,000 to 30,000 evaluations in one to three dimensions, or up to a fifth of a large grid. They
#' are not counted in `n_eval`. They are the same at every call, they leave R's random numbers alone, and they are
#' ignored where `f` fails. The check can still miss:
#'
#' * a narrow peak, if the integrand is not 0 elsewhere. In one dimension, that is a peak narrower than about 1/20,000
#'   of a finite range, or than 1/1,000 of its distance from 0 on an infinite range;
#' * in more dimensions, a small feature that is not the highest value of one of the first four outputs;
#' * a hundred jumps or more on a fine grid, or a low wave beside another that the grid follows well;
#' * the error along an axis that has nearly all the nodes of a large grid;
#' * on a coarse grid, errors along different axes that happen to cancel.
#'
#' @inheritParams mc_integrate
#' @param n Whole number of panels on each axis, or a numeric vector of them. There are at most 1e10
#'   nodes in all.
#' @param rule String, one of those in the table.
#' @param derivative_bound Number \eqn{M_k}, a numeric vector with one for each axis, or `NULL`. It
#'   needs a finite box.
#' @return An object of class `quasimc_quadrature`: a list of `estimate`, `error`, `n_eval`, `rule`,
#'   `n` and, with `derivative_bound`, the guaranteed `bound`. It answers `coef()`, `as.numeric()` and
#'   `as.data.frame()`, and has `value`, `abs.error` and `message` as an [mc_estimate] does.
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
  region <- new_region(lower, upper, d, coordinates, f, args, vectorised)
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
  integral <- new_integral(f, args, region, vectorised)
  fit <- if (is_empty(region)) empty_grid(integral) else checked_grid(integral, new_grid(rule, n))
  result <- c(unclass(fit)[c("estimate", "error", "n_eval")], list(rule = rule, n = n))
  result <- c(result, integrate_fields(fit$estimate, fit$error))
  result$bound <- bound
  result$units <- fit$units
  new_object(result, "quasimc_quadrature")
}

#' Run a grid and check its error against points off its nodes; `empty_grid()` handles a region of zero volume
#' @param integral A list from `new_integral()`.
#' @param grid A list from `new_grid()`.
#' @noRd
checked_grid <- function(integral, grid) {
  rule <- quadrature_rules[[grid$rule]]
  region <- integral$domain
  warned <- is.null(region$volume) &&
    with_spot_checks(function() check_infinite_ends(integral, rule, grid$n), quiet = TRUE)
  fit <- withCallingHandlers(
    drive(new_job("grid", integral, grid), budget_goal(grid$nodes)),
    quasimc_not_finite = function(error) {
      if (grid$rule != "midpoint") error$footer <- c(i = "If that is on the boundary, `rule = \"midpoint\"` avoids it.")
      rlang::cnd_signal(error)
    }
  )
  sums <- unclass(in_parts(fit))[c("estimate", "error")]
  if (anyNA(sums$error)) return(fit)
  check <- function() check_grid(integral_evaluator(integral), region, rule, grid$n, sums)
  found <- with_spot_checks(check, fit$work$progress$corrections, quiet = TRUE)
  if (!warned) warn_of_grid(found, sums)
  fit$error[] <- if (is.complex(fit$error)) join_parts(found$error) else found$error
  fit
}

empty_grid <- function(integral) {
  step <- empty_step(integral)
  step$error <- step$estimate
  new_estimate(list(step), 0.95, NA, new_about("grid"), 0, integral$integrand)
}

#' @export
coef.quasimc_quadrature <- function(object, ...) object$estimate

#' @export
as.data.frame.quasimc_quadrature <- function(x, ...) {
  x <- in_parts(x)
  figures <- lapply(x[intersect(c("estimate", "error", "bound", "n_eval", "rule"), names(x))], unname)
  data.frame(output = names(x$estimate) %||% "f", figures)
}

#' @export
print.quasimc_quadrature <- function(x, ...) {
  cat("<quadrature> ", x$rule, ", ", format_count(x$n_eval), " evaluations\n", sep = "")
  brief <- function(value) formatC(value, digits = 2, format = "g")
  parts <- in_parts(x)
  table <- cbind(estimate = format_to_error(parts$estimate, parts$error)[, 1], error = brief(parts$error))
  if (!is.null(x$bound)) table <- cbind(table, bound = brief(x$bound))
  rownames(table) <- names(parts$estimate) %||% ""
  print(table, quote = FALSE, right = TRUE)
  writeLines(as.character(units_note(x)))
  invisible(x)
}
