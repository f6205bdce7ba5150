# Writes the record of the installed release: its signatures, seeded results, and stored objects. Run it once, from the
# package's root, when a version is released. A record never changes, and the tests replay every record. So this script
# lists only the calls that earlier records lack: replace them with those of the new features.
library(quasimc)
source("tests/testthat/helper-release.R")
version <- format(packageVersion("quasimc"))
file <- sprintf("tests/testthat/fixtures/release-%s.rds", version)
stopifnot(!file.exists(file))

for_each <- function(values, call) lapply(values, function(it) do.call(substitute, list(call, list(it = it))))

points <- alist(
  points_kronecker(16, 3, seed = 7), points_kronecker(8, 2, FALSE, skip = 1), points_orthogonal(25, 4, seed = 7),
  points_sobol(16, 2, skip = 32, seed = 7), design_quality(points_lhs(20, 3, seed = 7))
)

laws <- alist(
  law_triangular(2, 4, 9), law_pert(8, 10, 20), law_matched("gamma", 5, 2), law_discrete(1:6),
  law_matched("lnorm", quantiles = c(1, 3), probs = c(0.1, 0.9)), law_dirichlet(1:3), law_empirical(faithful),
  law("norm", c(a = 0, b = 10)), list(a = law("exp"), b = law("pois", 2)), law_mvnorm(0, diag(3) + 1, "pca"),
  law_joint(law("gamma", 2), law_pert(0, 1, 3), copula = copula("gaussian", spearman = 0.6)),
  law_joint(law("beta", 2, 3), law("t", 5), copula = copula("clayton", kendall = 0.4)),
  law_joint(law("chisq", 3), law("f", 4, 9), copula = copula("t", kendall = 0.4, df = 5))
)

variates <- c(
  for_each(laws, quote(draw(it, 6, "sobol", seed = 7, frame = TRUE))),
  for_each(laws, quote(mc_expect(function(x) rowSums(sqrt(1 + x^2)), it, n = 2048, seed = 7)))
)

models <- alist(
  ~ a * b, function(p) p$a + p$b, function(a, b) list(sum = a + b, late = a > b), function(a, b) max(a, b),
  function(a, b) a + rnorm(length(b)), function(a, b) max(a, b) + rnorm(1), function(a, b) rgamma(length(a), 1 + a),
  function(a, b) ifelse(a > 1, rnorm(length(a)), b), function(a, b) sapply(a, function(one) rpois(1, one))
)

samplers <- c("sobol", "random", "lhs", "descriptive")
estimates <- c(
  for_each(models, quote(mc_expect(it, law("exp", c(a = 1, b = 2)), n = 2048, seed = 7))),
  for_each(models, quote(mc_propagate(it, law("exp", c(a = 1, b = 2)), n = 24, seed = 7))),
  for_each(c("kronecker", "orthogonal"), quote(mc_integrate(~ exp(.x * .y), n = 5000, method = it, seed = 7))),
  for_each(samplers, quote(mc_quantile(~ a + b, law("exp", c(a = 1, b = 2)), n = 2048, method = it, seed = 7))),
  for_each(samplers, quote(mc_shortfall(~ a + b, law("exp", c(a = 1, b = 2)), n = 2048, method = it, seed = 7))),
  for_each(samplers, quote(summary(mc_propagate(~ a + b, law("exp", c(a = 1, b = 2)), method = it, seed = 7)))),
  alist(
    mc_quantile(exp, law("norm"), probs = 0.9, rel_tol = 1e-3, seed = 7),
    mc_shortfall(identity, law_discrete(c(0, 100, 1000), c(0.9, 0.099, 0.001)), rel_tol = 0.02, seed = 7),
    mc_integrate(function(x) exp(1i * x), n = 1024, seed = 7), mc_integrate(function(x) x^-0.4, n = 4096, seed = 7),
    mc_expect(function(x) x + rnorm(length(x)), law("exp"), n = 1000, method = "descriptive", seed = 7)
  )
)

