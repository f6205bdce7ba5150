# Draws man/figures/README-comparison.png. Run from the package's root, with quasimc installed.

library(quasimc)

study <- compare_methods("sine", c("random", "lhs", "halton", "sobol", "lattice"), n = 2^(6:16), d = 4, seed = 1)
ggplot2::ggsave("man/figures/README-comparison.png", plot(study), width = 7, height = 4, dpi = 100)
