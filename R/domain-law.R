# The space of a law. Each continuous input is a standard normal variable, which the margin's tail quantiles turn into
# values, so that a smooth function stays smooth far into the tails. A uniform margin stays uniform. In one dimension
# the input may instead be the tail probability, signed positive below the median and negative above, since a
# Gauss-Kronrod rule can follow a tail on the logarithmic scale.

#' Split a law into its margins if it is joint and has no copula; otherwise give a list of the law alone
#' @param law A `quasimc_law`.
#' @noRd
law_parts <- function(law) if (law$kind == "joint" && is.null(law$copula)) flatten_margins(law)$margins else list(law)

#' The space of a law. Each of its `parts` is a margin, with its `way`, its `axes` and any `atoms`
#' @inheritParams law_parts
#' @param depth A number, the logarithm of the probability at which an infinite sum is cut; or `NULL` to sum no margin.
#' @param line Logical: may a single continuous input be a line of probabilities, and not a normal axis?
#' @noRd
law_space <- function(law, depth, line) {
  margins <- law_parts(law)
  atoms <- if (is.null(depth)) vector("list", length(margins)) else summed_atoms(margins, depth)
  ways <- ifelse(lengths(atoms) > 0, "atoms", vapply(margins, margin_way, ""))
  counts <- vapply(margins, `[[`, 0, "inputs") * (ways != "atoms")
  d <- sum(counts)
  parts <- Map(function(way, atoms, last, count) {
    list(way = way, atoms = atoms, axes = last - count + seq_len(count))
  }, ways, atoms, cumsum(counts), counts)
  way <- rep(ways, counts)
  line <- line && d == 1
  normal <- way != "uniform" & !line
  tails <- line && way %in% c("gaussian", "tails")
  new_space(
    lower = if (tails) -0.5 else as.double(ifelse(normal, -Inf, 0)),
    upper = if (tails) 0.5 else as.double(ifelse(normal, Inf, 1)),
    normal = normal, parts = unname(parts), group = prod(pmax(vapply(atoms, function(own) length(own$prob), 0), 1)),
    tails = tails, poles = if (tails) 0 else if (line && way == "cube") 0:1
  )
}

#' How a margin gets its values: "uniform", "gaussian", from its "tails" quantiles, or from the unit "cube"
#'
#' The cube cannot reach tail probabilities below about 1e-16.
#' @param margin A law or a conditional margin.
#' @noRd
margin_way <- function(margin) {
  if (margin$kind == "gaussian") return("gaussian")
  if (is_conditional(margin) || margin$inputs > 1) return("cube")
  # Inverting such a mixture would nest one bisection in another, and reach no further than its cube does.
  if (is_composed(margin)) return("cube")
  kernel <- if (margin$kind == "family") family_kernel(margin)[[1]]$kind
  if (identical(kernel, "unif")) return("uniform")
  if (is.null(kernel) && is.null(attempt(law_do(margin, "tail_quantile", -1, TRUE)))) "cube" else "tails"
}

#' Is a margin a mixture that has a component with only a quantile function? Its first input then picks the component
#' @inheritParams margin_way
#' @noRd
is_composed <- function(margin) {
  margin$kind == "mixture" && !isTRUE(margin$by_inversion) && "quantile" %in% vapply(margin$laws, `[[`, "", "kind")
}

#' The values of a law at points of its space
#' @inheritParams law_parts
#' @inheritParams space_points
#' @param atom Numeric vector, the number from 0 of each row's combination of atoms.
#' @noRd
law_values <- function(law, space, x, atom = numeric(nrow(x))) {
  margins <- law_parts(law)
  given <- vector("list", length(margins))
  u <- NULL
  for (j in seq_along(margins)) {
    part <- space$parts[[j]]
    own <- x[, part$axes, drop = FALSE]
    if (part$way == "atoms") {
      given[[j]] <- take_rows(part$atoms$values, atom %% length(part$atoms$prob) + 1)
      atom <- atom %/% length(part$atoms$prob)
    } else if (part$way %in% c("gaussian", "tails")) {
      given[[j]] <- by_tails(margins[[j]], own, space$tails)
    } else if (part$way == "cube" && space$normal[part$axes[1]]) {
      own <- pmin(pmax(stats::pnorm(own), 2^-53), 1 - 2^-53)
    }
    u <- cbind(u, if (part$way == "atoms") numeric(nrow(x)) else own)
  }
  whole <- law$kind != "joint" || !is.null(law$copula)
  x <- if (whole) given[[1]] %||% law_map(law, u) else joint_map(flatten_margins(law), u, given)
  as_block_of(law, x)
}

#' Turn standard normal values, or signed tail probabilities, into the values of a margin
#' @inheritParams margin_way
#' @param z Numeric matrix of standard normal values or, if `tails`, of signed tail probabilities.
#' @param tails Logical.
#' @noRd
by_tails <- function(margin, z, tails) {
  standard <- function() if (tails) sign(z) * stats::qnorm(abs(z)) else z
  if (margin$kind == "gaussian") return(cpp_affine(margin, standard(), NULL))
  kernel <- if (margin$kind == "family") family_kernel(margin)[[1]]
  if (identical(kernel$kind, "norm")) return(kernel$parameters[[1]] + kernel$parameters[[2]] * standard()[, 1])
  # The nodes of a product rule repeat their coordinates, so each distinct one is inverted once.
  distinct <- unique(z[, 1])
  upper <- if (tails) 1 / distinct < 0 else distinct > 0
  log_p <- if (tails) log(abs(distinct)) else stats::pnorm(-abs(distinct), log.p = TRUE)
  x <- numeric(length(distinct))
  for (side in unique(upper)) {
    own <- log_p[upper == side]
    x[upper == side] <- suppressWarnings(
      law_do(margin, "node_quantile", own, side) %||% law_tail_quantile(margin, own, side)
    )
  }
  x[match(z[, 1], distinct)]
}

#' Convert the points of the user's `look_at` to the space of a law
#' @inheritParams law_values
#' @noRd
law_hints <- function(law, space, x) {
  margins <- law_parts(law)
  last <- cumsum(vapply(margins, `[[`, 0, "variables"))
  hints <- do.call(cbind, Map(function(margin, part, last) {
    if (part$way != "atoms") margin_hints(margin, part$way, space, x[, last + 1 - margin$variables:1, drop = FALSE])
  }, margins, space$parts, last))
  outside <- which(!is.finite(rowSums(hints)))
  if (length(outside) > 0) fail("{.arg look_at} must lie within the law, and {format_row(x, outside[1])} does not.")
  hints
}

#' Convert the values of `look_at` to the axes of one margin
#' @inheritParams margin_way
#' @inheritParams space_points
#' @param way String from `margin_way()`.
#' @noRd
margin_hints <- function(margin, way, space, x) {
  if (way == "gaussian" && !space$tails) return(t(qr.solve(t(margin$factors), t(x) - margin$mean)))
  if (is_conditional(margin) || margin$variables > 1) {
    fail("{.arg look_at} cannot be placed under a copula or a conditional margin.", i = "Leave it out.")
  }
  below <- if (is_composed(margin)) log(composed_place(margin, x[, 1])) else law_tail_cdf(margin, x[, 1], FALSE)
  above <- if (is_composed(margin)) log_rest(below) else law_tail_cdf(margin, x[, 1], TRUE)
  if (space$tails) return(ifelse(below < above, exp(below), -exp(above)))
  if (way == "uniform" || !any(space$normal)) return(exp(below))
  pmin(pmax(ifelse(below < above, 1, -1) * stats::qnorm(pmin(below, above), log.p = TRUE), -36), 36)
}
