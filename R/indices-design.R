# The design of a sensitivity analysis: which inputs are swapped together, and the runs of a base point.

#' The design: a list of the groups' `names` and `count`, each coordinate's `group`, `pairs`, the `runs` of a base
#' point, the `risks` from `new_risks()`, and the fields of `control_bases()`
#' @param law A `quasimc_law`.
#' @param groups,pairs The user's arguments.
#' @noRd
new_index_design <- function(law, groups, pairs) {
  variables <- column_names(law)
  members <- read_groups(groups, variables, law_layout(law)$vectors)
  count <- length(members)
  pairs <- check_flag(pairs, "pairs") && count > 1
  check_estimates(1, 2 * count + pairs * choose(count, 2), "indices")
  of_variable <- rep(seq_len(count), lengths(members))[order(unlist(members))]
  group <- apply(inputs_used(law), 2, function(used) {
    own <- of_variable[used]
    if (any(own != own[1])) fail_dependent(variables[used][!duplicated(own)])
    c(own, 1L)[1]
  })
  c(
    list(names = names(members), count = count, group = group, pairs = pairs, runs = 2 + count * (1 + pairs)),
    list(risks = new_risks(law)), control_bases(law)
  )
}

#' Refuse dependent inputs
#' @param names Character vector, the names of some dependent inputs.
#' @noRd
fail_dependent <- function(names) {
  fail(
    "The inputs {.val {names}} are dependent.",
    x = "Sobol' indices split the variance among independent inputs. They are not defined for dependent ones.",
    i = "Keep dependent inputs together, as in {.code groups = list(both = {deparse1(utils::head(names, 4))})}.",
    class = "quasimc_dependent"
  )
}

#' The variables of each group, in a named list. One that is in no group is a group of its own
#' @param groups The value given.
#' @param variables Character vector of names.
#' @param vectors A named list, the variables of each margin that has several.
#' @noRd
read_groups <- function(groups, variables, vectors) {
  if (!is.null(groups) && !is.list(groups)) groups <- groups_by_label(groups, variables)
  members <- lapply(groups, function(group) {
    if (is.numeric(group)) return(check_wholes(group, "groups", 1, length(variables)))
    if (!is.character(group) || length(group) == 0) {
      fail_argument("groups", "a list of names or positions of inputs", group)
    }
    unlist(lapply(group, function(name) {
      name <- check_choice(name, "groups", c(variables, names(vectors)))
      if (name %in% variables) match(name, variables) else vectors[[name]]
    }))
  })
  label <- function(group) paste(if (is.numeric(group)) variables[group] else group, collapse = "+")
  names(members) <- names_or(members, vapply(groups, label, ""))
  grouped <- unlist(members)
  if (anyDuplicated(grouped)) {
    fail("{.arg groups} has the input {.val {variables[grouped[duplicated(grouped)][1]]}} twice.")
  }
  members <- c(members, stats::setNames(as.list(seq_along(variables)), variables)[!seq_along(variables) %in% grouped])
  if (anyDuplicated(names(members))) {
    fail("Two groups are named {.val {names(members)[duplicated(names(members))][1]}}.")
  }
  members
}

#' Convert groups given as one label for each variable to a list of positions
#' @inheritParams read_groups
#' @noRd
groups_by_label <- function(groups, variables) {
  labels <- if (is.atomic(groups)) as.character(groups)
  # The names or the positions of all the variables are more likely to be meant as one group.
  names_all <- setequal(labels, variables) || setequal(labels, seq_along(variables))
  if (length(labels) != length(variables) || any(is_blank(labels)) || names_all) {
    fail_argument(
      "groups", sprintf("a list, or a group's label for each of the %d inputs", length(variables)), groups,
      i = "To keep some inputs together, write it as in {.code list(both = c(\"a\", \"b\"))}."
    )
  }
  labels <- labels[order_by_name(names(groups), variables, length(labels), "groups", "those of the inputs")]
  split(seq_along(variables), factor(labels, unique(labels)))
}

#' A data frame of the `input` and the `index` of each estimate of one output
#' @param design A list from `new_index_design()`.
#' @noRd
index_labels <- function(design) {
  pairs <- if (design$pairs) utils::combn(design$names, 2, paste, collapse = ":")
  data.frame(
    input = c(design$names, design$names, pairs),
    index = rep(c("first", "total", "pair"), c(design$count, design$count, length(pairs)))
  )
}

#' The evaluator of base points: a function from a matrix of them to the columns of src/analysis/indices.h
#' @param integral A list from `new_integral()`.
#' @inheritParams index_labels
#' @param control A list from `fit_control()`.
#' @param interior Logical, as for `map_points()`.
#' @noRd
index_evaluator <- function(integral, design, control, interior) {
  domain <- integral$domain
  kernels <- domain_kernels(domain)
  d <- domain$inputs
  # For each run and coordinate, the column of a base point that it takes: odd ones are A, and even ones B.
  swapped <- rbind(FALSE, TRUE, outer(seq_len(design$count), design$group, `==`))
  if (design$pairs) swapped <- rbind(swapped, !swapped[-(1:2), , drop = FALSE])
  taken <- 2 * col(swapped) - 1 + swapped
  # The control sees each coordinate twice, once in each of its scales.
  doubled <- design
  doubled$group <- rep(design$group, 2)
  function(u) {
    points <- proposed_points(u, design$risks, control$proposal)
    u <- points$u
    begun <- if (is.null(kernels)) u else apply_kernels(unname(rep(kernels, each = 2)), u)
    runs <- begun[, taken]
    dim(runs) <- c(nrow(u) * design$runs, d)
    values <- evaluate(integral$integrand, map_points(domain, runs, kernels, TRUE, interior)$x)
    if (ncol(values) != length(control$centre)) fail_outputs_changed()
    sides <- lapply(1:2, function(side) control_scale(design, u[, taken[side, ], drop = FALSE]))
    cpp_index_terms(doubled, control$polynomials, do.call(cbind, sides), standardised(values, control), points$weights)
  }
}
