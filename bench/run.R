# Runs the benchmark. It prints its tables with our targets, and writes them without into docs/performance.md.
# Usage: Rscript bench/run.R [part ...]
library(quasimc)
files <- c(
  "report", "measure", "problems", "peaks", "points", "genz", "rules", "easy", "learning", "calls", "scale",
  "response", "models", "uncertainty", "real-models", "designs", "paths", "batch", "regions", "schemes", "multilevel"
)
for (file in files) source(sprintf("bench/%s.R", file))
options(cli.progress_show_after = Inf, warn = 1)
set.seed(1)

parts <- list(
  kernels = bench_kernels, plain = bench_plain, busy = bench_busy,
  points = bench_points, laws = bench_laws, discrepancy = bench_discrepancy, genz = bench_genz,
  easy = bench_easy, rules = bench_rules, smooth = bench_smooth, vegas = bench_vegas, learning = bench_learning,
  gaussian = bench_gaussian, boxes = bench_boxes, regions = bench_regions, hard_regions = bench_hard_regions,
  batch = bench_batch, multilevel = bench_multilevel, steppers = bench_steppers,
  indices = bench_indices, quantiles = bench_quantiles, designs = bench_designs, large = bench_large_design,
  external = bench_external, screening = bench_screening, given = bench_given, shapley = bench_shapley,
  series = bench_series, small = bench_small, check = bench_check, scale = bench_scale, response = bench_response
)
wanted <- if (length(commandArgs(TRUE)) > 0) match.arg(commandArgs(TRUE), names(parts), TRUE) else names(parts)
for (name in wanted) {
  table <- parts[[name]]()
  figures <- table[!names(table) %in% c("Target", "Met")]
  write_section("docs/performance.md", name, markdown_table(figures), shown = markdown_table(table))
}

peers <- c(
  "qrng", "randtoolbox", "spacefillr", "DiceDesign", "lhs", "Runuran", "mvtnorm", "TruncatedNormal", "cubature",
  "sensitivity", "sensobol", "MaxPro", "dqrng", "future", "SimplicialCubature", "SphericalCubature", "polyCub", "mlmc"
)
processor <- sub(".*: ", "", grep("model name", readLines("/proc/cpuinfo"), value = TRUE)[1])
python <- c("-c", shQuote("import scipy; print(scipy.__version__)"))
write_section("docs/performance.md", "machine", strwrap(width = 100, paste0(
  processor, ", ", parallel::detectCores(), " cores, ", quasimc:::use_runtime(), "; ", utils::osVersion, "; R ",
  getRversion(), ". Peers: ", toString(paste(peers, vapply(peers, function(name) format(packageVersion(name)), ""))),
  ", SciPy ", system2(Sys.getenv("PYTHON", "/usr/bin/python3"), python, stdout = TRUE), "."
)))
