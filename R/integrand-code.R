# Questions about the code of a user's function. A quick search for names answers them where it can, and otherwise the
# analysis in integrand-pooling.R does.

#' Is a function a stepper: a loop, all of whose code is read, and which passes its block only to `rowwise` functions?
#' @param integrand A list from `new_integrand()`.
#' @noRd
is_stepper <- function(integrand) {
  if (look_at_code(integrand$fun) > 0 || identical(attempt(may_loop(integrand)), FALSE)) return(FALSE)
  reading <- read_code(integrand)
  reading$loops && !reading$doubted && !reading$opaque
}

#' Might a function or its helpers have a loop? Looking up its variables may raise an error
#' @inheritParams is_stepper
#' @noRd
may_loop <- function(integrand) {
  screen$loops <- screen$loops %||% list(names = list2env(list(`for` = TRUE, `while` = TRUE)), functions = list())
  cpp_needs_reading(integrand$fun, integrand$args, screen$loops, code_home(integrand$fun))
}

#' The namespace or the global environment whose functions count as the user's own code; or `NULL`
#' @param fun A function.
#' @noRd
code_home <- function(fun) {
  home <- if (!is.primitive(fun)) topenv(environment(fun))
  if (!is_r_namespace(home)) home
}

#' Does the code suggest that the value at a point may depend on the other points of its block?
#' @param integrand A list from `new_integrand()`.
#' @noRd
may_pool_points <- function(integrand) {
  !identical(attempt(needs_reading(integrand$fun, integrand$args)), FALSE) && read_code(integrand)$doubted
}

#' Does a function use any name that calls for `read_code()`? Looking up its variables may raise an error
#' @inheritParams new_integrand
#' @noRd
needs_reading <- function(fun, args) {
  if (is.null(screen$names)) {
    # Besides the pooling functions, look for branches, indirect calls, and ways to reset the generator.
    names <- c(
      pooling, "if", "while", "which", "with", "within", "<<-", "eval", "UseMethod", "do.call", "get", "match.fun",
      resetting
    )
    screen$functions <- mget(setdiff(names, ".Random.seed"), asNamespace("stats"), inherits = TRUE)
    screen$names <- list2env(as.list(stats::setNames(nm = names)), parent = emptyenv(), hash = TRUE)
    screen$all <- as.list(screen)
  }
  cpp_needs_reading(fun, args, screen$all, code_home(fun))
}

# The names and functions that `needs_reading()` and `may_loop()` look for. Their first calls fill this in.
screen <- new.env()

#' Classify simple code: 1 for elementwise arithmetic on the arguments, 2 for that on their columns, and otherwise 0
#' @param fun A function.
#' @noRd
look_at_code <- function(fun) {
  if (is.primitive(fun)) 0 else cpp_look_at_code(body(fun), formals(fun), environment(fun))
}

#' The code of a function and of its helpers, as lines of text
#' @param integrand A list from `new_integrand()`.
#' @noRd
code_text <- function(integrand) unlist(lapply(read_code(integrand)$funs, function(fun) deparse(body(fun), 500)))

#' The words in the code of a function and of its helpers
#' @inheritParams code_text
#' @noRd
code_words <- function(integrand) unlist(strsplit(code_text(integrand) %||% "", "[^[:alnum:]._]+"))

#' Does the code of a function, or of its helpers, use any of some names?
#' @param integrand A list from `new_integrand()`.
#' @param names Character vector.
#' @noRd
code_uses <- function(integrand, names) {
  any(vapply(read_code(integrand)$funs, function(fun) any(all.names(body(fun)) %in% names), NA))
}

#' Does the code treat its argument as a list?
#' @param integrand A list from `new_integrand()`.
#' @noRd
asks_for_frame <- function(integrand) {
  any(grepl("[$]|\\b(with|within|predict|transform|subset|eval|do.call|model.matrix)\\(", code_text(integrand)))
}
