# Scrambled points in the boxes of a cubature rule, which serve as strata where the rule itself converges too slowly.

stratified_method <- function() {
  new_sampling_method(
    "sample", "sobol in a rule's boxes", strata_of_partition,
    applies = function(problem) {
      !is.null(problem$partition) && problem$engine == "auto" && problem$space$group == 1 && suits_plain_points(problem)
    },
    forecast = forecast_stratified, first_cost = function(problem) 2 * least_points, place = place_in_strata,
    effort = tuning$effort[["stratified"]],
    spread = function(state) state$plan$proposal[c("regions", "space", "axes")]
  )
}

#' It waits until the rule has had a fair chance
#' @inheritParams rule_forecast
#' @noRd
forecast_stratified <- function(candidate, problem) {
  if (candidate$count > 0) return(sample_forecast(candidate))
  is_ready <- problem$partition$step$n_eval >= min(8^(problem$space$d + 3), tuning$stratified_after)
  if (is_ready) guessed_sample_cost(2 * least_points, problem) else Inf
}

#' Its proposal: the rule's `regions`, and the `order` in which the first coordinate picks them with some `probability`
#'
#' The points follow the error and the mass that the rule has found, and some the volume, in case it has missed any.
#' @inheritParams allows
#' @noRd
strata_of_partition <- function(problem) {
  rule <- problem$partition$rule
  regions <- rule_regions(rule)
  volume <- exp(rowSums(log(regions$upper - regions$lower)))
  share <- function(x) finite_or_zero(x / sum(x))
  wanted <- share(share(regions$error) + share(regions$size) + volume / 2)
  # A run of Sobol' points is even if its share is a power of two and starts at a multiple of that. So shares are
  # rounded down to those, doubled where there is room, and put in falling order.
  probability <- 2^floor(log2(pmax(wanted, 2^-30) / 1.001))
  repeat {
    fits <- which(probability <= 1 - sum(probability))
    if (length(fits) == 0) break
    fits <- fits[order(probability[fits] / wanted[fits])]
    doubled <- fits[cumsum(probability[fits]) <= 1 - sum(probability)]
    probability[doubled] <- 2 * probability[doubled]
  }
  strata <- list(regions = regions, order = order(-probability), probability = probability, volume = volume)
  c(list(method = "stratified"), strata, rule$plan[c("space", "axes", "anchor")])
}

#' The request for points of the cube in those strata
#' @param proposal A list from `strata_of_partition()`.
#' @inheritParams place_on_axes
#' @noRd
place_in_strata <- function(proposal, u) {
  probability <- proposal$probability[proposal$order]
  starts <- cumsum(probability) - probability
  place <- findInterval(u[, 1], starts)
  u[, 1] <- (u[, 1] - starts[place]) / probability[place]
  box <- proposal$order[place]
  lower <- proposal$regions$lower[box, , drop = FALSE]
  u <- lower + u * (proposal$regions$upper[box, , drop = FALSE] - lower)
  place_on_axes(proposal, hold_inside(u), proposal$volume[box] / probability[place])
}
