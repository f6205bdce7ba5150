# The engine "indices": Sobol' indices as ratios of the means of an integral with several outputs, which the engine
# "sample" estimates. Its plan is that engine's plan, plus the `design`. A pilot sample comes first. The `control`
# variate is fitted to the pilot and then held fixed, so it causes no bias.

indices_engine <- function() {
  c(sample_engine()[c("batch", "trial", "check")], list(
    start = function(job, goal) {
      pilot <- control_plan(job$plan)
      open_stage(pilot, new_sample_state(pilot, in_pilot = TRUE), job$plan$pilot)
    },
    advance = advance_indices, conclude = conclude_indices, pieces = index_pieces, work = index_block,
    left = function(job, state) sum(state$target - state$done) * phase_plan(job, state)$group,
    prepare = function(job, goal) cpp_environment(list(job = job, goal = goal)), absorb = absorb_indices,
    about = about_indices, warn = warn_of_indices,
    present = function(job, state, x) new_sensitivity(x, index_labels(job$plan$design), state$control)
  ))
}

#' Plan the analysis. Most of a budget goes to replicates of a size that suits the sampler, and the rest to the pilot
#'
#' The `pilot` includes the `forced` runs. `rarest` is the probability of the rarest outcome that those do not cover.
#' @param design A list from `new_index_design()`.
#' @param law A `quasimc_law`.
#' @inheritParams plan_sample
#' @param seed A number.
#' @noRd
plan_indices <- function(design, law, sampler, seed, goal) {
  plan <- new_plan(sampler, seed, 2 * length(design$group) + !is.null(design$risks))
  rows <- floor_power(max(min(2^21 / length(design$group), 2^15) / design$runs, 1))
  plan[c("group", "design", "first_size", "rows")] <- list(design$runs, design, 8, rows)
  budget <- goal$n %||% goal$max_n
  if (budget < 32 * design$runs) {
    fail_budget(
      goal, paste("at least", format_count(32 * design$runs), "for these inputs"),
      i = "Fewer {.arg groups} need fewer runs."
    )
  }
  wanted <- if (is.null(goal$n)) max(10.24 / max(goal$abs_tol, goal$rel_tol / 10), 512) else budget
  plan$forced <- forced_runs(design, budget / 4)
  plan$rarest <- rarest_by_chance(law, forces_every_pair(design$risks, plan$forced))
  plan$pilot <- floor(min(wanted, budget / 4, most_for_pilot)) + sum(plan$forced)
  plan$replicates <- if (is_randomised(sampler)) best_split(plan, goal) else 1
  plan$error_bar <- plan$replicates > 1
  if (!is.null(goal$n)) {
    left <- budget - max(stage_sizes(plan, goal)) * plan$replicates * plan$group
    plan$pilot <- min(left, most_for_pilot + sum(plan$forced))
  }
  plan
}

most_for_pilot <- 4096

#' The sampling plan of the pilot
#' @param plan A list from `plan_indices()`.
#' @inheritParams current_plan
#' @noRd
control_plan <- function(plan) {
  new_plan(new_sampler(if (plan$inputs <= 1024) "sobol" else "random"), -plan$seed - 1, plan$inputs %/% 2)
}

#' The sampling plan in use: the pilot's or the main one
#' @inheritParams current_plan
#' @noRd
phase_plan <- function(job, state) if (state$in_pilot) control_plan(job$plan) else job$plan

#' The points of the pilot, with its forced runs
#' @inheritParams control_plan
#' @noRd
control_points <- function(plan) {
  own <- control_plan(plan)
  u <- sample_points(own$sampler, plan$pilot, own$inputs, own$seed)
  with_forced_runs(u, plan$design$risks, plan$forced, own$seed)
}

#' Open the next stage. After the pilot, fit the control
#' @inheritParams advance_sample
#' @noRd
advance_indices <- function(job, state, goal) {
  plan <- job$plan
  if (state$in_pilot) {
    check_real(job$integral$integrand, "sensitivity indices")
    values <- do.call(rbind, state$values)
    check_estimates(ncol(values), nrow(index_labels(plan$design)), "indices")
    control <- fit_control(plan$design, weighted_pilot(control_points(plan), plan$design$risks, plan$forced), values)
    state <- c(new_sample_state(plan), list(control = control, noisy = state$noisy))
  }
  advance_sample(job, state, goal)
}

#' The next blocks, each with the control
#' @inheritParams sample_pieces
#' @noRd
index_pieces <- function(job, state, size, most) {
  job$plan <- phase_plan(job, state)
  job$integral$integrand$fun <- NULL
  state$in_pilot <- FALSE
  lapply(sample_pieces(job, state, size, most), c, list(control = state$control))
}

#' Evaluate a block of pilot or base points. A pilot block also tells if the model draws random numbers (`noisy`)
#' @param context An environment of the `job`, the `goal`, and each runner once it is needed.
#' @param piece A list from `index_pieces()`.
#' @noRd
index_block <- function(context, piece) {
  integral <- context$job$integral
  plan <- context$job$plan
  if (is.null(piece$control)) {
    if (is.null(context$pilot)) {
      context$pilot <- new_runner(integral, control_plan(plan), plan$pilot)
      context$pilot$spec <- given_spec(control_points(plan))
    }
    return(c(summarise_block(context$pilot, piece$segments), list(noisy = isTRUE(context$pilot$draws))))
  }
  if (is.null(context$runner)) {
    context$runner <- new_runner(integral, plan, max(stage_sizes(plan, context$goal)))
    context$runner$evaluator <- index_evaluator(integral, plan$design, piece$control, is_randomised(plan$sampler))
  }
  block <- summarise_block(context$runner, piece$segments)
  block$values <- extremes_of(block$values)
  block
}

