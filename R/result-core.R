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

#' Describe where a result came from, for printing and for diagnostics
#' @param method String.
#' @param seed A number, or `NULL`.
#' @param subject String, the argument that holds the user's function.
#' @param unit,detail Strings: what `n_eval` counts, and what follows the method in print.
#' @param flaws Character vector of sentences on why the estimate may be unreliable.
#' @param notes Character vector of sentences on what its interval covers.
#' @param doubts_fail Logical: does a failed diagnostic make `converged` false?
#' @param runs Numeric matrix, the outputs of each run of a simulation; or `NULL`.
#' @param advice String of inline markup, what to do about an output that never varied; `NA` for no warning of one.
#' @param finding String, a sentence on what keeps a run from its goal; or `NULL`.
#' @param no_error String, why there is no error bar, if that is not for want of replicates; or `NULL`.
#' @param fields A list of further fields for the result, or `NULL`. If it is given, the result always has an `error`.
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
#' @param work A list of the `job`, the `goal` and the `progress` that `mc_resume()` goes on from; or `NULL`.
#' @noRd
new_estimate <- function(steps, level, converged, about, elapsed = 0, reading = NULL, work = NULL) {
  step <- steps[[length(steps)]]
  numbers <- list(estimate = step$estimate, std_error = step$std_error, error = half_width(step, level))
  numbers$bias <- step[["bias"]]
  names <- NULL
  if (length(step$estimate) > 1 || !is.null(step[["names"]])) {
    complex <- !is.null(reading$complex)
    outputs <- output_names(step[["names"]], length(step$estimate) / (1 + complex))
    names <- if (complex) part_names(outputs) else outputs
    numbers <- lapply(numbers, function(parts) stats::setNames(if (complex) join_parts(parts) else parts, outputs))
  }
  by_rule <- !is.null(step[["error"]])
  x <- c(
    list(
      estimate = numbers$estimate, std_error = numbers$std_error,
      conf_int = if (length(step$estimate) == 1) c(interval_ends(step, level)) else interval_matrix(step, level, names),
      level = level, n_eval = step$n_eval, converged = converged, method = about$method, seed = about$seed,
      elapsed = elapsed, trace = cpp_trace(steps, if (is.null(names)) "f" else names, level),
      kind_of_error = if (by_rule) "rule" else "standard", heavy = step$heavy, steps = steps
    ),
    if (by_rule || !is.null(about$fields) || !is.null(numbers$bias)) numbers[-(1:2)], about$fields,
    integrate_fields(numbers$estimate, numbers$error, converged),
    # Without this field, R would complete `x$se` to `x$seed`.
    list(se = numbers$std_error)
  )
  if (!is.null(reading$units)) x$units <- reading$units
  if (!is.null(about$runs)) x$runs <- new_frame(stats::setNames(as_columns(about$runs), names %||% "f"))
  about[c("runs", "fields")] <- list(NULL)
  new_object(c(x, list(about = about, work = work)), "mc_estimate")
}

#' Complex numbers from a vector of their real parts followed by their imaginary parts
#' @param parts Numeric vector.
#' @noRd
join_parts <- function(parts) {
  real <- seq_len(length(parts) / 2)
  complex(real = parts[real], imaginary = parts[-real])
}

#' The names of the real and then the imaginary parts of complex outputs
#' @param outputs Character vector, or `NULL` for one output with no name.
#' @noRd
part_names <- function(outputs) c(sprintf("Re(%s)", outputs %||% "f"), sprintf("Im(%s)", outputs %||% "f"))

#' A result with each complex output as two real ones
#' @param x An `mc_estimate` or a `quasimc_quadrature`.
#' @noRd
in_parts <- function(x) {
  if (!is.complex(x$estimate)) return(x)
  fields <- intersect(c("estimate", "std_error", "error", "bias"), names(x))
  x[fields] <- lapply(x[fields], function(z) stats::setNames(c(Re(z), Im(z)), part_names(names(z))))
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
  with_box_engine(if (x$format == 2) from_format_2(x) else x)
}

#' The last step of an estimate, which holds its degrees of freedom and correlations
#' @param x An `mc_estimate`.
#' @noRd
last_step <- function(x) {
  steps <- unclass(x)$steps
  steps[[length(steps)]]
}

#' Intervals, a row for each output
#' @param step A list from `new_step()`.
#' @param level A number, the confidence level.
#' @param factor A number, the standard errors in a half-width; or `NULL` to take that from the level.
#' @param names Character vector or `NULL`.
#' @noRd
interval_matrix <- function(step, level, names, factor = NULL) {
  ends <- interval_ends(step, level, factor)
  dimnames(ends) <- list(names, c("lower", "upper"))
  ends
}
