# Writes the fixture of one format version: stored objects, and frozen seeded points. Run it once,
# from the package's root, when a version is introduced. The file of a released version never changes.
library(quasimc)
file <- sprintf("tests/testthat/fixtures/format-%d.rds", mc_integrate(exp, n = 1)$format)
stopifnot(!file.exists(file))

calls <- alist(
  points_random(5, 3, skip = 2^33, seed = 1), points_van_der_corput(5, 10, seed = 1),
  points_halton(5, 40, skip = 1e5, seed = -1), points_halton(3, 1, seed = 1, bases = 10007),
  points_hammersley(5, 3, seed = 1), points_faure(5, 3, skip = 100, seed = 1),
  points_sobol(5, 3, skip = 2^33, seed = 2^53), points_sobol(5, 3, "lms", seed = 1),
  points_sobol(5, 3, "shift", seed = 1), points_sobol(5, 3, seed = 1, order = 3),
  points_lattice(8, 1024, seed = 1)[2, ], points_lattice(101, 6, seed = 1)[1:3, ],
  points_lattice(2000, 6, seed = 1)[1:3, ], points_lhs(5, 3, seed = 1), points_lhs(5000, 2, seed = 1)[1:5, ],
  points_descriptive(5, 3, seed = 1), points_refined(5000, 2, seed = 1)[4996:5000, ],
  points_kronecker(5, 3, seed = 1), points_orthogonal(9, 3, seed = 1)
)
laws <- list(
  law("gamma", 2), law_custom(function(p) p^2), law_custom(density = function(x) 1 + x, lower = 0, upper = 1),
  law_discrete(c("a", "b"), 1:2), law_mixture(list(law("norm"), law("exp")), 1:2),
  law_truncated(law("norm"), 10, 11), law_brownian(1:3),
  law_joint(a = law("exp"), b = function(a) quasimc::law("norm", a)),
  law_joint(law("exp"), law("norm"), copula = copula("t", cor = 0.5, df = 3)),
  law_triangular(1, 2, 5), law_pert(1, 2, 5), law_dirichlet(1:3), law_matched("weibull", 2, 1)
)
# Estimates to a loose tolerance, with their exact values.
normals <- law_joint(a = law("norm"), b = law("norm", sd = 2))
peak <- function(x) exp(-200 * rowSums((x - 0.4)^2))
rough <- list(
  list(auto_integrate(function(x) abs(x - 0.3), rel_tol = 0.01, engine = "rule"), 0.29),
  list(auto_integrate(function(x, y) sqrt(x + y), rel_tol = 0.01, engine = "rule"), (16 * sqrt(2) - 8) / 15),
  list(auto_integrate(function(x) exp(rowSums(x)), d = 5, rel_tol = 0.1, engine = "sparse"), (exp(1) - 1)^5),
  list(auto_integrate(peak, d = 3, rel_tol = 0.1, engine = "learn", seed = 1), (pi / 200)^1.5),
  list(auto_expect(function(a, b) a, normals, log_weight = function(a, b) a, rel_tol = 0.1, seed = 1), 1),
  list(auto_probability(identity, law_mvnorm(0, diag(4) + 1), upper = 0, rel_tol = 0.1, seed = 1), 1 / 5),
  list(mc_quantile(function(a, b) a + b, normals, probs = 0.9, n = 512, seed = 1), sqrt(5) * qnorm(0.9)),
  list(mc_shortfall(function(a, b) a + b, normals, probs = 0.9, n = 512, seed = 1), sqrt(500) * dnorm(qnorm(0.9))),
  list(mc_sensitivity(function(a, b) a + b, normals, n = 1024, seed = 1), c(0.2, 0.8, 0.2, 0.8)),
  list(auto_integrate(function(x, y) exp(x + y), rel_tol = 0.01, seed = 1), (exp(1) - 1)^2)
)
tables <- list(mc_propagate(function(a, b) a + b, normals, n = 256, seed = 1))
saveRDS(compress = "xz", file = file, list(
  points = lapply(calls, function(call) list(call = call, value = eval(call))),
  laws = lapply(laws, function(law) list(law = law, value = draw(law, 8, "sobol", seed = 1))),
  sampler = sampler("halton", scramble = FALSE, skip = 1),
  estimates = list(
    plain = mc_expect(function(x) x^2, law("norm"), n = 512, method = "lhs", seed = 1),
    reduced = mc_integrate(exp,
      n = 1024, antithetic = TRUE, control = control_variate(function(x) x^2, 1 / 3),
      strata = stratify(2, "optimal"), seed = 1
    ),
    simulated = mc_simulate(function(x) max(cumsum(x)), list(x = law("norm")), 10, runs = 5, seed = 1)
  ),
  rough = rough, tables = lapply(tables, function(table) list(table = table, summary = summary(table))),
  integrand = integrand("sine", 2),
  stream = descriptive_stream(law("exp"), 3, seed = 1)
))
