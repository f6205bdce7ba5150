# The names that a piece of code may look up outside itself. In doubt a name is listed: one too many
# costs a little time, and one too few changes a result.

#' Find the names that some code uses
#'
#' Gives a list of the `variables` that it may read before it assigns them, the `functions` that it
#' calls, those `qualified` by a package, its `strings` and fields, and any `objects` spliced into it.
#' @param code A call, a name or a constant.
#' @noRd
names_in <- function(code) {
  found <- new.env(parent = emptyenv())
  # Level by level, since a generated sum can be nested deeper than R's stack allows.
  pieces <- in_scope(list(code), character())
  while (length(pieces) > 0) pieces <- concatenate(lapply(pieces, read_piece, found))
  as.list(found)
}

#' Expressions as pieces: lists of the `code` and of the names that are surely `bound` when it runs
#' @param expressions A list or a call.
#' @param bound Character vector.
#' @noRd
in_scope <- function(expressions, bound) {
  expressions <- as.list(expressions)
  given <- !vapply(expressions, rlang::is_missing, NA)
  lapply(expressions[given], function(code) list(code = code, bound = bound))
}

#' Note the names at the top of a piece, and give the pieces below it
#' @param piece A list from `in_scope()`.
#' @param found An environment with the fields of `names_in()`.
#' @noRd
read_piece <- function(piece, found) {
  code <- piece$code
  if (is.call(code)) return(pieces_of_call(unclass(code), piece$bound, found))
  if (is.name(code)) {
    name <- as.character(code)
    if (startsWith(name, "..")) name <- sub("^[.][.][0-9]+$", "...", name)
    if (!name %in% piece$bound) add_to(found, "variables", name)
  } else if (is.character(code)) {
    add_to(found, "strings", code)
  } else if (!is.null(code) && (!is.atomic(code) || is.object(code))) {
    found$objects <- c(found$objects, list(code))
  }
  NULL
}

#' Note the names that a call uses directly, and give its arguments as pieces, with the names bound in each
#' @param code A call.
#' @inheritParams in_scope
#' @inheritParams read_piece
#' @noRd
pieces_of_call <- function(code, bound, found) {
  parts <- as.list(code)[-1]
  if (!is.name(code[[1]])) return(in_scope(code, bound))
  head <- as.character(code[[1]])
  add_to(found, "functions", head)
  if (head == "{") return(in_sequence(parts, bound))
  if (length(parts) < 2) return(in_scope(parts, bound))
  if (head %in% c("<-", "=", "<<-")) add_to(found, "functions", setters(parts[[1]]))
  if (head %in% c("$", "@")) add_to(found, "strings", as.character(parts[2]))
  if (head %in% c("::", ":::")) add_to(found, "qualified", as.character(parts[2]))
  switch(head,
    "function" = in_scope(c(as.list(parts[[1]]), parts[2]), c(bound, names(parts[[1]]))),
    "for" = c(in_scope(parts[2], bound), in_scope(parts[-(1:2)], c(bound, as.character(parts[1])))),
    "<-" = , "=" = in_scope(if (is.call(parts[[1]])) parts else parts[2], bound),
    "<<-" = c(in_scope(parts[1], character()), in_scope(parts[2], bound)),
    "$" = , "@" = in_scope(parts[1], bound),
    "::" = , ":::" = NULL,
    in_scope(parts, bound)
  )
}

#' Statements as pieces, each with what the earlier ones have assigned
#' @param statements A list.
#' @inheritParams in_scope
#' @noRd
in_sequence <- function(statements, bound) {
  pieces <- in_scope(statements, bound)
  for (i in seq_along(pieces)[-1]) pieces[[i]]$bound <- bound <- c(bound, surely_assigned(pieces[[i - 1]]$code))
  pieces
}

#' The names that a statement assigns on every path through it
#' @param code A call, a name or a constant.
#' @noRd
surely_assigned <- function(code) {
  if (!is.call(code) || !is.name(code[[1]])) return(NULL)
  switch(as.character(code[[1]]),
    "<-" = , "=" = c(if (is.name(code[[2]])) as.character(code[[2]]), surely_assigned(code[[3]])),
    "{" = unlist(lapply(as.list(code)[-1], surely_assigned)),
    "if" = if (length(code) == 4) intersect(surely_assigned(code[[3]]), surely_assigned(code[[4]]))
  )
}

#' The replacement functions that an assignment calls
#' @param target A call or a name, its left side.
#' @noRd
setters <- function(target) {
  if (!is.call(target) || length(target) < 2) return(NULL)
  c(if (is.name(target[[1]])) paste0(as.character(target[[1]]), "<-"), setters(target[[2]]))
}

#' Add strings to a set
#' @param sets An environment of character vectors.
#' @param set String, the name of one.
#' @param strings Character vector or `NULL`.
#' @noRd
add_to <- function(sets, set, strings) sets[[set]] <- unique(c(sets[[set]], strings))

#' Lists joined into one
#' @param lists A list of lists and `NULL`s.
#' @noRd
concatenate <- function(lists) unlist(lists, recursive = FALSE, use.names = FALSE)
