# The polynomial that serves as a control variate. Each coordinate of the cube has a *scale*, a variable in which the
# model should be smooth, and a basis of polynomials that are orthonormal in it. On an unbounded scale these oscillate
# wildly in the tails unless the model is very smooth, so the uniform coordinate itself is offered as a second scale.

no_basis <- list(a = numeric(), b = numeric(), unseen = numeric(), flaw = 0)

# The limit on a polynomial's terms. The time of a fit grows faster than they do, so very many outputs share a budget.
polynomial_terms <- list(most = 512, least = 32, shared = 2^15)

#' The polynomial bases: a list of the `recurrences` of all first scales and then all second ones; which coordinates are
#' `unbounded`; the distinct `scales`, each with the `columns` that use it; and the largest `flaw` in orthonormality
#' @param laws A list from `input_laws()`.
#' @noRd
control_bases <- function(laws) {
  most <- if (length(laws) > 512) 0 else min(1200 %/% length(laws), 30)
  bases <- once_each(laws, basis_of, most)
  unbounded <- vapply(bases, function(basis) any(utils::head(basis$unseen, 6) > 0.1), NA)
  uniform <- if (any(unbounded)) basis_of(own_family("unif", list(max = 1)), most)
  bases <- c(bases, list(no_basis, uniform)[1 + unbounded])
  scales <- lapply(bases, function(basis) if (length(basis$a) > 0) basis$scale)
  list(
    recurrences = lapply(bases, `[`, c("a", "b", "unseen")), unbounded = unbounded,
    scales = lapply(unique(Filter(length, scales)), function(scale) {
      list(law = scale, columns = which(vapply(scales, identical, NA, scale)))
    }),
    flaw = max(vapply(bases, `[[`, 0, "flaw"))
  )
}

#' One coordinate's basis, with its `scale`: the variable itself where its moments allow that, or else the normal one
#' @param law A law of one variable, or `NULL`.
#' @param most A number, the highest degree.
#' @noRd
basis_of <- function(law, most) {
  atoms <- if (isTRUE(law$discrete)) attempt(atoms_of(law, -36))
  if (!is.null(atoms)) {
    prob <- atoms$prob
    values <- if (law$labelled) as.double(seq_along(prob)) else atoms$values
    rule <- list(t = values, weight = prob, tail = pmin(cumsum(prob), rev(cumsum(rev(prob)))))
    scale <- if (law$labelled) discrete_law(values, prob, "") else law
    return(c(orthonormal(rule, rule, min(most, 12, length(prob) - 1)), list(scale = scale)))
  }
  by_quadrature <- function(scale) {
    rules <- lapply(c(1 / 64, sqrt(2) / 128), function(step) {
      z <- seq(-8.1, 8.1, by = step)
      list(t = law_map(scale, as.matrix(stats::pnorm(z)))[, 1], weight = stats::dnorm(z), tail = stats::pnorm(-abs(z)))
    })
    c(orthonormal(rules[[1]], rules[[2]], most), list(scale = scale))
  }
  own <- if (isFALSE(law$discrete)) attempt(by_quadrature(law))
  if (length(own$a) >= max(min(most, 4), 1)) own else by_quadrature(own_family("norm", list(sd = 1)))
}

