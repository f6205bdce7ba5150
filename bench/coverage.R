# Measures how often intervals and tolerances hold, and writes the tables of docs/reliability.md.
# With SEEDS or METHODS set, it runs that part and only prints it.
library(quasimc)
source("bench/report.R")
options(quasimc.threads = 1, width = 200)
seeds <- seq_len(as.integer(Sys.getenv("SEEDS", "1000")))
budget <- 4096

# The distribution function of a sum of d uniforms, or its integral, by a recursion that does not cancel.
irwin_hall <- function(x, d) {
  values <- as.double(x - 0:d >= 0)
  for (k in seq_len(d)) {
    at <- x - 0:(d - k)
    values <- (at * values[-length(values)] + (k - at) * values[-1]) / k
  }
  values
}

with_exact <- function(code, d, exact) structure(integrand_cpp(code, d), exact = exact)
sum_code <- "double s = 0; for (int j = 0; j < d; ++j) s += x[j];"

integrands <- function(d) {
  names <- c("sine", "keister", "sobol_g", "asian", paste0("genz_", c(
    "oscillatory", "product_peak", "corner_peak", "gaussian", "continuous", "discontinuous"
  )))
  # One standard deviation below the mean of the sum.
  level <- "(d / 2.0 - sqrt(d / 12.0))"
  cut <- d / 2 - sqrt(d / 12)
  c(sapply(names, integrand, d = d), list(
    half_space = with_exact(paste(sum_code, "return s <", level, ";"), d, irwin_hall(cut, d)),
    box = with_exact("return *max_element(x, x + d) < pow(0.3, 1.0 / d);", d, 0.3),
    hinge = with_exact(
      paste(sum_code, "return fmax(", level, "- s, 0);"), d, sum(vapply(cut - 0:floor(cut), irwin_hall, 0, d + 1))
    ),
    maximum = with_exact("return *max_element(x, x + d);", d, d / (d + 1))
  ))
}

samplers <- c("sobol", "random", "halton", "hammersley", "faure", "lattice", "lhs", "descriptive", "refined")
methods <- function(d) {
  tilted <- law_mixture(list(law("unif"), law("unif", 0, 0.5)), c(4, 1))
  c(lapply(setNames(samplers, samplers), function(name) list(method = name)), list(
    antithetic = list(antithetic = TRUE),
    control = list(control = control_variate(function(x) rowMeans(x), 0.5)),
    strata = list(strata = stratify(2, "optimal")),
    proposal = list(proposal = do.call(law_joint, c(list(tilted), rep(list(law("unif")), d - 1)))),
    conditioning = list(integrate_out = 1)
  ))
}

# Gives the estimate, and whether it came with a warning.
observe <- function(f, options, ...) {
  warned <- FALSE
  fit <- withCallingHandlers(
    do.call(mc_integrate, c(list(f, ...), options)),
    quasimc_warning = function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  c(error = abs(fit$estimate - attr(f, "exact")), width = diff(fit$conf_int) / 2, warned = warned, met = fit$converged)
}

run_cell <- function(f, options) {
  fixed <- vapply(seeds, function(seed) observe(f, options, n = budget, seed = seed), numeric(4))
  covered <- (fixed["error", ] <= fixed["width", ]) %in% TRUE
  figures <- c(covered = mean(covered), warned = mean(fixed["warned", ]), safe = mean(covered | fixed["warned", ]))
  if (isTRUE(options$method %in% c("descriptive", "refined"))) return(c(figures, converged = NA, within = NA))
  # Tolerances fall anywhere between two doublings of the sample.
  tolerances <- median(fixed["width", ], na.rm = TRUE) * 4^((seeds * 0.618034) %% 1 - 0.25)
  aimed <- mapply(function(seed, tolerance) {
    observe(f, options, abs_tol = tolerance, max_n = 8 * budget, seed = -seed)
  }, seeds, tolerances)
  met <- aimed["met", ] == 1
  c(figures, converged = mean(met), within = mean((aimed["error", ] <= tolerances)[met]))
}

# Finished cells are kept, under a hash of all that decides them, so that a stopped run can go on.
sources <- c("bench/coverage.R", list.files(c("R", "src", "inst"), full.names = TRUE, recursive = TRUE))
store <- file.path(".work", "coverage", rlang::hash(list(tools::md5sum(sources), seeds)))
dir.create(store, showWarnings = FALSE, recursive = TRUE)
kept_cell <- function(name, f, options) {
  path <- file.path(store, paste0(name, ".rds"))
  if (!file.exists(path)) {
    draft <- tempfile(tmpdir = store)
    saveRDS(run_cell(f, options), draft)
    file.rename(draft, path)
  }
  readRDS(path)
}

chosen <- strsplit(Sys.getenv("METHODS", toString(names(methods(2)))), ", *")[[1]]
cells <- do.call(rbind, lapply(c(2, 8, 32), function(d) {
  functions <- integrands(d)
  grid <- expand.grid(integrand = names(functions), method = chosen, d = d, stringsAsFactors = FALSE)
  figures <- parallel::mcMap(
    kept_cell, do.call(paste, c(grid, sep = "-")), functions[grid$integrand], methods(d)[grid$method],
    mc.preschedule = FALSE
  )
  stopifnot(vapply(figures, is.numeric, NA))
  data.frame(grid, do.call(rbind, figures), row.names = NULL)
}))

percent <- function(x) ifelse(is.finite(x), sprintf("%.1f", 100 * x), "-")
least <- function(x) if (all(is.na(x))) NA else min(x, na.rm = TRUE)

overview <- do.call(rbind, lapply(chosen, function(name) {
  own <- cells[cells$method == name, ]
  data.frame(
    Method = name, Covered = percent(mean(own$covered)), Warned = percent(mean(own$warned)),
    `Covered or warned` = percent(mean(own$safe)), `Worst cell` = percent(least(own$safe)),
    Converged = percent(mean(own$converged)),
    `Within tolerance` = percent(weighted.mean(own$within, own$converged, na.rm = TRUE)),
    `Its worst cell` = percent(least(own$within)), check.names = FALSE
  )
}))

show_cells <- function(rows) {
  if (nrow(rows) == 0) return("There are none.")
  rows <- rows[order(match(rows$method, chosen), rows$integrand, rows$d), ]
  shown <- lapply(rows[c("covered", "warned", "safe", "converged", "within")], percent)
  names(shown) <- c("Covered", "Warned", "Covered or warned", "Converged", "Within tolerance")
  markdown_table(data.frame(Method = rows$method, Integrand = rows$integrand, d = rows$d, shown, check.names = FALSE))
}

unbiased <- !cells$method %in% c("descriptive", "refined")
tables <- list(
  overview = markdown_table(overview), default = show_cells(cells[cells$method == "sobol", ]),
  short = show_cells(cells[which(unbiased & (cells$safe < 0.9 | cells$within < 0.9)), ])
)
partial <- any(nzchar(Sys.getenv(c("SEEDS", "METHODS"))))
for (name in names(tables)) {
  if (partial) writeLines(c(tables[[name]], "")) else write_section("docs/reliability.md", name, tables[[name]])
}
