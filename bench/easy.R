# The time of auto_integrate() on integrals that its peers find easy, on one thread and on each vector path.

mean_of_gamma <- function(x) x * dgamma(x, 3)

plain_call_ratio <- function(f, lower, upper) {
  time <- median_times(
    repeated(function() auto_integrate(f, lower, upper)), repeated(function() integrate(f, lower, upper))
  )
  time[1] / time[2]
}

# The median over some problems of our time over that of the fastest peer.
median_ratio <- function(problems, ...) {
  solvers <- list(by_quasimc, ...)
  median(vapply(problems, function(problem) {
    runs <- lapply(solvers, function(solver) function() suppressWarnings(try(solver(problem, 1e-6), silent = TRUE)))
    # A collection of garbage before each run would take far longer than the run.
    thrice <- function(run) seconds(function() for (i in 1:3) run(), collect = FALSE)
    time <- apply(replicate(15, vapply(runs, thrice, 0)), 1, median)
    time[1] / min(time[-1])
  }, 0))
}

genz_ratio <- function() {
  problems <- genz_problems(c(5, 10))
  solvers <- list(ours(1e-3, auto_integrate), cuba(cubature::cuhre, 1e-3))
  time <- do.call(median_times, lapply(solvers, function(solver) function() vapply(problems, solver, 0)))
  time[1] / time[2]
}

easy_ratios <- function() {
  smooth <- lapply(genz_problems(2:4, smooth_families), function(own) problem(own$f, own$exact, d = own$d))
  c(
    plain_call_ratio(exp, 0, 1), plain_call_ratio(dnorm, -Inf, Inf), plain_call_ratio(mean_of_gamma, 0, Inf),
    median_ratio(line_problems, by_integrate), median_ratio(smooth, by_cuhre, by_hcubature), genz_ratio()
  )
}

bench_easy <- function() {
  ratios <- vapply(machine_paths(), function(path) {
    withr::with_options(list(quasimc.simd = path, quasimc.threads = 1), easy_ratios())
  }, numeric(6))
  targets <- c(8, 8, 8, 6, 4, 0.5)
  data.frame(
    Work = c(
      "`exp` on (0, 1)", "`dnorm` on the line", "`x * dgamma(x, 3)` on (0, Inf)", "45 on the line at 1e-6, the median",
      "72 smooth ones in 2 to 4 dimensions at 1e-6, the median", "60 of Genz's at 1e-3, in total"
    ),
    Peer = c(rep("`integrate()`", 4), "the faster of `cuhre` and `hcubature`", "`cuhre`"),
    apply(ratios, 2, show_ratio), Target = paste0(targets, "x"),
    Met = vapply(apply(ratios, 1, max) <= targets, verdict, ""), check.names = FALSE
  )
}
