# Screening by the elementary effects of Morris (1991), "Factorial sampling plans for preliminary computational
# experiments". A trajectory starts at a point, and changes each group of inputs once, in random order. So it has one
# run more than there are groups. Its steps are a data frame of the `group` that each run changed, which is 0 at a
# start, and the `size` of that change.

# Tuning constants of the trajectories.
screening <- list(
  # The default runs for each group. With 30 inputs that makes nine trajectories.
  runs_per_group = 10,
  # A step moves an input's probability by a random amount in this range. A fixed step would miss a periodic effect.
  step = c(0.25, 0.75),
  # The best spread of this many candidate sets is kept. A large set is well spread anyway, so it has no rivals.
  candidates = 32, large_set = 64
)

#' Plan a screening: a list of the cube's `points`, the `steps`, the groups' `names`, and which effects are `signed`
#' @param law A `quasimc_law`.
#' @param groups,n The user's arguments.
#' @param sampler A `quasimc_sampler`.
#' @param seed A number.
#' @noRd
plan_screening <- function(law, groups, n, sampler, seed) {
  groups <- input_groups(law, groups, needs_independence[["morris"]])
  length <- groups$count + 1
  n <- check_whole(n %||% (screening$runs_per_group * groups$count), "n", 1, .Machine$integer.max)
  if (n < 2 * length) {
    fail_argument("n", paste("at least", 2 * length, "for these inputs"), n, i = "Fewer {.arg groups} need fewer runs.")
  }
  check_size(n, 2 * law$inputs)
  paths <- n %/% length
  ends <- spread_trajectories(paths, law$inputs, sampler, seed)
  margins <- input_laws(law)
  for (j in which(lengths(margins) > 0)) ends$to[, j] <- off_atom(margins[[j]], ends$from[, j], ends$to[, j])
  # The place in each trajectory at which each group changes.
  place <- column_ranks(points_random(groups$count, paths, seed = -seed - 1))
  path <- rep(seq_len(paths), each = length)
  changed <- t(place)[path, groups$group, drop = FALSE] < rep(seq_len(length), paths)
  sizes <- step_sizes(groups, margins, ends)
  group <- c(rbind(0, matrix(row(place)[order(col(place), place)], ncol = paths)))
  list(
    points = ifelse(changed, ends$to[path, , drop = FALSE], ends$from[path, , drop = FALSE]),
    steps = data.frame(group = group, size = cbind(0, sizes$sizes)[cbind(path, group + 1)]),
    names = groups$names, signed = sizes$signed
  )
}

#' The first and last points of some trajectories: a list of the matrices `from` and `to`
#'
#' Of several candidates it keeps the set whose two nearest ends are furthest apart, much as Campolongo, Cariboni and
#' Saltelli (2007) do in "An effective screening design for sensitivity analysis of large models".
#' @param paths,d Numbers.
#' @inheritParams plan_screening
#' @noRd
spread_trajectories <- function(paths, d, sampler, seed) {
  count <- if (paths > screening$large_set) 1 else screening$candidates
  check_sampler_size(sampler, paths, d)
  use_runtime()
  starts <- segment_points(sampler_spec(sampler, d, paths), whole_segments(paths, seq_len(count) - 1), d, seed)
  noise <- points_random(count * (paths + 1), d, seed = -seed - 2)
  candidates <- lapply(seq_len(count) - 1, function(i) {
    own <- noise[i * (paths + 1) + seq_len(paths + 1), , drop = FALSE]
    trajectory_ends(starts[i * paths + seq_len(paths), , drop = FALSE], own[-1, , drop = FALSE], own[1, ])
  })
  if (count == 1) return(candidates[[1]])
  candidates[[which.max(vapply(candidates, function(ends) min(stats::dist(rbind(ends$from, ends$to))), 0))]]
}

#' Trajectories whose first and last points together give each input evenly spaced values
#' @param starts Numeric matrix, whose ranks become those of the first points.
#' @param steps Numeric matrix of uniform numbers, which set the lengths of the steps.
#' @param shift Numeric vector of uniform numbers, one for each input.
#' @noRd
trajectory_ends <- function(starts, steps, shift) {
  paths <- nrow(starts)
  on_grid <- function(x, shift) (column_ranks(x) - 1 + rep(shift, each = paths)) / paths
  from <- on_grid(starts, shift)
  aim <- (from + screening$step[1] + diff(screening$step) * steps) %% 1
  list(from = hold_inside(from), to = hold_inside(on_grid(aim, (shift + 0.5) %% 1)))
}

#' The ranks within each column of a matrix
#' @param x Numeric matrix.
#' @noRd
column_ranks <- function(x) {
  x[order(col(x), x)] <- row(x)
  x
}

#' Move the end of each step that would leave an input's value as it is, to one of its other values
#' @param margin A law of one variable.
#' @param from,to Numeric vectors of probabilities.
#' @noRd
off_atom <- function(margin, from, to) {
  value_at <- function(u) c(law_map(margin, as.matrix(hold_inside(u))))
  stuck <- which(value_at(from) == value_at(to))
  if (length(stuck) == 0) return(to)
  value <- value_at(from[stuck])
  # Bisection finds the probabilities at which the value begins and ends.
  edge <- function(outside) {
    inside <- from[stuck]
    for (halving in 1:40) {
      middle <- (inside + outside) / 2
      same <- value_at(middle) == value
      inside[same] <- middle[same]
      outside[!same] <- middle[!same]
    }
    outside
  }
  lower <- edge(numeric(length(stuck)))
  upper <- edge(rep(1, length(stuck)))
  moved <- (to[stuck] - lower) / (upper - lower) * (lower + 1 - upper)
  to[stuck] <- hold_inside(ifelse(moved < lower, moved, moved + upper - lower))
  to
}

