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

#' The step of a sum. Its error is the rounding error plus whatever may lie beyond the last atoms
#' @inheritParams propose_truncation
#' @noRd
sum_step <- function(state, problem) {
  if (is.null(state$sums)) return(NULL)
  magnitude <- c(state$sums$magnitude)
  leak <- state$space$leak
  new_step(
    c(state$sums$sum), state$space$group,
    error = (8 * .Machine$double.eps + leak) * magnitude, names = colnames(state$sums$sum), magnitude = magnitude,
    unseen = magnitude < 1e-295 & leak > 0, outcome = "rounding"
  )
}
