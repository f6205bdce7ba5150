# A distribution function, density or random generator, given where a quantile function is wanted.

#' Recognise a distribution function, density or random generator of a family; `NULL` for any other function
#'
#' Gives a list of its `name`, its `role`, the code that was probably `meant`, the `literal` code that spells out what
#' the call does now, and whether that seems `deliberate`.
#' @param fun A function.
#' @noRd
find_mistake <- function(fun) {
  if (is.primitive(fun)) return(NULL)
  if (inherits(fun, "ecdf")) {
    return(new_mistake("ecdf", "p", "law_empirical(x)", "function(u) ecdf(x)(u)"))
  }
  name <- sibling_name(fun)
  if (is.null(name)) return(wrapped_mistake(fun))
  family <- substring(name, 2)
  meant <- if (needs_parameters(fun)) sprintf("function(p) q%s(p, ...)", family) else paste0("q", family)
  new_mistake(name, substr(name, 1, 1), meant, sprintf("function(u) %s(u)", name))
}

#' Build the list that `find_mistake()` gives
#' @param name,meant,literal Strings.
#' @param prefix String: "p", "d" or "r".
#' @param deliberate Logical.
#' @noRd
new_mistake <- function(name, prefix, meant, literal, deliberate = FALSE) {
  role <- switch(prefix, p = "a distribution function", d = "a density", r = "a random generator")
  # On (0, 1), the standard uniform law's distribution function and quantile function are the same.
  same <- name == "punif" && meant == "qunif"
  list(name = name, role = role, meant = meant, literal = literal, deliberate = deliberate || same)
}

#' Does a family's function fail without parameters?
#' @inheritParams find_mistake
#' @noRd
needs_parameters <- function(fun) is.null(attempt(with_stream(fun(1), 0)))

#' A function's name, if it is `p<family>`, `d<family>` or `r<family>` and a `q<family>` is defined with it; or `NULL`
#' @inheritParams find_mistake
#' @noRd
sibling_name <- function(fun) {
  if (identical(names(formals(fun))[1], "p")) return(NULL)
  home <- environment(fun)
  names <- names(home)
  siblings <- names[grepl("^[pdr].", names) & sub("^.", "q", names) %in% names]
  Find(function(name) identical(attempt(home[[name]]), fun) && has_quantile_sibling(name, home), siblings)
}

#' Is there a quantile function `q<family>` for a name `p<family>`, `d<family>` or `r<family>`?
#' @param name String.
#' @param env An environment.
#' @noRd
has_quantile_sibling <- function(name, env) {
  grepl("^[pdr].", name) && is_quantile_function(attempt(get0(sub("^.", "q", name), env, mode = "function")))
}

#' Recognise such a mistake inside a wrapper that only passes its argument on, as `function(x) pgamma(x, 2)` does
#' @inheritParams find_mistake
#' @noRd
wrapped_mistake <- function(fun) {
  call <- passing_call(fun)
  if (is.null(call)) return(NULL)
  argument <- as.character(call[[2]])
  name <- rlang::call_name(call)
  called <- attempt(eval(call[[1]], environment(fun)))
  if (!is.function(called) || is.primitive(called) || !has_quantile_sibling(name, environment(called))) return(NULL)
  written <- function(name, argument) {
    sprintf("function(%s) %s", argument, deparse1(as.call(c(as.name(name), as.name(argument), as.list(call)[-(1:2)]))))
  }
  deliberate <- argument == "u" || length(call) == 2 && (argument == "p" || name == "punif")
  new_mistake(name, substr(name, 1, 1), written(sub("^.", "q", name), "p"), written(name, "u"), deliberate)
}

#' A function's body, if that is one call which begins with its first argument; otherwise `NULL`
#' @inheritParams find_mistake
#' @noRd
passing_call <- function(fun) {
  call <- body(fun)
  while (rlang::is_call(call, c("{", "return"), 1)) call <- call[[2]]
  if (length(formals(fun)) == 0 || !rlang::is_call_simple(call) || length(call) < 2) return(NULL)
  if (identical(call[[2]], as.name(names(formals(fun))[1]))) call
}

#' Build a law from a function that is probably a mistake: warn if that works, and explain if not
#' @param code An expression that builds the law.
#' @param mistake A list from `find_mistake()`.
#' @param arg String, the argument's name.
#' @noRd
with_mistake <- function(code, mistake, arg) {
  law <- tryCatch(code, quasimc_error = identity)
  if (inherits(law, "error")) {
    fail(
      "{.arg {arg}} must be a quantile function, and {.fn {mistake$name}} is {mistake$role}.",
      i = "Did you mean {.code {mistake$meant}}?"
    )
  }
  if (mistake$deliberate) return(law)
  caution_usage(
    "{.arg {arg}} is read as a quantile function, but {.fn {mistake$name}} is {mistake$role}.",
    i = "For the law that it describes, write {.code {mistake$meant}}.",
    i = "For its values at a uniform variate, which are used here, write {.code {mistake$literal}}."
  )
  law
}

#' Is a function probably a density on (0, 1)? It is if its argument is `x`, and it is positive with the integral 1
#'
#' The exponential quantile function has that integral too, but it is unbounded, so the midpoints fall short of it.
#' @inheritParams find_mistake
#' @param integrand A list from `scalar_integrand()`, for the same function.
#' @noRd
is_written_as_density <- function(fun, integrand) {
  if (!identical(names(formals(fun)), "x") || any(startsWith(all.names(body(fun)), "q"))) return(FALSE)
  values <- attempt(evaluate_one(integrand, (1:256 - 0.5) / 256))
  !is.null(values) && all(values >= 0) && abs(mean(values) - 1) < 1e-4
}

#' The bullet that says how to make a law from a density
#' @inheritParams find_mistake
#' @param bounds String, the code of the bounds.
#' @noRd
density_advice <- function(fun, bounds) {
  code <- paste0("function(", toString(names(formals(fun))), ") ", deparse1(body(fun)))
  if (nchar(code) > 50 || grepl("[{}]", code)) code <- "..."
  sprintf("For the law with this density, write {.code law_custom(density = %s, %s)}.", code, bounds)
}

#' Refuse a density on (0, 1) in the place of a quantile function, or warn if it could be either
#' @inheritParams find_mistake
#' @inheritParams check_increasing
#' @noRd
report_density <- function(fun, x, arg) {
  advice <- density_advice(fun, "lower = 0, upper = 1")
  if (is.unsorted(x)) {
    fail("{.arg {arg}} looks like a density, but it must be a law or a quantile function.", i = advice)
  }
  caution_usage(
    "{.arg {arg}} is read as a quantile function, but it looks like a density.",
    i = advice, i = "If it is a quantile function, call its argument {.arg p}, which ends this warning."
  )
}