#' Stieltjes' procedure: a list of `a` and `b`, as src/analysis/basis.h has them, and their `flaw`
#'
#' It stops at the first degree that is not orthonormal under a second rule, or that has weight further out than any
#' sample will go. `unseen` holds the share of each degree's variance that lies beyond the reach of a pilot.
#' @param rule,check Lists of nodes `t`, their `weight`, and the `tail` of probability from each on.
#' @inheritParams basis_of
#' @noRd
orthonormal <- function(rule, check, most) {
  found <- no_basis
  own <- rep(c(TRUE, FALSE), c(length(rule$t), length(check$t)))
  t <- c(rule$t, check$t)
  weight <- c(rule$weight / sum(rule$weight), check$weight / sum(check$weight))
  values <- matrix(1, length(t))
  for (k in seq_len(most)) {
    a <- sum((weight * t * values[, k]^2)[own])
    following <- (t - a) * values[, k] - if (k > 1) found$b[k - 1] * values[, k - 1] else 0
    b <- row_norms(t((sqrt(weight) * following)[own]))
    values <- cbind(values, following / b)
    weighted <- weight * values[, k + 1]
    flaw <- max(abs(crossprod(values[!own, , drop = FALSE], weighted[!own]) - (0:k == k)))
    beyond <- function(tail) sum((weighted * values[, k + 1])[own][rule$tail < tail])
    if (!isTRUE(flaw < 1e-5 && beyond(1e-12) < 3e-3)) break
    found[c("a", "b", "unseen")] <- Map(c, found[c("a", "b", "unseen")], c(a, b, beyond(5e-4)))
    found$flaw <- max(found$flaw, flaw)
  }
  found
}

#' Points of the cube in the scales of the control
#' @param design A list from `new_index_design()`.
#' @param u Numeric matrix.
#' @noRd
control_scale <- function(design, u) {
  u <- hold_inside(cbind(u, u))
  for (scale in design$scales) u[, scale$columns] <- law_map(scale$law, matrix(u[, scale$columns]))
  u
}

#' The pilot: a list of its points `u` and the `plain` rows among them
#'
#' With forced runs it also has the `weights`, and a logical matrix of which risk `happens` in which run.
#' @param u Numeric matrix from `with_forced_runs()`.
#' @param risks A list from `new_risks()`, or `NULL`.
#' @param runs Numeric vector from `forced_runs()`.
#' @noRd
weighted_pilot <- function(u, risks, runs) {
  pilot <- list(u = u, plain = seq_len(nrow(u) - sum(runs)))
  if (sum(runs) == 0) return(pilot)
  density <- forced_density(u, risks)
  c(pilot, list(weights = pilot_weights(density, runs), happens = density > 0))
}

#' The pilot without its failed runs
#' @param pilot A list from `weighted_pilot()`.
#' @param good Logical vector, one for each run.
#' @noRd
good_pilot <- function(pilot, good) {
  plain <- seq_len(sum(good[pilot$plain]))
  c(lapply(pilot[names(pilot) != "plain"], take_rows, good), list(plain = plain))
}

#' The control's standardised outputs at some points
#' @inheritParams control_scale
#' @param control A list from `fit_control()`.
#' @noRd
polynomial_values <- function(design, control, u) {
  cpp_polynomial_values(design$recurrences, control$polynomials, control_scale(design, u))
}

#' Fit the control to the pilot, and summarise each output
#'
#' Gives a list of each output's `centre`, `spread`, level of `rounding`, whether it `varied`, and one of the
#' `polynomials`; their `names`; and any `proposal`.
#' @inheritParams control_scale
#' @param pilot A list from `weighted_pilot()`.
#' @param values Numeric matrix, the outputs at its points.
#' @noRd
fit_control <- function(design, pilot, values) {
  roots <- sqrt(pilot$weights %||% numeric())
  centre <- unname(apply(values[pilot$plain, , drop = FALSE] + 0, 2, stats::median))
  deviations <- unname(values - rep(centre, each = nrow(values)))
  spread <- row_norms(t(if (length(roots) > 0) deviations * roots else deviations)) / sqrt(nrow(values))
  t <- control_scale(design, pilot$u)
  most_terms <- min(max(polynomial_terms$shared %/% ncol(values), polynomial_terms$least), polynomial_terms$most)
  fit <- function(k, unit) fit_polynomial(finite_or_zero(deviations[, k] / unit), design, t, roots, most_terms)
  polynomials <- Map(fit, seq_along(centre), spread)
  rounding <- unlist(Map(rounding_level, as_columns(deviations), centre, polynomials))
  varied <- spread > 0 & rounding == 0
  polynomials[rounding > 0] <- lapply(which(rounding > 0), fit, Inf)
  proposal <- new_proposal(design, pilot, polynomials)
  for (k in seq_along(polynomials)) polynomials[[k]]$residuals <- NULL
  list(
    centre = centre, spread = ifelse(varied, spread, 1), rounding = rounding, varied = varied, names = colnames(values),
    proposal = proposal, polynomials = polynomials
  )
}

