# The sum over all the values of a discrete law. It reuses the truncation pilot, on a space with no continuous axis.

#' Build the method that sums over a discrete law
#' @noRd
sum_method <- function() {
  new_method(
    "rule", "sum over all values",
    applies = function(problem) problem$engine != "learn" && identical(problem$space$d, 0L),
    start = new_truncation_state, propose = propose_truncation, receive = receive_truncation, report = sum_step,
    forecast = function(candidate, problem) 0, findings = function(state, problem) list(space = state$space),
    continues = function(state, count, before) !is.null(state$tried)
  )
}

#' The step of a sum. Its error is the rounding error plus the doubt about what lies past the last atoms
#' @inheritParams propose_truncation
#' @noRd
sum_step <- function(state, problem) {
  if (is.null(state$sums)) return(NULL)
  sums <- lapply(state$sums, c)
  magnitude <- sums$magnitude + abs(sums$rest)
  # The rounding of a ratio near 1 is magnified in the rest.
  rounding <- .Machine$double.eps * (8 * magnitude + state$space$group * abs(sums$rest))
  new_step(
    sums$sum + sums$rest, state$space$group,
    error = rounding + sums$doubt, names = colnames(state$sums$sum), magnitude = magnitude,
    unseen = magnitude < 1e-295 & state$space$leak > 0, outcome = if (any(sums$doubt == Inf)) "diverges" else "rounding"
  )
}
