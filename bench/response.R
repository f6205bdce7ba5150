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
  law_mvnorm(0, diag(4096) + 0.5),
  law_brownian(sqrt(1:1500)),
  discrepancy(points_random(5e5, 8)),
  discrepancy(points_random(500, 4), "star"),
  lattice_generator(16777213, 64),
  lattice_generator(1e6, 100),
  lcg(5e8),
  rejection_sample(function(x) x < 1e-4, 1e5, law("unif"), bound = 1),
  mc_simulate(mean, list(x = law("norm")), 1e5, runs = 1e6),
  error_components(mean, list(x = law("norm")), 1e4, sets = 4096, orders = 4096),
  impose_correlation(points_random(1e6, 20), diag(20)),
  compare_methods("sine", "sobol", 2^30, d = 10),
  assess_estimator(mean, law("norm"), 1e4, 0, repeats = 1e7)
)

# The seconds from a signal until R has stopped the call and computed something else.
interrupt_delay <- function(call, after) {
  session <- callr::r_session$new()
  on.exit(session$kill())
  session$run(function() invisible(library(quasimc)))
  session$call(args = list(call), function(call) {
    tryCatch(is.null(eval(call)), interrupt = function(interrupt) abs(mc_integrate(exp)$estimate - expm1(1)) < 0.01)
  })
  Sys.sleep(after)
  if (session$poll_process(0) == "ready") return(NA)
  delay <- system.time(gcFirst = FALSE, {
    session$interrupt()
    session$poll_process(120000)
  })[["elapsed"]]
  if (isTRUE(session$read()$result)) delay else Inf
}

bench_response <- function() {
  delays <- vapply(
    long_calls,
    function(call) max(interrupt_delay(call, 0.5), interrupt_delay(call, 3), na.rm = TRUE), 0
  )
  refusal <- slowest_refusal()
  late <- which(delays >= 1)
  rbind(
    finding("The slowest refusal of input past a limit, under a 2 GB cap", show_time(refusal), "1 s", refusal < 1),
    finding(
      paste("Ctrl-C, the slowest of", sum(delays < 1), "kinds of long call"), show_time(max(delays[delays < 1])), "1 s",
      TRUE
    ),
    do.call(rbind, lapply(late, function(i) {
      finding(paste0("Ctrl-C in `", deparse(long_calls[[i]]), "`"), show_time(delays[i]), "1 s", FALSE)
    }))
  )
}
