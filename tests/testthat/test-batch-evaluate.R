rows <- list(a = c(0.5, 2, 3), b = c(1, 1, 4))

test_that("a function that works element by element is called on the points of many rows at once", {
  calls <- 0
  f <- function(x, a) {
    calls <<- calls + (length(x) > 1)
    ifelse(a > 1, a * x, x)
  }
  a <- seq(0, 2, length.out = 1000)
  expect_equal(expect_silent(batch_integrate(f, 0, 1, list(a = a))), pmax(a, 1) / 2)
  expect_lt(calls, 15)
})

test_that("functions that need single values or single points give the same integrals", {
  exact <- with(rows, expm1(pmax(a, b)) / pmax(a, b))
  by_row <- list(
    function(x, a, b) exp(max(a, b) * x), function(x, a, b) if (a > b) exp(a * x) else exp(b * x),
    function(x, a, b) exp((sum(a, b) - min(a, b)) * x)
  )
  for (f in by_row) expect_equal(expect_silent(batch_integrate(f, 0, 1, rows)), exact)
  by_point <- function(x, a, b) exp(max(a * x, b * x))
  expect_equal(batch_integrate(by_point, 0, 1, rows), exact)
  expect_equal(expect_silent(batch_integrate(by_point, 0, 1, rows, vectorised = FALSE)), exact)
  whole_point <- function(z, a) exp(a * (z[1] + z[2]) / 4)
  found <- suppressMessages(batch_expect(whole_point, law("norm", c(0, 0)), rows))
  expect_equal(found, exp(rows$a^2 / 16), tolerance = 1e-6)
})

test_that("a fault that shows only in a later row, or in code that cannot be read, is found", {
  late <- list(limit = c(rep(10, 500), 0.9))
  capped <- function(x, limit) if (all(x < limit)) x else limit + 0 * x
  expect_message(found <- batch_integrate(capped, 0, 1, late), class = "quasimc_pointwise")
  expect_equal(found, c(rep(0.5, 500), 0.9^2 / 2 + 0.09))
  largest <- function(...) UseMethod("largest")
  largest.default <- max # nolint: object_name_linter.
  hidden <- function(x, a) x * largest(a)
  expect_equal(suppressMessages(batch_integrate(hidden, 0, 1, rows)), rows$a / 2)
})

test_that("an error in f names the row and its parameters, and keeps the other values", {
  f <- function(x, a, kind) {
    if (any(a == 2)) stop("no such model")
    a * x
  }
  rows$kind <- factor(c("u", "v", "u"))
  for (vectorised in c(NA, TRUE, FALSE)) {
    error <- expect_error(batch_integrate(f, 0, 1, rows, vectorised = vectorised), "row 2, where a = 2, kind = v")
    expect_identical(conditionMessage(error$parent), "no such model")
    expect_identical(conditionCall(error)[[1]], quote(batch_integrate))
    expect_equal(error$partial, c(0.25, NA, 1.5))
  }
  expect_error(batch_integrate(f, 0, 1, rows, by = "kind"), "row 2, where a = 2")
  expect_error(batch_integrate(f, 0, 1, lapply(rows, `[`, 2:3)), "row 1, where a = 2")
})

test_that("a function may fail very close to an end, as it may in auto_integrate()", {
  f <- function(x, a) {
    stopifnot(x > 1e-16)
    a * x
  }
  expect_equal(batch_integrate(f, 0, 1, rows), rows$a / 2)
})

test_that("a warning of f is given once, and a batch may stand inside another", {
  f <- function(x, a) {
    warning("rough model")
    a * x
  }
  expect_identical(capture_warnings(batch_integrate(f, 0, 1, list(a = 1:1000))), "rough model")
  inner <- function(y, a) batch_integrate(function(x, a) a * x, 0, y, list(a = a))
  expect_equal(batch_integrate(inner, 0, 1, rows), rows$a / 6)
})
