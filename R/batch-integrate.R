#' Compute many integrals in one call
#'
#' @description
#' `batch_integrate()` takes the place of a loop over [stats::integrate()]. It gives one integral for each pair of
#' limits and each row of parameters. `batch_expect()` gives one expected value under a law for each row.
#'
#' ```r
#' batch_integrate(dnorm, -Inf, c(-1, 0, 1)) # the same as pnorm(c(-1, 0, 1))
#' ```
#'
#' With `by`, the rows of a group form one integrand, as they do in the likelihood of a mixed model. See
#' `vignette("likelihoods")` for worked examples.
#'
#' @details
#' Both functions are fast because they call `f` once on the points of many integrals. Each integral still has its own
#' points and meets its own tolerance, so its value does not depend on the other rows. The same call always gives the
#' same values, and they are smooth enough in the parameters for [stats::optim()] and [stats::nlminb()].
#'
#' @section How `f` gets its arguments:
#' The first argument of `f` is the variable of integration. Under a law of several variables, `f` takes them as it does
#' in [mc_expect()]: as one matrix, as its first few arguments, or by their names.
#'
#' A column of `each` goes to the argument that has its name, and other columns are ignored. The column is repeated to
#' line up with the points, so `f` should work element by element, as `dnorm()` does. A matrix column is repeated by
#' rows.
#'
#' A function that needs single values, because it applies `if` or `max()` to a parameter, is called once for each row.
#' So is one that reads a list column, of which it gets one element. A function that needs single points is called once
#' for each point. The package finds this out by itself. The results are the same, but they take longer.
#'
#' @section Integrals that do not converge:
#' An integral that misses its tolerance keeps its best estimate, and one whose integrand has no value is `NaN`. One
#' warning names them, and its field `rows` lists them all. The other integrals are not affected. An error in `f` names
#' the row and its parameters, and its field `partial` holds the result so far.
#'
#' @section Methods:
#' For one variable, the method is the trapezoid rule, after a change of variable that also removes singularities at the
#' ends. It adds points only where the integrand is large enough to matter. For two or three variables it is a product
#' of Gauss-Hermite rules, and for more it is a fixed set of scrambled Sobol' points. With `by` or `log_f`, these are
#' centred and scaled to fit each integrand. Discrete variables are summed.
#'
#' An integral with a jump, a kink, a pole or a slowly falling tail goes on to the methods of [auto_integrate()]. With
#' `log_f` their work is limited, since every optimiser tries some absurd parameters.
#'
#' A batch looks at fewer points than [auto_integrate()], so it is more likely to miss a narrow peak that lies apart
#' from the rest of the integrand. If you know of such a peak, split the range there.
#'
#' @param f A function, or a one-sided formula in `.x` and the columns. It returns one number for each point.
#' @param lower,upper Numeric vectors, with one limit for all integrals or one for each. They may be infinite.
#' @param law A law, as for [mc_expect()]. It is the same for all integrals.
#' @param each A data frame or a named list with a row for each integral, or `NULL`.
#' @param ... Further arguments of `f`, which are the same for all integrals.
#' @param by String that names a column of `each`, a vector with a value for each row, or `NULL`. The values of `f` in
#'   the rows of a group are multiplied, or added if `log_f` is `TRUE`.
#' @param log_f Logical: does `f` return logarithms, with `-Inf` for 0? The result is then the logarithm of each
#'   integral. Use this for a likelihood, which would otherwise underflow.
#' @param abs_tol,rel_tol Numbers or `NULL`. An integral has converged once its error is within either. The default
#'   `rel_tol` is 1e-8 for one variable, 1e-5 for two or three, and 1e-3 for more. With `log_f`, both bound the error of
#'   the logarithm.
#' @param vectorised Logical: may `f` get many points and rows at once? `NA` finds out, and a given value skips the
#'   checks.
#' @param details Logical: return a data frame in place of a vector?
#' @return A numeric vector with a value for each integral. With `by` it is named after the groups, in the order in
#'   which they first appear. An integral is `NA` if one of its limits is, or a value that `f` would read.
#'
#'   With `details = TRUE`, a data frame of the `estimate`, its `error`, the number of evaluations `n_eval`, and whether
#'   it has `converged`. For a smooth integrand the true error is usually far smaller than `error`.
#' @seealso [auto_integrate()] and [auto_expect()] for one integral, with a full account of how it was computed.
#' @examples
#' batch_integrate(dnorm, -Inf, c(-1, 0, 1))
#'
#' # The gamma function, for five values of its parameter.
#' batch_integrate(function(t, shape) t^(shape - 1) * exp(-t), 0, Inf,
#'   each = list(shape = c(0.5, 1, 2, 3, 4))
#' )
#'
#' # The log-likelihood of a Poisson model with a random intercept for each spray.
#' loglik <- function(p) {
#'   sum(batch_expect(
#'     function(z, count) dpois(count, exp(p[1] + exp(p[2]) * z), log = TRUE),
#'     law("norm"),
#'     each = InsectSprays, by = "spray", log_f = TRUE
#'   ))
#' }
#' optim(c(2, 0), loglik, method = "BFGS", control = list(fnscale = -1))$par
#' @export
batch_integrate <- function(f, lower, upper, each = NULL, ..., by = NULL, log_f = FALSE, abs_tol = NULL, rel_tol = NULL,
                            vectorised = NA, details = FALSE) {
  columns <- check_each(each)
  f <- batch_function(f, new_layout(1), columns)
  args <- integrand_arguments(f, list(...))
  check_given(lower, "lower")
  check_given(upper, "upper")
  limits <- if (length(lower) == 1) length(upper) else length(lower)
  rows <- new_batch_rows(columns, by, if (is.data.frame(each)) nrow(each) else limits)
  lower <- check_limit(lower, "lower", rows)
  upper <- check_limit(upper, "upper", rows)
  batch <- new_batch(rows, new_space(0, 1), NULL, lower, upper, mget(batch_options))
  if (log_f && any(lower > upper, na.rm = TRUE)) {
    fail(
      "With {.arg log_f}, the reversed limits of integral {which(lower > upper)[1]} would make it negative.",
      i = "Put {.arg lower} below {.arg upper}."
    )
  }
  compute_batch(batch, f, args, columns)
}

#' @rdname batch_integrate
#' @export
batch_expect <- function(f, law, each = NULL, ..., by = NULL, log_f = FALSE, abs_tol = NULL, rel_tol = NULL,
                         vectorised = NA, details = FALSE) {
  columns <- check_each(each)
  domain <- law_domain(as_law(law))
  f <- batch_function(f, domain$layout, columns)
  args <- integrand_arguments(f, list(...))
  rows <- new_batch_rows(columns, by, if (is.data.frame(each)) nrow(each) else 1)
  space <- space_of(domain, tuning$sum_depths[["first"]])
  ends <- lapply(if (space$d == 1) c(space$lower, space$upper) else 0:1, rep_len, rows$count)
  compute_batch(new_batch(rows, space, domain, ends[[1]], ends[[2]], mget(batch_options)), f, args, columns)
}

batch_options <- c("log_f", "abs_tol", "rel_tol", "vectorised", "details")
