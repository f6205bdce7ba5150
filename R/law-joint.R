#' Make a law of several variables
#'
#' @description
#' `law_joint()` puts several laws together. Each is called a margin. The variables are independent, unless you give a
#' [copula()], or a margin is a function of earlier ones.
#'
#' ```r
#' draw(law_joint(price = law("lnorm"), demand = law("pois", 20)), 3)
#' draw(law_joint(a = law("exp"), b = function(a) law("norm", mean = a)), 3)
#' ```
#'
#' @details
#' The margins use the coordinates of each point in order. Sobol' points are best in their first coordinates, so put the
#' most important variables first.
#'
#' A margin that is a function gives the conditional law of its variable, given the earlier ones. If it returns a family
#' from [law()], it is called once for many points, with vectors as its arguments, as long as that gives the same values
#' as single points do. Any other function is called for each distinct value of its arguments, which is slow if they are
#' continuous.
#'
#' @param ... The margins, with names: [law]s, quantile functions, single numbers for constant inputs, or functions
#'   that return a law and whose arguments are the names of earlier margins. Unnamed margins are `x1`, `x2`, ...
#'   A named list of margins stands for its elements here, and for their joint law wherever a law is
#'   wanted.
#' @param copula A [copula()] that makes the margins dependent, or `NULL`. Each margin must then have one variable.
#' @inherit law return
#' @family laws
#' @examples
#' chain <- law_joint(a = law("exp"), b = function(a) law("norm", mean = a))
#' draw(chain, 3, seed = 1)
#' mc_expect(function(a, b) a * b, chain, seed = 1)
#'
#' losses <- law_joint(fire = law("lnorm"), flood = law("exp"), copula = copula("gumbel", theta = 2))
#' cor(draw(losses, 500, "sobol", seed = 1), method = "kendall")
#' @export
law_joint <- function(..., copula = NULL) {
  margins <- splice_margins(list(...))
  if (length(margins) == 0) fail("Give at least one margin.")
  names(margins) <- names_or(margins, paste0("x", seq_along(margins)))
  use_runtime()
  margins <- Map(constant_as_law, margins, names(margins))
  law <- joint_law(list())
  if (any(vapply(margins, is.function, NA))) {
    for (j in seq_along(margins)) {
      x <- margins[[j]]
      mistake <- is.function(x) && isNamespace(environment(x)) && !is.null(sibling_name(x))
      margins[[j]] <- if (mistake) as_law(x, names(margins)[j]) else as_margin(x, names(margins)[j], law)
      law <- joint_law(margins[seq_len(j)])
    }
  } else {
    law <- joint_law(Map(as_law, margins, names(margins)))
  }
  check_distinct(law)
  if (is.null(copula)) law else attach_copula(law, copula)
}

#' Is a value a plain list whose elements all have names? `is_margin_list()` also asks that they be margins
#' @param x Any R value.
#' @noRd
is_named_list <- function(x) is.list(x) && !is.object(x) && length(x) > 0 && all(nzchar(names_or(x)))

is_margin_list <- function(x) {
  if (!is_named_list(x)) return(FALSE)
  random <- vapply(x, is.function, NA) | vapply(x, is.list, NA)
  any(random) && all(random | vapply(x, is_constant, NA))
}

#' Put the elements of each unnamed list of margins in its place
#' @param margins A list, the values of `...`.
#' @noRd
splice_margins <- function(margins) {
  lists <- !nzchar(names_or(margins)) & vapply(margins, is_margin_list, NA)
  if (!any(lists)) return(margins)
  do.call(c, lapply(seq_along(margins), function(j) if (lists[j]) margins[[j]] else margins[j]))
}

#' Refuse two variables of one name; gives the law
#' @param law A joint law.
#' @noRd
check_distinct <- function(law) {
  if (anyDuplicated(law$names)) fail("Two variables are named {.val {law$names[duplicated(law$names)][1]}}.")
  law
}

