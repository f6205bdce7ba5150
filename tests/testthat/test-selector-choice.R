# Forecasts of methods that do not exist. Those left out are alike for all.
made_up <- function(needed, spent = 1e4, first_cost = 1e3, shortfall = 10, patience = 16, effort = 1) {
  do.call(new_forecasts, lapply(list(needed, spent, first_cost, shortfall, patience, effort), rep_len, length(needed)))
}

test_that("the method that should finish soonest runs, and the first of equals", {
  expect_identical(select_method(made_up(c(5e4, 2e4, 3e4)), 1e7), 2L)
  expect_identical(select_method(made_up(c(Inf, 2e4, 2e4)), 1e7), 2L)
  expect_identical(select_method(made_up(c(3e4, 2e4), effort = c(1, 2)), 1e7), 1L)
})

test_that("a method that cannot finish within the budget gives way to a slower one that can", {
  forecasts <- made_up(c(9e4, 2e4), effort = c(1, 8))
  expect_identical(select_method(forecasts, 1e5), 1L)
  expect_identical(select_method(forecasts, 5e4), 2L)
})

test_that("a neglected method gets a slice only while the leader has far to go, and never if it waits", {
  spent <- c(1e6, 1e3)
  expect_identical(select_method(made_up(c(1e8, 1e9), spent), 1e10), 2L)
  expect_identical(select_method(made_up(c(1e6, 1e9), spent), 1e10), 1L)
  expect_identical(select_method(made_up(c(1e8, Inf), spent), 1e10), 1L)
  expect_identical(select_method(made_up(c(1e8, 1e9), spent, patience = 2000), 1e10), 1L)
})

test_that("a forecast that is wrong for ever costs a bounded multiple of the best method's work", {
  # The first always claims to need ten times its work. The second does need 1e6, and claims far more.
  spent <- c(0, 0)
  for (slice in 1:100) {
    chosen <- select_method(made_up(c(10 * max(spent[1], 1e3), 1e14), spent), 1e15)
    spent[chosen] <- max(2 * spent[chosen], 1e3)
    if (spent[2] >= 1e6) break
  }
  expect_gte(spent[2], 1e6)
  expect_lte(spent[1], 16 * spent[2])
})

test_that("if none can meet the goal, the one that should come nearest runs, after each has had a try", {
  # After 1e6 more, the first is 100^(1/3) short, and the second 4^(3/4).
  forecasts <- made_up(c(1e7, 1e12), spent = 1e4, shortfall = c(100, 4))
  expect_identical(select_method(forecasts, 1e6), 2L)
  forecasts$shortfall <- c(100, 40)
  expect_identical(select_method(forecasts, 1e6), 1L)
  expect_identical(select_method(made_up(c(1e7, 1e9), spent = c(1e5, 0), shortfall = c(2, Inf)), 1e6), 2L)
  expect_identical(select_method(made_up(c(1e7, 1e9), c(1e5, 0), first_cost = 5e5, shortfall = c(2, Inf)), 1e6), 1L)
})

test_that("the answer is the best claim, then a stall, and then the estimate that is nearest the goal", {
  answer <- function(verdict, shortfall, refused = FALSE, distrusted = FALSE) {
    found <- select_answer(verdict, shortfall, rep_len(refused, 3), rep_len(distrusted, 3))
    paste(found$place, found$verdict)
  }
  open <- rep("open", 3)
  expect_identical(answer(c("converged", "stalled", "converged"), c(0.9, 0.01, 0.1)), "3 converged")
  expect_identical(answer(c("open", "stalled", "open"), c(2, 50, 3)), "2 stalled")
  expect_identical(answer(open, c(9, 2, 3)), "2 open")
  expect_identical(answer(open, c(90, 2, 3), distrusted = c(FALSE, TRUE, FALSE)), "3 open")
  expect_identical(answer(c("converged", "open", "open"), c(0.1, 9, 5), c(TRUE, FALSE, FALSE)), "3 open")
  expect_identical(answer(c("converged", "open", "open"), c(0.1, 9, 5), TRUE), "1 open")
})
