# How a learner applies the check for missed mass (R/learn-check.R) to its best map, and revises that map if it fails.

#' Begin the check on the best map of a learner that has finished its rounds
#'
#' There is nothing to check if that map has learnt nothing, or will not be used.
#' @inheritParams teach_learner
#' @noRd
begin_learner_check <- function(learner, problem) {
  best <- best_proposal(learner)
  is_used <- is.finite(best$score) && (best$gains || problem$engine != "auto")
  if (!is_used || length(best$map$components) == 0 || learner$scale$space$d > most_correlated) return(learner)
  needed <- min(max(needed_by(best, problem$goal, learner$log_sizes), 2 * least_points), problem$budget)
  aim <- new_check_aim(
    needed, expected_error(best, needed) * tuning$missed_share_of_error,
    seeks_modes = learner$searched && learner$varies && learner$checks == 0 && !problem$is_checked,
    is_dear = problem$is_dear, work = needed + learner$count, hints = normal_hints(learner$scale, problem)
  )
  learner$checks <- learner$checks + 1
  check <- new_check(learner$scale, best$map, learner$modes, aim, learner$seed, learner$checks, problem$budget)
  if (check$phase != "finished") learner[c("phase", "check")] <- list("check", check)
  learner
}

#' Advance a learner's check. If that has found missed mass, learning goes on from a map that covers it
#'
#' If too many checks have failed, or the budget is nearly spent, the mass is left. Any that is `unreached` goes into
#' the sample's error, also after a check that has passed.
#' @inheritParams teach_learner
#' @inheritParams continue_check
#' @noRd
continue_learner_check <- function(learner, request, heights, problem) {
  check <- continue_check(learner$check, request, heights)
  if (check$phase != "finished") return(replace(learner, "check", list(check)))
  learner[c("phase", "check", "unreached")] <- list("finished", NULL, check$unreached)
  if (length(check$missed) == 0) return(learner)
  learner$misses <- learner$misses + 1
  size <- max(learner$tried[[length(learner$tried)]]$n, tuning$first_round[1])
  has_room <- learner$count + 2 * size <= tuning$learning_share[["last"]] * (learner$count + problem$budget)
  if (learner$misses > tuning$most_misses || !has_room) return(learner)
  learner$rounds <- c(check$rounds, utils::head(learner$rounds, 2))
  learner <- if (check$has_new_mode) with_modes(learner, check$modes) else with_missed_mass(learner, check)
  reopen_learner(learner, learner$map, size)
}

#' Fit a learner's next map to the points of a check. Every later map keeps defensive components at the missed mass
#' @inheritParams teach_learner
#' @param check A list from `new_check()`.
#' @noRd
with_missed_mass <- function(learner, check) {
  learner$missed <- utils::head(c(check$missed, learner$missed), tuning$most_leads)
  if (is.null(learner$frame)) {
    mixture <- learner$mixture %||% list(outline_of(check$map, learner$scale$space$d))
    learner$mixture <- c(mixture, check$missed)
  }
  with_next_map(learner, explore = TRUE, is_far = TRUE)
}
