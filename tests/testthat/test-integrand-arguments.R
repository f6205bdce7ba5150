test_that("the dots reach the integrand, whatever their names", {
  expect_covers(mc_integrate(function(x, k, rel) rel * x^k, k = 2, rel = 3, seed = 1), 1)
  expect_covers(mc_integrate(function(x, a) a * x, 0, 1, 4, seed = 1), 2)
  expect_covers(mc_integrate(dnorm, -Inf, 1, mean = 1, seed = 1), 0.5)
  expect_covers(mc_integrate(function(x, e) x * is.call(e), e = quote(stop()), seed = 1), 0.5)
  expect_covers(mc_integrate(function(x, u) u * x, lower = 0, upper = 1, u = 4, seed = 1), 2)
})

test_that("an argument that would go astray is named", {
  withr::local_options(warnPartialMatchArgs = FALSE)
  expect_refused(mc_integrate(function(x) x, reltol = 0.1), "`reltol`.*`rel_tol`")
  expect_refused(mc_integrate(function(x, ...) x, rel_tl = 0.1), "`rel_tl`")
  expect_refused(mc_integrate(function(x, u = 1) u * x, u = 4), "short for `upper`")
  expect_refused(mc_integrate(function(x, n) x^n, n = 300), "both")
  wrapper <- function(...) mc_integrate(function(x, u = 1) u * x, ...)
  expect_refused(wrapper(u = 4), "short for `upper`")
})

test_that("coordinates are matched by name, and their number is checked", {
  trio <- law_joint(a = law("unif"), b = law("unif", 10, 12), c = law("exp"))
  expect_covers(mc_expect(function(b, a) b - a, trio, seed = 1), 10.5)
  expect_covers(mc_expect(function(x) x[, "b"], trio, seed = 1), 11)
  expect_covers(mc_expect(function(x) x["b"] + 0, trio, n = 1024, seed = 1), 11)
  expect_refused(mc_expect(function(b, z) b, trio), "named")
  expect_refused(mc_integrate(function(x, y) x, d = 3), "3 coordinates")
})

test_that("a margin of several variables goes to the argument of its name", {
  model <- law_joint(a = law("norm"), beta = law_mvnorm(0:1, diag(2)))
  forms <- list(
    function(a, beta) a + beta[2], function(beta, a) a + beta[, 2], function(a, beta2) a + beta2,
    function(a, beta) a + beta %*% 0:1, function(x) x$a + x$beta[2], function(x) with(x, a + beta[, 2])
  )
  for (f in forms) expect_covers(expect_no_warning(suppressMessages(mc_expect(f, model, n = 4096, seed = 1))), 1)
  labelled <- law_joint(side = law_discrete(c("l", "r"), 1:2), beta = law_mvnorm(0:1, diag(2)))
  expect_covers(mc_expect(function(side, beta) if (side == "r") beta[2] else 0, labelled, n = 4096, seed = 1), 2 / 3)
})

test_that("a formula is a function of .x, of .x and .y, or of the margins that it names", {
  pair <- law_joint(a = law("norm", 1), b = law("exp", 0.5))
  k <- 3
  expect_covers(mc_expect(~ .x^2, law("norm"), seed = 1), 1)
  expect_covers(mc_integrate(~ k * .^2, seed = 1), 1)
  expect_covers(mc_integrate(~ .x * .y, upper = list(1, ~ .x), seed = 1), 1 / 8)
  expect_covers(mc_expect(~ k * a * b, pair, control = control_variate(~b, 2), seed = 1), 6)
  expect_covers(expect_silent(mc_expect(~b, pair, seed = 1)), 2)
  for (f in list(~ .x$a * .x$b, ~ with(., a * b))) expect_covers(mc_expect(f, pair, seed = 1), 2)
  beta <- c(5, 7)
  model <- law_joint(a = law("norm"), beta = law_mvnorm(0:1, diag(2)))
  for (f in list(~ a + beta[2], ~ beta[2])) expect_covers(suppressMessages(mc_expect(f, model, seed = 1)), 1)
  expect_near(mean(law_custom(~ qexp(.x))), 1, 1e-7)
  expect_near(quadrature(~ .x^3)$estimate, 1 / 4, 1e-12)
  expect_refused(mc_integrate(y ~ .x), "left side")
  expect_refused(mc_expect(~ z^2, pair), "does not use the point")
})

