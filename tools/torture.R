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
    key <- paste(name, toString(unique(first[endsWith(as.character(names(first)), "kind")])))
    if (is.null(calls[[key]])) calls[[key]] <<- list(name = name, arguments = arguments)
    do.call(bindings[[name]], arguments)
  }
}
for (name in names(bindings)) assignInNamespace(name, recording(name), "quasimc")

pair <- law_joint(a = law("exp"), b = law("gamma", 2))
invisible(list(
  draw(law_joint(a = law("exp"), b = law("norm")), 4, "halton"),
  lapply(c("random", "hammersley", "faure", "sobol", "lattice", "lhs", "refined"), draw, law = pair, n = 4),
  points_sobol(4, order = 2), points_lattice(7, 2, generator = 2), lcg(3), discrepancy(diag(2)),
  try(law_mvnorm(0, -1), silent = TRUE),
  draw(law_mvnorm(c(a = 0, b = 0), diag(2)), 3), law_mvnorm(0, diag(2), "pca"),
  law_mvnorm(0, exp(-outer(1:30, 1:30, "-")^2 / 100)), density(law_mvnorm(0, diag(2)), c(0, 0)),
  draw(law("gamma", 2), 8192), quantile(law_discrete(1:3, 1:3)), quantile(law_custom(cdf = punif)),
  quantile(law_custom(density = dunif, lower = 0, upper = 1)), cdf(law_custom(sqrt), 0.5),
  mc_integrate(function(x) x[1] * x[2], d = 2, n = 64, control = control_variate(function(x) x[, 1], 0.5)),
  mc_integrate(dnorm, 0, Inf, n = 1024), mc_integrate(integrand("sine", 2), n = 64), integrand("sine", 1)(0.5),
  quadrature(exp, n = 4), package$cpp_fourier(1:6)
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
  do.call(binding, arguments)
}

invisible(compiler::enableJIT(0))
for (key in names(calls)) {
  binding <- bindings[[calls[[key]]$name]]
  stopifnot(identical(do.call(binding, calls[[key]]$arguments), tortured(binding, calls[[key]]$arguments)))
  cat(key, "\n")
}
