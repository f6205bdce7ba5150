# batch_integrate() and batch_expect() against loops over integrate(), and against two packages for mixed models.

# Each kind gives, for n rows, a list of `f`, the limits, the columns `each` and the `exact` values.
row_kinds <- list(
  `Gompertz hazard on (0, t)` = function(n, b = rnorm(n, 0, 0.3), t = runif(n, 1, 8)) {
    list(f = function(x, b) exp(b * x), lower = 0, upper = t, each = list(b = b), exact = expm1(b * t) / b)
  },
  `Weibull hazard on (0, t)` = function(n, k = runif(n, 0.5, 3), t = runif(n, 1, 8)) {
    list(f = function(x, k) k * x^(k - 1), lower = 0, upper = t, each = list(k = k), exact = t^k)
  },
  `gamma function on (0, Inf)` = function(n, a = runif(n, 0.5, 10)) {
    list(f = function(x, a) x^(a - 1) * exp(-x), lower = 0, upper = Inf, each = list(a = a), exact = gamma(a))
  },
  `convolution on (0, Inf)` = function(n, y = rnorm(n) + rexp(n)) {
    f <- function(x, y) dnorm(y - x) * dexp(x)
    list(f = f, lower = 0, upper = Inf, each = list(y = y), exact = exp(0.5 - y) * pnorm(y - 1))
  },
  `normal moment on the line` = function(n, m = rnorm(n), s = rlnorm(n, 0, 0.3)) {
    f <- function(x, m, s) x^2 * dnorm(x, m, s)
    list(f = f, lower = -Inf, upper = Inf, each = list(m = m, s = s), exact = m^2 + s^2)
  }
)

in_batch <- function(rows) batch_integrate(rows$f, rows$lower, rows$upper, rows$each)

in_loop <- function(rows) {
  one <- function(lower, upper, ...) integrate(rows$f, lower, upper, ..., rel.tol = 1e-8, stop.on.error = FALSE)$value
  do.call(mapply, c(list(one, rows$lower, rows$upper), rows$each))
}

# A row of the table, with the largest error of each side.
compared <- function(work, peer, time, errors, target) {
  row <- versus(work, time[[1]], peer, time[[2]], target)
  shown <- ifelse(is.na(errors), "-", sprintf("%.0e", errors))
  data.frame(row[1:2], Error = shown[1], row[3:4], `Its error` = shown[2], row[5:7], check.names = FALSE)
}

compare_loop <- function(kind, n) {
  rows <- row_kinds[[kind]](n)
  found <- list()
  runs <- list(function() found$ours <<- in_batch(rows), function() found$theirs <<- in_loop(rows))
  time <- if (n > 1e4) vapply(runs, seconds, 0) else do.call(median_times, runs)
  errors <- vapply(found, function(values) max(abs(values / rows$exact - 1)), 0)
  compared(paste(format(n, big.mark = ",", scientific = FALSE), "rows:", kind), "`mapply()`", time, errors, 3)
}

logistic_data <- function(groups, size, slope_sd = 0) {
  data <- data.frame(id = rep(seq_len(groups), each = size), x = rnorm(groups * size))
  effects <- 1.3 * rnorm(groups)[data$id] + slope_sd * rnorm(groups)[data$id] * data$x
  cbind(data, y = rbinom(nrow(data), 1, plogis(data$x - 0.5 + effects)))
}

intercept_terms <- function(p, data, ...) {
  f <- function(z, x, y) dbinom(y, 1, plogis(p[1] + p[2] * x + exp(p[3]) * z), log = TRUE)
  batch_expect(f, law("norm"), each = data, by = "id", log_f = TRUE, ...)
}

# The loop splits the data once, and evaluates each group at all of integrate()'s points in one call.
compare_likelihood <- function() {
  data <- logistic_data(1000, 6)
  groups <- lapply(split(data, data$id), as.list)
  p <- c(-0.5, 1, 0.3)
  loop <- function(tolerance) {
    vapply(groups, function(own) {
      fixed <- p[1] + p[2] * own$x
      f <- function(z) exp(colSums(dbinom(own$y, 1, plogis(outer(fixed, exp(p[3]) * z, "+")), log = TRUE))) * dnorm(z)
      log(integrate(f, -Inf, Inf, rel.tol = tolerance, abs.tol = 0)$value)
    }, 0)
  }
  exact <- loop(1e-13)
  errors <- c(max(abs(intercept_terms(p, data) - exact)), max(abs(loop(1e-8) - exact)))
  time <- median_times(function() intercept_terms(p, data), function() loop(1e-8))
  compared("A log-likelihood of 1,000 groups of 6", "a loop over `integrate()`", time, errors, 10)
}

