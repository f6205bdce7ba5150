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
  integral <- new_integral(f, args, region, vectorised)
  if (is.null(region$volume)) audited(function() check_infinite_ends(integral, quadrature_rules[[rule]], n), quiet = TRUE)
  fit <- if (is_empty(region)) empty_grid(integral) else sum_grid(new_job("grid", integral, new_grid(rule, n)))
  result <- c(unclass(fit)[c("estimate", "error", "n_eval")], list(rule = rule, n = n))
  result$bound <- bound
  result$units <- fit$units
  new_object(result, "quasimc_quadrature")
}

#' The estimate of a grid, and of one with no volume
#' @param job A list from `new_job()`.
#' @param integral A list from `new_integral()`.
#' @noRd
sum_grid <- function(job) {
  withCallingHandlers(drive(job, budget_goal(job$plan$nodes)), quasimc_not_finite = function(error) {
    if (job$plan$rule != "midpoint") error$footer <- c(i = "If that is on the boundary, `rule = \"midpoint\"` avoids it.")
    rlang::cnd_signal(error)
  })
}

empty_grid <- function(integral) {
  step <- empty_step(integral)
  new_estimate(list(`[[<-`(step, "error", step$estimate)), 0.95, NA, new_about("grid"), 0, integral$callee)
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
