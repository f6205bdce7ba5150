# What the next stage of a multilevel estimate does: it adds a level, or adds points to some, or gives up.

#' The points that each level must have before a tolerance is believed
#' @inheritParams level_plan
#' @param levels A list from `stack_levels()`.
#' @param n Numeric vector, the points that are planned. It may have one more level.
#' @noRd
least_level_points <- function(job, levels, n = levels$n) {
  least <- level_tuning$least_points[[if (length(job$integral$domain$motions) > 0) "paths" else "other"]]
  least[1] <- max(least[1], 2^ceiling(log2(draws_for_rare(rarest_outcome(job$integral$domain$law)))))
  begun <- seq_len(max(length(n), min(length(least), job$plan$max_level + 1)))
  n <- pmax.int(n[begun], least[begun], points_for_rare(levels)[begun], level_tuning$first_points, na.rm = TRUE)
  for (i in begun[-1]) n[i] <- max(n[i], level_tuning$least_share * n[i - 1])
  n
}

#' Open the next stage, which adds a level if the bias is the larger part of the error, and otherwise adds points
#'
#' The choice follows the output that is furthest from its tolerance, but not the size of that tolerance. So a resumed
#' run takes the same stages as a direct one.
#' @inheritParams grow_levels
#' @param goal A list from `new_goal()`.
#' @noRd
advance_levels <- function(job, state, goal) {
  step <- conclude_levels(job, state)
  if (!is.null(corrected(job$integral$integrand)$complex)) step <- pair_parts(step)
  levels <- step$own$levels
  wanted <- least_level_points(job, levels)
  if (identical(wanted, levels$n)) {
    allowed <- tolerance(step, goal)
    # Once the sampling error is negligible, more points cannot lower the estimate of the bias either.
    lasting <- ifelse(bias_exceeds(step, level_tuning$bias_alone), step$bias, step$own$means$certain)
    is_beyond <- step$own$means$stalled | lasting > level_tuning$most_bias * allowed
    if (any(is_cut_off(job, step) & is_beyond)) return(NULL)
    width <- half_width(step, goal$level)
    # An output that has never varied is served after all the others.
    shortfall <- ifelse(is.na(width), 1, ifelse(width <= allowed, 0, width / allowed))
    wanted <- least_level_points(job, levels, next_level_points(job, step, which.max(shortfall), all(shortfall == 0)))
  }
  if (evaluations_of(wanted) <= goal$max_n) grow_levels(job, state, wanted)
}

#' For each output, is the bias certainly above a number of standard errors?
#' @param step A list from `conclude_levels()`.
#' @param errors A number.
#' @noRd
bias_exceeds <- function(step, errors) (step$own$means$certain > errors * step$std_error) %in% TRUE

#' For each output, is most of the error a bias that `max_level` keeps from falling?
#' @inheritParams level_plan
#' @inheritParams bias_exceeds
#' @noRd
is_cut_off <- function(job, step) {
  bias_exceeds(step, level_tuning$bias_to_stop) & length(step$own$levels$n) > job$plan$max_level
}

#' Is it too soon to say that the variances of some output do not shrink? Not if the function draws random numbers
#' @inheritParams is_cut_off
#' @noRd
doubts_coupling <- function(job, step) {
  last <- length(step$own$levels$n) - 1
  any(step$own$variances$stalled) && !step$own$draws && last < min(level_tuning$coupled_by, job$plan$max_level)
}

#' The points of each level after the next stage
#'
#' The levels that are doubled are those whose variance is largest for the work spent on them, as in Giles and
#' Waterhouse (2009), "Multilevel quasi-Monte Carlo path simulation", and in the end any with a heavy tail.
#' @inheritParams is_cut_off
#' @param j A whole number, the output to serve.
#' @param is_met Logical: is every tolerance already met? The run then goes on only for a heavy tail.
#' @noRd
next_level_points <- function(job, step, j, is_met) {
  levels <- step$own$levels
  n <- levels$n
  if (doubts_coupling(job, step)) return(c(n, 0))
  if (is_met) return(n * (1 + (rowSums(levels$heavy) > 0)))
  if (bias_exceeds(step, level_tuning$bias_to_add)[j] && length(n) <= job$plan$max_level) return(c(n, 0))
  # The half-width is about two standard errors, and a level's error can also add to the estimated bias.
  errors <- levels$std_error[, j]
  gain <- 2 * errors * finite_or_zero(errors / step$std_error[j]) + matrix(step$own$means$noise, length(n))[, j]
  gain <- gain / (n * level_cost(job$integral$domain, seq_along(n) - 1))
  n * (1 + (gain >= max(gain) * level_tuning$gain_share))
}
