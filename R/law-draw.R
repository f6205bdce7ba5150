# Drawing from a law.

#' Draw a sample from a law
#' @inheritParams draw
#' @noRd
draw_from_law <- function(law, n, method = "random", seed = NULL, frame = FALSE) {
  law <- as_law(law)
  check_flag(frame, "frame")
  n <- check_whole(n, "n")
  sampler <- sampler_for_law(as_sampler(method), law)
  check_size(n, law$variables)
  if (is_shape(law) && sampler$name == "optimised") {
    x <- spread_in_region(law, n, sampler$options, seed)
    return(if (frame) law_frame(law, x) else if (ncol(x) == 1) x[, 1] else x)
  }
  stratified <- is_latin(sampler) || sampler$name %in% c("optimised", "orthogonal")
  if (stratified && n > 1) warn_of_uneven_margins(law, sampler)
  if (n >= 8192) law <- law_prepare(law)
  x <- compiled_variates(law, function(kernels) sample_points(sampler, n, law$inputs, seed, kernels))
  if (is.null(x)) {
    u <- sample_points(sampler, n, law$inputs, seed)
    x <- with_spot_checks(function() law_map(law, u))
  }
  check_variates(x, is_randomised(sampler))
  if (frame) return(law_frame(law, x))
  if (is.matrix(x) && ncol(x) == 1) dim(x) <- NULL
  x
}

#' If the sampler is "optimised" and all the law's variables are discrete, give it their cumulative probabilities
#' @param sampler A `quasimc_sampler`.
#' @param law A `quasimc_law`.
#' @noRd
sampler_for_law <- function(sampler, law) {
  if (sampler$name != "optimised" || !isTRUE(law$discrete)) return(sampler)
  prob <- lapply(input_laws(law), function(margin) if (!is.null(margin)) attempt(margin_probabilities(margin)))
  if (all(lengths(prob) > 0)) sampler$breaks <- lapply(prob, cumulate)
  sampler
}

#' The probabilities of a discrete law's values, in their order and as far as a sampler's points reach
#' @inheritParams sampler_for_law
#' @noRd
margin_probabilities <- function(law) {
  if (law$kind == "discrete") return(law$prob)
  if (law$kind == "mixture") return(NULL)
  # Values that are rarer than one point in the largest design can count as one.
  values <- unique(law_quantile(law, stats::ppoints(4 * most_design_rows)))
  diff(c(0, law_cdf(law, values[-length(values)]), 1))
}

#' Warn that correlated variables do not each get one value in every stratum
#' @inheritParams sampler_for_law
#' @noRd
warn_of_uneven_margins <- function(law, sampler) {
  is_correlated <- function(law) {
    if (law$kind == "joint" && is.null(law$copula)) return(any(vapply(law$margins, is_correlated, NA)))
    can_correlate <- law$kind %in% c("joint", "student") || law$kind == "gaussian" && law$name == "mvnorm"
    can_correlate && any(rowSums(inputs_used(law)) > 1)
  }
  if (!is_correlated(law)) return(invisible())
  caution_usage(
    "With correlated variables, {.val {format(sampler)}} points do not give every margin one value in each stratum.",
    x = "The points are stratified before the correlation mixes their coordinates. The law is still the right one.",
    i = "To stratify every margin, draw the margins independently, and reorder them with {.fn impose_correlation}.",
    i = "To keep the law's own dependence with well-spread points, use {.code method = \"sobol\"}."
  )
}

#' Variates that overwrite their points in place, to save memory; `NULL` if the law has no compiled quantiles
#' @param law A `quasimc_law`.
#' @param points A function of a list of kernels, which gives a new matrix that nothing else holds.
#' @noRd
compiled_variates <- function(law, points) {
  kernels <- law_do(law, "kernels")
  if (is.null(kernels) && is.null(law$table)) return(NULL)
  x <- points(kernels)
  if (is.null(kernels)) {
    return(cpp_overwrite_quantiles(
      law$table, cpp_strip_dim(x), function(p) with_spot_checks(function() law_quantile(law, p))
    ))
  }
  x <- if (law$kind == "gaussian") cpp_affine(law, x, law$names, overwrite = TRUE) else law_map(law, x, kernels)
  if (is.matrix(x) && ncol(x) == 1) cpp_strip_dim(x) else x
}

#' Draw a descriptive sample
#'
#' @description
#' A descriptive sample holds the `n` quantiles of a law at the probabilities \eqn{(i - 0.5)/n}, in random order. The
#' set of values is always the same, so a simulation that uses them varies only through their order.
#'
#' ```r
#' descriptive_sample(law("exp", rate = 0.5), 10)
#' ```
#'
#' See `vignette("descriptive-sampling")` for what this gains and costs.
#'
#' @inheritSection points_lhs Bias
#' @inheritParams draw
#' @param shuffle Logical. `FALSE` leaves the values in increasing order, and needs a law of one
#'   variable.
#' @inherit draw return
#' @references Saliby (1990). Descriptive sampling: a better approach to Monte Carlo simulation.
#' @family laws
#' @examples
#' x <- descriptive_sample(law("exp", rate = 0.5), 10, shuffle = FALSE)
#' x
#' mean(x) # the law's mean is 2
#' @export
descriptive_sample <- function(law, n, shuffle = TRUE, seed = NULL) {
  law <- if (check_flag(shuffle, "shuffle")) as_law(law) else as_single_law(law)
  if (law$variables > 1) return(draw_from_law(law, n, "descriptive", seed))
  check_size(n <- check_whole(n, "n"))
  seed <- resolve_seed(seed, shuffle)
  use_runtime()
  p <- if (shuffle) cpp_strip_dim(points_descriptive(n, seed = seed)) else (seq_len(n) - 0.5) / n
  x <- with_spot_checks(function() law_quantile(if (n >= 8192) law_prepare(law) else law, p))
  check_variates(x)
}
