test_that("a rule with a node at infinity needs a tail of 1/x^2 or less", {
  for (rule in c("simpson", "trapezoid", "right")) {
    expect_refused(quadrature(function(x) x^-1.5, 1, Inf, rule = rule), "midpoint")
  }
  expect_refused(quadrature(function(x, y) y / x, c(1, 0), c(Inf, 1)), "coordinate 1")
  expect_near(expect_silent(quadrature(function(x) 1 / (1 + x^2), -Inf, Inf))$estimate, pi, 1e-9)
  expect_near(expect_silent(quadrature(function(x) x^-1.5, 1, Inf, rule = "midpoint"))$estimate, 2, 0.1)
})

test_that("an integral that lies beyond the nodes gives a warning", {
  expect_warning(quadrature(function(x) exp(-x / 1e7), 0, Inf), "beyond the last nodes")
  expect_warning(quadrature(function(x) 1 / x, 1, Inf, rule = "midpoint"), "beyond the last nodes")
  expect_silent(quadrature(function(x) exp(-x / 3), 0, Inf))
})
