# Published test problems, with their sources. A problem is a list of `f`, `lower`, `upper` and `exact`.

problem <- function(f, exact, lower = 0, upper = 1, d = max(length(lower), length(upper))) {
  list(f = f, exact = exact, lower = rep_len(lower, d), upper = rep_len(upper, d))
}

# Kahaner's battery, as extended by Gander and Gautschi, "Adaptive quadrature - revisited" (2000), and by Gonnet.
kahaner <- list(
  problem(exp, expm1(1)),
  problem(function(x) as.numeric(x >= 0.3), 0.7),
  problem(sqrt, 2 / 3),
  problem(function(x) 0.92 * cosh(x) - cos(x), 1.84 * sinh(1) - 2 * sin(1), -1),
  problem(function(x) 1 / (x^4 + x^2 + 0.9), 1.5822329637296729, -1),
  problem(function(x) x^1.5, 0.4),
  problem(function(x) x^-0.5, 2),
  problem(function(x) 1 / (1 + x^4), (pi + 2 * asinh(1)) / sqrt(32)),
  problem(function(x) 2 / (2 + sinpi(10 * x)), 2 / sqrt(3)),
  problem(function(x) 1 / (1 + x), log(2)),
  problem(function(x) 1 / (1 + exp(x)), 1 + log(2 / (1 + exp(1)))),
  problem(function(x) x / expm1(x), 0.7775046341122483),
  problem(function(x) sinpi(100 * x) / (pi * x), 0.4989868086930455),
  problem(function(x) sqrt(50) * exp(-50 * pi * x^2), 0.5, 0, 10),
  problem(function(x) 25 * exp(-25 * x), 1, 0, 10),
  problem(function(x) 50 / (pi * (2500 * x^2 + 1)), atan(500) / pi, 0, 10),
  problem(function(x) 50 * (sinpi(50 * x) / (50 * pi * x))^2, 0.4989868086930455),
  problem(
    function(x) cos(cos(x) + 3 * sin(x) + 2 * cos(2 * x) + 3 * sin(2 * x) + 3 * cos(3 * x)), 0.8386763426944296, 0, pi
  ),
  problem(log, -1),
  problem(function(x) 1 / (x^2 + 1.005), 2 * atan(1.005^-0.5) / sqrt(1.005), -1),
  problem(
    function(x) 1 / cosh(20 * (x - 0.2)) + 1 / cosh(400 * (x - 0.4)) + 1 / cosh(8000 * (x - 0.6)), 0.16349494301863723
  ),
  problem(function(x) 4 * pi^2 * x * sinpi(20 * x) * cospi(2 * x), -20 * pi / 99),
  problem(function(x) 1 / (1 + (230 * x - 30)^2), (atan(200) + atan(30)) / 230),
  problem(function(x) floor(exp(x)), 60 - lfactorial(20), 0, 3),
  problem(function(x) ifelse(x < 1, x + 1, ifelse(x <= 3, 3 - x, 2)), 7.5, 0, 5)
)

