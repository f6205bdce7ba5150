a <- c(0.7, 2, 3.1)
u <- c(0.2, 0.6, 0.9)
definitions <- list(
  sine = list(function(x) prod(3 * pi / 2 * sin(3 * pi * x)), k = 3),
  keister = list(function(x) pi^1.5 * cos(sqrt(sum(qnorm(x)^2) / 2))),
  sobol_g = list(function(x) prod((abs(4 * x - 2) + a) / (1 + a)), a = a),
  asian = list(
    function(x) exp(-0.05) * max(100 * exp(mean(-0.025 * 1:3 + 0.5 * cumsum(qnorm(x)) / sqrt(3))) - 90, 0),
    strike = 90
  ),
  genz_oscillatory = list(function(x) cos(2 * pi * u[1] + sum(a * x)), a = a, u = u),
  genz_product_peak = list(function(x) prod(1 / (a^-2 + (x - u)^2)), a = a, u = u),
  genz_corner_peak = list(function(x) (1 + sum(a * x))^-4, a = a),
  genz_gaussian = list(function(x) exp(-sum(a^2 * (x - u)^2)), a = a, u = u),
  genz_continuous = list(function(x) exp(-sum(a * abs(x - u))), a = a, u = u),
  genz_discontinuous = list(function(x) all(x[1:2] <= u[1:2]) * exp(sum(a * x)), a = a, u = u)
)

for (name in names(definitions)) {
  test_that(paste(name, "is its formula, and integrates to its exact value"), {
    f <- do.call(integrand, c(list(name, 3), definitions[[name]][-1]))
    x <- points_random(1001, 3, seed = 1)
    expect_equal(f(x), apply(x, 1, definitions[[name]][[1]]), tolerance = 1e-13)
    expect_identical(f(x[7, ]), f(x)[7])
    for (f in list(f, integrand(name, 1), integrand(name, 8))) {
      expect_covers(mc_integrate(f, n = 2^20, seed = 1), attr(f, "exact"), 0.004 * abs(attr(f, "exact")))
    }
  })
}

test_that("exact values agree with outside references", {
  exact <- function(...) attr(integrand(...), "exact")
  expect_relative(
    vapply(c(1:3, 25), exact, 0, name = "keister"),
    c(1.380388447043, 1.808186429264, 2.168309102165, -1356914.0979), 1e-10
  )
  expect_near(c(exact("asian", 12), exact("asian", 12, construction = "pca")), 11.936611, 5e-7)
  # With equal a, the corner peak's integral is the product of 1 / (1 + j a).
  expect_relative(exact("genz_corner_peak", 60, a = 0.1), 1 / prod(1 + 0.1 * 1:60), 1e-10)
})

test_that("a built-in stays in its cube and its dimension", {
  expect_refused(mc_integrate(integrand("sine", 2), 0, 2), "unit cube")
  expect_refused(mc_integrate(integrand("sine", 2), d = 3), "2 coordinates")
  expect_refused(integrand("sine", 2, kk = 3), "`k`")
  expect_refused(integrand("keister", 5000), "range")
})