#' The `sizes` of the steps, as a matrix of trajectories by groups, and whether each group's are `signed`
#'
#' The unit is the range of a uniform input, which is the root of 12 standard deviations. So a linear model's effects
#' are in proportion to the standard deviations that they cause.
#' @param groups A list from `input_groups()`.
#' @param margins A list from `input_laws()`.
#' @param ends A list from `spread_trajectories()`.
#' @noRd
step_sizes <- function(groups, margins, ends) {
  found <- lapply(seq_len(groups$count), function(group) {
    own <- which(groups$group == group)
    change <- ends$to[, own, drop = FALSE] - ends$from[, own, drop = FALSE]
    # A constant of a Gaussian law has no coordinate.
    if (length(own) == 0) return(list(size = numeric(nrow(change)), signed = TRUE))
    if (length(own) > 1 || length(groups$members[[group]]) > 1) {
      return(list(size = sqrt(rowMeans(change^2)), signed = FALSE))
    }
    single_step(margins[[own]], ends$from[, own], ends$to[, own])
  })
  list(sizes = do.call(cbind, lapply(found, `[[`, "size")), signed = vapply(found, `[[`, NA, "signed"))
}

#' The `size` of the steps of one input, and whether they are `signed`. A change among several labels has no direction
#' @param margin An element of `input_laws()`.
#' @inheritParams off_atom
#' @noRd
single_step <- function(margin, from, to) {
  scale <- plain_scale(margin)
  if (identical(scale, "uniform")) return(list(size = to - from, signed = TRUE))
  if (isTRUE(margin$labelled) || is.list(scale)) {
    values <- lapply(list(from, to), function(u) c(law_map(margin, as.matrix(u))))
    prob <- margin$prob %||% scale$prob
  }
  if (isTRUE(margin$labelled)) {
    # For two labels, half the chance that two draws differ is the variance of their indicator.
    size <- xtfrm(values[[2]] != values[[1]]) / sqrt(6 * (1 - sum(prob^2)))
    rising <- if (is.logical(values[[1]])) values[[2]] - values[[1]] else sign(to - from)
    return(list(size = finite_or_zero(size * rising), signed = sum(prob > 0) <= 2))
  }
  if (!is.list(scale)) return(list(size = (stats::qnorm(to) - stats::qnorm(from)) / sqrt(12), signed = TRUE))
  variance <- sum(scale$prob * (scale$values - sum(scale$prob * scale$values))^2)
  list(size = finite_or_zero((values[[2]] - values[[1]]) / sqrt(12 * variance)), signed = TRUE)
}

#' The statistics of the elementary effects: a list of matrices of groups by outputs, and each group's `count` of
#' effects
#' @param plan A list from `plan_screening()`.
#' @param values Numeric matrix with a row for each run, which is `NA` if the run has failed.
#' @noRd
elementary_effects <- function(plan, values) {
  rows <- which(plan$steps$group > 0)
  group <- plan$steps$group[rows]
  size <- plan$steps$size[rows]
  # A constant input has steps of size 0, and no effect.
  effects <- (values[rows, , drop = FALSE] - values[rows - 1, , drop = FALSE]) / ifelse(size == 0, Inf, size)
  count <- c(rowsum(1 - is.na(effects[, 1]), group))
  mean_of <- function(x) unname(rowsum(x, group, na.rm = TRUE)) / ifelse(count > 0, count, NA)
  sd_of <- function(x) {
    deviations <- x - mean_of(x)[group, , drop = FALSE]
    unit <- pmax(mean_of(abs(deviations)), .Machine$double.xmin)
    unit * sqrt(mean_of((deviations / unit[group, , drop = FALSE])^2) * ifelse(count > 1, count / (count - 1), NA))
  }
  if_signed <- ifelse(plan$signed, 1, NA)
  list(
    mu_star = mean_of(abs(effects)), std_error = sd_of(abs(effects)) / sqrt(count), mu = mean_of(effects) * if_signed,
    sigma = sd_of(effects) * if_signed, count = count
  )
}

#' The groups whose steps turn good runs into failed ones or back, in a data frame like that of `failure_predictors()`
#'
#' The runs of a trajectory are not independent. But if failures were random, each group would have as many such steps.
#' @inheritParams elementary_effects
#' @param failed Logical vector, one for each run.
#' @noRd
steps_to_failure <- function(plan, failed) {
  rows <- which(plan$steps$group > 0)
  switches <- c(rowsum(as.double(failed[rows] != failed[rows - 1]), plan$steps$group[rows]))
  count <- length(switches)
  paths <- length(rows) / count
  p <- stats::phyper(switches - 1, sum(switches), length(rows) - sum(switches), paths, lower.tail = FALSE)
  significant_predictors(data.frame(
    input = plan$names, where = "changes", share = switches / paths, p_value = pmin(p * count, 1)
  ))
}
