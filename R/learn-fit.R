# Fitting the next map to a pool of weighted points. The mathematics is in src/learn/.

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
  candidate <- function(components, knots, parameters, bends = NULL, radial = NULL) {
    if (is.null(radial)) components <- lapply(components, denoised, judged$count)
    parameters <- parameters + sum(unlist(lapply(components, `[[`, "parameters")))
    map <- new_learnt(scale, components, knots, rare, bends, added)
    map$radial <- radial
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
  if (may_have_student_tails(learner, gaussians[[best(gaussians)]])) {
    students <- fit_students(few, learner$modes, mixtures[[best(gaussians)]])
    others <- c(others, Map(function(own, is_fitted) {
      candidate(
        own$components, NULL, 1 + is_fitted * length(own$components) * d * (d + 3) / 2, NULL, new_radial(d, own$df)
      )
    }, students, seq_along(students) == length(students)))
  }
  all <- c(list(product), gaussians, others)
  list(
    map = fit_tail(all[[best(all)]], judged), knots = knots, mixture = mixtures[[best(gaussians)]],
    wins = if (best(all) == 1 && explore) wins + 1 else 0
  )
}

#' Is a mixture of Student laws worth a try? Only whole lines have room for its tails, and a good Gaussian needs none
#' @inheritParams within_budget
#' @param gaussian A list with the `variance` of the logarithms of its weights.
#' @noRd
may_have_student_tails <- function(learner, gaussian) {
  has_lines <- any(learner$scale$changes["kind", ] == 2) && is.null(learner$frame)
  has_lines && !learner$rare && gaussian$variance > tuning$product_variance[["exact"]]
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

#' The `root` of a component whose covariance is a sum of variances along some axes
#' @param variances Numeric vector.
#' @param axes Numeric matrix with a row for each: principal axes, or the deviations of weighted points.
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
  if (pool$count < 300 || !is.null(map$radial)) return(map)
  # Only a close fit says anything of the tails that no point has reached.
  factors <- c(1, 2.5, if (candidate$variance < 0.1) 0.3, if (candidate$variance < 0.02) 0.08)
  maps <- lapply(factors, function(factor) replace(map, "tail", list(map$tail * c(1, factor))))
  moments <- vapply(maps, function(map) {
    logs <- pool$heights - cpp_learnt_density(map, pool$y) + log(pool$weights)
    max(logs) - log(max(from_logs(logs)))
  }, 0)
  maps[[which.min(moments)]]
}
