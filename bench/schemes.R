# Discretised models with known means, for the benchmark and the coverage study of mc_multilevel().

# Black and Scholes's model with the price 100, the rate 0.05 and the volatility 0.2, for one year. Gives the final price
# and the average price by the trapezoid rule. Euler's scheme is Milstein's without its last term.
stepped_prices <- function(w, times, milstein = TRUE) {
  h <- times[1]
  s <- 100
  total <- s / 2
  before <- 0
  for (k in seq_along(times)) {
    now <- w[, k]
    dw <- now - before
    before <- now
    s <- s * (1 + 0.05 * h + dw * (0.2 + milstein * 0.02 * dw) - milstein * 0.02 * h)
    total <- total + s
  }
  list(final = s, average = (total - s / 2) * h)
}

european_call <- function(prices) exp(-0.05) * pmax(prices$final - 100, 0)

asian_call <- function(prices) exp(-0.05) * pmax(prices$average - 100, 0)

# Heston's model with a variance that often reaches 0, by Euler's scheme with full truncation.
heston_call <- function(w, z, times) {
  h <- times[1]
  log_price <- log(100)
  v <- 0.04
  for (k in seq_along(times)) {
    dw <- if (k == 1) w[, 1] else w[, k] - w[, k - 1]
    dz <- if (k == 1) z[, 1] else z[, k] - z[, k - 1]
    positive <- pmax(v, 0)
    log_price <- log_price - positive * h / 2 + sqrt(positive) * (-0.9 * dw + sqrt(0.19) * dz)
    v <- v + 0.5 * (0.04 - positive) * h + sqrt(positive) * dw
  }
  pmax(exp(log_price) - 100, 0)
}

# Its price, from the characteristic function by the formula of Lewis (2000), "Option Valuation under Stochastic
# Volatility".
heston_price <- function() {
  transform <- function(u) {
    z <- u - 0.5i
    b <- 0.5 + 0.9i * z
    d <- sqrt(b^2 + z^2 + 1i * z)
    g <- (b - d) / (b + d)
    exponent <- 0.02 * (b - d - 2 * log((1 - g * exp(-d)) / (1 - g))) + 0.04 * (b - d) * (1 - exp(-d)) / (1 - g * exp(-d))
    Re(exp(exponent)) / (u^2 + 0.25)
  }
  100 - 100 / pi * stats::integrate(transform, 0, Inf, rel.tol = 1e-10)$value
}

# Logistic growth from 0.1 for two units of time, by Euler's scheme or the midpoint scheme.
logistic_growth <- function(rate, resolution, order = 1) {
  steps <- 2^(resolution + 1)
  h <- 2 / steps
  y <- 0.1
  for (k in seq_len(steps)) {
    at <- y + (order - 1) * h / 2 * rate * y * (1 - y)
    y <- y + h * rate * at * (1 - at)
  }
  y
}

# The highest value of a path at its times. Its bias falls only as the root of the step.
highest_value <- function(w) {
  top <- 0
  for (k in seq_len(ncol(w))) top <- pmax(top, w[, k])
  top
}

# Each has `f`, its `law`, the true `value`, and the `tolerances` of the coverage study. The Asian call's value solves the
# equation of Vecer (2001), "A new PDE approach for pricing arithmetic average Asian options".
scheme_problems <- function() {
  path <- quasimc::law_brownian(1)
  rate <- quasimc::law("unif", 0.5, 2)
  european <- 100 * (stats::pnorm(0.35) - exp(-0.05) * stats::pnorm(0.15))
  logistic <- log((9 + exp(4)) / (9 + exp(1))) / 3
  problem <- function(f, law, value, tolerances) list(f = f, law = law, value = value, tolerances = tolerances)
  list(
    "European call, Milstein" = problem(
      function(w, times) european_call(stepped_prices(w, times)), path, european, c(1e-2, 1e-3)
    ),
    "European call, Euler" = problem(
      function(w, times) european_call(stepped_prices(w, times, FALSE)), path, european, c(5e-2, 1e-2)
    ),
    "Asian call, Milstein" = problem(
      function(w, times) asian_call(stepped_prices(w, times)), path, 5.763088, c(1e-2, 1e-3)
    ),
    "Digital option, Euler" = problem(
      function(w, times) exp(-0.05) * (stepped_prices(w, times, FALSE)$final > 100), path,
      exp(-0.05) * stats::pnorm(0.15), c(1e-2, 2e-3)
    ),
    "Digital option, Milstein" = problem(
      function(w, times) exp(-0.05) * (stepped_prices(w, times)$final > 100), path,
      exp(-0.05) * stats::pnorm(0.15), c(1e-2, 1e-3)
    ),
    "Heston call, Euler" = problem(heston_call, list(w = path, z = path), heston_price(), c(0.3, 0.1)),
    "Logistic growth, Euler" = problem(logistic_growth, rate, logistic, c(1e-2, 1e-4)),
    "Logistic growth, midpoint" = problem(
      function(rate, resolution) logistic_growth(rate, resolution, 2), rate, logistic, c(1e-3, 1e-6)
    ),
    "Highest point of a path" = problem(highest_value, path, sqrt(2 / pi), c(0.1, 0.02))
  )
}
