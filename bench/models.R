# Models whose quantiles, shortfalls or Sobol' indices are known.

uniforms <- function(from, to, d = length(from)) law("unif", rep_len(from, d), to)

# A product of independent factors with these means and variances.
product_indices <- function(mean, variance) {
  part <- variance / mean^2
  whole <- prod(1 + part) - 1
  c(part, part / (1 + part) * (whole + 1)) / whole
}

# Saltelli and Sobol' (1995), "About the use of rank transformation in sensitivity analysis of model output".
g_model <- function(a) {
  list(
    f = function(x) row_products((abs(4 * x - 2) + rep(a, each = nrow(x))) / rep(1 + a, each = nrow(x))),
    law = uniforms(0, 1, length(a)), exact = product_indices(1, 1 / (3 * (1 + a)^2))
  )
}

# A smooth model's indices from a product of Gauss-Legendre rules, which owes nothing to the package.
by_gauss <- function(f, from, to, nodes) {
  rules <- lapply(nodes, function(n) {
    k <- seq_len(n - 1)
    jacobi <- matrix(0, n, n)
    jacobi[cbind(k + 1, k)] <- k / sqrt(4 * k^2 - 1)
    found <- eigen(jacobi, symmetric = TRUE)
    list(u = (found$values + 1) / 2, weight = found$vectors[1, ]^2)
  })
  x <- as.matrix(expand.grid(Map(function(rule, from, to) from + (to - from) * rule$u, rules, from, to)))
  weight <- Reduce(function(weight, rule) c(outer(weight, rule$weight)), rules, 1)
  y <- f(unname(x))
  y <- y - sum(weight * y)
  shares <- vapply(seq_along(nodes), function(j) {
    along <- function(values) {
      matrix(
        aperm(array(values, c(prod(nodes[seq_len(j - 1)]), nodes[j], length(y) / prod(nodes[1:j]))), c(2, 1, 3)),
        nodes[j]
      )
    }
    own <- rules[[j]]$weight
    others <- colSums(along(weight))
    c(sum(own * (along(y) %*% others)^2), sum(weight * y^2) - sum(others * (own %*% along(y))^2))
  }, c(0, 0))
  list(f = f, law = uniforms(from, to), exact = c(t(shares)) / sum(weight * y^2))
}

