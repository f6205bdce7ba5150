# Static analysis of a function and its helpers, to find code that may pool (mix) the points of a block, as max(x) does.
# The points that such code gets wrong can be too rare for a few spot checks, so far more rows are checked.
#
# Each expression gets a level, which says what it depends on when the function is given a block: nothing ("fixed"), a
# loop index, one point, or the whole block.
extent <- list(fixed = 0, index = 1, point = 2, block = 3)

# Functions that pool the elements of an argument, or use its first for all.
pooling <- c(
  "max", "min", "sum", "prod", "mean", "range", "any", "all", "median", "quantile", "var", "sd", "weighted.mean",
  "cumsum", "cumprod", "cummax", "cummin", "which.max", "which.min", "head", "tail", "norm", "scale", "isTRUE",
  "isFALSE", "identical", "all.equal", "switch", "&&", "||", ":", "seq", "seq_len"
)

# The pooling functions that pool only their first argument.
pooling_first <- c("switch", "quantile")

# Functions whose result does not depend on the points' values (`shaping`), and those that only report (`reporting`).
shaping <- c(
  "length", "lengths", "nrow", "ncol", "NROW", "NCOL", "dim", "names", "colnames", "rownames", "dimnames", "seq_along",
  "is.matrix", "is.null", "is.numeric", "is.vector", "is.list", "is.data.frame", "is.array", "is.factor", "is.function",
  "anyNA", "is.character", "is.logical", "is.double", "class", "inherits", "levels", "nlevels", "attr", "missing",
  "quote", "~"
)
reporting <- c("stop", "stopifnot", "warning", "message", "cat", "abort", "cli_abort", "assert_that")

# Functions that pass whole arguments on to another function. Any other, such as sapply(), passes one point at a time.
forwarding <- c("do.call", "Reduce", "outer", "sweep", "exec", "reduce")

# Functions of R that work by element or by row, or that only rearrange. None picks out an element by its value.
rowwise <- c(
  "==", "!=", "!", "%%", "%/%", "abs", "sqrt", "exp", "expm1", "log", "log1p", "log2", "log10", "sin", "cos", "tan",
  "sinpi", "cospi", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "floor", "ceiling", "round", "sign",
  "gamma", "lgamma", "pmax", "pmin", "pmax.int", "pmin.int", "ifelse", "dnorm", "pnorm", "qnorm", "plogis",
  "is.finite", "rowSums", "rowMeans", "outer", "cbind", "c", "t", "rep", "matrix", "as.matrix", "as.vector",
  "as.numeric", "drop", "as.double", "as.integer", "is.na", "replace", "diff", "sweep", "list", "data.frame", "unname"
)

#' Analyse an integrand's code
#'
#' Gives an environment of the `funs` that were read, and of three flags: `doubted` (may it pool points?), `loops`, and
#' `opaque` (does it take single points out of the block, or pass the block to code that is neither read nor
#' `rowwise`?).
#' @param integrand A list from `new_integrand()`.
#' @noRd
read_code <- function(integrand) {
  reading <- list2env(list(
    doubted = FALSE, loops = FALSE, opaque = FALSE, funs = list(), calls = 0, entry = integrand$fun,
    names = integrand$coordinates
  ))
  inputs <- stats::setNames(rep(list(extent$block), length(integrand$takes)), integrand$takes)
  others <- lapply(integrand$args, function(value) held_functions(value) %||% extent$fixed)
  # If the analysis fails, the function gets the ordinary spot checks.
  tryCatch(level_of_function(integrand$fun, c(inputs, others), reading), error = function(error) {
    reading$opaque <- TRUE
  })
  reading
}

