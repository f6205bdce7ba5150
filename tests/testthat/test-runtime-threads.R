# The threads of a fresh process, less those that it had before, after each of some steps. It needs Linux.
threads_after <- function(..., env = character()) {
  skip_on_cran()
  skip_if_not(dir.exists("/proc/self/task"))
  # OpenBLAS has threads of its own, which end at a fork.
  unlimited <- c(`_R_CHECK_LIMIT_CORES_` = "false", OMP_THREAD_LIMIT = "", OPENBLAS_NUM_THREADS = "1")
  callr::r(args = list(eval(substitute(alist(...)))), env = replace(unlimited, names(env), env), function(steps) {
    library(quasimc)
    options(quasimc.threads = 5)
    count <- function() {
      Sys.sleep(0.1)
      length(dir("/proc/self/task"))
    }
    before <- count()
    vapply(steps, function(step) {
      eval(step, globalenv())
      count() - before
    }, 0)
  })
}

test_that("threads start when they are needed, are reused, and end with the namespace", {
  counts <- threads_after(
    points_sobol(8), x <- points_sobol(2^16, 8, seed = 1), points_halton(2^16, 8), unloadNamespace("quasimc"),
    stopifnot(identical(quasimc::points_sobol(2^16, 8, seed = 1), x)),
    {
      unloadNamespace("quasimc")
      library.dynam.unload("quasimc", find.package("quasimc"))
    },
    stopifnot(identical(quasimc::points_sobol(2^16, 8, seed = 1), x))
  )
  expect_identical(counts, c(0, 4, 4, 0, 4, 0, 4))
})

test_that("the limits of R CMD check and of a cluster are kept", {
  expect_identical(threads_after(points_sobol(2^16, 8), env = c(`_R_CHECK_LIMIT_CORES_` = "TRUE")), 1)
  expect_identical(threads_after(points_sobol(2^16, 8), env = c(OMP_THREAD_LIMIT = "1")), 0)
})

test_that("a forked child can unload the package, and its parent goes on", {
  counts <- threads_after(
    x <- points_sobol(2^16, 8, seed = 1),
    stopifnot(identical(list(x, x), parallel::mclapply(1:2, mc.cores = 2, function(i) {
      on.exit(unloadNamespace("quasimc"))
      points_sobol(2^16, 8, seed = 1)
    }))),
    stopifnot(identical(points_sobol(2^16, 8, seed = 1), x))
  )
  expect_identical(counts, c(4, 4, 4))
})

test_that("an interrupt of threaded work leaves the threads ready for more", {
  skip_on_cran()
  skip_on_os("windows")
  outcome <- callr::r(function() {
    library(quasimc)
    x <- points_sobol(2^18, 16, seed = 1)
    system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
    stopped <- tryCatch(discrepancy(x), interrupt = function(condition) "stopped")
    list(stopped, identical(points_sobol(2^18, 16, seed = 1), x))
  })
  expect_identical(outcome, list("stopped", TRUE))
})

test_that("the threads end with the library, also if the namespace stays", {
  counts <- threads_after(points_sobol(2^16, 8), library.dynam.unload("quasimc", find.package("quasimc")))
  expect_identical(counts, c(4, 0))
})

test_that("a child that was forked before the package was loaded starts no threads", {
  skip_on_cran()
  skip_if_not(dir.exists("/proc/self/task"))
  added <- callr::r(env = c(OPENBLAS_NUM_THREADS = "1"), function() {
    parallel::mclapply(1:2, mc.cores = 2, function(i) {
      before <- length(dir("/proc/self/task"))
      quasimc::points_sobol(2^16, 8)
      length(dir("/proc/self/task")) - before
    })
  })
  expect_identical(added, list(0L, 0L))
})