# Ishigami and Homma (1990); the borehole of Morris, Mitchell and Ylvisaker (1993); the circuit and the piston of
# Ben-Ari and Steinberg (2007); and the wing of Forrester, Sobester and Keane (2008).
smooth_models <- function() {
  v <- c((1 + pi^4 / 50)^2 / 2, 49 / 8, 0.08 * pi^8 / 225)
  slopes <- c(0.4, 0.3, 0.2, 0.1, 0.05)
  list(
    Ishigami = list(
      f = function(x) sin(x[, 1]) * (1 + x[, 3]^4 / 10) + 7 * sin(x[, 2])^2, law = uniforms(-pi, pi, 3),
      exact = c(v[1:2], 0, v[1] + v[3], v[2:3]) / sum(v)
    ),
    Borehole = by_gauss(
      function(x) {
        ratio <- log(x[, 2] / x[, 1])
        2 * pi * x[, 3] * (x[, 4] - x[, 6]) /
          (ratio * (1 + 2 * x[, 7] * x[, 3] / (ratio * x[, 1]^2 * x[, 8]) + x[, 3] / x[, 5]))
      },
      c(0.05, 100, 63070, 990, 63.1, 700, 1120, 9855), c(0.15, 5e4, 115600, 1110, 116, 820, 1680, 12045),
      c(6, 40, 3, 2, 4, 2, 6, 4)
    ),
    Circuit = by_gauss(
      function(x) {
        gain <- x[, 6] * (x[, 5] + 9)
        base <- 12 * x[, 2] / (x[, 1] + x[, 2])
        ((base + 0.74) * gain + 11.35 * x[, 3] + 0.74 * x[, 3] * gain / x[, 4]) / (gain + x[, 3])
      },
      c(50, 25, 0.5, 1.2, 0.25, 50), c(150, 70, 3, 2.5, 1.2, 300), c(10, 8, 4, 10, 4, 16)
    ),
    Piston = by_gauss(
      function(x) {
        force <- x[, 5] * x[, 2] + 19.62 * x[, 1] - x[, 4] * x[, 3] / x[, 2]
        gas <- x[, 5] * x[, 3] * x[, 6] / x[, 7]
        volume <- x[, 2] / (2 * x[, 4]) * (sqrt(force^2 + 4 * x[, 4] * gas) - force)
        2 * pi * sqrt(x[, 1] / (x[, 4] + x[, 2]^2 * gas / volume^2))
      },
      c(30, 0.005, 0.002, 1000, 9e4, 290, 340), c(60, 0.02, 0.01, 5000, 11e4, 296, 360), c(7, 20, 14, 14, 4, 2, 3)
    ),
    Wing = by_gauss(
      function(x) {
        sweep <- cospi(x[, 4] / 180)
        0.036 * x[, 1]^0.758 * x[, 2]^0.0035 * (x[, 3] / sweep^2)^0.6 * x[, 5]^0.006 * x[, 6]^0.04 *
          (100 * x[, 7] / sweep)^-0.3 * (x[, 8] * x[, 9])^0.49 + x[, 1] * x[, 10]
      },
      c(150, 220, 6, -10, 16, 0.5, 0.08, 2.5, 1700, 0.025), c(200, 300, 10, 10, 45, 1, 0.18, 6, 2500, 0.08),
      c(4, 3, 5, 4, 4, 4, 7, 6, 4, 2)
    ),
    `Lognormal product` = list(
      f = function(x) exp(x %*% slopes), law = law("norm", numeric(5)), exact = product_indices(1, expm1(slopes^2))
    )
  )
}

rough_models <- function() {
  list(
    `g, 3 inputs` = g_model(c(0, 9, 99)), `g, 8 inputs` = g_model(c(0, 1, 4.5, 9, 99, 99, 99, 99)),
    Steps = list(
      f = function(x) row_products(1 + (x < 0.3) * rep(c(3, 2, 1, 0.5), each = nrow(x))), law = uniforms(0, 1, 4),
      exact = product_indices(1 + 0.3 * c(3, 2, 1, 0.5), 0.21 * c(3, 2, 1, 0.5)^2)
    ),
    `Counts and skewed costs` = list(
      f = row_products, law = law_joint(law("pois", 4), law("gamma", 3), law("lnorm", 0, 0.5), law_triangular(1, 2, 6)),
      exact = product_indices(c(4, 3, 1, 3), c(4, 3, expm1(0.25), 7 / 6))
    ),
    # Hoeffding's terms of an indicator of a normal half-space come from orthant probabilities, by Sheppard's formula.
    `Half-space` = list(
      f = function(x) x %*% sqrt(c(0.5, 0.3, 0.15, 0.05)) > 0, law = law("norm", numeric(4)),
      exact = c(asin(c(0.5, 0.3, 0.15, 0.05)), acos(1 - c(0.5, 0.3, 0.15, 0.05))) * 2 / pi
    )
  )
}

# Each has `quantile` and `shortfall`, as functions of the probability.
gamma_model <- function(f, law, shape) {
  list(
    f = f, law = law, quantile = function(p) qgamma(p, shape),
    shortfall = function(p) shape * pgamma(qgamma(p, shape), shape + 1, lower.tail = FALSE) / (1 - p)
  )
}

