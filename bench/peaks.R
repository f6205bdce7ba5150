# Peaked integrands and rare events, for the benchmark and the coverage study.

some_rotation <- function(d) qr.Q(qr(matrix(rnorm(d * d), d)))

# The logarithm of a normal density whose axes are the columns of `rotation`.
log_gaussian <- function(x, centre, rotation, widths) {
  z <- (x - rep(centre, each = nrow(x))) %*% (rotation / rep(widths, each = length(widths)))
  -rowSums(z^2) / 2 - sum(log(sqrt(2 * pi) * widths))
}

# Each call draws one problem. Its seed fixes it, and Genz's algorithm gives the mass that a cube holds.
peak_families <- list(
  `Rotated Gaussians in the cube` = function(d = sample(3:10, 1)) {
    centre <- runif(d, 0.25, 0.75)
    rotation <- some_rotation(d)
    widths <- 10^runif(1, -2, -1.3) * runif(d, 1, 2)
    sigma <- tcrossprod(rotation * rep(widths, each = d))
    mass <- mvtnorm::pmvnorm(0, 1, centre, sigma = sigma, algorithm = mvtnorm::GenzBretz(1e6, 1e-6))
    problem(function(x) exp(log_gaussian(x, centre, rotation, widths)), c(mass), d = d)
  },
  `Far, badly scaled Gaussians` = function(d = sample(3:10, 1)) {
    scales <- 10^runif(d, -1, 2)
    centre <- scales * rnorm(d, 0, 6)
    rotation <- some_rotation(d)
    widths <- runif(d, 0.3, 1.5)
    f <- function(x) exp(log_gaussian(x / rep(scales, each = nrow(x)), centre / scales, rotation, widths))
    problem(f, prod(scales), -Inf, Inf, d)
  },
  `Two to four peaks` = function(d = sample(3:8, 1), count = sample(2:4, 1)) {
    centres <- matrix(runif(d * count, 0.2, 0.8), count)
    widths <- runif(1, 0.025, 0.06) * runif(count, 1, 1.3)
    heights <- runif(count, 0.3, 1)
    f <- function(x) {
      terms <- lapply(seq_len(count), function(k) exp(log_gaussian(x, centres[k, ], diag(d), rep(widths[k], d))))
      drop(do.call(cbind, terms) %*% heights)
    }
    problem(f, sum(heights * row_products(pnorm(1, centres, widths) - pnorm(0, centres, widths))), d = d)
  },
  Bananas = function(d = sample(2:8, 1), length = runif(1, 1, 10)) {
    bend <- runif(1, 0.5, 3) / length^2
    f <- function(x) {
      x[, 2] <- x[, 2] + bend * (x[, 1]^2 - length^2)
      exp(log_gaussian(x, numeric(d), diag(d), c(length, rep(1, d - 1))))
    }
    problem(f, 1, -Inf, Inf, d)
  },
  `Products of gamma, beta or logistic densities` = function(d = sample(4:24, 1), kind = sample(3, 1)) {
    a <- runif(d, 2, 20)
    b <- runif(d, 2, 20)
    density <- list(dgamma, dbeta, dlogis)[[kind]]
    if (kind != 2) b <- b / 10
    problem(function(x) exp(colSums(density(t(x), a, b, log = TRUE))), 1, c(0, 0, -Inf)[kind], c(Inf, 1, Inf)[kind], d)
  }
)

# From the manual and the examples of Lepage's vegas for Python.
vegas_problems <- local({
  ridge <- seq(0.4, 0.6, length.out = 1000)
  three <- c(0.23, 0.39, 0.74)
  bell <- function(x, centre = 0.5) exp(-100 * squared_from(x, centre))
  list(
    `A Gaussian, d = 4` = problem(bell, (pi / 100)^2 * narrow_mass(0.5)^3 * pnorm(sqrt(50)), c(-1, 0, 0, 0)),
    `The same, cut by a sphere` = problem(
      function(x) bell(x) * (squared_from(x, 0.5) < 0.04), (pi / 100)^2 * (1 - 5 * exp(-4)), c(-1, 0, 0, 0)
    ),
    `Two cusps, d = 5` = problem(function(x) {
      247366.171 * (exp(-50 * sqrt(squared_from(x, 0.45))) + exp(-50 * sqrt(squared_from(x, 0.7))))
    }, 0.99998527948918, d = 5),
    `A ridge, d = 4` = problem(function(x) {
      middle <- rowMeans(x)
      along <- 0
      for (centre in ridge) along <- along + exp(-400 * (middle - centre)^2)
      (100 / pi)^2 * exp(-100 * rowSums((x - middle)^2)) * along / 1000
    }, mean(narrow_mass(ridge)^4), d = 4),
    `Three peaks, d = 20` = problem(function(x) {
      Reduce(`+`, lapply(three, function(centre) bell(x, rep(c(centre, 0.45), c(5, 15)))))
    }, (pi / 100)^10 * narrow_mass(0.45)^15 * sum(narrow_mass(three)^5), d = 20)
  )
})

