options(warnPartialMatchDollar = TRUE, warnPartialMatchArgs = TRUE)

expect_refused <- function(code, pattern = NULL) expect_error(code, pattern, class = "quasimc_error")

expect_near <- function(x, expected, within) {
  expect_true(length(x) > 0 && length(expected) %in% c(1, NROW(x), length(x)))
  expect_lte(max(abs(x - expected)), within)
}

expect_relative <- function(x, expected, within) expect_near(x / expected, 1, within)

# Within the interval that fails once in 10,000, and with an error bar that says something.
expect_covers <- function(fit, exact, error_below = 0.02 * max(abs(exact))) {
  interval <- confint(fit, level = 0.9999)
  expect_true(all(interval[, 1] <= exact & exact <= interval[, 2]), label = toString(c(interval, exact)))
  expect_lt(max(Mod(fit$std_error)), error_below)
}

# A discrete law, cut at `lower`, against the sums over its values.
expect_cut <- function(law, lower, values = 0:60, prob = dpois(0:60, 3)) {
  expect_silent(cut <- law_truncated(law, lower))
  prob <- prob * (values >= lower) / sum(prob[values >= lower])
  between <- values + 0.3 * diff(values)[1]
  inverse <- function(u) values[findInterval(u, cumsum(prob), left.open = TRUE) + 1]
  expect_near(mean(cut), sum(values * prob), 1e-7)
  expect_near(cdf(cut, c(values, between)), rep(cumsum(prob), 2), 1e-8)
  expect_near(expect_silent(density(cut, c(values, between))), c(prob, 0 * prob), 1e-8)
  expect_equal(quantile(cut, ppoints(99)), inverse(ppoints(99)), tolerance = 1e-12)
  expect_equal(quantile(cut, 0), values[prob > 0][1])
  expect_equal(sort(draw(cut, 100, "descriptive", seed = 1)), inverse(ppoints(100)), tolerance = 1e-12)
}

randomised <- c(
  "random", "halton", "hammersley", "faure", "sobol", "lattice", "lhs", "descriptive", "refined", "kronecker"
)

# For a loop over every sampler and law. Some pairs rightly warn of mixed strata, or of replicates that agree.
with_any_sampler <- function(code) suppressWarnings(code, classes = c("quasimc_slip", "quasimc_repeated"))

unbiased <- setdiff(randomised, c("descriptive", "refined"))

# The number of points in each box of a grid with `cells[j]` steps along coordinate j.
box_counts <- function(x, cells) {
  boxes <- floor(x * rep(cells, each = nrow(x)) + 1e-9) %*% cumprod(c(1, cells))[seq_along(cells)]
  tabulate(boxes + 1, prod(cells))
}

# Every elementary interval of volume base^(t - m) holds base^t points.
expect_net <- function(x, base, t = 0) {
  m <- round(log(nrow(x), base))
  shapes <- as.matrix(expand.grid(rep(list(0:(m - t)), ncol(x))))
  shapes <- shapes[rowSums(shapes) == m - t, , drop = FALSE]
  expect_true(all(apply(shapes, 1, function(shape) box_counts(x, base^shape)) == base^t))
}

# A function that counts the points it is given, in `calls$rows`, and the most in one call, in `calls$largest`.
counting <- function(f, calls) {
  calls$rows <- calls$largest <- 0
  function(x) {
    calls$rows <- calls$rows + NROW(x)
    calls$largest <- max(calls$largest, NROW(x))
    f(x)
  }
}

quarter_circle <- function(x) sqrt(1 - x^2)

# Lindley's recursion, for a queue that starts empty.
queue <- function(gap, service) {
  walk <- cumsum(c(0, service[-length(service)] - gap[-1]))
  c(wait = mean(walk - cummin(walk)))
}
queue_inputs <- function() list(gap = law("exp", rate = 1), service = law("exp", rate = 2))

local_workers <- function(env = parent.frame()) {
  skip_if_not_installed("future")
  skip_on_cran()
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(suppressWarnings(future::plan(before)), env)
}

# Builds a plot, which is when ggplot2 finds most faults, and gives the data of its layers.
drawn <- function(plot) {
  expect_s3_class(plot, "ggplot")
  withr::local_options(warnPartialMatchDollar = FALSE, warnPartialMatchArgs = FALSE)
  expect_silent(built <- ggplot2::ggplot_build(plot))
  built$data
}

# Of 200 intervals of `mc_expect()`, more than `share` hold the exact value, and the median half-width is under `width`.
expect_coverage <- function(share, width, exact, ...) {
  ends <- vapply(1:200, function(seed) suppressWarnings(mc_expect(..., seed = seed))$conf_int, c(0, 0))
  expect_gt(mean(ends[1, ] < exact & exact < ends[2, ]), share)
  expect_lt(median(ends[2, ] - ends[1, ]) / 2, width)
}

# Converged in silence, within its own error of the truth, and that error within a relative tolerance.
expect_solved <- function(code, exact, tolerance = 1e-8) {
  fit <- expect_silent(code)
  off <- Mod(fit$estimate - exact)
  error <- Mod(fit$error) * if (fit$kind_of_error == "rule") 1 else 2
  honest <- all(off <= error + 1e-14 * Mod(exact)) && all(Mod(fit$error) <= 1.5 * tolerance * Mod(exact))
  expect_true(fit$converged && honest, label = paste(deparse1(substitute(code)), toString(c(off, fit$error))))
  invisible(fit)
}

expect_divergent <- function(code, pattern) {
  expect_warning(fit <- code, pattern, class = "quasimc_divergent")
  expect_true(!fit$converged && fit$error[[1]] == Inf)
}

# Each narrower vector path, and other numbers of threads, must give the same bits.
expect_same_on_paths <- function(code) {
  code <- substitute(code)
  env <- parent.frame()
  usual <- eval(code, env)
  for (way in list(list(FALSE, 1), list("sse4", 3), list("avx2", 2))) {
    other <- withr::with_options(list(quasimc.simd = way[[1]], quasimc.threads = way[[2]]), eval(code, env))
    expect_identical(other, usual)
  }
}

# A posterior mean and log normaliser against a plain sum over the values.
expect_posterior <- function(law, log_prior, log_weight, values = 0:20000) {
  logs <- log_prior(values) + log_weight(values)
  weights <- exp(logs - max(logs))
  fit <- expect_solved(auto_expect(identity, law, log_weight = log_weight), sum(values * weights) / sum(weights))
  expect_near(fit$log_normaliser$estimate, max(logs) + log(sum(weights)), 1e-8)
}