tail_models <- list(
  Exponential = gamma_model(identity, law("exp"), 1),
  `Five gamma inputs` = gamma_model(rowSums, law("gamma", c(0.5, 1, 1.5, 2, 3)), 8),
  `Lognormal, 2 inputs` = list(
    f = function(x) exp(0.6 * x[, 1] + 0.8 * x[, 2]), law = law("norm", c(0, 0)), quantile = qlnorm,
    shortfall = function(p) exp(0.5) * pnorm(1 - qnorm(p)) / (1 - p)
  ),
  `Normal, 20 inputs` = list(
    f = function(x) rowSums(x) / sqrt(20), law = law("norm", numeric(20)), quantile = qnorm,
    shortfall = function(p) dnorm(qnorm(p)) / (1 - p)
  ),
  `Largest of 3 uniforms` = list(
    f = function(a, b, c) pmax(a, b, c), law = law("unif", c(a = 0, b = 0, c = 0)), quantile = function(p) p^(1 / 3),
    shortfall = function(p) 0.75 * (1 - p^(4 / 3)) / (1 - p)
  ),
  `Three counts` = list(
    f = rowSums, law = law("pois", c(2, 3, 5)), quantile = function(p) qpois(p, 10),
    shortfall = function(p) {
      qpois(p, 10) + vapply(qpois(p, 10), function(q) sum(1:99 * dpois(q + 1:99, 10)), 0) / (1 - p)
    }
  )
)

# A product of two to five factors, each a random shape of an input of a random law: smooth, kinked or stepped.
random_product <- function() {
  laws <- list(
    law("norm"), law("exp"), law("gamma", 3), law("lnorm", 0, 0.5), law("unif"), law("pois", 4), law("logis")
  )
  shapes <- list(
    identity, function(z) z > 0, abs, function(z) pmax(z, 0), function(z) exp(z / 8), sin, tanh, function(z) z^2 / 2
  )
  z <- seq(-8, 8, by = 1e-4)
  factors <- lapply(seq_len(sample(2:5, 1)), function(j) {
    own <- sample(laws, 1)[[1]]
    shape <- sample(shapes, 1)[[1]]
    moments <- summary(own)
    shift <- moments$mean + runif(1, -0.8, 0.8) * moments$sd
    size <- 10^runif(1, -1.3, 0)
    f <- function(x) 1 + size * shape((x - shift) / moments$sd)
    knots <- z[c(TRUE, logical(19))]
    values <- f(if (isTRUE(own$discrete)) 0:60 else approx(knots, quantile(own, pnorm(knots)), z)$y)
    weight <- if (isTRUE(own$discrete)) dpois(0:60, 4) else dnorm(z) / sum(dnorm(z))
    list(law = own, f = f, mean = sum(weight * values), variance = sum(weight * (values - sum(weight * values))^2))
  })
  field <- function(name) lapply(factors, `[[`, name)
  list(
    f = function(x) Reduce(`*`, lapply(seq_along(factors), function(j) factors[[j]]$f(x[, j]))),
    law = do.call(law_joint, field("law")), exact = product_indices(unlist(field("mean")), unlist(field("variance")))
  )
}

