test_that("two variables of one name keep their own values, in every kind of run", {
  local_workers()
  f <- at_prompt({
    k <- 3
    g <- function(x) x^k
    h <- (function(k) function(x) x * k)(10)
    held <- list(deep = list(g))
    qmine <- function(p) held$deep[[1]](p)
    grid <- function(n, d) matrix(g(stats::runif(n * d)), n)
    function(x) h(x) + held$deep[[1]](x)
  })
  expect_covers(mc_integrate(f, n = 2^12, seed = 1, parallel = TRUE), 5.25, 1e-3)
  mine <- at_prompt(law("mine"))
  grid <- at_prompt(grid)
  calls <- list(
    function(...) mc_expect(exp, mine, n = 256, ...)$estimate,
    function(...) mc_integrate(exp, n = 256, method = grid, ...)$estimate,
    function(...) mc_simulate(function(x) mean(f(x)), list(x = mine), 5, runs = 4, ...)$runs,
    function(...) compare_methods(f, list("lhs", grid), 8, repeats = 2, exact = 5.25, ...)$mse
  )
  for (call in calls) expect_identical(call(seed = 1, parallel = TRUE), call(seed = 1))
})

test_that("globals are found wherever the code that reads them is kept", {
  local_workers()
  cases <- at_prompt({
    k <- 3
    g <- function(x) x^k
    box <- list2env(list(g = g))
    box$self <- box
    tagged <- structure(1, fun = g)
    fit <- lm(dist ~ I(speed^k), cars)
    quoted <- quote(g(x))
    chosen <- list(name = "g")
    worth <- function(object, x) UseMethod("worth")
    worth.coin <- function(object, x) g(x) # nolint: object_name_linter.
    Ops.coin <- function(e1, e2) k # nolint: object_name_linter.
    coin <- structure(1, class = "coin")
    `last<-` <- function(x, value) value * k
    makeActiveBinding("live", function() k, globalenv())
    list(
      environment = function(x) box$self$g(x),
      attribute = function(x) attr(tagged, "fun")(x),
      model = function(x) predict(fit, data.frame(speed = x)),
      expression = function(x) eval(quoted),
      default = function(x, power = k) x^power,
      dots = (function(...) function(x) (..1)(x))(g),
      promise = (function(a, unused) function(x) if (x[1] > 0.9) a * x else if (x[1] > 2) unused else x)(k, stop()),
      vectorized = Vectorize(function(x) g(x)),
      reflected = local({
        hidden <- g
        function(x) parent.env(environment())[[paste0("hid", "den")]](x)
      }),
      skipped = (function(g) function(x) g(x) * g)(2),
      get = function(x) x * get("k"),
      do_call = function(x) do.call(chosen$name, list(x)),
      parsed = function(x) eval(parse(text = "x^k")),
      generic = function(x) worth(coin, x),
      operator = function(x) x * (coin + 1),
      setter = function(x) last(x) <- x,
      active = function(x) x * live
    )
  })
  for (name in names(cases)) expect_same_on_workers(cases[[name]], vectorised = FALSE, label = name)
  expect_same_on_workers(at_prompt(function(x, by) by(x)), by = at_prompt(g))
})

test_that("R6, reference and S4 objects, and registered methods, work on workers", {
  skip_if_not_installed("R6")
  local_workers()
  withr::local_options(warnPartialMatchDollar = FALSE, warnPartialMatchArgs = FALSE)
  cases <- at_prompt({
    k <- 3
    r6 <- R6::R6Class(public = list(at = function(x) private$g(x)), private = list(g = function(x) x^k))$new()
    reference <- setRefClass("TestPower", methods = list(at = function(x) x^k), where = globalenv())$new()
    setClass("TestScale", representation(by = "numeric"), where = globalenv())
    setMethod("length", "TestScale", function(x) k, where = globalenv())
    .S3method("toString", "test_token", function(x, ...) k)
    list(
      r6 = function(x) r6$at(x),
      reference = function(x) reference$copy()$at(x),
      s4 = function(x) x * length(new("TestScale", by = 2)),
      registered = function(x) x * toString(structure(1, class = "test_token"))
    )
  })
  withr::defer(rm("toString.test_token", envir = baseenv()$.__S3MethodsTable__.))
  for (name in names(cases)) expect_same_on_workers(cases[[name]], label = name)
})

test_that("only what is read is sent", {
  f <- at_prompt({
    x <- y <- z <- k <- 1
    plot.unrelated <- function() z # nolint: object_name_linter.
    local({
      unused <- function() z
      function(x) {
        y <- list(z = x)
        y$z * k
      }
    })
  })
  expect_named(find_globals(cube_integral(f, list(), 1))$values, "k")
})

test_that("packages are attached in order, or loaded for their methods", {
  withr::local_package("tools")
  withr::local_package("splines")
  found <- find_globals(at_prompt(function(x) bs(file_ext(x))))
  expect_identical(found$packages, c("tools", "splines"))
  expect_identical(find_globals(structure(1, class = "bSpline"))$namespaces, "splines")
})

test_that("attached data are sent, and what a worker holds neither masks them nor is changed", {
  skip_if_not_installed("future")
  skip_on_cran()
  cluster <- parallel::makeCluster(1)
  withr::defer(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, eval, bquote(.libPaths(.(.libPaths()))))
  parallel::clusterEvalQ(cluster, {
    attach(list(sqrt = abs))
    k <- 100
    qnorm <- abs
  })
  attach(list(k = 3, shift = 1), name = "test_data")
  withr::defer(detach("test_data"))
  f <- at_prompt(function(x) (left_behind <<- sqrt(k) * qnorm(x) + shift))
  there <- function() list(with_globals(f(0.3), globals), ls(globalenv()), globalenv()$k)
  environment(there) <- list2env(list(f = f, globals = find_globals(f)), parent = asNamespace("quasimc"))
  expect_identical(parallel::clusterCall(cluster, there)[[1]], list(sqrt(3) * qnorm(0.3) + 1, c("k", "qnorm"), 100))
})

test_that("a limit on the size of globals is explained", {
  withr::local_options(future.globals.maxSize = 1e6)
  local_workers()
  outcomes <- on_workers(new_crew(list(), identity, c, list()), list(sqrt(1:2e5)))
  expect_refused(raise_from_workers(outcomes), "larger than the limit")
})
