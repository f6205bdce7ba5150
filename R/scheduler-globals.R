# Finding the globals that a worker needs besides an object. A closure is sent with its own environments, so only what
# it finds on the search path is missing, and there each name has one meaning.

#' What the code inside an object, at any depth, takes from this session
#'
#' Gives a list of the `values` of global variables, the functions of `active` bindings, the
#' `packages` to attach, in that order, the `origins` of the names found in them, and the
#' `namespaces` to load for their methods.
#' @param x Any R value.
#' @noRd
find_globals <- function(x) {
  walk <- new_walk()
  values <- list(x)
  while (length(values) > 0) {
    while (length(values) > 0) values <- visit_values(walk, values)
    values <- c(follow_strings(walk), follow_s3(walk), follow_s4(walk))
  }
  origins <- unlist(as.list(walk$origins, all.names = TRUE))
  list(
    values = as.list(walk$values, all.names = TRUE), active = as.list(walk$active, all.names = TRUE),
    packages = rev(intersect(.packages(), setdiff(origins, "base"))), origins = origins,
    namespaces = method_namespaces(walk$classes)
  )
}

#' The state of a search for globals: an environment of lookup tables, to which `add_to()` also adds sets of names
#' @noRd
new_walk <- function() {
  tables <- c("values", "active", "origins", "seen", "read", "scopes", "getters", "callers")
  walk <- list2env(sapply(tables, function(name) new.env(parent = emptyenv())), parent = emptyenv())
  walk$path <- lapply(seq_along(search()), as.environment)
  walk$addresses <- vapply(walk$path, rlang::obj_address, "")
  package <- sub("^package:", "", search())
  walk$packages <- ifelse(package != search() & package %in% loadedNamespaces(), package, NA)
  walk
}

#' Visit a list of values. Like the functions below, it gives a list of the further values that must be visited
#' @param walk An environment from `new_walk()`.
#' @param values A list.
#' @noRd
visit_values <- function(walk, values) {
  attached <- lapply(unname(values), attributes)
  values <- values[lengths(attached) > 0 | !vapply(values, is.double, NA)]
  attached <- unlist(attached, recursive = FALSE)
  types <- vapply(values, typeof, "")
  add_to(walk, "classes", unlist(attached[names(attached) == "class"], use.names = FALSE))
  texts <- lapply(values[types == "character"], unclass)
  add_to(walk, "texts", unlist(texts[lengths(texts) <= 256], use.names = FALSE))
  walk$s4 <- isTRUE(walk$s4) || any(vapply(values, isS4, NA))
  inert <- c("class", "names", "dim", "dimnames", "row.names", "levels", "srcref", "srcfile", "wholeSrcref")
  visit <- function(kinds, visitor) concatenate(lapply(values[types %in% kinds], visitor, walk = walk))
  c(
    unname(attached[!names(attached) %in% c(inert, ".Environment")]),
    concatenate(lapply(values[types %in% c("list", "pairlist", "expression")], function(x) as.list(unclass(x)))),
    visit("closure", visit_function), visit(c("language", "symbol"), visit_expression),
    visit("environment", visit_environment)
  )
}

#' Visit a closure, a formula or other expression, or all that an environment holds
#' @param fun A closure.
#' @param code A call or a name.
#' @param env An environment.
#' @inheritParams visit_values
#' @noRd
visit_function <- function(fun, walk) {
  if (isNamespace(environment(fun))) return(NULL)
  # Closures from one factory share their code, so it is read once. Storing it prevents reuse of its addresses.
  key <- paste(rlang::obj_address(formals(fun)), rlang::obj_address(body(fun)))
  code <- call("function", formals(fun), body(fun))
  if (is.null(walk$read[[key]])) walk$read[[key]] <- list(code = code, names = names_in(code))
  follow_names(walk, walk$read[[key]]$names, environment(fun))
}

visit_expression <- function(code, walk) {
  if (rlang::is_missing(code)) return(NULL)
  env <- attr(code, ".Environment")
  follow_names(walk, names_in(code), if (is.environment(env)) env else globalenv())
}

visit_environment <- function(env, walk) {
  if (!travels(walk, env)) return(NULL)
  names <- setdiff(ls(envir = env, all.names = TRUE, sorted = FALSE), "...")
  # Only a promise that some code names is forced.
  concatenate(lapply(names[!rlang::env_binding_are_lazy(env, names)], take_binding, env, walk))
}

#' Is an environment copied to a worker, rather than found there by its name?
#' @inheritParams visit_function
#' @noRd
travels <- function(walk, env) {
  !identical(env, emptyenv()) && !isNamespace(env) && !rlang::obj_address(env) %in% walk$addresses
}

