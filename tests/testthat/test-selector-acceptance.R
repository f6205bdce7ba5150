problem <- new_problem(
  new_space(0, 1), "plain", goal_of(rel_tol = 1e-3), new_auto_plan("auto", 1, FALSE), list(mode = "matrix")
)
from_rule <- function(estimate, error, outcome = "met", ...) {
  judge_outcome(new_step(estimate, 1e3, error = error, outcome = outcome, ...), problem$goal)
}
from_sample <- function(estimate, std_error, ...) new_step(estimate, 1e4, std_error, df = 15, verdict = "open", ...)

test_that("a method's own word that it has finished is not enough", {
  expect_identical(from_rule(1, 1e-4)$verdict, "converged")
  expect_identical(from_rule(1, 1e-2)$verdict, "stalled")
  expect_identical(from_rule(1, 1e-4, "working")$verdict, "open")
  expect_identical(from_rule(1, 1e-4, "memory")$verdict, "stalled")
  expect_identical(stall_reason(from_rule(0, 0, unseen = TRUE)), "unseen")
  many_modes <- replace(problem, "too_many_modes", TRUE)
  expect_identical(stall_reason(judge_candidate(from_rule(1, 1e-4), list(), many_modes)), "modes")
})

test_that("an integral that cancels is accepted at rounding level, and no sooner", {
  expect_identical(from_rule(1e-17, 1e-15, "rounding", magnitude = 1)$verdict, "converged")
  expect_identical(from_rule(1e-9, 1e-8, "rounding", magnitude = 1)$verdict, "stalled")
})

test_that("of two estimates that disagree, the one that has seen less is refused", {
  low <- from_rule(0.0052, 1e-6)
  high <- from_sample(0.008, 1e-4)
  expect_true(is_refused(low, list(high), problem))
  expect_false(is_refused(high, list(low), problem))
  expect_false(is_refused(low, list(from_sample(0.008, 1e-3)), problem))
  expect_false(is_refused(low, list(), problem))
})

test_that("a milder disagreement makes it count for less", {
  low <- from_rule(0.0052, 1e-3, "working")
  expect_true(is_distrusted(low, list(from_sample(0.008, 1e-3)), problem))
  expect_false(is_distrusted(from_sample(0.008, 1e-3), list(low), problem))
  expect_false(is_distrusted(low, list(from_sample(0.008, 2e-3)), problem))
})

test_that("an unchecked error, a constant sample and a method that saw nothing all give way", {
  checked <- from_sample(1, 1e-4)
  unchecked <- from_rule(1.1, 1e-6, provisional = TRUE)
  expect_true(is_refused(unchecked, list(checked), problem))
  expect_false(is_refused(checked, list(unchecked), problem))
  expect_true(is_refused(from_sample(1, 0), list(from_rule(0.9, 1e-2)), problem))
  expect_true(is_refused(from_rule(0, 0, unseen = TRUE), list(from_sample(1e-9, 1e-9)), problem))
})

test_that("no sample is accepted once a rule has seen the integral diverge", {
  diverging <- replace(problem, "diverges", TRUE)
  expect_true(is_refused(from_sample(9, 1e-4), list(), diverging))
  expect_false(is_refused(from_rule(9, Inf, "diverges"), list(), diverging))
})
