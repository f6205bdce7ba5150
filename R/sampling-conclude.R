# From the accumulators of a sample to a step.

#' A field of the cells, averaged over the strata: a matrix with a row for each replicate
#' @param plan A list from `new_plan()`.
#' @param state A list from `new_sample_state()`.
#' @param field String: "mean" or "magnitude".
#' @noRd
by_replicate <- function(plan, state, field) {
  k <- dim(state$extremes)[2]
  probability <- if (is.null(plan$strata)) 1 else plan$strata$probability
  cpp_by_replicate(state$totals, if (field == "mean") 1 else 1 + 2 * k, k, probability)
}

#' The replicates that are complete enough to give an unbiased estimate
#'
#' A run that was cut short can leave a cell empty, or part of the way through a design whose first
#' points do not cover the cube.
#' @inheritParams by_replicate
#' @noRd
usable_replicates <- function(plan, state) {
  if (all(state$done == state$target)) return(seq_len(plan$replicates))
  partway <- state$done > state$start & state$done < state$target
  fair <- state$done > 0 & !(partway & isTRUE(sampler_family(plan$sampler)$ordered))
  which(colSums(matrix(!fair, ncol = plan$replicates)) == 0)
}

#' The mean of every column over some replicates: a list of `estimate`, `std_error`, `cor`, `count` and `df`
#' @inheritParams by_replicate
#' @param used Integer vector of replicates.
#' @noRd
sample_moments <- function(plan, state, used) {
  clt <- uses_clt(plan)
  if (length(used) == 0) {
    result <- mean_of_rows(zeros(1, ncol(state$extremes)))
    result$estimate[] <- NA
  } else if (clt) {
    result <- mean_of_strata(state$totals, plan$strata$probability %||% 1, ncol(state$extremes))
  } else {
    result <- cpp_mean_of_rows(by_replicate(plan, state, "mean")[used, , drop = FALSE], length(used))
  }
  result$df <- if (clt) Inf else result$count - 1
  result
}

# A tolerance is not trusted on fewer points, unless `max_n` is lower.
least_points <- 1024

#' The properties of a sample, other than its values, that its error estimate depends on
#'
#' Gives a list of `over_region`, and `has_rays`: is it worth evaluating rays to the boundary? It is not if the
#' integrand draws random numbers, if learnt weights vanish there, or in more than 16 dimensions.
#' @param domain A list from `new_domain()`.
#' @param draws Logical: does the integrand draw random numbers? `NULL` if that is not known.
#' @inheritParams by_replicate
#' @noRd
new_sample_traits <- function(domain, draws, plan) {
  has_rays <- !identical(draws, TRUE) && is.null(plan$proposal$learnt) && plan$inputs <= 16
  list(over_region = target_of(domain)$kind != "law", has_rays = has_rays)
}

#' The step (estimate and error) of a sample so far
#'
#' Besides the fields of `new_step()` it has the `floor` of each standard error, the `gap` and `coef` of any controls,
#' the outputs whose replicates are `repeated`, and the `rays`. If `wants_rays` is set, the caller should evaluate the
#' rays and call this again.
#' @inheritParams by_replicate
#' @param traits A list from `new_sample_traits()`.
#' @param rays Numeric matrix from `follow_rays()`, or `NULL`.
#' @noRd
sample_step <- function(plan, traits, state, rays) {
  found <- sample_moments(plan, state, usable_replicates(plan, state))
  if (!is_plain(plan)) found <- apply_controls(plan, found)
  outputs <- seq_along(found$estimate)
  count <- sum(state$done)
  found$std_error[is.nan(found$std_error)] <- NA
  step <- new_step(
    found$estimate, count * plan$group + plan$pilot, found$std_error,
    cor = found$cor, df = found$df, names = state$names[outputs], early = count < least_points,
    magnitude = .colMeans(by_replicate(plan, state, "magnitude"), plan$replicates, length(outputs))
  )
  own <- list(floor = NULL, gap = found$gap, coef = found$coef, repeated = NULL, rays = rays, wants_rays = FALSE)
  floor_error(plan, traits, state, c(step, own))
}

#' For a sample taken in one stage, the steps from its first few replicates
#' @inheritParams current_plan
#' @param step A list from `sample_step()`.
#' @noRd
steps_of_replicates <- function(job, state, step) {
  plan <- job$plan
  if (state$stage > 1 || plan$replicates <= 4 || any(state$done < state$target) || !is_plain(plan)) return(NULL)
  means <- by_replicate(plan, state, "mean")
  lapply(ceiling(plan$replicates * c(0.25, 0.5)), function(count) {
    part <- cpp_mean_of_rows(means, count)
    step[c("estimate", "n_eval", "std_error", "cor", "df")] <- list(
      part$estimate, step$n_eval * count / plan$replicates, pmax.int(part$std_error, step$floor), part$cor, count - 1
    )
    step
  })
}
