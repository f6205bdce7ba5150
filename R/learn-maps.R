# Learnt maps, and fitting the next one to weighted points. Their mathematics is in src/learn/.

#' Build a learnt map, a proposal density stored as the plain data that src/learn/density.h describes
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
  bent <- if (length(map$bends) > 0) "bent "
  if (count > 1) paste0("a mixture of ", count, " ", bent, "Gaussians") else paste0("a ", bent, "Gaussian")
}

#' A mixture whose one component is standard normal
#' @param d A number, the dimension.
#' @noRd
standard_component <- function(d) list(list(share = 1, mean = numeric(d), root = numeric()))

#' Weights that sum to 1, from their logarithms
#' @param logs Numeric vector.
#' @noRd
from_logs <- function(logs) {
  weights <- exp(logs - max(logs))
  weights / sum(weights)
}

#' The logarithm of a mean, from the logarithms of its terms
#' @inheritParams from_logs
#' @noRd
log_mean <- function(logs) if (max(logs) == -Inf) -Inf else max(logs) + log(mean(exp(logs - max(logs))))

#' The effective sample size of weights that sum to 1
#' @param weights Numeric vector.
#' @noRd
effective_count <- function(weights) 1 / sum(weights^2)

#' Temper weights: raise them to the highest power, up to 1, that leaves an effective sample size of `wanted`
#'
#' A map then moves towards a narrow or distant peak in steps that its points can support.
#' @inheritParams from_logs
#' @param wanted A number.
#' @noRd
tempered <- function(logs, wanted) {
  count <- function(power) effective_count(from_logs(power * logs))
  wanted <- min(wanted, length(logs) / 2)
  if (count(1) >= wanted) return(from_logs(logs))
  range <- c(-30, 0)
  for (step in 1:9) range[1 + (count(2^mean(range)) < wanted)] <- mean(range)
  from_logs(2^range[1] * logs)
}

#' Build a round, the record of some points that were drawn from one map. Only those with mass are kept
#'
#' Once a round has been thinned, each point stands for several. `log_count` is the logarithm of their number.
#' @param map A list from `new_learnt()`.
#' @param points A list from `pilot_points()`.
#' @param heights Numeric vector, the logarithm of the integrand at them.
#' @noRd
round_record <- function(map, points, heights) {
  kept <- which(heights > -Inf)
  list(
    map = map, n = length(heights), y = points$y[kept, , drop = FALSE], log_density = points$log_density[kept],
    heights = heights[kept], log_count = numeric(length(kept))
  )
}

#' Thin each class of a round's points to about `size`, so that it is quick to evaluate them under other maps
#' @param round A list from `round_record()`.
#' @param class Integer vector, a positive number for each point.
#' @param size A number.
#' @noRd
thin_round <- function(round, class, size) {
  chance <- pmin(size / tabulate(class), 1)[class]
  # Every k-th Sobol' point would be a poor sample. Multiples of the golden ratio bear no relation to those points.
  kept <- which((seq_along(class) * (sqrt(5) - 1) / 2) %% 1 < chance)
  round$log_count <- round$log_count - log(chance)
  for (field in c("y", "log_density", "heights", "log_count")) round[[field]] <- take_rows(round[[field]], kept)
  round
}

#' The logarithm of the volume that each point of a round stands for
#' @inheritParams thin_round
#' @noRd
log_volumes <- function(round) round$log_count - round$log_density - log(round$n)

#' Merge some rounds into one record, as if all their points came from the mixture of their maps
#'
#' A point that its own map hardly reached then does not outweigh the rest (Cornuet, Marin, Mira and Robert 2012,
#' "Adaptive multiple importance sampling").
#' @param rounds A list of lists from `round_record()`.
#' @noRd
merge_rounds <- function(rounds) {
  if (length(rounds) == 1) return(rounds[[1]])
  joined <- function(field) bind_blocks(lapply(rounds, `[[`, field))
  y <- joined("y")
  own_density <- joined("log_density")
  source <- rep(seq_along(rounds), lengths(lapply(rounds, `[[`, "heights")))
  counts <- vapply(rounds, `[[`, 0, "n")
  parts <- lapply(seq_along(rounds), function(k) {
    others <- cpp_learnt_density(rounds[[k]]$map, y[source != k, , drop = FALSE])
    replace(own_density, source != k, others) + log(counts[k] / sum(counts))
  })
  log_density <- log_heights(list(factor = 1, log = do.call(cbind, parts)))
  list(
    map = NULL, n = sum(counts), y = y, log_density = log_density, heights = joined("heights"),
    log_count = joined("log_count")
  )
}

#' Pool some rounds into one weighted sample
#'
#' Gives a list of the points `y`, their `heights` and `weights`, the effective `count`, and the `noise` of a mean.
#' @inheritParams merge_rounds
#' @param wanted A number, the least effective size.
#' @noRd
pool_rounds <- function(rounds, wanted) {
  all <- merge_rounds(rounds)
  weights <- tempered(all$heights + log_volumes(all), wanted)
  kept <- which(weights * length(weights) > 1e-4)
  weights <- weights[kept] / sum(weights[kept])
  count <- effective_count(weights)
  # Low-discrepancy points add little noise of their own, so only that of the weights is counted.
  noise <- sqrt(max(1 - count / all$n, 0.05) / count)
  list(y = all$y[kept, , drop = FALSE], heights = all$heights[kept], weights = weights, count = count, noise = noise)
}

