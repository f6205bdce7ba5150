# The check for missed mass. A method that is fitted to the mass that it has found looks nowhere else, so its own error
# says nothing of a second mode, a second region, a wide part under a spike, or the tips of a thin shape. Every fit must
# therefore pass this check before a method may rely on it. It has these phases:
#
# "probe"   Independent points are drawn from densities much wider than the fit (R/learn-probes.R).
# "modes"   Ascents start from the probes that lie furthest above the Gaussians at the known modes.
# "basins"  If those Gaussians explain nearly every probe, many more are drawn, and the ascents are tried again.
# "follow"  A point is uncovered if its value is far above the fit's density. Gaussians are fitted to such points and
#           sampled, until their mass is known or has stopped growing.

#' Begin a check
#'
#' When its `phase` is `"finished"`, `missed` is a list of components for the mass that the fit has missed. Each has its
#' `share` of the integral. If `has_new_mode` is true, they are modes, and `modes` has them after the known ones.
#' `rounds` has the points that it has drawn, for the next fit, and `unreached` is from `unreached_by_size()`.
#' @param scale A list from `new_normal_scale()`.
#' @param map A list from `new_learnt()`, the fit.
#' @param modes A list of components, the Gaussians at the known modes; or `NULL`.
#' @param aim A list from `new_check_aim()`.
#' @param seed,set Numbers. Each set has other probes.
#' @param budget A number, the evaluations that are left. The check takes only a share of them.
#' @noRd
new_check <- function(scale, map, modes, aim, seed, set, budget) {
  budget <- budget * tuning$check_share
  check <- list(
    scale = scale, map = map, modes = modes, aim = aim, seed = seed, set = 2^10 + 16 * set, budget = budget,
    phase = "finished", draw = NULL, rounds = list(), log_total = NULL, starts = NULL, search = NULL,
    searches = 0, has_basins = FALSE, leads = NULL, follows = 0, log_followed = -Inf, missed = list(),
    has_new_mode = FALSE, unreached = 0
  )
  if (budget < 2 * tuning$least_probes) return(check)
  count <- max(2 * follow_count(check), min(floor_power(aim$work / 4), tuning$most_probes))
  with_draw(check, "probe", probe_density(scale, map, aim$hints), count)
}

#' What a check must establish, and how hard it may look
#' @param points A number, the size of the sample that will be drawn from the fit.
#' @param allowed A number, the share of the integral that such a sample may leave out.
#' @param seeks_modes Logical: may there be further modes, and do the integrand's values lead uphill to them?
#' @param is_dear Logical: is the integrand called for one point at a time?
#' @param work A number, the evaluations that the fit and its sample take. The probes are about a quarter as many.
#' @param starts Numeric matrix of points that are known to be high, or `NULL`.
#' @inheritParams probe_density
#' @noRd
new_check_aim <- function(points, allowed, seeks_modes, is_dear, work = 1, starts = NULL, hints = NULL) {
  list(
    points = points, allowed = allowed, seeks_modes = seeks_modes, is_dear = is_dear, work = work, starts = starts,
    hints = hints
  )
}

#' The points in each round of the phase "follow"
#' @param check A list from `new_check()`.
#' @noRd
follow_count <- function(check) first_round(check$scale$space$d) / if (check$aim$is_dear) 4 else 1

#' Begin a phase of a check that draws points from a map
#' @inheritParams follow_count
#' @inheritParams new_check
#' @param phase String.
#' @param count A number of points, which is cut to fit the budget.
#' @noRd
with_draw <- function(check, phase, map, count) {
  count <- min(count, floor_power(check$budget / 2))
  check[c("phase", "draw", "set")] <- list(phase, list(map = map, count = count), check$set + 1)
  check
}

#' The next request of a check. It is optional, since the integrand may fail far outside any sample
#' @inheritParams follow_count
#' @noRd
check_request <- function(check) {
  scale <- check$scale
  if (check$phase == "modes") return(mode_search_request(check$search, scale))
  points <- pilot_points(check$draw$map, scale$space$d, check$draw$count, check$seed, check$set)
  if (check$phase == "probe") points$known <- rbind(component_means(check$modes), check$aim$starts, near_centre(scale))
  normal_request(scale, rbind(points$y, points$known), optional = TRUE, kept = points)
}