test_that("a number of points without its name gets the call that works", {
  g <- function(x) sqrt(1 - x^2)
  expect_refused(mc_integrate(g, 0, 1, 1000), "no place for 1000.*`n = 1000`")
  expect_refused(mc_expect(exp, law("unif"), 1e5), "`n = 100000`")
  expect_refused(auto_integrate(g, 0, 1, 1e-6), "Give the argument its name")
  expect_warning(mc_integrate(function(x, y) x * y, 0, 1, 1000, seed = 1), "as its `y`", class = "quasimc_slip")
  expect_warning(mc_integrate(function(x, k = 1) k * x, 0, 1, 1000, seed = 1), "as its `k`", class = "quasimc_slip")
  expect_refused(mc_expect(exp, law("norm"), law("exp")), "law_joint")
  # A parameter may still go by position, as it does in integrate().
  expect_silent(fit <- mc_integrate(function(x, k) k * x, 0, 1, 1000, seed = 1))
  expect_covers(fit, 500)
})

test_that("an option of the points gets the sampler that has it", {
  advice <- function(code) conditionMessage(tryCatch(code, quasimc_error = identity))
  expect_match(advice(mc_integrate(exp, scramble = FALSE)), 'sampler\\("sobol", scramble = FALSE\\).*n = 1024')
  expect_match(
    advice(mc_expect(exp, qnorm, n = 9, method = "halton", scramble = FALSE, skip = 1)),
    'sampler("halton", scramble = FALSE, skip = 1)', fixed = TRUE
  )
  expect_match(advice(auto_integrate(exp, scramble = FALSE)), "mc_integrate")
  expect_covers(mc_integrate(function(x, skip) x + skip, skip = 1, seed = 1), 1.5)
})

test_that("a function that reads more coordinates than there are is told the dimension", {
  expect_refused(mc_integrate(function(x) x[, 1] * x[, 2] * x[, 3]), "coordinate 3.*only 1.*`d = 3`")
  expect_refused(auto_integrate(function(p) p[1] * p[12], d = 2), "`d = 12`")
  expect_refused(quadrature(function(x) rowSums(x[, 1:4])), "`d = 4`")
  expect_refused(mc_expect(function(x) x[[2]], law("norm")), "law of 2 variables")
  other <- tryCatch(mc_integrate(function(x) stop(letters[5], x[1])), error = identity)
  expect_false(grepl("coordinate", conditionMessage(other)))
})

test_that("an argument that other functions have gets advice, and no far-fetched spelling", {
  expect_refused(mc_integrate(exp, tol = 0.01), "`abs_tol`.*`rel_tol`")
  expect_refused(auto_integrate(exp, n = 1000), "`max_n`, or use")
  expect_refused(mc_expect(exp, law("norm"), d = 3), "law_joint")
  expect_refused(plot(law("norm"), main = "A"), "labs")
  expect_refused(mc_integrate(exp, method = "simpson"), 'quadrature\\(f, rule = "simpson"')
  expect_refused(mc_integrate("x^2"), "function\\(x\\)")
  expect_null(suggest("n", c("f", "lower")))
  beam <- law_joint(load = law("norm"), strength = law("norm", 3))
  expect_refused(mc_expect(function(lod, strength) lod > strength, beam), "`lod`.*Did you mean `load`")
  expect_warning(mc_expect(function(s, l) l - s, beam, seed = 1), "by position", class = "quasimc_slip")
})