# A risk register: two to twelve rare yes-or-no risks, some of which act together, beside a continuous input `x`. Given
# the risks, the output is `level + slope * shape(x)`, so its indices follow from a sum over all their combinations.
random_risks <- function() {
  count <- sample(c(2, 2, 3, 4, 6, 8, 12), 1)
  p <- 10^runif(count, -2.7, -1)
  sets <- replicate(sample(3, 1), sample(count, min(sample(c(2, 2, 3), 1), count)), simplify = FALSE)
  # Each set, and each risk alone, gets a random share of the variance, from tiny to dominant.
  effects <- vapply(sets, function(set) 10^runif(1, -1.5, 1) / sqrt(prod(p[set])), 0)
  mains <- 10^runif(count, -1.5, 0.3) / sqrt(p) * (runif(1) < 0.6)
  factors <- 10^runif(count, 0, 1.2) / max(count / 3, 1)
  together <- function(on) {
    Reduce(`+`, Map(function(set, effect) effect * row_products(on[, set, drop = FALSE]), sets, effects))
  }
  parts <- switch(sample(4, 1),
    function(on) list(level = drop(on %*% mains) + together(on), slope = 1),
    function(on) list(level = drop(on %*% mains), slope = 1 + together(on)),
    function(on) list(level = 0, slope = row_products(1 + on * rep(factors, each = nrow(on)))),
    function(on) list(level = effects[1] / count * pmax(rowSums(on) - 1, 0), slope = 1)
  )
  input <- list(
    list(law = law("norm"), shape = identity, mean = 0, variance = 1),
    list(law = law("exp"), shape = identity, mean = 1, variance = 1),
    list(law = law("norm"), shape = abs, mean = sqrt(2 / pi), variance = 1 - 2 / pi),
    list(law = law("unif"), shape = function(x) x > 0.3, mean = 0.7, variance = 0.21),
    list(law = law("lnorm", 0, 0.5), shape = identity, mean = exp(1 / 8), variance = exp(1 / 4) * expm1(1 / 4))
  )[[sample(5, 1)]]
  risk <- function(p) if (runif(1) < 0.5) law("binom", 1, p) else law_discrete(0:1, c(1 - p, p))
  list(
    f = function(x) {
      own <- parts(x[, seq_len(count), drop = FALSE])
      own$level + own$slope * input$shape(x[, count + 1])
    },
    law = do.call(law_joint, c(lapply(p, risk), list(input$law))), exact = risk_indices(parts, p, input)
  )
}

risk_indices <- function(parts, p, input) {
  on <- as.matrix(expand.grid(rep(list(0:1), length(p))))
  prob <- row_products(t(t(on) * p + t(1 - on) * (1 - p)))
  slope <- rep_len(parts(on)$slope, nrow(on))
  mean <- parts(on)$level + slope * input$mean
  total_of_x <- sum(prob * slope^2) * input$variance
  shares <- vapply(seq_along(p), function(j) {
    off <- on[, j] == 0
    others <- prob[off] / (1 - p[j])
    step <- mean[!off] - mean[off]
    p[j] * (1 - p[j]) * c(sum(others * step)^2, sum(others * (step^2 + (slope[!off] - slope[off])^2 * input$variance)))
  }, c(0, 0))
  variance <- sum(prob * (mean - sum(prob * mean))^2) + total_of_x
  c(shares[1, ], sum(prob * slope)^2 * input$variance, shares[2, ], total_of_x) / variance
}

# A model that draws random numbers of its own: a shock in a rare branch, in a tail of `u` or in a window inside its
# range, and perhaps noise at every point. It is written for one point, for a block, or for one point but with
# functions that also take a block, where all the points would share one shock.
random_noise <- function() {
  p <- 10^runif(1, -2.3, -0.8)
  from <- sample(c(0, 1 - p, runif(2, 0.1, 0.7)), 1)
  size <- 10^runif(1, -0.5, 1) / p
  shock <- list(
    function(n) rlnorm(n, -0.125, 0.5), function(n) rexp(n), function(n) rgamma(n, 3, 3), function(n) rpois(n, 1),
    function(n) sample(0:2, n, replace = TRUE), function(n) rnorm(n, 1)
  )[[sample(6, 1)]]
  noise <- list(
    function(n) 0, function(n) 0, function(n) rnorm(n), function(n) rgamma(n, 2) - 2,
    function(n) rowSums(matrix(rnorm(40 * n, sd = 0.1), n))
  )[[sample(5, 1)]]
  rare <- function(u) u > from & u < from + p
  loss <- switch(sample(5, 1),
    function(u) ifelse(rare(u), size * shock(1), 0),
    function(u) rare(u) * size * shock(1),
    function(u) {
      y <- numeric(length(u))
      if (any(rare(u))) y[rare(u)] <- size * shock(1)
      y
    },
    function(u) if (rare(u)) size * shock(1) else 0,
    function(u) ifelse(rare(u), size * shock(length(u)), 0)
  )
  list(
    f = function(u, x) x + noise(length(u)) + loss(u), law = law_joint(u = law("unif"), x = law("exp")),
    exact = 1 + p * size
  )
}
