# Importance sampling: points from a proposal, with weights in logarithms.

#' Add the proposal, which then sets the dimension of the cube
#' @param problem A list from `new_problem()`.
#' @param proposal The user's argument.
#' @noRd
add_proposal <- function(problem, proposal) {
  if (is.null(proposal)) return(problem)
  proposal <- law_prepare(as_law(proposal, "proposal"))
  law <- problem$law
  d <- law$variables %||% problem$region$d
  if (proposal$variables != d) fail("{.arg proposal} must have {d} variable{?s}, not {proposal$variables}.")
  if (!identical(variable_types(proposal), if (is.null(law)) logical(d) else variable_types(law))) {
    if (!setequal(proposal$names, law$names) || !identical(sort(variable_types(proposal)), sort(variable_types(law)))) {
      fail(
        "{.arg proposal} must be discrete where the target is, and continuous where it is.",
        i = "Otherwise the ratio of their densities has no meaning."
      )
    }
  }
  problem$proposal <- proposal
  problem$inputs <- proposal$inputs
  problem
}

#' Is each variable of a law discrete?
#' @param law A `quasimc_law`, a conditional margin, or `NULL`.
#' @noRd
variable_types <- function(law) {
  if (identical(law$kind, "joint")) return(unlist(lapply(law$margins, variable_types), use.names = FALSE))
  rep(law$discrete, law$variables %||% 0)
}

#' Variables in the order of another law's names, if they are the same names
#' @param x A block of points.
#' @param names Character vector or `NULL`.
#' @noRd
match_variables <- function(x, names) {
  if (is.null(dim(x))) return(x)
  if (length(names) > 0 && setequal(colnames(x), names)) return(x[, names, drop = FALSE])
  `colnames<-`(x, names)
}

#' Weigh points of the proposal, and keep those where the target has mass; as for `domain_map()`
#' @param problem A list from `new_problem()`.
#' @param x A block of points.
#' @noRd
importance_weights <- function(problem, x) {
  log_proposal <- law_log_density(problem$proposal, as_variates(x))
  x <- match_variables(x, problem$law$names)
  target <- if (is.null(problem$law)) {
    region_density(problem$region, x)
  } else {
    list(x = x, log_density = law_log_density(problem$law, as_variates(x)))
  }
  rows <- which(target$log_density > -Inf)
  log_weight <- (target$log_density - log_proposal)[rows]
  if (anyNA(target$log_density) || anyNA(log_weight) || any(log_weight == Inf)) {
    bad <- c(which(is.na(target$log_density)), rows[is.na(log_weight) | log_weight == Inf])[1]
    fail_value("density over proposal", exp(target$log_density - log_proposal)[bad], take_rows(x, bad))
  }
  list(x = take_rows(target$x, rows), log_weight = log_weight, sign = target$sign[rows], rows = rows)
}

#' A region as a signed density: a list of Cartesian `x`, `log_density` and `sign`
#' @param region A list from `new_region()`.
#' @param x Numeric matrix, in the region's coordinates.
#' @noRd
region_density <- function(region, x) {
  sign <- rep(1, nrow(x))
  for (j in seq_len(region$d)) {
    rows <- which(sign != 0)
    ends <- bounds_at(region, j, x[rows, , drop = FALSE])
    value <- x[rows, j]
    sign[rows] <- sign[rows] * ((value >= ends[[1]] & value <= ends[[2]]) - (value >= ends[[2]] & value <= ends[[1]]))
  }
  cartesian <- to_cartesian(x, region$coordinates)
  list(x = cartesian$x, log_density = log(abs(sign)) + cartesian$log_jacobian, sign = sign)
}

#' Warn if `f` is not zero at a trial point of the target that the proposal cannot reach; tells if so
#' @param problem A list from `new_problem()`.
#' @noRd
check_reach <- function(problem) {
  u <- points_lhs(256, problem$law$inputs %||% problem$region$d, seed = 1)
  u <- rbind(u, stats::plogis(60 * u - 30))
  x <- attempt(if (is.null(problem$law)) {
    region_map(`[[<-`(problem$region, "coordinates", "cartesian"), u)$x
  } else {
    law_map(problem$law, u)
  })
  if (is.null(x)) return(FALSE)
  proposal <- problem$proposal
  missed <- take_rows(x, which(law_log_density(proposal, as_variates(match_variables(x, proposal$names))) == -Inf))
  if (NROW(missed) == 0) return(FALSE)
  if (is.null(problem$law)) missed <- to_cartesian(missed, problem$region$coordinates)$x
  values <- try_values(problem$callee, missed)
  row <- if (is.null(values)) 1 else which(rowSums(values != 0) > 0)[1]
  if (!is.na(row)) {
    caution(
      "{.arg proposal} misses part of the support, so the estimate leaves that part out.",
      x = "It cannot reach the point {format_point(as_columns(take_rows(missed, row)))}, where {.arg f} is not zero.",
      class = "quasimc_missed_support"
    )
  }
  !is.na(row)
}

#' The effective sample size of each output
#' @param x An `mc_estimate` that has a `problem`.
#' @noRd
effective_size <- function(x) {
  pooled <- pooled_moments(x$problem, x$state)
  outputs <- seq_along(x$estimate)
  root_square <- row_norms(cbind(pooled$mean, pooled$spread))[outputs]
  finite_or_zero(sum(x$state$done) * (pooled$magnitude[outputs] / root_square)^2)
}

#' Warn if a few weights carry the estimate
#' @inheritParams effective_size
#' @noRd
warn_of_weights <- function(x) {
  size <- min(effective_size(x)[!last_step(x)$unseen], Inf)
  if (size < min(50, sum(x$state$done) / 20)) {
    caution(
      "A few weights dominate: the effective sample size is only {signif(size, 2)}.",
      i = "The error bar is not reliable. Move {.arg proposal} towards the mass of {.arg f}, or widen it.",
      class = "quasimc_heavy_tail"
    )
  }
}