#' The joint law of independent laws. If they have no names it is `anonymous`, and as a margin it passes on no names
#' @param laws A list of laws.
#' @noRd
independent_law <- function(laws) {
  anonymous <- is.null(names(laws))
  names(laws) <- names_or(laws, paste0("x", seq_along(laws)))
  law <- check_distinct(joint_law(laws))
  if (anonymous) law$anonymous <- TRUE
  law
}

#' Replace each margin that is itself a joint law of independent variables by its own margins
#' @param law A joint law.
#' @noRd
flatten_margins <- function(law) {
  nested <- vapply(law$margins, function(margin) {
    margin$kind == "joint" && is.null(margin$copula) && length(margin$margins) == margin$variables
  }, NA)
  if (!any(nested)) return(law)
  parts <- Map(function(margin, open) if (open) margin$margins else list(margin), law$margins, nested)
  margins <- unlist(parts, FALSE)
  if (length(margins) != law$variables) return(law)
  names(margins) <- law$names
  joint_law(margins)
}

#' Build a joint law from margins that have been read
#' @param margins A named list of laws and conditional margins.
#' @noRd
joint_law <- function(margins) {
  field <- function(name) unlist(lapply(margins, `[[`, name), use.names = FALSE)
  names <- unlist(use.names = FALSE, Map(function(margin, name) {
    own <- if (is.null(margin$anonymous)) margin$names
    if (margin$variables == 1) name else own %||% paste0(name, seq_len(margin$variables))
  }, margins, names(margins)))
  discrete <- unique(field("discrete"))
  new_law(
    "joint",
    margins = margins, inputs = sum(field("inputs")), variables = sum(field("variables")),
    names = names, labelled = any(field("labelled")),
    discrete = if (length(discrete) == 1) discrete else NA
  )
}

#' Is a margin a function of earlier ones? Is any margin of a law?
#' @param margin A law or a conditional margin.
#' @param law A joint law.
#' @noRd
is_conditional <- function(margin) margin$kind == "conditional"

has_conditional <- function(law) any(vapply(law$margins, is_conditional, NA))

#' Which columns belong to each margin
#' @param law A joint law.
#' @param field String: "inputs" or "variables".
#' @noRd
margin_columns <- function(law, field) {
  counts <- vapply(law$margins, `[[`, 0, field)
  unname(split(seq_len(sum(counts)), rep(seq_along(counts), counts)))
}

#' The layout of a law's variables, which tells how to pass them to a user's function
#' @param law A `quasimc_law`.
#' @noRd
law_layout <- function(law) {
  several <- law$kind == "joint" && length(law$margins) < law$variables
  vectors <- if (several) margin_columns(law, "variables")
  if (several) names(vectors) <- names(law$margins)
  new_layout(law$variables, law$names, vectors[lengths(vectors) > 1])
}

#' Map points to a joint law
#' @param law A joint law.
#' @param u Numeric matrix of points.
#' @param given A list with the values of any margins that are known already, and `NULL` for the others.
#' @noRd
joint_map <- function(law, u, given = vector("list", length(law$margins))) {
  if (!is.null(law$copula)) u[, tied_margins(law)] <- copula_map(law$copula, u[, tied_inputs(law), drop = FALSE])
  columns <- list()
  inputs <- margin_columns(law, "inputs")
  for (j in seq_along(law$margins)) {
    margin <- law$margins[[j]]
    own <- u[, inputs[[j]], drop = FALSE]
    x <- given[[j]] %||% if (is_conditional(margin)) conditional_map(margin, columns, own) else law_map(margin, own)
    if (!is.null(law$copula)) x <- within_reach(x, margin, own)
    columns[law$names[length(columns) + seq_len(margin$variables)]] <- as_columns(x)
  }
  if (!law$labelled) return(do.call(cbind, columns))
  if (law$variables == 1) columns[[1]] else new_frame(columns)
}

