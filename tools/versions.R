# The tests, which include the record of each release, on the oldest R that we claim and on the newest.
# R comes from conda-forge, and its packages from CRAN.  Usage: Rscript tools/versions.R [oldest] [newest]
source("tools/common.R")

if (!nzchar(Sys.which("micromamba"))) {
  stop("This needs micromamba on the PATH, to get other versions of R from conda-forge.", call. = FALSE)
}

# Tests that need the other suggested packages skip themselves.
needed <- c(
  "cli", "generics", "ggplot2", "Rcpp", "RcppArmadillo", "rlang", "callr", "codetools", "distributional", "future",
  "testthat", "withr"
)

check_version <- function(name, version) {
  prefix <- file.path(getwd(), ".work", "versions", name)
  if (!file.exists(file.path(prefix, "bin", "R"))) {
    channel <- c("--override-channels", "-c", "conda-forge")
    stopifnot(succeeds("micromamba", c("create", "-q", "-y", "-p", prefix, channel, paste0("r-base", version), "make")))
  }
  # Nothing of this R's own may reach the other.
  inherited <- rbind("-u", grep("^(R_|LD_LIBRARY_PATH$)", names(Sys.getenv()), value = TRUE))
  run <- function(..., env = character(), folder = ".") {
    succeeds("env", c(inherited, "R_LIBS_USER=none", env, "micromamba", "run", "-p", prefix, ...), folder = folder)
  }
  # The dependencies build far sooner without optimisation.
  quick <- file.path(prefix, "Makevars")
  writeLines(paste0(c("C", "CXX", "CXX11", "CXX14", "CXX17", "CXX20"), "FLAGS += -O0"), quick)
  repos <- sub("@CRAN@", "https://cloud.r-project.org", getOption("repos")[[1]])
  install <- sprintf(
    "install.packages(setdiff(%s, .packages(TRUE)), repos = '%s', Ncpus = 2, quiet = TRUE)", deparse1(needed), repos
  )
  run("Rscript", "-e", install, env = c("USE_BUNDLED_LIBUV=1", paste0("R_MAKEVARS_USER=", quick)))
  run("R", "CMD", "INSTALL", copy_package("versions", paste0(name, "-source"), "quasimc")) &&
    run("Rscript", "-e", "writeLines(R.version.string)") &&
    run("Rscript", "testthat.R", env = "NOT_CRAN=true", folder = "tests")
}

claimed <- sub(".*R \\(>= ([0-9.]+)\\).*", "\\1", read.dcf("DESCRIPTION", "Depends"))
run_steps(list(
  oldest = function() check_version("oldest", paste0("=", claimed)),
  newest = function() check_version("newest", "")
))