# The most components that splitting makes, and the most dimensions in which a covariance is fitted.
most_components <- 16
most_correlated <- 64

#' Fit each kind of map; gives a list of the best `map`, and the `knots`, `mixture` and `wins` for the next fit
#'
#' The best map has the lowest mean plus half the variance of its log weights. Overfitting lowers the mean, so each
#' parameter carries a penalty.
#' @inheritParams within_budget
#' @inheritParams new_learnt
#' @param pool A list from `pool_rounds()`.
#' @param explore Logical: is the integral hard enough to try more components?
#' @param is_far Logical: is the goal so distant, or the integral so hard, that a product map must be nearly exact?
#' @noRd
fit_maps <- function(learner, pool, added, explore, is_far) {
  scale <- learner$scale
  rare <- learner$rare
  d <- scale$space$d
  judged <- thin_pool(pool, 1024)
  candidate <- function(components, knots, parameters, bends = NULL) {
    components <- lapply(components, denoised, judged$count)
    parameters <- parameters + sum(unlist(lapply(components, `[[`, "parameters")))
    map <- new_learnt(scale, components, knots, rare, bends, added)
    ratios <- judged$heights - cpp_learnt_density(map, judged$y)
    mean <- sum(judged$weights * ratios)
    variance <- sum(judged$weights * (ratios - mean)^2)
    list(map = map, variance = variance, score = -mean - variance / 2 - parameters / pool$count)
  }
  best <- function(candidates) which.max(vapply(candidates, `[[`, 0, "score"))
  knots <- cpp_fit_margins(pool$y, pool$weights, learner$knots, pool$noise)
  factors <- if (!rare) fit_factors(learner$rounds[[1]])
  products <- list(candidate(standard_component(d), knots, 3 * d))
  if (!is.null(factors)) products[[2]] <- candidate(standard_component(d), factors, 0)
  product <- products[[best(products)]]
  knots <- product$map$knots
  wins <- learner$wins
  if (d > most_correlated || product_suffices(product, wins, rare || length(learner$mixture) > 1, is_far)) {
    return(list(map = fit_tail(product, judged), knots = knots, wins = wins + 1))
  }
  few <- thin_pool(pool, max(1024, 16 * d * (2 + length(learner$mixture))))
  mixtures <- fit_mixtures(few, learner$mixture, learner$frame, explore)
  gaussians <- lapply(mixtures, candidate, learner$frame, 0)
  others <- list()
  if (d > 1) {
    others <- list(candidate(cpp_fit_mixture(pool$y, pool$weights, knots, standard_component(d), 0, 1), knots, 3 * d))
    bent <- if (explore && d <= 32) cpp_fit_bends(few$y, few$weights, 0.01 + d / few$count)
    if (length(bent$bends) > 0) {
      few$y <- bent$y
      straightened <- fit_mixtures(few, NULL, NULL, few$count > 100 * d)
      others <- c(others, lapply(straightened, candidate, NULL, 2 * d * length(bent$bends), bent$bends))
    }
  }
  all <- c(list(product), gaussians, others)
  list(
    map = fit_tail(all[[best(all)]], judged), knots = knots, mixture = mixtures[[best(gaussians)]],
    wins = if (best(all) == 1 && explore) wins + 1 else 0
  )
}

#' Remove the noise from a fitted covariance, and count the component's free `parameters`
#'
#' Noise alone spreads equal variances over a known band (Marchenko and Pastur 1967, "Distribution of eigenvalues for
#' some sets of random matrices"), and a proposal that is too narrow by chance gives heavy weights. So the principal
#' variances within that band of their median are replaced by their mean.
#' @param component A list.
#' @param count A number, the effective size of the sample that its mixture was fitted to.
#' @noRd
denoised <- function(component, count) {
  if (length(component$root) == 0) return(component)
  d <- length(component$mean)
  axes <- La.svd(matrix(component$root, d), nu = 0)
  variances <- axes$d^2
  noise <- min(sqrt(d / (count * component$share)), 0.7)
  ratios <- variances / variances[ceiling(d / 2)]
  is_bulk <- ratios > (1 - noise)^2 & ratios < (1 + noise)^2
  component$parameters <- d + min(1 + sum(!is_bulk) * d, d * (d + 1) / 2)
  if (sum(is_bulk) < 3) return(component)
  variances[is_bulk] <- mean(variances[is_bulk])
  replace(component, "root", list(root_of(variances, axes$vt)))
}

#' The `root` of a component, from its principal variances
#' @param variances Numeric vector.
#' @param axes Numeric matrix whose rows are the principal axes.
#' @noRd
root_of <- function(variances, axes) {
  root <- qr.R(qr(sqrt(variances) * axes, tol = 0))
  c(root * sign(diag(root)))
}

