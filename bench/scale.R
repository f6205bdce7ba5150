# The pipeline's overhead, threads, workers and memory.

bench_overhead <- function() {
  share <- median(replicate(5, {
    inside <- 0
    timed <- function(x) {
      started <- Sys.time()
      on.exit(inside <<- inside + unclass(Sys.time()) - unclass(started))
      sine(x)
    }
    total <- seconds(function() mc_integrate(timed, d = 10, n = 2^22))
    1 - inside / total
  }))
  by_hand <- function() mean(replicate(16, mean(sine(qrng::sobol(2^18, 10, "digital.shift")))))
  t <- median_times(builtin = function() mc_integrate(integrand("sine", 10), n = 2^22), by_hand = by_hand)
  load <- median(replicate(5, callr::r(function() system.time(library(quasimc))[["elapsed"]])))
  gain <- t[["by_hand"]] / t[["builtin"]]
  rbind(
    finding("Sine in R, d = 10, 2^22 points: time outside it", sprintf("%.1f%%", 100 * share), "15%", share < 0.15),
    finding("The same built in, against an R loop over qrng points", show_ratio(gain), "10x", gain >= 10),
    finding("`library(quasimc)`", show_time(load), "300 ms", load < 0.3)
  )
}

bench_fill <- function() {
  fill <- fill_buffer()
  t <- median_times(
    fill = function() fill(2^20, 32, 2), `Sobol'` = function() points_sobol(2^20, 32),
    Halton = function() points_halton(2^20, 32), Lattice = function() points_lattice(2^20, 32)
  )
  do.call(rbind, lapply(names(t)[-1], function(name) {
    ratio <- t[[name]] / t[["fill"]]
    finding(paste(name, "at 2^20 x 32, over filling the buffer"), show_ratio(ratio), "1.5x", ratio <= 1.5)
  }))
}

bench_growth <- function() {
  compiled <- integrand_cpp("double p = 1; for (int j = 0; j < d; ++j) p *= M_PI / 2 * sin(M_PI * x[j]); return p;", 10)
  on_threads <- function(count) {
    function() withr::with_options(list(quasimc.threads = count), mc_integrate(compiled, n = 2^22))
  }
  slow <- function(x) vapply(x, function(one) mean(exp(-one * 1:5000 / 5000)), 0)
  before <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(before))
  gaussian <- function(d, n) function() mc_integrate(integrand("genz_gaussian", d), n = n, replicates = 1)
  t <- median_times(
    one = on_threads(1), two = on_threads(2), here = function() mc_integrate(slow, n = 2^18),
    workers = function() mc_integrate(slow, n = 2^18, parallel = TRUE),
    base = gaussian(10, 4e6), points = gaussian(10, 4e7), dimension = gaussian(100, 4e6)
  )
  ratio <- c(t[["one"]] / t[["two"]], t[["here"]] / t[["workers"]], t[c("points", "dimension")] / t[["base"]])
  rbind(
    finding("Two threads on a compiled integrand", show_ratio(ratio[1]), "1.8x", ratio[1] >= 1.8),
    finding(
      paste("Two workers on an R integrand that takes", show_time(t[["here"]])), show_ratio(ratio[2]), "1.7x",
      ratio[2] >= 1.7
    ),
    finding("Time for ten times the points", show_ratio(ratio[3]), "11x", ratio[3] <= 11),
    finding("Time for ten times the dimension", show_ratio(ratio[4]), "11x", ratio[4] <= 11)
  )
}

bench_memory <- function() {
  calls <- alist(
    `Memory for 1e7 points of an R integrand` = mc_integrate(function(x, y) x * y, n = 1e7, replicates = 1),
    `Memory for 1e8 points` = mc_integrate(function(x, y) x * y, n = 1e8, replicates = 1),
    `Memory for 1e8 nodes of a rule` = quadrature(function(x, y) x * y, n = 1e4, rule = "midpoint")
  )
  megabytes <- vapply(calls, peak_memory, 0)
  do.call(rbind, Map(finding, names(calls), sprintf("%.0f MB", megabytes), "100 MB", megabytes < 100))
}

bench_studies <- function() {
  times <- 1:12 / 12
  payoff <- function(w) exp(-0.05) * pmax(rowMeans(100 * exp(0.5 * w - rep(0.075 * times, each = nrow(w)))) - 100, 0)
  saved <- summary(mc_expect(payoff, law_brownian(times), n = 2^22, replicates = 64, seed = 1))$variance_saved
  t <- median_times(
    `Three samplers on the sine, d = 1 to 30` = function() {
      compare_methods("sine", c("random", "halton", "sobol"), n = 1000, d = 1:30)
    },
    `A lattice search, n = 2^16, d = 100` = function() lattice_generator(2^16, 100),
    `The star discrepancy at 10,000 x 2` = function() discrepancy(points_sobol(1e4, 2), "star"),
    `The star discrepancy at 300 x 3` = function() discrepancy(points_sobol(300, 3), "star")
  )
  rbind(
    finding(
      "Variance saved on the Asian call, PCA, 2^16 points a replicate", show_ratio(saved), "2000x", saved >= 2000
    ),
    do.call(rbind, Map(finding, names(t), show_time(t), "2 s", t < 2))
  )
}

bench_scale <- function() rbind(bench_overhead(), bench_fill(), bench_growth(), bench_memory(), bench_studies())