#' The level of what a function returns
#'
#' A scope maps each local name to its level, or to the list of functions that it may be. It also holds `.home`, where
#' other names are looked up, the `.reading`, and `.returned`, the highest level passed to `return()`.
#' @param fun A function. One that is defined inside another has the enclosing scope as its attribute `scope`.
#' @param args A list of levels and of lists of functions, named as in the call.
#' @param reading An environment from `read_code()`.
#' @noRd
level_of_function <- function(fun, args, reading) {
  highest <- highest_level(args)
  outer <- attr(fun, "scope")
  if (is.null(outer) && !is_readable(fun, reading$entry)) {
    name <- if (highest == extent$block) Find(function(name) identical(fun, get(name, asNamespace("stats"))), pooling)
    return(if (is.null(name)) obscure(highest, reading) else doubt(highest, reading))
  }
  if ((reading$calls <- reading$calls + 1) > 200) return(obscure(highest, reading))
  if (is.null(outer)) reading$funs <- c(reading$funs, fun)
  scope <- new.env(parent = outer %||% emptyenv())
  list2env(list(.home = outer$.home %||% environment(fun), .reading = reading, .returned = extent$fixed), scope)
  bind_formals(formals(fun), args, scope)
  max(level_of_expression(body(fun), scope), scope$.returned)
}

#' The highest of some levels
#' @inheritParams level_of_function
#' @noRd
highest_level <- function(args) max(0, unlist(args[!vapply(args, is.list, NA)]))

#' Give each formal argument what R would match to it, or its default
#' @param formals A pairlist.
#' @param args A list, as for `level_of_function()`.
#' @param scope An environment.
#' @noRd
bind_formals <- function(formals, args, scope) {
  names <- names(formals)
  place <- match(names_or(args), names)
  open <- setdiff(seq_len(match("...", names, length(names) + 1) - 1), place)
  loose <- which(!nzchar(names_or(args)))
  place[loose] <- open[seq_along(loose)]
  for (i in which(!is.na(place))) scope[[names[place[i]]]] <- args[[i]]
  scope[["..."]] <- highest_level(args[is.na(place)])
  defaulted <- setdiff(names[!cpp_lacks_default(formals)], names[place])
  for (name in defaulted) scope[[name]] <- level_of_argument(formals[[name]], scope)
}

#' Mark the function as `doubted` if a pooling operation gets a whole block; gives the level unchanged
#' @param found A number, the level of what it was given.
#' @inheritParams level_of_function
#' @noRd
doubt <- function(found, reading) {
  if (found == extent$block) reading$doubted <- TRUE
  found
}

#' Mark the function as `opaque` if the analysis loses sight of any points; gives the level unchanged
#' @inheritParams doubt
#' @noRd
obscure <- function(found, reading) {
  if (found >= extent$point) reading$opaque <- TRUE
  found
}

#' The level of an expression
#' @param expr An expression.
#' @param scope An environment, as `level_of_function()` describes.
#' @noRd
level_of_expression <- function(expr, scope) {
  if (is.name(expr)) {
    name <- sub("^[.][.][0-9]+$", "...", as.character(expr))
    found <- if (nzchar(name)) get0(name, scope)
    # In with(x, a * b), the margins stand as variables.
    return(if (is.numeric(found)) found else if (name %in% scope$.reading$names) extent$block else extent$fixed)
  }
  if (!is.call(expr)) return(extent$fixed)
  name <- called_name(expr)
  switch(name,
    `+` = , `-` = , `*` = , `/` = , `^` = , `(` = , `>` = , `<` = , `>=` = , `<=` = , `&` = , `|` = , `%*%` =
      max(level_of_arguments(expr, scope)),
    `{` = c(extent$fixed, level_of_arguments(expr, scope))[length(expr)],
    `<-` = , `=` = , `<<-` = level_of_assignment(expr[[2]], expr[[3]], scope),
    `if` = level_of_branch(expr, scope),
    `for` = , `while` = , `repeat` = level_of_loop(expr, scope),
    `[` = level_of_subset(expr, scope),
    `$` = , `@` = level_of_expression(expr[[2]], scope),
    `function` = extent$fixed,
    `%>%` = level_of_expression(unpiped(expr), scope),
    `return` = scope$.returned <- max(level_of_arguments(expr, scope), scope$.returned),
    eval = , UseMethod = level_of_indirect(expr, scope),
    level_of_call(expr, name, scope)
  )
}

