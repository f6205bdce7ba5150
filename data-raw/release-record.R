# Writes the record of the installed release: its signatures, and seeded results across the package. Run it once, from
# the package's root, when a version is released. A record never changes; add the calls of new features below.
library(quasimc)
source("tests/testthat/helper-release.R")
version <- format(packageVersion("quasimc"))
file <- sprintf("tests/testthat/fixtures/release-%s.rds", version)
stopifnot(!file.exists(file))

samplers <- c("random", "halton", "hammersley", "faure", "sobol", "lattice", "lhs", "descriptive", "refined")
for_each <- function(values, call) lapply(values, function(it) do.call(substitute, list(call, list(it = it))))

points <- c(
  lapply(paste0("points_", samplers), function(name) call(name, 16, 3, seed = 7)),
  alist(
    points_van_der_corput(9, 3, seed = 7), points_sobol(8, 3, "lms", seed = 7), points_sobol(8, 3, "shift", seed = 7),
    points_sobol(8, 3, FALSE, directions = "joe-kuo-2003"), points_sobol(8, 2, order = 2, seed = 7),
    points_halton(8, 3, FALSE, skip = 1), points_faure(9, 3, FALSE), lattice_generator(127, 4),
    discrepancy(points_halton(20, 2, seed = 7), "star"), discrepancy(points_halton(20, 2, seed = 7))
  )
)

laws <- alist(
  law("norm", 1, 2), law("gamma", 2.5), law("pois", 4), law("weibull", shape = 2), law_custom(function(p) p^2),
  law_custom(cdf = function(x) 1 / (1 + exp(-x))), law_custom(density = function(x) 1.5 - x, lower = 0, upper = 1),
  law_discrete(c(1, 5, 9), 3:1), law_discrete(prob = function(k) 3^k / factorial(k)), law_empirical(c(3, 1, 4, 1, 5)),
  law_mixture(list(law("norm"), law("exp")), 1:2), law_truncated(law("norm"), 1, 3), law_truncated(law("pois", 3), 1),
  law_mvnorm(1:2, matrix(c(2, 1, 1, 2), 2)), law_mvnorm(1:2, matrix(c(2, 1, 1, 3), 2), "pca"),
  law_brownian(1:4, "bridge"), law_joint(a = law("exp"), b = law("beta", 2, 3)),
  law_joint(a = law("exp"), b = function(a) law("norm", a)),
  law_joint(law("exp"), law("norm"), copula = copula("gaussian", cor = 0.5)),
  law_joint(law("exp"), law("norm"), copula = copula("t", cor = 0.5, df = 4)),
  law_joint(law("exp"), law("norm"), copula = copula("clayton", 2)),
  law_joint(law("exp"), law("norm"), copula = copula("gumbel", 2)),
  law_joint(law("exp"), law("norm"), copula = copula("frank", 2))
)

variates <- c(
  for_each(laws, quote(draw(it, 6, "sobol", seed = 7))),
  for_each(laws, quote(mc_expect(function(x) rowSums(sqrt(1 + x^2)), it, n = 2048, seed = 7))),
  for_each(laws[1:13], quote(c(quantile(it, c(0.1, 0.9)), cdf(it, 1), density(it, 1), mean(it)))),
  alist(
    draw(law_discrete(c("a", "b"), 1:2), 6, seed = 7), descriptive_sample(law("exp", 0.5), 10, seed = 7),
    rejection_sample(function(x) dbeta(x, 2, 2), 6, law("unif"), seed = 7), lcg(6, seed = 7),
    box_muller(points_sobol(4, 2, seed = 7))
  )
)

integrands <- alist(
  function(x, y) x * y, function(x) x[, 1] * x[, 2], function(x) x[1] * x[2], function(x) rowSums(x[, 1:2]),
  function(x, y) if (x > y) x else 0, function(x, y) max(x, y), function(x, y) x > y, function(x) x^2,
  function(x, y) cbind(sum = x + y, product = x * y), function(x, y) c(low = min(x, y), high = max(x, y)),
  function(x, y) x + rnorm(length(y)), function(x, y) x + y * rnorm(1),
  function(x) x[, 1] + rnorm(nrow(x)) - rnorm(nrow(x)), integrand("keister", 2), integrand("genz_gaussian", 2)
)

reductions <- alist(
  list(antithetic = TRUE), list(control = control_variate(function(x, y) x + y, 1)), list(strata = stratify(4)),
  list(control = control_variate(function(x, y) x * y, 1 / 4, coef = 1)), list(integrate_out = "y"),
  list(strata = stratify(list(2, 3), "optimal")), list(proposal = law_joint(law("beta", 1.2, 1), law("unif"))),
  list(antithetic = TRUE, strata = stratify(2), control = control_variate(function(x, y) x, 1 / 2))
)

