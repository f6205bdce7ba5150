// Sums and maxima that vectorise, and round alike on every processor.
#ifndef QUASIMC_RUNTIME_LANES_H
#define QUASIMC_RUNTIME_LANES_H

#include <array>

#include "runtime/simd.h"

namespace quasimc {

constexpr std::size_t kLanes = 8;

// Folds term(0), ..., term(n - 1) in eight interleaved lanes: the same order on every processor.
template <class Term, class Combine>
QUASIMC_INLINE double fold_lanes(std::size_t n, Term term, Combine combine) {
  std::array<double, kLanes> lanes{};
  std::size_t i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    QUASIMC_SIMD
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      lanes[lane] = combine(lanes[lane], term(i + lane));
    }
  }
  double total = 0;
  for (const double lane : lanes) total = combine(total, lane);
  for (; i < n; ++i) total = combine(total, term(i));
  return total;
}

template <class Term>
QUASIMC_INLINE double sum_lanes(std::size_t n, Term term) {
  return fold_lanes(n, term, [](double a, double b) { return a + b; });
}

// At least 0.
template <class Term>
QUASIMC_INLINE double max_lanes(std::size_t n, Term term) {
  return fold_lanes(n, term, [](double a, double b) { return a < b ? b : a; });
}

}  // namespace quasimc

#endif