#' The level of each argument of a call
#' @inheritParams level_of_expression
#' @noRd
level_of_arguments <- function(expr, scope) vapply(as.list(expr)[-1], level_of_expression, 0, scope, USE.NAMES = FALSE)

#' The functions that an expression may be, in a list, or else its level
#' @inheritParams level_of_expression
#' @noRd
level_of_argument <- function(expr, scope) functions_in(expr, scope) %||% level_of_expression(expr, scope)

#' The level of a call of a function
#' @inheritParams level_of_expression
#' @param name String, the function's name, or "".
#' @noRd
level_of_call <- function(expr, name, scope) {
  reading <- scope$.reading
  funs <- functions_in(expr[[1]], scope, "function")
  own <- vapply(funs, function(fun) !is.null(attr(fun, "scope")) || is_readable(fun, reading$entry), NA)
  if (!any(own) && name %in% c(shaping, reporting) && !is_count(expr)) return(extent$fixed)
  exprs <- as.list(expr)[-1]
  if (name == "do.call" && is_string(exprs[[1]])) exprs[[1]] <- as.name(exprs[[1]])
  args <- lapply(exprs, level_of_argument, scope)
  highest <- highest_level(args)
  if (any(own) || length(funs) > 1) return(max(vapply(funs, level_of_function, 0, args, reading)))
  if (pools(expr, name, scope)) doubt(if (name %in% pooling_first) highest_level(args[1]) else highest, reading)
  # Another name for max() is found by its value.
  if (length(funs) == 1 && !identical(funs[[1]], get0(name, asNamespace("stats")))) {
    level_of_function(funs[[1]], args, reading)
  }
  if (name == "apply") return(max(highest, level_of_apply(args, exprs[2][[1]], reading)))
  level_of_unread(args, name, length(funs) == 1, reading)
}

#' The level of a call of a function whose code is not read, which is judged by its name
#' @inheritParams level_of_function
#' @inheritParams level_of_call
#' @param is_defined Logical: was the function found?
#' @noRd
level_of_unread <- function(args, name, is_defined, reading) {
  highest <- highest_level(args)
  if (!is_defined || !name %in% rowwise) obscure(highest, reading)
  max(highest, level_of_passed(args, if (name %in% forwarding) highest else NA, reading))
}

#' The level of a call of `apply()`. By row, it shows its function one point at a time, so that may do anything
#' @inheritParams level_of_function
#' @param margin An expression, its second argument.
#' @noRd
level_of_apply <- function(args, margin, reading) {
  opaque <- reading$opaque
  highest <- obscure(highest_level(args), reading)
  found <- level_of_passed(args, if (identical(margin, 2)) highest else NA, reading)
  if (identical(margin, 1)) reading$opaque <- opaque
  found
}

#' The level of the results of any functions that are passed as arguments, as to `sapply()`
#' @inheritParams level_of_function
#' @param passed A number, the level of what they get, or `NA` for one element at a time.
#' @noRd
level_of_passed <- function(args, passed, reading) {
  if (is.na(passed)) passed <- one_element(highest_level(args))
  found <- vapply(unlist(args[vapply(args, is.list, NA)], FALSE), function(fun) {
    level_of_function(fun, rep(list(passed), max(sum(cpp_lacks_default(formals(fun))), 1)), reading)
  }, 0)
  gathered(max(0, found))
}

#' The level of a vector that is assembled from values of some level
#' @param found A number.
#' @noRd
gathered <- function(found) if (found >= extent$point) extent$block else extent$fixed

#' The level of one element of a vector of some level
#' @inheritParams gathered
#' @noRd
one_element <- function(found) if (found >= extent$point) extent$point else extent$index

#' The level of an assignment
#' @param target,value Expressions.
#' @inheritParams level_of_expression
#' @noRd
level_of_assignment <- function(target, value, scope) {
  found <- level_of_argument(value, scope)
  if (is.call(target)) found <- gathered(max(highest_level(list(found)), level_of_arguments(target, scope)))
  while (is.call(target)) target <- target[[2]]
  before <- get0(as.character(target), scope)
  scope[[as.character(target)]] <- if (is.numeric(found) && is.numeric(before)) max(found, before) else found
  highest_level(list(found))
}

