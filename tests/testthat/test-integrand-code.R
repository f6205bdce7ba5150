is_doubted <- function(f, ...) {
  may_pool_points(new_integrand(f, list(...), new_layout(max(length(free_arguments(f, list(...))), 1))))
}

test_that("code that may pool a block is doubted, wherever it stands", {
  cap <- function(value, limit = 0) max(value, limit)
  kit <- list(cap = cap)
  largest <- max
  limits <- 1:2
  `%>%` <- function(a, b) NULL
  rule <- quote(max(x, 0))
  pooled <- list(
    function(x) max(x, 0), function(x, y) x + cap(limit = y, 1), function(x) kit$cap(x), function(x) kit[[1]](x),
    function(x) largest(x), function(x) base::min(x), function(x) do.call("max", list(x)), function(x) eval(rule),
    function(x, y) Reduce(max, list(x, y)), function(x) x * x[1], function(x) x * isTRUE(x > 0),
    function(x) x %>% cap(), function(x) x %>% max(0, .), function(x) x * length(which(x > 0)),
    function(x) ifelse(x > 3, x * c(9, 0), x), function(x) ifelse(x > 3, x * limits, x),
    function(x) get("cap")(x), function(x) apply(x, 2, max),
    function(x) ifelse(x > 3, cap(x), 0), function(x) sapply(1:2, function(j) sum(x[, j])),
    function(x) if (any(x < 0, x > 1)) x else 0, function(x) (function(...) max(...))(x),
    function(x) {
      for (j in 1:2) {
        total <- sum(if (j > 1) last)
        last <- x
      }
      total
    }
  )
  for (f in pooled) expect_true(is_doubted(f), label = deparse1(f))
  expect_true(is_doubted(function(x, g) g(x), g = cap))
})

test_that("code that pools constants, shapes or one point at a time is not", {
  w <- 1:3
  cap <- function(value, limit = 0) max(value, limit)
  sound <- list(
    function(x) quantile(w, x), function(x) ifelse(x > 0, w[1], x), function(x) if (anyNA(x)) NA else x,
    function(x) x / sum(w), function(x) x * cap(w), function(x) apply(x, 1, max), function(x) sapply(x, cap),
    function(x) vapply(seq_len(nrow(x)), function(i) max(x[i, ]), 0), function(x, log = FALSE) if (log) x else exp(x),
    function(x) if (is.matrix(x) && ncol(x) > 1) rowSums(x) else x, function(x) Vectorize(cap)(x), dnorm, exp,
    function(x) {
      stopifnot(all(x > 0))
      if (any(is.na(x))) stop("missing")
      high <- x > 1
      if (any(high)) x[high] <- 1
      for (i in seq_along(x)) if (x[i] > 0) x[i] <- max(x[i], 0.5)
      x
    }
  )
  for (f in sound) expect_false(is_doubted(f), label = deparse1(f))
})

test_that("a window too narrow for a few checked rows is found", {
  f <- function(x, y) x + y + 1e3 * isTRUE(abs(x - y) < 5e-4)
  expect_message(fit <- suppressWarnings(mc_integrate(f, n = 2^13, seed = 1)), "one point at a time")
  expect_near(fit$estimate, 2, 0.9)
})

test_that("a name of R's that is bound to another function means that function", {
  expect_solved(local({
    pnorm <- exp
    auto_integrate(function(x) pnorm(x), 0, 1)
  }), exp(1) - 1)
  masked <- local({
    abs <- stats::median
    function(x) abs(x)
  })
  expect_equal(look_at_code(masked), 0)
})
