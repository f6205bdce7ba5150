# One working call of each export. Every argument then gets each wrong thing in turn.
working_calls <- function() {
  fit <- mc_integrate(exp, n = 64, seed = 1)
  unit <- law("unif")
  model <- function(x) x[1]
  list(
    points_random = list(n = 4), points_van_der_corput = list(n = 4), points_halton = list(n = 4),
    points_hammersley = list(n = 4), points_faure = list(n = 4), points_sobol = list(n = 4),
    points_lattice = list(n = 5), points_lhs = list(n = 4), points_descriptive = list(n = 4),
    points_refined = list(n = 4), sampler = list(name = "sobol", skip = 1),
    points_kronecker = list(n = 4, alpha = 0.3), points_orthogonal = list(n = 4), design_lhs = list(n = 4, d = 2),
    design_grow = list(x = diag(2), n = 2), design_quality = list(x = diag(2)),
    lattice_generator = list(n = 7, d = 2), discrepancy = list(x = 0.5), plot_points = list(x = diag(2)),
    koksma_hlawka = list(f = exp, x = 0.5), law = list(family = "gamma", shape = 2),
    law_custom = list(cdf = pnorm), law_discrete = list(values = 1:2, prob = 1:2), law_empirical = list(x = 1:3),
    auto_integrate = list(f = exp), auto_expect = list(f = exp, law = unit),
    auto_probability = list(f = exp, law = unit, upper = 2),
    batch_integrate = list(f = function(x, a) a * x, lower = 0, upper = 1, each = list(a = 1:2)),
    batch_expect = list(f = function(x, a) a * x, law = unit, each = list(a = 1:2)),
    law_triangular = list(min = 0, mode = 1, max = 3), law_pert = list(min = 0, mode = 1, max = 3),
    law_dirichlet = list(alpha = 1:2), law_matched = list(family = "gamma", mean = 2, sd = 1),
    mc_propagate = list(f = exp, law = unit, n = 16), mc_quantile = list(f = exp, law = unit, abs_tol = 0.1),
    mc_shortfall = list(f = exp, law = unit, abs_tol = 0.1), mc_sensitivity = list(f = exp, law = unit, abs_tol = 0.1),
    mc_screen = list(f = exp, law = unit), mc_shapley = list(f = exp, law = unit, abs_tol = 0.1),
    mc_multilevel = list(f = function(x, resolution) x + 4^-resolution, law = unit, abs_tol = 0.1),
    mc_design = list(law = unit, n = 16),
    mc_collect = list(design = mc_design(unit, 16), results = data.frame(run = 1:16, y = 16:1 / 2)),
    law_mixture = list(laws = list(unit, unit), weights = 1:2), law_truncated = list(law = unit),
    law_mvnorm = list(mean = 0, sigma = diag(2)), law_brownian = list(times = 1:2),
    law_mvt = list(location = 0, scale = diag(2), df = 3), region_simplex = list(vertices = 2),
    region_polygon = list(x = c(0, 1, 0), y = c(0, 0, 1)), region_ball = list(center = 0),
    region_sphere = list(center = c(0, 0)),
    law_joint = list(a = unit, b = unit), copula = list(family = "t", cor = 0.5, df = 3),
    draw = list(law = unit, n = 3), descriptive_sample = list(law = unit, n = 3), cdf = list(law = unit, q = 0.5),
    rejection_sample = list(density = dunif, n = 3, proposal = unit), box_muller = list(u = c(0.5, 0.5)),
    lcg = list(n = 3), plot_fit = list(x = 0.5, law = unit),
    mc_integrate = list(f = function(x) rowSums(x), d = 1, n = 64),
    mc_expect = list(f = exp, law = unit, abs_tol = 0.1),
    quadrature = list(f = function(x) rowSums(x), d = 1, n = 2),
    mc_resume = list(estimate = fit, n = 128, level = 0.9),
    control_variate = list(fun = exp, value = 1), stratify = list(breaks = 2),
    delta_method = list(estimate = fit, g = log), sample_size = list(sd = 1, tol = 1), efficiency = list(a = fit),
    integrand = list(name = "genz_gaussian", d = 2, a = 1, u = 0.5), integrand_cpp = list(code = "return 1;", d = 1),
    mc_simulate = list(model = model, inputs = list(x = unit), n = 2, runs = 2), descriptive_stream = list(law = unit),
    error_components = list(model = model, inputs = list(x = unit), n = 2, sets = 2, orders = 2),
    impose_correlation = list(x = cbind(1:9, 1:9), cor = 1),
    compare_methods = list(f = "sine", methods = "lhs", n = 4, repeats = 2),
    assess_estimator = list(statistic = mean, law = unit, n = 2, truth = 0.5, repeats = 2),
    cramer_rao = list(law = law("exp"), parameter = "rate", n = 2),
    quantile.quasimc_law = list(x = unit), density.quasimc_law = list(x = unit, at = 0.5),
    confint.mc_estimate = list(object = fit)
  )
}

wrong_things <- list(
  NULL, NA, NA_real_, Inf, -1, "a", factor("a"), data.frame(a = 1:2), numeric(), c(2, 3), 1e300, list(), TRUE,
  Sys.Date(), function() NULL
)

test_that("every export is on the list", {
  expect_identical(setdiff(getNamespaceExports("quasimc"), names(working_calls())), "tidy")
})

test_that("a wrong or missing argument gives a result or a quasimc_error, and nothing else", {
  skip_on_cran()
  faults <- character()
  try_call <- function(name, arguments, what) {
    fault <- function(condition) faults <<- c(faults, paste0(name, ", ", what, ": ", conditionMessage(condition)))
    tryCatch(
      suppressMessages(suppressWarnings(do.call(name, arguments), classes = "quasimc_warning")),
      quasimc_error = function(error) NULL, error = fault, warning = fault
    )
  }
  calls <- working_calls()
  for (name in names(calls)) {
    expect_silent(do.call(name, calls[[name]]))
    arguments <- setdiff(c(names(formals(name)), names(calls[[name]])), "...")
    # A method's first argument chose the method.
    for (argument in if (grepl(".", name, fixed = TRUE)) arguments[-1] else arguments) {
      try_call(name, calls[[name]][names(calls[[name]]) != argument], paste("without", argument))
      for (thing in wrong_things) {
        try_call(name, replace(calls[[name]], argument, list(thing)), paste(argument, "=", describe(thing)))
      }
    }
  }
  expect_identical(faults, character())
})

test_that("input past a limit is refused, with the limit", {
  for (i in seq_along(past_limits)) expect_refused(eval(past_limits[[i]]), names(past_limits)[i])
})
