test_that("whole rows are resampled, with their names and types", {
  data <- data.frame(
    n = 1:4, x = c(4, 3, 1, 2), g = factor(c("b", "a", "b", "a"), c("b", "a")), s = letters[1:4], l = 1:4 > 2
  )
  frame <- draw(law_empirical(data), 8, "descriptive", seed = 1, frame = TRUE)
  expect_equal(frame[order(frame$n), ], data[rep(1:4, each = 2), ], ignore_attr = "row.names")
  expect_identical(lapply(frame, class), lapply(data, class))
  expect_equal(auto_expect(function(n, x, g, s, l) n * x * (g == "a"), law_empirical(data))$estimate, 14 / 4)
  expect_named(draw(law_empirical(data["n"]), 1, frame = TRUE), "n")
})

test_that("its moments, margins and probabilities are those of the table", {
  own <- law_empirical(faithful)
  expect_equal(mean(own), colMeans(faithful))
  expect_equal(summary(own)$variance, diag(var(faithful)) * 271 / 272)
  expect_equal(quantile(own, 0.3)[1, ], vapply(faithful, quantile, 0, 0.3, type = 1, names = FALSE))
  expect_equal(cdf(own, c(waiting = 80, eruptions = 4)), mean(faithful$eruptions <= 4 & faithful$waiting <= 80))
  expect_equal(density(own, rbind(c(1.75, 47), 0)), c(2 / 272, 0))
  # Random rows would leave 4.
  expect_covers(mc_expect(~ eruptions * waiting, own, n = 1024, seed = 1), mean(faithful[[1]] * faithful[[2]]), 0.4)
})

test_that("a bad table is refused by its column", {
  expect_refused(law_empirical(airquality), "x\\$Ozone\\[5\\]")
  expect_refused(law_empirical(data.frame(a = 1, day = Sys.Date())), "x\\$day")
  expect_refused(law_empirical(faithful[0, ]), "at least one row")
})
