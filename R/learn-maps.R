# A fitted proposal, or map, as plain data, and its components. Its mathematics is in src/learn/.

#' Build a learnt map, a proposal density stored as the plain data that src/learn/density.h describes
#'
#' A map with Student tails also has a `radial` part, from `new_radial()`.
#' @param scale A list from `new_normal_scale()`.
#' @param components A list of lists of `share`, `mean` and `root`; none for a map that has learnt nothing.
#' @param knots Numeric matrix, the knots of each axis's spline; or `NULL`.
#' @param rare Logical: is it for a rare event? Its mass decays exponentially past its edge, and may have distant parts.
#' @param bends A list from `cpp_fit_bends()`, or `NULL`.
#' @param added A list of defensive components that count as fitted, such as those from `covering()`.
#' @noRd
new_learnt <- function(scale, components = list(), knots = NULL, rare = FALSE, bends = NULL, added = list()) {
  d <- scale$space$d
  wide <- as.double(scale$changes["kind", ] > 1)
  defensive <- list(new_defensive(1 + wide, 2, bend = wide))
  if (rare) defensive[[2]] <- new_defensive(rep(1 + min(3 / sqrt(d), 1.8), d), 4, bend = wide)
  # Shares are multiples of 1/64, so that each component gets a well-spread set of Sobol' points. Very many components
  # need finer shares.
  if (length(components) == 0) defensive[[1]]$share <- if (rare) 60 else 64
  left <- 64 - total_share(defensive) - 64 * total_share(added)
  fine <- if (length(components) > most_components) 4 else 1
  shares <- whole_shares(vapply(components, `[[`, 0, "share"), fine * left) / fine
  with_share <- function(part, share) replace(part, "share", share / 64)
  list(
    components = Map(with_share, components, shares)[order(-shares)], knots = knots, bends = bends, added = added,
    defensive = lapply(defensive, function(own) with_share(own, own$share)),
    tail = first_tail(d, rare, length(components))
  )
}

#' Where a map's tails begin to stretch, and by how much. The cost of each axis adds up, so many axes get less
#' @param d,count Numbers: the dimension, and the map's components.
#' @inheritParams new_learnt
#' @noRd
first_tail <- function(d, rare, count) {
  if (d <= 12) return(if (rare) c(1.2, 0.35) else c(1.8, 0.15))
  if (count > 1) c(1.8, 0.15) else c(2.2, 0.12 * min(most_correlated / d, 1))
}

#' Build a defensive component, as src/learn/density.h describes it
#' @param scale,bend Numeric vectors with an element for each axis.
#' @param share A number.
#' @param centre,root Numeric vectors as in a fitted component, or `NULL`.
#' @noRd
new_defensive <- function(scale, share = 1, centre = NULL, root = NULL, bend = 0 * scale) {
  list(share = share, scale = unname(scale), bend = unname(bend), centre = centre, root = root)
}

#' Defensive components with heavy tails that cover some Gaussians, and have a given share of the points between them
#' @param components A list of components.
#' @param share A number.
#' @noRd
covering <- function(components, share) {
  masses <- vapply(components, `[[`, 0, "share")
  shares <- whole_shares(sqrt(masses), max(round(64 * share), length(masses))) / 64
  unname(Map(function(own, share) {
    d <- length(own$mean)
    new_defensive(rep(1, d), share, own$mean, own$root, rep(tuning$covering_bend / d^0.25, d))
  }, components, shares))
}

#' Whole numbers of at least 1 that add up to a total, about in proportion to some shares
#' @param shares Numeric vector.
#' @param total A number.
#' @noRd
whole_shares <- function(shares, total) {
  if (length(shares) == 0) return(numeric())
  wanted <- shares / sum(shares) * total
  whole <- pmax(round(wanted), 1)
  while (sum(whole) != total) {
    way <- sign(total - sum(whole))
    i <- which.max(ifelse(whole + way < 1, -Inf, way * (wanted - whole) / sqrt(whole)))
    whole[i] <- whole[i] + way
  }
  whole
}

#' A map in a few words
#' @param map A list from `new_learnt()`.
#' @noRd
describe_learnt <- function(map) {
  count <- length(map$components)
  if (count == 0) return("no map")
  if (length(map$components[[1]]$root) == 0) return("a map of each axis")
  if (!is.null(map$radial)) return(if (count > 1) paste("a mixture of", count, "Student laws") else "a Student law")
  bent <- if (length(map$bends) > 0) "bent "
  if (count > 1) paste0("a mixture of ", count, " ", bent, "Gaussians") else paste0("a ", bent, "Gaussian")
}

#' A mixture whose one component is standard normal
#' @param d A number, the dimension.
#' @noRd
standard_component <- function(d) list(list(share = 1, mean = numeric(d), root = numeric()))

#' The sum of the shares of some components
#' @param components A list.
#' @noRd
total_share <- function(components) sum(vapply(components, `[[`, 0, "share"))

#' Rescale the shares of some components to a given sum
#' @inheritParams total_share
#' @param total A number.
#' @noRd
with_total_share <- function(components, total) {
  factor <- total / total_share(components)
  lapply(components, function(own) replace(own, "share", own$share * factor))
}

#' The means of some components, as the rows of a matrix; `NULL` if there are none
#' @param components A list.
#' @noRd
component_means <- function(components) do.call(rbind, lapply(components, `[[`, "mean"))

#' The standard deviation of a component on each axis
#' @param component A list.
#' @noRd
component_spreads <- function(component) sqrt(colSums(matrix(component$root^2, length(component$mean))))
