results_of <- function(design) data.frame(run = design$run, f = ishigami_model(design$a, design$b, design$c))

figures <- function(x) {
  if (is.data.frame(x)) as.list(summary(x))[c("estimate", "lower", "upper")] else as.data.frame(x)
}

direct <- list(propagate = mc_propagate, sensitivity = mc_sensitivity, screen = mc_screen)

for (purpose in names(direct)) {
  design <- mc_design(ishigami_law(), 500, purpose, seed = 3)
  results <- results_of(design)
  expected <- figures(mc_collect(design, results))

  test_that(paste("a design for", purpose, "is a plain table, and gives what the direct call gives"), {
    expect_setequal(names(attributes(design)), c("names", "class", "row.names"))
    expect_true(nrow(design) <= 500 && nrow(design) > 480 && ncol(design) <= 6)
    fit <- direct[[purpose]](ishigami_model, ishigami_law(), n = 500, seed = 3)
    expect_identical(class(mc_collect(design, results)), class(fit))
    expect_equal(expected, figures(fit), tolerance = 1e-6)
    expect_refused(mc_resume(mc_collect(design, results), n = 1000), "made elsewhere")
  })

  test_that(paste("a design for", purpose, "survives files, spreadsheets and other kinds of table"), {
    same <- function(design, results, ...) expect_equal(figures(mc_collect(design, results, ...)), expected)
    shuffled <- function(table) table[order(sin(table$run * ncol(table))), ]
    rounded <- design
    rounded[c("a", "b", "c")] <- signif(design[c("a", "b", "c")], 6)
    same(through_csv(shuffled(rounded)), through_csv(shuffled(results)))
    same(design, through_csv(merge(rounded, results)))
    same(through_csv(design, colClasses = "character"), through_csv(results, colClasses = "character"))
    same(through_csv(design, stringsAsFactors = TRUE), transform(shuffled(results), run = factor(as.character(run))))
    same(design, data.frame(id = sprintf("%04d", results$run), f = results$f), by = "id")
    same(
      cbind(design, job = paste0("j", design$run)), data.frame(job = paste0("j", results$run), f = results$f),
      by = "job"
    )
    same(merge(design, results), merge(design, results))
    expect_message(same(through_csv(shuffled(design), TRUE), results), "X.* of `design`.*row names")
    expect_message(same(design, through_csv(shuffled(results), TRUE)), "X.* of `results`.*row names")
    expect_message(same(design, through_csv(rbind(results, NA, NA))), "2 empty rows")
    expect_message(same(design, cbind(results, host = "node")), "host.* no numbers")
    skip_if_not_installed("data.table")
    skip_if_not_installed("dplyr")
    same(data.table::as.data.table(design), dplyr::as_tibble(results))
  })
}

design <- mc_design(ishigami_law(), 256, seed = 1)
results <- results_of(design)

test_that("bad results are refused, with the column, the row and the likely cause", {
  refused <- function(results, pattern, ...) expect_refused(mc_collect(design, results, ...), pattern)
  refused(rbind(results, results[7, ]), "run.*duplicate: 7 is in rows 7 and 257.*repeated")
  refused(transform(results, run = run - 1), "run.*unknown id 0 in row 1.*from 0")
  refused(results[-c(3, 9), ], "run.*missing 2 runs: 3, 9.*on_error")
  refused(transform(results, run = replace(run, 4, NA)), "run.*empty in row 4")
  refused(results["f"], "no column run")
  refused(results["run"], "no output")
  refused(
    cbind(results, a = mc_design(ishigami_law(), 256, seed = 2)$a), "a.*contradicts the design in row 1.*another design"
  )
  refused(cbind(results, b = replace(design$b, 200, design$b[200] + 0.01)), "b.*contradicts the design in row 200")
  refused(transform(results, f = replace(f, 5, "#N/A")), "f.*#N/A.*row 5.*spreadsheet")
  refused(transform(results, f = replace(f, 5, Inf)), "f.*Inf.*row 5.*on_error")
  refused(transform(results, f = replace(f, 6, "1,5")), "f.*1,5.*row 6.*read.csv2", on_error = "record")
  refused(transform(results, f = sub(".", ",", f, fixed = TRUE)), "row 1.*decimal comma")
  refused(cbind(results, failure = replace(rep(NA, 256), 8, "timeout")), "row 8 failed: timeout")
  refused(data.frame(run.f = "1;2"), "semicolons")
  refused("results.csv", "read.csv")
})