# The reliability problems of the RPrepo, as OpenTURNS's otbenchmark has them. Failure is a value of at most 0. The
# probabilities are recomputed ones; that of RP77 is confirmed to 5% only.
failure_problems <- function() {
  normals <- function(mean, sd = 1) Map(law, "norm", mean, sd, USE.NAMES = FALSE)
  lognormals <- function(mean, cv) {
    Map(law, "lnorm", log(mean) - log1p(cv^2) / 2, sqrt(log1p(cv^2)), USE.NAMES = FALSE)
  }
  failure <- function(margins, f, exact) list(law = do.call(law_joint, margins), f = f, exact = exact)
  gumbel <- function(p, scale = 350 * sqrt(6) / pi) 1500 + scale * (digamma(1) - log(-log(p)))
  means <- c(350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)
  list(
    `R - S` = failure(normals(c(4, 2)), function(x1, x2) x1 - x2, pnorm(-sqrt(2))),
    `Four branches` = failure(normals(c(0, 0)), function(x1, x2) {
      pmin(3 + (x1 - x2)^2 / 10 - abs(x1 + x2) / sqrt(2), 7 / sqrt(2) - abs(x1 - x2))
    }, 0.0022227950662),
    RP14 = failure(
      c(list(law("unif", 70, 80)), normals(39, 0.1), gumbel, normals(c(400, 250000), c(0.1, 35000))),
      function(x1, x2, x3, x4, x5) x1 - 32 * sqrt((x3 * x4 / 4)^2 + x5^2) / (pi * x2^3), 0.00077285238844
    ),
    RP24 = failure(normals(c(10, 10), 3), function(x1, x2) {
      2.5 - 0.2357 * (x1 - x2) + 0.00463 * (x1 + x2 - 20)^4
    }, 0.0028599456875),
    RP28 = failure(normals(c(78064, 0.0104), c(11710, 0.00156)), function(x1, x2) x1 * x2 - 146.14, 1.453294655e-07),
    RP33 = failure(normals(numeric(3)), function(x) pmin(sqrt(27) - rowSums(x), 3 - x[, 3]), 0.0025755977908),
    RP38 = failure(normals(means, means / 10), function(x1, x2, x3, x4, x5, x6, x7) {
      above <- x4^2 - 4 * x5 * x6 * x7^2 + x4 * (x6 + 4 * x5 + 2 * x6 * x7)
      155900 - x1 / 2 * (x2 / x3)^3 * above / (x4 * x5 * (x4 + x6 + 2 * x6 * x7))
    }, 0.008050508),
    RP54 = failure(rep(list(law("exp")), 20), function(x) rowSums(x) - 8.951, pgamma(8.951, 20)),
    RP60 = failure(lognormals(c(2200, 2100, 2300, 2000, 1200), c(rep(0.1, 4), 0.4)), function(x1, x2, x3, x4, x5) {
      pmin(x1 - x5, pmax(pmin(x2, x3, x4) - x5 / 2, x4 - x5, pmin(x2, x3) - x5))
    }, 0.044839699977),
    RP63 = failure(normals(numeric(100)), function(x) {
      rowSums(x[, -1, drop = FALSE]^2) / 10 - 4.5 - x[, 1]
    }, 0.00037694361183),
    RP77 = failure(normals(c(10, 0, 4), c(0.5, 1, 1)), function(x1, x2, x3) {
      ifelse(x3 <= 5, x1 - x2 - x3, x3 - x2)
    }, 2.6908439522e-07),
    RP91 = failure(normals(c(0.07433, 0.1, 13, 4751, -684), c(0.005, 0.01, 60, 48, 11)), function(x1, x2, x3, x4, x5) {
      fit <- 0.847 + 0.96 * x2 + 0.986 * x3 - 0.216 * x4 + 0.077 * x2^2 + 0.11 * x3^2 + x4^2 / 54 -
        x2 * x3 - 0.106 * x2 * x4 - 0.11 * x3 * x4
      pmin(fit, 84000 * x1 / sqrt(x3^2 + x4^2 - x3 * x4 + 3 * x5^2) - 1, 84000 * x1 / abs(x4) - 1)
    }, 0.0007002535),
    RP110 = failure(normals(c(0, 0)), function(x1, x2) {
      pmin(ifelse(x1 <= 3.5, 0.85 - x1 / 10, 4 - x1), ifelse(x2 <= 2, 2.3 - x2, 0.5 - x2 / 10))
    }, pnorm(-4) + pnorm(4) * pnorm(-5))
  )
}
