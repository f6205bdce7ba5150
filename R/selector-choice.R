# The selector chooses the method that runs next, and the answer. It sees only numbers, and knows no method by name. It
# uses counts of evaluations and never the clock, so a seed fixes the result.

#' The forecasts of the methods that can run: a list of vectors with an element for each method
#' @param needed Numeric vector, the further evaluations needed to meet the goal: 0 to run at once, `Inf` to wait.
#' @param spent Numeric vector, the evaluations so far.
#' @param first_cost Numeric vector, the approximate evaluations of the first slice.
#' @param shortfall Numeric vector, the error divided by the tolerance, or `Inf` if that is unknown.
#' @param patience Numeric vector. A method is due a slice once the leader has done this many times as much work.
#' @param effort Numeric vector, the time of one evaluation, in any unit.
#' @noRd
new_forecasts <- function(needed, spent, first_cost, shortfall, patience, effort) {
  list(
    needed = needed, spent = spent, first_cost = first_cost, shortfall = shortfall, patience = patience, effort = effort
  )
}

#' Choose the method that gets the next slice of the budget; gives its index
#'
#' This is usually the leader, the method that is forecast to meet the goal soonest. But forecasts can be wrong, so
#' while the leader has far to go, a method that has done much less work gets a slice.
#' @param forecasts A list from `new_forecasts()`.
#' @param budget A number, the evaluations that are left.
#' @noRd
select_method <- function(forecasts, budget) {
  needed <- forecasts$needed
  if (min(needed) > budget) return(select_nearest(forecasts, budget))
  time <- replace(needed * forecasts$effort, needed > budget, Inf)
  leader <- which.min(time)
  work <- pmax.int(forecasts$spent, forecasts$first_cost) * forecasts$effort
  if (time[leader] <= tuning$long_way * max(work[leader], tuning$cheap[["blocks"]])) return(leader)
  neglected <- which(needed < Inf & work * forecasts$patience <= work[leader])
  if (length(neglected) > 0) neglected[which.min(work[neglected])] else leader
}

#' Choose the method that should come nearest to a goal that none can meet within the budget; gives its index
#' @inheritParams select_method
#' @noRd
select_nearest <- function(forecasts, budget) {
  spent <- forecasts$spent
  is_cheap <- forecasts$first_cost < tuning$untried_share * budget
  untried <- which(spent == 0 & forecasts$needed < Inf & is_cheap & sum(spent) > tuning$untried_after * budget)
  if (length(untried) > 0) return(untried[1])
  # The logarithm of the shortfall that would be left, if it fell as a power of the work.
  left <- log(forecasts$shortfall) * (1 - log1p(budget / spent) / log1p(forecasts$needed / spent))
  if (any(is.finite(left))) which.min(replace(left, !is.finite(left), NA)) else which.min(forecasts$needed)
}

#' Choose the answer among the methods that have an estimate: a list of its index, `place`, and the run's `verdict`
#'
#' A converged estimate is preferred, and then a stall that holds for every method. Otherwise the run is still open, and
#' the answer so far is the one nearest the goal. An estimate that was refused is the answer only if all were.
#' @param verdict Character vector: `"converged"`, `"stalled"` for a stall that holds for every method, or `"open"`.
#' @param shortfall Numeric vector, each error divided by the tolerance.
#' @param refused Logical vector: does other evidence contradict the estimate?
#' @param distrusted Logical vector: may its error be far too small?
#' @noRd
select_answer <- function(verdict, shortfall, refused, distrusted) {
  for (wanted in c("converged", "stalled")) {
    places <- which(verdict == wanted & !refused)
    if (length(places) > 0) return(list(place = places[which.min(shortfall[places])], verdict = wanted))
  }
  weighted <- shortfall * tuning$distrust^distrusted
  list(place = if (length(verdict) == 1) 1 else order(refused, weighted)[1], verdict = "open")
}
