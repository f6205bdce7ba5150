power <- function(x, p) x^p

test_that("columns go to the arguments that have their names, and others are ignored", {
  rows <- data.frame(x = 7:9, note = c("a", NA, "c"), p = 1:3)
  expect_equal(batch_integrate(power, 0, 1, rows), 1 / 2:4)
  expect_equal(batch_integrate(~ k * .x^p, 0, 1, cbind(rows, k = 12)), 12 / 2:4)
  expect_equal(batch_integrate(function(x, p, k) sum(k) * x^p, 0, 1, rows, k = 1:4), 10 / 2:4)
  expect_equal(batch_integrate(dnorm, -Inf, 0, cbind(mean = 1:2, sd = 3:4)), pnorm(0, 1:2, 3:4))
  expect_equal(batch_integrate(exp, 0, 1), expm1(1))
  expect_equal(batch_expect(function(x) x^2, law("norm", 2)), 5)
})

test_that("columns keep their classes", {
  rows <- data.frame(
    kind = factor(c("b", "a", "b")), word = c("up", "up", "down"), flag = c(TRUE, FALSE, TRUE),
    day = as.Date("2024-01-15") + c(0, 31, 60)
  )
  f <- function(x, kind, word, flag, day) {
    c(a = 1, b = 10)[as.character(kind)] * ifelse(word == "up", x, -x) + flag + as.numeric(format(day, "%m"))
  }
  expect_equal(expect_silent(batch_integrate(f, 0, 1, rows)), c(5 + 1 + 1, 0.5 + 2, -5 + 1 + 3))
  listed <- list(terms = list(1, c(1, 2), c(0, 0, 3)), g = list(sqrt, identity, identity))
  series <- function(x, terms, g) outer(g(x), seq_along(terms), `^`) %*% terms
  expect_equal(expect_silent(batch_integrate(series, 0, 1, listed)), c(2 / 3, 1 / 2 + 2 / 3, 3 / 4))
})

test_that("tibbles and grouped mutate() work", {
  skip_if_not_installed("dplyr")
  rows <- dplyr::tibble(g = c(1, 2, 1, 2), p = 1:4, end = c(1, 2, 1, 1))
  exact <- rows$end^(2:5) / 2:5
  expect_equal(batch_integrate(power, 0, rows$end, rows), exact)
  grouped <- dplyr::mutate(dplyr::group_by(rows, g), area = batch_integrate(power, 0, end, list(p = p)))
  expect_equal(grouped$area, exact)
})

test_that("no rows give no values, and a missing value gives NA", {
  expect_identical(batch_integrate(power, 0, 1, list(p = numeric())), numeric())
  expect_identical(batch_integrate(exp, 0, numeric()), numeric())
  expect_length(batch_expect(power, law("exp"), data.frame(p = 1, id = 1)[0, ], by = "id"), 0)
  expect_identical(dim(batch_integrate(exp, numeric(), 1, details = TRUE)), c(0L, 4L))
  expect_equal(expect_silent(batch_integrate(power, 0, 1, list(p = c(NA, 1)))), c(NA, 0.5))
  expect_identical(batch_integrate(power, 0, NA, list(p = 1)), NA_real_)
  rows <- list(p = c(1, NA, 1, 2, 1), id = c(1e5, 1e5, 2, 2, NA))
  expect_equal(unname(batch_integrate(power, 0, 1, rows, by = "id")), c(NA, 1 / 4, NA))
  expect_named(batch_integrate(power, 0, 1, lapply(rows, head, 4), by = "id"), c("100000", "2"))
})

test_that("groups take a limit for each group or for each row", {
  rows <- data.frame(p = c(1, 2, 1), id = c("a", "b", "a"))
  exact <- c(a = 1 / 3, b = 8 / 3)
  expect_equal(batch_integrate(power, 0, 1:2, rows, by = "id"), exact)
  expect_equal(batch_integrate(power, 0, c(1, 2, 1), rows, by = "id"), exact)
  expect_identical(row.names(batch_integrate(power, 0, 1, rows, by = "id", details = TRUE)), c("a", "b"))
  expect_error(batch_integrate(power, 0, 1:3, rows, by = "id"), "the same throughout each group")
})

test_that("bad input is refused with its cause", {
  refuse <- function(code, pattern) expect_error(code, pattern, class = "quasimc_error")
  refuse(batch_integrate(power, 0, 1, list(p = 1:3, q = 1:2)), "p.* has 3 values, and .*q.* has 2")
  refuse(batch_integrate(power, 0, 1, 1:3), "a data frame or a named list")
  refuse(batch_integrate(power, 0, 1, list(1:3)), "must have the name")
  refuse(batch_integrate(function(x, rate) x, 0, 1, list(rates = 1:3)), "`rate` of `f` has no column.*`rates`")
  refuse(batch_integrate(function(y, x) y * x, 0, 1, list(y = 1:3)), "must be its first argument")
  refuse(batch_integrate(power, 0, 1:2, list(p = 1:3)), "each of the 3 integrals, not 2")
  refuse(batch_integrate(power, "0", 1, list(p = 1)), "`lower` must be a numeric vector")
  refuse(batch_integrate(power, 0, 1, list(p = 1:3), p = 2), "both as a column")
  refuse(batch_integrate(power, 0, 1, list(p = 1:3, id = 1:3), by = "Id"), "no column .*Id.*`id`")
  refuse(batch_integrate(power, 0, 1, list(p = 1:3), by = 1:2), "a vector of length 3")
  refuse(batch_integrate(power, 0, 1, list(p = 1:3), rel_tol = -1), "`rel_tol` must be positive")
  refuse(batch_integrate(power, 0, 1, p = 1:3), "Put a parameter that differs between the integrals in `each`")
  refuse(batch_integrate(function(x) exp(1i * x), 0, 1), "real numbers")
  refuse(batch_integrate(function(x) x + runif(length(x)), 0, 1), "draws random numbers")
  refuse(batch_expect(function(a, b) a, law_joint(a = law("exp"), b = law("exp")), list(b = 1)), "both a variable")
  expect_warning(batch_integrate(dnorm, 0, 1, list(mu = 1:2)), "all the integrals are the same", class = "quasimc_slip")
})
