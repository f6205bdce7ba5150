# Everything that CI checks.  Usage: Rscript tools/check.R [step ...]
source("tools/common.R")

sources <- setdiff(list.files("src", "\\.(cpp|h)$", full.names = TRUE, recursive = TRUE), "src/RcppExports.cpp")
units <- grep("\\.cpp$", sources, value = TRUE)
headers <- c(R.home("include"), sub("^-I", "", r_config("--cppflags")), vapply(
  c("Rcpp", "RcppArmadillo"), function(package) system.file("include", package = package), ""
))
flags <- c("-std=c++17", "-Isrc", "-DARMA_DONT_USE_OPENMP", paste0("-isystem", unique(headers)))

on_two_cores <- function(items, fun) parallel::mclapply(items, fun, mc.cores = 2, mc.preschedule = FALSE)

all_true <- function(results) all(vapply(results, isTRUE, NA))

# The package, compiled with warnings as errors and with its assembly kept. That is done once, and serves three steps.
# Rcpp's own code registers routines with casts that draw a warning.
delayedAssign("strict", install_copy("strict", options = c("--no-docs", "--no-byte-compile"), c(
  paste(
    "CXX17FLAGS += -g0 -save-temps -Wall -Wextra -Wpedantic -Wshadow -Werror",
    paste(grep("^-isystem", flags, value = TRUE), collapse = " ")
  ),
  "RcppExports.o: CXX17FLAGS += -Wno-cast-function-type"
)))

check_format <- function() succeeds("clang-format", c("--dry-run", "--Werror", sources, "tools/cross.cpp"))

# A lambda that a vector kernel calls, and does not hold inline, was compiled for the portable path.
stays_on_path <- function(assembly) {
  labels <- grepl("^_Z.*:$", assembly)
  owner <- c("", assembly[labels])[cumsum(labels) + 1]
  strays <- grepl("^_ZN7quasimc6detail[0-9]+run_(128|avx)", owner) & grepl("(call|jmp)\\s+_ZZ.*_cl[EI]", assembly)
  for (kernel in unique(owner[strays])) message("This kernel needs QUASIMC_VISITOR on a lambda: ", kernel)
  !any(strays)
}

check_warnings <- function() {
  assemblies <- file.path(strict$objects, sub("cpp$", "s", basename(units)))
  all_true(lapply(assemblies, function(assembly) stays_on_path(readLines(assembly))))
}

check_tidy <- function() {
  all_true(on_two_cores(units, function(unit) succeeds("clang-tidy", c("--quiet", unit, "--", flags))))
}

check_generated <- function() {
  copy <- copy_package("generated")
  stopifnot(succeeds("Rscript", file.path(getwd(), "tools", "generate.R"), folder = copy))
  generated <- c("NAMESPACE", "man", "R/RcppExports.R", "src/RcppExports.cpp")
  current <- all(vapply(generated, function(path) succeeds("diff", c("-r", path, file.path(copy, path))), NA))
  if (!current) message("Generated files are out of date: run `make generate`.")
  current
}

# The notes that say only that the package is new, or that the machine is offline.
is_excused <- function(details) {
  harmless <- "^(Maintainer: |New submission$|unable to verify current time$|NB: need Internet access|$)"
  details$Status %in% c("NOTE", "Note_to_CRAN_maintainers") &
    vapply(strsplit(details$Output, "\n"), function(lines) all(grepl(harmless, trimws(lines))), NA)
}

# R 4.2 notes any installed package of over 5 MB, and the course and the compiled kernels together are
# larger. So the sizes are checked here: the tarball, the documentation, and the whole with its library stripped.
within_size_limits <- function(tarball, installed) {
  megabytes <- function(paths) sum(file.size(list.files(paths, recursive = TRUE, full.names = TRUE))) / 1e6
  sizes <- c(
    tarball = file.size(tarball) / 1e6, documentation = megabytes(file.path(installed, c("doc", "help", "html"))),
    installed = megabytes(installed)
  )
  limits <- c(5, 5, 8)
  message(toString(sprintf("%s %.1f MB (limit %.0f)", names(sizes), sizes, limits)))
  all(sizes > 0 & sizes < limits)
}