# The error is the largest difference from lme4 in the estimates and the standard errors.
compare_fit <- function() {
  data <- logistic_data(200, 6)
  deviance <- function(p) -sum(suppressWarnings(intercept_terms(p, data)))
  ours <- function() optim(c(0, 0, 0), deviance, method = "BFGS", hessian = TRUE)
  theirs <- function() lme4::glmer(y ~ x + (1 | id), data, binomial, nAGQ = 25)
  fit <- ours()
  peer <- theirs()
  found <- c(fit$par[1:2], sqrt(diag(solve(fit$hessian)))[1:2], exp(fit$par[3]))
  gap <- max(abs(found - c(coef(summary(peer))[, 1:2], lme4::getME(peer, "theta"))))
  compared("The fit of 200 groups by `optim()`", "`glmer(nAGQ = 25)`", median_times(ours, theirs), c(gap, NA), 1 / 8)
}

# The errors are those of the log-likelihood, against a run with a thousandth of the tolerance.
compare_slopes <- function() {
  data <- logistic_data(200, 8, 0.7)
  deviance <- function(p, ...) {
    f <- function(u, v, x, y) dbinom(y, 1, plogis(p[1] + p[3] * u + (p[2] + p[4] * u + p[5] * v) * x), log = TRUE)
    -sum(suppressWarnings(batch_expect(f, law("norm", c(0, 0)), each = data, by = "id", log_f = TRUE, ...)))
  }
  theirs <- function(...) GLMMadaptive::mixed_model(y ~ x, ~ x | id, data, binomial(), ...)
  fit <- peer <- NULL
  time <- c(seconds(function() fit <<- nlminb(c(0, 0, 1, 0, 1), deviance)), seconds(function() peer <<- theirs()))
  p <- c(peer$coefficients, chol(peer$D)[c(1, 3, 4)])
  values <- list(betas = peer$coefficients, D = peer$D)
  at_values <- function() theirs(initial_values = values, control = list(iter_EM = 0, iter_qN_outer = 0))
  exact <- deviance(p, rel_tol = 1e-8)
  rbind(
    compared(
      "A log-likelihood of 200 groups of 8, with a random slope", "`mixed_model()`, with no iterations",
      median_times(function() deviance(p), at_values), abs(c(deviance(p), -at_values()$logLik) - exact), 1
    ),
    compared(
      "The fit of that model by `nlminb()`", "`mixed_model()`", time,
      abs(c(fit$objective, -peer$logLik) - deviance(fit$par, rel_tol = 1e-8)), 1
    )
  )
}

# How many of the published problems on the line are right, and how many converge, when they are the rows of one batch.
count_right_rows <- function() {
  field <- function(name) vapply(line_problems, `[[`, 0, name)
  each <- list(g = lapply(line_problems, `[[`, "f"))
  found <- suppressWarnings(batch_integrate(function(x, g) g(x), field("lower"), field("upper"), each, details = TRUE))
  c(right = sum(abs(found$estimate / field("exact") - 1) < 1e-8), claimed = sum(found$converged))
}

bench_batch <- function() {
  memory <- peak_memory(quote(batch_integrate(dnorm, -Inf, Inf, list(mean = seq(-3, 3, length.out = 1e5)))))
  counts <- count_right_rows()
  write_section("docs/performance.md", "batch-notes", strwrap(width = 120, sprintf(
    paste(
      "100,000 rows raise the peak memory by %.0f MB. With the %d published problems on the line as its rows, a batch",
      "reports convergence in %d, and has %d right to 1e-8.",
      "The peers are lme4 %s and GLMMadaptive %s."
    ),
    memory, length(line_problems), counts[["claimed"]], counts[["right"]],
    packageVersion("lme4"), packageVersion("GLMMadaptive")
  )))
  rows <- Map(compare_loop, names(row_kinds), rep(c(1e3, 1e5), each = length(row_kinds)))
  do.call(rbind, c(unname(rows), list(compare_likelihood(), compare_fit(), compare_slopes())))
}
