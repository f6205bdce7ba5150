# Converting distributions of the package distributional to laws, and making its `cdf()` work alongside ours.

#' Is a value a vector from the package distributional? Other packages use the class "distribution" too
#' @param x Any R value.
#' @noRd
is_distributional <- function(x) inherits(x, "distribution") && inherits(x, "vctrs_vctr")

#' The law of a vector of distributions: independent margins, if there are several
#' @param x A `distribution`.
#' @param arg String, the argument's name.
#' @noRd
distribution_law <- function(x, arg) {
  laws <- distribution_laws(x, arg)
  if (length(laws) == 0) fail("{.arg {arg}} must hold at least one distribution.")
  if (length(laws) == 1) laws[[1]] else independent_law(laws)
}

#' A law for each distribution, in a list
#' @inheritParams distribution_law
#' @noRd
distribution_laws <- function(x, arg) {
  if (!requireNamespace("distributional", quietly = TRUE)) {
    fail("{.arg {arg}} is a distribution of the package {.pkg distributional}, which is not installed.")
  }
  use_runtime()
  lapply(unclass(x), element_law, arg, dimnames(x))
}

#' The law of one element. Our own kinds of law are preferred, for their speed and their exact quantiles
#' @param x An element of a `distribution`.
#' @inheritParams distribution_law
#' @param names Character vector, the names of its variables, or `NULL`.
#' @noRd
element_law <- function(x, arg, names = NULL) {
  if (is.null(x) || inherits(x, "dist_na")) fail("{.arg {arg}} holds a missing distribution.")
  inner <- function(x) element_law(x, arg, names)
  known <- switch(class(x)[1],
    dist_mvnorm = law_mvnorm(stats::setNames(c(x[["mu"]]), names(x[["mu"]]) %||% names), x[["sigma"]]),
    dist_degenerate = law_discrete(x[["x"]], 1),
    dist_categorical = law_discrete(x[["x"]], x[["p"]]),
    dist_sample = if (NCOL(x[["x"]]) == 1) law_empirical(x[["x"]][!is.na(x[["x"]])]),
    dist_mixture = law_mixture(lapply(x[["dist"]], inner), unname(x[["w"]])),
    dist_inflated = law_mixture(list(law_discrete(x[["x"]], 1), inner(x[["dist"]])), c(x[["p"]], 1 - x[["p"]])),
    dist_truncated = element_truncated(x, inner(x[["dist"]])),
    dist_transformed = element_transformed(inner(x[["dist"]]), x[["transform"]], arg),
    element_family(x)
  )
  known %||% element_custom(x, arg)
}

#' The law of an element that is one of R's families, or `NULL`
#' @inheritParams element_law
#' @noRd
element_family <- function(x) {
  # The family, then the fields that hold its parameters in order.
  entry <- switch(class(x)[1],
    dist_normal = c("norm", "mu", "sigma"),
    dist_lognormal = c("lnorm", "mu", "sigma"),
    dist_uniform = c("unif", "l", "u"),
    dist_exponential = c("exp", "rate"),
    dist_gamma = c("gamma", "shape", "rate"),
    dist_beta = c("beta", "shape1", "shape2"),
    dist_weibull = c("weibull", "shape", "scale"),
    dist_cauchy = c("cauchy", "location", "scale"),
    dist_logistic = c("logis", "l", "s"),
    dist_poisson = c("pois", "l"),
    dist_binomial = c("binom", "n", "p"),
    dist_negbin = c("nbinom", "n", "p"),
    dist_geometric = c("geom", "p"),
    dist_hypergeometric = c("hyper", "m", "n", "k")
  )
  fields <- Filter(Negate(is.null), unclass(x))
  if (!is.null(entry) && setequal(names(fields), entry[-1])) do.call(law, c(entry[1], unname(fields[entry[-1]])))
}

#' A truncated element. Its own `cdf()` says whether an atom at the lower bound is kept
#' @inheritParams element_law
#' @param whole The law before it was cut.
#' @noRd
element_truncated <- function(x, whole) {
  lower <- x[["lower"]]
  open <- !isFALSE(whole$discrete) && is.finite(lower) && distributional::cdf(x, lower) == 0
  law_truncated(whole, if (open) -just_below(-lower) else lower, x[["upper"]])
}

#' The law of a rising or falling function of a variable
#' @param base The variable's law.
#' @param transform A function.
#' @inheritParams distribution_law
#' @noRd
element_transformed <- function(base, transform, arg) {
  steps <- diff(guard(transform(law_quantile(base, trial_probabilities)), paste0("The transformation of `", arg, "`")))
  if (!isTRUE(all(steps >= 0) || all(steps <= 0))) {
    fail(
      "{.arg {arg}} is transformed by a function that neither rises nor falls throughout.",
      i = "Give the distribution as it was, and transform its values in your function."
    )
  }
  falls <- any(steps < 0)
  quantile_law(function(p) transform(if (falls) law_tail_quantile(base, log(p), TRUE) else law_quantile(base, p)), arg)
}

#' The law of any other element, from its own methods
#' @inheritParams element_law
#' @noRd
element_custom <- function(x, arg) {
  if (prod(dim(x)) > 1 || is.matrix(x[["x"]])) {
    fail("{.arg {arg}} holds a {.cls {class(x)[1]}}, and of several variables only normal ones can be read.")
  }
  law <- check_support(quantile_law(element_method(x, stats::quantile), arg), c(-Inf, Inf))
  law <- attempt(attach_cdf(law, element_method(x, distributional::cdf))) %||% law
  attempt(attach_density(law, element_method(x, stats::density))) %||% law
}

#' A method of an element as a function of numbers, which also works in a fresh session
#' @inheritParams element_law
#' @param generic A function.
#' @noRd
element_method <- function(x, generic) {
  force(x)
  force(generic)
  function(at) {
    loadNamespace("distributional")
    as.double(generic(x, at))
  }
}

#' A method of distributional's `cdf()` for our laws, since that generic masks ours if it is attached later
#' @param x,law A `quasimc_law`, under either function's name for it.
#' @param q,... As for `cdf()`.
#' @rawNamespace S3method(distributional::cdf, quasimc_law, cdf_when_masked)
#' @noRd
cdf_when_masked <- function(x, q, ..., law = x) cdf(law, q, ...)
