# Where the check for missed mass looks. Its probes come from a mixture, so each has a known density.

#' The density of a check's probes, a map
#'
#' It has these parts, in the shares of `tuning$probe_shares`:
#' * `near`: the fit with much heavier tails, and with thicker components, for the tips of a thin shape;
#' * `growing`: the fit's outline at growing scales, for a wide part under a spike;
#' * `mirror`: the mirror image of that outline, for the other side of a test or of a symmetric model;
#' * `domain`: the domain itself at three scales, for anything else.
#'
#' Any `hints` take half of the `near` share, with Gaussians of many widths round each.
#' @inheritParams from_normal_scale
#' @param map A list from `new_learnt()`, the fit.
#' @param hints Numeric matrix, the points of `look_at` in the normal scale; or `NULL`.
#' @noRd
probe_density <- function(scale, map, hints = NULL) {
  shares <- tuning$probe_shares
  if (!is.null(hints)) shares[["near"]] <- shares[["near"]] / 2
  outline <- outline_of(map, scale$space$d)
  spreads <- component_spreads(outline)
  domain <- domain_outline(scale, outline$mean, spreads)
  plain <- c(thickened_copies(map$added), covering(thickened_copies(list(outline))[-1], 1))
  plain_share <- if (length(map$added) > 0) 1 / 2 else 1 / 4
  map$components <- even_shares(thickened_copies(map$components), shares[["near"]] * (1 - plain_share))
  map$added <- even_shares(plain, shares[["near"]] * plain_share)
  map$defensive <- c(
    even_shares(growing_copies(scale, outline$mean, spreads), shares[["growing"]]),
    list(new_defensive(spreads, shares[["mirror"]], 2 * domain$centre - outline$mean)),
    even_shares(lapply(1:3, function(k) new_defensive(k * domain$spreads, centre = domain$centre)), shares[["domain"]]),
    even_shares(round_hints(hints), shares[["near"]])
  )
  replace(map, "tail", list(tuning$probe_tail))
}

#' The points of `look_at` in a normal scale: a matrix, or `NULL`
#' @inheritParams probe_density
#' @inheritParams allows
#' @noRd
normal_hints <- function(scale, problem) {
  to_normal_scale(scale, space_hints(problem$domain, scale$space, problem$look_at))
}

#' Defensive components of many widths round the first few hints: a list
#' @inheritParams probe_density
#' @noRd
round_hints <- function(hints) {
  concatenate(lapply(seq_len(min(NROW(hints), tuning$check_starts)), function(i) {
    lapply(tuning$hint_widths, function(width) new_defensive(rep(width, ncol(hints)), centre = hints[i, ]))
  }))
}

#' The further probes that look for the basin of a narrower mode: a list of their density, `map`, and their `count`
#'
#' Where tails fall as a Gaussian's do, such a basin is a ball beyond its mode, as seen from the known one. It is small
#' if the two are close. So the probes lie round the domain's centre, round the known mode, and between the two.
#' @inheritParams probe_density
#' @param mode A component, the known mode.
#' @noRd
basin_density <- function(scale, mode) {
  d <- scale$space$d
  spreads <- component_spreads(mode)
  domain <- domain_outline(scale, mode$mean, spreads)
  towards_mode <- function(place, width, share) {
    new_defensive(width * domain$spreads, share, domain$centre + place * (mode$mean - domain$centre))
  }
  # On a whole line the mode that is found first tends to be the nearer to 0, so the others lie further out.
  further <- if (any(scale$changes["kind", ] > 1)) 1.8 else 1.2
  parts <- c(
    Map(towards_mode, c(-1 / 4, -1 / 4, 0, 1 / 2, 0.85), c(1, further, further^2, 0.75, 0.5), c(4, 4, 1, 3, 3) / 16),
    even_shares(growing_copies(scale, mode$mean, 4 * spreads, 4), 1 / 16)
  )
  # The basin's share of the space shrinks with the dimension. Past a point, no affordable number would touch it, and
  # neither would it if nothing shows how far apart modes may lie.
  is_hopeful <- d <= tuning$most_for_basins && stats::median(domain$spreads / spreads) > 2
  count <- min(2^(d + 5), tuning$basin_probes[[if (is_hopeful) "most" else "least"]])
  list(map = list(components = list(), defensive = parts, tail = tuning$probe_tail), count = count)
}

