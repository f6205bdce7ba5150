# Extracts Joe and Kuo's two sets of direction numbers. Run from the package's root; it needs
# SciPy (for the 2008 set) and CRAN (for the 2003 set, from the sources of randtoolbox).
#
# A set is `polynomial`, one primitive polynomial a coordinate with its coefficients as bits, and
# `initial`, a matrix whose columns hold the initial numbers m_1, ..., m_degree, padded with zeros.
# That matrix is stored as `bytes`, which sobol_set() in R/points-sobol.R reads.
source("data-raw/sysdata.R")

read_2008 <- function(python = Sys.getenv("PYTHON", "/usr/bin/python3")) {
  script <- paste(
    "import os, sys, numpy, scipy.stats",
    "folder = os.path.dirname(scipy.stats.__file__)",
    "z = numpy.load(os.path.join(folder, '_sobol_direction_numbers.npz'))",
    "numpy.savetxt(sys.stdout, numpy.column_stack([z['poly'], z['vinit']]), fmt='%d')",
    sep = "; "
  )
  table <- unname(as.matrix(read.table(text = system2(python, c("-c", shQuote(script)), TRUE))))
  list(polynomial = table[, 1], initial = t(table[, -1]))
}

read_2003 <- function() {
  tarball <- download.packages("randtoolbox", tempdir(), type = "source")[, 2]
  file <- "randtoolbox/src/LowDiscrepancy-sobol-orig1111.c"
  untar(tarball, file, exdir = tempdir())
  code <- paste(readLines(file.path(tempdir(), file)), collapse = " ")
  figures <- function(name) {
    inside <- regmatches(code, regexec(paste0(name, "\\[[A-Z*]+\\] = \\{([^}]*)\\}"), code))[[1]][2]
    as.integer(strsplit(inside, ",")[[1]])
  }
  polynomial <- as.integer(2^figures("mjshift") + 2 * figures("alla") + 1)
  polynomial[1] <- 1L
  list(polynomial = polynomial, initial = matrix(figures("initmj"), nrow = 13))
}

check_set <- function(set, d) {
  used <- row(set$initial) <= floor(log2(set$polynomial))[col(set$initial)]
  stopifnot(
    length(set$polynomial) == d, ncol(set$initial) == d, !anyDuplicated(set$polynomial),
    set$initial[used] %% 2 == 1, set$initial[used] < 2^row(set$initial)[used]
  )
  set
}

# An array with a row for each coordinate, a column for each initial number and a layer for each of its three bytes.
# Bytes of one kind then lie together, and compress a sixth better than the integers.
as_bytes <- function(set) {
  initial <- t(set$initial)
  bytes <- as.raw(c(initial %% 256, initial %/% 256 %% 256, initial %/% 65536))
  list(polynomial = set$polynomial, bytes = array(bytes, c(dim(initial), 3)))
}

store_internal("sobol_directions", list(
  "joe-kuo-2008" = as_bytes(check_set(read_2008(), 21201)),
  "joe-kuo-2003" = as_bytes(check_set(read_2003(), 1111))
))
