# Usage warnings, for calls whose author may well have meant something else. The call keeps the meaning that it had in
# earlier releases, and the warning gives both meanings, with how to write each.

#' Give a usage warning at once. R would hold it until the end of the run, which the mistake may make very long
#' @inheritParams fail
#' @noRd
caution_usage <- function(..., env = parent.frame()) {
  if (isTRUE(getOption("warn") == 0)) rlang::local_options(warn = 1)
  caution(..., class = "quasimc_slip", env = env)
}

#' Warn of arguments that are the margins' names in another case or cut short, and are in a different order
#' @param takes,names Character vectors of one length: the arguments, and the coordinates' names.
#' @param label String, the function's name.
#' @noRd
warn_of_case <- function(takes, names, label) {
  meant <- pmatch(tolower(takes), tolower(names))
  if (all(meant == seq_along(takes), na.rm = TRUE) || anyDuplicated(tolower(names))) return(invisible())
  caution_usage(
    "The arguments {.arg {takes}} of {.arg {label}} get the margins {.val {names}} by position.",
    i = "To match them by name, write them in full, in the margins' own case: {.arg {names[meant[!is.na(meant)]]}}.",
    i = "If position is meant, give them other names."
  )
}

#' Warn of an argument that keeps its default, though its name is nearly that of a margin which no argument gets
#' @param integrand A list from `new_integrand()`.
#' @param layout A list from `new_layout()`.
#' @noRd
warn_of_near_names <- function(integrand, layout) {
  if (is.null(integrand$columns) || length(unlist(integrand$columns)) >= layout$d) return(invisible())
  unused <- layout$names[-unlist(integrand$columns)]
  unused <- c(unused, setdiff(names(layout$vectors), integrand$takes))
  plain <- function(name) tolower(gsub("[._]", "", name))
  digits <- function(name) gsub("[^0-9]", "", name)
  for (name in setdiff(names(formals(integrand$fun)), c(integrand$takes, names(integrand$args), layout$names, "..."))) {
    # Short names, and those that are numbered differently, differ in one character on purpose.
    allowed <- nchar(plain(name)) > 4 & digits(unused) == digits(name)
    near <- unused[drop(utils::adist(plain(name), plain(unused))) <= allowed]
    if (length(near) == 0) next
    caution_usage(
      "In {.arg {integrand$label}}, {.arg {name}} keeps its default, and the margin {.val {near[1]}} is not used.",
      i = "If they are meant to be the same, give them the same name, and remove the default.",
      i = "If they are not, give {.arg {name}} its value in {.arg ...}, which ends this warning."
    )
  }
}

#' Warn when an argument goes to the estimator although `f` has one of the same name, which then keeps its default
#' @param fun A function.
#' @param given A named list, the estimator's arguments that the user gave and `fun` has too.
#' @noRd
warn_of_shared_arguments <- function(fun, given) {
  formals <- formals_of(fun)
  for (name in names(given)[!cpp_lacks_default(formals[names(given)])]) {
    default <- formals[[name]]
    # A default such as `d = ncol(x)` follows the points.
    if (any(all.vars(default) %in% names(formals))) next
    if (isTRUE(all.equal(attempt(eval(default, environment(fun))), given[[name]]))) next
    caution_usage(
      "{.arg {name}} goes to this function, and {.arg f} keeps its own {.code {name} = {deparse1(default)}}.",
      i = "To set the one of {.arg f}, rename it there or change its default. That also ends this warning."
    )
  }
}

#' Warn of a function that takes its points as columns, as cubature passes them, or returns a column for each point
#'
#' Tells whether it has warned.
#' @param integrand A list from `new_integrand()`, for one point at a time.
#' @param x A block of points, whose number is not that of the coordinates.
#' @noRd
warn_of_columns <- function(integrand, x) {
  if (!is.matrix(x) || !is.null(integrand$columns) || !is.null(integrand$frame)) return(FALSE)
  takes_columns <- gives_columns(integrand, x, t)
  if (!takes_columns && !gives_columns(integrand, x, identity)) return(FALSE)
  caution_usage(
    if (takes_columns) "{.arg f} seems to take its points as columns, as cubature passes them, but here they are rows.",
    if (!takes_columns) "{.arg f} seems to return a column for each point, where a row is expected.",
    i = "To keep it as it is, pass {.code function(x) t(rbind(f({if (takes_columns) 't(x)' else 'x'})))} in its place.",
    i = "If it is written for one point at a time, {.code vectorised = FALSE} ends this warning."
  )
  TRUE
}

