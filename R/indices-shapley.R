# The runs of Shapley effects, and their terms. The inputs are functions of a Gaussian vector with one coordinate each,
# which src/analysis/shapley.h conditions on one group after another.
#
# The control polynomial has no known Shapley effects under dependent inputs. But it is cheap, so they are estimated
# from a much larger second sample, whose error shows in the replicates like any other. A fitted link function follows
# the polynomial, so that it can also match a model that jumps, as an indicator of failure does.

# Tuning constants of the second sample.
second_sample <- list(
  # Its base points for each one of the model. With 32, the error of a well fitted model falls about tenfold.
  ratio = 32,
  # With a large budget or many outputs, the ratio falls until the polynomial is evaluated this often, about a second.
  budget = 2^21,
  # The link has a knot for this many runs of the pilot, so that the noise of each is about a sixth of a run's.
  runs_per_knot = 32
)

#' The design of Shapley effects: the fields of `input_groups()`, the `cor` of the Gaussian vector and its `root`, the
#' independent `margins` as a law, the `runs` of a base point, its `picks` and the fields of `control_bases()`
#'
#' The `picks` are the first coordinates of a base point, which choose the order of the groups.
#' @param law A `quasimc_law`.
#' @param groups The user's argument.
#' @noRd
new_shapley_design <- function(law, groups) {
  latent <- latent_gaussian(law)
  groups <- input_groups(latent$margins, groups, needs_independence[["shapley"]])
  check_continuous(latent, groups)
  choices_per_uniform <- 5
  own <- list(
    cor = latent$cor, root = covariance_root(latent$cor), margins = latent$margins, runs = 2 * groups$count,
    picks = max(ceiling((groups$count - 1) / choices_per_uniform), 1)
  )
  c(groups, own, control_bases(input_laws(latent$margins)))
}

#' Take the Gaussian dependence out of a law: a list of the law that is left, `margins`, and the `cor` of its
#' coordinates
#' @param law A law or a conditional margin.
#' @noRd
latent_gaussian <- function(law) {
  cor <- diag(law$inputs)
  if (law$kind == "gaussian") {
    sd <- row_norms(t(law$factors))
    cor <- crossprod(finite_or_zero(law$factors / rep(sd, each = law$inputs)))
    diag(cor) <- 1
    law[c("factors", "inputs")] <- list(diag(sd, length(sd)), law$variables)
  } else if (!is.null(law$copula$normal) && law$copula$extra == 0) {
    cor[tied_margins(law), tied_margins(law)] <- crossprod(law$copula$normal$factors)
    law$copula <- NULL
  } else if (law$kind == "joint" && is.null(law$copula)) {
    parts <- lapply(law$margins, latent_gaussian)
    law$margins <- lapply(parts, `[[`, "margins")
    columns <- margin_columns(law, "inputs")
    law$inputs <- sum(lengths(columns))
    cor <- diag(law$inputs)
    for (j in seq_along(parts)) cor[columns[[j]], columns[[j]]] <- parts[[j]]$cor
  }
  list(margins = law, cor = cor)
}

#' Refuse a discrete input that is correlated with another group, since its value does not fix its Gaussian coordinate
#' @param latent A list from `latent_gaussian()`.
#' @param groups A list from `input_groups()`.
#' @noRd
check_continuous <- function(latent, groups) {
  across <- latent$cor != 0 & outer(groups$group, groups$group, `!=`)
  has_atoms <- vapply(input_laws(latent$margins), function(law) !is.null(law) && !isFALSE(law$discrete), NA)
  for (j in which(has_atoms & rowSums(across) > 0)) {
    fail_dependent(
      groups$names[groups$group[c(j, which.max(across[j, ]))]],
      "Shapley effects under a copula need continuous margins, and the first of these has values that repeat."
    )
  }
}

#' The runs of some base points, as points of the cube for the independent `margins`
#' @param design A list from `new_shapley_design()`.
#' @param u Numeric matrix of base points.
#' @noRd
shapley_runs <- function(design, u) {
  picks <- seq_len(design$picks)
  normal <- check_variates(apply_kernels(normal_kernels(ncol(u) - design$picks), u[, -picks, drop = FALSE]), FALSE)
  sides <- lapply(1:0, function(side) {
    multiply(normal[, 2 * seq_len(ncol(design$root)) - side, drop = FALSE], t(design$root))
  })
  runs <- stats::pnorm(cpp_shapley_runs(design, u[, picks, drop = FALSE], sides[[1]], sides[[2]]))
  hold_inside(runs)
}