#' Apply a function of a law and its values to each margin; gives a list
#' @param law A joint law.
#' @param x A matrix or data frame of values.
#' @param fun A function such as `law_cdf`.
#' @noRd
over_margins <- function(law, x, fun) {
  columns <- as_columns(x)
  names(columns) <- law$names
  Map(function(margin, own) {
    values <- if (length(own) == 1) columns[[own]] else x[, own, drop = FALSE]
    if (!is_conditional(margin)) return(fun(margin, values))
    by_condition(margin, columns, values, fun)
  }, law$margins, margin_columns(law, "variables"))
}

joint_kind <- function() {
  simple <- function(margin) !is_conditional(margin) && margin$variables == 1
  list(
    label = joint_label,
    kernels = function(law) {
      fused <- vapply(law$margins, function(margin) simple(margin) && is_fusable(margin), NA)
      if (is.null(law$copula) && all(fused)) {
        kernels <- unlist(lapply(law$margins, law_do, "kernels"), FALSE)
        names(kernels) <- law$names
        kernels
      }
    },
    finish = function(law, u, mapped) if (!mapped) joint_map(law, u),
    prepare = function(law) {
      fixed <- !vapply(law$margins, is_conditional, NA)
      law$margins[fixed] <- prepare_each(law$margins[fixed])
      law
    },
    quantile = function(law, p) {
      if (has_conditional(law)) return(NULL)
      columns <- unlist(lapply(law$margins, function(margin) as_columns(law_quantile(margin, p))), FALSE)
      if (law$variables == 1) return(columns[[1]])
      names(columns) <- law$names
      if (law$labelled) new_frame(columns) else do.call(cbind, columns)
    },
    cdf = function(law, x) {
      if (has_conditional(law)) return(NULL)
      p <- over_margins(law, x, law_cdf)
      if (is.null(law$copula)) Reduce(`*`, p) else copula_cdf(law$copula, do.call(cbind, p))
    },
    log_density = joint_log_density,
    moments = function(law) if (has_conditional(law)) sampled_moments(law) else joined_moments(law$margins)
  )
}

#' `lapply()`, with one call for all the elements that are the same
#' @param x A list.
#' @param fun A function.
#' @param ... Its further arguments.
#' @noRd
once_each <- function(x, fun, ...) {
  distinct <- unique(x)
  same <- function(own) Position(function(other) identical(other, own), distinct)
  lapply(distinct, fun, ...)[vapply(x, same, 0L)]
}

#' Prepare several laws, with one table for identical ones; `joined_moments()` concatenates their moments
#' @param laws A list of laws.
#' @noRd
prepare_each <- function(laws) once_each(laws, law_prepare)

joined_moments <- function(laws) {
  parts <- lapply(laws, law_moments)
  lapply(c(mean = "mean", variance = "variance"), function(name) unlist(lapply(parts, `[[`, name)))
}

#' Is a law's whole map one compiled quantile function for each variable?
#' @param law A `quasimc_law`.
#' @noRd
is_fusable <- function(law) {
  !law$labelled && law$kind != "gaussian" && !is.null(law_do(law, "kernels"))
}

#' The label and the log density of a joint law
#' @param law A joint law.
#' @param x A matrix or data frame of values.
#' @noRd
joint_label <- function(law) {
  parts <- vapply(utils::head(law$margins, 20), function(margin) {
    if (is_conditional(margin)) paste0("function(", toString(margin$takes), ")") else format(margin)
  }, "")
  shown <- toString(paste(names(parts), "=", parts), 200)
  paste0("joint(", shown, if (!is.null(law$copula)) paste(";", format(law$copula)), ")")
}

joint_log_density <- function(law, x) {
  total <- Reduce(`+`, over_margins(law, x, law_log_density))
  if (is.null(law$copula)) return(total)
  if (!isFALSE(law$discrete)) return(NULL)
  p <- hold_inside(do.call(cbind, over_margins(law, x, law_cdf)))
  tie <- copula_log_density(law$copula, p[, tied_margins(law), drop = FALSE])
  if (!is.null(tie)) ifelse(total > -Inf, total + tie, -Inf)
}
