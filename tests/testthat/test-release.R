records <- lapply(list.files(test_path("fixtures"), "^release-", full.names = TRUE), readRDS)

test_that("every released function keeps its arguments, their order and their defaults", {
  expect_gt(length(records), 0)
  now <- signatures()
  for (record in records) {
    for (name in names(record$signatures)) {
      then <- record$signatures[[name]]
      kept <- now[[name]][seq_along(then)]
      # An argument that had to be given may gain a default.
      kept[!nzchar(then)] <- ""
      expect_identical(kept, then, label = name)
    }
  }
})

test_that("every released seeded call keeps its values", {
  for (record in records) {
    for (case in record$cases) {
      label <- paste(record$version, deparse1(case$call))
      # A standard error is a difference of close numbers, so it has fewer digits than they have.
      tolerance <- if (startsWith(deparse(case$call)[1], "points_")) 0 else 1e-9
      expect_equal(replay(case$call, record$stored), case$value, tolerance = tolerance, label = label)
    }
  }
})

# The recorded calls aim at 0.5% of their value, or for indices at 0.008. Twice that is four standard errors.
expect_accurate <- function(fit, exact, label) {
  allowed <- 2 * if (inherits(fit, "mc_sensitivity")) 0.008 else 0.005 * abs(exact)
  expect_true(fit$converged && all(abs(fit$estimate - exact) <= allowed), label = label)
}

test_that("every released call that chooses its method keeps its fields and its accuracy", {
  searched <- unlist(lapply(records, `[[`, "searched"), recursive = FALSE)
  expect_gt(length(searched), 0)
  for (name in names(searched)) {
    fit <- expect_silent(eval(searched[[name]]$call, globalenv()))
    expect_identical(setdiff(searched[[name]]$fields, field_names(fit)), character(), label = name)
    expect_accurate(fit, searched[[name]]$exact, name)
  }
})

test_that("what those calls stored, finished or not, prints, plots and resumes to the exact value", {
  searched <- unlist(lapply(records, `[[`, "searched"), recursive = FALSE)
  for (name in names(searched)) {
    for (stored in searched[[name]]$stored) {
      expect_output(print(stored), format_count(stored$n_eval))
      expect_gt(nrow(drawn(plot(stored))[[1]]), 0)
      aim <- if (inherits(stored, "mc_sensitivity")) list(abs_tol = 0.008) else list(rel_tol = 0.005)
      expect_accurate(do.call(mc_resume, c(list(stored), aim)), searched[[name]]$exact, name)
    }
  }
})
