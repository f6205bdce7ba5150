# Whether one entrant's success, or its failure, holds for the whole race.

#' Does another entrant, which has seen more of the integrand, contradict one's claim of success?
#'
#' A sparse grid that has not finished may be far off, and so is no witness.
#' @inheritParams forecast
#' @noRd
is_contradicted <- function(name, state) {
  own <- state$entrants[[name]]$step
  allowed <- half_width(own, 0.999) + tolerance(own, state$goal)
  for (entrant in state$entrants[!names(state$entrants) %in% c(name, "sparse")]) {
    other <- entrant$step %||% next
    # A posterior's outputs are ratios, and only its last tells the mass.
    if (!is.null(state$shift) && length(state$shift) < length(allowed)) {
      other$magnitude[] <- own$magnitude + sign(other$estimate - own$estimate)[length(allowed)]
    }
    # A sample that has never varied knows no better than any rule.
    room <- allowed + half_width(other, 0.9999) * !(own$std_error %in% 0)
    more <- other$magnitude > own$magnitude | name == "sparse" | own$std_error %in% 0
    if (isTRUE(any(abs(other$estimate - own$estimate) > room & more))) return(TRUE)
  }
  FALSE
}

#' Have the boxes a peak still to resolve that is far higher than any value of the plain sample?
#' @inheritParams forecast
#' @noRd
has_missed_peak <- function(state) {
  boxes <- state$entrants$boxes
  sample <- state$entrants$sample
  # The two have the same values only on the same axes.
  alike <- !any(state$space$normal) && identical(state$scouted$axes, state$scouted$plain)
  if (is.null(boxes$step) || !alike) return(FALSE)
  regions <- rule_regions(boxes$plan, boxes$state)
  higher <- regions$height > 3 * max(abs(sample$state$extremes[, 1]))
  excess <- pmax(regions$size - exp(rowSums(log(regions$upper - regions$lower))) * sample$step$magnitude[1], 0)
  sum((regions$error + excess)[higher]) > 2 * tolerance(sample$step, state$goal)[1]
}

#' Is there more to try once a rule has seen nothing? Learning may find the mass, and plain points bound a probability
#' @inheritParams forecast
#' @noRd
can_follow_blank <- function(state) {
  !is.null(state$entrants$learner) || state$is_event && !is.null(state$entrants$sample)
}

#' Does the way in which a rule has stalled hold for every other entrant too?
#' @inheritParams forecast
#' @noRd
is_final <- function(entrant, name, state) {
  step <- entrant$step
  if (entrant$engine == "sample") return(name != "sample" || is.null(state$entrants$learnt))
  if (name == "waves") return(step$outcome != "oscillates")
  if (step$outcome == "oscillates" && !is.null(state$entrants$waves)) return(FALSE)
  if (step$outcome %in% c("crowded", "rough") || any(step$unseen) && can_follow_blank(state)) return(FALSE)
  if (name != "boxes" || !step$outcome %in% c("pole", "diverges")) return(TRUE)
  step$outcome == "diverges" && is.null(state$entrants$lines)
}

#' The state with the `verdict` on an entrant's latest step that holds for the whole run
#' @inheritParams forecast
#' @param several Logical: has another entrant worked too?
#' @noRd
weigh_verdict <- function(state, name, several) {
  entrant <- state$entrants[[name]]
  state$verdict <- entrant$step$verdict %||% "open"
  crowded <- isTRUE(state$surveyed$crowded) || name == "learnt" && isTRUE(state$entrants$learner$state$crowded)
  if (state$verdict == "converged" && crowded) {
    state$entrants[[name]]$left <- "stalled"
    state$entrants[[name]]$step$outcome <- "peaks"
    return(`[[<-`(state, "verdict", "stalled"))
  }
  weigh_claim(state, entrant, name, several)
}

#' The same, where the search for peaks has not settled the matter
#' @inheritParams weigh_verdict
#' @inheritParams forecast
#' @noRd
weigh_claim <- function(state, entrant, name, several) {
  if (state$verdict == "converged" && several) {
    if (!is_contradicted(name, state) && !(name == "sample" && has_missed_peak(state))) return(state)
    state$verdict <- "open"
    if (entrant$engine == "rule") state$entrants[[name]]$left <- "contradicted"
  } else if (state$verdict == "stalled") {
    state$entrants[[name]]$left <- "stalled"
    # No sample is to be believed once a rule has seen the integral diverge.
    for (other in if (identical(entrant$step$outcome, "diverges")) names(state$entrants)) {
      if (state$entrants[[other]]$engine != "rule") state$entrants[[other]]$left <- "diverges"
    }
    if (!is_final(entrant, name, state)) state$verdict <- "open"
  }
  state
}

#' The place of the entrant that is nearest the goal, among those that are believed
#' @inheritParams forecast
#' @noRd
best_entrant <- function(state) {
  short <- unlist(Map(function(entrant, name) {
    if (is.null(entrant$step) || name == "waves" && !is.null(entrant$left)) return(NA)
    if (identical(entrant$left, "diverges") || is_contradicted(name, state)) return(Inf)
    # Until its test, a sparse grid's error is only its own word.
    doubt <- if (name == "sparse" || any(entrant$step$heavy)) 8 else 1
    min(shortfall_of(entrant$step, state$goal) * doubt, 1e300)
  }, state$entrants, names(state$entrants)))
  c(which.min(short), 1)[[1]]
}
