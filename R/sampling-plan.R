# How the sampling engine spends a budget. The plan and the integral together determine the value at each point of the
# sample.

#' Build a plan
#' @param sampler A `quasimc_sampler`.
#' @param seed,inputs Numbers; the second is the dimension of the cube.
#' @param weighted Logical: does the integral weigh the points of a proposal?
#' @param replicates A number, of independent copies of the sample.
#' @param error_bar Logical: will the estimate have an error bar?
#' @param antithetic Logical.
#' @param strata,controls Lists from `read_strata()` and `read_controls()`, or `NULL`.
#' @param integrate_out A number, the coordinate to average out, or `NULL`.
#' @param pilot A number, the evaluations that are set aside to allocate strata.
#' @param one_stage Logical: is the whole budget one set of points, whatever suits the sampler?
#' @param proposal A list that says how a method moves the points, as for `new_sampler_state()`; or `NULL`.
#' @noRd
new_plan <- function(sampler, seed, inputs, weighted = FALSE, replicates = 1, error_bar = FALSE, antithetic = FALSE,
                     strata = NULL, controls = NULL, integrate_out = NULL, pilot = 0, one_stage = FALSE,
                     proposal = NULL) {
  list(
    sampler = sampler, seed = seed, inputs = inputs, weighted = weighted, replicates = replicates,
    error_bar = error_bar, antithetic = antithetic, strata = strata, controls = controls,
    integrate_out = integrate_out, pilot = pilot, one_stage = one_stage, proposal = proposal,
    # The evaluations that are averaged into one value.
    group = (1 + antithetic) * if (is.null(integrate_out)) 1 else conditioning_nodes
  )
}

#' The plan that the user's options call for
#' @param integral A list from `new_integral()`.
#' @param sampler A `quasimc_sampler`.
#' @param options A list of the user's arguments, with the seed resolved.
#' @param goal A list from `new_goal()`.
#' @noRd
plan_sample <- function(integral, sampler, options, goal) {
  strata <- if (!is.null(options$strata)) read_strata(options$strata, integral)
  plan <- new_plan(
    sampler, options$seed, integral$domain$inputs,
    weighted = integral$domain$kind == "proposal", antithetic = check_flag(options$antithetic, "antithetic"),
    strata = strata, controls = if (!is.null(options$control)) read_controls(options$control, integral),
    integrate_out = if (!is.null(options$integrate_out)) read_conditioning(options$integrate_out, integral, strata)
  )
  if (!is.null(strata)) plan <- plan_pilot(plan, goal)
  add_replicates(plan, goal, options$replicates %||% if (would_repeat(plan, integral, goal)) 1)
}

#' Would the replicates of a design of midpoints all hold the same values? The whole budget then makes one design
#'
#' They do if each is a single point, and in one dimension, where only the order of the points is random.
#' @inheritParams add_replicates
#' @inheritParams plan_sample
#' @noRd
would_repeat <- function(plan, integral, goal) {
  fixed_set <- has_midpoints(plan$sampler) && !sampler_family(plan$sampler)$extensible
  # Fitting a control takes replicates.
  if (!fixed_set || is.null(goal$n) || anyNA(plan$controls$coef)) return(FALSE)
  if (budget_points(plan, goal) < 2 * cell_count(plan, best_split(plan, goal))) return(TRUE)
  plan$inputs == 1 && !uses_generator(integral$integrand, integral$domain)
}

#' Does the error bar come from one sample of independent points, rather than from replicates?
#' @param plan A list from `new_plan()`.
#' @noRd
uses_clt <- function(plan) plan$replicates == 1 && plan$error_bar

#' Settle the number of replicates, and whether there is an error bar
#' @param plan A list from `new_plan()`.
#' @param goal A list from `new_goal()`.
#' @param replicates The user's argument.
#' @noRd
add_replicates <- function(plan, goal, replicates) {
  randomised <- is_randomised(plan$sampler)
  if (!is.null(replicates)) replicates <- check_replicates(replicates, plan, randomised)
  single <- plan$sampler$name == "random" && is.null(replicates)
  plan$replicates <- replicates %||% if (single || !randomised) 1 else best_split(plan, goal)
  plan$error_bar <- single || plan$replicates > 1
  plan
}

