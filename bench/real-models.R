# Designs for models that run elsewhere, screening, indices from existing runs, and Shapley effects, against the
# packages
# sensitivity, sensobol and lhs, and against SALib.

root_mean_square <- function(x) sqrt(mean(x^2))

# SALib gets the model through files, as a program outside Python would: `work` writes points, or analyses their values.
salib <- function(work, d, n, seed, f) {
  file <- tempfile()
  python <- function(step) {
    system2(Sys.getenv("PYTHON", "/usr/bin/python3"), c("bench/salib_peer.py", work, step, d, n, max(seed), file), TRUE)
  }
  python("sample")
  writeLines(sprintf("%.17g", f(as.matrix(read.table(file)))), paste0(file, ".y"))
  matrix(as.double(python("analyse")), ncol = max(seed))
}

has_salib <- function() {
  system2(Sys.getenv("PYTHON", "/usr/bin/python3"), c("-c", shQuote("import SALib")), FALSE, FALSE) == 0
}

through_file <- function(table) {
  file <- tempfile()
  write.csv(table, file, row.names = FALSE)
  read.csv(file)
}

collected <- function(model, n, purpose, seed) {
  design <- through_file(mc_design(model$law, n, purpose, seed = seed))
  y <- c(model$f(as.matrix(design[model$law$names])))
  suppressWarnings(mc_collect(design, data.frame(run = design$run, y = y)), classes = "quasimc_heavy_tail")
}

# The error of all first-order and total indices from at most n runs, and that of the mean from 256 runs.
bench_external <- function(n = 1024, seeds = 1:20) {
  models <- c(smooth_models(), rough_models())
  do.call(rbind, Map(function(model, name) {
    d <- length(model$law$margins)
    ours <- root_mean_square(
      sapply(seeds, function(seed) collected(model, n, "sensitivity", seed)$estimate - model$exact)
    )
    by_salib <- if (has_salib()) {
      root_mean_square(salib("sobol", d, 2^round(log2(n / (d + 2))), seeds, on_cube(model)) - model$exact)
    } else {
      NA
    }
    peers <- c(by_sensitivity(model, n, seeds), by_sensobol(model, n), by_salib)
    means <- sapply(1:100, function(seed) {
      c(mean(collected(model, 256, "propagate", seed)$y), mean(on_cube(model)(lhs::randomLHS(256, d))))
    })
    data.frame(
      Model = name, quasimc = sprintf("%.1e", ours), sensitivity = sprintf("%.1e", peers[1]),
      sensobol = sprintf("%.1e", peers[2]), SALib = sprintf("%.1e", peers[3]),
      Ratio = show_ratio(min(peers, na.rm = TRUE) / ours),
      `Mean: lhs over quasimc` = show_ratio(sd(means[2, ]) / sd(means[1, ])),
      Target = "1x", Met = verdict(ours <= min(peers, na.rm = TRUE)), check.names = FALSE
    )
  }, models, names(models)))
}

# Each has 30 uniform inputs, and takes the five active ones and the sum of the others.
screening_models <- list(
  `Linear and interacting` = function(x, rest) {
    3 * x[, 1] + 2 * x[, 2]^2 + 4 * x[, 3] * x[, 4] + sin(3 * x[, 5]) + 0.05 * rest
  },
  `g function` = function(x, rest) row_products(abs(4 * x - 2) + 1) + 0.3 * rest,
  Periodic = function(x, rest) rowSums(sinpi(2 * x)^2) + 0.05 * rest,
  Thresholds = function(x, rest) rowSums(x > 0.9) + 0.01 * rest
)

# How often the five largest mu* of nine trajectories are those of the active inputs.
bench_screening <- function(seeds = 1:40) {
  active <- c(3, 8, 14, 22, 29)
  do.call(rbind, Map(function(model, name) {
    f <- function(x) model(x[, active, drop = FALSE], rowSums(x[, -active, drop = FALSE]))
    found <- function(mu_star) sum(apply(mu_star, 2, function(x) setequal(order(-x)[1:5], active)))
    ours <- found(sapply(seeds, function(seed) mc_screen(f, uniforms(0, 1, 30), seed = seed)$effects$mu_star))
    morris <- found(sapply(seeds, function(seed) {
      colMeans(abs(sensitivity::morris(f, 30, 9, list(type = "oat", levels = 4, grid.jump = 2))$ee))
    }))
    by_salib <- if (has_salib()) found(salib("morris", 30, 9, seeds, f)) else NA
    data.frame(
      Model = name, quasimc = ours, sensitivity = morris, SALib = by_salib, Target = "As many",
      Met = verdict(ours >= max(morris, by_salib, na.rm = TRUE))
    )
  }, screening_models, names(screening_models)))
}