#' Advance a check with the answer to its request
#' @inheritParams follow_count
#' @param request A list from `check_request()`.
#' @param heights Numeric vector, the logarithms of the integrand; or `NULL` if it has failed.
#' @noRd
continue_check <- function(check, request, heights) {
  check$budget <- check$budget - request$cost
  heights <- heights %||% rep(-Inf, nrow(request$x))
  points <- request$kept
  if (check$phase %in% c("probe", "follow")) check <- with_check_round(check, points, heights)
  check <- switch(check$phase,
    probe = receive_probes(check, points, heights),
    modes = replace(check, "search", list(continue_mode_search(check$search, heights))),
    basins = begin_check_search(replace(check, "starts", list(list(y = points$y, heights = heights)))),
    follow = follow_up(check)
  )
  while (check$phase == "modes" && nrow(check$search$y) == 0) check <- end_check_search(check)
  if (check$phase == "finished") {
    check$unreached <- unreached_by_size(check)
    check[c("starts", "draw", "rounds")] <- list(NULL, NULL, if (length(check$missed) > 0) check$rounds)
  }
  check
}

#' Record a round of a check. The first, which is of the probes, also gives the logarithm of the integral
#'
#' The points that lie far above the fit are few, and are all that matter, so they are thinned apart from the others.
#' @inheritParams receive_probes
#' @noRd
with_check_round <- function(check, points, heights) {
  heights <- heights[seq_along(points$log_density)]
  check$log_total <- check$log_total %||% log_mean(heights - points$log_density)
  round <- round_record(check$draw$map, points, heights)
  class <- findInterval(log_excess(check, round$y, round$heights), c(-Inf, c(1 / 2, 1) * tuning$uncovered_excess))
  check$rounds <- c(list(thin_round(round, class, follow_count(check))), check$rounds)
  check
}

#' Go on from the probes to look for modes or to follow the uncovered points
#' @inheritParams continue_check
#' @param points A list of the probes `y`, their `log_density`, and the `known` points that were evaluated after them.
#' @noRd
receive_probes <- function(check, points, heights) {
  if (check$log_total == -Inf) return(replace(check, "phase", "finished"))
  if (!check$aim$seeks_modes) return(follow_up(check))
  for (k in seq_along(check$modes)) check$modes[[k]]$height <- heights[length(points$log_density) + k]
  check$starts <- list(y = rbind(points$y, points$known), heights = heights)
  begin_check_search(check)
}

#' The logarithm of the normalised integrand over the density of the fit, at some points
#'
#' The fit's defensive components are left out, since they say nothing of where the mass lies.
#' @inheritParams continue_check
#' @param y Numeric matrix of points.
#' @noRd
log_excess <- function(check, y, heights) {
  heights - check$log_total - cpp_learnt_density(replace(check$map, "defensive", list(list())), y)
}

#' Begin ascents from the points that the known modes explain least, or go on to the next phase if there are none
#'
#' If no mode is known, the fit's main component stands in for one. Should it leave points unexplained, the first search
#' finds the true mode, from the highest point.
#' @inheritParams follow_count
#' @noRd
begin_check_search <- function(check) {
  starts <- check$starts
  modes <- check$modes %||% list(with_fitted_height(check$map$components[[1]], check$rounds[[1]]))
  rows <- unexplained_points(modes, starts$y, starts$heights)
  if (length(rows) == 0 || check$searches == tuning$most_check_searches) return(after_check_search(check, modes))
  rows <- if (is.null(check$modes)) which.max(starts$heights) else utils::head(rows, tuning$check_starts)
  check$search <- cpp_start_mode_search(
    starts$y[rows, , drop = FALSE], starts$heights[rows], check$budget / 2, check$modes %||% list()
  )
  check[c("phase", "searches")] <- list("modes", check$searches + 1)
  check
}