estimates <- c(
  for_each(samplers, quote(mc_integrate(function(x, y) exp(x * y), n = 5000, method = it, seed = 7))),
  for_each(samplers[1:7], quote(mc_integrate(function(x, y) exp(x * y), abs_tol = 2e-3, method = it, seed = 7))),
  for_each(integrands, quote(mc_integrate(it, d = 2, n = 4096, seed = 7))),
  unlist(lapply(c("sobol", "random"), function(method) {
    for_each(reductions, bquote(do.call(mc_integrate, c(
      function(x, y) exp(x * y), n = 8192, method = .(method), seed = 7, it
    ))))
  })),
  alist(
    mc_integrate(exp, seed = 7), mc_integrate(function(x) exp(-x^2), -Inf, Inf, seed = 7),
    mc_integrate(function(x, y) x + y, upper = list(1, function(x) x), seed = 7),
    mc_integrate(function(x) 1, 0, c(1, pi, 2 * pi), coordinates = "spherical", n = 2048, seed = 7),
    mc_integrate(function(x, k) x^k, 2, 0, k = 3, rel_tol = 1e-5, level = 0.99, seed = 7),
    mc_integrate(exp, n = 1000, method = sampler("halton", scramble = FALSE), seed = 7),
    mc_integrate(exp, n = 512, method = function(n, d) matrix(runif(n * d), n), seed = 7),
    mc_integrate(function(x, y) x * y, n = 2^18, replicates = 4, seed = 7),
    mc_expect(function(x) x > 5, law("norm"), proposal = law("norm", 5), seed = 7),
    mc_expect(function(b, a) b - a, law_joint(a = law("exp"), b = law("norm"), c = law("unif")), n = 1024, seed = 7),
    unname(mc_expect(function(x) sort(x), law_joint(a = law("exp"), b = law("norm")), n = 1024, seed = 7)$estimate),
    mc_expect(function(w, x) (w == "a") * x, law_joint(w = law_discrete(c("a", "b"), 1:2), x = law("exp")), seed = 7),
    delta_method(mc_expect(function(x) cbind(a = x, b = x^2), law("exp"), n = 4096, seed = 7), function(a, b) b / a),
    summary(mc_integrate(exp, n = 4096, antithetic = TRUE, seed = 7))$variance_saved,
    vcov(mc_integrate(function(x) cbind(x, x^2), n = 4096, seed = 7)),
    confint(mc_integrate(exp, n = 4096, seed = 7), type = "chebyshev"), tidy(mc_integrate(exp, n = 4096, seed = 7)),
    efficiency(mc_integrate(exp, n = 1024, seed = 7), mc_integrate(exp, n = 1024, method = "lhs", seed = 7)),
    sample_size(0.5, 0.01)
  )
)

rules <- c("left", "right", "midpoint", "trapezoid", "simpson")
quadratures <- c(
  for_each(rules, quote(quadrature(exp, n = 10, rule = it, derivative_bound = exp(1)))),
  for_each(rules, quote(quadrature(integrand("sine", 2), n = 20, rule = it))),
  alist(
    quadrature(function(x, y) exp(-x^2 - y^2), 0, c(Inf, 2 * pi), coordinates = "polar")$estimate,
    quadrature(function(x, y) x + y^5, upper = list(1, function(x) x), n = 6)$estimate
  )
)

studies <- c(
  for_each(c("descriptive", "random", "sobol"), quote(mc_simulate(
    function(a, b) c(top = max(cumsum(a - b)), noise = runif(1)), list(a = law("exp", 2), b = law("exp")),
    n = 50, runs = 12, method = it, seed = 7
  ))),
  alist(
    error_components(function(x) max(cumsum(x)), list(x = law("norm")), 20, sets = 4, orders = 5, seed = 7),
    local(vapply(1:9, function(i, stream) stream(), 0, descriptive_stream(law("exp"), seed = 7))),
    impose_correlation(points_lhs(30, 2, seed = 1), 0.5, seed = 7),
    compare_methods("sine", c("random", "sobol", "simpson"), n = c(64, 256), d = 2, repeats = 8, seed = 7),
    assess_estimator(var, law("norm"), c(5, 10), truth = 1, repeats = 50, seed = 7),
    cramer_rao(law("pois", lambda = 3), "lambda", 10), koksma_hlawka(function(x) x^2, points_halton(20, seed = 7))
  )
)

# Runs that fail in the middle of a stage, while `recording` exists, and go on once it does not.
recording <- TRUE
seen <- 0
fragile <- function(x) {
  if (exists("recording") && (seen <<- seen + NROW(x)) > 1e5) stop("late")
  exp(rowSums(x))
}
unfinished <- function(...) {
  seen <<- 0
  tryCatch(mc_integrate(fragile, d = 8, ..., seed = 7), error = function(error) error$partial)
}
stored <- list(
  budget = unfinished(n = 2^18), design = unfinished(n = 2^18, method = "lhs"),
  tolerance = unfinished(abs_tol = 2e-3, antithetic = TRUE, control = control_variate(rowSums, 4)),
  short = suppressWarnings(mc_expect(
    function(a, b) max(a, b), law_joint(a = law_custom(function(p) p^2), b = function(a) quasimc::law("norm", a)),
    abs_tol = 5e-4, max_n = 1024, strata = stratify(2, "optimal"), seed = 7
  )),
  bounded = mc_integrate(function(x, y) x * y, upper = list(1, function(x) x), n = 1024, seed = 7),
  simulated = mc_simulate(function(x) max(cumsum(x)), list(x = law("norm")), 10, runs = 5, seed = 7)
)
rm(recording)
stopifnot(vapply(stored[1:4], function(x) isFALSE(x$converged), NA))
resumed <- c(
  for_each(lapply(names(stored)[1:4], as.name), quote(mc_resume(it))),
  alist(mc_resume(bounded, rel_tol = 1e-5), mc_resume(simulated, n = 9), summary(tolerance)$variance_saved)
)

calls <- c(points, variates, estimates, quadratures, studies, resumed)
saveRDS(compress = "xz", file = file, list(
  version = version, signatures = signatures(), stored = stored,
  cases = lapply(calls, function(call) list(call = call, value = replay(call, stored)))
))
