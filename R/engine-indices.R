# The engine "indices": Sobol' indices or Shapley effects, as ratios of the means of many terms. Its plan is that of the
# engine "sample", plus the `design`, and `record` if it goes on past failed runs. A pilot sample comes first. The
# `control` variate is fitted to the pilot and then held fixed, so it causes no bias.
#
# Its state is that of the engine "sample" too, but its `extremes` hold only the range of each term. It also has the
# fields that `absorb_indices()` adds.

indices_engine <- function() {
  list(
    start = function(job, goal) {
      pilot <- control_plan(job$plan)
      open_stage(pilot, new_sample_state(pilot, in_pilot = TRUE), job$plan$pilot)
    },
    advance = advance_indices, conclude = conclude_indices, pieces = index_pieces, work = index_block,
    left = function(job, state) sum(state$target - state$done) * phase_plan(job, state)$group,
    prepare = function(job, goal) cpp_environment(list(job = job, goal = goal)), absorb = absorb_indices,
    batch = sample_engine()$batch, trial = model_trial, check = check_sample, resume = resume_indices,
    about = about_indices, warn = warn_of_indices,
    present = function(job, state, x) {
      new_sensitivity(x, index_labels(job$plan$design), state$control$names, last_step(x)$constant)
    }
  )
}

#' Plan the analysis. Most of a budget goes to replicates of a size that suits the sampler, and the rest to the pilot
#'
#' The `pilot` includes the `forced` runs. `rarest` is the probability of the rarest outcome that those do not cover.
#' @param design A list from `new_index_design()` or `new_shapley_design()`.
#' @param law A `quasimc_law`.
#' @inheritParams plan_sample
#' @param seed A number.
#' @noRd
plan_indices <- function(design, law, sampler, seed, goal) {
  plan <- index_plan(design, sampler, seed)
  budget <- goal$n %||% goal$max_n
  if (budget < 32 * design$runs) {
    fail_budget(
      goal, paste("at least", format_count(32 * design$runs), "for these inputs"),
      i = "Fewer {.arg groups} need fewer runs. To find the inputs that matter from ten runs each, use {.fn mc_screen}."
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

#' The part of the plan that does not depend on the budget
#' @inheritParams plan_indices
#' @noRd
index_plan <- function(design, sampler, seed) {
  plan <- new_plan(sampler, seed, 2 * length(design$group) + (design$picks %||% !is.null(design$risks)))
  rows <- floor_power(max(min(2^21 / length(design$group), 2^15) / design$runs, 1))
  plan[c("group", "design", "first_size", "rows")] <- list(design$runs, design, 8, rows)
  plan
}

#' The sampling plan in use: the pilot's or the main one, whose blocks are smaller if they have many terms
#' @inheritParams current_plan
#' @noRd
phase_plan <- function(job, state) {
  if (state$in_pilot) return(control_plan(job$plan))
  plan <- job$plan
  control <- state$control
  terms <- 2 * length(control$centre) * (1 + length(for_each_index(plan$design, logical(plan$design$count), any)))
  plan$rows <- floor_power(max(min(plan$rows / max(control$ratio / 4, 1), most_terms_in_block / terms), 1))
  plan
}

# A block holds 16 MB of terms at most, unless a single base point has more.
most_terms_in_block <- 2^21

#' Open the next stage. After the pilot, fit the control
#' @inheritParams advance_sample
#' @noRd
advance_indices <- function(job, state, goal) {
  if (state$in_pilot) {
    check_real(job$integral$integrand, "sensitivity indices")
    state <- after_pilot(job$plan, state$parts, goal$n)
  } else if (isTRUE(job$plan$record) && sum(state$done) >= min(1024, max(stage_sizes(job$plan, goal)))) {
    check_complete_points(job$plan, state)
  }
  advance_sample(job, state, goal)
}

#' The state of the main sample before its first stage, with the control
#' @param plan A list from `plan_indices()`.
#' @param parts A list of the pilot's runs, each with their inputs `x`.
#' @param budget A number of runs, or `NULL`.
#' @noRd
after_pilot <- function(plan, parts, budget) {
  runs <- bind_runs(parts)
  good <- succeeded(runs)
  reasons <- count_reasons(runs$failure)
  pilot <- good_pilot(weighted_pilot(control_points(plan), plan$design$risks, plan$forced), good)
  if (length(pilot$plain) == 0) {
    fail_too_many_failures("None of the first {plan$pilot} runs has succeeded, and the analysis needs some.", reasons)
  }
  control <- fit_control(plan$design, pilot, runs$values[good, , drop = FALSE])
  # A run to a tolerance seldom needs more than four times its pilot.
  if (is_shapley(plan$design)) {
    control <- with_second_sample(plan$design, control, pilot$u, runs$values, budget %||% (4 * plan$pilot))
  }
  x <- bind_blocks(lapply(parts, `[[`, "x"))
  c(new_sample_state(plan), list(
    control = control, noisy = any(unlist(lapply(parts, `[[`, "noisy"))), reasons = reasons,
    traced = if (!is.null(runs$failure)) list(list(x = x, failure = runs$failure))
  ))
}

#' Fit a state from release 0.2.0, which has the extremes of every term, to this one
#' @inheritParams advance_sample
#' @noRd
resume_indices <- function(job, state, goal) {
  if (is.null(state$totals) || !is.null(state$tails)) return(state)
  state$tails <- state$extremes[, variance_columns(ncol(state$extremes), length(state$control$centre)), drop = FALSE]
  state$extremes <- cpp_ranges(state$extremes)
  state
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

#' Evaluate a block of pilot or base points
#' @param context An environment of the `job`, the `goal`, and what either kind of block needs once it is first needed.
#' @param piece A list from `index_pieces()`.
#' @noRd
index_block <- function(context, piece) {
  plan <- context$job$plan
  use_runtime()
  if (is.null(piece$control)) {
    context$pilot <- context$pilot %||% control_points(plan)
    return(pilot_block(context$job, context$pilot, piece$segments))
  }
  context$spec <- context$spec %||% sampler_spec(plan$sampler, plan$inputs, max(stage_sizes(plan, context$goal)))
  base_block(context$job, context$spec, piece$control, piece$segments)
}

#' Add a block to the state
#'
#' The pilot keeps its runs, in `parts`. The main sample keeps the `tails` of each output's variance, and whether the
#' model is `noisy`. For failed runs it counts their `reasons`, sums the weight that each replicate's terms have `lost`,
#' and keeps the runs in which they are `traced` to the inputs.
#' @inheritParams current_plan
#' @param block A list from `index_block()`.
#' @noRd
absorb_indices <- function(job, state, block) {
  segments <- block$segments
  if (state$in_pilot) {
    # After a worker has failed, a block is of use only if it leaves no gap.
    if (segments$place[1] > state$done) return(state)
    state[c("parts", "done")] <- list(c(state$parts, block$parts), state$done + sum(segments$count))
    return(state)
  }
  after <- take_in(job$plan, state, block)
  if (identical(after$done, state$done)) return(after)
  after$extremes <- cpp_ranges(after$extremes)
  after$tails <- cpp_extremes(state$tails %||% zeros(0, ncol(block$tails)), block$tails)
  after$noisy <- any(state$noisy, block$noisy)
  after$reasons <- count_reasons(block$failure, state$reasons)
  after$traced <- c(state$traced, block$traced)
  if (!is.null(block$lost)) {
    lost <- state$lost %||% zeros(job$plan$replicates, ncol(block$lost))
    for (i in seq_along(segments$cell)) lost[segments$cell[i], ] <- lost[segments$cell[i], ] + block$lost[i, ]
    after$lost <- lost
  }
  after
}

#' For each replicate and term, the number of base points whose runs have all succeeded; `NULL` if no run has failed
#' @inheritParams current_plan
#' @noRd
complete_points <- function(state) if (!is.null(state$lost)) state$done - state$lost

#' The replicates that give an estimate; none if some term has fewer than two complete base points
#' @inheritParams by_replicate
#' @noRd
index_replicates <- function(plan, state) {
  used <- usable_replicates(plan, state)
  complete <- complete_points(state)
  if (is.null(complete)) return(used)
  used <- used[complete[used, 1] > 0.5]
  if (all(colSums(complete[used, , drop = FALSE]) >= 2)) used
}

#' Raise an error if so many runs have failed that there is no estimate
#' @inheritParams by_replicate
#' @noRd
check_complete_points <- function(plan, state) {
  if (length(index_replicates(plan, state)) == 0) {
    fail_too_many_failures(
      "So many runs have failed that too few sets of them are complete for an index.", state$reasons
    )
  }
}

#' The step, with the indices ordered by output. It also says which outputs are `constant`
#' @inheritParams conclude_sample
#' @noRd
conclude_indices <- function(job, state, before) {
  plan <- job$plan
  if (state$in_pilot || is.null(state$totals)) return(NULL)
  used <- index_replicates(plan, state)
  if (length(used) == 0) return(NULL)
  found <- indices_by_output(plan, state, used)
  field <- function(name) unlist(lapply(found, `[[`, name), use.names = FALSE)
  control <- state$control
  labels <- do.call(paste, index_labels(plan$design))
  outputs <- output_names(control$names, length(found))
  each <- function(x) rep(x, each = length(labels))
  least <- each(plan$design$flaw + 1e-14 + 1e-16 * abs(control$centre) / control$spread)
  std_error <- pmax(field("std_error"), least * (field("std_error") > 0))
  # Variance that the control leaves unexplained may come from a rare event, so more points are needed before stopping.
  rough <- any(vapply(control$polynomials, `[[`, 0, "left") > 1e-4)
  step <- new_step(
    field("estimate"), sum(state$done) * plan$group + plan$pilot, std_error * if (length(used) > 1) 1 else NA,
    cor = correlations_from(do.call(rbind, lapply(found, `[[`, "residuals"))), df = length(used) - 1,
    names = trimws(paste(each(outputs), labels)), modulus = pmax(abs(field("estimate")), 0.01),
    early = sum(state$done) < max(256 * (1 + rough), draws_for_rare(rarest_for_indices(job))),
    heavy = each(field("heavy") & length(used) > 1)
  )
  c(step, list(constant = field("constant")))
}

#' The value of `output_indices()` for each output, in a list
#' @inheritParams sample_moments
#' @noRd
indices_by_output <- function(plan, state, used) {
  design <- plan$design
  control <- state$control
  means <- by_replicate(plan, state, "mean")[used, , drop = FALSE]
  sizes <- state$done[used]
  complete <- complete_points(state)[used, , drop = FALSE]
  if (!is.null(complete)) means <- given_success(means, complete / sizes)
  if (!is.null(complete)) sizes <- sizes * min(colSums(complete)) / sum(sizes)
  # The tail variance is discounted as the sample outgrows the pilot, since a larger sample sees more of the tails.
  # Shapley effects take nothing from the tails of the control.
  discount <- if (is_shapley(design)) 0 else sqrt(min(plan$pilot / sum(state$done), 1))
  width <- ncol(means) / length(control$centre)
  lapply(seq_along(control$centre), function(k) {
    own <- (k - 1) * width + seq_len(width)
    guessed <- rowsum(
      c(control$polynomials[[k]]$guessed, numeric(design$count)), c(design$group, seq_len(design$count))
    )
    output_indices(
      means[, own, drop = FALSE], state$extremes[, own, drop = FALSE], state$tails[, k, drop = FALSE], sizes, design,
      c(guessed) * discount, control$varied[k], control$proposal$unseen[[k]]
    )
  })
}

#' Describe a sensitivity analysis for its result, as a list from `new_about()`
#' @inheritParams current_plan
#' @noRd
about_indices <- function(job, state) {
  tail <- "If they are a rare event, raise {.arg n}. If its variance does not exist, analyse its logarithm or bound it."
  about <- about_sample(job, state)
  traced <- function(field) bind_blocks(lapply(state$traced, `[[`, field))
  fields <- failure_fields(
    state$reasons, state$all_runs %||% (sum(state$done) * job$plan$group + job$plan$pilot),
    failure_predictors(as.list(input_frame(job, traced("x"))), !is.na(traced("failure")))
  )
  if (is.null(job$integral)) about$subject <- "results"
  about[c("unit", "tail", "flaws", "fields")] <- list("runs", tail, rare_for_indices(job, state), fields)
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
  flat <- unexpected_constants(step$constant & !rounded, state$control$names)
  if (any(flat)) {
    caution(
      "{name_index_outputs(state, flat)} is constant, so it has no variance to split, and its indices are NA.",
      i = "If it varies only in a rare event, raise {.arg n}.", class = "quasimc_unseen"
    )
  }
  if (!any(step$constant, step$heavy)) rare_for_indices(job, state, TRUE)
  if (state$noisy) {
    caution(
      paste(
        "{.arg f} draws random numbers, and their share of the variance",
        if (is_shapley(job$plan$design)) "is divided equally among the inputs." else "counts in every total index."
      ),
      i = "To give that noise an index of its own, make it an input.", class = "quasimc_noisy"
    )
  }
}

#' Some outputs of the model, as the subject of a message
#' @inheritParams current_plan
#' @inheritParams name_outputs
#' @noRd
name_index_outputs <- function(state, which) name_outputs(output_names(state$control$names, length(which)), which)
