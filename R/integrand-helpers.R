# Finding the functions that a piece of the user's code calls, without running it.

#' Is a function the user's own code? A package's function counts if `entry`, the integrand, is from the same package
#' @param fun,entry Functions.
#' @noRd
is_readable <- function(fun, entry) {
  if (is.primitive(fun)) return(FALSE)
  home <- topenv(environment(fun))
  if (!isNamespace(home)) return(TRUE)
  name <- getNamespaceName(home)
  ours <- name == "quasimc" && (identical(environment(fun), home) || is_compiled(fun))
  !ours && !name %in% c("base", "stats", "utils", "methods", "splines") && identical(home, topenv(environment(entry)))
}

#' The value of a variable, or `NULL` if it has none
#' @param name String.
#' @param env An environment.
#' @param mode String, as for `get0()`.
#' @noRd
peek <- function(name, env, mode = "any") {
  if (nzchar(name)) tryCatch(get0(name, env, mode), error = function(error) NULL)
}

#' A list of the value itself if it is a function, or of the functions in it if it is a list; otherwise `NULL`
#' @param value Any R value.
#' @noRd
held_functions <- function(value) {
  if (is.function(value)) return(list(value))
  held <- if (is.list(value) && length(value) < 1000) Filter(is.function, unclass(value))
  if (length(held) > 0) held
}

#' The functions that an expression may evaluate to or contain, in a list; or `NULL`
#' @inheritParams level_of_expression
#' @param mode String: "function" at the head of a call, where R passes over other values.
#' @noRd
functions_in <- function(expr, scope, mode = "any") {
  if (is.name(expr)) {
    local <- if (nzchar(expr)) get0(as.character(expr), scope)
    if (is.list(local)) return(local)
    if (!is.null(local) && mode == "any") return(NULL)
    return(held_functions(peek(as.character(expr), scope$.home, mode)))
  }
  if (!is.call(expr) || !is.name(expr[[1]])) return(NULL)
  switch(as.character(expr[[1]]),
    `function` = {
      fun <- as.function(c(as.list(expr[[2]]), list(expr[[3]])), baseenv())
      attr(fun, "scope") <- scope
      list(fun)
    },
    `::` = held_functions(attempt(eval(expr))),
    get = , match.fun = functions_in(if (is_string(expr[[2]])) as.name(expr[[2]]) else expr[[2]], scope, "function"),
    `$` = , `[[` = held_functions(member(expr, scope)) %||% functions_in(expr[[2]], scope),
    `(` = , `if` = , switch = , list = unlist(lapply(as.list(expr)[-1], functions_in, scope), FALSE)
  )
}

#' The value of `a`, `a$b` or `a[["b"]]`, where `a` is not local; or `NULL`
#' @inheritParams level_of_expression
#' @noRd
member <- function(expr, scope) {
  if (is.name(expr)) return(if (!exists(as.character(expr), scope)) peek(as.character(expr), scope$.home))
  named <- is_call_of(expr, "$") || is_call_of(expr, "[[") && is_string(expr[[3]])
  holder <- if (named) member(expr[[2]], scope)
  if (is.list(holder) || is.environment(holder)) .subset2(holder, as.character(expr[[3]]))
}

#' Is an expression a call of one of some functions?
#' @inheritParams level_of_expression
#' @param names Character vector.
#' @noRd
is_call_of <- function(expr, names) is.call(expr) && called_name(expr) %in% names

#' The name of the function that a call calls, without any package; "" if it has none
#' @param expr A call.
#' @noRd
called_name <- function(expr) {
  head <- expr[[1]]
  if (is.call(head) && identical(head[[1]], quote(`::`))) head <- head[[3]]
  if (is.name(head)) as.character(head) else ""
}

#' Rewrite a call of magrittr's pipe as the ordinary call that it stands for
#' @param expr A call.
#' @noRd
unpiped <- function(expr) {
  step <- expr[[3]]
  if (!is.call(step) || is_call_of(step, c("(", "::"))) step <- as.call(list(step))
  dotted <- is_call_of(step, "{") || any(vapply(as.list(step)[-1], identical, NA, quote(.)))
  if (!dotted) step <- as.call(c(step[[1]], quote(.), as.list(step)[-1]))
  do.call(substitute, list(step, list(. = expr[[2]])))
}
