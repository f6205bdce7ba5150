# mc_multilevel() against the package mlmc, what the vectorisation check costs a stepper, and the coverage of the error.

# A sampler for mlmc, as its users write one: it takes the fine and the coarse path through the same increments. It
# gives the payoffs of `stepped_prices()` without storing a path, and works in blocks that stay in the cache.
mlmc_sampler <- function(payoff) {
  milstein <- function(s, dw, h) s * (1 + 0.03 * h + dw * (0.2 + 0.02 * dw))
  differences <- function(level, n) {
    h <- 2^-level
    if (level == 0) {
      s <- milstein(100, stats::rnorm(n), 1)
      return(payoff(list(final = s, average = (100 + s) / 2)))
    }
    fine <- coarse <- 100
    fine_total <- coarse_total <- 50
    for (k in seq_len(2^(level - 1))) {
      first <- stats::rnorm(n, 0, sqrt(h))
      second <- stats::rnorm(n, 0, sqrt(h))
      middle <- milstein(fine, first, h)
      fine <- milstein(middle, second, h)
      coarse <- milstein(coarse, first + second, 2 * h)
      fine_total <- fine_total + middle + fine
      coarse_total <- coarse_total + coarse
    }
    payoff(list(final = fine, average = (fine_total - fine / 2) * h)) -
      payoff(list(final = coarse, average = (coarse_total - coarse / 2) * 2 * h))
  }
  function(level, n) {
    sums <- 0
    for (size in diff(unique(c(seq(0, n, by = 2^13), n)))) {
      values <- differences(level, size)
      sums <- sums + c(sum(values), sum(values^2))
    }
    list(sums = sums, cost = n * 2^level * if (level > 0) 1.5 else 1)
  }
}

# The true error, the time steps and the seconds of one run. Our steps are counted by the model, so checks count too.
run_of_ours <- function(payoff, value, tolerance, seed) {
  steps <- 0
  model <- function(w, times) {
    steps <<- steps + length(w)
    payoff(stepped_prices(w, times))
  }
  fit <- mc_multilevel(model, law_brownian(1), abs_tol = tolerance, seed = seed)
  c(error = fit$estimate - value, steps = steps, time = fit$elapsed)
}

run_of_mlmc <- function(payoff, value, tolerance) {
  time <- system.time(fit <- mlmc::mlmc(2, 12, 1000, tolerance, mlmc_sampler(payoff), gamma = 1))[["elapsed"]]
  c(error = fit$P - value, steps = sum(fit$Nl * fit$Cl), time = time)
}

bench_multilevel <- function() {
  problems <- scheme_problems()
  payoffs <- list(European = european_call, Asian = asian_call)
  do.call(rbind, lapply(names(payoffs), function(name) {
    value <- problems[[paste(name, "call, Milstein")]]$value
    runs <- vapply(1:20, function(seed) run_of_ours(payoffs[[name]], value, 1e-3, seed), numeric(3))
    ours <- c(error = sqrt(mean(runs["error", ]^2)), rowMeans(runs[-1, ]))
    theirs <- run_of_mlmc(payoffs[[name]], value, 1e-3)
    # One run of mlmc takes up to a minute, so its true error is measured at a tolerance that is 20 times as wide.
    errors <- replicate(100, run_of_mlmc(payoffs[[name]], value, 2e-2)[["error"]])
    theirs[["error"]] <- sqrt(mean(errors^2)) / 20
    ratios <- theirs / ours
    at_equal_error <- ratios[["steps"]] * ratios[["error"]]^2
    both <- function(field, show) paste(show(ours[[field]]), "/", show(theirs[[field]]))
    data.frame(
      Call = name, `True error` = both("error", function(x) sprintf("%.1e", x)),
      `Million steps` = both("steps", function(x) signif(x / 1e6, 3)), Time = both("time", show_time),
      `Time ratio` = show_ratio(ratios[["time"]]), `Step ratio at equal error` = show_ratio(at_equal_error),
      Target = "5x, 15x", Met = verdict(ratios[["time"]] >= 5 && at_equal_error >= 15), check.names = FALSE
    )
  }))
}

# The time with the vectorisation check, over the time with `vectorised = TRUE`.
bench_steppers <- function() {
  times <- 1:64 / 64
  path <- law_brownian(times)
  euler <- scheme_problems()[["European call, Euler"]]$f
  expect <- function(f, law, n) function(v) mc_expect(f, law, times = times, n = n, vectorised = v, seed = 1)
  calls <- list(
    "A call by 64 Euler steps, 1,024 paths" = expect(euler, path, 2^10),
    "The same, 16,384 paths" = expect(euler, path, 2^14),
    "The same, to three digits" = expect(euler, path, NULL),
    "A Heston call by 64 steps, 1,024 paths" = expect(heston_call, list(w = path, z = path), 2^10),
    "The same, 16,384 paths" = expect(heston_call, list(w = path, z = path), 2^14),
    "An equation with one random input, 128 steps, to 1e-6" = function(v) {
      mc_expect(logistic_growth, law("unif"), resolution = 6, abs_tol = 1e-6, vectorised = v, seed = 1)
    },
    "Multilevel, the call to 0.01" = function(v) {
      mc_multilevel(euler, law_brownian(1), abs_tol = 0.01, vectorised = v, seed = 1)
    },
    "Multilevel, the Heston call to 0.5" = function(v) {
      mc_multilevel(
        heston_call, list(w = law_brownian(1), z = law_brownian(1)), abs_tol = 0.5, vectorised = v, seed = 1
      )
    }
  )
  ratios <- vapply(calls, function(call) {
    times <- median_times(checked = function() call(NA), trusted = function() call(TRUE))
    times[["checked"]] / times[["trusted"]]
  }, 0)
  do.call(rbind, Map(finding, names(calls), sprintf("%.2fx", ratios), "1.5x", ratios < 1.5))
}

# Each run has its own tolerance, between half and twice the problem's. A run with a warning is counted like any other.
multilevel_table <- function(seeds) {
  problems <- scheme_problems()
  do.call(rbind, lapply(names(problems), function(name) {
    problem <- problems[[name]]
    runs <- simplify2array(parallel::mclapply(seeds, function(seed) {
      tolerance <- problem$tolerance * 4^((seed * 0.618034) %% 1 - 0.5)
      warned <- FALSE
      fit <- withCallingHandlers(
        mc_multilevel(problem$f, problem$law, abs_tol = tolerance, seed = seed),
        quasimc_warning = function(warning) {
          warned <<- TRUE
          invokeRestart("muffleWarning")
        }
      )
      error <- abs(fit$estimate - problem$value)
      c(error = error, width = fit$error, tolerance = tolerance, met = fit$converged, warned = warned)
    }))
    met <- runs["met", ] == 1
    data.frame(
      Problem = name, Tolerance = format(problem$tolerance),
      Covered = percent(mean(runs["error", ] <= runs["width", ])),
      Width = sprintf("%.1f", stats::median(runs["width", ]) / sqrt(mean(runs["error", ]^2))),
      Warned = percent(mean(runs["warned", ])), Converged = percent(mean(met)),
      `Within tolerance` = percent(mean((runs["error", ] <= runs["tolerance", ])[met])),
      `Within twice that` = percent(mean((runs["error", ] <= 2 * runs["tolerance", ])[met])), check.names = FALSE
    )
  }))
}
