# Builds the kernels for other platforms, runs them in emulators, and holds what they give against the
# installed package.  Usage: Rscript tools/cross.R [windows] [arm64]
source("tools/common.R")
library(quasimc)

d <- 5
seed <- 2^40 + 3

# One call of write_case(), with the options that make_sampler() would give it.
points_source <- function(method, n, quantile) {
  spec <- quasimc:::sampler_spec(method, d, n)
  fields <- spec[vapply(spec, function(field) is.numeric(field) || is.logical(field), NA)]
  types <- ifelse(vapply(fields, is.double, NA), "double", "int")
  values <- vapply(fields, function(field) toString(sprintf("%.17g", as.double(utils::head(c(field), 1000)))), "")
  sobol <- sprintf("{polynomial, initial, %d, SobolScramble(*scramble)}", NROW(spec$initial))
  lattice <- "{generator, bool(*scramble), bool(*tent)}"
  halton <- "{bases, bool(*scramble)}"
  column <- switch(spec$kind,
    random = c("Random", "{}"), sobol = c("Sobol", sobol),
    interlaced = c("Interlaced", sprintf("{%s, int(*order)}", sobol)),
    halton = c("Halton", halton), hammersley = c("Hammersley", halton),
    faure = c("Faure", "{unsigned(*base), bool(*scramble)}"),
    lattice = c("Lattice", lattice), lattice_sequence = c("LatticeSequence", lattice),
    kronecker = c("Kronecker", "{alpha, bool(*roots), bool(*scramble)}"), latin = c("Latin", "{bool(*midpoints)}"),
    orthogonal = c("Orthogonal", "{unsigned(*least), unsigned(*most)}"), refined = c("Refined", "{sizes, int(*count)}")
  )
  c("{", sprintf("const %s %s[] = {%s};", types, names(fields), values), sprintf(
    "write_case<%sColumn>(%s, *skip, %.0f, %.0f, %.0f, %s);", column[1], column[2], n, d, seed, quantile
  ), "}")
}

# A case has a `label`, its C++ `source`, the `expected` values, and the relative difference allowed.
case <- function(name, ..., n = 20000, law = quasimc::law("unif"), quantile = "UniformQuantile(0, 1)", within = 0) {
  method <- sampler(name, ...)
  list(
    label = paste(format(method), format(law)), source = points_source(method, n, quantile), within = within,
    expected = c(draw(do.call(law_joint, rep(list(law), d)), n, method, seed))
  )
}

design_case <- function(criterion, class, n = 20, trials = 50000) {
  start <- points_descriptive(n, d, seed = seed)
  list(
    label = criterion, source = sprintf("write_design<%s>(%.0f, %.0f, %.0f, %.0f);", class, n, d, seed, trials),
    expected = c(quasimc:::cpp_improve_design(start, 0, criterion, trials, seed, 0, identity)), within = 0
  )
}

sequences <- c("random", "sobol", "halton", "faure", "lattice", "kronecker")
cases <- c(
  lapply(c(sequences, "lhs", "descriptive", "hammersley"), case),
  lapply(setdiff(sequences, "lattice"), case, skip = 2^33 - 1001), lapply(sequences[-1], case, scramble = FALSE),
  list(
    case("sobol", scramble = "lms"), case("sobol", scramble = "shift"), case("sobol", order = 2),
    case("lattice", generator = c(1, 1487, 3001, 4243, 7919), n = 19997), case("lhs", n = 1000),
    case("orthogonal", n = 125^2), case("refined"),
    design_case("correlation", "Correlations"), design_case("centered", "Centred"),
    case("random", law = law("exp", 3), quantile = "ExponentialQuantile(3)"),
    # These call the system's logarithm or power, whose last bit differs between platforms.
    case("random", law = law("norm"), quantile = "NormalQuantile(0, 1)", within = 4e-15),
    case("random", law = law("weibull", 0.5), quantile = "WeibullQuantile(0.5, 1)", within = 4e-15)
  )
)

check_platform <- function(name, compiler, emulator, narrow) {
  folder <- fresh_folder("cross", name)
  writeLines(unlist(lapply(cases, `[[`, "source")), file.path(folder, "cases.h"))
  program <- file.path(folder, "kernels.exe")
  flags <- c("-std=c++17", "-O2", "-static", "-pthread", "-Isrc", paste0("-I", folder))
  stopifnot(succeeds(compiler, c(flags, "tools/cross.cpp", "-o", program)))
  output <- file.path(folder, "points")
  env <- c("WINEDEBUG=-all", paste0("WINEPREFIX=", shQuote(file.path(dirname(folder), "wine"))))
  paths <- trimws(system2(emulator, shQuote(c(program, output)), stdout = TRUE, env = env))
  stopifnot(identical(paths, c("portable", narrow)))
  points <- file(output, "rb")
  on.exit(close(points))
  all(vapply(paths, function(path) {
    same <- vapply(cases, function(case) {
      expected <- case$expected
      given <- readBin(points, "double", length(expected))
      same <- length(given) == length(expected) && isTRUE(all(abs(given - expected) <= case$within * abs(expected)))
      if (!same) message("Differs: ", case$label)
      same
    }, NA)
    cat(sprintf("%s, %s: %d of %d cases agree\n", name, path, sum(same), length(same)))
    all(same)
  }, NA))
}

run_steps(list(
  windows = function() check_platform("windows", "x86_64-w64-mingw32-g++-posix", "wine", "sse4"),
  arm64 = function() check_platform("arm64", "aarch64-linux-gnu-g++", "qemu-aarch64", "neon")
))
