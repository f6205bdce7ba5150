// Interpolation at several points side by side, one in each lane of a vector.
#ifndef QUASIMC_RULES_SIDE_BY_SIDE_H
#define QUASIMC_RULES_SIDE_BY_SIDE_H

#include "runtime/simd.h"

namespace quasimc {

QUASIMC_INLINE double in_lane(double value, std::size_t /*lane*/) { return value; }

template <std::size_t kWidth>
QUASIMC_INLINE double in_lane(const std::array<double, kWidth>& values, std::size_t lane) {
  return values[lane];
}

// Computes the weighted sum of each of `lines` runs of n values. A value is a scalar or has a
// number for each lane. `sums` may alias `values`. Two partial sums hide the latency of addition.
template <class Lanes, class Value>
QUASIMC_INLINE void sum_lines(const Lanes* weights, const Value* values, std::size_t n,
                              std::size_t lines, Lanes* sums) {
  for (std::size_t line = 0; line < lines; ++line, values += n) {
    Lanes even{};
    Lanes odd{};
    if (n % 2 == 1) {
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < even.size(); ++lane) {
        even[lane] = weights[0][lane] * in_lane(values[0], lane);
      }
    }
    for (std::size_t m = n % 2; m < n; m += 2) {
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < even.size(); ++lane) {
        odd[lane] += weights[m][lane] * in_lane(values[m], lane);
        even[lane] += weights[m + 1][lane] * in_lane(values[m + 1], lane);
      }
    }
    QUASIMC_SIMD
    for (std::size_t lane = 0; lane < even.size(); ++lane)
      sums[line][lane] = even[lane] + odd[lane];
  }
}

}  // namespace quasimc

#endif
