# Discretised models with known means, for the benchmark and the coverage study of mc_multilevel().

# Black and Scholes's model with the price 100, the rate 0.05 and the volatility 0.2, for one year. Gives the final
# price and the average price by the trapezoid rule. Euler's scheme is Milstein's without its last term.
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
    rest <- 1 - g * exp(-d)
    exponent <- 0.02 * (b - d - 2 * log(rest / (1 - g))) + 0.04 * (b - d) * (1 - exp(-d)) / rest
    Re(exp(exponent)) / (u^2 + 0.25)
  }
  100 - 100 / pi * stats::integrate(transform, 0, Inf, rel.tol = 1e-10)$value
}

# Logistic growth from 0.1 for two units of time, by Euler's scheme or the midpoint scheme.
logistic_growth <- function(rate, resolution, order = 1, steps = 2^(resolution + 1)) {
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

# Black and Scholes's price of the call, from another starting price.
call_price <- function(start) {
  d <- (log(start / 100) + 0.07) / 0.2
  start * stats::pnorm(d) - 100 * exp(-0.05) * stats::pnorm(d - 0.2)
}

# The call, if the price is never below 85. Euler's scheme is too low at first, and the barrier too lenient, so the
# means of the levels change their sign.
barrier_call <- function(w, times) {
  s <- 100
  is_alive <- TRUE
  for (k in seq_along(times)) {
    s <- s * (1 + 0.05 * times[1] + 0.2 * (if (k == 1) w[, 1] else w[, k] - w[, k - 1]))
    is_alive <- is_alive & s > 85
  }
  is_alive * european_call(list(final = s))
}

# Each has `f`, its `law`, the true `value`, and the `tolerance` of the coverage study. The Asian call's value solves
# the equation of Vecer (2001), "A new PDE approach for pricing arithmetic average Asian options".
scheme_problems <- function() {
  path <- quasimc::law_brownian(1)
  rate <- quasimc::law("unif", 0.5, 2)
  logistic <- log((9 + exp(4)) / (9 + exp(1))) / 3
  problem <- function(f, law, value, tolerance) list(f = f, law = law, value = value, tolerance = tolerance)
  option <- function(payoff, milstein, value, tolerance) {
    problem(function(w, times) payoff(stepped_prices(w, times, milstein)), path, value, tolerance)
  }
  digital <- function(strike, milstein, tolerance) {
    value <- exp(-0.05) * stats::pnorm((0.03 - log(strike / 100)) / 0.2)
    option(function(prices) exp(-0.05) * (prices$final > strike), milstein, value, tolerance)
  }
  list(
    "European call, Milstein" = option(european_call, TRUE, call_price(100), 1e-3),
    "European call, Euler" = option(european_call, FALSE, call_price(100), 2e-2),
    "Asian call, Milstein" = option(asian_call, TRUE, 5.763088, 4e-3),
    "Digital option, Euler" = digital(100, FALSE, 5e-3),
    "Digital option, Milstein" = digital(100, TRUE, 2e-3),
    "Digital option at 170, Euler" = digital(170, FALSE, 2e-3),
    "Barrier call, Euler" = problem(barrier_call, path, call_price(100) - 0.85^1.5 * call_price(85^2 / 100), 0.4),
    "Heston call, Euler" = problem(heston_call, list(w = path, z = path), heston_price(), 0.4),
    "Logistic growth, Euler" = problem(logistic_growth, rate, logistic, 1e-3),
    "Logistic growth, midpoint" = problem(
      function(rate, resolution) logistic_growth(rate, resolution, 2), rate, logistic, 1e-5
    ),
    "Logistic growth, 10 more steps at each level" = problem(
      function(rate, resolution) logistic_growth(rate, steps = 10 * (resolution + 1)), rate, logistic, 5e-3
    ),
    "Highest point of a path" = problem(highest_value, path, sqrt(2 / pi), 0.06)
  )
}
