# Draws man/figures/README-comparison.png. Run from the package's root, with quasimc and pngquant installed.

library(quasimc)

study <- compare_methods("sine", c("random", "lhs", "halton", "sobol", "lattice"), n = 2^(6:16), d = 4, seed = 1)
file <- "man/figures/README-comparison.png"
ggplot2::ggsave(file, plot(study), width = 7, height = 4, dpi = 100)
stopifnot(system2("pngquant", c("--nofs", "--force", "--output", file, "48", file)) == 0)