#' Give a component the `height` at which it fits a round's points
#'
#' That is the median, over the component's own distribution, of the height that each point implies. So a spike, which
#' has little volume, does not move it.
#' @param component A list.
#' @inheritParams unreached_share
#' @noRd
with_fitted_height <- function(component, round) {
  drops <- -cpp_predicted_heights(list(c(component, height = 0)), round$y)
  implied <- round$heights + drops
  ranks <- order(implied)
  below <- cumsum(from_logs(log_volumes(round) - drops)[ranks])
  c(component, height = implied[ranks[which.max(below >= 1 / 2)]])
}

#' The rows of the points that lie well above the Gaussians at some modes
#'
#' They are in order of how much of the predicted drop from the top they have failed to make, the most first.
#' @param modes A list of components, each with its `height`.
#' @inheritParams log_excess
#' @inheritParams continue_check
#' @noRd
unexplained_points <- function(modes, y, heights) {
  predicted <- cpp_predicted_heights(modes, y)
  gap <- heights - predicted
  share <- gap / (max(vapply(modes, `[[`, 0, "height")) - predicted + 1)
  rows <- which(gap > tuning$unexplained[["gap"]] & abs(share) > tuning$unexplained[["share"]])
  rows[order(-abs(share[rows]))]
}

#' Take the modes of a finished search. Those that the fit does not cover are missed, and a further search follows them
#' @inheritParams follow_count
#' @noRd
end_check_search <- function(check) {
  search <- check$search
  modes <- Map(replace, search$components, "share", exp(search$log_masses - check$log_total))
  new <- modes[seq_along(modes) > length(check$modes)]
  if (length(new) == 0) return(after_check_search(check, check$modes))
  excess <- log_excess(check, component_means(new), vapply(new, `[[`, 0, "height"))
  missed <- new[excess > tuning$uncovered_excess & vapply(new, `[[`, 0, "share") > check$aim$allowed]
  goes_on <- is.null(check$modes) || length(missed) > 0
  check[c("modes", "missed")] <- list(modes, c(check$missed, missed))
  if (goes_on) begin_check_search(check) else after_check_search(check, modes)
}

#' Go on from the searches for modes: to the basins, to the uncovered points, or to the end if a mode was missed
#'
#' Tails that fall more slowly than a Gaussian's leave a large basin to any other mode, and need no further probes.
#' @inheritParams follow_count
#' @inheritParams unexplained_points
#' @noRd
after_check_search <- function(check, modes) {
  check$search <- NULL
  check$has_new_mode <- length(check$missed) > 0
  starts <- check$starts
  if (!check$has_basins && length(modes) > 0 && check$budget >= 2 * tuning$least_probes) {
    check$has_basins <- TRUE
    if (length(unexplained_points(modes, starts$y, starts$heights)) < length(starts$heights) / 8) {
      basins <- basin_density(check$scale, modes[[1]])
      return(with_draw(check, "basins", basins$map, basins$count / if (check$aim$is_dear) 8 else 1))
    }
  }
  if (check$has_new_mode) replace(check, "phase", "finished") else follow_up(check)
}

#' Fit Gaussians to the uncovered points of the rounds so far, and decide whether to sample them
#' @inheritParams follow_count
#' @noRd
follow_up <- function(check) {
  check$phase <- "finished"
  round <- merge_rounds(check$rounds)
  uncovered <- which(log_excess(check, round$y, round$heights) > tuning$uncovered_excess)
  if (length(uncovered) == 0) return(check)
  log_mass <- (round$heights + log_volumes(round) - check$log_total)[uncovered]
  log_followed <- log_mean(log_mass) + log(length(log_mass))
  matters <- unreached_share(check, round) > check$aim$allowed
  is_uncertain <- is_mass_uncertain(check, log_mass, log_followed, matters)
  goes_on <- is_uncertain && check$follows < tuning$most_follows && check$budget >= 2 * tuning$least_probes
  if (!goes_on && !matters) return(check)
  leads <- fit_leads(check, round$y[uncovered, , drop = FALSE], log_mass)
  if (!goes_on) return(replace(check, "missed", list(with_total_share(leads, exp(log_followed)))))
  check[c("leads", "follows", "log_followed")] <- list(leads, check$follows + 1, log_followed)
  map <- list(components = with_total_share(thickened_copies(leads), 1), tail = tuning$probe_tail)
  with_draw(check, "follow", map, follow_count(check))
}

