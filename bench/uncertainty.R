# Sobol' indices against sensitivity and sensobol, and quantiles against random points.

# The model as a function of points of the cube.
on_cube <- function(model) {
  function(u) {
    u <- as.matrix(u)
    c(model$f(vapply(seq_len(ncol(u)), function(j) quantile(model$law$margins[[j]], u[, j]), u[, 1])))
  }
}

# sensobol's default is Saltelli's and Jansen's estimators on Sobol' points, which it does not scramble. It gets the
# better of as many runs and the power of two that is nearest, even where that takes more.
by_sensobol <- function(model, n) {
  names <- names(model$law$margins)
  bases <- n / (length(names) + 2)
  min(vapply(c(floor(bases), 2^round(log2(bases))), function(size) {
    y <- on_cube(model)(sensobol::sobol_matrices(N = size, params = names))
    sqrt(mean((sensobol::sobol_indices(Y = y, N = size, params = names)$results$original - model$exact)^2))
  }, 0))
}

# sensitivity takes any two samples. It gets scrambled Sobol' points, and the best of three of its estimators.
by_sensitivity <- function(model, n, seeds) {
  d <- length(model$law$margins)
  size <- 2^round(log2(n / (d + 2)))
  min(vapply(list(sensitivity::soboljansen, sensitivity::sobolmartinez, sensitivity::sobol2007), function(estimator) {
    sqrt(mean(vapply(seeds, function(seed) {
      u <- as.data.frame(points_sobol(size, 2 * d, seed = seed))
      centred <- function(u) c(scale(on_cube(model)(u), scale = FALSE))
      fit <- estimator(centred, u[1:d], `names<-`(u[d + 1:d], names(u)[1:d]))
      mean((c(fit$S$original, fit$T$original) - model$exact)^2)
    }, 0)))
  }, 0))
}

# The root mean square error over all first-order and total indices, and over twenty seeds.
bench_indices <- function(n = 1e4, seeds = 1:20) {
  smooth <- smooth_models()
  models <- c(smooth, rough_models())
  do.call(rbind, Map(function(model, name) {
    fit <- function(seed) mc_sensitivity(model$f, model$law, n = n, seed = seed)
    ours <- sqrt(mean(vapply(seeds, function(seed) mean((fit(seed)$estimate - model$exact)^2), 0)))
    peers <- c(by_sensitivity(model, n, seeds), by_sensobol(model, n))
    target <- if (name %in% names(smooth)) 10 else 1
    data.frame(
      Model = name, quasimc = sprintf("%.1e", ours), `Its time` = show_time(median_times(function() fit(1))),
      sensitivity = sprintf("%.1e", peers[1]), sensobol = sprintf("%.1e", peers[2]),
      Ratio = show_ratio(min(peers) / ours), Target = paste0(target, "x"),
      Met = verdict(isTRUE(min(peers) / ours >= target)),
      check.names = FALSE
    )
  }, models, names(models)))
}

bench_quantiles <- function() {
  five <- tail_models$`Five gamma inputs`
  error <- function(method) {
    found <- vapply(1:400, function(seed) {
      mc_quantile(five$f, five$law, probs = 0.9, n = 4096, method = method, seed = seed)$estimate
    }, 0)
    sqrt(mean((found - five$quantile(0.9))^2))
  }
  share <- error("sobol") / error("random")
  growth <- function(estimator, name) {
    runs <- lapply(2^17 * c(1, 10), function(n) function() estimator(five$f, five$law, n = n, seed = 1))
    times <- do.call(median_times, runs)
    finding(
      paste0("Time for ten times the runs of `", name, "()`"), show_ratio(times[2] / times[1]), "12x",
      times[2] <= 12 * times[1]
    )
  }
  memory <- peak_memory(quote(mc_quantile(function(a, b) a + b, law("exp", c(a = 1, b = 2)), n = 1e8, seed = 1)))
  estimators <- c("mc_quantile", "mc_shortfall", "mc_propagate", "mc_sensitivity")
  rbind(
    finding(
      "The 0.9 quantile of five gamma inputs, 4,096 runs: error over random points'", show_ratio(share), "0.6x",
      share <= 0.6
    ),
    do.call(rbind, lapply(estimators, function(name) growth(match.fun(name), name))),
    finding("Memory for three quantiles from 1e8 points", paste(round(memory), "MB"), "200 MB", memory <= 200)
  )
}
