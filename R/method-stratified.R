# Scrambled points in the boxes of a cubature rule, which serve as strata where the rule itself converges too slowly.

#' Build the method of stratified sampling
#' @noRd
stratified_method <- function() {
  new_sampling_method(
    "sample", "sobol in a rule's boxes", strata_of_partition,
    applies = function(problem) {
      !is.null(problem$partition) && problem$engine == "auto" && problem$space$group == 1 && suits_plain_points(problem)
    },
    forecast = forecast_stratified, first_cost = function(problem) 2 * least_points, place = place_in_strata,
    report = stratified_step, effort = tuning$effort[["stratified"]],
    spread = function(state) state$plan$proposal[c("regions", "space", "axes")]
  )
}

#' The step of a stratified sample, or `NULL`
#'
#' Few of its points fall in the boxes where the rule saw nothing. Until it is large, it would miss what the rule has.
#' @inheritParams propose_stage
#' @noRd
stratified_step <- function(state, problem) {
  step <- state$step
  if (!is.null(step) && step$n_eval < tuning$least_stratified) step$early <- TRUE
  step
}

#' Forecast the evaluations that a stratified sample still needs. It waits until cubature has done enough work
#' @inheritParams rule_forecast
#' @noRd
forecast_stratified <- function(candidate, problem) {
  if (candidate$count > 0) return(sample_forecast(candidate))
  is_ready <- problem$partition$step$n_eval >= min(8^(problem$space$d + 3), tuning$stratified_after)
  if (is_ready) guessed_sample_cost(2 * least_points, problem) else Inf
}

#' The stratified proposal: the rule's `regions`, with the `probability` and `order` by which coordinate 1 picks them
#'
#' Points are allocated by each region's error and mass, and partly by its volume, in case the rule has missed mass.
#' @inheritParams allows
#' @noRd
strata_of_partition <- function(problem) {
  rule <- problem$partition$rule
  regions <- rule_regions(rule)
  volume <- exp(rowSums(log(regions$upper - regions$lower)))
  share <- function(x) finite_or_zero(x / sum(x))
  wanted <- share(share(regions$error) + share(regions$size) + volume / 2)
  # The Sobol' points in a stratum are evenly spread if its share is a power of two and starts at a multiple of itself.
  # So shares are rounded down to powers of two, doubled where there is room, and put in decreasing order.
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

#' Map points of the unit cube into the strata; gives a request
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
