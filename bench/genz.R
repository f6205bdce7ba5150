# Time to a tolerance on Genz's families, written as R functions, against cubature.

genz_function <- function(family, a, u) {
  switch(family,
    oscillatory = function(x) cos(2 * pi * u[1] + x %*% a),
    product_peak = function(x) {
      value <- 1
      for (j in seq_along(a)) value <- value / (a[j]^-2 + (x[, j] - u[j])^2)
      value
    },
    corner_peak = function(x) (1 + x %*% a)^-(length(a) + 1),
    gaussian = function(x) exp(-(x - rep(u, each = nrow(x)))^2 %*% a^2),
    continuous = function(x) exp(-abs(x - rep(u, each = nrow(x))) %*% a),
    discontinuous = function(x) (x[, 1] <= u[1] & x[, 2] <= u[2]) * exp(x %*% a)
  )
}

difficulty <- c(
  oscillatory = 9, product_peak = 7.25, gaussian = 7.03, continuous = 20.4, discontinuous = 4.3, corner_peak = 1.85
)

smooth_families <- c("oscillatory", "product_peak", "corner_peak", "gaussian")

genz_problems <- function(dimensions, families = names(difficulty)[1:5]) {
  grid <- expand.grid(copy = 1:6, family = families, d = dimensions, stringsAsFactors = FALSE)
  Map(function(family, d, seed) {
    random <- points_random(d, 2, seed = seed)
    a <- difficulty[[family]] * random[, 1] / sum(random[, 1])
    exact <- attr(integrand(paste0("genz_", family), d, a = a, u = random[, 2]), "exact")
    list(f = genz_function(family, a, random[, 2]), d = d, exact = exact, seed = seed, family = family)
  }, grid$family, grid$d, seq_len(nrow(grid)))
}

cuba <- function(method, tolerance) {
  function(problem) {
    f <- function(x) t(problem$f(t(x)))
    method(f, 1, rep(0, problem$d), rep(1, problem$d), nVec = 1024, relTol = tolerance, absTol = 0)$integral
  }
}

ours <- function(tolerance, estimator = mc_integrate, ...) {
  function(problem) {
    estimator(problem$f, d = problem$d, rel_tol = tolerance, seed = problem$seed, ...)$estimate
  }
}

contest <- function(work, problems, tolerance, solvers) {
  exact <- vapply(problems, `[[`, 0, "exact")
  solve_all <- lapply(solvers, function(solver) function() suppressWarnings(vapply(problems, solver, 0)))
  runs <- c(solve_all, `mc_integrate()'s evaluations alone` = integrands_alone(problems, tolerance))
  time <- do.call(median_times, runs)
  within <- vapply(solve_all, function(solve) sum(abs(solve() / exact - 1) <= tolerance), 0)
  data.frame(
    Problems = work, Method = names(time), `Total time` = show_time(time),
    `Over the first` = show_ratio(time / time[1]), `Within tolerance` = c(paste(within, "of", length(exact)), ""),
    check.names = FALSE
  )
}

# What no pipeline can save: the time inside the integrands, on the points that the tolerance needs.
integrands_alone <- function(problems, tolerance) {
  counts <- vapply(problems, function(problem) {
    mc_integrate(problem$f, d = problem$d, rel_tol = tolerance, seed = problem$seed)$n_eval
  }, 0)
  blocks <- Map(function(problem, count) points_sobol(min(count, 2^13), problem$d), problems, counts)
  function() Map(function(problem, x, count) for (i in seq_len(count / nrow(x))) problem$f(x), problems, blocks, counts)
}

bench_genz <- function() {
  smooth <- Filter(function(problem) problem$family %in% c("oscillatory", "gaussian"), genz_problems(2:3))
  rbind(
    contest("d = 5 and 10, 1e-3", genz_problems(c(5, 10)), 1e-3, list(
      `auto_integrate()` = ours(1e-3, auto_integrate), `mc_integrate()` = ours(1e-3),
      `mc_integrate(), lattice` = ours(1e-3, method = "lattice"),
      cuhre = cuba(cubature::cuhre, 1e-3), vegas = cuba(cubature::vegas, 1e-3)
    )),
    contest("Smooth, d = 2 and 3, 1e-6", smooth, 1e-6, list(
      `auto_integrate()` = ours(1e-6, auto_integrate), `mc_integrate()` = ours(1e-6),
      cuhre = cuba(cubature::cuhre, 1e-6)
    ))
  )
}
