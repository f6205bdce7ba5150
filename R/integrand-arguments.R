# Decides which arguments of a user's function get which coordinates. An "integrand" is a list that records how the
# function is called:
#   fun, args   the function, and the values of `...`
#   label       its name in messages
#   takes       the names of the arguments that get coordinates ("" for the first by position)
#   columns     for each of those, the coordinates that it gets; NULL if one argument gets them all
#   frame       if that argument gets a data frame: the vector margins that the frame also holds, with their columns
#   mode        "matrix" or "vector" for a block at once, "point" for one point at a time, or
#               "row" for one block of one row at a time
#   alone       how to evaluate a single point: "point", "row", or "pair" for a block of two equal rows
#   trusted     TRUE if the vectorisation check is skipped
#   doubted     TRUE if its code may mix the points of a block, so that many more rows are checked
#   stepper     TRUE if it loops over code that is fully read, so that the checked rows are evaluated in one call
#   varying     the names of those `args` that change with the level of a multilevel estimate
#   of_paths    TRUE if it gets a matrix of paths there, even if it would also work on one path as a vector
#   rows_at_first   TRUE if it is called in the mode "row" at level 0
#   draws       did it use R's generator in the probe? NULL if that is not known
#   deterministic   TRUE while an automatic estimator assumes that it draws no random numbers; FALSE once it has drawn
#   transform, shift   how its values are turned into the quantity to integrate: see integrand-transform.R
#   outputs, positional, complex, units, is_model   how its values are read: see integrand-values.R

#' The formal arguments of a function, even if it is a primitive
#' @param fun A function.
#' @noRd
formals_of <- function(fun) formals(fun) %||% formals(args(fun) %||% function(...) NULL)

#' The arguments of a function that have no default and are not given in `args`
#' @param fun A function.
#' @param args A list, the values of `...`.
#' @noRd
free_arguments <- function(fun, args = list()) {
  formals <- formals_of(fun)
  free <- names(formals)[cpp_lacks_default(formals)]
  free <- free[is.na(match(free, c("...", names(args))))]
  if (length(free) < 2) return(free)
  # Functions of R and its packages often leave optional arguments without a default.
  if (is.primitive(fun) || is_r_namespace(environment(fun))) {
    free <- free[seq_along(free) == 1 | free %in% c("y", "x", "e2")]
  }
  if (length(args) == 0) free else free[seq_len(max(length(free) - (length(args) - sum(nzchar(names(args)))), 1))]
}

#' Is an environment the namespace of base or stats?
#' @param env An environment.
#' @noRd
is_r_namespace <- function(env) isNamespace(env) && environmentName(env) %in% c("base", "stats")

#' Is a function a compiled integrand?
#' @param fun A function.
#' @noRd
is_compiled <- function(fun) is.object(fun) && inherits(fun, "quasimc_integrand")

#' The dimension of a compiled integrand, or `NULL` for any other function
#' @inheritParams is_compiled
#' @noRd
integrand_dimension <- function(fun) if (is_compiled(fun)) attr(fun, "d")

#' Read an argument that is a function or a one-sided formula
#' @param x The value given.
#' @param arg String, the argument's name.
#' @param layout A list from `new_layout()`, whose names a formula may use; or `NULL`.
#' @noRd
as_function <- function(x, arg, layout = NULL) {
  if (missing(x)) check_given(x, arg)
  if (is.function(x)) return(x)
  if (is_string(x)) {
    fail_argument(
      arg, "a function", x,
      i = "Write it as in {.code function(x) x^2}. For a built-in test function, use {.fn integrand}."
    )
  }
  if (!inherits(x, "formula")) return(check_function(x, arg))
  if (length(x) != 2) fail("A formula given as {.arg {arg}} must have no left side, as in {.code ~ .x^2}.")
  used <- all.vars(x)
  names <- c(layout$names, names(layout$vectors))
  takes <- if (".y" %in% used) c(".x", ".y") else utils::head(intersect(c(".x", "."), used), 1)
  if (length(takes) == 0) takes <- intersect(names, used)
  if (length(takes) == 0 && length(used) > 0) {
    fail(
      "The formula {.arg {arg}} does not use the point.",
      i = "Call it {.code .x}, or two coordinates {.code .x} and {.code .y}.",
      i = if (length(names) > 0) "It may also use the margins {.val {names}}."
    )
  }
  if (length(takes) == 0) takes <- ".x"
  formals <- stats::setNames(rep(as.list(formals(identity)), length(takes)), takes)
  # A lone argument that is named after a margin gets a default. It is then matched by name, and gets only that margin.
  if (length(takes) == 1 && takes %in% names) formals[1] <- list(NULL)
  as.function(c(formals, x[[2]]), environment(x))
}

