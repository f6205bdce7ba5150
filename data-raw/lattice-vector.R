# Searches the generating vector of the extensible lattice. Run from the package's root, with the
# package installed; it takes about two minutes. Seeded lattices are frozen, so the stored vector
# must not change once released.
#
# Each component minimises the worst ratio, over the sizes 2^4 to 2^20, of its squared error to the
# least that any candidate has at that size (Cools, Kuo and Nuyens 2006, "Constructing embedded
# lattice rules for multivariate integration"). The weights fall slowly, since users' integrands
# seldom put their coordinates in order of importance.
source("data-raw/sysdata.R")

worst_ratio <- function(orbits, sums, weight) {
  parts <- Map(function(orbit, sum) orbit$copies * sum(orbit$product) + weight * sum, orbits, sums)
  totals <- Reduce(`+`, parts, accumulate = TRUE)
  ratios <- lapply(4:20, function(m) {
    error <- totals[[m + 1]] / 2^m - 1
    rep_len(error / min(error), 2^18)
  })
  # The small sizes take few values, so the sum of the ratios settles their ties.
  do.call(pmax, ratios) + Reduce(`+`, ratios) / 100
}

store_internal("lattice_vector", quasimc:::fast_search(2^20, 0.2 / seq_len(1024), worst_ratio))