#' Could another round change what is known of the uncovered mass?
#'
#' Mass that matters is followed until it stops growing, since a thin tip shows itself a piece at a time. A few points
#' in many dimensions understate a mass by far, so even a tiny one is followed for a few rounds, and then for as long as
#' it doubles.
#' @inheritParams follow_count
#' @param log_mass Numeric vector, the logarithm of each uncovered point's share of the integral.
#' @param log_followed A number, the logarithm of their sum.
#' @param matters Logical: is the mass that a sample would not reach more than is allowed?
#' @noRd
is_mass_uncertain <- function(check, log_mass, log_followed, matters) {
  d <- check$scale$space$d
  count <- effective_count(from_logs(log_mass))
  growth <- log_followed - check$log_followed
  if (check$follows == 0 && count > 4 * d) return(FALSE)
  if (matters) return(check$follows < 2 || growth > log(1.1) || count < d / check$follows)
  is_young <- growth > log(2) || check$follows < tuning$follows_per_dimension * d
  count < 4 * d && is_young && log_followed > log(check$aim$allowed) - tuning$understated_mass * d
}

#' The share of the integral that a sample from a fit is unlikely to reach, for each of some sizes
#'
#' It is the mass of the region with the highest weights, in which the sample is expected to have only a few points.
#' @inheritParams follow_count
#' @param round A list from `round_record()`.
#' @param points Numeric vector, the sizes.
#' @noRd
unreached_share <- function(check, round, points = check$aim$points) {
  log_volume <- log_volumes(round)
  log_fit <- cpp_learnt_density(check$map, round$y)
  by_weight <- order(log_fit - round$heights)
  chances <- cumsum(exp(log_fit + log_volume)[by_weight])
  shares <- exp(round$heights + log_volume - check$log_total)[by_weight]
  vapply(points, function(n) sum(shares[n * chances < tuning$unreached_points]), 0)
}

#' The share of the integral that a sample from a checked fit would miss, for the sizes 1, 2, 4 and so on
#' @inheritParams follow_count
#' @noRd
unreached_by_size <- function(check) {
  if (check$has_new_mode) return(total_share(check$missed))
  if (check$log_total == -Inf) 0 else unreached_share(check, merge_rounds(check$rounds), 2^(0:30))
}

#' A first guess at the shape of the mass round a point: the nearest component of a map, thickened
#' @inheritParams new_check
#' @param y Numeric vector.
#' @noRd
nearest_shape <- function(map, y) {
  is_plain <- is.null(map$knots) && length(map$bends) == 0
  shapes <- c(if (is_plain) map$components else list(outline_of(map, length(y))), map$added)
  shapes <- lapply(shapes, function(own) list(share = 1, mean = own$centre %||% own$mean, root = own$root, height = 0))
  nearness <- vapply(shapes, function(own) cpp_predicted_heights(list(own), t(y)), 0)
  thickened(shapes[[which.max(nearness)]], tuning$probe_thickness[2])
}

#' Fit a mixture to some uncovered points; gives a list of components
#' @inheritParams follow_count
#' @inheritParams log_excess
#' @param log_mass Numeric vector, the logarithms of their weights.
#' @noRd
fit_leads <- function(check, y, log_mass) {
  d <- ncol(y)
  weights <- tempered(log_mass, 10 + 3 * d)
  leads <- check$leads %||% list(nearest_shape(check$map, y[which.max(weights), ]))
  # Each fit leans towards the shape that it starts from. Points enough to settle a shape are fitted again and again.
  fits <- if (effective_count(from_logs(log_mass)) > 4 * d) tuning$lead_fits else 1
  for (k in seq_len(fits)) leads <- cpp_fit_mixture(y, weights, NULL, leads, 0, 4)
  if (length(leads) < tuning$most_leads) leads <- cpp_fit_mixture(y, weights, NULL, leads, 1, 8)
  leads <- Filter(function(own) own$share > 1e-3, leads)
  lapply(with_total_share(leads, 1), denoised, effective_count(weights))
}
