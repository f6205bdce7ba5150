# What the engine "auto" looks at before any entrant begins.

#' A job whose logarithms have a shift
#' @param job A list from `new_job()`.
#' @param shift Numeric vector, or `NULL`.
#' @noRd
with_shift <- function(job, shift) {
  if (!is.null(shift)) job$integral$integrand$shift <- shift
  job
}

#' The state with a survey of an integrand that comes in logarithms: its `shift`, and its peaks as `surveyed`
#' @inheritParams with_shift
#' @param state A list from `start_auto()`.
#' @noRd
survey_for <- function(job, state) {
  integral <- job$integral
  view <- new_view(integral)
  hints <- to_normal_scale(view, space_hints(integral$domain, view$space, job$plan$look_at))
  state$surveyed <- without_nan_warnings(survey_logs(integral, hints, job$plan$seed, max(state$goal$max_n / 2, 64)))
  state$shift <- state$surveyed$shift
  state$spent <- state$surveyed$count
  state
}

#' The state with the space of the rules, its hints, and the entrants that suit it
#' @inheritParams survey_for
#' @noRd
lay_out <- function(job, state) {
  plan <- job$plan
  integral <- job$integral
  kind <- integral$integrand$transform$kind
  space <- if (plan$engine == "learn") new_view(integral)$space else new_space(integral, plan$engine != "sparse")
  state$space <- space
  if (!is.null(plan$look_at)) state$hints <- space_hints(integral$domain, space, plan$look_at)
  state$entrants <- choose_entrants(plan$engine, space, kind)
  state$is_event <- identical(kind, "event")
  if (state$is_event && !is.null(state$entrants[["line"]]) && integral$domain$inputs == 1) {
    state$surveyed <- survey_event(integral)
    state$spent <- state$surveyed$count
  }
  places <- state$surveyed$places
  if (!is.null(places) && space$d > 0) {
    # No rule reaches so far into a law's tail.
    far <- any(abs(places[, state$surveyed$view$space$normal]) > 30) && plan$engine == "auto"
    if (far) return(lay_out(`[[<-`(job, "plan", `[[<-`(plan, "engine", "learn")), state))
    state$hints <- rbind(
      state$hints, if (plan$engine == "learn") places else into_space(places, state$surveyed$view, space)
    )
  }
  if (is_scouted(state)) without_nan_warnings(scout_for(job, state)) else state
}

#' Does any entrant need a scout?
#' @inheritParams survey_for
#' @noRd
is_scouted <- function(state) {
  space <- state$space
  if (!is.null(state$entrants[["line"]]) || space$d == 0) return(FALSE)
  !is.null(state$entrants$boxes) || !is.null(state$entrants$sparse) ||
    space$d <= 100 && is.null(state$shift) && any(!space$normal & space$upper - space$lower > 100)
}

#' The state with what a scout finds. A divergence ends the run
#' @inheritParams survey_for
#' @noRd
scout_for <- function(job, state) {
  space <- state$space
  integral <- job$integral
  most <- min(search_count(integral$integrand), state$goal$max_n / 4) / space$group
  state$scouted <- scout(integral, space, state$hints, job$plan$seed, most, surveyed_axes(state))
  state$spent <- state$spent + state$scouted$count * space$group
  state$hints <- rbind(state$hints, state$scouted$peaks)
  several <- !is.null(state$scouted$peaks) || length(state$surveyed$peaks) > 1
  if (several && job$plan$engine == "auto") state$entrants$sparse <- NULL
  if (is.null(state$scouted$endless)) return(state)
  values <- space_evaluator(integral, space)(t(state$scouted$inside))
  state$step <- new_step(
    rep(NA_real_, ncol(values)), state$spent,
    error = rep(Inf, ncol(values)), names = colnames(values), outcome = "diverges", verdict = "stalled"
  )
  state
}

#' The axes of the space, with a law's centred on the main peak of any survey
#' @inheritParams survey_for
#' @noRd
surveyed_axes <- function(state) {
  axes <- new_axes(state$space)
  normal <- state$space$normal
  if (length(state$surveyed$peaks) == 0 || !any(normal)) return(axes)
  peak <- state$surveyed$peaks[[1]]
  own <- into_space(rbind(peak$mean, 3 * component_spreads(peak)), state$surveyed$view, state$space)
  axes[c("centre", "scale"), normal] <- own[, normal]
  axes
}

#' The plan of the entrant that learns
#' @inheritParams survey_for
#' @noRd
learning_plan <- function(job, state) {
  integral <- job$integral
  rare <- identical(integral$integrand$transform$kind, "event")
  if (!is.null(state$shift)) {
    peaks <- state$surveyed$peaks
    return(new_learning_plan(state$surveyed$view, job$plan$seed, rare, peaks = if (length(peaks) > 0) peaks))
  }
  view <- new_view(integral, state$scouted)
  hints <- if (is_over_region(integral)) state$hints else space_hints(integral$domain, view$space, job$plan$look_at)
  if (!is.null(hints) || !is.null(view$anchor)) hints <- to_normal_scale(view, rbind(view$anchor, hints))
  new_learning_plan(view, job$plan$seed, rare, hints)
}
