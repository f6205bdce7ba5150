#' Simulate a model, with descriptive inputs or any others
#'
#' Runs independent histories of a model, and gives the mean of each output with an interval. To see
#' what descriptive sampling buys, run it again with `method = "random"` and compare with
#' [efficiency()].
#'
#' In each run, every input gets its own `n` values in its own random order, whatever the sampler. A
#' low-discrepancy sequence in its natural order would not do, since its neighbours are far from
#' independent. The values depend only on the seed, the run and the input's name and law. So two
#' variants of a model get the same inputs from the same seed, and the difference of their `runs` is
#' precise.
#'
#' @section What the interval covers:
#' With `"descriptive"` and `"refined"`, it covers the random order of the values, and not the bias
#' of midpoints. `"lhs"` removes that bias. Any method but `"random"` also makes the values within a
#' run slightly dependent, since a long service leaves fewer long ones for later. That shifts an
#' output which depends on several values at once, by an amount that shrinks as `1/n`. For the mean
#' wait of 500 customers in a queue at half load, descriptive inputs give 0.487 where the truth is
#' 0.497.
#'
#' @inheritSection points_lhs Bias
#' @param model A function with an argument for each input, which gets a vector of `n` values. It
#'   returns numbers, with names if there are several.
#' @param inputs A named list of [law]s, or a [law_joint()], which gives the same result as the list of
#'   its margins. Margins that a copula or a condition ties are drawn and shuffled together, as one
#'   input, so their `i`th values belong to each other.
#' @param n Whole number of values of each input in one run.
#' @param runs Whole number of histories.
#' @inheritParams mc_integrate
#' @return An [mc_estimate] that also holds `runs`, a data frame with a row for each run and a
#'   column for each output.
#' @family simulation
#' @examples
#' queue <- function(gap, service) {
#'   walk <- cumsum(c(0, service[-length(service)] - gap[-1]))
#'   wait <- walk - cummin(walk)
#'   c(wait = mean(wait), delayed = mean(wait > 0))
#' }
#' inputs <- list(gap = law("exp", rate = 1), service = law("exp", rate = 2))
#' mc_simulate(queue, inputs, n = 500, runs = 100, seed = 1)
#' mc_simulate(queue, inputs, n = 500, runs = 100, method = "random", seed = 1)
#' @export
mc_simulate <- function(model, inputs, n, runs = 30, method = "descriptive", level = 0.95,
                        parallel = FALSE, seed = NULL) {
  simulation <- c(new_simulation(model, inputs, n, seed), list(sampler = as_sampler(method)))
  goal <- list(
    n = check_whole(runs, "runs", 1, 2^24), level = check_level(level), max_time = Inf,
    parallel = check_parallel(parallel)
  )
  simulate_runs(simulation, goal, list(), 0)
}

#' Continue a simulation
#' @param estimate An `mc_estimate` from `mc_simulate()`.
#' @param options A list from `resume_options()`.
#' @noRd
resume_simulation <- function(estimate, options) {
  goal <- new_goal(options)
  if (is.null(goal$n)) fail("A simulation is resumed to a number of runs, {.arg n}, not to a tolerance.")
  check_whole(goal$n, "n", estimate$n_eval, 2^24)
  simulate_runs(estimate$simulation, goal, estimate$outputs, estimate$elapsed)
}

#' Make the runs that are not made yet
#' @param simulation A list from `new_simulation()`, with its `sampler`.
#' @param goal A list of `n`, `level`, `max_time` and `parallel`.
#' @param outputs A list with the outputs of each run made, and `NULL` for any other.
#' @param elapsed A number, the seconds that those took.
#' @noRd
simulate_runs <- function(simulation, goal, outputs, elapsed) {
  run <- list2env(list(outputs = outputs, started = now(), made = sum(lengths(outputs) > 0)))
  on.exit(close_progress(run))
  run$first <- Find(Negate(is.null), outputs)
  wanted <- utils::head(setdiff(seq_len(goal$n), which(lengths(outputs) > 0)), goal$n - run$made)
  so_far <- function() {
    if (run$made > 0) simulation_estimate(simulation, goal, run$outputs, elapsed + now() - run$started)
  }
  with_partial(partial = so_far, {
    if (goal$parallel) runs_on_workers(run, simulation, wanted, goal) else runs_here(run, simulation, wanted, goal)
  })
  result <- so_far()
  if (run$made < goal$n) caution("Stopped at {.arg max_time}, after {run$made} runs.", class = "quasimc_not_converged")
  warn_of_runs(result)
}