#' Refuse dots that the user's function does not take, and arguments meant for it that the estimator has captured
#' @param fun A function.
#' @param args A list, the values of `...`.
#' @param given Character vector, the names in the user's call.
#' @param ours Character vector, the arguments of the function that the user called.
#' @noRd
check_arguments_reach <- function(fun, args, given, ours) {
  theirs <- names(formals_of(fun))
  if (length(theirs) == 0) fail("{.arg f} must take at least one argument, the point.")
  for (name in if (length(args) > 0) names(args)[!names(args) %in% c(theirs, "")]) {
    misspelt <- nchar(name) > 4 && min(utils::adist(name, ours, ignore.case = TRUE)) < 2
    if (misspelt || !"..." %in% theirs) fail_unused(name, c(ours, theirs))
  }
  if (!"..." %in% theirs) check_unnamed_reach(fun, args, ours)
  if (!any(given %in% theirs)) return(invisible())
  check_not_captured(given, ours[seq_len(match("...", ours) - 1)], theirs)
  free <- free_arguments(fun, args)
  clash <- free[-1][free[-1] %in% ours & free[-1] %in% given]
  # In function(a, b, c, d) with d = 4, the last argument is a coordinate.
  if (length(clash) > 0 && !identical(free[1:4], letters[1:4])) {
    fail(
      "{.arg {clash}} is an argument of both {.arg f} and this function, so {.arg f} would not get it.",
      i = "Rename it in {.arg f}, or fix its value there."
    )
  }
}

#' Refuse a value without a name that the user's function has no argument for, and warn of one that looks like `n`
#' @inheritParams check_arguments_reach
#' @noRd
check_unnamed_reach <- function(fun, args, ours) {
  unnamed <- args[!nzchar(names_or(args))]
  if (length(unnamed) == 0) return(invisible())
  open <- setdiff(names(formals_of(fun)), names(args))[-1]
  value <- unnamed[[min(length(open) + 1, length(unnamed))]]
  meant <- meaning_of_unnamed(value, ours)
  if (length(unnamed) > length(open)) {
    fail(
      "An argument without a name goes to {.arg f}, which has no place for {describe(value)}.",
      i = meant %||% "Give the argument its name, as in {.code seed = 1}."
    )
  }
  # A value for y or z, or a very large one for an argument with a default, is seldom meant as a parameter.
  receiver <- open[length(unnamed)]
  least <- if (receiver %in% c("y", "z")) 100 else if (!cpp_lacks_default(formals_of(fun)[receiver])) 1000 else Inf
  if (!is.null(meant) && "n" %in% ours && (is.list(value) || length(unnamed) == 1 && value >= least)) {
    caution_usage(
      "An argument without a name goes to {.arg f}, which takes {describe(value)} as its {.arg {receiver}}.",
      i = meant, i = "If it is meant for {.arg f}, give it the name {.arg {receiver}}."
    )
  }
}