# These calls choose their method, so their digits may change. Each must keep its fields, and its accuracy against
# its `exact` value. Each also runs with too small a `max_n`, and with a failure, to give unfinished stored objects.
normals <- quote(law_joint(a = law("norm"), b = law("norm", sd = 2)))
searching <- function(call, exact, short, late = 2 * short) list(call = call, exact = exact, short = short, late = late)
searches <- list(
  line = searching(quote(auto_integrate(function(x) fragile(abs(x - 0.3)^0.5))), (0.3^1.5 + 0.7^1.5) / 1.5, 150),
  waves = searching(quote(auto_integrate(function(x) fragile(sin(x) / x), 0, Inf)), pi / 2, 1500),
  boxes = searching(quote(auto_integrate(function(x, y) fragile(sqrt(x + y)))), (16 * sqrt(2) - 8) / 15, 300),
  lines = searching(quote(auto_integrate(function(x, y) fragile(x^2 + y^2 < 1))), pi / 4, 3000, 80000),
  sparse = searching(
    quote(auto_integrate(function(x) fragile(exp(rowSums(x))), d = 5, engine = "sparse")), (exp(1) - 1)^5, 600
  ),
  sample = searching(
    quote(auto_integrate(function(x) fragile(rowSums(x)^2), d = 20, engine = "sample")), 305 / 3, 1024
  ),
  learn = searching(
    quote(auto_integrate(function(x) fragile(exp(-200 * rowSums((x - 0.4)^2))), d = 3, engine = "learn")),
    (pi / 200)^1.5, 4000
  ),
  logs = searching(quote(auto_integrate(function(x) fragile(-abs(x)^0.5), -Inf, Inf, log_f = TRUE)), log(4), 1500),
  posterior = searching(
    bquote(auto_expect(function(a, b) fragile(a), .(normals), log_weight = function(a, b) a)), 1, 900
  ),
  event = searching(
    bquote(auto_probability(function(a, b) fragile(a + b), .(normals), lower = 6)), pnorm(-6 / sqrt(5)), 4000
  ),
  box = searching(quote(auto_probability(identity, law_mvnorm(0, diag(4) + 1), upper = 0)), 1 / 5, 512),
  indices = searching(
    bquote(mc_sensitivity(function(a, b) fragile(a + abs(b)), .(normals), abs_tol = 0.008)),
    rep(c(1, 4 - 8 / pi) / (5 - 8 / pi), 2), 1000
  ),
  risks = searching(
    quote(mc_sensitivity(
      function(a, b) fragile(5 * a + abs(b)), list(a = law("binom", 1, 0.1), b = law("norm")), abs_tol = 0.008
    )),
    rep(c(2.25, 1 - 2 / pi) / (3.25 - 2 / pi), 2), 1000
  )
)

# `fragile()` fails once it has had `left` values. Where the record is replayed there is no such variable.
fragile <- function(x) {
  if (exists("left") && (left <<- left - length(x)) < 0) stop("late") # nolint: object_usage_linter.
  x
}
with_arguments <- function(call, ...) {
  do.call(substitute, list(as.call(c(as.list(call), list(...))), list(fragile = fragile)))
}
failed <- function(call, after) {
  assign("left", after, globalenv())
  on.exit(rm("left", envir = globalenv()))
  tryCatch(suppressWarnings(eval(call, globalenv())), error = function(error) error$partial)
}

searched <- lapply(searches, function(search) {
  call <- with_arguments(search$call, rel_tol = 5e-3, seed = 7)
  tight <- function(...) with_arguments(search$call, rel_tol = 1e-9, seed = 7, ...)
  stored <- list(
    finished = eval(call, globalenv()), short = suppressWarnings(eval(tight(max_n = search$short), globalenv())),
    failed = failed(tight(max_n = 32 * search$late, max_time = 1e3), search$late)
  )
  stored <- Filter(function(x) inherits(x, "mc_estimate"), stored)
  unfinished <- vapply(stored, function(x) isFALSE(x$converged), NA)
  stopifnot(stored$finished$converged, any(unfinished))
  stored <- stored[unfinished | names(stored) == "finished"]
  list(call = call, exact = search$exact, fields = field_names(stored$finished), stored = stored)
})

total <- function(a, b) fragile(a + b)
body(total)[[1]] <- fragile
stored <- list(
  quantiles = mc_quantile(total, eval(normals), n = 1024, seed = 7),
  failed_quantiles = failed(bquote(mc_quantile(total, .(normals), n = 2^14, seed = 7)), 6000),
  short_shortfall = suppressWarnings(mc_shortfall(total, eval(normals), abs_tol = 0.02, max_n = 1024, seed = 7)),
  runs = mc_propagate(total, eval(normals), n = 64, seed = 7),
  failed_runs = failed(bquote(mc_propagate(total, .(normals), n = 64, vectorised = FALSE, seed = 7)), 40)
)
stopifnot(nrow(stored$failed_runs) == 40, !stored$failed_quantiles$converged, !stored$short_shortfall$converged)
resumed <- alist(
  mc_resume(quantiles, n = 4096), mc_resume(failed_quantiles), mc_resume(short_shortfall), mc_resume(runs, n = 128),
  mc_resume(failed_runs), summary(runs, probs = 0.5)
)

calls <- c(points, variates, estimates, resumed)
saveRDS(compress = "xz", file = file, list(
  version = version, signatures = signatures(), stored = stored, searched = searched,
  cases = lapply(calls, function(call) list(call = call, value = replay(call, stored)))
))
