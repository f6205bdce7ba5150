project_law <- law_joint(a = law("exp"), b = law("exp"), k = law("pois", 2), site = law_discrete(factor(c("p", "q"))))
project <- function(a, b, k, site) list(weeks = a + b, cost = k + (site == "q"))
plain <- function(x) as.data.frame(x)

test_that("there is a row for each run, with the inputs' types and the model's values", {
  for (n in c(1, 7, 101, 1000)) {
    runs <- mc_propagate(project, project_law, n = n, seed = 1)
    expect_equal(dim(runs), c(n, 6))
    expect_equal(as.list(runs)[5:6], do.call(project, as.list(runs)[1:4]))
  }
  expect_identical(unname(vapply(runs, class, "")), c("numeric", "numeric", "integer", "factor", "numeric", "numeric"))
  expect_named(mc_propagate(exp, law("norm"), n = 4), c("x", "f"))
  expect_named(mc_propagate(function(a, b) list(a = a > b), law("norm", c(a = 0, b = 1)), n = 4), c("a", "b", "a.1"))
  expect_output(print(runs), "1,000 runs, sobol, 10 replicates.*990 more rows")
})

test_that("Latin replicates are slices of one design", {
  for (n in c(12, 49, 101, 1024)) {
    runs <- mc_propagate(function(a, b) a, law("unif", c(a = 0, b = 0)), n = n, method = "lhs", seed = 1)
    expect_equal(c(sort(ceiling(n * runs$a)), sort(ceiling(n * runs$b))), rep(1:n, 2))
    expect_equal(sort(mc_propagate(exp, qexp, n = n, method = "descriptive")$x), descriptive_sample(qexp, n, FALSE))
  }
  expect_equal(sort(ceiling(64 * runs$a[65:128])), 1:64)
  # The parts of a stratum are dealt afresh for each stratum and input.
  parts <- function(u) (ceiling(1024 * u) - 1) %% 16
  expect_gt(chisq.test(table(parts(runs$a) %% 4, parts(runs$b) %% 4))$p.value, 1e-3)
})

test_that("the summary's intervals cover, and are narrower for even points", {
  skip_on_cran()
  exact <- c(2, qgamma(c(0.5, 0.9), 2))
  widths <- vapply(c("random", "lhs", "descriptive", "sobol"), function(method) {
    tables <- lapply(1:150, function(seed) {
      summary(mc_propagate(~ a + b, law("exp", c(a = 1, b = 1)), method = method, seed = seed), c(0.5, 0.9))
    })
    expect_gt(min(rowMeans(vapply(tables, function(x) x$lower <= exact & exact <= x$upper, logical(3)))), 0.89)
    apply(vapply(tables, function(x) x$upper - x$lower, exact), 1, median)
  }, exact)
  expect_relative(widths[1, "random"], 2 * 2.13 * sqrt(2 / 1024), 0.1)
  expect_lt(max(widths[, -1] / widths[, 1]), 0.9)
})

test_that("the summary is of the columns as they stand, and refuses a broken design", {
  runs <- mc_propagate(project, project_law, seed = 1)
  runs$late <- runs$weeks > 4
  table <- summary(runs, probs = 0.9)
  expect_equal(table$estimate, unname(c(rbind(colMeans(runs[c(5:7)]), sapply(runs[5:7], quantile, 0.9, type = 1)))))
  expect_output(print(table), "late +mean")
  expect_identical(class(runs[runs$late, ]), "data.frame")
  expect_identical(summary(runs[c("a", "weeks")], 0.9)$estimate, table$estimate[1:2])
  expect_refused(summary(rbind(runs, runs)), "have changed")
  expect_warning(summary(runs, probs = 0.999), "10,000", class = "quasimc_too_few")
  expect_output(print(summary(mc_propagate(identity, law("cauchy"), seed = 1))), "do not trust")
  unscrambled <- mc_propagate(exp, law("unif"), method = sampler("halton", scramble = FALSE))
  expect_output(print(summary(unscrambled)), "no intervals")
  skip_if_not_installed("dplyr")
  expect_refused(summary(dplyr::arrange(runs, weeks)), "have changed")
})

test_that("a failed run names its inputs, and no finished run is lost or made again", {
  for (vectorised in c(NA, TRUE, FALSE)) {
    broken <- FALSE
    calls <- 0
    model <- function(a, b) {
      calls <<- calls + length(a)
      if (broken && any(a > 5.5)) stop("no root")
      a + b
    }
    run <- function() mc_propagate(model, law("exp", c(a = 1, b = 1)), vectorised = vectorised, seed = 1)
    whole <- run()
    broken <- TRUE
    error <- expect_refused(run(), "Run \\d+ failed, at a = [5-9].*b = .*no root")
    first <- which(whole$a > 5.5)[1]
    expect_equal(error$inputs, plain(whole)[first, 1:2], ignore_attr = "row.names")
    expect_identical(plain(error$partial), plain(whole)[seq_len(first - 1), ])
    broken <- FALSE
    calls <- 0
    expect_identical(plain(mc_resume(error)), plain(whole))
    if (!is.na(vectorised)) expect_identical(calls, 1024 - first + 1)
  }
  expect_refused(
    mc_propagate(function(x) ifelse(x > 0.6 & x < 0.61, NA, x), law("unif"), seed = 1), "failed, at x = 0.60"
  )
  expect_refused(
    mc_propagate(function(x) if (x > 0.5) stop("no root") else x, law("unif"), seed = 1), "failed, at x = 0.[5-9]"
  )
})

