# What all laws share. A law is a plain list; its `kind` names an entry of the table below.

#' The table of kinds of law
#'
#' Each entry returns a list of functions whose first argument is the law. A law of one variable
#' needs `label` and `quantile`; the others are optional:
#' * `label(law)`: a line of text;
#' * `quantile(law, p)`, `cdf(law, x)`, `log_density(law, x)`;
#' * `tail_quantile(law, log_p, upper)`, `tail_cdf(law, x, upper)`: the same in logarithms, from
#'   either end, for accuracy far out;
#' * `node_quantile(law, log_p, upper)`: a quicker `tail_quantile` that is good enough for a rule's nodes;
#' * `kernels(law)`: a compiled quantile function for each input, or `NULL`;
#' * `finish(law, z, mapped)`: the rest of the map, from the kernels' results if `mapped` and
#'   otherwise from the cube; `NULL` if the kernels or the quantile function are all of it;
#' * `prepare(law)`: the law with any table that pays for itself on a large sample;
#' * `moments(law)`: a list of `mean` and `variance`, or `NULL` to integrate the quantile function.
#' @param law A `quasimc_law`.
#' @noRd
law_kind <- function(law) {
  switch(law$kind,
    family = family_kind(),
    quantile = quantile_kind(),
    inverse = inverse_kind(),
    discrete = discrete_kind(),
    mixture = mixture_kind(),
    truncated = truncated_kind(),
    gaussian = gaussian_kind(),
    joint = joint_kind(),
    triangular = triangular_kind(),
    pert = pert_kind(),
    dirichlet = dirichlet_kind(),
    rows = rows_kind(),
    student = student_kind(),
    simplex = simplex_kind(),
    polygon = polygon_kind(),
    ball = ball_kind(),
    sphere = sphere_kind()
  )
}

#' Build a law
#' @param kind String, its entry in the table.
#' @param ... The fields of that kind.
#' @param inputs A number, how many coordinates of the cube it uses.
#' @param variables A number, how many it gives.
#' @param names Character vector of their names, or `NULL`.
#' @param discrete Logical: is all its mass on isolated values? `NA` if only some is.
#' @param labelled Logical: does a variable hold labels rather than numbers?
#' @noRd
new_law <- function(kind, ..., inputs = 1, variables = 1, names = NULL, discrete = FALSE,
                    labelled = FALSE) {
  new_object(
    list(
      kind = kind, inputs = inputs, variables = variables, names = names, discrete = discrete,
      labelled = labelled, ...
    ),
    "quasimc_law"
  )
}

#' Read an argument that is a law, a bare quantile function, a named list of margins or a distribution
#' @param x The value given.
#' @param arg String, the argument's name.
#' @noRd
as_law <- function(x, arg = "law") {
  check_given(x, arg)
  if (inherits(x, "quasimc_law")) return(check_format(x, arg))
  if (is.function(x)) return(quantile_law(x, arg))
  if (is_distributional(x)) return(distribution_law(x, arg))
  if (is_margin_list(x)) return(do.call(law_joint, x))
  hint <- if (is_string(x)) {
    "For a named family, write it as in {.code law(\"norm\")}."
  } else if (is.list(x) && !is.object(x)) {
    "A list stands for a joint law if it holds laws, each with a name."
  }
  fail_argument(arg, "a law or a quantile function", x, i = hint)
}

#' Turn a single number or logical value into the law of that constant, and leave any other value as it is
#' @inheritParams as_law
#' @noRd
constant_as_law <- function(x, arg) {
  if (!is_constant(x)) return(x)
  if (is.numeric(x)) check_number(x, arg)
  law_discrete(unname(x))
}

is_constant <- function(x) !is.object(x) && (is_number(x) || is_flag(x))

#' Read an argument that is a law of one variable
#' @inheritParams as_law
#' @param numeric Logical: are labels refused?
#' @noRd
as_single_law <- function(x, arg = "law", numeric = FALSE) {
  law <- as_law(x, arg)
  if (law$variables > 1) fail("{.arg {arg}} must be a law of one variable, not {law$variables}.")
  if (numeric && law$labelled) fail("{.arg {arg}} must be a law of numbers, not of labels.")
  law
}

