#' Analyse a model that runs outside R
#'
#' @description
#' `mc_design()` gives a table of inputs, with a row for each run that your model must make. Run it wherever it lives,
#' such as on a cluster or in a spreadsheet. Then `mc_collect()` analyses the results.
#'
#' ```r
#' design <- mc_design(list(a = law("exp"), b = law("exp")), n = 256)
#' results <- data.frame(run = design$run, total = design$a + design$b)
#' summary(mc_collect(design, results))
#' ```
#'
#' See `vignette("uncertainty")` for a program that is run through files.
#'
#' @details
#' The design is a plain data frame, so you can write it to a CSV file and read it back in a new R session.
#'
#' * The column `run` numbers the runs. Your results need this column too.
#' * The columns whose names begin with a dot tell `mc_collect()` how the design was made. Keep them as they are. Your
#'   model does not need them.
#' * The other columns are the inputs.
#'
#' The runs are those that [mc_propagate()], [mc_sensitivity()] or [mc_screen()] makes with the same `n` and `seed`, and
#' so is the analysis. Sobol' indices have two exceptions. Their polynomial is fitted in the normal scale for any
#' continuous input that is not uniform, since `mc_collect()` does not have the law. And runs cannot be steered towards
#' rare outcomes, so a warning gives the `n` that those need.
#'
#' @section Reading the results:
#' Rows may come in any order, in either table. Every column of numbers or logical values in `results` is an output,
#' unless it is in the design. Numbers may be held as text. For a time series, give each time a column, and name them as
#' in `I_t0`, `I_t7` and `I_t14` for `plot()` to find the times.
#'
#' It is a good idea to have your program copy its inputs to the results. They must then match the design to six digits,
#' which shows results that belong to another design.
#'
#' Empty rows, a column of row names and columns of text are left out, each with a message. An id that is unknown or
#' comes twice is an error, and so is a decimal comma.
#'
#' With `on_error = "record"`, a run has failed if it is missing, if an output is not a finite number, or if `results`
#' has a column `failure` with some text for it. So you can look at the results while they are still arriving. Sobol'
#' indices need some of the first runs, to which their polynomial is fitted, and they wait for each replicate to be
#' whole. The runs that finish first are often not
#' typical, so read the report on failures.
#'
#' @inheritSection mc_propagate Failed runs
#' @inheritParams mc_sensitivity
#' @param law A [law], or a named list of laws.
#' @param n Whole number, the most runs. A propagation has exactly `n`. For a screening, the default is that of
#'   [mc_screen()].
#' @param purpose String: `"propagate"` for the distribution of the outputs, `"sensitivity"` for Sobol' indices, or
#'   `"screen"` for Morris's method.
#' @param method The kind of points: a string such as `"sobol"` or `"lhs"`, or a [sampler()]. For Sobol' indices it must
#'   be a string, and not `"optimised"`. For a screening, these points give the starts of the trajectories.
#' @param design A data frame, the whole result of `mc_design()`.
#' @param results A data frame with a row for each run, its id, and a column for each output.
#' @param by String, the column of `results` that holds the ids. It is matched with the column of that name in `design`,
#'   or else with `run`.
#' @return `mc_design()` gives a data frame. `mc_collect()` gives what [mc_propagate()], [mc_sensitivity()] or
#'   [mc_screen()] gives, but [mc_resume()] cannot add runs to it.
#' @family uncertainty
#' @examples
#' inputs <- law_joint(load = law("norm", 10, 2), area = law("unif", 2, 3))
#' file <- tempfile(fileext = ".csv")
#' write.csv(mc_design(inputs, 512, "sensitivity", seed = 1), file, row.names = FALSE)
#'
#' # Another program would do this part.
#' jobs <- read.csv(file)
#' results <- data.frame(run = jobs$run, stress = jobs$load / jobs$area)
#'
#' mc_collect(read.csv(file), results)
#' unlink(file)
#' @export
mc_design <- function(law, n, purpose = "propagate", method = "sobol", groups = NULL, seed = NULL) {
  law <- law_prepare(as_law(law))
  purpose <- check_choice(purpose, "purpose", c("propagate", "sensitivity", "screen"))
  n <- if (!missing(n) || purpose != "screen") check_whole(n, "n", 1, .Machine$integer.max)
  for (name in intersect(column_names(law), c("run", ".plan", ".replicate", ".step"))) {
    fail("An input is named {.val {name}}, which is a column of every design.", i = "Rename the input.")
  }
  check_size(n %||% 1, law$variables + 3)
  sampler <- as_sampler(method)
  seed <- resolve_seed(seed)
  use_runtime()
  make <- switch(purpose, propagate = propagation_table, sensitivity = sensitivity_table, screen = screening_table)
  made <- with_spot_checks(function() make(law, n, groups, sampler, seed))
  inputs <- law_frame(law, made$x)
  kinds <- ifelse(vapply(inputs, is.numeric, NA), "number", "label")
  plan <- c(list(purpose = purpose, seed = seed), made$plan, list(input = names(inputs), kind = kinds))
  new_frame(c(list(run = seq_len(nrow(inputs)), .plan = write_plan(plan, nrow(inputs))), made$columns, inputs))
}