test_that("it grows, is stored, and gives the same runs on workers, also of a model that draws random numbers", {
  noisy <- function(x) x + rnorm(length(x))
  run <- function(...) mc_propagate(noisy, law("unif"), n = 300, seed = 1, ...)
  first <- run()
  more <- mc_resume(unserialize(serialize(first, NULL)), n = 1000)
  expect_identical(plain(more)[1:300, ], plain(first))
  expect_identical(c(nrow(more), anyDuplicated(more$x), anyDuplicated(more$f - more$x)), c(1000L, 0L, 0L))
  expect_refused(mc_resume(first, abs_tol = 0.1), "not to a tolerance")
  local_workers()
  for (vectorised in c(TRUE, FALSE)) {
    expect_identical(plain(run(parallel = TRUE, vectorised = vectorised)), plain(run(vectorised = vectorised)))
  }
  fragile <- function(x) if (x > 0.6 && x < 0.62) stop("no root") else x
  error <- expect_refused(mc_propagate(fragile, law("unif"), vectorised = FALSE, parallel = TRUE, seed = 1), "x = 0.6")
  expect_identical(error$partial$x, error$partial$f)
})

test_that("the plots show the distribution, the drivers in order, and the runs", {
  runs <- mc_propagate(
    function(a, b, c) 3 * a^2 + b + (c == "y"), list(a = qnorm, b = qnorm, c = law_discrete(c("x", "y"))), seed = 1
  )
  expect_equal(sum(drawn(plot(runs))[[1]]$ymax), 100)
  bars <- drawn(ggplot2::autoplot(runs, type = "tornado"))[[1]]
  expect_near((bars$xmax - bars$xmin)[order(bars$y)], c(1, 3.51, 9.7), 0.6)
  expect_identical(nrow(drawn(plot(runs, type = "inputs"))[[1]]), 3072L)
  # A few runs of two outputs, with a count and a factor among four inputs.
  few <- mc_propagate(project, project_law, n = 20, seed = 1)
  shares <- drawn(plot(few))[[1]]
  expect_equal(c(rowsum(shares$ymax, shares$PANEL)), c(100, 100))
  expect_equal(drawn(plot(few, type = "tornado"))[[1]]$x, rep(colMeans(few[5:6]), each = 4), ignore_attr = TRUE)
  expect_equal(sort(drawn(plot(few, type = "inputs"))[[1]]$y), sort(rep(c(few$weeks, few$cost), 4)))
  expect_refused(plot(runs, type = "torando"), "Did you mean")
})

test_that("a summary keeps a share within 0 and 1, prints money in full, and has a tidy form", {
  runs <- mc_propagate(function(x) list(late = x > 0.998, cost = 1e7 * x), law("unif"), method = "random", seed = 1)
  table <- tidy(runs, probs = 0.5)
  expect_named(table, c("output", "term", "estimate", "conf.low", "conf.high"))
  expect_identical(table$conf.low[1], 0)
  expect_output(print(summary(runs)), "mean +[45][0-9]{6} ")
  runs$margin <- 1 - runs$cost
  expect_message(mc_resume(runs, n = 2048), "margin")
})

test_that("an output takes no name from its input, and quantile() gives the outputs' quantiles", {
  for (vectorised in c(NA, TRUE)) {
    runs <- mc_propagate(function(k) 2 * k, list(k = law("norm")), vectorised = vectorised, seed = 1)
    expect_named(runs, c("k", "f"))
  }
  expect_near(quantile(runs, c(0.1, 0.5)), 2 * qnorm(c(0.1, 0.5)), 0.1)
  expect_identical(quantile(runs)[c("0%", "100%")], c(`0%` = min(runs$f), `100%` = max(runs$f)))
  runs$half <- runs$f / 2
  expect_identical(quantile(runs, 0.9), rbind(`90%` = c(f = 1, half = 0.5) * summary(runs, 0.9)$estimate[2]))
  expect_refused(quantile(runs, 1.5), "between 0 and 1")
})

test_that("no column is left out in silence", {
  runs <- mc_propagate(exp, law("norm"), n = 64, seed = 1)
  runs$y <- replace(as.character(runs$f), 5, "#N/A")
  expect_warning(summary(runs, 0.5), "column y .*Row 5 has \"#N/A\"")
  runs$y <- factor(sub(".", ",", runs$f, fixed = TRUE))
  expect_warning(quantile(runs), "column y .*Row 1 ")
  runs$y <- ifelse(runs$f > 1, "late", "early")
  expect_message(summary(runs, 0.5), "column y is left out")
})

test_that("a message says how a model for single points and a vectorised one get the same noise", {
  models <- list(function(a, b) pmax(a, 0.1) + rnorm(length(a)), function(a, b) max(a, 0.1) + rnorm(length(a)))
  run <- function(f, ...) mc_propagate(f, law("unif", c(a = 0, b = 0)), n = 64, seed = 1, ...)$f
  expect_silent(run(models[[1]]))
  expect_message(run(models[[2]]), "same noise, set `vectorised = FALSE`")
  expect_identical(expect_silent(run(models[[1]], vectorised = FALSE)), run(models[[2]], vectorised = FALSE))
})
