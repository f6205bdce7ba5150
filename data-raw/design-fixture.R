# Writes the stored designs of tests/testthat/fixtures/. Run it once for each new format of the column `.plan`.
library(quasimc)
inputs <- list(a = law("unif"), b = law("unif"))
for (purpose in c("propagate", "sensitivity", "screen")) {
  design <- mc_design(inputs, if (purpose == "sensitivity") 128 else 64, purpose, seed = 1)
  design[names(inputs)] <- signif(design[names(inputs)], 7)
  file <- sprintf("tests/testthat/fixtures/design-%d-%s.csv", quasimc:::plan_format, purpose)
  if (!file.exists(file)) write.csv(design, file, row.names = FALSE)
}
