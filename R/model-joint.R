# A joint law as the inputs of a simulation. Independent margins are drawn as a list of them would
# be; dependent ones are drawn together, and their columns are shared out among the arguments.

#' Does a list of inputs hold a copula, or a function of earlier inputs?
#' @param inputs A named list.
#' @noRd
may_depend <- function(inputs) {
  any(vapply(seq_along(inputs), function(j) {
    x <- inputs[[j]]
    inherits(x, "quasimc_copula") || is.function(x) && any(free_arguments(x) %in% names(inputs)[seq_len(j - 1)])
  }, NA))
}

#' Split a joint law into parts that can be drawn independently
#'
#' Gives `laws`, a named list, and for each its `shares`: `NULL` if it is one argument of the model,
#' and otherwise a named list of each argument's columns.
#' @param law A law whose variables have names.
#' @param takes Character vector, the model's arguments.
#' @noRd
split_inputs <- function(law, takes) {
  if (law$kind != "joint") return(drawn_together(law, as.list(stats::setNames(seq_along(law$names), law$names))))
  shares <- Map(function(name, columns) {
    own <- law$names[columns]
    whole <- length(columns) == 1 || name %in% takes || !any(own %in% takes)
    if (whole) stats::setNames(list(columns), name) else as.list(stats::setNames(columns, own))
  }, names(law$margins), margin_columns(law, "variables"), USE.NAMES = FALSE)
  if (!is.null(law$copula) || has_conditional(law)) return(drawn_together(law, unlist(shares, FALSE)))
  list(
    laws = law$margins,
    shares = lapply(shares, function(share) if (length(share) > 1) lapply(share, `-`, share[[1]] - 1))
  )
}

#' The result of `split_inputs()` for a law whose variables must all be drawn together
#' @inheritParams split_inputs
#' @param share A named list of each argument's columns.
#' @noRd
drawn_together <- function(law, share) {
  list(laws = stats::setNames(list(law), toString(names(share))), shares = list(if (length(share) > 1) share))
}

#' The names of the arguments that get a value
#' @param inputs A list from `split_inputs()`.
#' @noRd
input_names <- function(inputs) {
  unlist(lapply(seq_along(inputs$laws), function(j) names(inputs$shares[[j]]) %||% names(inputs$laws)[j]))
}

#' Divide the columns of the samples among the model's arguments
#' @param samples A named list with a sample of each law.
#' @param shares A list from `split_inputs()`, or `NULL`.
#' @noRd
share_out <- function(samples, shares) {
  if (all(lengths(shares) == 0)) return(samples)
  do.call(c, lapply(seq_along(samples), function(j) {
    if (is.null(shares[[j]])) return(samples[j])
    lapply(shares[[j]], function(columns) samples[[j]][, columns, drop = length(columns) == 1])
  }))
}
