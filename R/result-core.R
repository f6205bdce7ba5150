# Building an `mc_estimate`.

#' Names for outputs, from those that the integrand gave
#' @param names Character vector or `NULL`; it may be too long, and have gaps and repeats.
#' @param k A number, how many outputs there are.
#' @noRd
output_names <- function(names, k) {
  if (is.null(names) && k == 1) return(NULL)
  names <- (names %||% character(k))[seq_len(k)]
  blank <- is.na(names) | !nzchar(names)
  if (k == 1 && blank) return(NULL)
  make.unique(ifelse(blank, paste0("f", seq_len(k)), names))
}

#' What a result tells of its origin
#' @param method String.
#' @param seed A number, or `NULL`.
#' @param subject String, the argument that holds the user's function.
#' @param unit,detail Strings: what `n_eval` counts, and what follows the method in print.
#' @param flaws Character vector of sentences on why the estimate is in doubt.
#' @param notes Character vector of sentences on what its interval covers.
#' @param doubts_fail Logical: does a doubt make `converged` false?
#' @param runs Numeric matrix, the outputs of each run of a simulation; or `NULL`.
#' @param advice String of inline markup, what to do about an output that never varied; `NA` for no warning of one.
#' @param finding String, a sentence on what keeps a run from its goal; or `NULL`.
#' @param no_error String, why there is no error bar, if that is not for want of replicates; or `NULL`.
#' @param fields A list of further fields for the result, which then has an `error` of either kind; or `NULL`.
#' @noRd
new_about <- function(method, seed = NULL, subject = "f", unit = "evaluations", detail = NULL, flaws = NULL,
                      notes = NULL, doubts_fail = TRUE, runs = NULL, advice = NULL, finding = NULL, fields = NULL,
                      no_error = NULL) {
  list(
    method = method, seed = seed, subject = subject, unit = unit, detail = detail, flaws = flaws, notes = notes,
    doubts_fail = doubts_fail, runs = runs, advice = advice, finding = finding, fields = fields, no_error = no_error
  )
}

#' Build an `mc_estimate`
#' @param steps A list of steps from `new_step()`, in order; the last is the estimate.
#' @param level,elapsed Numbers.
#' @param converged Logical.
#' @param about A list from `new_about()`.
#' @param reading A list that may hold `complex` and `units`, as an integrand does.
#' @noRd
new_estimate <- function(steps, level, converged, about, elapsed = 0, reading = NULL) {
  step <- steps[[length(steps)]]
  complex <- !is.null(reading$complex)
  outputs <- output_names(step[["names"]], length(step$estimate) / (1 + complex))
  names <- if (complex) part_names(outputs) else outputs
  width <- half_width(step, level)
  interval <- if (length(width) == 1) c(interval_ends(step, level)) else interval_matrix(step, level, names)
  if (!is.null(step$limits)) interval <- within_limits(interval, step)
  by_output <- function(parts) `names<-`(if (complex) join_parts(parts) else parts, outputs)
  x <- list(
    estimate = by_output(step$estimate), std_error = by_output(step$std_error),
    conf_int = interval,
    level = level, n_eval = step$n_eval, converged = converged, method = about$method,
    seed = about$seed, elapsed = elapsed, trace = trace_frame(steps, names, level),
    kind_of_error = if (is.null(step[["error"]])) "standard" else "rule", heavy = step$heavy, steps = steps
  )
  if (!is.null(step[["error"]]) || !is.null(about$fields)) x <- c(x, list(error = by_output(width)), about$fields)
  x <- c(x, integrate_fields(x$estimate, by_output(width), converged))
  x$units <- reading$units
  if (!is.null(about$runs)) x$runs <- new_frame(`names<-`(as_columns(about$runs), names %||% "f"))
  x$about <- `[<-`(about, c("runs", "fields"), list(NULL))
  new_object(x, "mc_estimate")
}

#' An interval cut to the `limits` of a step's quantity
#' @param interval Numeric vector or matrix.
#' @param step A list from `new_step()`.
#' @noRd
within_limits <- function(interval, step) {
  if (is.null(step$limits)) interval else pmin(pmax(interval, step$limits[1]), step$limits[2])
}

#' Complex numbers from their real parts followed by their imaginary ones, and the names of those parts
#' @param parts Numeric vector.
#' @param outputs Character vector, or `NULL` for one output with no name.
#' @noRd
join_parts <- function(parts) {
  real <- seq_len(length(parts) / 2)
  complex(real = parts[real], imaginary = parts[-real])
}

part_names <- function(outputs) c(sprintf("Re(%s)", outputs %||% "f"), sprintf("Im(%s)", outputs %||% "f"))

#' A result with each complex output as two real ones
#' @param x An `mc_estimate` or a `quasimc_quadrature`.
#' @noRd
in_parts <- function(x) {
  if (!is.complex(x$estimate)) return(x)
  fields <- intersect(c("estimate", "std_error", "error"), names(x))
  x[fields] <- lapply(x[fields], function(z) `names<-`(c(Re(z), Im(z)), part_names(names(z))))
  x
}

#' Read an argument that is an estimate, of this format or an earlier one
#' @param x The value given.
#' @param arg String, the argument's name.
#' @noRd
as_estimate <- function(x, arg) {
  check_given(x, arg)
  if (!inherits(x, "mc_estimate")) fail_argument(arg, "an `mc_estimate`", x)
  if (check_format(x, arg)$format == 1) x <- from_format_1(x)
  if (x$format == 2) from_format_2(x) else x
}

#' The last step of an estimate, which holds its degrees of freedom and correlations
#' @param x An `mc_estimate`.
#' @noRd
last_step <- function(x) {
  steps <- unclass(x)$steps
  steps[[length(steps)]]
}

#' Intervals, a row for each output
#' @inheritParams interval_ends
#' @param names Character vector or `NULL`.
#' @noRd
interval_matrix <- function(step, level, names, factor = NULL) {
  `dimnames<-`(interval_ends(step, level, factor), list(names, c("lower", "upper")))
}

#' The steps as a data frame
#' @inheritParams new_estimate
#' @inheritParams interval_matrix
#' @noRd
trace_frame <- function(steps, names, level) {
  estimate <- std_error <- ends <- n_eval <- NULL
  for (step in steps) {
    estimate <- c(estimate, step$estimate)
    std_error <- c(std_error, step$std_error)
    ends <- rbind(ends, within_limits(interval_ends(step, level), step))
    n_eval <- c(n_eval, rep_len(step$n_eval, length(step$estimate)))
  }
  new_frame(list(
    n_eval = n_eval, output = rep_len(names %||% "f", length(estimate)), estimate = estimate,
    std_error = std_error, lower = ends[, 1], upper = ends[, 2]
  ))
}
