abc <- matrix(c(1, 0.8, 0, 0.8, 1, -0.5, 0, -0.5, 1), 3, dimnames = list(letters[1:3], letters[1:3]))
cab <- abc[c(3, 1, 2), c(3, 1, 2)]
forms <- list(
  cab, `rownames<-`(cab, NULL), `colnames<-`(cab, NULL), as.data.frame(cab), as.data.frame(`colnames<-`(cab, NULL)),
  data.frame(term = rownames(cab), cab, row.names = NULL), as.data.frame(unname(abc))
)
tied <- function(cor, family = "gaussian", ...) {
  law_joint(a = law("norm"), b = law("norm"), c = law("norm"), copula = copula(family, cor = cor, ...))
}

test_that("a copula's correlations follow their names", {
  x <- draw(tied(unname(abc)), 4096, "sobol", seed = 1)
  expect_near(cor(x), abc, 0.01)
  for (form in forms) expect_identical(draw(tied(form), 4096, "sobol", seed = 1), x)
  expect_identical(density(tied(cab, "t", df = 4), 1:3), density(tied(abc, "t", df = 4), 1:3))
  expect_identical(draw(tied(`dimnames<-`(abc, list(1:3, c("x", "y", "z")))), 4096, "sobol", seed = 1), x)
})

test_that("a covariance matrix follows the names of the mean", {
  x <- draw(law_mvnorm(c(a = 1, b = 2, c = 3), unname(abc)), 16, seed = 1)
  for (form in forms) expect_identical(draw(law_mvnorm(c(a = 1, b = 2, c = 3), form), 16, seed = 1), x)
  expect_named(mean(law_mvnorm(0, `colnames<-`(cab, NULL))), c("c", "a", "b"))
})

test_that("an imposed correlation follows its names", {
  x <- draw(tied(0), 500, seed = 1)
  for (form in forms) expect_near(cor(impose_correlation(x, form, seed = 1), method = "spearman"), abc, 0.02)
})

test_that("names that contradict each other are refused", {
  partly <- `dimnames<-`(abc, list(NULL, c("b", "a", "z")))
  expect_refused(tied(partly), "contradict those of the margins")
  expect_refused(tied(`rownames<-`(abc, c("c", "a", "b"))), "row names")
  expect_refused(law_mvnorm(c(a = 1, b = 2, c = 3), partly), "contradict")
  expect_refused(law_mvnorm(c(x = 1, y = 2, z = 3), abc), "differently")
  expect_refused(impose_correlation(draw(tied(0), 50, seed = 1), partly), "contradict")
  expect_refused(law_mixture(list(a = qnorm, b = qexp), c(b = 1, z = 2)), "contradict")
  expect_refused(law_discrete(c(5, 2), table(c(1, 5))), "contradict")
  expect_refused(law_discrete(c("a", "b"), c(a = 1, a = 2)), "contradict")
  expect_refused(density(tied(0), c(b = 1, a = 2, z = 3)), "contradict")
})

test_that("weights follow their names", {
  x <- c(5, 5, 5, 1)
  expect_equal(mean(law_discrete(unique(x), table(x))), 4)
  expect_equal(mean(law_discrete(unique(x / 3 * 1e5), table(x / 3 * 1e5))), 4e5 / 3)
  expect_equal(mean(law_discrete(c(100000L, 1L), c("1" = 1, "1e+05" = 3))), 75000.25)
  expect_equal(mean(law_discrete(c(high = 5, low = 1), c(low = 1, high = 3))), 4)
  expect_equal(mean(law_discrete(c(TRUE, FALSE), table(x > 2))), 0.75)
  expect_equal(density(law_discrete(factor(c("b", "a")), c(a = 1, b = 3)), "b"), 0.75)
  expect_equal(mean(law_mixture(list(a = law("norm", 1), b = law("norm", 5)), c(b = 3, a = 1))), 4)
})

test_that("weights whose names are mere labels keep their places", {
  expect_equal(mean(law_discrete(c(5, 1), c(often = 3, seldom = 1))), 4)
  expect_equal(mean(law_discrete(c(1, 5), c("1" = 1, "2+" = 3))), 4)
  expect_equal(mean(law_discrete(0:1, c("1" = 1, "2" = 3))), 0.75)
  expect_equal(mean(law_mixture(list(a = law("norm", 1), b = law("norm", 5)), c(x = 1, y = 3))), 4)
})

test_that("names are read as numbers under any decimal mark", {
  withr::local_options(OutDec = ",")
  expect_equal(mean(law_discrete(prob = table(c(1.5, 2.5)))), 2)
  expect_equal(mean(law_discrete(prob = c("1.5" = 1, "2,5" = 1))), 2)
  expect_equal(mean(law_discrete(c(2.5, 1.5), table(c(1.5, 2.5, 2.5, 2.5)))), 2.25)
})
