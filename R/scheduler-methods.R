# Methods that a worker needs. No code names them: they are found from the classes and generics met.

#' Follow the user's S3 methods, defined or registered; gives a list of them
#' @param walk An environment from `new_walk()`.
#' @noRd
follow_s3 <- function(walk) {
  words <- c(walk$words, walk$classes)
  defined <- lapply(c(walk$path[is.na(walk$packages)], as.list(walk$scopes)), function(env) {
    look_up(walk, method_names(ls(envir = env, sorted = FALSE), words), env, functions = TRUE)
  })
  homes <- c(globalenv(), lapply(loadedNamespaces(), asNamespace))
  tables <- Filter(is.environment, lapply(homes, `[[`, ".__S3MethodsTable__."))
  concatenate(c(defined, lapply(tables, follow_registered, walk, words)))
}

#' The names that could be S3 methods: the part before or after some dot is one of `words`
#' @param names,words Character vectors.
#' @noRd
method_names <- function(names, words) {
  names <- grep(".", names, fixed = TRUE, value = TRUE)
  if (length(names) == 0) return(names)
  dots <- gregexpr(".", names, fixed = TRUE)
  names <- rep(names, lengths(dots))
  dots <- unlist(dots)
  unique(names[substr(names, 1, dots - 1) %in% words | substring(names, dots + 1) %in% words])
}

#' Follow the registered methods that the user, not a package, defined. On a worker they become global functions
#' @param table An environment of registered methods.
#' @inheritParams follow_s3
#' @inheritParams method_names
#' @noRd
follow_registered <- function(table, walk, words) {
  if (length(table) == 0) return(NULL)
  names <- names(table)
  methods <- mget(method_names(names[!rlang::env_binding_are_lazy(table, names)], words), table)
  methods <- Filter(function(fun) is.function(fun) && identical(topenv(environment(fun)), globalenv()), methods)
  concatenate(lapply(names(methods), function(name) {
    note_global(walk, name, methods[name])
    take_binding(name, table, walk)
  }))
}

#' Follow the user's S4 and reference classes and their methods, if any may be in use
#' @inheritParams follow_s3
#' @noRd
follow_s4 <- function(walk) {
  if (walk$s4 || "new" %in% walk$words) look_up(walk, s4_records(ls(globalenv(), all.names = TRUE)), globalenv())
}

#' The names under which the package methods keeps classes and tables of methods
#' @param names Character vector.
#' @noRd
s4_records <- function(names) grep("^[.]__[CT]__", names, value = TRUE)

#' The loaded packages that have S3 methods for classes which R itself does not know
#' @param classes Character vector.
#' @noRd
method_namespaces <- function(classes) {
  served <- function(package) getNamespaceInfo(package, "S3methods")[, 2]
  classes <- setdiff(classes, c(.S3_methods_table[, "class"], served("stats"), served(topenv())))
  if (length(classes) == 0) return(character())
  Filter(function(package) any(served(package) %in% classes), setdiff(loadedNamespaces(), "base"))
}
