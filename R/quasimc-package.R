#' quasimc: integrals with error bars, uncertainty analysis and quasi-Monte Carlo points
#'
#' This page lists the functions by task. For a course that starts from the beginning, read `vignette("quasimc")`.
#'
#' Three words come up everywhere. The *integrand* is the function to integrate. A *law* is a probability distribution.
#' The *tolerance* is the error that you will accept.
#'
#' @section Get an integral, an expectation or a probability:
#' * [auto_integrate()], [auto_expect()] and [auto_probability()] choose and adapt their method. Start here.
#' * [mc_integrate()] and [mc_expect()] use the points that you name, and [quadrature()] the classical rules.
#' * [mc_multilevel()] is for a model with a time step or a mesh, and includes their bias in its error.
#' * All but `quadrature()` give an [mc_estimate], which [mc_resume()] continues and [delta_method()] transforms.
#' * A simplex, a polygon, a ball or a sphere can take the place of the bounds: [region_simplex()], [region_polygon()],
#'   [region_ball()], [region_sphere()].
#'
#' @section Get many integrals at once:
#' [batch_integrate()] and [batch_expect()] give one for each row of a data frame, or for each group in a likelihood.
#'
#' @section Analyse the uncertainty of a model:
#' * What can the output be? [mc_propagate()].
#' * How bad can it get? [mc_quantile()] and [mc_shortfall()].
#' * Which inputs matter? [mc_sensitivity()], [mc_shapley()] if they are correlated, and [mc_screen()] from few runs.
#' * Does the model run outside R? [mc_design()] and [mc_collect()].
#' * At which few points should a costly model run? [design_lhs()], [design_grow()] and [design_quality()].
#'
#' @section Describe random inputs, and draw them:
#' * One variable: [law()], [law_triangular()], [law_pert()], [law_matched()], [law_discrete()],
#'   [law_empirical()], [law_mixture()], [law_truncated()], [law_custom()].
#' * Several: [law_joint()], [copula()], [law_mvnorm()], [law_mvt()], [law_brownian()], [law_dirichlet()].
#' * [draw()] and [descriptive_sample()] sample them; see also [law-methods] and [plot_fit()].
#' * [draw()] also samples the posterior behind an estimate, for credible intervals.
#'
#' @section Get well-spread points in the unit cube:
#' * Sequences: [points_sobol()], [points_halton()], [points_van_der_corput()], [points_faure()],
#'   [points_lattice()], [points_kronecker()], [points_random()].
#' * Sets of a given size: [points_lhs()], [points_descriptive()], [points_refined()], [points_hammersley()],
#'   [points_orthogonal()].
#' * [sampler()] describes any of them; [discrepancy()] and [plot_points()] show how well they are spread;
#'   [lattice_generator()] searches for a lattice.
#'
#' @section Run a simulation model:
#' [mc_simulate()], [descriptive_stream()], [error_components()], [impose_correlation()].
#'
#' @section Get an answer sooner:
#' * Fewer evaluations: [variance-reduction], [control_variate()], [stratify()], [efficiency()], [sample_size()].
#' * Cheaper evaluations: [integrand_cpp()].
#'
#' @section Teach or study the methods:
#' * [compare_methods()], [koksma_hlawka()], [assess_estimator()], [cramer_rao()], and their [plots].
#' * Test integrals: [integrand()]. Textbook generators: [rejection_sample()], [box_muller()], [lcg()].
#'
#' @section Options:
#' * `quasimc.threads`: the number of threads, 2 by default, and at most `OMP_THREAD_LIMIT` if that is
#'   set. Results do not depend on it.
#' * `quasimc.simd`: the widest vector instructions to use: `"avx512"`, `"avx2"`, or `"sse4"` or `"neon"`
#'   for 128 bits. `FALSE` forces the portable code. Results do not depend on it.
#' * `quasimc.max_bytes`: the largest result, 16 GiB by default.
#'
#' @section Conditions:
#' Errors have the class `quasimc_error`, and warnings `quasimc_warning`. The warnings of an
#' estimator also have one of `quasimc_not_converged`, `quasimc_divergent`, `quasimc_unseen`,
#' `quasimc_heavy_tail`, `quasimc_too_few`, `quasimc_noisy`, `quasimc_failed_runs`, `quasimc_poor_weights`,
#' `quasimc_missed_support`, `quasimc_wrong_control`, `quasimc_unresolved`, `quasimc_repeated`, `quasimc_no_limit` and
#' `quasimc_uncoupled`. A call that was probably meant differently warns with `quasimc_slip`. The message that a
#' function is called one point at a time has the class `quasimc_pointwise`.
#'
#' @keywords internal
#' @useDynLib quasimc, .registration = TRUE
#' @importFrom Rcpp evalCpp
"_PACKAGE"
