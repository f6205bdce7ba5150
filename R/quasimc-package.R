#' quasimc: even points, random variates, and integrals with error bars
#'
#' A map of the package. To begin, read `vignette("quasimc")`.
#'
#' @section Points in the unit cube:
#' * Sequences: [points_sobol()], [points_halton()], [points_van_der_corput()], [points_faure()],
#'   [points_lattice()], [points_kronecker()], [points_random()].
#' * Designs: [points_lhs()], [points_descriptive()], [points_refined()], [points_hammersley()],
#'   [points_orthogonal()].
#' * For a costly model: [design_lhs()], [design_grow()], [design_quality()].
#' * [sampler()] describes any of them; [discrepancy()] and [plot_points()] judge them;
#'   [lattice_generator()] searches for a lattice.
#'
#' @section Laws and variates:
#' * One variable: [law()], [law_custom()], [law_discrete()], [law_empirical()], [law_mixture()],
#'   [law_truncated()], [law_triangular()], [law_pert()], [law_matched()].
#' * Several: [law_joint()], [copula()], [law_mvnorm()], [law_brownian()], [law_dirichlet()].
#' * [draw()] and [descriptive_sample()] sample them; see also [law-methods] and [plot_fit()].
#' * Textbook generators: [rejection_sample()], [box_muller()], [lcg()].
#'
#' @section Integrals and expectations:
#' * [auto_integrate()], [auto_expect()] and [auto_probability()] choose and adapt their method.
#' * [mc_integrate()] and [mc_expect()] do what you specify, and [quadrature()] has the classical rules.
#' * All but the last give an [mc_estimate], which [mc_resume()] continues and [delta_method()] transforms.
#' * [variance-reduction], [control_variate()], [stratify()], [efficiency()], [sample_size()].
#' * Compiled integrands: [integrand()], [integrand_cpp()].
#'
#' @section Uncertainty analysis:
#' [mc_propagate()], [mc_quantile()], [mc_shortfall()], [mc_sensitivity()].
#'
#' @section Simulation models:
#' [mc_simulate()], [descriptive_stream()], [error_components()], [impose_correlation()].
#'
#' @section Studies:
#' [compare_methods()], [koksma_hlawka()], [assess_estimator()], [cramer_rao()], and their [plots].
#'
#' @section Options:
#' * `quasimc.threads`: the number of threads, 2 by default. Results do not depend on it.
#' * `quasimc.simd`: the widest vector instructions to use: `"avx512"`, `"avx2"`, or `"sse4"` or `"neon"`
#'   for 128 bits. `FALSE` forces the portable code. Results do not depend on it.
#' * `quasimc.max_bytes`: the largest result, 16 GiB by default.
#'
#' @section Conditions:
#' Errors have the class `quasimc_error`, and warnings `quasimc_warning`. The warnings of an
#' estimator also have one of `quasimc_not_converged`, `quasimc_divergent`, `quasimc_unseen`,
#' `quasimc_heavy_tail`, `quasimc_too_few`, `quasimc_noisy`,
#' `quasimc_missed_support`, `quasimc_wrong_control` and `quasimc_unresolved`. A call that may
#' have been meant otherwise warns with `quasimc_slip`. The message that a function is called one point
#' at a time has the class `quasimc_pointwise`.
#'
#' @keywords internal
#' @useDynLib quasimc, .registration = TRUE
#' @importFrom Rcpp evalCpp
"_PACKAGE"
