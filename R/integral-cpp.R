#' Write an integrand in C++
#'
#' @description
#' `integrand_cpp()` compiles the body of the C++ function `double f(const double* x, int d)`, which gets one point. The
#' estimators can then evaluate it on several threads, without calling R.
#'
#' ```r
#' product <- integrand_cpp("return x[0] * x[1];", d = 2)
#' mc_integrate(product)
#' ```
#'
#' @details
#' The code runs on several threads at once, so it must not call R or change anything shared. The indices of `x` run
#' from 0 to `d - 1`, and nothing checks them. An exception counts as the value `NaN`.
#'
#' The code can use `<cmath>`, `<algorithm>`, `<array>`, `<numeric>` and `<vector>`, with or without `std::`, and
#' `M_PI`. Lines that start with `#include` add other headers.
#'
#' Compiling needs the same tools as installing a package from source: Rtools on Windows, Xcode's command line tools on
#' macOS, and `r-base-dev` or `R-devel` on Linux. It happens once in each R process. After [readRDS()], or on a worker,
#' the code is compiled again when it is first used.
#'
#' With a variance reduction, or a law that needs R, the integrand still runs on threads, but R calls it for each block
#' of points.
#'
#' @param code Character vector, the lines of the body.
#' @param d Whole number, the dimension.
#' @return A function of a matrix with a row for each point, or of one point, with the attribute
#'   `d`.
#' @family estimators
#' @examples
#' \donttest{
#' norm <- integrand_cpp(d = 10, "
#'   double sum = 0;
#'   for (int j = 0; j < d; ++j) sum += x[j] * x[j];
#'   return sqrt(sum);
#' ")
#' mc_integrate(norm, abs_tol = 1e-6, seed = 1)
#' }
#' @export
integrand_cpp <- function(code, d) {
  check_given(code, "code")
  if (!is.character(code) || length(code) == 0 || anyNA(code)) fail_argument("code", "a string of C++", code)
  spec <- list(d = check_whole(d, "d", 1, 1e6), code = paste(code, collapse = "\n"))
  compile(spec$code)
  new_compiled(spec)
}

# The address of each source that this process has compiled, by its hash.
compiled <- new.env()

#' The address of the compiled code
#' @param code String.
#' @noRd
compile <- function(code) {
  key <- rlang::hash(code)
  if (!is.null(compiled[[key]])) return(compiled[[key]])
  built <- build_source(code, key)
  if (!file.exists(built$file)) {
    simplest <- build_source("return 0;", "trial")
    if (file.exists(simplest$file)) fail_compile(built$log) else fail_no_compiler(simplest$log)
  }
  dll <- guard(dyn.load(built$file), "Loading the compiled code")
  compiled[[key]] <- getNativeSymbolInfo("quasimc_block", dll)$address
}

#' Run the compiler; gives the `file` that it should have made, and its `log`
#' @param code,key Strings: the source, and a name for it.
#' @noRd
build_source <- function(code, key) {
  # Forked workers share a temporary folder.
  folder <- tempfile("quasimc")
  dir.create(folder)
  home <- setwd(folder)
  on.exit(setwd(home))
  writeLines(wrap_source(code), "integrand.cpp")
  writeLines(c("CXX_STD = CXX17", "PKG_CXXFLAGS = -Werror=return-type"), "Makevars")
  library <- paste0("integrand", key, .Platform$dynlib.ext)
  arguments <- c("CMD", "SHLIB", "-o", library, "integrand.cpp")
  log <- tryCatch(
    suppressWarnings(system2(file.path(R.home("bin"), "R"), arguments, stdout = TRUE, stderr = TRUE)),
    error = conditionMessage
  )
  list(file = file.path(folder, library), log = log)
}

#' The whole source, with the user's lines numbered as they were given
#' @param code String.
#' @noRd
wrap_source <- function(code) {
  lines <- strsplit(code, "\n", fixed = TRUE)[[1]]
  includes <- grepl("^\\s*#\\s*include", lines)
  c(
    "#define _USE_MATH_DEFINES",
    sprintf("#include <%s>", c("algorithm", "array", "cmath", "cstddef", "numeric", "vector")),
    lines[includes],
    "using namespace std;",
    "static inline double f([[maybe_unused]] const double* x, [[maybe_unused]] int d) {",
    "#line 1 \"code\"",
    replace(lines, includes, ""),
    "}",
    "extern \"C\" void quasimc_block(const double* x, size_t n, size_t stride, int d, double* out) {",
    "  vector<double> point(d);",
    "  for (size_t i = 0; i < n; ++i) {",
    "    for (int j = 0; j < d; ++j) point[j] = x[i + j * stride];",
    "    try { out[i] = f(point.data(), d); } catch (...) { out[i] = NAN; }",
    "  }",
    "}"
  )
}

#' Report the compiler's first errors
#' @param log Character vector, its output.
#' @noRd
fail_compile <- function(log) {
  errors <- sub("^code:([0-9]+):[0-9]+: ", "line \\1: ", grep("error:", log, value = TRUE))
  shown <- if (length(errors) > 0) utils::head(errors, 5) else utils::tail(log, 5)
  bullets <- stats::setNames(sprintf("{shown[%d]}", seq_along(shown)), rep("x", length(shown)))
  fail(
    "{.arg code} does not compile.", bullets,
    i = "It is the body of {.code double f(const double* x, int d)}, and must return a value."
  )
}

#' Say what to install, when even a trivial source does not compile
#' @param log Character vector, the compiler's output.
#' @noRd
fail_no_compiler <- function(log) {
  said <- utils::head(c(grep("not found|No such file|error", log, value = TRUE, ignore.case = TRUE), rev(log)), 1)
  fail(
    "{.fn integrand_cpp} needs a C++17 compiler and {.code make}, and R could not run them.",
    x = if (length(said) > 0) "{said}",
    i = "On Windows, install the Rtools for your version of R, from CRAN.",
    i = "On macOS, run {.code xcode-select --install} in a terminal.",
    i = "On Debian or Ubuntu, install {.code r-base-dev}; on Fedora, {.code R-devel}.",
    i = "Or write the integrand in R, which needs no compiler."
  )
}
