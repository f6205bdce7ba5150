is_log_axis <- function(plot, axis) {
  scale <- plot$scales$get_scales(axis)
  isTRUE(all.equal(scale$transform(c(10, 1000)), c(1, 3)))
}

test_that("an automatic estimate shows its error on log axes with titles", {
  fit <- auto_integrate(function(x) abs(x - 0.3)^-0.5, seed = 1)
  picture <- plot(fit)
  expect_true(is_log_axis(picture, "x") && is_log_axis(picture, "y"))
  expect_identical(c(picture$labels$x, picture$labels$y), c("Evaluations", "Estimated error"))
  expect_equal(10^drawn(picture)[[2]]$x, fit$trace$n_eval[is.finite(fit$trace$upper)])
})

test_that("the picture of a rule's nodes has an area that counts them", {
  fit <- auto_integrate(function(x) sqrt(x) * cos(30 * x), rel_tol = 1e-10, seed = 1)
  picture <- plot(fit, type = "points")
  expect_true(is_log_axis(picture, "y"))
  bars <- drawn(picture)[[1]]
  nodes <- sum(10^bars$ymax * (bars$xmax - bars$xmin))
  expect_true(nodes > fit$n_eval / 4 && nodes <= fit$n_eval)
})

test_that("every kind of automatic estimate has titled plots, alone and side by side", {
  withr::local_pdf(NULL)
  fits <- list(
    auto_integrate(function(x) dnorm(x, 500, 50), -Inf, Inf, seed = 1),
    auto_expect(exp, law("norm"), seed = 1),
    auto_integrate(function(x, y) 1 / (0.01 + x + y), seed = 1),
    auto_probability(function(a, b, c) a + b + c, list(a = qnorm, b = qnorm, c = qnorm), lower = 8, seed = 1)
  )
  for (fit in fits) {
    titles <- plot(fit, type = "points")$labels
    expect_gt(min(nchar(titles$x), nchar(titles$y)), 0)
    expect_silent(print(plot(fit, type = "work")))
  }
  expect_identical(c(titles$x, titles$y), c("a", "b"))
})

test_that("the labels of a log axis are short", {
  expect_identical(brief_numbers(c(1e-8, 0.01, 300, 1e5, 3e10, -1e4)), c("1e-8", "0.01", "300", "1e5", "3e10", "-1e4"))
})

test_that("a log axis of counts always has two labels or more", {
  expect_identical(count_breaks(c(30, 5000)), c(100, 1000))
  expect_identical(count_breaks(c(150, 6000)), c(300, 1000, 3000))
  expect_true(all(c(800, 1000) %in% count_breaks(c(700, 1250))))
})
