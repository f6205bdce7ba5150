# Each vector path that this machine has, and threads on a busy machine.

on_path <- function(path, run, threads = 1) {
  force(path)
  force(run)
  function() withr::with_options(list(quasimc.simd = path, quasimc.threads = threads), run())
}

machine_paths <- function() {
  unique(vapply(c("portable", "sse4", "avx2", "avx512"), function(path) on_path(path, quasimc:::use_runtime)(), ""))
}

# Nanoseconds for each value. A tenth is allowed for noise.
bench_kernels <- function(n = 2^14, d = 8) {
  variates <- function(margin) {
    joint <- quasimc:::law_prepare(do.call(law_joint, rep(list(margin), d)))
    function() draw(joint, n, "kronecker")
  }
  gaussian <- law_mvnorm(0, diag(d) + 1)
  x <- points_sobol(512, d)
  kernels <- list(
    `Memory alone` = function() numeric(n * d),
    Philox = function() points_random(n, d), `Sobol', Owen's scramble` = function() points_sobol(n, d),
    `Sobol', linear scramble` = function() points_sobol(n, d, "lms"),
    `Sobol', order 2` = function() points_sobol(n, d, order = 2), Halton = function() points_halton(n, d),
    Faure = function() points_faure(n, d), Lattice = function() points_lattice(n, d),
    Kronecker = function() points_kronecker(n, d), `Latin hypercube` = function() points_lhs(n, d),
    Normal = variates(law("norm")), Exponential = variates(law("exp")), Lognormal = variates(law("lnorm")),
    Weibull = variates(law("weibull", 2)), `Student, from a table` = variates(law("t", 5)),
    `Gaussian vectors` = function() draw(gaussian, n, "kronecker"),
    `The built-in sine` = function() mc_integrate(integrand("sine", d), n = 16 * n),
    `Discrepancy, for each pair` = function() discrepancy(x),
    `A search for a design` = function() design_lhs(128, d, effort = 0.1, seed = 1)
  )
  values <- c(rep(n * d, length(kernels) - 3), 16 * n * d, 512^2 / 2, 128 * d)
  paths <- machine_paths()
  do.call(rbind, Map(function(name, run, count) {
    times <- quick_times(sapply(paths, on_path, run = run))
    data.frame(
      Kernel = name, as.list(prettyNum(signif(1e9 * times / count, 3), big.mark = ",")),
      Target = "no slower than a narrower path", Met = verdict(all(times <= 1.1 * cummin(times)))
    )
  }, names(kernels), kernels, values))
}

# The plainest calls on each path, against peers that have one thread.
bench_plain <- function(n = 2^22) {
  paths <- machine_paths()
  fill <- fill_buffer()
  row <- function(work, ours, peer, theirs, target, judged, threads = 1, size = n) {
    runs <- sapply(paths, on_path, run = ours, threads = threads)
    t <- do.call(median_times, c(runs, theirs = theirs, memory = function() fill(size, 1, threads)))
    shown <- setNames(paste0(show_time(t[paths]), ", ", show_ratio(t[["theirs"]] / t[paths])), paths)
    data.frame(
      Work = work, Threads = threads, Peer = peer, `Its time` = show_time(t[["theirs"]]), as.list(shown),
      `Memory alone` = show_time(t[["memory"]]), Target = paste0(target, "x on ", judged),
      Met = verdict(t[["theirs"]] / t[[judged]] >= target), check.names = FALSE
    )
  }
  best <- paths[length(paths)]
  narrow <- paths[min(2, length(paths))]
  normal <- function(threads) {
    row("Normal", function() draw(law("norm"), n), "`dqrnorm`", function() dqrng::dqrnorm(n), 2.5, best, threads)
  }
  rbind(
    row("Uniform", function() points_random(n), "`dqrunif`", function() dqrng::dqrunif(n), 1.5, best),
    normal(1), normal(2),
    row("Exponential", function() draw(law("exp"), n), "`rexp`", function() rexp(n), 2, narrow),
    row("Weibull", function() draw(law("weibull", 2), n), "`rweibull`", function() rweibull(n, 2), 1.5, narrow),
    row(
      "Sobol', 2^20 x 32", function() points_sobol(2^20, 32), "`qrng::sobol`",
      function() qrng::sobol(2^20, 32, "digital.shift"), 2, narrow, size = 2^25
    )
  )
}

# Mean times, since a wait for a thread is rare and long.
bench_busy <- function() {
  spinning <- replicate(parallel::detectCores(), callr::r_bg(function() repeat NULL))
  on.exit(for (process in spinning) process$kill())
  Sys.sleep(1)
  x <- points_sobol(1024, 4)
  calls <- alist(
    points_sobol(4096, 8), points_sobol(2^15, 8), draw(law("norm"), 2^16), discrepancy(x),
    mc_integrate(integrand("sine", 4), n = 2^15)
  )
  do.call(rbind, lapply(calls, function(call) {
    runs <- lapply(1:2, on_path, path = TRUE, run = function() for (i in 1:100) eval(call))
    times <- rowSums(replicate(10, vapply(runs, seconds, 0)))
    work <- paste0("`", deparse1(call), "`")
    finding(work, show_ratio(times[2] / times[1]), "1.25x", times[2] <= 1.25 * times[1])
  }))
}