#' The level of an `if`. A condition on the whole block counts as pooling
#' @inheritParams level_of_expression
#' @noRd
level_of_branch <- function(expr, scope) {
  if (!is_harmless_guard(expr)) doubt(level_of_expression(expr[[2]], scope), scope$.reading)
  max(level_of_arguments(expr[-2], scope))
}

#' The level of a loop, whose body is analysed for its assignments
#' @inheritParams level_of_expression
#' @noRd
level_of_loop <- function(expr, scope) {
  if (identical(expr[[1]], quote(`for`))) {
    over <- level_of_argument(expr[[3]], scope)
    scope[[as.character(expr[[2]])]] <- if (is.list(over)) over else obscure(one_element(over), scope$.reading)
  }
  reading <- scope$.reading
  reading$loops <- TRUE
  # The body is analysed twice, so that the second pass sees what the first has assigned.
  for (turn in 1:2) level_of_expression(expr[[length(expr)]], scope)
  if (identical(expr[[1]], quote(`while`))) doubt(level_of_expression(expr[[2]], scope), reading)
  extent$fixed
}

#' The level of `x[i]`. Taking a fixed element of a block, as in `x[1]`, counts as pooling
#' @inheritParams level_of_expression
#' @noRd
level_of_subset <- function(expr, scope) {
  found <- level_of_arguments(expr, scope)
  if (found[1] < extent$block || length(found) == 1) return(max(found))
  if (found[2] %in% c(extent$index, extent$point)) return(obscure(extent$point, scope$.reading))
  if (is.numeric(expr[[3]]) || is_call_of(expr[[3]], c("length", "nrow"))) doubt(extent$block, scope$.reading)
  extent$block
}

#' The level of a call of `eval()` or `UseMethod()`. Code that cannot be found counts as pooling
#' @inheritParams level_of_expression
#' @noRd
level_of_indirect <- function(expr, scope) {
  code <- member(expr[[2]], scope)
  if (!is.language(code)) return(doubt(extent$block, scope$.reading))
  max(0, vapply(as.expression(code), level_of_expression, 0, scope))
}

#' Does an `if` only raise a condition, or skip an assignment to elements when there are none?
#' @inheritParams level_of_expression
#' @noRd
is_harmless_guard <- function(expr) {
  if (length(expr) > 3) return(FALSE)
  steps <- if (is_call_of(expr[[3]], "{")) as.list(expr[[3]])[-1] else list(expr[[3]])
  to_elements <- function(step) is_call_of(step, c("<-", "=")) && is_call_of(step[[2]], "[")
  if (all(vapply(steps, is_call_of, NA, reporting))) return(TRUE)
  is_call_of(expr[[2]], "any") && all(vapply(steps, function(step) {
    to_elements(step) && any(all.vars(step[[2]][-2]) %in% all.vars(expr[[2]]))
  }, NA))
}

#' Does a call pool its arguments, count the points that pass a test, or recycle a constant in a branch?
#' @inheritParams level_of_call
#' @noRd
pools <- function(expr, name, scope) {
  name %in% pooling || is_count(expr) || name == "ifelse" && recycles_constant(expr, scope, "ifelse")
}

#' Is an expression of the form `length(which(...))`?
#' @inheritParams level_of_expression
#' @noRd
is_count <- function(expr) is_call_of(expr, "length") && is_call_of(expr[[2]], "which")

#' Does an expression combine a vector of constants with others, element by element?
#' @inheritParams level_of_expression
#' @param through Character vector, the functions to look inside.
#' @noRd
recycles_constant <- function(expr, scope, through = c("+", "-", "*", "/", "^", "(", "<", ">")) {
  if (is.name(expr)) return(nzchar(expr) && is.vector(value <- member(expr, scope), "numeric") && length(value) > 1)
  if (is_call_of(expr, c("c", ":"))) return(length(expr) > 2)
  is_call_of(expr, through) && any(vapply(as.list(expr)[-1], recycles_constant, NA, scope))
}
