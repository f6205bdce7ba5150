#' Reduce the variance by sampling parts of the range separately
#'
#' @description
#' Stratification cuts the unit cube into boxes, called strata, and gives each a fixed share of the points. The estimate
#' adds up their means, each times the probability of its stratum.
#'
#' ```r
#' mc_integrate(exp, n = 1000, method = "random", strata = stratify(10))
#' ```
#'
#' @details
#' Proportional allocation gives a stratum of probability \eqn{p_h} the share \eqn{p_h} of the points. Optimal
#' allocation gives it a share in proportion to \eqn{p_h \sigma_h}{p_h sd_h}, where \eqn{\sigma_h}{sd_h} is the standard
#' deviation of `f` within it.
#'
#' Those standard deviations come from a first, small sample, called the pilot. It counts in `n` but does not enter the
#' estimate, which therefore has no bias. It has about \eqn{2\sqrt{n/H}}{2 sqrt(n / H)} points in each of the \eqn{H}
#' strata, or 64 if you give a tolerance. A pilot can miss a rare event, so every stratum gets at least an eleventh of
#' its proportional share.
#'
#' With points other than `"random"`, the error of a stratum falls faster as it grows, which makes more equal shares
#' better. The optimal shares are then in proportion to \eqn{\sqrt{p_h \sigma_h}}{sqrt(p_h sd_h)}, and at least a third
#' of the proportional ones. Each size is then rounded to one that suits the points.
#'
#' @param breaks How to cut the first coordinate: a whole number of equal strata, or a numeric vector of cut points
#'   between 0 and 1. To cut several coordinates, give a list of these, in order or by name, with `NULL` for a
#'   coordinate that is not cut. There are at most 10,000 strata.
#' @param allocation String: `"proportional"` or `"optimal"`.
#' @return An object for the `strata` argument of [mc_integrate()] and [mc_expect()].
#' @family estimators
#' @examples
#' g <- function(x) sqrt(1 - x^2)
#' halves <- stratify(2, "optimal")
#' summary(mc_integrate(g, n = 10000, method = "random", strata = halves, seed = 1))
#'
#' stratify(list(4, c(0.9, 0.99)))
#' @export
stratify <- function(breaks, allocation = "proportional") {
  check_given(breaks, "breaks")
  listed <- is.list(breaks) && !is.object(breaks) && length(breaks) > 0
  cuts <- if (listed) lapply(breaks, function(x) read_cuts(x %||% 1)) else list(read_cuts(breaks))
  if (prod(lengths(cuts) - 1) > 1e4) {
    fail("{.arg breaks} makes {format_count(prod(lengths(cuts) - 1))} strata, and the limit is 10,000.")
  }
  allocation <- check_choice(allocation, "allocation", c("proportional", "optimal"))
  new_object(list(cuts = cuts, allocation = allocation), "quasimc_strata")
}

#' The cut points of one coordinate, with 0 and 1
#' @param x The value given.
#' @noRd
read_cuts <- function(x) {
  check_numbers(x, "breaks")
  if (length(x) == 1 && x >= 1) return(0:check_whole(x, "breaks", 1, 1e4) / as.double(x))
  check_elements(x, x >= 0 & x <= 1 & c(TRUE, diff(x) > 0), "breaks", "increasing, between 0 and 1")
  unique(c(0, as.double(x), 1))
}

#' @export
print.quasimc_strata <- function(x, ...) {
  cat("<strata> ", paste(lengths(x$cuts) - 1, collapse = " x "), ", ", x$allocation, "\n", sep = "")
  invisible(x)
}

#' Read the strata into a list of the `coordinate`s cut and each stratum's `from`, `width` and `probability`; or `NULL`
#' @param strata The user's argument.
#' @param integral A list from `new_integral()`.
#' @noRd
read_strata <- function(strata, integral) {
  inputs <- integral$domain$inputs
  if (!inherits(strata, "quasimc_strata")) fail_argument("strata", "made by `stratify()`", strata)
  cuts <- check_format(strata, "strata")$cuts
  coordinate <- seq_along(cuts)
  for (j in which(nzchar(names(cuts)))) coordinate[j] <- find_coordinate(integral, names(cuts)[j], "strata")
  if (max(coordinate) > inputs || anyDuplicated(coordinate)) {
    fail("{.arg strata} cuts coordinates {coordinate}, which must differ and be at most {inputs}.")
  }
  cut <- lengths(cuts) > 2
  if (!any(cut)) return(NULL)
  grid <- function(fun) unname(as.matrix(expand.grid(lapply(cuts[cut], fun))))
  width <- grid(diff)
  probability <- Reduce(`*`, as_columns(width))
  list(
    coordinate = coordinate[cut], from = grid(function(x) x[-length(x)]), width = width,
    probability = probability, allocation = strata$allocation
  )
}

#' Move points into the strata of their segments
#' @param plan A list from `new_plan()`.
#' @param u Numeric matrix: the points of the segments, once or more.
#' @param segments A list from `next_segments()`.
#' @noRd
into_strata <- function(plan, u, segments) {
  strata <- plan$strata
  if (is.null(strata)) return(u)
  stratum <- rep((segments$cell - 1) %% length(strata$probability) + 1, segments$count)
  for (i in seq_along(strata$coordinate)) {
    j <- strata$coordinate[i]
    u[, j] <- pmin(strata$from[stratum, i] + strata$width[stratum, i] * u[, j], 1 - 2^-53)
  }
  u
}

