#' Describe the dependence between variables
#'
#' @description
#' A copula says how the variables of a [law_joint()] depend on each other. Each variable keeps its own law, which is
#' called its margin.
#'
#' ```r
#' linked <- copula("gaussian", spearman = 0.6)
#' draw(law_joint(a = law("exp"), b = law("lnorm"), copula = linked), 5)
#' ```
#'
#' @details
#' | Family | Parameters | Kendall's tau | Extremes come together |
#' |---|---|---|---|
#' | `"gaussian"` | `cor` | \eqn{(2/\pi) \arcsin \rho}{(2/pi) asin(rho)} | Seldom |
#' | `"t"` | `cor`, `df` > 0 | The same | At both ends |
#' | `"clayton"` | `theta` >= -1/(d - 1) | \eqn{\theta/(\theta + 2)}{theta/(theta + 2)} | At the lower end |
#' | `"gumbel"` | `theta` >= 1 | \eqn{1 - 1/\theta}{1 - 1/theta} | At the upper end |
#' | `"frank"` | Any `theta` for two margins, and otherwise >= 0 | From -1 to 1, with the sign of `theta` | Seldom |
#'
#' The Gaussian and Clayton copulas, and Frank's with two margins, are drawn one variable at a time, and use one uniform
#' number for each. The others multiply all the variables by one random scale (Marshall and Olkin 1988). That takes one
#' more uniform number for `"t"`, and two more for `"gumbel"` and `"frank"`.
#'
#' @param family String, one of those in the table.
#' @param ... Its parameters. `cor` is a correlation matrix or data frame, or one number for every pair of margins; `df`
#'   and `theta` are numbers. If the rows or columns of `cor` have the names of the margins, they are matched by name.
#'   If it names only some margins, the others are independent. If none of its names is that of a margin, it is matched
#'   by position. It is an error if only some are.
#' @param spearman,kendall A rank correlation of continuous margins, or `NULL`. It takes the place of `cor`, as a number
#'   or a matrix, or of `theta`, as a number. Unlike Pearson's correlation, it does not depend on the margins.
#' @return An object of class `quasimc_copula`.
#' @references Marshall and Olkin (1988). Families of multivariate distributions.
#' @family laws
#' @examples
#' tied <- law_joint(u = law("unif"), v = law("unif"), copula = copula("clayton", theta = 2))
#' plot(draw(tied, 512, "sobol", seed = 1), pch = 20)
#'
#' costs <- law_joint(a = law("lnorm"), b = law("exp"), copula = copula("gaussian", spearman = 0.6))
#' cor(draw(costs, 4096, "sobol", seed = 1), method = "spearman")
#' @export
copula <- function(family, ..., spearman = NULL, kendall = NULL) {
  family <- check_choice(family, "family", c("gaussian", "t", "clayton", "gumbel", "frank"))
  takes <- switch(family, gaussian = "cor", t = c("cor", "df"), "theta")
  parameters <- copula_parameters(
    family, takes, list(...), Filter(length, list(spearman = spearman, kendall = kendall))
  )
  if ("cor" %in% takes) full_correlation(parameters$cor <- frame_to_matrix(parameters$cor))
  if ("theta" %in% takes) {
    least <- switch(family, clayton = -1, gumbel = 1, frank = -Inf)
    if (check_number(parameters$theta, "theta") < least) {
      fail_argument("theta", paste("at least", least), parameters$theta)
    }
  }
  new_object(list(family = family, parameters = parameters[takes]), "quasimc_copula")
}

#' A copula's parameters, in a named list
#' @param family String.
#' @param takes Character vector of their names. A rank correlation stands for the first.
#' @param given,ranks Lists of the values of `...`, and of any rank correlation.
#' @noRd
copula_parameters <- function(family, takes, given, ranks) {
  if (length(ranks) + (takes[1] %in% names(given) || length(given) == length(takes)) > 1) {
    fail("Give only one of {.arg {takes[1]}}, {.arg spearman} and {.arg kendall}.")
  }
  needed <- if (length(ranks) > 0) takes[-1] else takes
  parameters <- match_parameters(given, needed, family)
  for (name in setdiff(needed, names(parameters))) fail("The {family} copula needs {.arg {name}}.")
  if ("df" %in% takes) check_positive(parameters$df, "df", finite = FALSE)
  for (arg in names(ranks)) parameters[[takes[1]]] <- from_rank_correlation(family, ranks[[arg]], arg, parameters$df)
  parameters
}

#' @export
format.quasimc_copula <- function(x, ...) format_call(x$family, x$parameters)

#' @export
print.quasimc_copula <- function(x, ...) {
  cat("<copula> ", format(x), "\n", sep = "")
  invisible(x)
}

