# Why an automatic run has stalled, in words.

#' Describe a stall: a list of the `headline`, what was `found`, the `advice` and the `class` of the condition
#' @param domain A list from `new_domain()`.
#' @param space A list from `new_space()`.
#' @param step A list from `new_step()` that has an `outcome`.
#' @noRd
stall_finding <- function(domain, space, step) {
  where <- step$where
  tail <- NROW(where) > 0 && is_in_tail(space, where[1, ])
  place <- if (NROW(where) > 0) describe_place(domain, space, where[1, ])
  short <- "The tolerance is out of reach."
  outcome <- if (step$outcome %in% c("met", "rounding") && space$leak > 1e-13) "leak" else step$outcome
  sure <- space$d <= 2 && NROW(where) <= 1 && domain$kind != "law"
  finding <- switch(outcome,
    diverges = c(
      if (sure) "The integral diverges." else "The integral seems to diverge.",
      if (space$d == 0) {
        "The terms of its sum do not fall fast enough"
      } else if (NROW(where) > 1) {
        paste("It overflows", describe_stretch(domain, space, where))
      } else {
        paste(if (tail) "Its tail does not fall fast enough" else "It has too strong a pole", place)
      },
      "The estimate is only the part that was reached. Check `f`, and whether its values are too large for R."
    ),
    oscillates = c(
      "The integral seems to diverge.", paste("It oscillates, and does not fall fast enough,", place),
      "If it does converge, integrate between its zeros and sum the series."
    ),
    pole = c(
      short, paste(if (tail) "A tail falls too slowly" else "A pole is too strong", "for double precision", place),
      paste(if (tail || any(where == 0)) "Change the variable," else "Shift the pole to 0,", "or loosen the tolerance.")
    ),
    leak = c(
      short, "Part of the expectation lies further out in a tail than the law's quantiles reach",
      "The expectation may diverge. If not, a family of `law()` reaches further than a bare quantile function."
    ),
    memory = c(
      short, paste(c("The rule cannot split the region into more parts", place), collapse = ", with the most error "),
      "Loosen the tolerance, or split the region."
    ),
    modes = c(
      "The estimate may leave out some peaks.", "The search was still finding new ones when it had to stop",
      "Integrate over parts of the region, or use a symmetry."
    ),
    unreached = c(
      short, "Each check found a part of the integral that the proposal had missed, and the error includes the last",
      "Raise `max_n`, loosen the tolerance, or change the variables so that the peak is rounder or has lighter tails."
    ),
    rough = c(short, "The integrand is not smooth enough for a sparse grid", "Use `engine = \"auto\"`."),
    c(short, "What is left of the error is rounding", "Loosen the tolerance, or give `abs_tol`.")
  )
  list(
    headline = finding[1], found = paste0(finding[2], "."), advice = finding[3],
    class = c(if (outcome %in% c("diverges", "oscillates")) "quasimc_divergent", "quasimc_not_converged")
  )
}

#' Is a point of a space at the end of a tail?
#' @inheritParams stall_finding
#' @param x Numeric vector.
#' @noRd
is_in_tail <- function(space, x) any(is.infinite(x)) || length(space$poles) > 0 && x %in% space$poles

#' Describe where a point lies, in a few words
#' @inheritParams stall_finding
#' @inheritParams is_in_tail
#' @noRd
describe_place <- function(domain, space, x) {
  if (length(space$poles) > 0 && x %in% space$poles) {
    return(paste("at the law's", if (x == 1 || 1 / x < 0) "upper" else "lower", "end"))
  }
  paste(if (any(is.infinite(x))) "towards" else "near", format_place(domain, space, x))
}

#' Describe where an interval lies, in a few words
#' @inheritParams stall_finding
#' @param where Numeric matrix, its two ends or one of its points.
#' @noRd
describe_stretch <- function(domain, space, where) {
  ends <- vapply(seq_len(nrow(where)), function(i) format_place(domain, space, where[i, ]), "")
  if (length(ends) == 1) paste("as at", ends) else paste("from about", ends[1], "to", ends[2])
}

#' Raise the error for an integrand that is not finite on a whole interval or region
#' @param integral A list from `new_integral()`.
#' @param value A number, one of its values.
#' @param place String, where that interval or region lies.
#' @noRd
fail_stretch <- function(integral, value, place) {
  subject <- if (is.null(integral$integrand$transform$weight)) "{.arg f}" else "{.arg log_weight} or {.arg f}"
  cure <- if (is_over_region(integral)) "Narrow the bounds" else "Truncate the law"
  fail(
    paste(subject, "is {if (is.na(value)) 'NaN or NA' else 'infinite'} on a whole part of the region, {place}."),
    dimension_advice(integral$integrand, integral$domain$layout$d) %||%
      if (is.na(value)) c(i = paste(cure, "to where it is defined, or give it a value there.")),
    i = if (!is.na(value)) "The integral diverges, or a factor overflows. If it overflows, compute with logarithms.",
    class = "quasimc_not_finite"
  )
}
