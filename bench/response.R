# How soon a call gives way: to input past a limit, and to Ctrl-C.

# The seconds of the slowest refusal, in a process that may map 2 GB.
slowest_refusal <- function() {
  script <- "
    library(quasimc)
    source('tests/testthat/helper-limits.R')
    refused <- function(call) stopifnot(isTRUE(tryCatch(eval(call), quasimc_error = function(error) TRUE)))
    cat(max(vapply(past_limits, function(call) system.time(refused(call))[['elapsed']], 0)))"
  as.double(system(paste("ulimit -v 2000000 && Rscript -e", shQuote(script)), intern = TRUE))
}

long_calls <- alist(
  mc_integrate(integrand("keister", 1000), n = 2^40),
  mc_integrate(function(x) prod(x), d = 5, n = 2^40),
  mc_integrate(rowSums, d = 2e4, n = 2^40, method = "faure"),
  quadrature(function(x, y) x * y, n = 9e4, rule = "midpoint"),
  points_faure(2^22, 64),
  draw(law_brownian(1:2000), 1e5),
  draw(law("beta", 2, 3, ncp = 1), 1e7),
  draw(law("tukey", 3, 10), 1e6),
  law_mvnorm(0, diag(4096) + 0.5),
  law_brownian(sqrt(1:1500)),
  discrepancy(points_random(5e5, 8)),
  discrepancy(points_random(500, 4), "star"),
  lattice_generator(16777213, 64),
  lattice_generator(1e6, 100),
  lcg(5e8),
  design_lhs(5000, 100),
  design_quality(points_random(5e4, 20)),
  rejection_sample(function(x) x < 1e-4, 1e5, law("unif"), bound = 1),
  mc_simulate(mean, list(x = law("norm")), 1e5, runs = 1e6),
  error_components(mean, list(x = law("norm")), 1e4, sets = 4096, orders = 4096),
  impose_correlation(points_random(1e6, 20), diag(20)),
  impose_correlation(points_random(2000, 500), diag(500)),
  compare_methods("sine", "sobol", 2^30, d = 10),
  assess_estimator(mean, law("norm"), 1e4, 0, repeats = 1e7)
)

# Runs in a process of its own. Each signal that the call sees is followed by another in 20 ms, and
# the call is resumed, until it ends or `seconds` have passed. Gives the longest wait.
longest_wait <- function(call, seconds) {
  library(quasimc)
  # A signal that lands while callr passes on a progress message would not reach the handler below.
  options(cli.progress_show_after = Inf)
  now <- function() proc.time()[["elapsed"]]
  script <- paste("while read line; do sleep 0.02; kill -INT", Sys.getpid(), "; done")
  signals <- processx::process$new("sh", c("-c", script), stdin = "|")
  seen <- now()
  withRestarts(give_way = function() NULL, withCallingHandlers(
    {
      signals$write_input("\n")
      eval(call)
      seconds <- 0
      Sys.sleep(60)
    },
    interrupt = function(interrupt) {
      seen <<- c(seen, now())
      if (now() - seen[1] > seconds) invokeRestart("give_way")
      suspendInterrupts({
        signals$write_input("\n")
        invokeRestart("resume")
      })
    }
  ))
  usable <- abs(mc_integrate(exp)$estimate - expm1(1)) < 0.01
  if (usable) max(diff(c(seen, now()))) else Inf
}

bench_response <- function() {
  delays <- vapply(long_calls, function(call) callr::r(longest_wait, list(call, 12)), 0)
  refusal <- slowest_refusal()
  slowest <- order(-delays)[seq_len(max(sum(delays >= 1), 1))]
  row <- function(work, seconds) finding(work, show_time(seconds), "1 s", seconds < 1)
  rbind(
    row("The slowest refusal of input past a limit, under a 2 GB cap", refusal),
    row(paste("Ctrl-C, the median of", length(delays), "kinds of long call"), median(delays)),
    do.call(rbind, lapply(slowest, function(i) row(paste0("Ctrl-C in `", deparse1(long_calls[[i]]), "`"), delays[i])))
  )
}
