pair <- law_joint(a = law("norm", 1), b = law("exp", 0.5))
health <- law_joint(p = law("beta", 20, 80), cost = law("gamma", 100, scale = 50), u = law("beta", 70, 30))
expect_usage_warning <- function(code, pattern) {
  expect_warning(value <- code, pattern, class = "quasimc_slip")
  value
}
over <- function(f, law, ...) suppressMessages(mc_expect(f, law, ..., n = 4096, seed = 1))

test_that("arguments with defaults get the margins of their names", {
  exact <- 0.2 * 5000 * 99 / 69
  expect_covers(expect_silent(over(function(p = 0.2, cost = 1000, u = 0.7) p * cost / u, health)), exact)
  expect_covers(expect_silent(over(function(p, u = 0.7, cost = 1000) p * cost / u, health)), exact)
  expect_covers(expect_silent(over(function(rate = 2, cost = 1) max(rate * cost, 0), health)), 1e4)
  expect_covers(expect_silent(over(function(x, a = 3) a * x[, 2], pair)), 6)
})

test_that("a default beside other coordinates stays, with a warning", {
  f <- function(p, cost, u = 0.5) p * cost / u
  expect_covers(expect_usage_warning(over(f, health), "keeps the default.*remove the default"), 2000)
  expect_covers(expect_silent(over(f, health, u = 0.5)), 2000)
})

test_that("a lone argument that is named after a margin gets them all, with a warning if the margin would do", {
  expect_covers(expect_usage_warning(over(function(u) min(u, 0.75), health), "gets all the margins"), 0.2)
  expect_covers(expect_silent(over(function(a) a[, "b"], pair)), 2)
  means <- expect_silent(over(identity, law_joint(x = law("exp"), y = law("exp", 0.5))))
  expect_length(expect_usage_warning(delta_method(means, function(y) y^2), "gets all the outputs")$estimate, 2)
  for (g in list(function(m) m$y^2, ~ y^2)) expect_covers(expect_silent(delta_method(means, g)), 4)
  expect_covers(expect_silent(over(function(a) a[1] * a[2], pair)), 2)
  expect_covers(expect_silent(over(function(a) a^2, law_joint(a = law("norm")))), 1)
})

test_that("margins in another case go by position, with a warning if that is another order", {
  difference <- function(takes) eval(str2lang(sprintf("function(%s) A - B", takes)))
  expect_covers(expect_usage_warning(over(difference("B, A"), pair), "by position.*own case"), 1)
  expect_covers(expect_silent(over(difference("A, B"), pair)), -1)
})

test_that("a statistic that gets one point is warned of", {
  at_risk <- function(loss) stats::quantile(loss, 0.9)
  for (f in list(function(x) quantile(x, 0.9), function(x) at_risk(x), median)) {
    expect_covers(expect_usage_warning(over(f, law("exp")), "single number.*draw"), 1)
  }
  expect_usage_warning(over(function(a, b) mean(a) / mean(b + 1), pair), "`mean\\(\\)`.*delta_method")
  expect_usage_warning(over(function(x) 1 + (x - mean(x))^2, law("exp")), "single number")
  data <- c(1, 4, 9)
  sound <- list(
    function(x) mean(x), function(a, b) mean(c(a, b)), function(a, b) mean(a + b), function(a, b) median(a * data),
    function(a, b) max(a, mean(2)) + b
  )
  for (f in sound) expect_silent(over(f, pair))
})

test_that("a mistake is shown before the run, and R's option is left as it was", {
  skip_on_cran()
  log <- tempfile()
  after <- callr::r(stderr = log, function() {
    quasimc::mc_expect(function(x) quantile(x, 0.9), quasimc::law("exp"), n = 64, seed = 1)
    message("The run has ended.")
    getOption("warn")
  })
  shown <- readLines(log)
  expect_lt(grep("is called for one point", shown), grep("The run has ended", shown))
  expect_equal(after, 0)
})

test_that("ranges given for corners are warned of", {
  disc <- function(x, y) x^2 + y^2 <= 1
  empty <- expect_usage_warning(mc_integrate(disc, c(-1, 1), c(-1, 1)), "c\\(-1, -1\\), upper = c\\(1, 1\\)")
  expect_identical(empty$estimate, 0)
  expect_usage_warning(mc_integrate(function(x) x^2, c(0, 3), n = 64), "lower = 0, upper = 3")
  expect_usage_warning(quadrature(exp, c(-1, 0), n = 20), "lower = -1, upper = 0")
  expect_silent(mc_integrate(disc, c(-1, 0), c(1, 2), n = 64, seed = 1))
  expect_silent(mc_integrate(disc, c(-1, 0), n = 64, seed = 1))
  expect_silent(mc_integrate(function(x) x[1] * x[2], c(0, 0.5), n = 64, seed = 1))
  expect_silent(mc_integrate(function(x) x^2, c(0, 3), d = 2, n = 64, seed = 1))
})

test_that("an argument that the estimator keeps from the function is warned of", {
  fit <- expect_usage_warning(mc_integrate(function(x, n = 2) x^n, n = 100, seed = 1), "keeps its own `n = 2`")
  expect_covers(fit, 1 / 3, 0.02)
  expect_silent(mc_integrate(function(x, d = ncol(x)) rowSums(x) / d, d = 3, seed = 1))
  expect_silent(mc_integrate(function(x, d = 3) rowSums(x) / d, d = 3, seed = 1))
  expect_silent(mc_integrate(function(x, n = 2) x^n, seed = 1))
})

test_that("a default whose name is nearly that of an unused margin gets a warning", {
  inputs <- list(beta = law("unif"), gamma = law("unif"), i0 = law("unif"), birth_rate = law("unif"))
  mistakes <- list(
    function(beta, gamma, I0 = 0) beta + gamma + I0, function(beta, gamma, birthRate = 0) beta + gamma, # nolint
    function(beta = 1, gamma = 1, birth_rte = 0) beta + gamma
  )
  for (f in mistakes) expect_covers(expect_usage_warning(over(f, inputs), "keeps its default, and the margin"), 1)
  expect_silent(over(mistakes[[1]], inputs, I0 = 0))
  expect_silent(over(function(beta, gamma, i1 = 0, death_rate = 1) beta + gamma, inputs))
  expect_silent(over(function(beta, gamma, Beta = 0) beta + gamma, inputs)) # nolint
})

test_that("a function for cubature's columns gets a warning whose advice works", {
  by_columns <- list(
    function(x) matrix(exp(-colSums(x^2)), ncol = ncol(x)), function(x) apply(x, 2, function(one) exp(-sum(one^2)))
  )
  exact <- pi * (pnorm(sqrt(2)) - 0.5)^2
  for (f in by_columns) {
    expect_usage_warning(auto_integrate(f, c(0, 0), c(1, 1)), "points as columns")
    expect_solved(auto_integrate(function(x) t(rbind(f(t(x)))), c(0, 0), c(1, 1)), exact)
  }
  expect_usage_warning(auto_integrate(function(x) t(by_columns[[2]](t(x))), d = 2), "a column for each point")
  expect_usage_warning(expect_refused(auto_integrate(function(x) x[1, ] * x[2, ], d = 2)), "points as columns")
  expect_solved(auto_integrate(function(x) exp(-colSums(as.matrix(x)^2)), d = 2), exact)
  expect_solved(auto_integrate(function(x) rbind(c(1, 2), c(3, 4)) %*% x, d = 2), c(1.5, 3.5))
})
