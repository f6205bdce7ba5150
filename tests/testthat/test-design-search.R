criteria <- c(maximin = "min_distance", maxpro = "maxpro", centered = "discrepancy", correlation = "max_correlation")

is_latin <- function(x) all(apply(floor(x * nrow(x)), 2, sort) == seq_len(nrow(x)) - 1)

permutations <- function(n) {
  if (n == 1) return(matrix(1))
  rest <- permutations(n - 1)
  do.call(rbind, lapply(seq_len(n), function(first) cbind(first, rest + (rest >= first))))
}

test_that("a design is a Latin hypercube of midpoints, at every size", {
  for (criterion in names(criteria)) {
    for (size in list(c(1, 1), c(1, 3), c(2, 2), c(7, 1), c(3, 9), c(21, 4), c(4, 600))) {
      x <- design_lhs(size[1], size[2], criterion, 0.05, seed = 1)
      expect_identical(attributes(x), list(dim = as.integer(size)))
      expect_near(matrix(apply(x, 2, sort), size[1]), ppoints(size[1], 0.5), 1e-15)
    }
  }
  expect_identical(dim(design_lhs(0, 2)), c(0L, 2L))
})

test_that("the search finds the best of all designs of 7 points", {
  every <- apply(permutations(7), 1, function(order) cbind(ppoints(7, 0.5), (order - 0.5) / 7), simplify = FALSE)
  measures <- list(
    maximin = function(x) -min(dist(x)), maxpro = function(x) sum(1 / (dist(x[, 1]) * dist(x[, 2]))^2),
    centered = discrepancy, correlation = function(x) abs(cor(x)[1, 2])
  )
  for (criterion in names(measures)) {
    measure <- measures[[criterion]]
    expect_near(measure(design_lhs(7, 2, criterion, seed = 1)), min(vapply(every, measure, 0)), 1e-9)
  }
})

test_that("each criterion wins on its own measure, and beats the peers' figures", {
  table <- design_quality(Map(design_lhs, criterion = names(criteria), n = 50, d = 5, seed = 1))
  table$min_distance <- -table$min_distance
  expect_identical(unname(vapply(table[criteria], which.min, 0L)), 1:4)
  # DiceDesign's maximinESE_LHS() reaches about 0.49, and MaxPro's MaxProLHD() 33.
  expect_lt(table$min_distance[1], -0.52)
  expect_lt(table$maxpro[2], 31)
})

test_that("more effort does better, and none gives the descriptive sample", {
  designs <- lapply(c(0, 0.01, 1), function(effort) design_lhs(60, 6, effort = effort, seed = 2))
  expect_false(is.unsorted(design_quality(designs)$min_distance, strictly = TRUE))
  expect_identical(designs[[1]], points_descriptive(60, 6, seed = 2))
})

test_that("a design depends on its seed alone", {
  for (criterion in names(criteria)) {
    search <- function(seed = 1) design_lhs(37, 4, criterion, 0.2, seed)
    expect_same_on_paths(search())
    expect_false(identical(search(2), search()))
    expect_identical(withr::with_seed(1, search(NULL)), withr::with_seed(1, search(NULL)))
  }
})

test_that("a long search stops on an interrupt", {
  skip_on_cran()
  skip_on_os("windows")
  session <- callr::r_bg(function() {
    options(cli.progress_show_after = Inf)
    loadNamespace("quasimc")
    system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
    tryCatch(quasimc::design_lhs(500, 20, effort = 1e5), interrupt = function(interrupt) dim(quasimc::design_lhs(3, 2)))
  })
  withr::defer(session$kill())
  session$wait(120000)
  expect_identical(session$get_result(), 3:2)
})

test_that("growing keeps the old rows, and is Latin whenever they allow", {
  for (criterion in names(criteria)) {
    for (old in list(points_lhs(10, 3, seed = 1), points_sobol(8, 3, FALSE), design_lhs(9, 3, seed = 1), matrix(0.3))) {
      grown <- expect_silent(design_grow(old, 2 * nrow(old), criterion, 0.2, seed = 1))
      expect_identical(grown[seq_len(nrow(old)), , drop = FALSE], old)
      expect_true(is_latin(grown + 1e-12))
    }
  }
  expect_true(is_latin(expect_silent(design_grow(rbind(c(0.05, 0.9), c(0.5, 0.3)), 5, seed = 1))))
  expect_identical(design_grow(diag(2), 0), diag(2))
})

test_that("new rows keep away from the old ones too", {
  old <- design_lhs(20, 3, seed = 1)
  least <- function(effort, seed) min(dist(design_grow(old, 20, effort = effort, seed = seed)))
  expect_gt(least(1, 1), 1.3 * max(vapply(1:50, least, 0, effort = 0)))
})

test_that("rows that share a stratum get a message, and as many strata filled as can be", {
  old <- data.frame(load = c(0.1, 0.12, 0.12), span = c(0.3, 0.9, 0.5), row.names = c("a", "b", "c"))
  for (criterion in names(criteria)) {
    expect_message(grown <- design_grow(old, 3, criterion, seed = 1), "1 of 2 columns", class = "quasimc_not_latin")
    expect_identical(grown[1:3, ], old)
    expect_identical(lengths(lapply(floor(6 * grown), unique)), c(load = 4L, span = 6L))
  }
  expect_message(design_grow(old[1:2, ], 3), "n = 7")
  expect_silent(design_grow(old[1:2, ], 7))
})

test_that("bad designs are refused", {
  expect_refused(design_grow(matrix(c(0.5, 1.5)), 2), "between 0 and 1")
  expect_refused(design_grow(cbind(0.5, NA), 2), "NA|missing")
  expect_refused(design_grow(data.frame(a = "low"), 2), "numeric")
  expect_refused(design_lhs(10, 2, "minimax"), "maximin")
  expect_refused(design_lhs(10, 2, effort = -1), "effort")
})

test_that("the sampler sends the design through a law, and owns up to its bias", {
  pair <- law_joint(a = law("norm"), b = law("exp"))
  u <- design_lhs(30, 2, "maxpro", seed = 1)
  method <- sampler("optimised", criterion = "maxpro")
  expect_equal(draw(pair, 30, method, seed = 1), cbind(a = qnorm(u[, 1]), b = qexp(u[, 2])))
  runs <- mc_propagate(function(a, b) a + b, pair, n = 30, method = method, seed = 1)
  expect_equal(runs$f, qnorm(u[, 1]) + qexp(u[, 2]))
  expect_output(print(summary(runs, probs = 0.5)), "random points.*bias")
  model <- function(x) mean(x[, "a"] * x[, "b"])
  fit <- mc_simulate(model, list(x = pair), 20, runs = 4, method = "optimised", seed = 1)
  expect_output(print(fit), "bias of\\s+midpoints")
  expect_refused(mc_expect(function(a, b) a, pair, method = "optimised"), "tolerance")
})

test_that("a compiled integrand gets the same designs as an R function", {
  method <- sampler("optimised", effort = 0.01)
  sine <- integrand("sine", 3)
  fit <- function(f) mc_integrate(f, d = 3, n = 128, method = method, seed = 1)[c("estimate", "std_error")]
  expect_equal(fit(sine), fit(function(x) sine(x)))
})