#' The design for each purpose: a list of the inputs `x`, its own part of the `plan`, and any further `columns`
#' @inheritParams plan_screening
#' @noRd
propagation_table <- function(law, n, groups, sampler, seed) {
  if (!is.null(groups)) fail("{.arg groups} is not used in a propagation.", i = "Did you mean another {.arg purpose}?")
  goal <- budget_goal(n)
  job <- new_job("propagate", list(domain = law_domain(law)), plan_propagation(law, sampler, seed, goal))
  segments <- segments_of_runs(propagate_engine()$start(job, goal)$stages[[1]], seq_len(n))
  about <- about_plan(job$plan)
  rarest <- rarest_outcome(law)
  rare_note(rarest, n, warn = TRUE)
  list(
    x = inputs_of_runs(propagate_engine()$prepare(job, goal), segments),
    columns = list(.replicate = as.integer(replicates_of_runs(job$plan, segments, seq_len(n)))),
    plan = list(method = paste0(about$method, about$detail), note = about$notes, rarest = rarest)
  )
}

screening_table <- function(law, n, groups, sampler, seed) {
  plan <- plan_screening(law, groups, n, sampler, seed)
  list(
    x = map_points(law_domain(law), plan$points)$x, columns = list(.step = write_steps(plan$steps, plan$names)),
    plan = list(group = plan$names, signed = plan$signed)
  )
}

sensitivity_table <- function(law, n, groups, sampler, seed) {
  # `mc_collect()` makes the points again from the sampler's name, so they must be the same in every release.
  if (sampler$name %in% c("user", "optimised") || !identical(sampler, named_family(sampler$name)$default)) {
    fail("For Sobol' indices, {.arg method} must be a name such as {.val sobol} or {.val lhs}, not {format(sampler)}.")
  }
  margins <- input_laws(law)
  design <- new_index_design(input_groups(law, groups, needs_independence[["sobol"]]), margins)
  plan <- plan_indices(design, law, sampler, seed, budget_goal(n))
  size <- max(stage_sizes(plan, budget_goal(n)))
  rare_note(plan$rarest, size * plan$replicates, design$runs, warn = TRUE)
  segments <- whole_segments(size, seq_len(plan$replicates) - 1)
  u <- segment_points(sampler_spec(sampler, plan$inputs, size), segments, plan$inputs, seed)
  domain <- law_domain(law)
  runs <- take_rows(sobol_inputs(design, u, domain, TRUE), order(run_numbers(design, seq_len(nrow(u)))))
  list(
    x = bind_blocks(list(map_points(domain, control_points(plan))$x, runs)),
    plan = list(
      method = sampler$name, pilot = plan$pilot, replicates = plan$replicates, size = size, rarest = plan$rarest,
      group = design$names, member = design$group, scale = vapply(lapply(margins, plain_scale), write_scale, "")
    )
  )
}

#' For the runs of a block of base points, their places after the pilot in a table that keeps each base point together
#' @param design A list from `new_index_design()`.
#' @param points Numeric vector, the numbers of the base points, replicate after replicate.
#' @noRd
run_numbers <- function(design, points) c(outer((points - 1) * design$runs, seq_len(design$runs), `+`))

#' @rdname mc_design
#' @export
mc_collect <- function(design, results, by = "run", on_error = "stop") {
  if (!is_string(by)) fail_argument("by", "the name of a column", by)
  record <- records_failures(on_error)
  design <- read_design(design, by)
  runs <- read_results(results, design, by, record)
  use_runtime()
  collect <- switch(design$plan$purpose, propagate = collect_runs, screen = collect_runs, sensitivity = collect_indices)
  done <- collect(design, runs)
  done$job$plan[c("record", "collected")] <- list(record, TRUE)
  drive(done$job, budget_goal(done$n), new_progress(done$state))
}

#' Read the argument `design`: a list of its `plan`, and in the order of the runs its `ids`, `inputs` and all its
#' `columns`
#' @inheritParams mc_collect
#' @noRd
read_design <- function(design, by) {
  # An input may have a name like that of a column of row names. But it never comes first.
  columns <- read_table(design, "design", by)
  source <- c(i = "It must be a table from {.fn mc_design}, with all its columns. That is the first argument.")
  cells <- trimws(as.character(needed_column(columns, ".plan", "design", source)))
  run <- read_ids(columns, "run", "design", source)
  if (!is.numeric(run) || length(run) == 0 || any(run < 1 | run != round(run) | run > .Machine$integer.max)) {
    fail_changed_plan(NA)
  }
  plan <- read_plan(cells, run)
  rows <- order(run)
  ids <- if (is.na(name_in(columns, by))) run else read_ids(columns, by, "design")
  inputs <- Map(function(name, kind) {
    column <- needed_column(columns, name, "design", source)
    if (kind == "number") read_input(column, name, attr(columns, "rows"))[rows] else column[rows]
  }, plan$input, plan$kind)
  list(plan = plan, ids = ids[rows], inputs = new_frame(inputs), columns = lapply(columns, `[`, rows))
}

