# Integrals with a part that is easy to miss, for the coverage study. Each call of a family draws one problem, whose
# value is known in closed form or from an integral over one variable.

# `solve` takes the options of an automatic estimator. The tolerance is absolute if the problem `is_absolute`.
hidden_problem <- function(solve, exact, is_absolute = FALSE) {
  list(solve = solve, exact = exact, is_absolute = is_absolute)
}

standard_normals <- function(d) law("norm", numeric(d))

log_uniform <- function(n, from, to) exp(runif(n, log(from), log(to)))

log_bell <- function(x, centre, width) log_gaussian(x, centre, diag(length(centre)), rep(width, length(centre)))

log_sum <- function(a, b) pmax(a, b) + log1p(exp(-abs(a - b)))

# A density on the whole space, given as it is or, half of the time, as its logarithm.
density_problem <- function(log_density, d) {
  if (runif(1) < 0.5) {
    return(hidden_problem(function(...) auto_integrate(function(x) exp(log_density(x)), -Inf, Inf, d = d, ...), 1))
  }
  hidden_problem(function(...) auto_integrate(log_density, -Inf, Inf, d = d, log_f = TRUE, ...), 0, TRUE)
}

hidden_families <- list(
  `Two or three ways to fail` = function(d) {
    count <- min(sample(2:3, 1), d)
    directions <- some_rotation(d)[, seq_len(count)]
    distances <- runif(1, 2.5, 5.2) + runif(count, 0, 0.3)
    slopes <- log_uniform(count, 0.3, 3)
    margin <- function(x) do.call(pmin, data.frame(t(slopes * (distances - t(x %*% directions)))))
    exact <- -expm1(sum(pnorm(distances, log.p = TRUE)))
    hidden_problem(function(...) auto_probability(margin, standard_normals(d), upper = 0, ...), exact)
  },
  `A two-sided test, as an indicator` = function(d) {
    direction <- some_rotation(d)[, 1]
    limits <- runif(1, 2, 3.8) + runif(2, 0, 0.2)
    rejects <- function(x) drop(x %*% direction > limits[1] | x %*% direction < -limits[2])
    hidden_problem(function(...) auto_expect(rejects, standard_normals(d), ...), sum(pnorm(-limits)))
  },
  `Two rare regions, as an indicator` = function(d) {
    directions <- some_rotation(d)[, 1:2]
    limits <- runif(1, 2.5, 3.8) + runif(2, 0, 0.2)
    fails <- function(x) drop(x %*% directions[, 1] > limits[1] | x %*% directions[, 2] > limits[2])
    hidden_problem(function(...) auto_expect(fails, standard_normals(d), ...), 1 - prod(pnorm(limits)))
  },
  `A posterior with two modes` = function(d) {
    centres <- matrix(rnorm(2 * d), 2)
    widths <- runif(1, 0.1, 0.3) / c(1, runif(1, 1, 2))
    # The likelihood is scaled so that each mode has a share of the posterior between a fifth and four fifths.
    log_masses <- vapply(1:2, function(k) sum(dnorm(centres[k, ], 0, sqrt(1 + widths[k]^2), log = TRUE)), 0)
    shares <- c(0, 1) + c(1, -1) * runif(1, 0.2, 0.8)
    log_part <- function(x, k) log(shares[k]) - log_masses[k] + log_bell(x, centres[k, ], widths[k])
    log_weight <- function(x) log_sum(log_part(x, 1), log_part(x, 2))
    exact <- sum(shares * exp(centres[, 1] / (1 + widths^2) + widths^2 / (1 + widths^2) / 2))
    f <- function(x) exp(x[, 1])
    hidden_problem(function(...) auto_expect(f, standard_normals(d), log_weight = log_weight, ...), exact)
  },
  `A density with two modes` = function(d) {
    centres <- matrix(rnorm(2 * d, 0, 3), 2)
    widths <- runif(1, 0.5, 1) / c(1, runif(1, 1, 2))
    shares <- c(0, 1) + c(1, -1) * runif(1, 0.2, 0.8)
    log_part <- function(x, k) log(shares[k]) + log_bell(x, centres[k, ], widths[k])
    density_problem(function(x) log_sum(log_part(x, 1), log_part(x, 2)), d)
  },
  `A spike on a slab` = function(d) {
    width <- log_uniform(1, 0.3, 3)
    # The spike lies at the slab's centre, or at the origin as a prior's does.
    centre <- rnorm(d) * (runif(1) < 0.7)
    centres <- rbind(centre, centre * (runif(1) < 0.5))
    widths <- width / c(1, log_uniform(1, 5, 100))
    shares <- c(0, 1) + c(1, -1) * runif(1, 0.2, 0.8)
    log_part <- function(x, k) log(shares[k]) + log_bell(x, centres[k, ], widths[k])
    density_problem(function(x) log_sum(log_part(x, 1), log_part(x, 2)), d)
  },
  `A thin wedge` = function(d) {
    start <- runif(1, 0.1, 0.3)
    slope <- runif(1, 0.1, 0.55)
    opening <- log_uniform(1, 0.01, 0.08)
    end <- runif(1, 0.6, 1)
    inside <- function(x) {
      above <- x[, 2] - start - slope * x[, 1]
      above > 0 & above < opening * x[, 1] & x[, 1] < end
    }
    hidden_problem(function(...) auto_integrate(inside, d = d, ...), opening * end^2 / 2)
  },
  `A thin banana` = function(d) {
    bend <- runif(1, 0.2, 0.8)
    widths <- c(1, log_uniform(1, 0.04, 0.3), rep(1, d - 2))
    density_problem(function(x) {
      x[, 2] <- x[, 2] - bend * x[, 1]^2
      log_gaussian(x, numeric(d), diag(d), widths)
    }, d)
  },
  `A peak, with an absolute tolerance` = function(d) {
    if (runif(1) < 0.5) {
      centre <- runif(d, 0.3, 0.7)
      width <- runif(1, 0.03, 0.08)
      f <- function(x) exp(log_bell(x, centre, width))
      exact <- prod(pnorm(1, centre, width) - pnorm(0, centre, width))
    } else {
      d <- min(d, 9)
      shape <- sample(3:6, 1)
      constant <- lgamma((d + 1) * shape) - (d + 1) * lgamma(shape)
      f <- function(x) exp(constant + (shape - 1) * rowSums(log(x))) * pmax(1 - rowSums(x), 0)^(shape - 1)
      exact <- 1
    }
    hidden_problem(function(...) auto_integrate(f, d = d, ...), exact, TRUE)
  },
  `A kink on a smooth part` = function(d) {
    pair <- sample(d, 2)
    size <- runif(1, 0.1, 1)
    place <- runif(1, 1.1, 1.8)
    f <- function(x) exp(rowMeans(x)) + size * pmax(x[, pair[1]] + x[, pair[2]] - place, 0)
    hidden_problem(function(...) auto_integrate(f, d = d, ...), (d * expm1(1 / d))^d + size * (2 - place)^3 / 6)
  },
  `An option on normal inputs` = function(d) {
    weights <- runif(d, 0.2, 1)^3
    weights <- runif(1, 0.1, 0.5) * weights / sqrt(sum(weights^2))
    spread <- sqrt(sum(weights^2))
    strike <- exp(spread * runif(1, -2.5, 2))
    payoff <- function(x) pmax(exp(drop(x %*% weights)) - strike, 0)
    exact <- exp(spread^2 / 2) * pnorm(spread - log(strike) / spread) - strike * pnorm(-log(strike) / spread)
    hidden_problem(function(...) auto_expect(payoff, standard_normals(d), ...), exact)
  },
  `A sum whose terms fall slowly` = function(d) {
    if (runif(1) < 0.5) {
      prob <- runif(1, 0.2, 0.8)
      ratio <- 1 - log_uniform(1, 0.01, 0.3)
      base <- ratio / (1 - prob)
      return(hidden_problem(function(...) auto_expect(function(k) base^k, law("geom", prob), ...), prob / (1 - ratio)))
    }
    power <- runif(1, 3, 7)
    moment <- power - runif(1, 1.3, 2.5)
    zipf <- law_discrete(prob = function(k) k^-power, from = 1)
    hidden_problem(function(...) auto_expect(function(k) k^moment, zipf, ...), zeta(power - moment) / zeta(power))
  }
)