# Piessens, de Doncker-Kapenga, Uberhuber and Kahaner, "QUADPACK" (1983), as in the GNU Scientific Library's tests.
quadpack <- list(
  problem(function(x) -x^-0.9 * log(x), 100),
  problem(function(x) 4^-8 / ((x - pi / 4)^2 + 16^-8), atan((4 - pi) * 4^7) + atan(pi * 4^7)),
  problem(function(x) cos(128 * sin(x)), pi * besselJ(128, 0), 0, pi),
  problem(function(x) abs(x - 1 / 3)^-0.5, 2 * (sqrt(2) + 1) / sqrt(3)),
  problem(function(x) abs(x - pi / 4)^-0.3, ((1 - pi / 4)^0.7 + (pi / 4)^0.7) / 0.7),
  problem(function(x) 1 / ((x + 33 / 32) * sqrt(1 - x^2)), pi / sqrt((33 / 32)^2 - 1), -1),
  problem(function(x) sin(x)^-0.7, beta(0.15, 0.5) / 2, 0, pi / 2),
  problem(function(x) (-log(x))^-0.5, sqrt(pi)),
  problem(function(x) exp(20 * (x - 1)) * sin(256 * x), Im((exp(256i) - exp(-20)) / (20 + 256i))),
  problem(function(x) cos(32 * x) / sqrt(x * (1 - x)), pi * cos(16) * besselJ(16, 0)),
  problem(function(x) exp(-x / 4) * cos(x) / sqrt(x), Re(sqrt(pi / (0.25 - 1i))), 0, Inf),
  problem(function(x) x^2 * exp(-x / 32), 2 * 32^3, 0, Inf),
  problem(function(x) sqrt(x) / (1 + 10 * x)^2, pi / 2 / 10^1.5, 0, Inf),
  problem(function(x) x^3 * log(abs((x^2 - 1) * (x^2 - 2))), 61 * log(2) + 77 / 4 * log(7) - 27, 0, 3),
  problem(function(x) log(x) / (1 + 100 * x^2), -pi * log(10) / 20, 0, Inf),
  problem(function(x) exp(-x - x^2), sqrt(pi) * exp(0.25), -Inf, Inf)
)

# From the manual of QuadGK.jl, and from reports of aliasing to Cubature.jl.
julia <- list(
  problem(function(x) exp(-x / 1e6), 1e6, 0, Inf),
  problem(function(x) abs(x - 1)^-0.5, 4, 0, 2),
  problem(function(x) sin(x)^2, pi, 0, 2 * pi),
  problem(function(x) exp(-cospi(4 * x)), besselI(1, 0))
)

line_problems <- c(kahaner, quadpack, julia)

lorentz_peaks <- function(count, decades) {
  at <- 1 + runif(count)
  width <- 10^runif(1, decades[1], decades[2])
  f <- function(x) rowSums(width / (outer(x, at, "-")^2 + width^2))
  problem(f, sum(atan((2 - at) / width) + atan((at - 1) / width)), 1, 2)
}

# The families of Lyness and Kaganove, "A technique for comparing automatic quadrature routines" (1977), with the
# parameters of Gonnet's test suite. Each call draws a member.
lyness_kaganove <- list(
  Pole = function(at = runif(1), a = runif(1, -0.5, 0)) {
    problem(function(x) abs(x - at)^a, (at^(a + 1) + (1 - at)^(a + 1)) / (a + 1))
  },
  Jump = function(at = runif(1), a = runif(1)) problem(function(x) (x > at) * exp(a * x), (exp(a) - exp(a * at)) / a),
  Kink = function(at = runif(1), a = runif(1, 0, 4)) {
    problem(function(x) exp(-a * abs(x - at)), -(expm1(-a * at) + expm1(a * (at - 1))) / a)
  },
  Peak = function() lorentz_peaks(1, c(-6, -3)),
  `Four peaks` = function() lorentz_peaks(4, c(-5, -3)),
  Chirp = function(at = runif(1), b = 10^runif(1, 1.8, 2.2) / max(at, 1 - at)^2) {
    problem(function(x) 2 * b * (x - at) * cos(b * (x - at)^2), sin(b * (1 - at)^2) - sin(b * at^2))
  }
)

row_products <- function(x) Reduce(`*`, lapply(seq_len(ncol(x)), function(j) x[, j]))
squared_from <- function(x, centre) rowSums((x - rep(centre, each = nrow(x)))^2)

# The mass in (0, 1) of the density exp(-100 (x - centre)^2) / sqrt(pi / 100).
narrow_mass <- function(centre) pnorm(1, centre, sqrt(0.005)) - pnorm(0, centre, sqrt(0.005))