#' Warn of runs whose spread says little about the error; gives `x`
#' @param x An `mc_estimate` from `simulation_estimate()`.
#' @noRd
warn_of_runs <- function(x) {
  rows <- as.matrix(x$runs)
  zero <- colnames(rows)[colSums(rows != 0) == 0]
  heavy <- colnames(rows)[cpp_heavy_tails(extremes_of(rows))]
  if (x$simulation$n == 1 && isTRUE(sampler_family(x$sampler)$midpoints)) {
    caution("With {.code n = 1}, a descriptive input is always its median.", i = "Use {.code method = \"random\"}.")
  } else if (nrow(rows) > 1 && length(zero) > 0) {
    caution(
      "Every run gave 0 for {.val {zero}}. If that hides a rare event, its error is unknown.",
      class = "quasimc_unseen"
    )
  }
  if (length(heavy) > 0) {
    caution(
      "A few extreme runs dominate {.val {heavy}}, so the error bar is not reliable.",
      class = "quasimc_heavy_tail"
    )
  }
  x
}

#' Make runs in this process, or on the workers
#' @param run An environment that holds `outputs`, `first`, `made` and `started`.
#' @param wanted Integer vector of runs.
#' @inheritParams simulate_runs
#' @noRd
runs_here <- function(run, simulation, wanted, goal) {
  context <- run_context(list(simulation = simulation, last = max(wanted, 0)))
  for (number in wanted) {
    record_run(run, one_run(context, number), goal)
    if (now() - run$started > goal$max_time) break
  }
}

runs_on_workers <- function(run, simulation, wanted, goal) {
  if (length(wanted) == 0) return()
  shared <- list(simulation = simulation, first = wanted[1], last = max(wanted))
  crew <- new_crew(shared, run_context, one_run, trial_run)
  size <- 32 * worker_count()
  while (length(wanted) > 0 && (run$made == 0 || now() - run$started <= goal$max_time)) {
    outcomes <- on_workers(crew, into_jobs(utils::head(wanted, size)), run$started + goal$max_time - now())
    for (result in unlist(lapply(outcomes, `[[`, "results"), FALSE)) record_run(run, result, goal)
    raise_from_workers(outcomes)
    wanted <- utils::tail(wanted, -size)
    size <- 2 * size
  }
}

#' Keep the outputs of a run
#' @inheritParams runs_here
#' @param result A list from `one_run()`.
#' @noRd
record_run <- function(run, result, goal) {
  run$first <- run$first %||% result$value
  check_same_outputs(result$value, run$first, run_name(result$number))
  # Taking the list out of the environment lets R change it without a copy.
  suspendInterrupts({
    outputs <- run$outputs
    run$outputs <- NULL
    outputs[[result$number]] <- result$value
    run$outputs <- outputs
    run$made <- run$made + 1
  })
  show_progress(run, run$made, goal$n, "runs")
}

#' One run: a list of its `number` and `value`. Inputs are drawn a batch of runs ahead
#' @param shared A list of `simulation` and the `last` run.
#' @param context An environment from `run_context()`.
#' @param number A whole number.
#' @noRd
one_run <- function(context, number) {
  simulation <- context$simulation
  if (!number %in% context$batch) {
    context$batch <- number:min(number + min(2^16 %/% simulation$n, 255), context$last)
    context$samples <- Map(function(law, key) {
      draw_samples(law, simulation$n, key + context$batch - 1, simulation$sampler, simulation$seed)
    }, simulation$inputs, simulation$keys)
  }
  values <- share_out(lapply(context$samples, `[[`, number - context$batch[1] + 1), simulation$shares)
  list(number = number, value = run_model(simulation$model, values, run_name(number), simulation$seed, number))
}

run_context <- function(shared) list2env(shared)

trial_run <- function(shared) one_run(run_context(replace(shared, "last", shared$first)), shared$first)$value

run_name <- function(number) sprintf("Run %.0f of `model`", number)

#' The estimate from the runs made
#' @inheritParams simulate_runs
#' @noRd
simulation_estimate <- function(simulation, goal, outputs, elapsed) {
  rows <- do.call(rbind, outputs)
  count <- nrow(rows)
  sizes <- 2^(2:24)
  steps <- lapply(c(sizes[sizes < count], count), function(size) {
    step <- mean_of_rows(rows[seq_len(size), , drop = FALSE])
    step$std_error[is.nan(step$std_error)] <- NA
    c(step, df = size - 1, n_eval = size)
  })
  converged <- if (count < goal$n) FALSE else NA
  x <- new_estimate(steps, colnames(rows), goal$level, converged, simulation$sampler, simulation$seed, elapsed)
  runs <- new_frame(`names<-`(as_columns(rows), names(x$estimate) %||% "f"))
  x[c("runs", "outputs", "simulation", "goal")] <- list(runs, outputs, simulation, goal)
  x
}
