# The points of a law at the levels of a multilevel estimate. Level 0 is the law itself. Each further level halves every
# step of the law's Brownian motions, and takes the new values from further coordinates of the cube. So the first
# coordinates fix the coarse path, which has most of the variance, and a fine path passes through its coarse one.

#' The domain of a law at any level
#'
#' Its `motions` are a list with the `times` and the `columns` of each Brownian motion. In its `layout`, a whole motion
#' counts as one coordinate.
#' @param law A `quasimc_law`.
#' @noRd
levels_domain <- function(law) {
  margins <- if (law$kind == "joint") law$margins else list(law)
  moving <- vapply(margins, is_brownian, NA)
  check_motions(law, margins, moving)
  domain <- c(law_domain(law), list(motions = list()))
  if (!any(moving)) return(domain)
  columns <- if (law$kind == "joint") margin_columns(law, "variables") else list(seq_len(law$variables))
  domain$motions <- Map(function(margin, own) {
    list(times = brownian_times(margin), columns = own)
  }, margins[moving], columns[moving])
  margins[moving] <- list(list(variables = 1, inputs = 1, discrete = FALSE, labelled = FALSE))
  domain$layout <- if (law$kind == "joint") law_layout(joint_law(margins)) else new_layout(1)
  domain
}

#' Is a margin a law from `law_brownian()`?
#' @param margin A law or a conditional margin.
#' @noRd
is_brownian <- function(margin) identical(margin$kind, "gaussian") && identical(margin$name, "brownian")

#' The times of a Brownian motion. A law that was stored without them has them as its variances
#' @inheritParams is_brownian
#' @noRd
brownian_times <- function(margin) margin[["times"]] %||% signif(colSums(margin$factors^2), 12)

#' Refuse Brownian motions that cannot be refined
#' @inheritParams levels_domain
#' @param margins A list of the law's margins.
#' @param moving Logical vector: is each margin a Brownian motion?
#' @noRd
check_motions <- function(law, margins, moving) {
  holds_motion <- function(x) is.list(x) && (is_brownian(x) || any(vapply(unclass(x), holds_motion, NA)))
  if (any(vapply(margins[!moving], holds_motion, NA))) {
    fail(
      "A Brownian motion inside another margin of {.arg law} cannot be refined.",
      i = "Make each motion a margin of its own, as in {.code list(w = law_brownian(1), rate = law(\"exp\"))}."
    )
  }
  if (!is.null(law$copula) && any(moving[tied_margins(law)])) {
    fail(
      "A copula cannot tie a Brownian motion, since it would not reach the values in the middle of the steps.",
      i = "Take independent motions, and mix them in {.arg f}, as in {.code rho * w + sqrt(1 - rho^2) * z}."
    )
  }
  for (margin in margins[moving]) {
    if (max(brownian_times(margin)) == 0) fail("A Brownian motion in {.arg law} must have a time after 0.")
  }
}

#' The times of a path after every step has been halved a number of times
#' @param times Numeric vector.
#' @param level A whole number, how often the steps are halved.
#' @noRd
times_at_level <- function(times, level) {
  for (i in seq_len(level)) {
    ends <- times[times > 0]
    middles <- (c(0, ends[-length(ends)]) + ends) / 2
    times <- c(times[times == 0], rbind(middles, ends))
  }
  times
}

#' The steps of each Brownian motion at level 0
#' @param domain A list from `levels_domain()`.
#' @noRd
first_steps <- function(domain) vapply(domain$motions, function(motion) sum(motion$times > 0), 0)

#' The dimension of the cube at a level
#' @inheritParams first_steps
#' @param level A whole number.
#' @noRd
level_inputs <- function(domain, level) domain$inputs + sum(first_steps(domain)) * (2^level - 1)

#' The cost of one point of a level, which is evaluated there and at the level below
#'
#' The unit is one time step, or with no Brownian motion one evaluation at resolution 0.
#' @inheritParams level_inputs
#' @param level Numeric vector of levels.
#' @noRd
level_cost <- function(domain, level) max(first_steps(domain), 1) * 2^level * ifelse(level > 0, 1.5, 1)

#' Map points of the cube to a level and to the level below; gives a list of two blocks, `fine` and `coarse`
#' @inheritParams level_inputs
#' @param u Numeric matrix with `level_inputs()` columns.
#' @noRd
level_points <- function(domain, u, level) {
  x <- map_points(domain, if (ncol(u) > domain$inputs) u[, seq_len(domain$inputs), drop = FALSE] else u)$x
  motions <- domain$motions
  if (length(motions) == 0) return(list(fine = x, coarse = x))
  fine <- coarse <- lapply(motions, function(motion) matrix(margin_of(motion$columns, x), nrow(u)))
  used <- domain$inputs
  times <- lapply(motions, `[[`, "times")
  for (i in seq_len(level)) {
    coarse <- fine
    for (j in seq_along(motions)) {
      fine[[j]] <- cpp_halve_steps(coarse[[j]], times[[j]], u, used)
      times[[j]] <- times_at_level(times[[j]], 1)
      used <- used + ncol(fine[[j]]) - ncol(coarse[[j]])
    }
  }
  list(fine = with_paths(domain, x, fine), coarse = with_paths(domain, x, coarse))
}

#' A block with paths in the place of the law's Brownian motions
#'
#' A lone motion gives a matrix. Otherwise the block is a data frame, in which each motion is one column of matrices.
#' @inheritParams first_steps
#' @param x A block of the law's points.
#' @param paths A list of numeric matrices, one for each motion.
#' @noRd
with_paths <- function(domain, x, paths) {
  if (domain$layout$d == 1) return(paths[[1]])
  kept <- setdiff(seq_len(ncol(x)), unlist(lapply(domain$motions, function(motion) motion$columns[-1])))
  columns <- stats::setNames(as_columns(x[, kept, drop = FALSE]), domain$layout$names)
  columns[names(domain$motions)] <- paths
  new_frame(columns)
}
