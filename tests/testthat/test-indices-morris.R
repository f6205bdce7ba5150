test_that("a linear model's effects are its slopes times the root of 12 standard deviations", {
  inputs <- list(
    u = law("unif", 2, 6), z = law("norm", 1, 3), k = law("pois", 2),
    rare = law_discrete(c(FALSE, TRUE), c(0.999, 0.001)),
    fixed = 5, idle = law("cauchy")
  )
  linear <- function(u, z, k, rare, fixed, idle) cbind(y = u - 2 * z + 3 * k + 100 * rare + fixed, w = -u)
  fit <- expect_silent(mc_screen(linear, inputs, seed = 1))
  exact <- c(4, sqrt(12) * c(-6, 3 * sqrt(2), 100 * sqrt(0.000999)), 0, 0, -4, numeric(5))
  expect_named(fit$effects, c("output", "input", "mu_star", "lower", "upper", "mu", "sigma"))
  expect_near(fit$effects$mu, exact, 1e-8)
  expect_near(as.matrix(fit$effects[c("mu_star", "lower", "upper")]), abs(exact), 1e-8)
  expect_near(fit$effects$sigma, 0, 1e-8)
  expect_identical(fit$n_eval, 56)
  expect_output(print(fit), "8 trajectories\ny:\n.*\nz +20.8 ")
  expect_identical(tidy(fit)$conf.low, fit$effects$lower)
  for (type in c("sigma", "bars")) expect_identical(nrow(drawn(plot(fit, type = type))[[1]]), 12L)
})

test_that("an interaction shows in sigma, and the interval of mu* holds", {
  # The effect of `a` is `b`, which is uniform from -1 to 1.
  inputs <- list(a = law("unif"), b = law("unif", -1, 1))
  fits <- lapply(1:100, function(seed) mc_screen(function(a, b) a * b, inputs, n = 60, seed = seed)$effects[1, ])
  fits <- do.call(rbind, fits)
  expect_near(colMeans(fits[c("mu_star", "mu", "sigma")]), c(0.5, 0, sqrt(1 / 3)), 0.03)
  expect_gt(mean(fits$lower < 0.5 & 0.5 < fits$upper), 0.92)
  expect_lt(mean(fits$upper - fits$mu_star), 0.16)
})

test_that("five active inputs of 30 are found from 279 runs, even if they are periodic or act only at one end", {
  skip_on_cran()
  f <- function(x) 3 * x[, 3] + 4 * x[, 8] * x[, 14] + sinpi(2 * x[, 22])^2 + 2 * (x[, 29] > 0.9) + 0.02 * rowSums(x)
  for (seed in 1:40) {
    fit <- mc_screen(f, law("unif", numeric(30)), seed = seed)
    expect_setequal(order(-fit$effects$mu_star)[1:5], c(3, 8, 14, 22, 29))
  }
  expect_identical(fit$n_eval, 279)
})

test_that("each step changes one group, and the ends of the trajectories space each input evenly", {
  design <- mc_design(law("unif", numeric(4)), 40, "screen", groups = list(g = 2:3), seed = 1)
  x <- as.matrix(design[paste0("x", 1:4)])
  steps <- which(design$.step != "start")
  changed <- apply(x[steps, ] != x[steps - 1, ], 1, function(row) paste(which(row), collapse = ""))
  expect_identical(unname(changed), unname(c(x1 = "1", g = "23", x4 = "4")[sub("=.*", "", design$.step[steps])]))
  for (j in 1:4) expect_near(diff(sort(unique(x[, j]))), 1 / 20, 1e-12)
})

test_that("groups and labels have a mu* alone, and dependent inputs need a group", {
  inputs <- law_joint(
    v = law_mvnorm(c(a = 0, b = 0), diag(2) + 1), soil = law_discrete(c("clay", "sand", "silt")), c = law("norm")
  )
  f <- function(a, b, soil, c) 5 * a + 5 * b + (soil == "clay") + c / 100
  expect_error(mc_screen(f, inputs), "mc_shapley", class = "quasimc_dependent")
  fit <- mc_screen(f, inputs, groups = list("v"), seed = 1)
  expect_identical(order(-fit$effects$mu_star), 1:3)
  expect_identical(is.na(fit$effects$sigma), c(TRUE, TRUE, FALSE))
  expect_length(drawn(plot(fit)), 4)
  expect_refused(mc_screen(f, inputs, groups = list("v"), n = 7), "at least 8")
  expect_refused(mc_resume(fit, n = 100), "cannot be extended")
  expect_warning(mc_screen(function(x) x[, 1] + rnorm(nrow(x)), law("norm", 1:2)), class = "quasimc_noisy")
})

test_that("a screening that stops is resumed, and workers give the same result", {
  calls <- 0
  f <- function(x) if ((calls <<- calls + 1) == 20) stop("once") else sum(x^2)
  error <- expect_refused(mc_screen(f, law("norm", 1:4), vectorised = FALSE, seed = 1), "once")
  whole <- mc_screen(function(x) sum(x^2), law("norm", 1:4), vectorised = FALSE, seed = 1)
  expect_identical(mc_resume(error)$effects, whole$effects)
  local_workers()
  expect_equal(mc_screen(function(x) rowSums(x^2), law("norm", 1:4), parallel = TRUE, seed = 1)$effects, whole$effects)
})
