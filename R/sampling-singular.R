# The error at a singularity. Where the integrand grows as t^-a at a distance t, most of the error
# comes from the last cell of each replicate, and is as skewed as a Pareto law of shape a. Most
# samples fall short there, and those that fall furthest short also vary least, so a rule that stops
# on a small variance picks them. The floor here comes from the power and the scale of the
# singularity, which do not depend on that luck.

#' Raise the floor of each output that has a singularity, and say whether its tail is too heavy
#'
#' The boundary is examined only if the sample suggests a singularity, and at most once in a run: the values are kept as
#' `rays`.
#' @inheritParams floor_error
#' @param steep Logical vector: is an output steep at an end of its one axis?
#' @noRd
allow_for_singularities <- function(plan, traits, state, step, steep) {
  over_region <- traits$over_region
  d <- plan$inputs
  fits <- cpp_fit_tails(state$extremes, sum(state$done))
  long <- is_long(fits, if (over_region && d <= 3) 0 else 0.1)
  if (!any(steep, long, na.rm = TRUE)) return(step)
  hinted <- which(steep | long[2 * seq_along(steep) - 1] | long[2 * seq_along(steep)])
  if (length(hinted) == 0 || !samples_integrand(plan)) return(step)
  rays <- boundary_rays(d)
  values <- step$rays
  if (is.null(values)) {
    step$wants_rays <- can_afford_rays(plan, state, step)
    return(step)
  }
  for (j in hinted) {
    ends <- singular_ends(over_region, rays, values[, j], state$extremes[, j])
    tails <- power_tails(ends, fits[, 2 * j - 1:0], d)
    if (all(is.na(c(ends$power, tails$shape)))) next
    error <- singular_error(plan, state, j, ends, tails)
    # A sample that falls short in the last cell shows only the error of the other cells, so the two are combined.
    if (error > 0) step$floor[j] <- max(step$floor[j], row_norms(cbind(error, step$std_error[j])))
    # Where the power of a singularity is known, it overrides the tail index estimated from the values.
    known <- is_too_singular(ends, tails)
    if (!is.na(known)) step$heavy[j] <- known
  }
  step
}

#' May the rays be followed now? They are not followed within a stage, nor if they would cost over half of the sample
#' @inheritParams floor_error
#' @noRd
can_afford_rays <- function(plan, state, step) {
  2 * nrow(boundary_rays(plan$inputs)) * length(ray_depths) <= step$n_eval && all(state$done == state$target)
}

#' Tell skewed outputs from those with a heavy tail, by how they grow far beyond the sample
#'
#' The values of `x^3` under an exponential law look like a power tail in a small sample, though all their moments
#' exist. Outputs whose variance is finite are marked as `skewed`, which changes the advice. If they are only mildly
#' skewed, they also lose their `heavy` flag. A run to a tolerance still continues.
#' @inheritParams floor_error
#' @param rays Numeric matrix from `follow_rays()`.
#' @noRd
judge_far_tails <- function(state, step, rays) {
  # The variance is finite below the power 1/2. The usual exponential-like tails show a power under 0.1 at this depth.
  finite_variance <- 0.45
  light <- 0.1
  outputs <- seq_along(step$estimate)
  power <- vapply(outputs, function(j) far_power(rays[, j], state$extremes[, j]), 0)
  mild <- step$heavy & power < light & !cpp_heavy_tails(state$extremes, ends_light = TRUE)[outputs]
  step$heavy[mild] <- FALSE
  step$early <- step$early || any(mild)
  c(step, list(skewed = power < finite_variance, tail_rays = rays))
}

#' Does each tail fit a power law whose shape exceeds `least`, by a margin that grows with the fit's standard error?
#' @param fits Numeric matrix from `cpp_fit_tails()`.
#' @param least A number.
#' @noRd
is_long <- function(fits, least) {
  fits[1, ] > least + 2.5 * pmax.int(fits[3, ] - 0.06, 0) & fits[4, ] < 3 & fits[5, ] < 5
}

#' Is the integrand itself sampled without bias, with an error bar? Controls, weights or conditioning can cancel a pole
#' @inheritParams weight_ranges
#' @noRd
samples_integrand <- function(plan) {
  plan$error_bar && !has_midpoints(plan$sampler) &&
    is.null(plan$controls) && !plan$weighted && is.null(plan$integrate_out)
}