#' May the costlier fits be skipped? Once a product map has won twice running, they are tried only every third round
#' @param product A list with the `variance` of the logarithms of its weights.
#' @param wins A number.
#' @param parted Logical: may the mass lie in several parts?
#' @inheritParams fit_maps
#' @noRd
product_suffices <- function(product, wins, parted, is_far) {
  wins >= 2 && wins %% 3 != 1 ||
    !parted && product$variance < tuning$product_variance[[if (is_far) "exact" else "good"]]
}

#' Thin a pool to about `size` points, for the fits that cost the most
#' @inheritParams fit_maps
#' @param size A number.
#' @noRd
thin_pool <- function(pool, size) {
  chances <- pmin(pool$weights * size, 1)
  if (length(chances) <= 2 * size) return(pool)
  # Systematic resampling keeps each point with its chance, and the weight is divided by that chance.
  kept <- which(diff(floor(c(0.5, 0.5 + cumsum(chances)))) > 0)
  weights <- (pool$weights / chances)[kept]
  weights <- weights / sum(weights)
  count <- min(pool$count, effective_count(weights))
  list(y = pool$y[kept, , drop = FALSE], heights = pool$heights[kept], weights = weights, count = count)
}

#' Fit a product of one-dimensional factors to a round's log integrand; gives its knots, or `NULL` if none fits
#' @param round A list from `round_record()`.
#' @noRd
fit_factors <- function(round) {
  kept <- length(round$heights)
  if (kept < 0.9 * round$n) return(NULL)
  cpp_fit_factors(round$y, tempered(round$heights + log_volumes(round), kept / 8), round$heights)
}

#' Refit a mixture by EM; gives a list of it and, if it may grow, of versions with components split
#' @inheritParams fit_maps
#' @param mixture A list of components, or `NULL`.
#' @param frame Numeric matrix of knots, or `NULL`.
#' @noRd
fit_mixtures <- function(pool, mixture, frame, explore) {
  d <- ncol(pool$y)
  fit <- function(start, splits, steps) cpp_fit_mixture(pool$y, pool$weights, frame, start, splits, steps)
  count <- max(length(mixture), 1)
  mixture <- fit(mixture %||% standard_component(d), 0, if (count > 1) 8 else 1)
  if (count == 1 && pool$count > 2 * d) mixture <- fit(mixture, 0, 1)
  room <- min(most_components - count, max(count, 2), pool$count %/% (8 * d + 16) - count)
  if (!explore || room < 1) return(list(mixture))
  split <- fit(mixture, room, 12)
  c(list(mixture, split), if (length(split) == 2 && room > 1) list(fit(split, 2, 12)))
}

#' Move a mixture to a scale that is linear on bounded axes, if its peaks lie well inside their ranges
#'
#' The normal scale would skew such peaks. Gives a list of the `frame`, the knots of the linear scale, and the `mixture`
#' in it. If a peak lies near an end, the frame is `NULL` and the mixture is unchanged.
#' @inheritParams new_learnt
#' @param mixture A list of components.
#' @noRd
straight_frame <- function(scale, mixture) {
  bounded <- scale$changes["kind", ] == 1
  inside <- vapply(mixture, function(own) {
    all((stats::pnorm(-abs(own$mean)) > 2 * stats::dnorm(own$mean) * component_spreads(own))[bounded])
  }, NA)
  if (!any(bounded) || !all(inside)) return(list(frame = NULL, mixture = mixture))
  v <- seq(-5, 5, by = 0.25)
  # The range is (-4, 4), and its ends are rounded off.
  knots <- -sign(v) * stats::qnorm(log1p(exp((4 - abs(v)) / 0.2)) * 0.2 / 8)
  frame <- vapply(bounded, function(own) if (own) knots else v, v)
  list(frame = frame, mixture = lapply(mixture, function(own) {
    own$root <- own$root * rep(ifelse(bounded, 8 * stats::dnorm(own$mean), 1), each = length(bounded))
    own$mean <- ifelse(bounded, 8 * (stats::pnorm(own$mean) - 0.5), own$mean)
    own
  }))
}

#' Widen or narrow the tails of a map, to minimise the second moment of its weights
#' @param candidate A list of a `map`, and the `variance` of the logarithms of its weights.
#' @inheritParams fit_maps
#' @noRd
fit_tail <- function(candidate, pool) {
  map <- candidate$map
  if (pool$count < 300) return(map)
  # Only a close fit says anything of the tails that no point has reached.
  factors <- c(1, 2.5, if (candidate$variance < 0.1) 0.3, if (candidate$variance < 0.02) 0.08)
  maps <- lapply(factors, function(factor) replace(map, "tail", list(map$tail * c(1, factor))))
  moments <- vapply(maps, function(map) {
    logs <- pool$heights - cpp_learnt_density(map, pool$y) + log(pool$weights)
    max(logs) - log(max(from_logs(logs)))
  }, 0)
  maps[[which.min(moments)]]
}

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
