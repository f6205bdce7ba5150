test_that("a variable is outside if some path reads it before it is assigned", {
  outside <- function(text) sort(as.character(names_in(str2lang(text))$variables))
  expect_identical(outside("function(x) { k <- 2; x * k }"), character())
  expect_identical(outside("function(x) { k <- k + 1; x * k }"), "k")
  expect_identical(outside("function(x) { if (x) k <- 1; k }"), "k")
  expect_identical(outside("function(x) { if (x) k <- 1 else { k = 2 }; k }"), character())
  expect_identical(outside("function(x) { for (i in j) k <- i; k }"), c("j", "k"))
  expect_identical(outside("function(x) { local(k <- 1); k }"), "k")
  expect_identical(outside("function(x) { k[1] <- x[, 1]; k }"), "k")
  expect_identical(outside("function(x, a = b) { g <- function(k) k; k + a }"), c("b", "k"))
  expect_identical(outside("function(k) k <<- 1"), "k")
  expect_identical(outside("function(x) x$a + x@b + stats::c + ..2"), "...")
})

test_that("replacement functions are seen, and code of any depth is read", {
  expect_true(all(c("a<-", "b<-", "b") %in% names_in(quote(a(b(x)) <- 1))$functions))
  long <- Reduce(function(sum, i) call("+", sum, i), 1:3000, quote(k))
  expect_identical(names_in(long)$variables, "k")
})
