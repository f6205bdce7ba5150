# The tests on other builds of the compiled code.  Usage: Rscript tools/sanitize.R [build ...]
source("tools/common.R")

# Installs a build into a library of its own, and gives the environment that selects it.
install_build <- function(name, makevars = character(), env = character()) {
  library <- install_copy(file.path("sanitize", name), makevars)$library
  c(env, R_LIBS = paste(c(library, .libPaths()), collapse = .Platform$path.sep), NOT_CRAN = "true")
}

passes_tests <- function(env) succeeds("Rscript", "testthat.R", env, "tests")

# R itself is not instrumented, so the sanitizer's library has to be loaded before it, and R frees
# nothing at exit, so leaks cannot be told.
check_sanitizers <- function() {
  flags <- "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
  runtime <- vapply(c("libasan.so", "libstdc++.so"), function(file) {
    system2("g++", paste0("-print-file-name=", file), stdout = TRUE)
  }, "")
  passes_tests(install_build(
    "sanitizers", c(paste("CXX17 = g++", flags), "CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer"),
    c(LD_PRELOAD = paste(runtime, collapse = ":"), ASAN_OPTIONS = "detect_leaks=0")
  ))
}

# The shell script that starts R would crash under ThreadSanitizer, so its binary is run directly.
check_threads <- function() {
  env <- install_build("threads", c("CXX17 = g++ -fsanitize=thread", "CXX17FLAGS = -O1 -g1"))
  runtime <- paste0("LD_PRELOAD=", system2("g++", "-print-file-name=libtsan.so", stdout = TRUE))
  tour <- c(file.path(R.home("bin"), "exec", "R"), "--no-echo", "-f", "tools/threads.R")
  succeeds("setarch", c("-R", "env", runtime, tour), c(env, TSAN_OPTIONS = "halt_on_error=1"))
}

run_steps(list(
  sanitizers = check_sanitizers,
  threads = check_threads,
  torture = function() succeeds("Rscript", "tools/torture.R", install_build("torture")),
  clang = function() passes_tests(install_build("clang", "CXX17 = clang++")),
  portable = function() passes_tests(install_build("portable", "CPPFLAGS += -DQUASIMC_PORTABLE"))
))
