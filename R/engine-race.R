# The choice of a method by trial. Each entrant is another engine's job. The next turn, which about doubles an
# entrant's work, goes to the one that should reach the goal first. Only counts of evaluations decide.

#' An entrant that has not begun
#' @param engine String, "rule", "sample" or "learn".
#' @param entry A number, about the evaluations of its first turn.
#' @param plan The engine's plan, or `NULL` until it begins.
#' @noRd
new_entrant <- function(engine, entry, plan = NULL) {
  list(engine = engine, entry = entry, plan = plan, count = 0, left = NULL, history = list())
}

line_entrants <- list(
  line = new_entrant("rule", 0), waves = new_entrant("rule", 2^12), sample = new_entrant("sample", 1024)
)

# Past so many dimensions, no rule is tried.
most_for_rules <- 40

#' The entrants that suit a space, by name
#' @param engine String, the user's choice.
#' @param space A list from `new_space()`.
#' @param kind String, that of the integrand's transform; or `NULL`.
#' @noRd
choose_entrants <- function(engine, space, kind) {
  d <- space$d
  learner <- list(learner = new_entrant("learn", first_round(d)))
  if (engine == "learn") return(learner)
  if (d == 0) return(list(sum = new_entrant("rule", 0)))
  if (d == 1 && engine != "sparse") {
    # Scrambled points would not get as far along an endless line as its rule has.
    width <- space$upper - space$lower
    return(line_entrants[c(TRUE, width == Inf, engine == "auto" && width <= 100)])
  }
  rules <- rule_entrants(engine, space, identical(kind, "event"))
  if (engine != "auto") return(rules)
  cells <- if (!is.null(rules$boxes) && space$group == 1) list(cells = new_entrant("sample", 2048))
  # Logarithms are for integrands that plain points would miss.
  c(rules, if (is.null(kind) || kind == "event") list(sample = new_entrant("sample", 1024)), cells, learner)
}

#' The rules among them, in several dimensions
#' @inheritParams choose_entrants
#' @param jumps Logical: is the integrand known to jump?
#' @noRd
rule_entrants <- function(engine, space, jumps) {
  d <- space$d
  endless <- any(space$lower == -Inf & space$upper == Inf)
  chosen <- switch(engine,
    rule = c(TRUE, d == 2, FALSE),
    sparse = c(FALSE, FALSE, TRUE),
    c(d <= 4 - 2 * jumps, d == 2, !jumps && d <= most_for_rules && (d > 3 || endless))
  )
  entries <- c(
    boxes = if (d <= 4) c(11, 121, 343, 2401)[d] else 2^d + 2 * d^2,
    lines = 2^15, sparse = 2 * d^2 + 300 - 200 * endless
  )
  lapply(entries[chosen] * space$group, new_entrant, engine = "rule")
}

#' The name of the entrant whose turn it is, or `NULL` if all have left
#'
#' While the leader has far to go, one that has had much less work gets some, since forecasts err.
#' @inheritParams forecast
#' @noRd
next_entrant <- function(state) {
  line <- state$entrants[["line"]]
  if (!is.null(line) && is.null(line$left) && (line$count < line_turn || any(line$step$magnitude == 0))) return("line")
  running <- Filter(function(entrant) is.null(entrant$left), state$entrants)
  if (length(running) < 2) return(names(running))
  if (is_left_to_boxes(running)) return("boxes")
  needs <- unlist(Map(forecast, running, names(running), list(state)))
  left <- state$goal$max_n - state$spent
  if (min(needs) > left) return(nearest_entrant(running, needs, left, state$goal))
  leader <- which.min(needs)
  work <- vapply(running, function(entrant) max(entrant$count, entrant$entry, entrant$state$waiting), 0)
  hopeful <- c("boxes", "lines", "line", if (digits_wanted(state) > 2e4) "sparse")
  patience <- ifelse(names(running) %in% hopeful & !is_outshone(state), 4, if (digits_wanted(state) < 2e5) 16 else 128)
  behind <- which(needs < Inf & work * patience <= work[leader] & needs[leader] > 3 * max(work[leader], 2^16))
  names(running)[if (length(behind) > 0) behind[which.min(work[behind])] else leader]
}

#' Has a sample kept a heavy tail, as at a pole, for longer than the boxes have had?
#' @inheritParams nearest_entrant
#' @noRd
is_left_to_boxes <- function(running) {
  heavy <- max(vapply(running, function(entrant) any(entrant$step$heavy) * entrant$count, 0))
  heavy >= 2^16 && isTRUE(running$boxes$count < 4 * heavy)
}

#' Where none should reach the goal, the name of the entrant that should come nearest
#' @param running A list of entrants.
#' @param needs Numeric vector, their forecasts.
#' @param left A number of evaluations.
#' @inheritParams shortfall_of
#' @noRd
nearest_entrant <- function(running, needs, left, goal) {
  counts <- vapply(running, `[[`, 0, "count")
  # One that has not begun has its chance first, if that is cheap.
  fresh <- which(counts == 0 & needs < Inf & 8 * vapply(running, `[[`, 0, "entry") < left & 64 * sum(counts) > left)
  if (length(fresh) > 0) return(names(running)[fresh[1]])
  logs <- log(vapply(running, function(entrant) shortfall_of(entrant$step, goal), 0))
  nearness <- logs * (1 - log1p(left / counts) / log1p(needs / counts))
  names(running)[c(which.min(replace(nearness, !is.finite(nearness), NA)), which.min(needs))[1]]
}
