test_that("a seeded call leaves R's generator as it was, used or not", {
  withr::local_seed(1, .rng_kind = "L'Ecuyer-CMRG")
  noisy <- function() mc_integrate(function(x) x + rnorm(length(x)), n = 256, seed = 1)$estimate
  before <- .Random.seed
  first <- noisy()
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  expect_identical(noisy(), first)
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
})
