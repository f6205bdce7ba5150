# Discrete margins with few values are summed: each point of a space stands for all their combinations.

# The most combinations to sum: `mixed` if other margins are not summed, and `alone` if all are.
most_atoms <- c(mixed = 2^11, alone = 2^20)

#' Choose the margins to sum; gives a list from `atoms_of()` for each of those, and `NULL` for the others
#' @param margins A list of laws and conditional margins.
#' @param depth A number, the logarithm of the probability at which an infinite tail is cut.
#' @noRd
summed_atoms <- function(margins, depth) {
  atoms <- lapply(margins, function(margin) {
    if (isTRUE(margin$discrete) && !is_conditional(margin) && margin$inputs == 1) attempt(atoms_of(margin, depth))
  })
  counts <- vapply(atoms, function(own) length(own$prob), 0)
  if (all(counts > 0) && prod(counts) <= most_atoms[["alone"]]) return(atoms)
  # If there are too many combinations, none is summed: summing a few margins would only make each point costlier.
  if (prod(counts[counts > 0]) > most_atoms[["mixed"]]) atoms[] <- list(NULL)
  atoms
}

#' The atoms of a discrete margin, or `NULL` if they cannot be listed
#'
#' Gives a list of the `values`, their `prob`, and the `edges`: the indices of the atoms next to a truncated tail.
#' @param margin A discrete law of one variable.
#' @inheritParams summed_atoms
#' @noRd
atoms_of <- function(margin, depth) {
  if (margin$kind == "discrete") {
    edges <- if (isTRUE(margin$endless)) length(margin$prob)
    return(if (is.null(margin$rest)) list(values = margin$values, prob = margin$prob, edges = edges))
  }
  if (margin$kind == "rows") return(list(values = margin$rows, prob = rep(1 / nrow(margin$rows), nrow(margin$rows))))
  if (margin$labelled || margin$variables > 1) return(NULL)
  if (margin_way(margin) != "tails") depth <- max(depth, -32)
  ends <- c(law_tail_quantile(margin, depth, FALSE), law_tail_quantile(margin, depth, TRUE))
  if (!isTRUE(diff(ends) < most_atoms[["alone"]])) return(NULL)
  logs <- law_log_density(margin, seq(ends[1] - 1, ends[2] + 1))
  inside <- exp(logs[-c(1, length(logs))])
  if (!isTRUE(abs(sum(inside) - 1) < 1e-12)) return(NULL)
  edges <- c(1, sum(inside > 0))[logs[c(1, length(logs))] > -Inf]
  list(values = as.double(seq(ends[1], ends[2])[inside > 0]), prob = inside[inside > 0], edges = edges)
}

#' The probability of each combination of a space's atoms
#' @param space A list from `new_space()`.
#' @noRd
atom_probabilities <- function(space) {
  prob <- 1
  for (atoms in lapply(space$parts, `[[`, "atoms")) if (!is.null(atoms)) prob <- c(outer(prob, atoms$prob))
  prob
}

#' For each combination of a space's atoms: does it have an atom next to a truncated tail?
#' @inheritParams atom_probabilities
#' @noRd
edge_atoms <- function(space) {
  is_edge <- FALSE
  for (atoms in lapply(space$parts, `[[`, "atoms")) {
    if (!is.null(atoms)) is_edge <- c(outer(is_edge, seq_along(atoms$prob) %in% atoms$edges, `|`))
  }
  is_edge
}
