# Proposals with Student tails, for a density that falls as a power on a whole line. A map's `radial` part stretches the
# radius of each Gaussian component, so that it becomes a Student law: see `Radial` in src/learn/density.h.

# Tuning constants of the fit.
student_fit <- list(
  # The degrees of freedom that are tried. A proposal with a fifth too few loses next to nothing.
  df = 2^seq(-1, 5, by = 1 / 4),
  # The steps of the EM algorithm, which starts near its goal.
  steps = 4,
  # The normal scores of the radii at which the stretch is tabulated.
  scores = seq(-6, 8, by = 1 / 16)
)

#' The `radial` part of a map: its `df`, and the knots that take the `normal` squared radius to the `student` one
#'
#' The second are `log(1 + square / df)`, which is nearly linear in the first both near 0 and far out.
#' @param d,df Numbers.
#' @noRd
new_radial <- function(d, df) {
  beyond <- stats::pnorm(-student_fit$scores, log.p = TRUE)
  normal <- stats::qchisq(beyond, d, lower.tail = FALSE, log.p = TRUE)
  student <- -log(stats::qbeta(beyond, df / 2, d / 2, log.p = TRUE))
  rising <- diff(c(0, student)) > 0 & student > 1e-12
  list(df = df, normal = c(0, normal[rising]), student = c(0, student[rising]))
}

#' Fit mixtures of Student laws to a pool; gives a list of them, each a list of `components` and `df`
#'
#' One keeps the curvature at the known modes, which is exact for a Student density. The other is refitted to the
#' points.
#' @param pool A list from `pool_rounds()`.
#' @param modes,mixture Lists of Gaussian components: those at the modes, or `NULL`; and those that are fitted.
#' @noRd
fit_students <- function(pool, modes, mixture) {
  at_modes <- if (length(modes) %in% seq_len(most_components)) best_student(pool, with_total_share(modes, 1), TRUE)
  fitted <- at_modes %||% best_student(pool, with_total_share(mixture, 1), TRUE)
  for (step in seq_len(student_fit$steps)) fitted <- best_student(pool, student_em_step(pool, fitted), FALSE)
  Filter(Negate(is.null), list(at_modes, fitted))
}

#' The squared distances of a pool's points from some components, and the logarithms of their densities' constants
#' @inheritParams fit_students
#' @param components A list.
#' @noRd
component_forms <- function(pool, components) {
  lapply(components, function(own) {
    root <- matrix(own$root, length(own$mean))
    squares <- colSums(backsolve(root, t(pool$y) - own$mean, transpose = TRUE)^2)
    list(squares = squares, constant = log(own$share) - sum(log(diag(root))))
  })
}

#' The log density of each Student component at each point, as a matrix
#' @param forms A list from `component_forms()`.
#' @param d,df,widening Numbers; the last multiplies each covariance.
#' @noRd
student_logs <- function(forms, d, df, widening = 1) {
  do.call(cbind, lapply(forms, function(own) {
    own$constant + log_student_density(own$squares / widening, d, df) - d / 2 * log(widening)
  }))
}

#' Choose the degrees of freedom by the score of `fit_maps()`; gives a list of `components` and `df`
#' @inheritParams component_forms
#' @param from_curvature Logical: do the components give the curvature at their centres, and not the scale?
#' @noRd
best_student <- function(pool, components, from_curvature) {
  d <- ncol(pool$y)
  forms <- component_forms(pool, components)
  widening <- function(df) if (from_curvature) (df + d) / df else 1
  scores <- vapply(student_fit$df, function(df) {
    ratios <- pool$heights - log_heights(list(factor = 1, log = student_logs(forms, d, df, widening(df))))
    mean <- sum(pool$weights * ratios)
    -mean - sum(pool$weights * (ratios - mean)^2) / 2
  }, 0)
  df <- student_fit$df[which.max(replace(scores, is.na(scores), -Inf))]
  list(df = df, components = lapply(components, function(own) {
    list(share = own$share, mean = own$mean, root = own$root * sqrt(widening(df)))
  }))
}

#' One step of the EM algorithm for a mixture of Student laws; gives the components
#'
#' It divides by the sum of the points' precisions, as Kent, Tyler and Vardi (1994) advise in "A curious likelihood
#' identity for the multivariate t-distribution". A component with too few points for a covariance stays as it is.
#' @inheritParams fit_students
#' @param fitted A list from `best_student()`.
#' @noRd
student_em_step <- function(pool, fitted) {
  d <- ncol(pool$y)
  forms <- component_forms(pool, fitted$components)
  logs <- student_logs(forms, d, fitted$df)
  belongs <- pool$weights * exp(logs - log_heights(list(factor = 1, log = logs)))
  with_total_share(total = 1, Map(function(own, form, weights) {
    if (!isTRUE(effective_count(weights / sum(weights)) > 2 * d)) return(own)
    precise <- weights / (fitted$df + form$squares)
    precise <- precise / sum(precise)
    mean <- colSums(precise * pool$y)
    list(share = sum(weights), mean = mean, root = root_of(precise, pool$y - rep(mean, each = nrow(pool$y))))
  }, fitted$components, forms, as_columns(belongs)))
}