# The tests of Johnson's cubature and of Narasimhan's R package, and then two false claims reported to HCubature.jl.
box_problems <- local({
  radius <- 0.50124145262344534
  tsuda <- (1 + sqrt(10)) / 9
  sigma <- matrix(c(1, 3 / 5, 1 / 3, 3 / 5, 1, 11 / 15, 1 / 3, 11 / 15, 1), 3)
  list(
    problem(function(x) row_products(cos(x)), sin(1)^2, d = 2),
    problem(function(x) exp(rowSums(log(2 / sqrt(pi)) - (1 / x - 1)^2 - 2 * log(x))), 1, d = 3),
    problem(function(x) as.numeric(rowSums(x^2) < radius^2), pi * radius^2 / 4, d = 2),
    problem(function(x) row_products(2 * x), 1, d = 3),
    problem(function(x) 100 / pi * exp(-100 * squared_from(x, 0.5)), narrow_mass(0.5)^2, d = 2),
    problem(function(x) {
      (100 / pi)^1.5 * (exp(-100 * squared_from(x, 1 / 3)) + exp(-100 * squared_from(x, 2 / 3))) / 2
    }, narrow_mass(1 / 3)^3, d = 3),
    problem(function(x) row_products(tsuda * (tsuda + 1) / (tsuda + x)^2), 1, d = 3),
    problem(function(x) (4 / 3)^3 * row_products(x)^(1 / 3), 1, d = 3),
    problem(function(x) exp(-rowSums(x^2) / 2), (sqrt(2 * pi) * (2 * pnorm(2) - 1))^3, -2, 2, 3),
    problem(function(x) {
      u <- x[, 1]
      v <- x[, 2]
      sin(4 * u + 1) * cos(4 * v) * u * (u^5 - v^3 + u * v + 2)
    }, -0.017979926463785, -1, 1, 2),
    problem(function(x) {
      exp(-mahalanobis(x, numeric(3), sigma) / 2) / sqrt((2 * pi)^3 * det(sigma))
    }, 0.33411249679295, -0.5, c(1, 4, 2)),
    problem(function(x) {
      1 + (x[, 1] * x[, 3] * sin(x[, 2]))^2
    }, 0.16 * pi + 2 * pi * 0.2^6 / 9, c(0, 0, -0.2), c(0.2, 2 * pi, 0.2)),
    problem(function(x) pmax(x[, 1], x[, 2], (1 - x[, 1]) * (1 - x[, 2])), 0.7287375324796, d = 2)
  )
})

# A solver takes a problem and a relative tolerance, and gives the estimate, its claim of success and its evaluations.
by_quasimc <- function(problem, tolerance, ...) {
  fit <- auto_integrate(problem$f, problem$lower, problem$upper, rel_tol = tolerance, ...)
  c(fit$estimate, fit$converged, fit$n_eval)
}

by_integrate <- function(problem, tolerance) {
  fit <- integrate(
    problem$f, problem$lower, problem$upper,
    rel.tol = tolerance, abs.tol = 0, subdivisions = 1000, stop.on.error = FALSE
  )
  c(fit$value, fit$message == "OK", NA)
}

by_cuhre <- function(problem, tolerance) {
  f <- function(x) t(problem$f(t(x)))
  fit <- cubature::cuhre(f, 1, problem$lower, problem$upper, nVec = 1024, relTol = tolerance, absTol = 0)
  c(fit$integral, fit$returnCode == 0, fit$neval)
}

by_hcubature <- function(problem, tolerance) {
  f <- function(x) t(problem$f(t(x)))
  fit <- cubature::hcubature(f, problem$lower, problem$upper, tol = tolerance, maxEval = 2^22, vectorInterface = TRUE)
  c(fit$integral, fit$error <= tolerance * abs(fit$integral), fit$functionEvaluations)
}

# For each problem, whether a solver is right (converged, within 1.5 times the tolerance) or false (converged, beyond
# 3 times), and its evaluations.
outcomes <- function(problems, solver, tolerance, ...) {
  runs <- vapply(problems, function(problem) {
    run <- tryCatch(suppressWarnings(solver(problem, tolerance, ...)), error = function(error) c(NA, 0, NA))
    c(abs(run[1] / problem$exact - 1) / tolerance, run[2:3])
  }, numeric(3))
  claimed <- runs[2, ] == 1
  data.frame(right = claimed & runs[1, ] <= 1.5, false = claimed & runs[1, ] > 3, claimed, n_eval = runs[3, ])
}