#' If an output varies only by rounding, a size that its rounding errors stay under; otherwise 0
#'
#' Rounding errors are tiny, have few binary digits since they are differences of close numbers, and follow no trend.
#' Tiny is a trillionth of the centre, or a millionth where terms of up to a billion have cancelled.
#' @param deviations Numeric vector, the output less its centre.
#' @param centre A number.
#' @param polynomial A list from `fit_polynomial()`.
#' @noRd
rounding_level <- function(deviations, centre, polynomial) {
  sizes <- abs(deviations[deviations != 0])
  if (length(sizes) == 0 || max(sizes) > max(2^-40 * abs(centre), 2^-20) || polynomial$left < 0.5) return(0)
  digits <- sizes / floor_power(sizes) * 2^24
  if (all(digits == round(digits))) 16 * max(sizes) else 0
}

#' Fit one output's polynomial; `guessed` is the variance that it extrapolates into each coordinate's far tails
#'
#' A nearly exact fit is trusted in the tails too. Otherwise its high degrees may only be fitting a kink. A coordinate
#' like that moves to its second scale if this promises less error, though it then loses the tails of its low degrees.
#' @param y Numeric vector, the standardised output.
#' @inheritParams control_scale
#' @param t Numeric matrix from `control_scale()`.
#' @param roots Numeric vector, the root of each run's weight; or an empty one if they all weigh the same.
#' @param most_terms A number.
#' @noRd
fit_polynomial <- function(y, design, t, roots, most_terms) {
  fit <- function(second) {
    bases <- replace(design$recurrences, c(second, !second), list(no_basis))
    polynomial <- cpp_fit_polynomial(bases, t, y, roots, most_terms)
    high <- unseen_variance(polynomial, design, polynomial$degree > 2)
    c(polynomial, list(guessed = pmin(high, 10 * sqrt(polynomial$left))))
  }
  error <- function(polynomial) 2 * sqrt(polynomial$left / length(y)) + sum(polynomial$guessed)
  first <- fit(design$unbounded & FALSE)
  lost <- unseen_variance(first, design, first$degree <= 2) / 2
  doubtful <- first$guessed > pmax(error(first) / 8, lost) & error(first) > 1e-3
  if (!any(doubtful)) return(first)
  second <- fit(doubtful)
  second$guessed[doubtful] <- lost[doubtful]
  if (error(second) < error(first)) second else first
}

#' For each unbounded coordinate, the variance that some factors of a polynomial put beyond a pilot's reach
#' @param polynomial A list from `cpp_fit_polynomial()`.
#' @inheritParams control_scale
#' @param counted Logical vector, one for each factor.
#' @noRd
unseen_variance <- function(polynomial, design, counted) {
  squares <- polynomial$coefficients[polynomial$term]^2
  design$unbounded * vapply(seq_along(design$unbounded), function(j) {
    own <- counted & polynomial$input == j
    sum(squares[own] * design$recurrences[[j]]$unseen[polynomial$degree[own]])
  }, 0)
}

#' Centre and scale the outputs, and set deviations that are only rounding error to 0
#' @inheritParams fit_control
#' @param control A list from `fit_control()`.
#' @noRd
standardised <- function(values, control) {
  each <- function(x) rep(x, each = nrow(values))
  deviations <- values - each(control$centre)
  if (any(control$rounding > 0)) deviations[abs(deviations) <= each(control$rounding)] <- 0
  deviations / each(control$spread)
}