#' Call one function of a law's kind; `NULL` if it has none
#' @param law A `quasimc_law`.
#' @param operation String.
#' @param ... Its other arguments.
#' @noRd
law_do <- function(law, operation, ...) {
  fun <- law_kind(law)[[operation]]
  if (!is.null(fun)) fun(law, ...)
}

#' Evaluate a law's quantiles, distribution function, density or tails, or prepare it for a large sample
#' @param law A `quasimc_law`.
#' @param p,log_p Numeric vectors of probabilities, or of their logarithms.
#' @param x A vector of values or, for several variables, a matrix or data frame.
#' @param upper Logical: count the probability from the upper end?
#' @noRd
law_quantile <- function(law, p) law_do(law, "quantile", p) %||% fail_lacks(law, "quantiles")

law_cdf <- function(law, x) law_do(law, "cdf", x) %||% fail_lacks(law, "distribution function")

law_log_density <- function(law, x) law_do(law, "log_density", x) %||% fail_lacks(law, "density")

law_tail_quantile <- function(law, log_p, upper) {
  law_do(law, "tail_quantile", log_p, upper) %||%
    law_quantile(law, if (upper) -expm1(log_p) else exp(log_p))
}

law_tail_cdf <- function(law, x, upper) {
  law_do(law, "tail_cdf", x, upper) %||% if (upper) log1p(-law_cdf(law, x)) else log(law_cdf(law, x))
}

law_prepare <- function(law) law_do(law, "prepare") %||% law

# The table of one margin's quantiles takes up to about this many seconds to make.
table_seconds <- 0.01

#' Tabulate a law's quantiles, unless that might take over a quarter of the time that the user allows
#' @param law A `quasimc_law`.
#' @param max_time The user's argument, a number unless it is invalid.
#' @noRd
prepared_within <- function(law, max_time) {
  if (is_number(max_time) && law$inputs > 16 && law$inputs * table_seconds > max_time / 4) law else law_prepare(law)
}

#' Refuse what a law does not have
#' @param law A `quasimc_law`.
#' @param what String.
#' @noRd
fail_lacks <- function(law, what) {
  fail("The law {format(law)} has no {what} that can be computed.", class = "quasimc_lacks")
}

#' Map points of the cube to a law: a matrix, a data frame, or a vector of labels
#' @param law A `quasimc_law`.
#' @param u Numeric matrix with a column for each input.
#' @param kernels The law's kernels, if `u` has been through them already.
#' @noRd
law_map <- function(law, u, kernels = NULL) {
  kind <- law_kind(law)
  # A table covers only the range of a sampler's points. A copula goes further, so it needs the quantile function.
  if (is.null(kernels) && is.null(law$table) && !is.null(kernels <- law_do(law, "kernels"))) {
    u <- apply_kernels(kernels, u)
  }
  x <- if (!is.null(kind$finish)) kind$finish(law, u, !is.null(kernels))
  as_block_of(law, x %||% if (is.null(kernels)) kind$quantile(law, u[, 1]) else u)
}

#' Put a law's values in the form that a user's function gets: a named matrix of doubles, unless they are labels
#' @param law A `quasimc_law`.
#' @param x A vector, a matrix or a data frame.
#' @noRd
as_block_of <- function(law, x) {
  if (law$labelled) return(x)
  if (!is.matrix(x)) dim(x) <- c(length(x), 1)
  # Naming the columns copies them, so compiled code names its own.
  if (!is.null(law$names) && !identical(dimnames(x)[[2]], law$names)) dimnames(x) <- list(NULL, law$names)
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

#' Refuse variates that are not finite
#' @param x The value of `law_map()`.
#' @param interior Logical: did the points lie inside the cube, as scrambled ones do, and not on its edge?
#' @noRd
check_variates <- function(x, interior = TRUE) {
  numbers <- if (is.data.frame(x)) unlist(Filter(is.numeric, x), use.names = FALSE) else x
  bad <- if (is.double(numbers)) cpp_first_not_finite(numbers) else 0
  if (bad == 0) return(x)
  if (interior) {
    fail(
      "The law gave the value {numbers[bad]}.",
      i = "Its parameters may be invalid, or its tails may exceed the largest number R can hold."
    )
  }
  fail(
    "A point on the edge of the unit cube gave the value {numbers[bad]}.",
    x = "Unscrambled points start at the origin, where an unbounded variable is infinite.",
    i = "Use {.code skip = 1} to leave the origin out, or {.code scramble = TRUE}."
  )
}
