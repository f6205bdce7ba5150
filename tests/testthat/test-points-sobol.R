test_that("both sets of direction numbers give their tables", {
  table <- function(...) matrix(c(...), ncol = 3, byrow = TRUE) / 16
  expect_identical(
    points_sobol(8, 3, scramble = FALSE, skip = 1),
    table(8, 8, 8, 12, 4, 4, 4, 12, 12, 6, 6, 10, 14, 14, 2, 10, 2, 14, 2, 10, 6, 3, 5, 15)
  )
  expect_identical(
    points_sobol(8, 3, scramble = FALSE, skip = 1, directions = "joe-kuo-2003"),
    table(8, 8, 8, 12, 4, 12, 4, 12, 4, 6, 6, 10, 14, 14, 2, 10, 2, 6, 2, 10, 14, 3, 5, 5)
  )
})

test_that("the origin is kept, skip counts from it, and 1 is never reached", {
  expect_identical(points_sobol(4, 2, scramble = FALSE), cbind(c(0, 2, 3, 1), c(0, 2, 1, 3)) / 4)
  expect_identical(points_sobol(4, scramble = FALSE, skip = 4)[, 1], c(3, 7, 5, 1) / 8)
  expect_identical(points_sobol(1, scramble = FALSE, skip = 22369621)[1], 1 - 2^-25)
})

test_that("the limit on d is reached, and named beyond", {
  expect_true(all(apply(points_sobol(64, 21201, seed = 1)[, 21100:21201], 2, function(x) sort(floor(64 * x))) == 0:63))
  expect_refused(points_sobol(4, 21202), "21,201")
  expect_refused(points_sobol(4, 1112, directions = "joe-kuo-2003"), "1,111")
  expect_refused(points_sobol(4, 10601, order = 2), "10,600")
})

test_that("the estimates of Manga's Table 5.7 come out", {
  table <- rbind(
    c(1.0004820, 1.0010357, 1.0004820, 1.0010357), c(0.9996695, 0.9981460, 1.0034626, 0.9968585),
    c(1.0547713, 1.0677090, 1.0402920, 1.0619901), c(1.0113413, 1.1242530, 1.5254876, 1.1730397),
    c(0.9605605, 1.7107580, 3.4989057, 1.7339334)
  )
  plain <- function(...) sampler(..., scramble = FALSE, skip = 1)
  methods <- list(plain("halton"), plain("sobol", directions = "joe-kuo-2003"), plain("faure"), plain("sobol"))
  sine <- function(x) apply(pi / 2 * sin(pi * x), 1, prod)
  ours <- outer(c(1, 4, 10, 12, 15), 1:4, Vectorize(function(d, j) {
    mc_integrate(sine, d = d, n = 1000, method = methods[[j]])$estimate
  }))
  expect_near(ours, table, 6e-8)
})

test_that("every scramble keeps the net", {
  for (scramble in list(FALSE, "shift", "lms", "owen")) {
    expect_net(points_sobol(1024, 2, scramble, skip = 3072, seed = 1), 2)
    expect_net(points_sobol(1024, 3, scramble, seed = 1), 2, t = 1)
  }
})

test_that("Owen's scramble has the variance and the shape of true nested scrambling", {
  for (n in c(2, 16, 1024)) {
    errors <- t(vapply(1:2000, function(seed) colMeans(points_sobol(n, 2, seed = seed)) - 0.5, c(0, 0)))
    z <- errors * sqrt(12 * n^3)
    # With 4000 values, a variance has a standard error of 0.022, and a kurtosis of 0.08.
    expect_near(mean(z^2), 1, 0.09)
    expect_near(mean(z^4) / mean(z^2)^2, 3 - 1.2 / n, 0.32)
    expect_lt(abs(cor(z)[1, 2]), 4 / sqrt(2000))
  }
})

test_that("errors fall as n^-1.5, and as n^-2.5 at order 2", {
  methods <- list("sobol", sampler("sobol", order = 2), sampler("sobol", scramble = "shift"))
  study <- compare_methods(function(x) exp(rowSums(x)), methods, 2^(8:14), 1:2,
    exact = function(d) (exp(1) - 1)^d, seed = 1
  )
  rates <- matrix(summary(study)$rate, 2)
  expect_near(rates[1, ], c(-1.5, -2.5, -1), 0.08)
  # In two dimensions a power of log(n) slows both.
  expect_near(rates[2, 1:2], c(-1.5, -2.5), 0.3)
})

test_that("higher orders interlace the digits of plain coordinates", {
  for (order in 2:4) {
    plain <- points_sobol(50, 2 * order, scramble = FALSE, skip = 5000)
    digits <- function(x) floor(outer(x, 2^(1:13))) %% 2
    woven <- function(j) {
      rowSums(vapply(seq_len(order), function(r) {
        drop(digits(plain[, (j - 1) * order + r]) %*% 2^-(0:12 * order + r))
      }, numeric(50)))
    }
    expect_identical(points_sobol(50, 2, scramble = FALSE, skip = 5000, order = order), cbind(woven(1), woven(2)))
  }
})

test_that("a skip that spoils a scrambled net gets a warning, and a sound one none", {
  expect_warning(x <- points_sobol(4096, 2, skip = 1, seed = 1), "no longer spread", class = "quasimc_slip")
  expect_identical(x, points_sobol(4097, 2, seed = 1)[-1, ])
  expect_warning(points_faure(243, 3, skip = 1), class = "quasimc_slip")
  expect_warning(mc_integrate(exp, method = sampler("sobol", skip = 1)), class = "quasimc_slip")
  expect_silent(list(
    points_sobol(4096, 2, FALSE, skip = 1), points_sobol(1024, 2, skip = 3072), points_sobol(4096, 2, skip = 1024),
    points_sobol(1000, 2, skip = 1000), points_sobol(1, 2, skip = 1), points_halton(4096, 2, skip = 1)
  ))
})