#' The least number of points in a stratum: two, if its variance is needed
#' @param plan A list from `new_plan()`.
#' @noRd
least_in_stratum <- function(plan) 1 + (!is.null(plan$strata) && uses_clt(plan))

#' Share one replicate among the strata
#' @param plan A list from `new_plan()`.
#' @param size A number, the most points in all.
#' @param state A list from `new_sample_state()`.
#' @noRd
allocate <- function(plan, size, state) {
  share <- state$share
  least <- pmax(state$done[seq_along(share)], least_in_stratum(plan))
  need <- pmax(size * share - least, 0)
  counts <- least + floor(need * min((size - sum(least)) / max(sum(need), 1), 1) + 1e-9)
  rounded <- plan$replicates > 1 && !is.null(sampler_family(plan$sampler)$suit)
  if (rounded) counts <- pmax(suited_size(plan, counts), least)
  # What is left goes to the strata furthest below their share.
  extra <- if (rounded) suited_size(plan, 2 * counts) - counts else rep(1, length(counts))
  left <- size - sum(counts)
  # Optimal shares are only estimates, so any stratum may take the remainder. Proportional ones stop at their share.
  full <- counts >= size * share & plan$strata$allocation != "optimal"
  for (h in order(counts / share)) {
    if (extra[h] > left || full[h]) next
    counts[h] <- counts[h] + extra[h]
    left <- left - extra[h]
  }
  counts
}

#' Set aside evaluations for the pilot of an optimal allocation
#' @param plan A list from `new_plan()`.
#' @param goal A list from `new_goal()`.
#' @noRd
plan_pilot <- function(plan, goal) {
  if (!identical(plan$strata$allocation, "optimal")) return(plan)
  strata <- cell_count(plan, 1)
  room <- budget_points(plan, goal) / strata
  each <- max(floor(min(if (is.null(goal$n)) 64 else 2 * sqrt(room), room / 4)), 4)
  plan$pilot <- each * strata * plan$group
  plan
}

#' The plan of the pilot: one sample of random points, apart from any of the main sample
#' @inheritParams plan_pilot
#' @noRd
pilot_plan <- function(plan) {
  replace(plan, c("sampler", "seed", "replicates", "error_bar"), list(new_sampler("random"), -plan$seed - 1, 1, TRUE))
}

#' The state at the start of the pilot, which gives every stratum the same number of points
#' @inheritParams plan_pilot
#' @noRd
pilot_state <- function(plan) {
  pilot <- pilot_plan(plan)
  strata <- cell_count(pilot)
  open_stage(pilot, new_sample_state(pilot, rep(1 / strata, strata), in_pilot = TRUE), plan$pilot / plan$group)
}

#' Each stratum's share, from its standard deviations in the pilot
#' @inheritParams plan_pilot
#' @param state A list from `pilot_state()`, with its stage done.
#' @noRd
pilot_shares <- function(plan, state) {
  sd <- stratum_sd(pilot_plan(plan), state)
  probability <- plan$strata$probability
  weight <- probability * row_norms(finite_or_zero(sd / rep(drop(probability %*% sd), each = nrow(sd))))
  if (sum(weight) > 0) optimal_shares(weight, probability, plan$sampler$name != "random") else probability
}

#' The shares that minimise the variance, with a floor for what a pilot can miss
#'
#' If a stratum's variance falls as n^-r, its best share goes as the power 2 / (r + 1) of its weight.
#' For low-discrepancy points r is up to 3. Their error is also so small that what the pilot missed can exceed it.
#' @param weight Numeric vector, each stratum's probability times its standard deviation.
#' @param probability Numeric vector.
#' @param even Logical: are the points more even than random ones?
#' @noRd
optimal_shares <- function(weight, probability, even) {
  if (even) weight <- sqrt(weight)
  weight <- pmax(weight / sum(weight), probability / if (even) 2 else 10)
  weight / sum(weight)
}

#' The standard deviation of each output in each stratum, after any controls: strata by outputs
#' @param plan A list from `new_plan()`, on random points.
#' @param state A list from `new_sample_state()`.
#' @noRd
stratum_sd <- function(plan, state) {
  k <- ncol(state$extremes)
  outputs <- output_count(plan, k)
  spread <- summary_field(state$totals, "spread", k)
  if (is.null(plan$controls)) return(t(spread[seq_len(outputs), , drop = FALSE]))
  weights <- cbind(diag(outputs), -apply_controls(plan, sample_moments(plan, state, 1))$coef)
  weights <- cbind(weights, matrix(0, outputs, k - ncol(weights)))
  cor <- summary_field(state$totals, "cor", k)
  do.call(rbind, lapply(seq_len(ncol(spread)), function(h) {
    combine(list(estimate = spread[, h], std_error = spread[, h], cor = matrix(cor[, h], k)), weights)$std_error
  }))
}
