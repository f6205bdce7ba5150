# The pilot that estimates the `leak`: the share of an expectation that lies past the last atoms of a sum, or past the
# last quantiles of a margin that has no tail quantiles. If a sum leaves out too much, more atoms are added.

# The standard normal values at which a tail is evaluated. The two outermost pairs come first.
tail_places <- c(-8, 8, -7, 7, -6:6)

#' Build the truncation pilot
#' @noRd
truncation_method <- function() {
  new_method(
    "rule", "look at the law's tails", pilot = TRUE,
    applies = function(problem) {
      space <- problem$space
      !is.null(space$parts) && space$d > 0 &&
        (space$group > 1 || length(short_axes(space)) > 0)
    },
    start = new_truncation_state, propose = propose_truncation, receive = receive_truncation,
    findings = function(state, problem) state[c("space", "past_quantiles")], ending = "bounded the tails"
  )
}

#' The first state of the truncation pilot
#'
#' It has the best `space` so far, the `sums` found on it, and the space to be `tried` next, which is `NULL` at the end.
#' `past_quantiles` is from `mass_past_quantiles()`.
#' @inheritParams allows
#' @noRd
new_truncation_state <- function(problem) {
  list(space = problem$space, sums = NULL, past_quantiles = NULL, tried = problem$space)
}

#' The first 64 normal axes whose margins get their values from the unit cube, which ends 1e-16 short of each tail
#' @inheritParams wide_axes
#' @noRd
short_axes <- function(space) {
  if (!any(space$normal)) return(NULL)
  utils::head(unlist(lapply(space$parts, function(part) if (part$way == "cube") part$axes)), 64)
}

#' Propose one point, and a line through it along each of the `short_axes()`
#' @param state A list from `new_truncation_state()`.
#' @inheritParams start_rule
#' @noRd
propose_truncation <- function(state, problem) {
  space <- state$tried
  if (is.null(space)) return(NULL)
  start <- (0.3 + 0.4 * (seq_len(space$d) * sqrt(0.3)) %% 1) / if (space$tails) 2 else 1
  axis <- rep(short_axes(space), each = length(tail_places))
  x <- matrix(start, 1 + length(axis), space$d, byrow = TRUE)
  if (length(axis) > 0) x[cbind(1 + seq_along(axis), axis)] <- tail_places
  new_request(x, space, "sums", optional = !is.null(state$sums))
}

#' Estimate a space's leak from its sums, and try a space with more atoms if the leak is too large
#' @inheritParams propose_truncation
#' @inheritParams receive_ends
#' @noRd
receive_truncation <- function(state, request, values, problem) {
  is_first <- is.null(state$sums)
  space <- state$tried
  state["tried"] <- list(NULL)
  if (is.null(values)) return(state)
  sums <- lapply(c(sum = 0, magnitude = 1, rest = 2, doubt = 3), function(part) {
    values[, part * ncol(values) / 4 + seq_len(ncol(values) / 4), drop = FALSE]
  })
  past <- mass_past_quantiles(sums$sum[-1, , drop = FALSE])
  space$leak <- share_past_atoms(space, sums) + past$share
  if (is_first || space$leak < state$space$leak) state[c("space", "sums", "past_quantiles")] <- list(space, sums, past)
  if (is_first && space$group > 1 && space$leak >= tuning$negligible_leak) {
    deeper <- space_of(problem$domain, tuning$sum_depths[["deeper"]], line = problem$engine != "sparse")
    if (deeper$group > space$group && deeper$d == space$d) state$tried <- deeper
  }
  state
}

#' The share of a sum that its cut tails leave in doubt; 1 if the sum is the whole integral and has seen only zeros
#'
#' A whole integral gets its extrapolated rest added. Any other sum does not, so its rest is in doubt too.
#' @inheritParams wide_axes
#' @param sums A list of the matrices `sum`, `magnitude`, `rest` and `doubt`.
#' @noRd
share_past_atoms <- function(space, sums) {
  is_cut <- any(lengths(lapply(space$parts, function(part) part$atoms$edges)) > 0)
  if (space$d == 0 && is_cut && any(sums$magnitude == 0)) return(1)
  share <- (sums$doubt[1, ] + if (space$d > 0) abs(sums$rest[1, ]) else 0) / sums$magnitude[1, ]
  min(max(share[!is.na(share)], 0), 1)
}

#' The mass on some lines that lies past their ends, added up: a list of its `share`, and its `size` for each output
#' @param values Numeric matrix with a row for each of `tail_places` on each line.
#' @noRd
mass_past_quantiles <- function(values) {
  share <- size <- 0
  for (line in seq_len(nrow(values) / length(tail_places))) {
    own <- values[(line - 1) * length(tail_places) + seq_along(tail_places), , drop = FALSE]
    mass <- finite_or_zero(abs(own)) * stats::dnorm(tail_places)
    # If the mass falls by a factor r from 7 to 8, the integral beyond 8 is about the mass at 8 divided by log(r).
    rest <- mass[1:2, , drop = FALSE] / pmax(log(mass[3:4, , drop = FALSE] / mass[1:2, , drop = FALSE]), 0.1)
    rest <- colSums(finite_or_zero(rest))
    share <- share + max(finite_or_zero(rest / colSums(mass)))
    size <- size + rest
  }
  list(share = share, size = size)
}
