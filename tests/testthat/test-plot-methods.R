test_that("an estimate's plot shows its trace, from plot() and autoplot() alike", {
  fit <- mc_integrate(exp, n = 2^12, seed = 1)
  layers <- drawn(plot(fit))
  expect_equal(layers[[1]][c("ymin", "ymax")], fit$trace[c("lower", "upper")], ignore_attr = TRUE)
  expect_equal(10^layers[[3]]$x, fit$trace$n_eval)
  expect_identical(drawn(ggplot2::autoplot(fit)), layers)
  others <- list(
    mc_integrate(function(x) cbind(x, x^2), n = 100, method = "lhs"), mc_integrate(exp, n = 1),
    mc_integrate(exp, n = 100, replicates = 1), mc_simulate(queue, queue_inputs(), 10), delta_method(fit, log)
  )
  for (other in others) {
    points <- utils::tail(drawn(plot(other)), 1)[[1]]
    expect_equal(cbind(10^points$x, points$y), cbind(other$trace$n_eval, other$trace$estimate))
  }
})

test_that("the components' shares add up", {
  parts <- error_components(queue, queue_inputs(), 10, 5, 5, seed = 1)
  expect_equal(max(drawn(ggplot2::autoplot(parts))[[1]]$xmax), 100)
})