#' Does a function return one column for each point, whatever the other points, with more or fewer outputs than we read?
#' @inheritParams warn_of_columns
#' @param arrange A function that makes its argument from a block.
#' @noRd
gives_columns <- function(integrand, x, arrange) {
  values_at <- function(x) {
    value <- attempt(with_stream(cpp_call(integrand$fun, integrand$args, integrand$takes, list(arrange(x))), 0))
    if (is.numeric(value) && length(dim(value)) < 3 && ncol(rbind(value)) == nrow(x)) t(unname(rbind(value)))
  }
  values <- values_at(x)
  # Arithmetic on each element keeps the shape of any matrix.
  if (is.null(values) || ncol(values) == ncol(x) && integrand$mode == "point") return(FALSE)
  some <- c(3, 1)
  agree(values[some, , drop = FALSE], values_at(x[some, , drop = FALSE])) &&
    !identical(ncol(values), ncol(try_values(integrand, x)))
}

#' Warn of a function that works both on a matrix and at a bare point, with different values
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @param values,points Numeric matrices, the values in a block and at bare points.
#' @noRd
warn_of_two_readings <- function(integrand, x, values, points) {
  # A function of paths is documented to get a matrix, so there is nothing to confirm.
  if (isTRUE(integrand$of_paths)) return(invisible())
  i <- cpp_first_different(values, seq_len(nrow(values)), points)
  caution_usage(
    "{.arg {integrand$label}} works on a matrix of points and on one point, but gives different values.",
    x = gsub("([{}])", "\\1\\1", describe_difference(x, values, i, points[i, ])),
    i = "It is given a matrix. Confirm that with {.code vectorised = TRUE}, or set {.code vectorised = FALSE}."
  )
}

#' Let arguments that are named after margins take those margins
#'
#' An argument that has a default keeps it, and a lone argument gets every margin, as long as the function works when
#' called that way. If it also works with its arguments matched by name, a warning says so.
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @param layout A list from `new_layout()`.
#' @noRd
prefer_names <- function(integrand, x, layout) {
  named <- named_reading(integrand, layout)
  by_name <- if (!is.null(named)) trial_reading(named, x)
  if (is.null(by_name)) return(integrand)
  if (!nzchar(integrand$takes[1])) return(named)
  given <- trial_reading(integrand, x)
  if (agree(given, by_name)) return(integrand)
  whole <- is.null(integrand$columns)
  defaults <- setdiff(named$takes, integrand$takes)
  if (is.null(given) || whole && length(defaults) > 0 && ncol(given) != ncol(by_name)) return(named)
  # In `x %*% weights`, one margin alone would make several outputs of one.
  if (!whole || ncol(given) >= ncol(by_name)) warn_of_margins(integrand, defaults)
  integrand
}

#' Warn of arguments that are named after margins but do not get them
#' @inheritParams prefer_names
#' @param defaults Character vector, the arguments of that kind which have a default.
#' @noRd
warn_of_margins <- function(integrand, defaults) {
  whole <- c(
    paste(
      "The one argument {.arg {integrand$takes}} of {.arg {integrand$label}} gets all the margins,",
      "not the one of its name."
    ),
    i = paste(
      "If that is meant, rename it.",
      "For the margin alone, write {.code function(x)} and use {.code x${integrand$takes}}."
    )
  )
  caution_usage(
    if (is.null(integrand$columns)) whole,
    if (length(defaults) > 0) "In {.arg {integrand$label}}, {.arg {defaults}} keeps the default and is not the margin.",
    i = if (length(defaults) > 0) "For the margin, remove the default. For a constant, give it in {.arg ...}."
  )
}

