# Every kind of threaded work, for ThreadSanitizer to watch. tools/sanitize.R runs it.
Sys.unsetenv("LD_PRELOAD")
library(quasimc)

tour <- function(threads) {
  options(quasimc.threads = threads)
  methods <- c("random", "sobol", "halton", "faure", "lattice", "kronecker", "lhs", "descriptive", "hammersley")
  margins <- law_joint(a = law("norm"), b = law("weibull", 2), c = law("beta", 2, 3), d = law_discrete(1:3))
  wide <- law_mvnorm(0, diag(300) + 1, "pca")
  x <- points_sobol(2048, 4, seed = 1)
  list(
    lapply(methods, function(method) draw(margins, 2^15, method, seed = 1)),
    lapply(1:300, function(seed) sum(points_random(2^15 + 1, seed = seed))),
    points_orthogonal(127^2, 8, seed = 1), density(wide, draw(wide, 512, seed = 1), log = TRUE),
    discrepancy(x), discrepancy(x[1:200, 1:3], "star"), lattice_generator(2^14, 8),
    design_quality(design_lhs(300, 4, effort = 0.01, seed = 1)),
    mc_integrate(integrand("sine", 6), n = 2^18, seed = 1)$estimate,
    mc_expect(function(a, b, c, d) a * b + c * d, margins, n = 2^18, seed = 1)$estimate,
    mc_quantile(function(a, b, c, d) a * b + c * d, margins, 0.9, n = 2^17, seed = 1)$estimate,
    mc_sensitivity(function(a, b, c, d) a * b + c * d, margins, n = 2^17, seed = 1)$indices,
    auto_integrate(function(x) exp(-50 * rowSums((x - 0.3)^2)), d = 6, rel_tol = 1e-4, seed = 1)$estimate,
    auto_integrate(function(x) cos(rowSums(x)), d = 8, rel_tol = 1e-7, seed = 1)$estimate,
    auto_probability(identity, law_mvnorm(0, diag(30) + 1), upper = 0, seed = 1)$estimate
  )
}

expected <- tour(1)
stopifnot(identical(tour(4), expected))

large <- points_sobol(2^17, 16, seed = 1)
system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
stopifnot(identical(tryCatch(discrepancy(large), interrupt = function(condition) "stopped"), "stopped"))

unloadNamespace("quasimc")
library(quasimc)
stopifnot(identical(tour(2), expected))