# Riemann's zeta function, by the Euler-Maclaurin formula.
zeta <- function(s, n = 1000) sum(seq_len(n - 1)^-s) + n^(1 - s) / (s - 1) + n^-s / 2 + s * n^(-s - 1) / 12

# An odd seed has a loose tolerance and the default budget. An even one has a tight tolerance and a small budget.
run_hidden <- function(seed, family) {
  set.seed(seed)
  is_loose <- seed %% 2 == 1
  tolerance <- sample(if (is_loose) c(0.05, 0.03, 0.02, 0.01) else c(3e-3, 1e-3, 1e-4, 1e-5), 1)
  own <- family(sample(2:12, 1))
  options <- list(tolerance, seed = seed)
  names(options)[1] <- if (own$is_absolute) "abs_tol" else "rel_tol"
  if (!is_loose) options$max_n <- 2^19
  warned <- FALSE
  fit <- withCallingHandlers(do.call(own$solve, options), quasimc_warning = function(warning) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  off <- abs(fit$estimate - own$exact)
  # The exact value of a slow series is itself uncertain by about this much.
  rounding <- 1e-13 * max(own$exact, 0.1)
  c(
    loose = is_loose, claims = fit$converged && !warned, n_eval = fit$n_eval, covered = off <= fit$error + rounding,
    right = off <= 2 * tolerance * if (own$is_absolute) 1 else own$exact
  )
}

hidden_table <- function(draws) {
  rows <- lapply(hidden_families, function(family) {
    # The odd seeds come first, so that each core gets loose and tight runs alike.
    seeds <- order(seq_len(draws) %% 2 == 0)
    runs <- data.frame(do.call(rbind, parallel::mclapply(seeds, run_hidden, family)))
    claims <- runs[runs$claims == 1, ]
    loose <- runs[runs$loose == 1, ]
    data.frame(
      Claims = nrow(claims), Right = percent(mean(claims$right)), Covered = percent(mean(claims$covered)),
      `Loose: converged` = percent(mean(loose$claims)),
      `Loose: median evaluations` = format(round(median(loose$n_eval)), big.mark = ","), check.names = FALSE
    )
  })
  data.frame(Family = names(rows), do.call(rbind, rows), check.names = FALSE)
}
