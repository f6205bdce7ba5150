# Running a simulation model, and reading its outputs.

#' Make one run; gives its `number` and `value`. Inputs are drawn for a whole batch of runs at a time
#' @param context An environment that holds `simulation` and the `last` run, and keeps the batch.
#' @param number A whole number.
#' @noRd
one_run <- function(context, number) {
  simulation <- context$simulation
  if (!number %in% context$batch) {
    batch <- number:max(min(number + min(2^16 %/% simulation$n, 255), context$last), number)
    context$samples <- Map(function(law, key) {
      draw_samples(law, simulation$n, key + batch - 1, simulation$sampler, simulation$seed)
    }, simulation$inputs, simulation$keys)
    context$batch <- batch
  }
  values <- share_out(lapply(context$samples, `[[`, number - context$batch[1] + 1), simulation$shares)
  list(number = number, value = run_model(simulation$model, values, run_name(number), simulation$seed, number))
}

#' Warn of a model that resets R's generator
#' @param simulation A list from `new_simulation()`.
#' @noRd
check_model_reset <- function(simulation) {
  if (!may_reset(list(fun = simulation$model, takes = character()))) return(invisible())
  end_of <- function(number, state) {
    samples <- Map(function(law, key) {
      draw_samples(law, simulation$n, key + number - 1, new_sampler("random"), simulation$seed)[[1]]
    }, simulation$inputs, simulation$keys)
    values <- share_out(samples, simulation$shares)
    with_stream(state = state, {
      attempt(cpp_call(simulation$model, NULL, names(values), values))
      .GlobalEnv$.Random.seed
    })
  }
  warn_of_reset(end_of, 3, "model")
}

run_name <- function(number) sprintf("Run %.0f of `model`", number)

#' Call a model once, and give its outputs as a numeric vector. Estimators called inside it do their own spot checks
#' @param model A function.
#' @param values A list of its arguments.
#' @param what String that names the call, such as "Run 3 of `model`".
#' @param seed,index Numbers that name the stream of any random numbers it draws.
#' @noRd
run_model <- function(model, values, what, seed, index) {
  value <- as_user_code(with_stream(guard(cpp_call(model, NULL, names(values), values), what), seed, 0, index))
  flat <- if (is.object(value) || is.list(value)) plain_numbers(value, corrected(list(label = "model"))) else value
  if (is.list(flat) && all(lengths(flat) == 1)) flat <- unlist(flat)
  if (!is.numeric(flat) && !is.logical(flat) || !length(flat) %in% seq_len(1024)) {
    fail("{what} must return from 1 to 1,024 numbers, and returned {describe(value)}.")
  }
  if (!all(is.finite(flat))) fail("{what} returned {flat[!is.finite(flat)][1]}.", i = "Outputs must be finite.")
  outputs <- as.double(flat)
  names(outputs) <- names(flat)
  outputs
}

#' Outputs in the order of the first run's; those that differ in number or names are refused
#' @param value,first Numeric vectors.
#' @inheritParams run_model
#' @noRd
same_outputs <- function(value, first, model, what) {
  if (length(value) == length(first) && identical(names(value), names(first))) return(value)
  order <- if (length(value) == length(first)) match_once(names_or(first), names_or(value))
  code <- if (!is.null(order)) code_text(list(fun = model, takes = character()))
  if (!is.null(order) && !sorts_values(code, any(vapply(names(value), is_written, NA, code)))) return(value[order])
  fail(
    "{what} changed the shape of the output.",
    x = "It gave {length(value)} ({toString(names_or(value, 'unnamed'), 60)}).",
    i = "The first gave {length(first)} ({toString(names_or(first, 'unnamed'), 60)})."
  )
}
