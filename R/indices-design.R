# The design of a sensitivity analysis: which inputs change together, and which indices it estimates.

# Each index takes about a kilobyte in the accumulators, so this many stay within 150 MB.
most_indices <- 2^17

#' The design of Sobol' indices: the fields of `input_groups()`, `pairs`, the `runs` of a base point, the `risks` from
#' `new_risks()`, and the fields of `control_bases()`
#' @param groups A list from `input_groups()`.
#' @param laws A list from `input_laws()`.
#' @param pairs The user's argument.
#' @param risks A list from `new_risks()`, or `NULL`.
#' @noRd
new_index_design <- function(groups, laws, pairs = FALSE, risks = NULL) {
  count <- groups$count
  pairs <- check_flag(pairs, "pairs") && count > 1
  check_estimates(1, 2 * count + pairs * choose(count, 2), "indices", most_indices)
  c(groups, list(pairs = pairs, runs = 2 + count * (1 + pairs), risks = risks), control_bases(laws))
}

#' The groups of inputs: a list of their `names`, `count` and `members`, and each coordinate's `group`
#' @param law A `quasimc_law`.
#' @param groups The user's argument.
#' @param refusal String, why dependent inputs cannot be in different groups.
#' @noRd
input_groups <- function(law, groups, refusal) {
  variables <- column_names(law)
  members <- read_groups(groups, variables, law_layout(law)$vectors)
  count <- length(members)
  of_variable <- rep(seq_len(count), lengths(members))[order(unlist(members))]
  group <- apply(inputs_used(law), 2, function(used) {
    own <- of_variable[used]
    if (any(own != own[1])) fail_dependent(variables[used][!duplicated(own)], refusal)
    c(own, 1L)[1]
  })
  list(names = names(members), count = count, members = unname(members), group = group)
}

# The reasons for `input_groups()`.
needs_independence <- c(
  sobol = "Sobol' indices by this method need independent inputs, since it changes one input and keeps the others.",
  morris = "Screening needs independent inputs, since it changes one input and keeps the others.",
  shapley = "Shapley effects are available where the dependence is that of a Gaussian law or a Gaussian copula."
)

#' Refuse dependent inputs, and name the analyses that allow them
#' @param names Character vector, the names of some dependent inputs.
#' @inheritParams input_groups
#' @noRd
fail_dependent <- function(names, refusal) {
  fail(
    "The inputs {.val {names}} are dependent.",
    x = refusal,
    i = "Keep dependent inputs together, as in {.code groups = list(both = {deparse1(utils::head(names, 4))})}.",
    i = if (refusal %in% needs_independence[c("sobol", "morris")]) {
      "For a Gaussian law or copula, {.code mc_shapley(f, law)} gives each input its share of the variance."
    },
    i = "For any law, {.code mc_sensitivity(mc_propagate(f, law))} gives first-order indices and rank correlations.",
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
#' @param design A list from `new_index_design()` or `new_shapley_design()`.
#' @noRd
index_labels <- function(design) {
  if (is_shapley(design)) return(data.frame(input = design$names, index = "shapley"))
  pairs <- if (design$pairs) utils::combn(design$names, 2, paste, collapse = ":")
  data.frame(
    input = c(design$names, design$names, pairs),
    index = rep(c("first", "total", "pair"), c(design$count, design$count, length(pairs)))
  )
}

#' Is a design one of Shapley effects?
#' @inheritParams index_labels
#' @noRd
is_shapley <- function(design) !is.null(design[["cor"]])

#' Expand a value for each group to one for each index
#' @inheritParams index_labels
#' @param x A vector.
#' @param of_pair A function that makes the value of a pair from its two.
#' @noRd
for_each_index <- function(design, x, of_pair) {
  if (is_shapley(design)) x else c(x, x, if (design$pairs) utils::combn(x, 2, of_pair))
}

#' The scale in which a model is likely to be smooth in one input: "uniform", "normal", or the atoms of a discrete law
#'
#' The atoms are a list of `values` and `prob`. Unlike the law, this can be written into a design as a little text.
#' @param margin An element of `input_laws()`.
#' @noRd
plain_scale <- function(margin) {
  # A count with more values than this is close to a smooth function of a normal variable.
  most_values <- 32
  if (is.null(margin)) return("normal")
  atoms <- if (isTRUE(margin$discrete)) attempt(atoms_of(margin, -36))
  if (sum(atoms$prob > 1e-6) %in% seq_len(most_values)) return(atoms[c("values", "prob")])
  if (margin_way(margin) == "uniform") "uniform" else "normal"
}