#' A numeric input of a design, which may have been read as text
#' @inheritParams read_output
#' @noRd
read_input <- function(column, name, rows) {
  numbers <- if (is.numeric(column)) column else as_numbers(column)
  for (i in which(!is.finite(numbers))) {
    fail(
      "The column {.field {name}} of {.arg design} has {.val {column[i]}} in row {rows[i]}, where it needs a number.",
      i = if (grepl(",", column[i], fixed = TRUE)) "For a decimal comma, read the file with {.fn read.csv2}."
    )
  }
  numbers
}

#' Read the argument `results`; gives the runs in their order, as in R/integrand-runs.R
#' @inheritParams mc_collect
#' @param design A list from `read_design()`.
#' @inheritParams evaluate_runs
#' @noRd
read_results <- function(results, design, by, record) {
  inputs <- design$inputs
  columns <- read_table(results, "results", c(by, names(inputs)))
  rows <- attr(columns, "rows")
  ids <- read_ids(
    columns, by, "results", i = "Copy the design's column {.field run} to it, or name its ids in {.arg by}."
  )
  found <- match_runs(design$ids, ids, by, rows, record)
  echoed <- vapply(names(inputs), name_in, "", columns = columns)
  for (name in names(inputs)[!is.na(echoed)]) {
    check_echo(columns[[echoed[[name]]]][found], inputs[[name]], echoed[[name]], design$ids, rows[found])
  }
  reasons <- if (is.character(columns[["failure"]]) && !"failure" %in% echoed) columns[["failure"]]
  ours <- c(name_in(columns, by), "run", ".plan", ".replicate", ".step", echoed, if (!is.null(reasons)) "failure")
  columns <- columns[!names(columns) %in% ours]
  # Outputs may have been added to the design itself, which is then given twice.
  added <- names(columns) %in% names(design$columns)
  if (any(added) && !all(added)) {
    tell("{.field {names(columns)[added]}} {?is/are} in {.arg design} too, and so {?is not an output/are not outputs}.")
    columns <- columns[!added]
  }
  read_outputs(columns, reasons, found, rows, record)
}

#' The `job` of a design, its engine's `state` once the runs are made, and the number `n` of those that it uses
#' @inheritParams read_results
#' @param runs A list from `read_results()`.
#' @noRd
collect_runs <- function(design, runs) {
  text <- design$plan
  n <- nrow(design$inputs)
  seed <- as.double(text$seed)
  chunk <- c(list(runs = seq_len(n), x = design$inputs), runs)
  if (text$purpose == "screen") {
    steps <- read_steps(trimws(needed_column(design$columns, ".step", "design")), text$group)
    plan <- screening_plan(list(steps = steps, names = text$group, signed = as.logical(text$signed)), seed)
  } else {
    chunk$replicate <- read_input(needed_column(design$columns, ".replicate", "design"), ".replicate", seq_len(n))
    about <- new_about(text$method, seed, unit = "runs", notes = text$note)
    plan <- list(about = about, rarest = as.double(text$rarest))
  }
  state <- list(chunks = list(chunk), made = n, tried = n, target = n)
  list(job = new_job(text$purpose, NULL, plan), state = state, n = n)
}

collect_indices <- function(design, runs) {
  text <- design$plan
  groups <- list(names = text$group, count = length(text$group), group = as.integer(text$member))
  own <- new_index_design(groups, lapply(text$scale, read_scale))
  plan <- index_plan(own, as_sampler(text$method), as.double(text$seed))
  fields <- c("pilot", "replicates", "rarest")
  plan[fields] <- lapply(text[fields], as.double)
  plan[c("error_bar", "forced")] <- list(TRUE, numeric())
  size <- as.double(text$size)
  # Where results arrive in order, the replicate that is under way would add far more noise than it removes.
  arrived <- (max(which(!runs$failure %in% missing_run), 0) - plan$pilot) %/% (size * own$runs)
  if (arrived >= 4) plan$replicates <- arrived
  job <- new_job("indices", NULL, plan)
  check_index_outputs(own, ncol(runs$values))
  pilot <- seq_len(plan$pilot)
  state <- after_pilot(plan, list(c(take_runs(runs, pilot), list(x = take_rows(design$inputs, pilot)))), NULL)
  state <- open_stage(plan, state, size)
  spec <- sampler_spec(plan$sampler, plan$inputs, size)
  for (piece in index_pieces(job, state, Inf, Inf)) {
    segments <- piece$segments
    rows <- plan$pilot + run_numbers(own, sequence(segments$count, (segments$cell - 1) * size + segments$place + 1))
    points <- proposed_points(segment_points(spec, segments, plan$inputs, plan$seed), NULL, NULL)
    found <- sobol_terms(own, state$control, points, take_runs(runs, rows))
    block <- index_accumulators(found, segments, take_rows(design$inputs, rows), take_runs(runs, rows))
    state <- absorb_indices(job, state, block)
  }
  state[c("reasons", "all_runs")] <- list(count_reasons(runs$failure), nrow(runs$values))
  list(job = job, state = state, n = plan$pilot + sum(state$done) * own$runs)
}
