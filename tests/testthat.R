library(testthat)
library(quasimc)

test_check("quasimc")
