# How often auto_integrate() claims success, and how often that is false. It is a part of bench/coverage.R.

lyness_kaganove_table <- function(draws) {
  grid <- expand.grid(family = names(lyness_kaganove), tolerance = c(1e-3, 1e-6, 1e-9), stringsAsFactors = FALSE)
  found <- parallel::mcMap(function(family, tolerance) {
    set.seed(match(family, names(lyness_kaganove)))
    problems <- replicate(draws, lyness_kaganove[[family]](), simplify = FALSE)
    c(vapply(list(by_quasimc, by_integrate), function(solver) {
      colMeans(outcomes(problems, solver, tolerance)[c("right", "false")])
    }, c(0, 0)))
  }, grid$family, grid$tolerance)
  shares <- matrix(percent(unlist(found)), ncol = 4, byrow = TRUE)
  colnames(shares) <- c("Right", "False", "`integrate()`: right", "`integrate()`: false")
  data.frame(Family = grid$family, Tolerance = format(grid$tolerance), shares, check.names = FALSE)
}

# A built-in integrand. Genz's have new parameters for each seed.
some_builtin <- function(name, d, seed) {
  family <- sub("genz_", "", name)
  if (family == name) return(integrand(name, d))
  random <- points_random(d, 2, seed = seed)
  integrand(name, d, a = difficulty[[family]] * random[, 1] / sum(random[, 1]), u = random[, 2])
}

# For each seed: did it converge, and by how many tolerances is it off?
run_automatic <- function(name, d, tolerance, seeds) {
  vapply(seeds, function(seed) {
    f <- some_builtin(name, d, seed)
    fit <- suppressWarnings(auto_integrate(f, rel_tol = tolerance, max_n = 2^19, seed = seed))
    c(fit$converged, abs(fit$estimate / attr(f, "exact") - 1) / tolerance)
  }, c(0, 0))
}

# A cell is an integrand in one dimension, at all the tolerances.
automatic_table <- function(seeds, dimensions = c(1, 2, 3, 4, 8, 16, 32), tolerances = c(1e-2, 1e-3, 1e-4, 1e-6)) {
  names <- c(paste0("genz_", names(difficulty)), "sine", "keister", "sobol_g", "asian")
  grid <- expand.grid(name = names, d = dimensions, stringsAsFactors = FALSE)
  counts <- do.call(rbind, parallel::mcMap(function(name, d) {
    runs <- do.call(cbind, lapply(tolerances, run_automatic, name = name, d = d, seeds = seeds))
    c(runs = ncol(runs), converged = sum(runs[1, ]), within = sum(runs[1, ] & runs[2, ] <= 1))
  }, grid$name, grid$d, mc.preschedule = FALSE))
  row <- function(label, own) {
    own <- counts[own, , drop = FALSE]
    shares <- own[, "within"] / own[, "converged"]
    data.frame(
      d = label, Runs = sum(own[, "runs"]), Converged = percent(sum(own[, "converged"]) / sum(own[, "runs"])),
      `Within tolerance` = percent(sum(own[, "within"]) / sum(own[, "converged"])),
      `Worst cell` = sprintf("%s (%s)", percent(min(shares, na.rm = TRUE)), rownames(own)[which.min(shares)]),
      check.names = FALSE
    )
  }
  do.call(rbind, c(lapply(dimensions, function(d) row(d, grid$d == d)), list(row("All", TRUE))))
}

# How a run has fared, where the truth is known.
judged_run <- function(fit, exact, tolerance) {
  off <- abs(fit$estimate / exact - 1) / tolerance
  c(
    right = fit$converged && off <= 1.5, false = fit$converged && off > 3, n_eval = fit$n_eval,
    covered = if (fit$engine == "learn") abs(fit$estimate - exact) <= fit$error else NA
  )
}

peaks_table <- function(draws) {
  peak <- function(seed, family) {
    set.seed(seed)
    own <- family()
    fit <- suppressWarnings(auto_integrate(own$f, own$lower, own$upper, rel_tol = 2e-3, max_n = 250000, seed = seed))
    judged_run(fit, own$exact, 2e-3)
  }
  failures <- failure_problems()
  failure <- function(seed) {
    own <- failures[[seed %% length(failures) + 1]]
    fit <- suppressWarnings(auto_probability(own$f, own$law, upper = 0, rel_tol = 0.02, max_n = 2^18, seed = seed))
    judged_run(fit, own$exact, 0.02)
  }
  runs <- lapply(peak_families, function(family) do.call(rbind, parallel::mclapply(seq_len(draws), peak, family)))
  runs$`All five` <- do.call(rbind, runs)
  runs$`Failure probabilities` <- do.call(rbind, parallel::mclapply(seq_len(13 * (draws %/% 13)), failure))
  shares <- t(
    vapply(runs, function(own) percent(colMeans(own[, c("right", "false", "covered")], na.rm = TRUE)), rep("", 3))
  )
  data.frame(
    Family = names(runs), Right = shares[, 1], False = shares[, 2], Covered = shares[, 3],
    `Median evaluations` = vapply(runs, function(own) format(round(median(own[, "n_eval"])), big.mark = ","), ""),
    check.names = FALSE
  )
}