#' Divide a share equally among some components
#' @param components A list.
#' @param share A number.
#' @noRd
even_shares <- function(components, share) lapply(components, replace, "share", share / length(components))

#' The outline of a map: one component with the mean and the covariance of its fitted part
#' @inheritParams probe_density
#' @param d A number, the dimension.
#' @noRd
outline_of <- function(map, d) {
  fitted <- total_share(c(map$components, map$added))
  map[c("defensive", "tail", "radial")] <- list(list(), c(Inf, 0), NULL)
  n <- floor_power(64 * d)
  u <- segment_points(sobol_spec(), whole_segments(n, 1), d, 1)
  u[, 1] <- u[, 1] * fitted
  y <- cpp_learnt_points(map, u)$y
  mean <- colMeans(y)
  axes <- La.svd((y - rep(mean, each = n)) / sqrt(n), nu = 0)
  list(share = 1, mean = mean, root = root_of(pmax(axes$d, 1e-15 * axes$d[1])^2, axes$vt))
}

#' Make a component thicker by a factor in its thin directions, up to the width of its widest or of the domain
#' @param component A list.
#' @param factor A number.
#' @noRd
thickened <- function(component, factor) {
  if (factor == 1 || length(component$root) == 0) return(component)
  axes <- La.svd(matrix(component$root, sqrt(length(component$root))), nu = 0)
  spreads <- pmin(factor * axes$d, pmax(axes$d, min(1.5 * axes$d[1], 1)))
  replace(component, "root", list(root_of(spreads^2, axes$vt)))
}

#' Some components, followed by thicker copies of them
#' @inheritParams even_shares
#' @noRd
thickened_copies <- function(components) {
  concatenate(lapply(tuning$probe_thickness, function(factor) lapply(components, thickened, factor)))
}

#' Gaussians whose spreads double again and again: a list of defensive components
#'
#' They stop growing at about the spread of a law or of a bounded range.
#' @inheritParams probe_density
#' @param centre,spreads Numeric vectors.
#' @param doublings A number.
#' @noRd
growing_copies <- function(scale, centre, spreads, doublings = 10) {
  most <- ifelse(scale$changes["kind", ] > 1, Inf, pmax(spreads, 1))
  lapply(unique(lapply(2^seq_len(doublings), function(k) pmin(k * spreads, most))), new_defensive, centre = centre)
}

#' The centre of a domain in the normal scale: the median of a law, the middle of a bounded range, or 0 on a whole line
#' @inheritParams probe_density
#' @noRd
domain_centre <- function(scale) {
  changes <- scale$changes
  unname(ifelse(changes["kind", ] == 2, -changes["centre", ] / changes["spread", ], 0))
}

#' A point next to the centre of a domain, which is where a prior's spike usually lies
#'
#' The centre itself is avoided, since many formulas lose all their digits to cancellation there.
#' @inheritParams probe_density
#' @noRd
near_centre <- function(scale) domain_centre(scale) + tuning$centre_offset * cos(seq_len(scale$space$d))

#' Where mass is to be expected before any is seen: a list of a `centre` and the `spreads` in the normal scale
#'
#' That is the law, or the bounded range, itself. On a whole line it is the surroundings of 0, as far out as the known
#' mass lies.
#' @inheritParams growing_copies
#' @param mean Numeric vector, the centre of the known mass.
#' @noRd
domain_outline <- function(scale, mean, spreads) {
  changes <- scale$changes
  centre <- domain_centre(scale)
  wide <- ifelse(changes["kind", ] > 1, pmax(abs(mean), 2 * spreads), 1)
  straight <- changes["kind", ] == 2
  unit <- changes["spread", straight]
  distance <- sqrt(mean(((mean - centre)[straight] * unit)^2))
  wide[straight] <- pmax(distance / unit, 2 * spreads[straight])
  list(centre = centre, spreads = wide)
}
