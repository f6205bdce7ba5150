// Values times weights that are held as logarithms.
#ifndef QUASIMC_ESTIMATE_WEIGHTS_H
#define QUASIMC_ESTIMATE_WEIGHTS_H

#include "laws/elementary.h"

namespace quasimc {

// Multiplies twice by the square root of the weight, so that a huge weight on a tiny value does not
// overflow. A zero in either factor gives zero, whatever the other is.
inline void weigh(const double* x, const double* log_weight, std::size_t n, double* out) {
  vectorised([=] {
    QUASIMC_SIMD
    for (std::size_t i = 0; i < n; ++i) {
      const double half = exponential(0.5 * log_weight[i]);
      out[i] = select((x[i] == 0) | (half == 0), 0, x[i] * half * half);
    }
  });
}

}  // namespace quasimc

#endif