# The build installs the package only to run the vignettes, so it takes the objects that are compiled already. The check
# compiles the tarball as CRAN would, and does not run the vignettes a second time.
check_package <- function() {
  folder <- fresh_folder("check")
  reuse <- file.path(folder, "Makevars")
  objects <- list.files(strict$objects, "\\.o$")
  writeLines(sprintf("%s: ; cp '%s' $@", objects, file.path(strict$objects, objects)), reuse)
  stopifnot(succeeds(r_binary, c("CMD", "build", getwd()), c(R_MAKEVARS_USER = reuse), folder))
  tarball <- list.files(folder, "\\.tar\\.gz$")
  distribution <- grep("^-", strsplit(paste(r_config("CXX17FLAGS"), r_config("CXXFLAGS")), " ")[[1]], value = TRUE)
  env <- c(
    NOT_CRAN = "true", TESTTHAT_PARALLEL = "true", `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false",
    `_R_SHLIB_STRIP_` = "true", R_STRIP_SHARED_LIB = "strip --strip-debug --discard-all",
    `_R_CHECK_COMPILATION_FLAGS_KNOWN_` = paste(c(distribution, "-Wdate-time"), collapse = " ")
  )
  finished <- succeeds(r_binary, c("CMD", "check", "--as-cran", "--no-manual", "--no-vignettes", tarball), env, folder)
  details <- tools::check_packages_in_dir_details(logs = file.path(folder, "quasimc.Rcheck", "00check.log"))
  skipped <- details$Status == "SKIPPED" & grepl("vignette", details$Check)
  size_note <- details$Status == "NOTE" & details$Check == "installed package size"
  problems <- details[details$Status != "OK" & !skipped & !size_note & !is_excused(details), ]
  if (nrow(problems) > 0) print(problems)
  small <- within_size_limits(file.path(folder, tarball), file.path(folder, "quasimc.Rcheck", "quasimc"))
  structure(finished && small && nrow(problems) == 0, tests = test_counts(folder))
}

test_counts <- function(folder) {
  log <- readLines(list.files(file.path(folder, "quasimc.Rcheck", "tests"), "\\.Rout", full.names = TRUE)[1])
  tally <- utils::tail(grep("FAIL [0-9]+ .*PASS [0-9]+", log, value = TRUE), 1)
  cat(tally, "\n")
  as.numeric(c(sub(".*PASS ([0-9]+).*", "\\1", tally), sub(".*FAIL ([0-9]+).*", "\\1", tally)))
}

# lintr finds the package's own functions in an installed copy, and the functions that tests and scripts share on the
# search path.
check_lints <- function() {
  .libPaths(c(strict$library, .libPaths()))
  library(testthat)
  library(quasimc)
  for (shared in c("report", "measure", "problems", "peaks", "genz", "models", "uncertainty", "paths", "schemes")) {
    source(sprintf("bench/%s.R", shared))
  }
  files <- setdiff(list.files(pattern = "\\.(R|Rmd)$", recursive = TRUE), "R/RcppExports.R")
  lints <- parallel::mclapply(files, lintr::lint, mc.cores = 2)
  wide <- lintr::lint_dir("vignettes", pattern = "\\.Rmd$", linters = lintr::line_length_linter(80))
  found <- Filter(function(own) !inherits(own, "lints") || length(own) > 0, c(lints, list(wide)))
  lapply(found, print)
  length(found) == 0
}

run_steps(aside = c("format", "lints", "generated", "tidy"), list(
  warnings = check_warnings, package = check_package, format = check_format, lints = check_lints,
  generated = check_generated, tidy = check_tidy
))
