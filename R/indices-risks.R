# Risks: the inputs of a sensitivity analysis that have rare outcomes, such as the events of a risk register. Two of
# them can matter greatly when they happen together, which plain points may never show. So the pilot adds *forced* runs,
# in which each set of one, two, three or more risks happens on purpose. Importance weights undo the forcing.

# Tuning constants of the forced runs.
forcing <- list(
  # Nothing is forced if all the risks happen together this often, since 256 base points then show that ten times.
  common = 0.02,
  # An interval of the cube that is narrower than this holds too few doubles to be sampled.
  narrowest = 1e-12,
  # The runs wanted for each set of up to three risks, for each larger set, and for all the sets of one size. The other
  # inputs vary among them. With fewer, the polynomial passes through a set's runs without following the model.
  for_small_set = 24, for_large_set = 4, for_each_size = 64,
  # Sets of three or more are left out if together they are this unlikely. A model need not be defined so far out.
  negligible = 1e-10,
  # The forced runs may cost as much as this many base points, within limits that keep the fit quick.
  base_points = 512, least_budget = 4096, most_budget = 8192
)

#' The risks of a law, or `NULL`: a list of their `coordinates` in the cube, and the `intervals` and `prob` of each
#' @param law A `quasimc_law`.
#' @noRd
new_risks <- function(law) {
  intervals <- once_each(input_laws(law), rare_intervals)
  coordinates <- which(vapply(intervals, can_be_forced, NA))
  intervals <- intervals[coordinates]
  if (prod(vapply(intervals, function(own) min(own$width), 0)) >= forcing$common) return(NULL)
  list(coordinates = coordinates, intervals = intervals, prob = vapply(intervals, function(own) sum(own$width), 0))
}

#' How many rare outcomes each risk has
#' @param risks A list from `new_risks()`.
#' @noRd
outcome_counts <- function(risks) lengths(lapply(risks$intervals, `[[`, "width"))

#' Does an input have rare outcomes, each wide enough to hold a point?
#' @param intervals A list from `rare_intervals()`, or `NULL`.
#' @noRd
can_be_forced <- function(intervals) !is.null(intervals) && min(intervals$width) >= forcing$narrowest

#' The probability of the rarest outcome that is not forced, times that of the rarest other one; or 1 if there is none
#'
#' The outcomes of a margin under a copula cannot be forced, so the sample must grow until they occur by chance.
#' @inheritParams new_risks
#' @param forced Logical: do the forced runs cover every pair of the risks that can be forced?
#' @noRd
rarest_by_chance <- function(law, forced) {
  outcomes <- function(law, forced) {
    if (law$kind == "joint") {
      tied <- seq_along(law$margins) %in% if (!is.null(law$copula)) tied_margins(law)
      return(do.call(rbind, Map(outcomes, law$margins, forced & !tied)))
    }
    intervals <- rare_intervals(input_laws(law)[[1]])
    c(prob = min(intervals$width, rarest_outcome(law)), forced = forced && can_be_forced(intervals))
  }
  found <- rbind(outcomes(law, forced))
  unforced <- which(found[, "prob"] < uncommon_share & !found[, "forced"])
  if (length(unforced) == 0) return(1)
  first <- unforced[which.min(found[unforced, "prob"])]
  found[[first, "prob"]] * min(found[-first, "prob"], 1)
}

#' The number of forced runs for the sets of each size, from one up
#'
#' Each size gets at most half of the budget that is left. Where that allows, every set gets the same number of runs.
#' @param design A list from `new_index_design()`.
#' @param budget A number, the most runs in all.
#' @noRd
forced_runs <- function(design, budget) {
  risks <- design$risks
  count <- length(risks$prob)
  if (count == 0) return(numeric())
  budget <- min(budget, max(forcing$base_points * design$runs, forcing$least_budget), forcing$most_budget)
  outcomes <- mean(outcome_counts(risks))
  likely <- symmetric_sums(t(risks$prob), min(count, log2(budget))) > forcing$negligible
  runs <- numeric(max(which(likely), min(count, 2)))
  for (size in seq_along(runs)) {
    sets <- choose(count, size)
    for_each_set <- if (size <= 3) forcing$for_small_set else forcing$for_large_set
    wanted <- sets * ceiling(max(for_each_set * outcomes^size, forcing$for_each_size / sets))
    room <- min(wanted, floor(if (size == length(runs)) budget else budget / 2))
    runs[size] <- if (sets <= room) room - room %% sets else room
    budget <- budget - runs[size]
  }
  runs
}