#' Follow the names of some code from the environment in which it runs
#' @param names A list from `names_in()`.
#' @inheritParams visit_function
#' @noRd
follow_names <- function(walk, names, env) {
  used <- c(names$functions, names$variables, names$qualified)
  add_to(walk, "words", c(used, names$strings))
  add_to(walk, "texts", names$strings)
  gets <- any(used %in% by_name$getters)
  calls <- any(used %in% by_name$callers)
  if (gets) walk$getters[[rlang::obj_address(env)]] <- env
  if (calls) walk$callers[[rlang::obj_address(env)]] <- env
  scopes <- own_scopes(walk, env)
  for (scope in scopes) walk$scopes[[rlang::obj_address(scope)]] <- scope
  c(
    names$objects, look_up(walk, names$variables, env),
    look_up(walk, c(names$functions, names$strings), env, functions = TRUE),
    if (gets || any(used %in% c("environment", "parent.env"))) scopes
  )
}

# Functions that can reach any variable, or any function, through a string.
by_name <- list(
  getters = c("get", "get0", "mget", "exists", "eval", "as.formula", "reformulate", "globalenv", ".GlobalEnv"),
  callers = c(
    "do.call", "match.fun", "exec", "lapply", "sapply", "vapply", "mapply", "apply", "tapply", "outer", "sweep",
    "Map", "Reduce", "Filter"
  )
)

#' An environment and its parents, up to the first that is not copied to a worker
#' @inheritParams visit_function
#' @noRd
own_scopes <- function(walk, env) if (travels(walk, env)) c(list(env), own_scopes(walk, parent.env(env)))

#' Look names up as R would
#' @param names Character vector.
#' @param functions Logical: pass over whatever is not a function, as a call does?
#' @inheritParams visit_function
#' @noRd
look_up <- function(walk, names, env, functions = FALSE) {
  names <- unique(names[!is.na(names) & nchar(names, "bytes") %in% 1:256])
  values <- list()
  in_package <- FALSE
  while (length(names) > 0 && !identical(env, emptyenv())) {
    here <- names[rlang::env_has(env, names)]
    if (functions) here <- here[vapply(here, holds_function, NA, env)]
    in_package <- isNamespace(env) || in_package && !identical(env, globalenv())
    if (!in_package) values <- c(values, concatenate(lapply(here, take_binding, env, walk)))
    names <- names[!names %in% here]
    env <- parent.env(env)
  }
  values
}

#' Is a name bound to a function? An active binding may be
#' @param name String.
#' @inheritParams visit_function
#' @noRd
holds_function <- function(name, env) bindingIsActive(name, env) || is.function(attempt(get(name, env)))

#' Visit a binding, once, and note it if it is on the search path
#'
#' A promise is forced here, so that all workers get one value. If that fails, it is left to them.
#' @inheritParams holds_function
#' @inheritParams visit_values
#' @noRd
take_binding <- function(name, env, walk) {
  address <- rlang::obj_address(env)
  if (!is.null(walk$seen[[paste(address, name)]])) return(NULL)
  walk$seen[[paste(address, name)]] <- env
  place <- match(address, walk$addresses)
  if (!is.na(walk$packages[place])) {
    walk$origins[[name]] <- walk$origins[[name]] %||% walk$packages[place]
    return(NULL)
  }
  if (name == "...") return(dots_of(env))
  active <- bindingIsActive(name, env)
  value <- attempt(list(if (active) activeBindingFunction(name, env) else get(name, env)))
  if (!is.na(place)) note_global(walk, name, value, active)
  value
}

#' Record a variable to send to the workers, unless one of that name is recorded already
#' @param value A list of its value, or `NULL` if it has none.
#' @param active Logical: is the value the function of an active binding?
#' @inheritParams take_binding
#' @noRd
note_global <- function(walk, name, value, active = FALSE) {
  table <- if (active) walk$active else walk$values
  if (!is.null(value) && !exists(name, table, inherits = FALSE)) assign(name, value[[1]], envir = table)
}

#' The values of `...` in a function's frame
#' @inheritParams visit_function
#' @noRd
dots_of <- function(env) {
  count <- eval(as.call(list(...length)), env)
  lapply(seq_len(count), function(i) attempt(eval(as.name(paste0("..", i)), env)))
}

#' Follow the strings met so far, and the names inside them, from all code that could use them as names
#' @inheritParams visit_values
#' @noRd
follow_strings <- function(walk) {
  if (length(walk$getters) + length(walk$callers) == 0) return(NULL)
  texts <- as.character(walk$texts)
  texts <- texts[validEnc(texts) & Encoding(texts) != "bytes"]
  words <- c(texts, unlist(strsplit(texts, "[^[:alnum:]._]+")))
  c(
    concatenate(eapply(walk$getters, function(env) c(look_up(walk, words, env), look_up(walk, words, env, TRUE)))),
    concatenate(eapply(walk$callers, function(env) look_up(walk, texts, env, TRUE)))
  )
}
