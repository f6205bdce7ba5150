# Records a call of each binding, and repeats it with a garbage collection at every allocation.
library(quasimc)
package <- asNamespace("quasimc")
bindings <- mget(ls(package, pattern = "^cpp_"), package)
calls <- list()

recording <- function(name) {
  force(name)
  function(...) {
    arguments <- list(...)
    # Another kind of sampler or kernel takes other branches.
    first <- if (length(arguments) > 0 && is.list(arguments[[1]])) unlist(arguments[[1]])
    kinds <- unique(first[endsWith(as.character(names(first)), "kind")])
    # So does another form of a function's inputs.
    if (name == "cpp_call_each") kinds <- c(class(arguments[[4]][[1]]), arguments[[6]])
    if (name == "cpp_checked_call") kinds <- c(names(arguments[[1]]), is.null(arguments[[3]]))
    if (name == "cpp_shortcut") kinds <- length(arguments[[2]])
    if (name == "cpp_map_ranges") kinds <- typeof(arguments[[3]])
    key <- paste(name, toString(kinds))
    if (is.null(calls[[key]])) calls[[key]] <<- list(name = name, arguments = arguments)
    do.call(bindings[[name]], arguments, quote = TRUE)
  }
}
for (name in names(bindings)) assignInNamespace(name, recording(name), "quasimc")

pair <- law_joint(a = law("exp"), b = law("gamma", 2))
invisible(list(
  draw(law_joint(a = law("exp"), b = law("norm")), 4, "halton"),
  lapply(c("random", "hammersley", "faure", "sobol", "lattice", "lhs", "refined"), draw, law = pair, n = 4),
  points_kronecker(4), points_orthogonal(4), design_quality(design_lhs(4, 2)),
  points_sobol(4, order = 2), points_lattice(7, 2, generator = 2), lcg(3), discrepancy(diag(2)),
  try(law_mvnorm(0, -1), silent = TRUE),
  draw(law_mvnorm(c(a = 0, b = 0), diag(2)), 3), law_mvnorm(0, diag(2), "pca"), package$cpp_stop_threads(),
  law_mvnorm(0, exp(-outer(1:30, 1:30, "-")^2 / 100)), density(law_mvnorm(0, diag(2)), c(0, 0)),
  draw(law_truncated(law("norm"), 0), 8192, "descriptive"),
  quantile(law_discrete(1:3, 1:3)), quantile(law_custom(cdf = punif)),
  quantile(law_custom(density = dunif, lower = 0, upper = 1)), cdf(law_custom(sqrt), 0.5),
  mc_integrate(function(x) x[1] * x[2], d = 2, n = 64, control = control_variate(function(x) x[, 1], 0.5)),
  mc_integrate(dnorm, 0, Inf, n = 1024), mc_integrate(integrand("sine", 2), n = 64), integrand("sine", 1)(0.5),
  auto_integrate(sqrt), summary(auto_integrate(function(x, y) x * y, max_time = 60)), plot(auto_integrate(exp)),
  auto_integrate(function(x, y) y / sqrt(x)), auto_integrate(function(x, y) dnorm(x) * y, c(-Inf, 0), c(Inf, 1)),
  package$cpp_half_width(package$new_step(1, 16, 0.1, df = 15), 0.95),
  package$cpp_generic_point(package$new_axes(package$new_space(c(0, 0), c(1, Inf)))),
  draw(law_joint(a = law_discrete(1:3), b = law_discrete(1:3)), 9, "optimised"),
  mc_quantile(exp, law_triangular(0, 1, 2), n = 256, method = "lhs"), mc_sensitivity(~ a * b, pair, n = 256),
  auto_probability(identity, law_mvnorm(0, diag(2) + 1), lower = 0, rel_tol = 0.1),
  auto_integrate(function(x) -x[, 1]^2 - (x[, 2] - x[, 1]^2)^2, -Inf, Inf, d = 2, log_f = TRUE, engine = "learn"),
  quadrature(exp, n = 4), quadrature(dnorm, 0, Inf, n = 8), package$cpp_fourier(1:6), package$cpp_now(),
  mc_expect(function(x) list(u = x$a, v = x$b), pair, n = 64), descriptive_stream(pair)(),
  mc_expect(function(a, b) if (a > 1) c(u = a, v = b) else c(u = 0, v = 1L), pair, n = 64),
  mc_expect(function(x) (x$w == "a") * x$z, law_joint(w = law_discrete(factor(c("a", "b"))), z = qexp), n = 64),
  mc_integrate(function(x, y) x > y, upper = list(1, function(x) 2 * x), n = 64),
  package$cpp_extreme_rows(list(1:3), matrix(c(3, 1, 2)), 3, new.env(), "f"),
  mc_simulate(mean, list(x = qexp), 2, runs = 2)
))
missed <- setdiff(names(bindings), vapply(calls, `[[`, "", "name"))
if (length(missed) > 0) stop("No call reached ", toString(missed))

# R code that a binding calls back is left alone: it would take hours.
spared <- function(fun) {
  function(...) {
    gctorture(FALSE)
    on.exit(gctorture(TRUE))
    fun(...)
  }
}

tortured <- function(binding, arguments) {
  arguments <- lapply(arguments, function(argument) if (is.function(argument)) spared(argument) else argument)
  on.exit(gctorture(FALSE))
  gctorture(TRUE)
  do.call(binding, arguments, quote = TRUE)
}

invisible(compiler::enableJIT(0))
contents <- function(x) {
  if (inherits(x, "mc_estimate")) x$elapsed <- NULL
  if (is.environment(x)) as.list(x) else x
}
package$with_spot_checks(function() {
  for (key in setdiff(names(calls), "cpp_now ")) {
    binding <- bindings[[calls[[key]]$name]]
    arguments <- calls[[key]]$arguments
    # A check state that counts its calls would give each one another key.
    if (calls[[key]]$name == "cpp_spot_check") assign("turn", NULL, arguments[[5]])
    # The shortcut gives up after a tenth of a second, which torture would bring sooner.
    if (calls[[key]]$name == "cpp_shortcut") arguments[[3]]$seconds <- Inf
    # The first call may set records, which later ones then leave alone.
    plain <- replicate(2, do.call(binding, arguments, quote = TRUE), simplify = FALSE)[[2]]
    cat(key, "\n")
    stopifnot(identical(contents(plain), contents(tortured(binding, arguments))))
  }
})
