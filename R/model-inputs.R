# The inputs of a simulation model.

#' Check a model and its inputs; gives a list of `model`, `inputs`, `shares`, `keys`, `n` and `seed`
#' @param model,inputs,n,seed The user's arguments.
#' @noRd
new_simulation <- function(model, inputs, n, seed) {
  check_function(model, "model")
  takes <- names(formals_of(model))
  parts <- read_inputs(inputs, takes)
  names <- input_names(parts)
  for (name in if (!"..." %in% takes) setdiff(names, takes)) {
    fail("{.arg model} has no argument for the input {.arg {name}}.", suggest(name, takes))
  }
  for (name in setdiff(free_arguments(model), names)) {
    fail(
      "{.arg model} has the argument {.arg {name}}, and {.arg inputs} has no law of that name.",
      i = "For a constant, give the argument a default."
    )
  }
  args <- paste0("inputs$", names(parts$laws))
  inputs <- lapply(Map(as_law, Map(constant_as_law, parts$laws, args), args), law_prepare)
  n <- check_whole(n, "n", 1)
  check_size(n, sum(vapply(inputs, `[[`, 0, "variables")))
  simulation <- list(
    model = model, inputs = inputs, shares = parts$shares, keys = input_keys(names(inputs)), n = n,
    seed = resolve_seed(seed)
  )
  check_model_reset(simulation)
  simulation
}

#' Read a list of laws or a joint law; gives a list as `split_inputs()` does
#' @param inputs The user's argument.
#' @param takes Character vector, the model's arguments.
#' @noRd
read_inputs <- function(inputs, takes) {
  check_given(inputs, "inputs")
  if (is_distributional(inputs) && !is.null(names(inputs))) inputs <- distribution_laws(inputs, "inputs")
  listed <- is_named_list(inputs) && !anyDuplicated(names(inputs))
  if (listed && !may_depend(inputs)) return(list(laws = inputs))
  law <- if (listed || inherits(inputs, "quasimc_law") || is_distributional(inputs)) as_law(inputs, "inputs")
  if (is.null(law$names)) {
    fail_argument(
      "inputs", "a joint law or a list of laws, each with a name of its own", inputs,
      i = "Name each after an argument of the model, as in {.code list(demand = law(\"norm\"))}."
    )
  }
  split_inputs(law, takes)
}

#' A number for each input that depends on its name alone, and leaves room for 2^24 runs
#'
#' An input then keeps its values when a variant of the model has others beside it.
#' @param names Character vector.
#' @noRd
input_keys <- function(names) {
  keys <- vapply(enc2utf8(names), function(name) {
    Reduce(function(key, code) (key * 65599 + code) %% 268435399, as.integer(charToRaw(name)), 0)
  }, 0)
  while (anyDuplicated(keys)) keys <- keys + duplicated(keys)
  2^24 * (keys + 1)
}

#' Independent samples of a law, each in random order, in a list
#' @param law A `quasimc_law`.
#' @param n,seed Numbers.
#' @param replicate Numeric vector, a number for each sample.
#' @param sampler A `quasimc_sampler`.
#' @noRd
draw_samples <- function(law, n, replicate, sampler, seed) {
  use_runtime()
  kernels <- law_do(law, "kernels")
  spec <- sampler_spec(sampler, law$inputs, n)
  u <- segment_points(spec, whole_segments(n, replicate), law$inputs, seed, kernels)
  if (is.environment(spot_checks$state)) check_by_segment(rep(n, length(replicate)), check_stride(n))
  x <- as_variates(check_variates(law_map(law, u, kernels), is_randomised(sampler)))
  orders <- if (!isTRUE(sampler_family(sampler)$shuffled)) random_orders(n, replicate, seed)
  lapply(seq_along(replicate), function(i) {
    take_rows(x, (i - 1) * n + if (is.null(orders)) seq_len(n) else orders[, i])
  })
}

#' Random permutations of 1 to `n`, as columns, independent of any sampler's with the same seed
#' @inheritParams draw_samples
#' @noRd
random_orders <- function(n, replicate, seed) {
  u <- cpp_points(list(kind = "latin", midpoints = TRUE), whole_segments(n, -1 - replicate), 1, seed, list())
  matrix(ceiling(n * u), n)
}

#' Split sample numbers into batches of about 2^16 values in all
#' @param numbers Numeric vector.
#' @param n A number, the values that each stands for.
#' @noRd
in_batches <- function(numbers, n) {
  size <- ceiling(2^16 / n)
  lapply(seq(1, length(numbers), by = size), function(first) numbers[first:min(first + size - 1, length(numbers))])
}