#' Add a block to the state. During the pilot its values are kept too, to fit the control
#' @inheritParams current_plan
#' @param block A list from `index_block()`.
#' @noRd
absorb_indices <- function(job, state, block) {
  after <- take_in(phase_plan(job, state), state, block)
  if (!state$in_pilot || identical(after$done, state$done)) return(after)
  after[c("values", "noisy")] <- list(c(state$values, list(block$values)), any(state$noisy, block$noisy))
  after
}

#' The step, with the indices ordered by output. It also says which outputs are `constant`
#' @inheritParams conclude_sample
#' @noRd
conclude_indices <- function(job, state, before) {
  plan <- job$plan
  used <- usable_replicates(plan, state)
  if (state$in_pilot || is.null(state$totals) || length(used) == 0) return(NULL)
  means <- by_replicate(plan, state, "mean")[used, , drop = FALSE]
  output <- rep(seq_along(state$control$centre), each = ncol(means) / length(state$control$centre))
  control <- state$control
  count <- plan$design$count
  found <- Map(function(own, k) {
    # The tail variance is discounted as the sample outgrows the pilot, since a larger sample sees more of the tails.
    guessed <- c(rowsum(c(control$polynomials[[k]]$guessed, numeric(count)), c(plan$design$group, seq_len(count))))
    guessed <- guessed * sqrt(min(plan$pilot / sum(state$done), 1))
    output_indices(
      means[, own, drop = FALSE], state$extremes[, own, drop = FALSE], state$done[used], plan$design, guessed,
      control$varied[k], control$proposal$unseen[[k]]
    )
  }, unname(split(seq_along(output), output)), seq_along(control$centre))
  field <- function(name) unlist(lapply(found, `[[`, name), use.names = FALSE)
  residuals <- do.call(rbind, lapply(found, `[[`, "residuals"))
  residuals <- finite_or_zero(residuals / row_norms(residuals))
  cor <- multiply(residuals, t(residuals))
  diag(cor) <- 1
  labels <- do.call(paste, index_labels(plan$design))
  outputs <- output_names(state$control$names, length(found))
  each <- function(x) rep(x, each = length(labels))
  least <- each(plan$design$flaw + 1e-14 + 1e-16 * abs(control$centre) / control$spread)
  std_error <- pmax(field("std_error"), least * (field("std_error") > 0))
  # Variance that the control leaves unexplained may come from a rare event, so more points are needed before stopping.
  rough <- any(vapply(control$polynomials, `[[`, 0, "left") > 1e-4)
  step <- new_step(
    field("estimate"), sum(state$done) * plan$group + plan$pilot, std_error * if (length(used) > 1) 1 else NA,
    cor = cor, df = length(used) - 1,
    names = trimws(paste(each(outputs), labels)), modulus = pmax(abs(field("estimate")), 0.01),
    early = sum(state$done) < max(256 * (1 + rough), draws_for_rare(rarest_for_indices(job))),
    heavy = each(field("heavy") & length(used) > 1)
  )
  c(step, list(constant = field("constant")))
}

#' Describe a sensitivity analysis for its result, as a list from `new_about()`
#' @inheritParams current_plan
#' @noRd
about_indices <- function(job, state) {
  tail <- "If they are a rare event, raise {.arg n}. If its variance does not exist, analyse its logarithm or bound it."
  about <- about_sample(job, state)
  about[c("unit", "tail", "flaws")] <- list("runs", tail, rare_for_indices(job, state))
  about
}

#' The note that the base points may have missed a rare outcome, or `NULL`; see `rare_note()`
#' @inheritParams current_plan
#' @inheritParams rare_note
#' @noRd
rare_for_indices <- function(job, state, warn = FALSE) {
  rare_note(rarest_for_indices(job), sum(state$done), job$plan$group, warn)
}

#' The probability of the rarest outcome that is not forced. Plans from release 0.2.0 lack `rarest`, and force nothing
#' @inheritParams current_plan
#' @noRd
rarest_for_indices <- function(job) job$plan$rarest %||% rarest_by_chance(job$integral$domain$law, FALSE)

#' Warn of a constant output, of too few runs, and of a model that draws random numbers
#' @inheritParams current_plan
#' @param step A list from `conclude_indices()`.
#' @noRd
warn_of_indices <- function(job, state, step) {
  rounded <- step$constant & (state$control$rounding %||% 0) > 0
  if (any(rounded)) {
    caution(
      "{name_index_outputs(state, rounded)} varies only by rounding, so it counts as constant, and its indices are NA.",
      i = "If the inputs should matter, look for terms of {.arg f} that cancel.", class = "quasimc_unseen"
    )
  }
  flat <- step$constant & !rounded
  if (any(flat)) {
    caution(
      "{name_index_outputs(state, flat)} is constant, so it has no variance to split, and its indices are NA.",
      i = "If it varies only in a rare event, raise {.arg n}.", class = "quasimc_unseen"
    )
  }
  if (!any(step$constant, step$heavy)) rare_for_indices(job, state, TRUE)
  if (state$noisy) {
    caution(
      "{.arg f} draws random numbers, and their share of the variance counts in every total index.",
      i = "To give that noise an index of its own, make it an input.", class = "quasimc_noisy"
    )
  }
}

#' Some outputs of the model, as the subject of a message
#' @inheritParams current_plan
#' @inheritParams name_outputs
#' @noRd
name_index_outputs <- function(state, which) name_outputs(output_names(state$control$names, length(which)), which)
