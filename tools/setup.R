# Installs what a make target needs and does not find: Debian's built packages where apt can be
# used, and CRAN otherwise.  Usage: Rscript tools/setup.R run|check|bench|coverage|sanitize|cross|site

described <- function(fields) {
  entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", fields), ",")))
  unique(sub("[ (].*", "", entries[!is.na(entries)]))
}

runtime <- described(c("Imports", "LinkingTo"))
peers <- c(
  "qrng", "randtoolbox", "spacefillr", "DiceDesign", "lhs", "Runuran", "mvtnorm", "TruncatedNormal", "cubature",
  "sensitivity", "sensobol", "MaxPro", "dqrng", "GLMMadaptive", "gtools", "SimplicialCubature", "SphericalCubature",
  "polyCub", "mlmc"
)

# `system` names the Debian package behind each shell test.
needs <- list(
  run = list(r = runtime),
  check = list(
    r = c(runtime, described("Suggests"), "roxygen2", "lintr"),
    system = c(
      pandoc = "command -v pandoc", qpdf = "command -v qpdf", pngquant = "command -v pngquant",
      "clang-format" = "command -v clang-format", "clang-tidy" = "command -v clang-tidy"
    )
  ),
  bench = list(
    r = c(runtime, described("Suggests"), peers),
    system = c("python3-scipy" = "${PYTHON:-/usr/bin/python3} -c 'import scipy'")
  ),
  coverage = list(r = c(runtime, "mvtnorm")),
  sanitize = list(r = c(runtime, described("Suggests")), system = c(clang = "command -v clang++")),
  cross = list(r = runtime, system = c(
    "g++-mingw-w64-x86-64-posix" = "command -v x86_64-w64-mingw32-g++-posix",
    wine = "command -v wine", wine64 = "wine --version",
    "g++-aarch64-linux-gnu" = "command -v aarch64-linux-gnu-g++", "qemu-user" = "command -v qemu-aarch64"
  )),
  site = list(r = c(runtime, described("Suggests"), "pkgdown"), system = c(pandoc = "command -v pandoc"))
)

# R warns of a command that is not found, which here is an answer.
succeeds <- function(command) {
  suppressWarnings(system2("sh", c("-c", shQuote(command)), stdout = FALSE, stderr = FALSE)) == 0
}

absent <- function(packages) packages[!nzchar(vapply(packages, find_package, ""))]

find_package <- function(package) system.file(package = package)

# The prefix that runs apt-get as root, or NULL.
apt_get <- function() {
  if (!succeeds("command -v apt-get")) return(NULL)
  prefix <- "env DEBIAN_FRONTEND=noninteractive apt-get -qq"
  if (succeeds("test $(id -u) = 0")) return(prefix)
  if (succeeds("sudo -n true")) paste("sudo", prefix)
}

install_debian <- function(packages) {
  apt <- apt_get()
  if (is.null(apt) || length(packages) == 0) return(invisible())
  system(paste(apt, "update"))
  packages <- Filter(function(name) succeeds(paste("apt-cache show", name, "| grep -q .")), packages)
  if (length(packages) == 0) return(invisible())
  message("Installing from Debian: ", toString(packages))
  system(paste(apt, "install -y --no-install-recommends", paste(packages, collapse = " "), ">&2"))
}

install_cran <- function(packages) {
  if (length(packages) == 0) return(invisible())
  repos <- getOption("repos")
  repos[repos == "@CRAN@"] <- "https://cloud.r-project.org"
  # What they need may come built, though they do not.
  needed <- tools::package_dependencies(packages, available.packages(repos = repos), recursive = TRUE)
  install_debian(debian_names(absent(unique(as.character(unlist(needed))))))
  message("Installing from CRAN: ", toString(packages))
  install.packages(packages, repos = repos, Ncpus = 2, quiet = TRUE)
}

debian_names <- function(packages) sprintf("r-cran-%s", tolower(packages))

# R looks in the user's library only if the folder exists.
ensure_library <- function() {
  if (file.access(.libPaths()[1], 2) == 0) return(invisible())
  folder <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(folder, .libPaths()))
}

need <- needs[[match.arg(commandArgs(TRUE)[1], names(needs))]]
absent_tools <- function() names(Filter(Negate(succeeds), need$system))

ensure_library()
install_debian(c(absent_tools(), debian_names(absent(need$r))))
install_cran(absent(need$r))
left <- c(absent_tools(), absent(need$r))
if (length(left) > 0) stop("Could not install: ", toString(left), call. = FALSE)