#' Do the forced runs have every risk alone, and every pair of them?
#' @param risks A list from `new_risks()`, or `NULL`.
#' @param runs Numeric vector from `forced_runs()`.
#' @noRd
forces_every_pair <- function(risks, runs) {
  sizes <- seq_len(min(length(runs), 2))
  !is.null(risks) && all(runs[sizes] >= choose(length(risks$prob), sizes))
}

#' The elementary symmetric polynomials of each row of a matrix, with a column for each degree up to `most`
#' @param x Numeric matrix.
#' @param most A number, the largest size.
#' @noRd
symmetric_sums <- function(x, most) {
  sums <- cbind(1, zeros(nrow(x), floor(most)))
  for (j in seq_len(ncol(x))) sums[, -1] <- sums[, -1] + x[, j] * sums[, -ncol(sums)]
  sums[, -1, drop = FALSE]
}

#' Turn the last rows of a pilot's points into the forced runs
#' @param u Numeric matrix of points of the cube.
#' @inheritParams forces_every_pair
#' @param seed A number, for the sets of a size that has too many to try them all.
#' @noRd
with_forced_runs <- function(u, risks, runs, seed) {
  if (sum(runs) == 0) return(u)
  count <- length(risks$prob)
  chosen <- do.call(rbind, lapply(which(runs > 0), function(size) sets_of_size(count, size, runs[size], seed)))
  for (j in seq_len(count)) {
    rows <- nrow(u) - sum(runs) + which(chosen[, j])
    u[rows, risks$coordinates[j]] <- into_intervals(u[rows, risks$coordinates[j]], risks$intervals[[j]])
  }
  u
}

#' Sets of risks, as a logical matrix with a row for each run: all in turn, or else random ones
#' @param count,size,runs Numbers: of the risks, of those in a set, and of the rows.
#' @inheritParams with_forced_runs
#' @noRd
sets_of_size <- function(count, size, runs, seed) {
  sets <- choose(count, size)
  members <- if (sets <= runs) {
    utils::combn(count, size)[, rep(seq_len(sets), each = runs / sets)]
  } else {
    apply(matrix(points_random(count * runs, size, seed = seed)[, size], count), 2, order)[seq_len(size), ]
  }
  chosen <- matrix(FALSE, runs, count)
  chosen[cbind(rep(seq_len(runs), each = size), c(members))] <- TRUE
  chosen
}

#' Uniform values moved into the rare intervals, each of which gets the same share of them
#' @param u Numeric vector.
#' @inheritParams can_be_forced
#' @noRd
into_intervals <- function(u, intervals) {
  stretched <- u * length(intervals$width)
  i <- pmax(ceiling(stretched), 1)
  hold_inside(intervals$from[i] + (stretched - i + 1) * intervals$width[i])
}

#' The density of the values from `into_intervals()`, which is 0 for a usual outcome; a column for each risk
#' @inheritParams with_forced_runs
#' @noRd
forced_density <- function(u, risks) {
  columns <- Map(function(coordinate, intervals) {
    i <- pmax(findInterval(u[, coordinate], intervals$from, left.open = TRUE), 1)
    inside <- u[, coordinate] > intervals$from[i] & u[, coordinate] <= intervals$from[i] + intervals$width[i]
    inside / (length(intervals$width) * intervals$width[i])
  }, risks$coordinates, risks$intervals)
  do.call(cbind, columns)
}

#' The importance weight of each run of a pilot, whose mean is about 1
#'
#' The pilot counts as a sample from the mixture of all its parts, as in Owen and Zhou (2000), "Safe and effective
#' importance sampling".
#' @param density Numeric matrix from `forced_density()`.
#' @inheritParams forces_every_pair
#' @noRd
pilot_weights <- function(density, runs) {
  for_each_set <- runs / choose(ncol(density), seq_along(runs))
  nrow(density) / (nrow(density) - sum(runs) + drop(symmetric_sums(density, length(runs)) %*% for_each_set))
}