#' What an argument without a name was probably meant to be, as a sentence; or `NULL`
#' @param value Its value, of any type.
#' @inheritParams check_arguments_reach
#' @noRd
meaning_of_unnamed <- function(value, ours) {
  if (inherits(value, "quasimc_law") && "law" %in% ours) {
    return("For several random variables, give one law, as in {.code law_joint(x = ..., y = ...)}.")
  }
  count <- intersect(c("n", "max_n"), ours)
  if (length(count) > 0 && is_number(value) && isTRUE(value >= 2 && value == round(value))) {
    sprintf("For the number of points, write {.code %s = %.0f}.", count[1], value)
  }
}

#' How the coordinates of a point are laid out
#' @param d A number, the dimension.
#' @param names Character vector of the coordinates' names, or `NULL`.
#' @param vectors A named list, the coordinates of each margin that has several.
#' @noRd
new_layout <- function(d, names = NULL, vectors = NULL) list(d = d, names = names, vectors = vectors)

#' The coordinates that each name stands for, in a list, with `NULL` where it stands for none
#' @param names Character vector.
#' @param layout A list from `new_layout()`.
#' @noRd
named_columns <- function(names, layout) {
  lapply(names, function(name) if (name %in% layout$names) match(name, layout$names) else layout$vectors[[name]])
}

#' Work out which arguments of a function get which coordinates
#' @param fun A function.
#' @param args A list, the values of `...`.
#' @param layout A list from `new_layout()`.
#' @param label String, the function's name in messages.
#' @noRd
new_integrand <- function(fun, args, layout, label = "f") {
  free <- free_arguments(fun, args)
  columns <- if (length(free) > 1) argument_columns(free, layout, label)
  list(
    fun = fun, args = args, takes = taken_arguments(fun, args, free), columns = columns, mode = "matrix", label = label
  )
}

#' The names by which a function is passed its coordinates, with "" for one that goes by position
#' @inheritParams new_integrand
#' @param free Character vector from `free_arguments()`.
#' @noRd
taken_arguments <- function(fun, args, free = free_arguments(fun, args)) {
  if (is.primitive(fun) || length(free) == 0) character(max(length(free), 1)) else free
}

#' Match several arguments to coordinates: by name, or by position if none has a coordinate's name
#' @param takes Character vector of the arguments.
#' @inheritParams new_integrand
#' @noRd
argument_columns <- function(takes, layout, label) {
  if (!is.null(layout$names)) {
    columns <- named_columns(takes, layout)
    if (all(lengths(columns) > 0)) return(simplify_columns(columns))
    if (any(lengths(columns) > 0)) fail_coordinates(takes, layout, label)
  }
  if (length(takes) != layout$d) fail_coordinates(takes, layout, label)
  if (!is.null(layout$names)) warn_of_case(takes, layout$names, label)
  seq_along(takes)
}

#' Flatten a list of columns to a vector if each argument gets exactly one
#' @param columns A list of integer vectors.
#' @noRd
simplify_columns <- function(columns) if (all(lengths(columns) == 1)) unlist(columns) else columns

#' Refuse a function whose arguments do not fit the coordinates
#' @inheritParams argument_columns
#' @noRd
fail_coordinates <- function(takes, layout, label) {
  known <- c(layout$names, names(layout$vectors))
  if (length(takes) == layout$d) {
    unknown <- setdiff(takes, known)[1]
    fail(
      "The argument {.arg {unknown}} of {.arg {label}} matches none of the variables {.val {known}}.",
      suggest(unknown, setdiff(known, takes))
    )
  }
  fail(
    "{.arg {label}} has the arguments {.arg {takes}}, but the point has {layout$d} coordinate{?s}.",
    x = if (!is.null(layout$names)) "The coordinates are named {.val {layout$names}}.",
    i = "Give its other arguments by name, or add coordinates: {.arg d} for a region, {.fn law_joint} for a law."
  )
}

#' Bind `...` to a function. The call refers to its arguments by name, so that an error in it prints briefly
#' @param fun A function.
#' @param args A list of its arguments after the first.
#' @noRd
bound_function <- function(fun, args) function(x) cpp_call(fun, args, "", list(x))
