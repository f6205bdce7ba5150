# Learnt maps against vegas, mvtnorm and TruncatedNormal, and on problems with a known answer.

# The root mean square of the relative error over ten seeds, with as many evaluations for each, learning included.
bench_vegas <- function(budget = 1e5) {
  do.call(rbind, Map(function(problem, name) {
    errors <- vapply(1:10, function(seed) {
      ours <- suppressWarnings(
        auto_integrate(problem$f, problem$lower, problem$upper, rel_tol = 1e-9, max_n = budget, seed = seed)
      )
      theirs <- cubature::vegas(
        function(x) t(problem$f(t(x))), 1, problem$lower, problem$upper,
        nVec = 1024, relTol = 1e-9, absTol = 0, maxEval = budget, rngSeed = seed
      )
      c(ours$estimate, theirs$integral) / problem$exact - 1
    }, c(0, 0))
    errors <- sqrt(rowMeans(errors^2))
    data.frame(
      Problem = name, quasimc = sprintf("%.1e", errors[1]), vegas = sprintf("%.1e", errors[2]),
      Ratio = show_ratio(errors[2] / errors[1])
    )
  }, vegas_problems, names(vegas_problems)))
}

# A logistic regression of the Pima data of the package MASS, with a standard normal prior on eight coefficients.
pima_likelihood <- function() {
  design <- cbind(1, scale(MASS::Pima.tr[1:7])) * ifelse(MASS::Pima.tr$type == "Yes", 1, -1)
  function(beta) rowSums(plogis(tcrossprod(beta, design), log.p = TRUE))
}

# The same marginal likelihood without quasimc: importance sampling from Student's law at the mode, on random points.
pima_reference <- function(log_likelihood, n = 2e5) {
  log_posterior <- function(beta) log_likelihood(beta) + rowSums(dnorm(beta, log = TRUE))
  mode <- optim(numeric(8), function(beta) -log_posterior(t(beta)), method = "BFGS", hessian = TRUE)
  sigma <- solve(mode$hessian)
  beta <- mvtnorm::rmvt(n, sigma, 10, mode$par)
  logs <- log_posterior(beta) - mvtnorm::dmvt(beta, mode$par, sigma, 10)
  max(logs) + log(mean(exp(logs - max(logs))))
}

# Integrands that no map makes easier: a checkerboard of signs, a half-space, and a ripple.
unlearnable <- list(
  function(x) 2 + sign(row_products(sinpi(3 * x))), function(x) rowMeans(x) > 0.5,
  function(x) 1 + sin(40 * rowSums(x))
)

bench_learning <- function() {
  failures <- vapply(failure_problems(), function(problem) {
    vapply(1:10, function(seed) {
      fit <- suppressWarnings(
        auto_probability(problem$f, problem$law, upper = 0, rel_tol = 0.02, max_n = 2^18, seed = seed)
      )
      if (fit$converged) abs(fit$estimate / problem$exact - 1) / 0.02 else NA
    }, 0)
  }, numeric(10))
  right <- rowSums(failures <= 1.5, na.rm = TRUE)
  false <- sum(failures > 3, na.rm = TRUE)
  likelihood <- pima_likelihood()
  fit <- auto_expect(function(beta) beta, law_mvnorm(0, diag(8)), log_weight = likelihood, abs_tol = 0.005, seed = 1)
  off <- abs(fit$log_normaliser$estimate - pima_reference(likelihood))
  cases <- expand.grid(f = unlearnable, d = c(6, 12), tolerance = c(1e-2, 2e-3))
  ratios <- mapply(function(f, d, tolerance) {
    count <- function(by) sum(vapply(1:5, function(i) by(f, d = d, rel_tol = tolerance, seed = i)$n_eval, 0))
    count(auto_integrate) / count(mc_integrate)
  }, cases$f, cases$d, cases$tolerance)
  rbind(
    finding("13 failure probabilities to 2%, the worst of ten seeds: right", min(right), 12, min(right) >= 12),
    finding("The same, over all ten seeds: false", false, 0, false == 0),
    finding("Pima's log marginal likelihood, off a reference by", signif(off, 2), 0.01, off < 0.01),
    finding(
      "Its evaluations, with the posterior means", format(fit$n_eval, big.mark = ","), "100,000", fit$n_eval <= 1e5
    ),
    finding(
      "Evaluations over `mc_integrate()`'s where learning cannot help, the worst of 12 cases",
      show_ratio(max(ratios)), "1.3x", max(ratios) <= 1.3
    )
  )
}