# Models with known first-order indices. The last input of each has no effect.
given_models <- function() {
  with_inert <- function(model) {
    d <- length(model$law$margins)
    list(
      draw = function(n) as.data.frame(cbind(draw(model$law, n), inert = runif(n))),
      f = function(x) c(model$f(as.matrix(x[1:d]))) + 0, exact = c(model$exact[1:d], 0)
    )
  }
  cor <- 0.6^abs(outer(1:4, 1:4, "-"))
  slopes <- c(2, 1, -1, 0)
  correlated <- list(
    draw = function(n) as.data.frame(cbind(draw(law_mvnorm(0, cor), n), inert = runif(n))),
    f = function(x) c(as.matrix(x[1:4]) %*% slopes), exact = c(c(cor %*% slopes)^2 / c(slopes %*% cor %*% slopes), 0)
  )
  waves <- list(f = function(x) sinpi(40 * x[, 1]) + x[, 2], law = uniforms(0, 1, 2), exact = c(6, 1) / 7)
  c(lapply(c(smooth_models(), rough_models(), `Fast waves` = list(waves)), with_inert), Correlated = list(correlated))
}

bench_given <- function(n = 5000, trials = 200) {
  models <- given_models()
  do.call(rbind, Map(function(model, name) {
    found <- replicate(trials, {
      x <- model$draw(n)
      y <- model$f(x)
      ours <- suppressWarnings(mc_sensitivity(y ~ ., cbind(x, y = y)))$indices[seq_along(x), ]
      peer <- sensitivity::sobolrank(function(x) y, x)$S$original
      cbind(ours$estimate - model$exact, peer - model$exact, ours$lower <= model$exact & model$exact <= ours$upper)
    })
    errors <- c(root_mean_square(found[, 1, ]), root_mean_square(found[, 2, ]))
    covered <- rowMeans(found[, 3, ])
    data.frame(
      Model = name, quasimc = sprintf("%.4f", errors[1]), sobolrank = sprintf("%.4f", errors[2]),
      Ratio = show_ratio(errors[2] / errors[1]), `Lowest coverage` = sprintf("%.1f%%", 100 * min(covered)),
      `With no effect` = sprintf("%.1f%%", 100 * covered[length(covered)]), Target = "1x, 90%",
      Met = verdict(errors[1] <= errors[2] && min(covered) >= 0.9), check.names = FALSE
    )
  }, models, names(models)))
}

# Shapley's formula, from the variance that each set of inputs explains.
shapley_values <- function(d, explained) {
  sets <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), d)))
  worth <- c(0, apply(sets[-1, , drop = FALSE], 1, explained))
  vapply(seq_len(d), function(j) {
    without <- which(!sets[, j])
    sum((worth[without + 2^(j - 1)] - worth[without]) / choose(d - 1, rowSums(sets)[without])) / d
  }, 0) / worth[2^d]
}

# A function of one combination of correlated normal inputs, whose conditional mean has the variance `explained(share)`.
ridge_model <- function(d, link, explained) {
  cor <- 0.6^abs(outer(1:d, 1:d, "-"))
  slopes <- rep_len(c(1, 0.5, -0.7, 0.2, 0), d)
  slopes <- slopes / sqrt(c(slopes %*% cor %*% slopes))
  along <- c(cor %*% slopes)
  list(
    cor = cor, f = function(x) link(c(as.matrix(x) %*% slopes)),
    exact = shapley_values(d, function(set) explained(min(sum(along[set] * solve(cor[set, set], along[set])), 1)))
  )
}

