# Margins of a joint law that are functions of earlier margins.

# While `rows` is set, law() takes parameters that are vectors of that length.
conditioning <- new.env()

#' Read one margin
#' @param x The value given.
#' @param name String, its name.
#' @param earlier The joint law of the margins before it.
#' @noRd
as_margin <- function(x, name, earlier) {
  if (!is.function(x)) return(as_law(x, name))
  takes <- free_arguments(x)
  if (length(takes) > 0 && all(takes %in% earlier$names)) {
    u <- probe_points(earlier$inputs + 1)
    columns <- stats::setNames(as_columns(law_map(earlier, u[, -1, drop = FALSE])), earlier$names)[takes]
    first <- guard(do.call(x, lapply(columns, `[`, 1)), paste0("The margin `", name, "`"))
    if (inherits(first, "quasimc_law")) return(conditional_margin(x, name, first, columns, u[, 1]))
    if (length(takes) == 1) {
      caution_usage(
        "The margin {.arg {name}} returns no law, so it is read as a quantile function, independent of {.arg {takes}}.",
        i = "For a value that follows from {.arg {takes}}, compute it in the model, or return its {.fn law_discrete}.",
        i = "If it is a quantile function, give its argument a name that no margin has."
      )
    }
  }
  if (length(takes) > 1 || inherits(attempt(x(0.5)), "quasimc_law")) {
    fail(
      "The margin {.arg {name}} must be a function of earlier margins that returns a law.",
      x = "Its arguments are {.arg {takes}}.",
      i = if (length(earlier$names) > 0) "The earlier margins are {.arg {earlier$names}}."
    )
  }
  as_law(x, name)
}

#' Build a conditional margin, and find out whether it can be called with vectors
#' @param fun A function that returns a law.
#' @param name String, the margin's name.
#' @param first The law that it gave at one trial point.
#' @param columns A named list of trial values of its arguments.
#' @param u Numeric vector of as many probabilities.
#' @noRd
conditional_margin <- function(fun, name, first, columns, u) {
  margin <- c(
    list(kind = "conditional", fun = fun, name = name, takes = names(columns), vectorised = FALSE),
    unclass(first)[c("inputs", "variables", "discrete", "labelled")]
  )
  margin$names <- if (is.null(first$anonymous)) first$names
  if (first$kind != "family") return(margin)
  singly <- conditional_map(margin, columns, as.matrix(u))
  together <- strictly(law_map(condition_on(margin, columns, length(u)), as.matrix(u)))
  margin$vectorised <- agree(singly, together)
  if (margin$vectorised && may_pool_points(margin)) margin$doubted <- TRUE
  margin
}

#' Call `fun(law, values)` for each law that the margin takes, and put the results in row order
#' @param margin A list from `conditional_margin()`.
#' @param columns A named list, the values of the earlier margins.
#' @param values A block with a row for each point. For each law, `fun` gets the rows that have that law.
#' @param fun A function that gives a vector, or a matrix with a row for each of those.
#' @noRd
by_condition <- function(margin, columns, values, fun) {
  columns <- columns[margin$takes]
  n <- length(columns[[1]])
  if (n == 0) return(numeric())
  if (margin$vectorised && !is_called_singly(margin$name)) {
    return(evaluate_one(conditional_integrand(margin, fun), new_frame(c(columns, list(values))), NA))
  }
  codes <- Reduce(function(a, b) match(a + n * b, a + n * b), lapply(columns, function(x) match(x, x) + 0))
  groups <- unname(split(seq_len(n), as.integer(codes)))
  parts <- lapply(groups, function(rows) {
    fun(condition_on(margin, lapply(columns, `[`, rows[1])), take_rows(values, rows))
  })
  take_rows(bind_blocks(parts), order(unlist(groups)))
}

#' Wrap a vectorised margin as an integrand. It takes a data frame of the earlier margins and this margin's values
#' @inheritParams by_condition
#' @noRd
conditional_integrand <- function(margin, fun) {
  apply_law <- function(x) {
    x <- unclass(x)
    n <- length(x[[1]])
    fun(condition_on(margin, x[-length(x)], if (n > 1) n), x[[length(x)]])
  }
  list(fun = apply_law, takes = "", mode = "matrix", label = margin$name, doubted = margin$doubted, guarded = TRUE)
}

#' The law that a margin takes at given values of the earlier ones
#' @inheritParams by_condition
#' @param rows A number, the length of the values if they are vectors, or `NULL`.
#' @noRd
condition_on <- function(margin, columns, rows = NULL) {
  before <- conditioning$rows
  on.exit(conditioning$rows <- before)
  conditioning$rows <- rows
  law <- guard(cpp_call(margin$fun, NULL, names(columns), columns), paste0("The margin `", margin$name, "`"))
  shape <- c("inputs", "variables", "labelled")
  fits <- inherits(law, "quasimc_law") && identical(unlist(law[shape]), unlist(margin[shape]))
  if (!fits) fail("The margin {.arg {margin$name}} must always return a law of the same variables.")
  if (is.null(rows)) return(law)
  if (law$kind != "family") fail("The margin {.arg {margin$name}} must always return a family.")
  law$discrete <- margin$discrete
  law$by_row <- TRUE
  law
}

#' Map points to a conditional margin
#' @inheritParams by_condition
#' @param u Numeric matrix with a column for each of its inputs.
#' @noRd
conditional_map <- function(margin, columns, u) {
  x <- by_condition(margin, columns, u, map_quietly)
  if (margin$vectorised) x <- as.matrix(x)
  bad <- if (is.matrix(x) && anyNA(x)) which(is.na(x[, 1]))[1] else NA
  # Building the law of that row alone names the parameter at fault.
  if (!is.na(bad)) condition_on(margin, lapply(columns[margin$takes], `[`, bad))
  x
}

map_quietly <- function(law, u) suppressWarnings(law_map(law, u))