#' A copy of an integrand in which each argument named after a margin gets that margin; `NULL` if nothing would change
#' @inheritParams prefer_names
#' @noRd
named_reading <- function(integrand, layout) {
  formals <- setdiff(names(formals(integrand$fun)), names(integrand$args))
  columns <- named_columns(formals, layout)
  takes <- formals[lengths(columns) > 0]
  free <- integrand$takes[nzchar(integrand$takes)]
  unchanged <- length(takes) == length(free) && (length(free) != 1 || layout$d == 1)
  # Nobody names a margin after the argument of identity().
  if (length(formals) == 0 || length(free) == 1 && is_r_namespace(environment(integrand$fun))) return(NULL)
  if (unchanged || !all(free %in% takes) || !all(nzchar(names_or(integrand$args)))) return(NULL)
  replace(integrand, c("takes", "columns"), list(takes, simplify_columns(columns[lengths(columns) > 0])))
}

#' The values at single points, in the first calling mode that works; `NULL` if none does
#' @inheritParams prefer_names
#' @noRd
trial_reading <- function(integrand, x) {
  for (mode in c("point", "row", "matrix")) {
    values <- try_values(with_mode(integrand, mode), x)
    if (!all(is.na(values))) return(values)
  }
}

# Functions that describe a sample.
sample_statistics <- c("mean", "median", "quantile", "sd", "var", "cor", "cov", "IQR", "mad")

#' Warn of a statistic that gets one number, since the function sees one point and was meant to see them all
#'
#' Tells whether it has warned.
#' @param integrand A list from `new_integrand()`, for one point at a time.
#' @param x A block of points.
#' @noRd
warn_of_statistics <- function(integrand, x) {
  seen <- list()
  spied <- with_spies(integrand$fun, function(name, value) {
    if (length(value) == 1) seen[[name]] <<- c(seen[[name]], value)
  })
  if (identical(spied, integrand$fun)) return(FALSE)
  watched <- integrand
  watched$fun <- spied
  alone <- try_values(watched, x)
  used <- names(Filter(function(values) length(values) >= NROW(x) && length(unique(values)) > 1, seen))
  whole <- attempt(
    with_stream(unlist(cpp_call(integrand$fun, integrand$args, integrand$takes, integrand_inputs(integrand, x))), 0)
  )
  if (length(used) == 0 || !is.numeric(whole) || is.null(alone) || agree(matrix(mean(whole)), matrix(mean(alone)))) {
    return(FALSE)
  }
  caution_usage(
    "{.arg f} is called for one point, so {.fn {used}} in it get{?s/} a single number, and not the sample.",
    i = "The result is the mean of its values at single points. If that is meant, set {.code vectorised = FALSE}.",
    i = "For a function of means, return them as outputs and use {.fn delta_method}.",
    i = "For another statistic of the output, apply it to the values on a sample from {.fn draw}."
  )
  TRUE
}

#' A copy of a function whose calls of `sample_statistics`, also in its helpers, report their first argument
#' @param fun A function.
#' @param report A function of the statistic's name and its first argument.
#' @param depth A number, how many more levels of helpers to follow.
#' @noRd
with_spies <- function(fun, report, depth = 3) {
  name <- Find(function(name) identical(fun, get(name, asNamespace("stats"))), sample_statistics)
  if (!is.null(name)) {
    return(function(x, ...) {
      report(name, x)
      fun(x, ...)
    })
  }
  if (depth == 0 || !is_readable(fun, fun)) return(fun)
  words <- all.names(body(fun), unique = TRUE)
  known <- Filter(is.function, sapply(setdiff(words, names(formals(fun))), peek, environment(fun), simplify = FALSE))
  spies <- lapply(known, with_spies, report, depth - 1)
  spies <- spies[!vapply(names(spies), function(word) identical(spies[[word]], known[[word]]), NA)]
  if (length(spies) == 0) return(fun)
  spies[["::"]] <- function(package, name) {
    with_spies(getExportedValue(deparse(substitute(package)), deparse(substitute(name))), report, 0)
  }
  environment(fun) <- list2env(spies, parent = environment(fun))
  fun
}