#' The base points of the second sample for each one of the model; 0 if it could not be larger
#' @param runs,outputs Numbers: about how often the model will run, and its outputs.
#' @noRd
second_sample_ratio <- function(runs, outputs) {
  ratio <- floor_power(min(second_sample$budget / (runs * outputs), second_sample$ratio))
  if (ratio >= 4) ratio else 0
}

#' Add the `ratio` of the second sample to a control, and give each of its polynomials a `link`
#'
#' Each output keeps its polynomial or a linear one, whichever predicts it better through its link.
#' @inheritParams polynomial_values
#' @param values Numeric matrix, the outputs at the pilot's points `u`.
#' @param runs A number, about how often the model will run.
#' @noRd
with_second_sample <- function(design, control, u, values, runs) {
  control$ratio <- second_sample_ratio(runs, ncol(values))
  if (control$ratio == 0) return(control)
  t <- control_scale(design, u)
  lines <- lapply(design$recurrences, lapply, utils::head, 1)
  lines[-seq_len(ncol(u))] <- list(no_basis)
  control$polynomials <- Map(function(polynomial, y) {
    line <- cpp_fit_polynomial(lines, t, y, numeric(), ncol(u) + 1)[c("coefficients", "term", "input", "degree")]
    candidates <- lapply(list(polynomial, utils::modifyList(polynomial, line)), function(candidate) {
      x <- cpp_polynomial_values(design$recurrences, list(candidate), t)[, 1]
      link <- fit_link(x, y)
      # Each term was chosen from many, so it counts as three parameters in the generalised cross-validation score.
      free <- max(1 - 3 * length(candidate$coefficients) / length(y), 0.1)
      c(candidate, list(link = link, score = mean((y - apply_link(link, x))^2) / free^2))
    })
    candidates[[which.min(vapply(candidates, `[[`, 0, "score"))]]
  }, control$polynomials, as_columns(standardised(values, control)))
  control
}

#' A broken line through the means of `y` in bins of `x`, as a list of its knots `x` and `y`; and its values at some `x`
#'
#' Beyond the bins it goes on towards four times the extremes. It is then constant, since a polynomial has no bound.
#' @param x,y Numeric vectors.
#' @param link A list from `fit_link()`.
#' @noRd
fit_link <- function(x, y) {
  bin <- ceiling(seq_along(x) / second_sample$runs_per_knot)
  means <- unname(rowsum(cbind(x, y)[order(x), , drop = FALSE], bin)) / tabulate(bin)
  ends <- means[c(1, nrow(means)), , drop = FALSE]
  # The small term keeps the knots of a constant polynomial apart.
  beyond <- abs(range(x) - ends[, 1]) + 1e-9
  rise <- pmin(beyond, abs(range(y) - range(means[, 2])))
  far <- ends + 4 * c(-1, 1) * cbind(beyond, rise)
  list(x = c(far[1, 1], means[, 1], far[2, 1]), y = c(far[1, 2], means[, 2], far[2, 2]))
}

apply_link <- function(link, x) stats::approx(link, xout = finite_or_zero(x), rule = 2, ties = mean)$y

#' The `terms` of some base points, in a list. For each output they are those with the control, and those without
#' @inheritParams shapley_runs
#' @inheritParams sobol_terms
#' @param second Numeric matrix, the base points of the second sample that go with `u`; or `NULL`.
#' @noRd
shapley_terms <- function(design, control, u, runs, second) {
  terms_of <- function(points, y) {
    cpp_shapley_terms(points[, seq_len(design$picks), drop = FALSE], y, nrow(points) / nrow(u))
  }
  control_terms <- function(points) {
    y <- polynomial_values(design, control, shapley_runs(design, points))
    for (k in seq_len(ncol(y))) y[, k] <- apply_link(control$polynomials[[k]]$link, y[, k])
    terms_of(points, y)
  }
  plain <- terms_of(u, standardised(runs$values, control))
  controlled <- if (is.null(second)) plain else plain - control_terms(u) + control_terms(second)
  output <- rep(seq_along(control$centre), each = 1 + design$count)
  list(terms = cbind(controlled, plain)[, order(c(output, output)), drop = FALSE])
}
