# Measures how often intervals and tolerances hold, and writes the tables of docs/reliability.md.
# With SEEDS or METHODS set, it runs that part and only prints it. PARTS picks from `methods`, `singular`,
# `automatic`, `hidden`, `uncertainty`, `rare` and `multilevel`.
library(quasimc)
files <- c("report", "problems", "peaks", "hidden", "genz", "automatic", "models", "intervals", "schemes", "multilevel")
for (file in files) source(sprintf("bench/%s.R", file))
options(quasimc.threads = 1, width = 200, cli.progress_show_after = Inf)
seeds <- seq_len(as.integer(Sys.getenv("SEEDS", "1000")))
parts <- strsplit(
  Sys.getenv("PARTS", "methods, singular, automatic, hidden, uncertainty, rare, multilevel"), ", *"
)[[1]]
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

samplers <- c(
  "sobol", "random", "halton", "hammersley", "faure", "lattice", "kronecker", "lhs", "orthogonal", "descriptive",
  "refined"
)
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
kept_cell <- function(name, f, options, run = run_cell) {
  path <- file.path(store, paste0(name, ".rds"))
  if (!file.exists(path)) {
    draft <- tempfile(tmpdir = store)
    saveRDS(run(f, options), draft)
    file.rename(draft, path)
  }
  readRDS(path)
}

chosen <- strsplit(Sys.getenv("METHODS", toString(names(methods(2)))), ", *")[[1]]

least <- function(x) if (all(is.na(x))) NA else min(x, na.rm = TRUE)

report <- function(name, lines) {
  partial <- any(nzchar(Sys.getenv(c("SEEDS", "METHODS"))))
  if (partial) writeLines(c(lines, "")) else write_section("docs/reliability.md", name, lines)
}

on_range <- function(f, exact, lower = 0, upper = 1) structure(f, exact = exact, range = list(lower, upper))
singular <- list(
  `x^-0.25` = on_range(function(x) x^-0.25, 4 / 3),
  `x^-0.5` = on_range(function(x) 1 / sqrt(x), 2),
  `x^-0.75` = on_range(function(x) x^-0.75, 4),
  `1 / sqrt(1 - x^2) on (-1, 1)` = on_range(function(x) 1 / sqrt(1 - x^2), pi, -1),
  `log(x * (1 - x))` = on_range(function(x) log(x * (1 - x)), -2),
  `x^-0.5 + 50 * x` = on_range(function(x) 1 / sqrt(x) + 50 * x, 27),
  `abs(x - 0.3)^-0.5` = on_range(function(x) 1 / sqrt(abs(x - 0.3)), 2 * (sqrt(0.3) + sqrt(0.7))),
  `dbeta(x, 0.7, 0.7)` = on_range(function(x) dbeta(x, 0.7, 0.7), 1),
  `dgamma(x, 0.6) on (0, Inf)` = on_range(function(x) dgamma(x, 0.6), 1, 0, Inf),
  `x^-1.5 on (1, Inf)` = on_range(function(x) x^-1.5, 2, 1, Inf),
  `(x * y)^-0.4` = on_range(function(x, y) (x * y)^-0.4, 1 / 0.36),
  `(y + z) / sqrt(x)` = on_range(function(x, y, z) (y + z) / sqrt(x), 2)
)

run_singular <- function(f, options) {
  options <- c(attr(f, "range"), options)
  fixed <- vapply(seeds, function(seed) observe(f, options, n = budget, seed = seed), numeric(4))
  width <- median(fixed["width", ])
  aimed <- mapply(function(seed, tolerance) {
    observe(f, options, abs_tol = tolerance, max_n = 8 * budget, seed = -seed)
  }, seeds, width * 2^((seeds * 0.618034) %% 1 - 0.25))
  shares <- function(runs) {
    percent(c(mean(runs["error", ] <= runs["width", ] | runs["warned", ]), mean(runs["warned", ])))
  }
  c(shares(fixed), sprintf("%.1f", width / median(fixed["error", ])), shares(aimed))
}

if ("singular" %in% parts) {
  grid <- expand.grid(integrand = seq_along(singular), method = if (nzchar(Sys.getenv("METHODS"))) chosen else "sobol")
  grid <- grid[grid$method %in% setdiff(samplers, c("descriptive", "refined")), ]
  rows <- Map(function(i, method) {
    figures <- kept_cell(paste("singular", i, method, sep = "-"), singular[[i]], list(method = method), run_singular)
    c(method, paste0("`", names(singular)[i], "`"), figures)
  }, grid$integrand, as.character(grid$method))
  columns <- c("Method", "Integrand", "Covered or warned", "Warned", "Width", "The same, to a tolerance", "Warned")
  if (length(rows) > 0) report("singular", markdown_table(setNames(data.frame(do.call(rbind, rows)), columns)))
}
if ("automatic" %in% parts) {
  report("families", markdown_table(lyness_kaganove_table(length(seeds))))
  report("automatic", markdown_table(automatic_table(seq_len(ceiling(length(seeds) / 100)))))
  report("peaks", markdown_table(peaks_table(ceiling(length(seeds) / 5))))
}
if ("hidden" %in% parts) report("hidden", markdown_table(hidden_table(ceiling(length(seeds) / 5))))
if ("uncertainty" %in% parts) {
  report("tails", markdown_table(tails_table(seeds)))
  report("indices", markdown_table(indices_table(seq_len(ceiling(length(seeds) / 2.5)), n = 1e4)))
}
if ("rare" %in% parts) report("rare", markdown_table(rare_table(seq_len(ceiling(length(seeds) / 5)))))
if ("multilevel" %in% parts) report("multilevel", markdown_table(multilevel_table(seq_len(ceiling(length(seeds) / 5)))))
if (!"methods" %in% parts) quit()

cells <- do.call(rbind, lapply(c(2, 8, 32), function(d) {
  functions <- integrands(d)
  grid <- expand.grid(integrand = names(functions), method = chosen, d = d, stringsAsFactors = FALSE)
  # An orthogonal array needs (d - 1)^2 points in each of 16 replicates.
  grid <- grid[grid$method != "orthogonal" | 16 * (d - 1)^2 <= budget, ]
  if (nrow(grid) == 0) return(NULL)
  figures <- parallel::mcMap(
    kept_cell, do.call(paste, c(grid, sep = "-")), functions[grid$integrand], methods(d)[grid$method],
    mc.preschedule = FALSE
  )
  stopifnot(vapply(figures, is.numeric, NA))
  data.frame(grid, do.call(rbind, figures), row.names = NULL)
}))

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
for (name in names(tables)) report(name, tables[[name]])
