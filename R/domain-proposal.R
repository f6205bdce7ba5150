# Importance sampling: points from a proposal, with weights in logarithms.

#' A domain that samples a proposal and weights its points towards a target domain
#' @param target A list from `new_domain()`.
#' @param proposal The user's argument.
#' @noRd
with_proposal <- function(target, proposal) {
  if (is.null(proposal)) return(target)
  proposal <- law_prepare(as_law(proposal, "proposal"))
  law <- target[["law"]]
  d <- target$layout$d
  if (proposal$variables != d) fail("{.arg proposal} must have {d} variable{?s}, not {proposal$variables}.")
  if (!identical(variable_types(proposal), if (is.null(law)) logical(d) else variable_types(law))) {
    if (!setequal(proposal$names, law$names) || !identical(sort(variable_types(proposal)), sort(variable_types(law)))) {
      fail(
        "{.arg proposal} must be discrete where the target is, and continuous where it is.",
        i = "Otherwise the ratio of their densities has no meaning."
      )
    }
  }
  new_domain("proposal", proposal$inputs, target$layout, law = proposal, target = target)
}

#' Is each variable of a law discrete?
#' @param law A `quasimc_law`, a conditional margin, or `NULL`.
#' @noRd
variable_types <- function(law) {
  if (identical(law$kind, "joint")) return(unlist(lapply(law$margins, variable_types), use.names = FALSE))
  rep(law$discrete, law$variables %||% 0)
}

#' Reorder the columns of a block to match some names or, if it has other names, rename them
#' @param x A block of points.
#' @param names Character vector or `NULL`.
#' @noRd
match_variables <- function(x, names) {
  if (is.null(dim(x))) return(x)
  if (length(names) > 0 && setequal(colnames(x), names)) return(x[, names, drop = FALSE])
  colnames(x) <- names
  x
}

#' Finish the map of a proposal: weight its points, and keep those where the target has mass
#' @inheritParams map_points
#' @noRd
proposal_points <- function(domain, u, kernels, interior) {
  x <- law_points(domain, u, kernels, interior)$x
  log_proposal <- law_log_density(domain$law, as_variates(x))
  x <- match_variables(x, domain$layout$names)
  target <- switch(domain$target$kind,
    region = region_density(domain$target, x),
    shape = shape_density(domain$target, x),
    list(x = x, log_density = law_log_density(domain$target$law, as_variates(x)))
  )
  rows <- which(target$log_density > -Inf)
  log_weight <- (target$log_density - log_proposal)[rows]
  if (anyNA(target$log_density) || anyNA(log_weight) || any(log_weight == Inf)) {
    bad <- c(which(is.na(target$log_density)), rows[is.na(log_weight) | log_weight == Inf])[1]
    fail_value("density over proposal", exp(target$log_density - log_proposal)[bad], take_rows(x, bad))
  }
  list(x = take_rows(target$x, rows), log_weight = log_weight, sign = target$sign[rows], rows = rows)
}

#' A region as a signed density: a list of Cartesian `x`, `log_density` and `sign`
#' @param region A list from `new_region()`.
#' @param x Numeric matrix, in the region's coordinates.
#' @noRd
region_density <- function(region, x) {
  sign <- rep(1, nrow(x))
  for (j in seq_len(region$d)) {
    rows <- which(sign != 0)
    ends <- among_rows(rows, bounds_at(region, j, x[rows, , drop = FALSE]))
    value <- x[rows, j]
    sign[rows] <- sign[rows] * ((value >= ends[[1]] & value <= ends[[2]]) - (value >= ends[[2]] & value <= ends[[1]]))
  }
  cartesian <- to_cartesian(x, region$coordinates)
  list(x = cartesian$x, log_density = log(abs(sign)) + cartesian$log_jacobian, sign = sign)
}
