# The one scheduler: it hands items of work to this process or to workers, and gives back their results in order.

#' Build a schedule, for all the rounds of one piece of work
#' @param shared A list that every process gets.
#' @param prepare A function of `shared` that gives a process its context.
#' @param work A function of the context and an item.
#' @param parallel Logical: use the workers of the user's future plan?
#' @inheritParams new_crew
#' @noRd
new_schedule <- function(shared, prepare, work, parallel = FALSE, trial = NULL, failed = NULL) {
  if (!parallel) return(list(context = prepare(shared), work = work))
  list(crew = new_crew(shared, prepare, work, trial, failed))
}

#' Run a round of items; gives the seconds that the busiest process worked
#'
#' If an item fails or the user interrupts, the finished results are passed to `take` before the condition is raised.
#' @param schedule A list from `new_schedule()`.
#' @param items A list or vector.
#' @param take A function of a result and its item.
#' @param seconds A number. After so long, a process that has done an item starts no other.
#' @param jobs A list with the places of the items that each worker gets.
#' @inheritParams on_workers
#' @noRd
run_round <- function(schedule, items, take, seconds = Inf, jobs = deal_in_turn(length(items)), news = list()) {
  if (is.null(schedule$crew)) {
    started <- now()
    for (item in items) {
      take(schedule$work(schedule$context, item), item)
      if (seconds < Inf && now() - started > seconds) break
    }
    return(now() - started)
  }
  outcomes <- on_workers(schedule$crew, lapply(jobs, function(places) items[places]), seconds, news)
  results <- lapply(outcomes, `[[`, "results")
  places <- unlist(Map(utils::head, jobs, lengths(results)))
  results <- concatenate(results)
  for (i in order(places)) take(results[[i]], items[[places[i]]])
  raise_from_workers(outcomes)
  max(unlist(lapply(outcomes, `[[`, "seconds")), 0)
}

#' Divide items among the workers: round-robin, if neighbours cost about the same; or in consecutive runs of equal size
#' @param count A number of items.
#' @param sizes Numeric vector, the size of each.
#' @noRd
deal_in_turn <- function(count) unname(split(seq_len(count), (seq_len(count) - 1) %% worker_count()))

deal_in_order <- function(sizes) {
  unname(split(seq_along(sizes), floor((cumsum(sizes) - sizes / 2) * worker_count() / sum(sizes))))
}

#' `work(shared, item)` for every item, in a list, with a progress bar
#' @inheritParams new_schedule
#' @inheritParams run_round
#' @param unit String, what the items are.
#' @noRd
map_items <- function(items, work, shared, unit, parallel = FALSE, trial = NULL) {
  clock <- list2env(list(started = now()))
  on.exit(close_progress(clock))
  results <- list()
  run_round(new_schedule(shared, identity, work, parallel, trial), items, function(result, item) {
    results[[length(results) + 1]] <<- result
    show_progress(clock, length(results), length(items), unit)
  })
  results
}