# A peer's time counts only if its own error meets the tolerance. TruncatedNormal has none, so its points are doubled.
bench_gaussian <- function(tolerance = 1e-3) {
  cases <- expand.grid(d = c(5, 20, 100), kind = c("Orthant", "Tail", "Box"), stringsAsFactors = FALSE)
  do.call(rbind, Map(function(d, kind) {
    sigma <- if (kind == "Box") 0.7^abs(outer(1:d, 1:d, "-")) else (1 + diag(d)) / 2
    lower <- rep(c(Orthant = 0, Tail = 3, Box = -1)[[kind]], d)
    upper <- rep(if (kind == "Box") 2 else Inf, d)
    found <- own <- NULL
    genz <- function() {
      mvtnorm::pmvnorm(lower, upper, sigma = sigma, algorithm = mvtnorm::GenzBretz(1e6, 0, tolerance))
    }
    botev <- function() TruncatedNormal::pmvnorm(numeric(d), sigma, lower, upper, B = points, type = "qmc")
    for (points in 2^(7:18)) {
      once <- seconds(function() found <<- botev())
      if (1.96 * attr(found, "relerr") <= tolerance) break
    }
    once <- c(mvtnorm = seconds(function() own <<- genz()), TruncatedNormal = once)
    peers <- once[c(attr(own, "msg") == "Normal Completion", 1.96 * attr(found, "relerr") <= tolerance)]
    peers <- peers[peers == min(peers, Inf)]
    ours <- function() {
      auto_probability(identity, law_mvnorm(0, sigma), lower = lower, upper = upper, rel_tol = tolerance)
    }
    # A peer that takes seconds is timed once.
    quick <- list(mvtnorm = genz, TruncatedNormal = botev)[names(peers)[peers < 2]]
    times <- c(do.call(median_times, c(list(ours), quick)), peers[peers >= 2])
    work <- paste0(kind, ", d = ", d)
    if (length(peers) == 0) return(replace(versus(work, times[1], "neither reaches it", Inf, 3), 4:5, "-"))
    versus(work, times[1], names(which.min(times[-1])), min(times[-1]), 3)
  }, cases$d, cases$kind))
}

# Boxes at the same true error as mvtnorm's default call. The reference is a run of ours with a far smaller tolerance,
# and
# must agree with the mean of the peer's runs.
bench_boxes <- function(runs = 40) {
  cases <- expand.grid(kind = c("Orthant", "Box", "Random"), d = c(5, 20), df = c(Inf, 5), stringsAsFactors = FALSE)
  do.call(rbind, Map(function(kind, d, df) {
    sigma <- switch(kind,
      Orthant = (1 + diag(d)) / 2, Box = 0.7^abs(outer(1:d, 1:d, "-")),
      Random = cov2cor(crossprod(matrix(rnorm(d * (d + 3)), d + 3)))
    )
    lower <- rep(c(Orthant = 0, Box = -1, Random = -Inf)[[kind]], d)
    upper <- rep(c(Orthant = Inf, Box = 2, Random = 1.5)[[kind]], d)
    peer <- function() {
      if (df == Inf) mvtnorm::pmvnorm(lower, upper, sigma = sigma) else mvtnorm::pmvt(
        lower, upper, sigma = sigma, df = df
      )
    }
    ours <- function(tolerance) {
      auto_probability(identity, law_mvt(0, sigma, df), lower = lower, upper = upper, abs_tol = tolerance)$estimate
    }
    theirs <- replicate(runs, peer()[1])
    reference <- ours(sd(theirs) / 3)
    stopifnot(abs(mean(theirs) - reference) < 1.5 * sd(theirs))
    error <- function(values) sqrt(mean((values - reference)^2))
    for (tolerance in error(theirs) * 6 / sqrt(2)^(0:8)) {
      if (error(replicate(runs, ours(tolerance))) <= error(theirs)) break
    }
    times <- median_times(function() ours(tolerance), peer)
    work <- paste0(if (df == Inf) "Normal: " else "Student: ", kind, ", d = ", d)
    versus(work, times[1], if (df == Inf) "`pmvnorm`" else "`pmvt`", times[2], if (d < 20) 1 else 5)
  }, cases$kind, cases$d, cases$df))
}