test_that("a design that has been changed is refused", {
  expect_refused(mc_collect(design[-100, ], results), "lacks.*run 100")
  expect_refused(mc_collect(design[1:128, ], results[1:128, ]), "lacks.*run 129")
  expect_refused(mc_collect(transform(design[256:1, ], run = 1:256), results), "numbered anew")
  expect_refused(mc_collect(design[names(design) != "b"], results), "no column b")
  expect_refused(mc_collect(results, design), "first argument")
  expect_refused(mc_collect(transform(design, .plan = sub("format=1", "format=2", .plan)), results), "later release")
  expect_refused(mc_design(list(run = law("norm")), 8), "Rename")
  expect_refused(mc_design(ishigami_law(), 512, "sensitivity", sampler("sobol", scramble = FALSE)), "must be a name")
})

test_that("inputs keep their names and labels, and an output may be named X", {
  inputs <- list(
    `flow rate` = law("exp"), soil = law_discrete(c("clay, wet", "sand")), dry = law_discrete(c(FALSE, TRUE))
  )
  for (n in c(2, 64)) {
    design <- mc_design(inputs, n, seed = 1)
    runs <- expect_silent(mc_collect(through_csv(design), through_csv(cbind(X = design$`flow rate`, design))))
    expect_named(runs, c(names(inputs), "X"))
    expect_identical(runs$soil, design$soil)
  }
})

test_that("results that arrive in part are analysed, with the reasons", {
  partial <- transform(results, f = replace(f, 1:2, c("#DIV/0!", "")), failure = replace(rep("", 256), 3, "timeout"))
  runs <- expect_failures(mc_collect(design, partial[1:200, ], on_error = "record"), "59 of the runs")
  expect_identical(which(is.na(runs$f)), c(1:3, 201:256))
  expect_identical(
    runs$failure[c(1:4, 256)],
    c(
      "The column `f` is #DIV/0!.", "The column `f` is empty or NA.", "timeout", NA,
      "The run is missing from the results."
    )
  )
  expect_equal(summary(runs, probs = 0.5)$estimate[1], mean(results$f[4:200]))

  design <- mc_design(ishigami_law(), 4096, "sensitivity", seed = 1)
  results <- results_of(design)
  expect_covers(expect_failures(mc_collect(design, results[1:3000, ], on_error = "record")), ishigami_indices(), 0.02)
  scattered <- results[points_random(nrow(results), seed = 1) < 0.9, ]
  expect_covers(
    expect_failures(mc_collect(design, scattered, on_error = "record"), "No input"), ishigami_indices(), 0.06
  )
  expect_refused(mc_collect(design, results[1:100, ], on_error = "record"), "too few")
})

test_that("indices from a design are accurate for skewed, discrete and grouped inputs, without the law", {
  inputs <- law_joint(a = law("gamma", 3), k = law("pois", 4), u = law_triangular(1, 2, 6), v = law("lnorm", 0, 0.3))
  design <- mc_design(inputs, 4000, "sensitivity", groups = list(uv = c("u", "v")), seed = 1)
  fit <- mc_collect(through_csv(design), data.frame(run = design$run, y = with(design, a * k * u * v)))
  part <- c((1 + 7 / 54) * exp(0.09) - 1, 1 / 3, 1 / 4)
  whole <- prod(1 + part) - 1
  expect_covers(fit, c(part, part / (1 + part) * (whole + 1)) / whole, 0.02)
  expect_identical(fit$indices$input[1:3], c("uv", "a", "k"))
  rare <- list(fire = law("binom", 1, 0.001), x = law("norm"))
  expect_warning(mc_design(rare, 512, "sensitivity"), "0.001", class = "quasimc_too_few")
})

test_that("designs of format 1 keep their meaning", {
  for (purpose in names(direct)) {
    stored <- utils::read.csv(test_path("fixtures", paste0("design-1-", purpose, ".csv")))
    fit <- mc_collect(stored, data.frame(run = stored$run, y = 3 * stored$a + stored$b))
    switch(purpose,
      propagate = expect_equal(summary(fit, probs = 0.5)$estimate[1], mean(3 * stored$a + stored$b)),
      sensitivity = expect_near(fit$estimate, c(0.9, 0.1, 0.9, 0.1), 1e-4),
      screen = expect_near(fit$effects$mu, c(3, 1), 1e-4)
    )
  }
})
