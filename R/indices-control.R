# The polynomial that serves as a control. Each coordinate of the cube has a *scale*, in which the model should be
# smooth, and the polynomials that are orthonormal there. On an unbounded scale those swing wildly in the tails unless
# the model is smooth indeed, so the coordinate itself is a second scale.

no_basis <- list(a = numeric(), b = numeric(), unseen = numeric(), flaw = 0)

#' A list of the `recurrences` of all coordinates, first and then second; which coordinates are `unbounded`; the
#' distinct `scales`, each with the `columns` that it serves; and the largest `flaw` in orthonormality
#' @param law A `quasimc_law`.
#' @noRd
control_bases <- function(law) {
  laws <- input_laws(law)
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
#' It stops at a degree that a second rule does not confirm, or that has weight where no sample will go. `unseen` has
#' each degree's share beyond the reach of a pilot.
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

#' The control: a list of each output's `centre`, `spread`, whether it `varied` and one of the `polynomials`, and their
#' `names`
#' @inheritParams control_scale
#' @param values Numeric matrix, the outputs at those points.
#' @noRd
fit_control <- function(design, u, values) {
  centre <- apply(values + 0, 2, stats::median)
  spread <- row_norms(t(values) - centre) / sqrt(nrow(values))
  control <- list(centre = unname(centre), spread = unname(ifelse(spread > 0, spread, 1)), names = colnames(values))
  control$varied <- unname(spread > 0)
  t <- control_scale(design, u)
  c(control, list(polynomials = lapply(unname(as_columns(standardised(values, control))), fit_polynomial, design, t)))
}

#' One output's polynomial, with the variance in each coordinate's far tails that is only `guessed`
#'
#' A fit that leaves next to nothing holds there too. Otherwise its high degrees may only be bending to a kink. Such a
#' coordinate goes to its second scale if that promises less error, though it then loses the tails of its low degrees.
#' @param y Numeric vector, the standardised output.
#' @inheritParams control_scale
#' @param t Numeric matrix from `control_scale()`.
#' @noRd
fit_polynomial <- function(y, design, t) {
  fit <- function(second) {
    polynomial <- cpp_fit_polynomial(replace(design$recurrences, c(second, !second), list(no_basis)), t, y)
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

#' Outputs less their centre, over their spread
#' @inheritParams fit_control
#' @param control A list from `fit_control()`.
#' @noRd
standardised <- function(values, control) {
  (values - rep(control$centre, each = nrow(values))) / rep(control$spread, each = nrow(values))
}