#' Fit a singularity at the end of each ray, as `ray_singularities()` does, and relate it to the sample
#'
#' The added `shape` is that of the tail which the singularity causes, and `face` marks a singular face of the cube.
#' `beyond` is 1 or 2 if the ray ends among the lowest or the highest values of the sample, and otherwise 0.
#' @param over_region Logical: is the integral over a region, and not under a law?
#' @param rays Numeric matrix from `boundary_rays()`.
#' @param values Numeric vector, one output along them.
#' @param sorted Numeric vector, the extremes of that output.
#' @noRd
singular_ends <- function(over_region, rays, values, sorted) {
  ends <- ray_singularities(values)
  moving <- rowSums(rays != 0)
  # Under a law, a logarithmic singularity is an exponential tail, which the ordinary floor covers.
  if (!over_region) ends$power[ends$power < 0.02] <- NA
  beyond <- (ends$last <= sorted[4]) + 2 * (ends$last >= sorted[length(sorted) - 3])
  # Among many rays through an integrand that draws random numbers, one may look like a power by chance.
  if (ncol(rays) > 1) ends$power[which(beyond != ends$side)] <- NA
  c(ends, list(beyond = beyond, shape = ends$power / moving, face = moving == 1 & !is.na(ends$power)))
}

#' The lower and upper tail of the values: a list of `shape`, which is `NA` for no power, and the fit behind it
#'
#' A tail counts if a ray ends in a singularity on its side. It also counts if no ray comes near its
#' values, as with a pole inside the region, and it follows a power closely. `excess` is how many
#' standard errors the `fitted` shape lies above that of the rays.
#' @param ends A list from `singular_ends()`.
#' @param fits Numeric matrix, two columns of `cpp_fit_tails()`.
#' @param d A number, the dimension.
#' @noRd
power_tails <- function(ends, fits, d) {
  on_ray <- vapply(1:2, function(side) max(ends$shape[ends$side == side], -1, na.rm = TRUE), 0)
  reached <- 1:2 %in% ends$beyond
  fitted <- fits[1, ]
  shape <- ifelse(on_ray >= 0 & d > 1, pmin.int(pmax.int(fitted, on_ray), on_ray + 0.1), NA)
  free <- which(follows_power(fits, d) & (!reached | on_ray >= 0 & (d > 1 | fitted > on_ray + 2 * fits[3, ])))
  # A shape that is only fitted is taken one standard error high.
  shape[free] <- pmax.int(pmin.int(fitted + fits[3, ], 0.7), on_ray)[free]
  list(shape = shape, scale = fits[2, ], fitted = fitted, excess = (fitted - on_ray) / fits[3, ], reached = reached)
}

#' Do tails follow a power closely?
#'
#' In more than one dimension the flank of a bounded peak does so too, until thousands of points show its top.
#' @inheritParams power_tails
#' @noRd
follows_power <- function(fits, d) {
  error <- fits[3, ]
  if (d == 1) return(fits[1, ] > 0.03 + error & fits[4, ] < 2.5 & fits[5, ] < 4)
  d <= 3 & error < 0.04 & fits[1, ] > 0.1 + 2.5 * error & fits[4, ] < 2 & fits[5, ] < 3.5
}

#' The standard error that covers a shortfall in the last cells: the larger of that from singular faces and from tails
#' @inheritParams weight_ranges
#' @inheritParams power_tails
#' @param j A whole number, the output.
#' @param tails A list from `power_tails()`.
#' @noRd
singular_error <- function(plan, state, j, ends, tails) {
  cells <- if (uses_clt(plan)) 16 else plan$replicates
  weight <- if (is.null(plan$strata)) 1 / sum(state$done) else weight_ranges(plan, state, j)[1, j]
  together <- function(parts) row_norms(rbind(c(0, parts[!is.na(parts)])))
  power <- ends$power[ends$face]
  faces <- ends$size[ends$face] * (cells * weight)^-pmin.int(power, 1) * shortfall(power, cells)
  # A lattice ties the two ends of an axis together. So does an antithetic pair, which also halves the values.
  tied <- plan$group > 1 || plan$sampler$name == "lattice"
  faces <- if (tied) sum(faces) / sqrt(plan$group) else together(faces)
  # Each design that a stage adds has last cells of its own, wider than those of one large design.
  designs <- if (sampler_family(plan$sampler)$extensible) 1 else state$stage
  designs^0.25 * weight * max(faces, together(tails$scale * cells^-tails$fitted * shortfall(tails$shape, cells)))
}

#' Half the distance from the mean down to the 1% quantile, for a sum of generalised Pareto values of scale 1
#'
#' The first term is fitted to that quantile. The second is half of the mean, since no value is negative.
#' @param shape Numeric vector.
#' @param count A number, of the values.
#' @noRd
shortfall <- function(shape, count) {
  room <- 1 - pmin.int(shape, 0.98)
  pmin.int(0.95 * sqrt(count) / room^1.55, 0.55 * max(count, 16) / room)
}

#' Are the tails too heavy? `TRUE` if the integral diverges, `FALSE` if they come from powers up to 1/2, or else `NA`
#' @inheritParams singular_error
#' @noRd
is_too_singular <- function(ends, tails) {
  if (any(ends$power[ends$face] > 0.98)) return(TRUE)
  powers <- ends$shape[!is.na(ends$shape)]
  explained <- tails$fitted < 0.1 | tails$reached & tails$excess < 3
  if (length(powers) > 0 && all(powers < 0.51) && isTRUE(all(explained))) FALSE else NA
}