shapley_models <- function() {
  list(
    `Linear, 2 inputs` = ridge_model(2, identity, identity), `Linear, 3 inputs` = ridge_model(3, identity, identity),
    `Linear, 5 inputs` = ridge_model(5, identity, identity),
    `Exponential, 3 inputs` = ridge_model(3, function(s) exp(s / 2), function(share) expm1(share / 4)),
    `Sine, 4 inputs` = ridge_model(4, function(s) sin(2 * s), function(share) sinh(4 * share)),
    `Kink, 3 inputs` = ridge_model(3, abs, function(share) sqrt(1 - share^2) + share * asin(share) - 1),
    `Step, 3 inputs` = ridge_model(3, function(s) (s > 0) + 0, asin),
    `Step, 5 inputs` = ridge_model(5, function(s) (s > 0) + 0, asin)
  )
}

# The peer gets a fifth of the runs for the variance, and the three inner points that its authors advise.
by_permutations <- function(model, n) {
  cor <- model$cor
  d <- nrow(cor)
  all <- function(n) mvtnorm::rmvnorm(n, sigma = cor)
  given <- function(n, free, fixed, at) {
    if (is.null(fixed)) return(mvtnorm::rmvnorm(n, sigma = cor[free, free, drop = FALSE]))
    slopes <- cor[free, fixed, drop = FALSE] %*% solve(cor[fixed, fixed])
    mvtnorm::rmvnorm(n, c(slopes %*% at), cor[free, free, drop = FALSE] - slopes %*% cor[fixed, free, drop = FALSE])
  }
  outer <- floor(0.8 * n / (3 * factorial(d) * (d - 1)))
  variance <- n - 3 * outer * factorial(d) * (d - 1)
  suppressWarnings(sensitivity::shapleyPermEx(model$f, all, given, d, variance, outer, 3))$Shapley$original
}

bench_shapley <- function(n = 1e4, seeds = 1:20) {
  models <- shapley_models()
  do.call(rbind, Map(function(model, name) {
    started <- Sys.time()
    fits <- lapply(seeds, function(seed) mc_shapley(model$f, law_mvnorm(0, model$cor), n = n, seed = seed)$indices)
    time <- as.double(Sys.time() - started, units = "secs") / length(seeds)
    ours <- root_mean_square(sapply(fits, function(fit) fit$estimate - model$exact))
    covered <- mean(sapply(fits, function(fit) fit$lower <= model$exact & model$exact <= fit$upper))
    peer <- root_mean_square(replicate(length(seeds), by_permutations(model, n) - model$exact))
    data.frame(
      Model = name, quasimc = sprintf("%.1e", ours), `Its time` = show_time(time),
      Coverage = sprintf("%.0f%%", 100 * covered),
      shapleyPermEx = sprintf("%.1e", peer), Ratio = show_ratio(peer / ours), Target = "3x",
      Met = verdict(peer >= 3 * ours),
      check.names = FALSE
    )
  }, models, names(models)))
}

# Three series with ten inputs, for a quarter of a year and for a whole one.
bench_series <- function() {
  analysis <- function(days) {
    bquote(mc_sensitivity(function(x) {
      t <- seq(1, 365, length.out = .(days))
      cbind(
        time = t, rise = plogis((t - 100 * x[1] - 50) / (10 + 20 * x[2])) + x[5] / 10,
        decay = exp(-t * x[3] / 100) * (1 + x[4]), wave = sin(t / 50 * (1 + x[6])) * x[7] + x[8] * x[9]
      )
    }, law("unif", numeric(10)), n = 4096, seed = 1))
  }
  times <- vapply(c(365, 730), function(days) seconds(function() eval(analysis(days))), 0)
  memory <- vapply(c(365, 730), function(days) peak_memory(analysis(days)), 0)
  rbind(
    finding("Time for 21,900 indices of 1,095 outputs, from 4,096 runs", show_time(times[1]), "", TRUE),
    finding("Time for twice the outputs", show_ratio(times[2] / times[1]), "2.4x", times[2] <= 2.4 * times[1]),
    finding("Memory for 1,095 outputs", paste(round(memory[1]), "MB"), "", TRUE),
    finding("Memory for twice the outputs", show_ratio(memory[2] / memory[1]), "2.4x", memory[2] <= 2.4 * memory[1])
  )
}
