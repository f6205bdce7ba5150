# Timing. The contenders of a row take turns, so that all meet the same machine.

seconds <- function(run, collect = TRUE) {
  if (collect) gc(FALSE)
  started <- Sys.time()
  run()
  as.double(Sys.time() - started, units = "secs")
}

# The median seconds of one call of each function. A quick one is timed in a batch; a slow one three times.
median_times <- function(...) {
  runs <- list(...)
  first <- vapply(runs, seconds, 0)
  batch <- pmax(floor(0.03 / vapply(seq_along(runs), function(i) if (first[i] < 0.5) seconds(runs[[i]]) else 1, 0)), 1)
  times <- list()
  for (round in 1:9) {
    times[[round]] <- vapply(seq_along(runs), function(i) {
      if (first[i] > 0.5 && round > 2) return(if (round == 3) first[[i]] else NA)
      once <- function() seconds(function() for (call in seq_len(batch[i])) runs[[i]]()) / batch[i]
      # A virtual machine can charge for fresh memory at every second large allocation.
      if (first[i] > 0.5) once() else (once() + once()) / 2
    }, 0)
  }
  setNames(apply(do.call(rbind, times), 2, median, na.rm = TRUE), names(runs))
}

# The lower quartile of each function's seconds, in many short turns, since other work can only add to them.
# The order changes, or one function would always get the memory that a collection has just freed.
quick_times <- function(runs) {
  turn <- function() vapply(sample(runs), seconds, 0, collect = FALSE)[names(runs)]
  apply(replicate(min(ceiling(4 / sum(turn())), 300), turn()), 1, quantile, 0.25)
}

repeated <- function(call) function() for (i in 1:100) call()

scipy <- function(work) {
  as.double(system2(Sys.getenv("PYTHON", "/usr/bin/python3"), c("bench/scipy_peer.py", work), stdout = TRUE))
}

show_time <- function(time) ifelse(time < 0.9995, paste(signif(1000 * time, 3), "ms"), paste(signif(time, 3), "s"))

show_ratio <- function(ratio) paste0(vapply(signif(ratio, 3), format, "", big.mark = ","), "x")

verdict <- function(met) if (met) "yes" else "NO"

# A row in which ours should be at least `target` times as fast as the peer.
versus <- function(work, ours, peer, theirs, target) {
  data.frame(
    Work = work, quasimc = show_time(ours), Peer = peer, `Its time` = show_time(theirs),
    Ratio = show_ratio(theirs / ours), Target = paste0(target, "x"),
    Met = verdict(theirs / ours >= target), check.names = FALSE
  )
}

finding <- function(work, measured, target, met) {
  data.frame(Work = work, Measured = measured, Target = target, Met = verdict(met))
}

# How far a call raises the peak memory of a fresh R process, in MB. It needs Linux's /proc.
peak_memory <- function(call) {
  callr::r(args = list(call), function(call) {
    peak <- function() as.double(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1024
    library(quasimc)
    before <- peak()
    eval(call)
    peak() - before
  })
}

# The same allocation and huge pages as the package's, on one or two threads, with one constant written.
fill_buffer <- function() {
  Rcpp::cppFunction(includes = c("#include <sys/mman.h>", "#include <thread>"), "
    SEXP fill(int n, int d, int threads) {
      SEXP result = Rf_allocMatrix(REALSXP, n, d);
      double* x = REAL(result);
      const std::size_t size = Rf_xlength(result), own = size / threads;
      const std::size_t lead = -reinterpret_cast<std::uintptr_t>(x) % (1 << 21);
      madvise(reinterpret_cast<char*>(x) + lead, (8 * size - lead) >> 21 << 21, MADV_HUGEPAGE);
      std::thread other([=] { std::fill(x + own, x + size, 0.5); });
      std::fill(x, x + own, 0.5);
      other.join();
      return result;
    }", env = environment())
}

# The integrand of several rows, written in R.
sine <- function(x) {
  value <- 1
  for (j in seq_len(ncol(x))) value <- value * (pi / 2) * sin(pi * x[, j])
  value
}