#' Check a copula against the margins of a joint law, and attach it
#' @param law A joint law.
#' @param copula The user's argument.
#' @noRd
attach_copula <- function(law, copula) {
  if (!inherits(copula, "quasimc_copula")) fail_argument("copula", "made by `copula()`", copula)
  check_format(copula, "copula")
  law <- flatten_margins(law)
  d <- length(law$margins)
  if (d < 2 || law$inputs != d || law$variables != d || has_conditional(law)) {
    fail("A copula needs two or more margins. Each must have one variable, and none may be conditional.")
  }
  # A copula sets the ranks of its margins. Drawing a mixture by composition would lose them, so margins use inversion.
  law$margins <- lapply(law$margins, function(margin) {
    margin$by_inversion <- TRUE
    margin
  })
  tied <- named_places(copula$parameters$cor, law$names) %||% seq_len(d)
  copula$d <- length(tied)
  if (copula$d < d) copula$tied <- tied
  copula <- if (is.null(copula$parameters$cor)) fit_archimedean(copula) else fit_elliptical(copula, law$names[tied])
  law$copula <- copula
  law$inputs <- d + copula$extra
  law
}

#' The margins that the copula of a joint law ties, and the coordinates of the cube that it takes
#' @inheritParams attach_copula
#' @noRd
tied_margins <- function(law) law$copula$tied %||% seq_len(law$copula$d)

tied_inputs <- function(law) c(tied_margins(law), law$variables + seq_len(law$copula$extra))

#' Fit a Gaussian or t copula to its number of margins
#' @param copula A `quasimc_copula` with `d` set.
#' @param names Character vector, the names of the margins.
#' @noRd
fit_elliptical <- function(copula, names) {
  root <- covariance_root(full_correlation(copula$parameters$cor, copula$d, "margins", names))
  copula$normal <- gaussian_law(numeric(copula$d), root, "", "", NULL)
  copula$extra <- as.double(is.finite(copula$parameters$df %||% Inf))
  copula
}

#' Draw from a copula, or evaluate its distribution function or log density; those give `NULL` if there is no formula
#' @param copula A `quasimc_copula` fitted to its margins.
#' @param u Numeric matrix of points of the cube.
#' @param p Numeric matrix of probabilities, with a column for each margin.
#' @noRd
copula_map <- function(copula, u) {
  map <- if (is.null(copula$normal)) archimedean_map else elliptical_map
  v <- hold_inside(matrix(map(copula, u), nrow(u), copula$d))
  # On the edge of the cube, these maps have no limit.
  if (length(u) > 0 && any(range(u) %in% 0:1)) v[rowSums(u == 0 | u == 1) > 0, ] <- 0
  v
}

copula_cdf <- function(copula, p) if (is.null(copula$normal)) archimedean_cdf(copula, p)

copula_log_density <- function(copula, p) {
  if (is.null(copula$normal)) return(archimedean_log_density(copula, p))
  d <- copula$d
  if (copula$normal$inputs < d) return(NULL)
  df <- copula$parameters$df %||% Inf
  x <- in_pieces(p, function(p) stats::qt(p, df))
  form <- quadratic_form(copula$normal$factors, x)
  joint <- if (is.finite(df)) log_student_density(form$value, d, df) else -(form$value + d * log(2 * pi)) / 2
  joint - form$log_root - rowSums(stats::dt(x, df, log = TRUE))
}

#' Replace a margin's values that are not finite by the most extreme finite quantile that it can give
#'
#' A copula goes much further into a tail than a sampler does, and some of R's quantile functions fail there: the
#' non-central t does from about 1e-12 on.
#' @param x The value of `law_map()`.
#' @param margin A law of one variable.
#' @param p Numeric matrix with one column, the probabilities of those values. A 0 marks the edge of the cube.
#' @noRd
within_reach <- function(x, margin, p) {
  for (tail in 2^-c(53, 46, 40, 33)) {
    if (!is.double(x) || cpp_first_not_finite(x) == 0) break
    far <- which(!is.finite(x) & p > 0)
    x[far] <- law_quantile(margin, pmin(pmax(p[far], tail), 1 - tail))
  }
  x
}

#' Draw from a Gaussian or t copula
#' @inheritParams copula_map
#' @noRd
elliptical_map <- function(copula, u) {
  z <- law_map(copula$normal, u[, seq_len(copula$normal$inputs), drop = FALSE])
  if (copula$extra == 0) return(stats::pnorm(z))
  df <- copula$parameters$df
  w <- u[, copula$d + 1]
  # With few degrees of freedom the chi-squared variate underflows, and t overflows. There both
  # follow their leading powers.
  small <- log(2) + (log(w) + lgamma(df / 2 + 1)) * 2 / df
  log_chi <- ifelse(small < -60, small, log(in_pieces(w, function(w) stats::qchisq(w, df))))
  log_ratio <- log_chi - 2 * log(abs(z))
  far <- exp(df / 2 * log_ratio - log(df) - lbeta(df / 2, 0.5))
  tail <- ifelse(log_ratio < -60, far, in_pieces(log_ratio, function(x) stats::pt(-sqrt(df) * exp(-x / 2), df)))
  ifelse(z < 0, tail, 1 - tail)
}
