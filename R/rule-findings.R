# What a rule has found, in words.

#' Why a rule has stalled: a list of the `headline`, what was `found`, the `advice` and the `class` of the condition
#' @param domain A list from `new_domain()`.
#' @param space A list from `new_space()`.
#' @param step A list from `judge_rule()`.
#' @param where Numeric matrix, the places that the rule names; it may have no rows.
#' @noRd
stall_finding <- function(domain, space, step, where) {
  tail <- NROW(where) > 0 && is_in_tail(space, where[1, ])
  place <- if (NROW(where) > 0) describe_place(domain, space, where[1, ])
  short <- "The tolerance is out of reach."
  outcome <- if (step$outcome %in% c("met", "rounding") && space$leak > 1e-13) "leak" else step$outcome
  sure <- space$d <= 2 && NROW(where) <= 1 && domain$kind != "law"
  finding <- switch(outcome,
    diverges = c(
      if (sure) "The integral diverges." else "The integral seems to diverge.",
      if (NROW(where) > 1) {
        paste(
          "It overflows from about", format_place(domain, space, where[1, ]), "to", format_place(domain, space, where[2, ])
        )
      } else {
        paste(if (tail) "Its tail does not fall fast enough" else "It has too strong a pole", place)
      },
      "The estimate is only the part that was reached. Check `f`, and whether its values pass what doubles can hold."
    ),
    oscillates = c(
      "The integral seems to diverge.", paste("It oscillates, and does not fall fast enough,", place),
      "If it does converge, integrate between its zeros and sum the series."
    ),
    pole = c(
      short, paste(if (tail) "A tail falls too slowly" else "A pole is too strong", "for doubles to resolve", place),
      if (tail) "Change the variable, or loosen the tolerance." else "Shift the pole to 0, or loosen the tolerance."
    ),
    leak = c(
      short, "Some mass lies further out in a tail than the law's quantiles reach",
      "The expectation may diverge. If not, a family of `law()` reaches further than a bare quantile function."
    ),
    crowded = c(
      short, paste(c("The rule is at its limit of regions", place), collapse = ", with the most error "),
      "Loosen the tolerance, or split the region."
    ),
    peaks = c(
      "The estimate may leave out some peaks.", "The search was still finding new ones when it had to stop",
      "Integrate over parts of the region, or use a symmetry."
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

#' Where it lies, in a few words
#' @inheritParams stall_finding
#' @inheritParams is_in_tail
#' @noRd
describe_place <- function(domain, space, x) {
  if (length(space$poles) > 0 && x %in% space$poles) {
    return(paste("at the law's", if (x == 1 || 1 / x < 0) "upper" else "lower", "end"))
  }
  paste(if (any(is.infinite(x))) "towards" else "near", format_place(domain, space, x))
}

#' Refuse an integrand that has no value on a stretch
#' @inheritParams space_evaluator
#' @inheritParams stall_finding
#' @noRd
fail_missing <- function(integral, space, where) {
  domain <- integral$domain
  ends <- vapply(seq_len(nrow(where)), function(i) format_place(domain, space, where[i, ]), "")
  place <- if (length(ends) == 1) paste("as at", ends) else paste("from about", ends[1], "to", ends[2])
  fail_stretch(integral, NaN, place)
}

#' Where most of an unfinished rule's error lies, in a sentence; or `NULL` if it is spread out
#' @inheritParams stall_finding
#' @inheritParams rule_rounds
#' @noRd
error_finding <- function(domain, plan, state) {
  if (!plan$scheme %in% c("line", "boxes") || is.null(state$stored)) return(NULL)
  regions <- rule_regions(plan, state)
  worst <- which.max(regions$error)
  if (!isTRUE(regions$error[worst] > sum(regions$error) / 5)) return(NULL)
  x <- (regions$lower[worst, ] + regions$upper[worst, ]) / 2
  if (plan$scheme == "boxes") x <- c(cpp_place(plan$axes, t(x))$x)
  paste0("Much of the error lies ", describe_place(domain, plan$space, x), ".")
}
