# How often the intervals of quantiles, shortfalls and indices cover. It is a part of bench/coverage.R.

# Whether each interval holds its exact value, and its half-width over its error: a matrix with a row for each.
against <- function(fit, exact) {
  ends <- matrix(fit$conf_int, ncol = 2)
  cbind(ends[, 1] <= exact & exact <= ends[, 2], (ends[, 2] - ends[, 1]) / 2, abs(fit$estimate - exact))
}

over_seeds <- function(seeds, run) simplify2array(parallel::mclapply(seeds, function(seed) suppressWarnings(run(seed))))

tails_table <- function(seeds, probs = c(0.5, 0.9, 0.95, 0.99), n = 4096, method = "sobol") {
  estimators <- list(quantile = mc_quantile, shortfall = mc_shortfall)
  grid <- expand.grid(model = names(tail_models), kind = names(estimators), stringsAsFactors = FALSE)
  covered <- t(mapply(function(model, kind) {
    own <- tail_models[[model]]
    rowMeans(over_seeds(seeds, function(seed) {
      against(
        estimators[[kind]](own$f, own$law, probs = probs, n = n, method = method, seed = seed), own[[kind]](probs)
      )
    })[, 1, ])
  }, grid$model, grid$kind))
  shown <- matrix(percent(rbind(covered, colMeans(covered))), ncol = length(probs), dimnames = list(NULL, probs))
  data.frame(Estimate = c(grid$kind, "All"), Model = c(grid$model, ""), shown, check.names = FALSE)
}

indices_table <- function(seeds, ...) {
  models <- c(smooth_models(), rough_models())
  figures <- t(vapply(models, function(own) {
    runs <- over_seeds(seeds, function(seed) against(mc_sensitivity(own$f, own$law, seed = seed, ...), own$exact))
    c(
      mean(runs[, 1, ]), min(rowMeans(runs[, 1, ])), median(apply(runs[, 2, ], 2, max)),
      median(apply(runs[, 3, ], 2, max))
    )
  }, numeric(4)))
  random <- parallel::mclapply(seeds, function(seed) {
    set.seed(seed)
    own <- random_product()
    against(suppressWarnings(mc_sensitivity(own$f, own$law, max_n = 2^20, seed = seed)), own$exact)
  })
  largest <- function(column) median(vapply(random, function(run) max(run[, column]), 0))
  figures <- rbind(figures, c(mean(do.call(rbind, random)[, 1]), NA, largest(2), largest(3)))
  data.frame(
    Model = c(names(models), "Random products, to 0.01"), Covered = percent(figures[, 1]),
    `Its worst index` = percent(figures[, 2]),
    `Largest half-width` = sprintf("%.1e", figures[, 3]), `Largest error` = sprintf("%.1e", figures[, 4]),
    check.names = FALSE
  )
}

# For each seed, a new model of a family and one call: how many runs give no warning, and how their intervals cover.
family_row <- function(seeds, family, labels, estimator, ...) {
  runs <- do.call(rbind, parallel::mclapply(seeds, function(seed) {
    set.seed(seed)
    own <- family()
    warned <- FALSE
    fit <- withCallingHandlers(suppressMessages(estimator(own$f, own$law, ..., seed = seed)), warning = function(w) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    })
    found <- against(fit, own$exact)
    c(quiet = !warned, covered = mean(found[, 1]), error = max(found[, 3] / found[, 2]), n = fit$n_eval)
  }))
  quiet <- runs[runs[, "quiet"] == 1, ]
  data.frame(
    Family = labels[1], Call = labels[2], `No warning` = percent(mean(runs[, "quiet"])),
    Covered = percent(mean(quiet[, "covered"])), `Far off` = percent(mean(quiet[, "error"] > 3, na.rm = TRUE)),
    `Median runs` = format(median(runs[, "n"]), big.mark = ",", scientific = FALSE), check.names = FALSE
  )
}

rare_table <- function(seeds) {
  risks <- "Rare risks that act together"
  noise <- "A model's own noise"
  rbind(
    family_row(seeds, random_risks, c(risks, "`mc_sensitivity(max_n = 2^21)`"), mc_sensitivity, max_n = 2^21),
    family_row(seeds, random_risks, c(risks, "`mc_sensitivity(n = 10000)`"), mc_sensitivity, n = 1e4),
    family_row(seeds, random_noise, c(noise, "`mc_expect(n = 2^14)`"), mc_expect, n = 2^14),
    family_row(seeds, random_noise, c(noise, "The same on random points"), mc_expect, n = 2^14, method = "random"),
    family_row(seeds, random_noise, c(noise, "`auto_expect(rel_tol = 0.1)`"), auto_expect, rel_tol = 0.1)
  )
}
