take <- function(stream, n) vapply(seq_len(n), function(i) stream(), 0)

test_that("with n, the set is handed out whole and then reshuffled", {
  for (n in c(7, 9001)) {
    rounds <- matrix(take(descriptive_stream(law("exp"), n, seed = 1), n * (2 + 2000 %/% n)), n)
    expect_true(all(apply(rounds, 2, sort) == qexp((1:n - 0.5) / n)))
    expect_gt(ncol(unique(rounds, MARGIN = 2)), 0.9 * ncol(rounds))
  }
})

test_that("without n, the values are refined points", {
  expect_identical(take(descriptive_stream(qexp, seed = 1), 20000), qexp(points_refined(20000, seed = 1))[, 1])
})

test_that("labels and vectors come one at a time", {
  expect_s3_class(descriptive_stream(law_discrete(factor(c("a", "b")), 1:2))(), "factor")
  expect_named(descriptive_stream(law_joint(a = qexp, b = qnorm))(), c("a", "b"))
})

test_that("streams drive a discrete-event model in simmer", {
  skip_if_not_installed("simmer")
  streams <- function() list(descriptive_stream(law("exp", 1), seed = 1), descriptive_stream(law("exp", 2), seed = 2))
  inputs <- streams()
  visit <- simmer::trajectory() |>
    simmer::seize("server") |>
    simmer::timeout(inputs[[2]]) |>
    simmer::release("server")
  customers <- simmer::simmer() |>
    simmer::add_resource("server") |>
    simmer::add_generator("customer", visit, inputs[[1]]) |>
    simmer::run(until = 20000) |>
    simmer::get_mon_arrivals()
  wait <- mean(customers$end_time - customers$start_time - customers$activity_time)
  expect_near(wait, do.call(queue, lapply(streams(), take, nrow(customers))), 1e-8)
  expect_near(wait, 0.5, 0.06)
})