#' Check the number of replicates that the user gave
#' @inheritParams add_replicates
#' @param randomised Logical: is the sampler randomised?
#' @noRd
check_replicates <- function(replicates, plan, randomised) {
  replicates <- check_whole(replicates, "replicates", 1, 1e5)
  if (cell_count(plan, replicates) > 1e6) {
    fail("{.arg replicates} times the number of strata must be at most 1,000,000.")
  }
  if (!randomised && replicates > 1) {
    fail(
      "Replicates of unscrambled points would all be the same.",
      i = "Leave {.arg replicates} out, or use {.code scramble = TRUE}."
    )
  }
  replicates
}

#' The number of replicates, from 16 down to 8, that uses the most of the budget
#' @inheritParams add_replicates
#' @noRd
best_split <- function(plan, goal) {
  points <- budget_points(plan, goal)
  most <- points %/% cell_count(plan, 1)
  if (most < 8) return(max(most, 1))
  if (is.null(goal$n) && most >= 2^10) return(16)
  counts <- min(most, 16):8
  counts[which.max(counts * suited_size(plan, points %/% counts))] + 0
}

#' How many points of the sampler a goal allows
#' @inheritParams add_replicates
#' @noRd
budget_points <- function(plan, goal) ((if (is.null(goal$n)) goal$max_n else goal$n) - plan$pilot) %/% plan$group

#' The number of cells: one for each stratum of each replicate
#' @param plan A list from `new_plan()`.
#' @param replicates A number.
#' @noRd
cell_count <- function(plan, replicates = plan$replicates) {
  replicates * max(length(plan$strata$probability), 1)
}

#' The largest sizes up to `n` that suit the sampler
#' @param plan A list from `new_plan()`.
#' @param n Numeric vector, each at least 1.
#' @noRd
suited_size <- function(plan, n) {
  suit <- sampler_family(plan$sampler)$suit
  if (is.null(suit)) n else suit(n, plan$sampler$options, plan$inputs)
}

#' Refuse a goal that the sampler cannot serve
#' @inheritParams add_replicates
#' @noRd
check_goal <- function(plan, goal) {
  least <- cell_count(plan) * least_in_stratum(plan)
  points <- budget_points(plan, goal)
  if (points < least) {
    fail_budget(goal, paste("at least", least * plan$group + plan$pilot, "here"),
      i = "Each replicate, stratum and antithetic pair needs points of its own."
    )
  }
  if (!is.null(plan$controls)) check_controls(plan, points)
  if (!is.null(goal$n)) return(invisible())
  biased <- has_midpoints(plan$sampler)
  if (biased || !is_randomised(plan$sampler)) {
    fail(
      "{.val {format(plan$sampler)}} points cannot be used with a tolerance.",
      x = "Replicates of them share a bias, which no error bar would show.",
      i = "Give {.arg n}, or use {if (biased) '\"lhs\"' else 'scrambled points'}."
    )
  }
  if (isTRUE(sampler_family(plan$sampler)$one_size)) {
    fail("A lattice with its own {.arg generator} has one size, so it needs {.arg n}.")
  }
  if (!plan$error_bar) fail("One replicate has no error bar, so it needs {.arg n}, not a tolerance.")
}

#' Refuse `n`, or `max_n` on the way to a tolerance
#' @param goal A list from `new_goal()`.
#' @inheritParams fail_argument
#' @noRd
fail_budget <- function(goal, wanted, ...) {
  fail_argument(if (is.null(goal$n)) "max_n" else "n", wanted, goal$n %||% goal$max_n, ...)
}

#' The sizes of one replicate at the end of each stage
#'
#' A design that cannot be extended takes a fixed budget in one stage. On the way to a tolerance,
#' each stage adds an independent design to each replicate.
#' @inheritParams add_replicates
#' @noRd
stage_sizes <- function(plan, goal) {
  last <- budget_points(plan, goal) %/% plan$replicates
  if (plan$one_stage) return(last)
  exact <- plan$replicates == 1 || !is.null(plan$strata)
  if (!exact) last <- suited_size(plan, last)
  first <- plan[["first_size"]] %||% max(
    if (plan$replicates == 1) 32 else 1024 / plan$replicates, 8 * cell_count(plan, 1)
  )
  if (first >= last || !is.null(goal$n) && !sampler_family(plan$sampler)$extensible) return(last)
  sizes <- 2^(ceiling(log2(first)):52)
  sizes <- sizes[sizes < last]
  if (!exact) sizes <- suited_size(plan, sizes)
  unique(c(sizes, last))
}
