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
